//! Seeded firmware that keeps every rule of the HD44780U at 5 V, and analysers that capture it.

use fastrand::Rng;
use lcdhil_base::{Hertz, Time};
use lcdhil_waveform::Edge;

use crate::host::*;

const WORDS: [&str; 12] = [
    "Hello",
    "Temp 21.5",
    "12:34:56",
    "OK",
    "MENU >",
    "0000",
    "rpm",
    "-",
    "Volts: 4.98",
    "  ",
    "ERROR 7",
    "a",
];
/// Of the slowest good module.
const SHORT_WAIT_US: i64 = 65;
const CLEAR_WAIT_US: i64 = 2300;

pub(crate) struct Firmware {
    pub(crate) host: Host,
    rng: Rng,
    setup_ns: i64,
    pulse_ns: i64,
    hold_ns: i64,
    /// The data is set after E has risen, as in a driver that follows the timing diagram.
    sets_data_late: bool,
    polls: bool,
    /// What the module's status shows.
    address: u8,
}

impl Firmware {
    /// An initialisation, and then some of everything that programs do.
    pub(crate) fn seeded(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        // From a fast processor to an I²C expander.
        let slowness = [1, 1, 4, 20, 300][rng.usize(..5)];
        let mut firmware = Self {
            host: Host::new(if rng.bool() { 0xF0 } else { 0xFF }),
            setup_ns: rng.i64(60..200) * slowness,
            pulse_ns: rng.i64(260..700) * slowness,
            hold_ns: rng.i64(250..600) * slowness,
            sets_data_late: rng.u8(..4) == 0,
            polls: rng.u8(..3) == 0,
            address: 0,
            rng,
        };
        firmware.initialise();
        for _ in 0..firmware.rng.usize(4..14) {
            firmware.act();
        }
        firmware
    }

    fn initialise(&mut self) {
        for wait_us in [5000, 200, 200] {
            self.pulse(0, 0x30);
            self.host.us(wait_us);
        }
        let mut function_set = 0x38;
        if self.host.four_bit {
            self.pulse(0, 0x20);
            self.host.us(100);
            function_set = 0x28;
        }
        for instruction in [function_set, 0x0C, 0x01, 0x06] {
            self.write(0, instruction);
        }
    }

    fn act(&mut self) {
        match self.rng.u8(..10) {
            0 => self.write(0, 0x01),
            1 => {
                let instruction = [0x02, 0x0C, 0x0E, 0x0F, 0x18, 0x1C][self.rng.usize(..6)];
                self.write(0, instruction);
            }
            2 => {
                let glyph = self.rng.u8(..8);
                self.write(0, 0x40 | glyph << 3);
                for _ in 0..8 {
                    let row = self.rng.u8(..32);
                    self.write(RS, row);
                }
                self.write(0, 0x80);
                self.write(RS, glyph);
            }
            _ => {
                let row_start = [0x00, 0x40][self.rng.usize(..2)];
                let column = self.rng.u8(..5);
                self.write(0, 0x80 | (row_start + column));
                for byte in WORDS[self.rng.usize(..WORDS.len())].bytes() {
                    self.write(RS, byte);
                }
            }
        }
        let idle_us = self.rng.i64(..3000).max(0);
        self.host.us(idle_us);
    }

    fn write(&mut self, rs: u32, byte: u8) {
        self.transfer(rs, byte);
        let is_clear_or_home = rs == 0 && byte < 4;
        if rs != 0 {
            self.address += 1;
        } else if is_clear_or_home {
            self.address = 0;
        } else if byte >= 0x40 {
            self.address = byte & if byte >= 0x80 { 0x7F } else { 0x3F };
        }
        let wait_us = if is_clear_or_home {
            CLEAR_WAIT_US
        } else {
            SHORT_WAIT_US
        };
        let ready = self.host.now + Time::us(wait_us);
        if !self.polls {
            self.host.now = ready;
            return;
        }
        while self.host.now < ready {
            self.transfer(RW, 0x80 | self.address);
            self.host.us(wait_us / 4);
        }
        self.transfer(RW, self.address);
    }

    fn transfer(&mut self, control: u32, byte: u8) {
        self.pulse(control, byte);
        if self.host.four_bit {
            self.pulse(control, byte << 4);
        }
    }

    fn pulse(&mut self, control: u32, data: u8) {
        const ANSWER_NS: i64 = 80;
        let host = &mut self.host;
        host.set(RS | RW, control);
        if control & RW != 0 {
            host.set(0xFF, 0xFF);
        } else if !self.sets_data_late {
            host.set(0xFF, data.into());
        }
        host.ns(self.setup_ns).set(E, E);
        host.ns(ANSWER_NS).set(0xFF, data.into());
        host.ns(self.pulse_ns - ANSWER_NS).set(E, 0);
        host.ns(self.hold_ns);
    }
}

/// Leaves out all before one of the edges.
pub(crate) fn start_at(host: &mut Host, edge: usize) {
    host.edges.drain(..edge);
}

/// Keeps only what an analyser sees, whose first sample is at `phase` of a period.
pub(crate) fn sample(host: &mut Host, rate: Hertz, phase: f64) {
    let period_ps = 1e12 / rate.0;
    let mut seen: Vec<Edge> = Vec::new();
    for edge in &host.edges {
        let next_sample = (edge.time.0 as f64 / period_ps + phase).ceil();
        let time = Time((next_sample * period_ps).round() as i64);
        seen.pop_if(|last| last.time == time);
        if seen.last().is_none_or(|last| last.levels != edge.levels) {
            seen.push(Edge::new(time, edge.levels));
        }
    }
    host.now += Time((2.0 * period_ps) as i64);
    host.edges = seen;
}
