//! Sends one capture. Samples are released only in whole units, and end with the memory.

use std::io::{self, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lcdhil_base::Time;

use crate::recorder::{MAX_WAIT_FOR_BRIDGE, Recorder};
use crate::state::{SharedState, Trouble};

pub(super) const UNIT_BYTES: usize = 4 << 20;
/// The server sends this much before it looks whether it should stop.
const PACKET_BYTES: usize = 1 << 20;
/// Odd, so that it splits samples of two bytes.
const SPLIT_PACKET_BYTES: usize = 1899;
/// How far into a capture its trouble starts: among the first step's strobes.
const TROUBLE_AT: Time = Time::ms(7);
const DROPPED_TIME: Time = Time::us(500);
/// About what a packet takes at 100 Mbit/s. The driver waits 25 ms for the last of them.
const LATE_PACKET_DELAY: Duration = Duration::from_millis(90);

pub(super) struct SampleStream<'a> {
    pub(super) shared: &'a SharedState,
    pub(super) socket: &'a TcpStream,
    pub(super) is_closed: &'a AtomicBool,
    pub(super) recorder: Recorder,
    pub(super) sample_bytes: usize,
    /// How many the memory holds.
    pub(super) units: usize,
}

impl SampleStream<'_> {
    pub(super) fn run(mut self) {
        // An error only means that the driver has gone.
        let _ = self.send_units();
        if self.recorder.trouble == Some(Trouble::AnalyserSendsLate) {
            std::thread::sleep(LATE_PACKET_DELAY);
            let _ = self.socket.write_all(&vec![u8::MAX; PACKET_BYTES]);
        }
        let mut state = self.shared.lock();
        self.recorder.stop(&mut state);
        state.is_beaglelogic_busy = false;
    }

    fn send_units(&mut self) -> io::Result<()> {
        let trouble_at = self.bytes_in(TROUBLE_AT);
        for index in 0..self.units {
            let Some(mut unit) = self.next_unit() else {
                break;
            };
            if index != trouble_at / UNIT_BYTES {
                self.send(&unit)?;
                continue;
            }
            let at = trouble_at % UNIT_BYTES;
            match self.recorder.trouble {
                Some(Trouble::AnalyserDropsSamples) => {
                    unit.drain(at..UNIT_BYTES.min(at + self.bytes_in(DROPPED_TIME)));
                }
                Some(Trouble::AnalyserLosesAByte) => {
                    unit.remove(at);
                }
                Some(Trouble::AnalyserHangsUp) => {
                    self.send(&unit[..at])?;
                    return self.socket.shutdown(Shutdown::Both);
                }
                Some(Trouble::AnalyserFallsSilent) => return self.send(&unit[..at]),
                _ => {}
            }
            self.send(&unit)?;
        }
        Ok(())
    }

    /// Waits until a unit is full. `None` once the capture is over.
    fn next_unit(&mut self) -> Option<Vec<u8>> {
        let count = (UNIT_BYTES / self.sample_bytes) as u64;
        let mut state = self.shared.lock();
        loop {
            if self.is_closed.load(Ordering::SeqCst) || !self.recorder.is_current(&state) {
                return None;
            }
            if self.recorder.has(&mut state, count) {
                break;
            }
            state = self
                .shared
                .wait_for_time_to_move(state, MAX_WAIT_FOR_BRIDGE);
        }
        drop(state);
        let mut unit = Vec::with_capacity(UNIT_BYTES);
        self.recorder.take(count, self.sample_bytes, &mut unit);
        Some(unit)
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let packet_bytes = if self.recorder.trouble == Some(Trouble::AnalyserSplitsSamples) {
            SPLIT_PACKET_BYTES
        } else {
            PACKET_BYTES
        };
        for packet in bytes.chunks(packet_bytes) {
            if self.is_closed.load(Ordering::SeqCst) {
                break;
            }
            self.socket.write_all(packet)?;
        }
        Ok(())
    }

    fn bytes_in(&self, time: Time) -> usize {
        self.recorder.samples_in(time) as usize * self.sample_bytes
    }
}
