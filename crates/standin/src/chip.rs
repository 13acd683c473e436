//! The virtual FT232H as USB sees it: modes, FIFOs, status bytes and short reads.

use std::io;
use std::os::unix::net::UnixStream;

use lcdhil_base::Time;
use lcdhil_sim::Mpsse;

use crate::{Shared, State, Trouble, wire};

const FIFO: usize = 1024;
const PACKET: usize = 512;
/// Every IN packet starts with these.
const STATUS: [u8; 2] = [0x32, 0x60];
const RESET: u8 = 0x00;
const SET_BIT_MODE: u8 = 0x0B;
const MICROFRAME: Time = Time::us(125);

struct Chip {
    /// Commands that wait for room in the reply FIFO.
    waiting: Vec<u8>,
    random: fastrand::Rng,
}

pub(crate) fn talk(shared: &Shared, mut stream: UnixStream) -> io::Result<()> {
    let mut chip = Chip {
        waiting: Vec::new(),
        random: fastrand::Rng::with_seed(232),
    };
    loop {
        let (what, bytes) = wire::receive(&mut stream)?;
        let (code, answer) = chip
            .answer(&mut shared.lock(), what, &bytes)
            .map_or_else(|code| (code, Vec::new()), |answer| (0, answer));
        shared.moved.notify_all();
        if what == wire::BULK_IN && answer.len() <= STATUS.len() {
            // The latency timer, shortened.
            std::thread::sleep(MICROFRAME.as_duration());
        }
        wire::send(&mut stream, code, &answer)?;
    }
}

impl Chip {
    fn answer(&mut self, state: &mut State, what: i32, bytes: &[u8]) -> Result<Vec<u8>, i32> {
        match (what, state.trouble) {
            (_, Some(Trouble::NoDevice)) => return Err(wire::NO_DEVICE),
            (_, Some(Trouble::Unplugged(after))) if state.commands.len() >= after => {
                return Err(wire::NO_DEVICE);
            }
            (wire::OPEN, Some(Trouble::PermissionDenied)) => return Err(wire::ACCESS),
            (wire::CLAIM, Some(Trouble::Busy)) => return Err(wire::BUSY),
            (wire::DESCRIBE, Some(Trouble::Chip(product, release))) => {
                return Ok([product.to_le_bytes(), release.to_le_bytes()].concat());
            }
            (wire::DESCRIBE, _) => return Ok(vec![0x14, 0x60, 0x00, 0x09]),
            (wire::BULK_IN, Some(Trouble::BridgeFallsSilent)) => return Ok(STATUS.into()),
            (wire::BULK_IN, _) => return Ok(self.read(state)),
            (wire::BULK_OUT, _) => self.write(state, bytes)?,
            (wire::CONTROL, _) => {
                self.control(state, bytes[0], u16::from_le_bytes([bytes[1], bytes[2]]))
            }
            _ => {}
        }
        Ok(Vec::new())
    }

    fn control(&mut self, state: &mut State, request: u8, value: u16) {
        state.requests.push((request, value));
        if request == SET_BIT_MODE {
            Mpsse::release_pins(&mut state.world);
            state.mpsse = (value >> 8 == 0x02).then(Mpsse::default);
        }
        if request == RESET {
            self.waiting.clear();
            state
                .mpsse
                .iter_mut()
                .for_each(|mpsse| mpsse.replies.clear());
        }
    }

    fn work(&mut self, state: &mut State) {
        // Outside MPSSE mode the bytes would leave through the UART.
        let taken = state.mpsse.as_mut().map_or(self.waiting.len(), |mpsse| {
            mpsse.execute(&mut state.world, &self.waiting, FIFO)
        });
        self.waiting.drain(..taken);
    }

    fn write(&mut self, state: &mut State, bytes: &[u8]) -> Result<(), i32> {
        state.commands.extend(bytes);
        self.waiting.extend(bytes);
        self.work(state);
        // With both FIFOs full the chip takes no more, and the host, which is not reading, times out.
        if self.waiting.len() > FIFO {
            Err(wire::TIMEOUT)
        } else {
            Ok(())
        }
    }

    /// Gives nothing, a part or all, as timing on a real bus would.
    fn read(&mut self, state: &mut State) -> Vec<u8> {
        state.world.advance(MICROFRAME);
        let Some(mpsse) = &mut state.mpsse else {
            return STATUS.into();
        };
        let count = [
            0,
            self.random.usize(..=mpsse.replies.len()),
            mpsse.replies.len(),
        ][self.random.usize(..3)];
        let replies: Vec<u8> = mpsse.replies.drain(..count).collect();
        self.work(state);
        if replies.is_empty() {
            STATUS.into()
        } else {
            replies
                .chunks(PACKET - STATUS.len())
                .flat_map(|data| [&STATUS, data].concat())
                .collect()
        }
    }
}
