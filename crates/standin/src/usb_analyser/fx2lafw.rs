//! The fx2lafw firmware. Sources: its `fx2lafw.c` and `gpif-acquisition.c`, and libsigrok's driver.
//!
//! It has no command to stop. It samples until its FIFO is full, empties that, and then sends
//! nothing until the next start. That is how a capture ends, and also what an overrun does.

use std::ops::Range;
use std::time::{Duration, Instant};

use lcdhil_base::{Hertz, Time};

use super::{Board, Firmware};
use crate::chip::PACKET_BYTES;
use crate::identity::UsbIdentity;
use crate::recorder::Recorder;
use crate::state::{StandInState, Trouble};
use crate::wire::{self, UsbMessage};

/// Where the firmware is linked to have its descriptors.
const DESCRIPTORS_AT: usize = 0x1E00;
const GET_VERSION: u8 = 0xB0;
const START: u8 = 0xB1;
const GET_CHIP_REVISION: u8 = 0xB2;
const VERSION: [u8; 2] = [1, 4];
const FX2LP: u8 = 1;
const FLAG_16_BITS: u8 = 1 << 5;
const FLAG_48_MHZ: u8 = 1 << 6;
/// It has six states to wait in, of 256 clocks each.
const DELAYS: Range<u16> = 1..6 * 256;
const FIFO_BYTES: usize = 4096;
/// How long after the first transfer a capture's trouble starts: among the first strobes.
const TROUBLE_AFTER: Time = Time::ms(2);

/// The IDs and strings are those of the firmware file that was loaded.
pub(super) fn identity_in(ram: &[u8]) -> Option<UsbIdentity> {
    UsbIdentity::from_table(ram.get(DESCRIPTORS_AT..)?)
}

#[derive(Default)]
pub(super) struct Fx2lafw {
    sampling: Option<Sampling>,
    /// When the FIFO is full, now that the host has stopped reading.
    idle_at: Option<Instant>,
}

struct Sampling {
    recorder: Recorder,
    sample_bytes: usize,
    fifo_time: Duration,
    /// The sample at which the trouble starts. The first transfer sets it.
    trouble_at: Option<u64>,
}

impl Fx2lafw {
    fn start(&mut self, board: &mut Board, flags: u8, delay: u16) {
        let is_sampling = self.idle_at.is_some_and(|idle_at| Instant::now() < idle_at);
        if is_sampling || self.sampling.is_some() {
            board.log.early_starts += 1;
        }
        if !DELAYS.contains(&delay) {
            return;
        }
        let clock = Hertz::mhz(if flags & FLAG_48_MHZ != 0 { 48 } else { 30 });
        let rate = Hertz(clock.0 / f64::from(delay + 1));
        let sample_bytes = if flags & FLAG_16_BITS != 0 { 2 } else { 1 };
        self.sampling = Some(Sampling {
            recorder: Recorder::start(board.state, rate, board.is_wired),
            sample_bytes,
            fifo_time: Duration::from_secs_f64((FIFO_BYTES / sample_bytes) as f64 / rate.0),
            trouble_at: None,
        });
    }
}

impl Firmware for Fx2lafw {
    fn control(&mut self, board: &mut Board, request: u8, data: &[u8]) -> Option<Vec<u8>> {
        match request {
            GET_VERSION => Some(VERSION.into()),
            GET_CHIP_REVISION => Some(vec![FX2LP]),
            START => {
                if let &[flags, high, low] = data {
                    self.start(board, flags, u16::from_be_bytes([high, low]));
                }
                Some(Vec::new())
            }
            _ => None,
        }
    }

    fn read(&mut self, state: &mut StandInState, room: usize) -> UsbMessage {
        let Some(sampling) = &mut self.sampling else {
            return UsbMessage::empty(wire::ERROR_TIMEOUT);
        };
        let answer = sampling.read(state, room);
        if answer.code == wire::ERROR_TIMEOUT {
            self.stop_reading(state);
        }
        answer
    }

    fn stop_reading(&mut self, state: &mut StandInState) {
        if let Some(sampling) = self.sampling.take() {
            sampling.recorder.stop(state);
            self.idle_at = Some(Instant::now() + sampling.fifo_time);
        }
    }
}

impl Sampling {
    fn read(&mut self, state: &mut StandInState, room: usize) -> UsbMessage {
        let count = (room / self.sample_bytes) as u64;
        let trouble_at = *self.trouble_at.get_or_insert_with(|| {
            // The host drives nothing until the first transfer has come.
            self.recorder.run_for(state, count);
            count + self.recorder.samples_in(TROUBLE_AFTER)
        });
        let before_trouble = trouble_at.saturating_sub(self.recorder.samples_taken());
        let trouble = if before_trouble < count {
            self.recorder.trouble
        } else {
            None
        };
        // When it falls silent no transfer ends or times out, so the driver hangs.
        if trouble == Some(Trouble::AnalyserFallsSilent) || !self.recorder.has(state, count) {
            return UsbMessage::empty(wire::NOT_YET);
        }
        let mut bytes = Vec::new();
        self.recorder.take(count, self.sample_bytes, &mut bytes);
        if trouble == Some(Trouble::AnalyserOverruns) {
            let whole_packets = before_trouble as usize * self.sample_bytes / PACKET_BYTES;
            bytes.truncate(whole_packets * PACKET_BYTES);
            return UsbMessage::new(wire::ERROR_TIMEOUT, bytes);
        }
        UsbMessage::new(wire::SUCCESS, bytes)
    }
}
