//! The MPSSE commands for a short cycle.
//!
//! A pin command takes longer than most of a datasheet's limits. But the TMS command clocks a
//! pattern out on AD3, one bit a period, so with E on AD3 it makes a pulse of any whole number of
//! periods. It also sets AD1 as it starts. The reference wiring passes AD1 through a flip-flop on
//! the clock, to a latch on the other lines. So those change half a period into the command,
//! which puts them half a period before or after an edge of E. The clock's divisor sets the period.

use lcdhil_base::Time;
use lcdhil_spec::Line;

use super::MpsseBuffer;
use crate::mpsse::{self, MAX_TMS_BITS, Period, Pins, Port, TDI, TMS};
use crate::short_cycle::{LineChange, Place, ShortCycle, Width};
use crate::timing::BusTiming;

/// One bit of a TMS command has to end the pulse.
const MAX_HIGH_BITS: u64 = MAX_TMS_BITS as u64 - 1;
const HIGH: bool = true;
const LOW: bool = false;

/// When E rises and falls, on the buffer's clock.
pub(super) struct Edges {
    pub(super) rise: Time,
    pub(super) fall: Time,
}

/// The levels of the bus's lines, as masks of `Line`s.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    pub(super) right: u32,
    /// With the moved lines inverted.
    pub(super) wrong: u32,
}

#[derive(Clone, Copy)]
enum Latch {
    Open,
    Closed,
}

impl MpsseBuffer {
    /// The bus has to be turned the right way already.
    pub(super) fn short_pulse(
        &mut self,
        cycle: ShortCycle,
        levels: Levels,
        timing: &BusTiming,
    ) -> Edges {
        match cycle.change {
            None => self.plain_pulse(cycle.width, levels.right, timing),
            Some(change) if self.layout.has_latch() && change.gap > Time::ZERO => {
                self.latched_pulse(cycle.width, change, levels, timing)
            }
            Some(change) => self.direct_pulse(cycle.width, change, levels, timing),
        }
    }

    fn plain_pulse(&mut self, width: Width, levels: u32, timing: &BusTiming) -> Edges {
        self.set_lines(levels);
        self.wait_for_rise(timing);
        if !self.layout.has_e_on_tms() {
            let rise = self.set_enable(HIGH);
            self.wait(Period::BASE.times(periods_in(width, Period::BASE)));
            let fall = self.set_enable(LOW);
            return Edges { rise, fall };
        }

        let period = period_for_one_command(width);
        let high_bits = periods_in(width, period);
        let mut bits = vec![HIGH; high_bits as usize];
        bits.push(LOW);
        self.set_period(period);
        let rise = self.clock_enable(&bits, self.pins.is_high(TDI));
        self.set_period(Period::BASE);
        Edges {
            rise,
            fall: rise + period.times(high_bits),
        }
    }

    fn latched_pulse(
        &mut self,
        width: Width,
        change: LineChange,
        levels: Levels,
        timing: &BusTiming,
    ) -> Edges {
        let (shown, hidden) = match change.place {
            Place::BeforeRise | Place::BeforeFall => (levels.wrong, levels.right),
            Place::AfterFall => (levels.right, levels.wrong),
        };
        self.set_lines(shown);
        self.clock_with_latch(&[LOW], Latch::Closed);
        self.set_lines(hidden);
        self.wait_for_rise(timing);

        let period = Period::with_half(change.gap);
        let high_periods = periods_in(width, period);
        self.set_period(period);
        let edges = match change.place {
            Place::BeforeRise => {
                let start = self.clock_with_latch(&[LOW, HIGH], Latch::Open);
                self.wait_periods(high_periods - 1);
                Edges {
                    rise: start + period.times(1),
                    fall: self.clock_with_latch(&[LOW], Latch::Open),
                }
            }
            Place::BeforeFall => {
                let rise = self.clocked;
                if high_periods > 1 {
                    self.clock_with_latch(&[HIGH], Latch::Closed);
                    self.wait_periods(high_periods - 2);
                }
                let start = self.clock_with_latch(&[HIGH, LOW], Latch::Open);
                Edges {
                    rise,
                    fall: start + period.times(1),
                }
            }
            Place::AfterFall => {
                let rise = self.clock_with_latch(&[HIGH], Latch::Closed);
                self.wait_periods(high_periods - 1);
                Edges {
                    rise,
                    fall: self.clock_with_latch(&[LOW], Latch::Open),
                }
            }
        };
        self.set_period(Period::BASE);
        edges
    }

    /// With no latch, the gap is a delay and whatever the commands add to it. For no gap at all,
    /// the lines move in the same command as E, if they are on its port.
    fn direct_pulse(
        &mut self,
        width: Width,
        change: LineChange,
        levels: Levels,
        timing: &BusTiming,
    ) -> Edges {
        let width = Period::BASE.times(periods_in(width, Period::BASE));
        let moved_pins = self
            .with_lines(levels.right)
            .changes_from(self.with_lines(levels.wrong));
        let is_one_port = Port::holding(moved_pins | self.layout.e).count() == 1;
        let moves_with_enable = change.gap == Time::ZERO && is_one_port;

        match change.place {
            Place::BeforeRise | Place::BeforeFall => self.set_lines(levels.wrong),
            Place::AfterFall => self.set_lines(levels.right),
        }
        self.wait_for_rise(timing);

        let rise = match change.place {
            Place::BeforeRise if moves_with_enable => self.set_lines_and_enable(levels.right, HIGH),
            Place::BeforeRise => {
                self.set_lines(levels.right);
                self.wait(change.gap);
                self.set_enable(HIGH)
            }
            Place::BeforeFall | Place::AfterFall => self.set_enable(HIGH),
        };
        self.wait(rise + width - self.clocked);

        let fall = match change.place {
            Place::BeforeRise => self.set_enable(LOW),
            Place::BeforeFall => {
                self.set_lines(levels.right);
                self.wait(change.gap);
                self.set_enable(LOW)
            }
            Place::AfterFall if moves_with_enable => self.set_lines_and_enable(levels.wrong, LOW),
            Place::AfterFall => {
                let fall = self.set_lines_and_enable(levels.right, LOW);
                self.wait(change.gap);
                self.set_lines(levels.wrong);
                fall
            }
        };
        Edges { rise, fall }
    }

    /// The present pins, with RS, RW and any data pins that are outputs at `levels`.
    fn with_lines(&self, levels: u32) -> Pins {
        let data_outputs = self.layout.data_pins() & self.pins.outputs();
        self.pins
            .with_level(self.layout.rs, levels & Line::Rs.mask() != 0)
            .with_level(self.layout.rw, levels & Line::Rw.mask() != 0)
            .driving(data_outputs, self.layout.pins_of_byte(levels as u8))
    }

    fn set_lines(&mut self, levels: u32) {
        self.set(self.with_lines(levels));
    }

    /// Returns the time of E's edge.
    fn set_lines_and_enable(&mut self, levels: u32, enable: bool) -> Time {
        self.set(self.with_lines(levels).with_level(self.layout.e, enable));
        self.clocked
    }

    /// Moves E as soon as the bridge can, and returns the time of the edge.
    fn set_enable(&mut self, level: bool) -> Time {
        if self.layout.has_e_on_tms() {
            return self.clock_enable(&[level], self.pins.is_high(TDI));
        }
        self.set(self.pins.with_level(self.layout.e, level));
        self.clocked
    }

    fn clock_with_latch(&mut self, bits: &[bool], latch: Latch) -> Time {
        self.clock_enable(bits, matches!(latch, Latch::Open))
    }

    /// Gives E each of `bits` for a period, with AD1 at `tdi`. Returns the time of the first bit.
    fn clock_enable(&mut self, bits: &[bool], tdi: bool) -> Time {
        let start = self.clocked;
        mpsse::clock_tms(&mut self.bytes, bits, tdi);
        self.commands += 1;
        self.clocked += self.period.times(bits.len() as u64);
        // Both pins keep their last levels.
        self.pins = self
            .pins
            .left_at(TMS, bits.ends_with(&[HIGH]))
            .left_at(TDI, tdi);
        start
    }

    fn wait_periods(&mut self, periods: u64) {
        self.commands += mpsse::clock_periods(&mut self.bytes, periods);
        self.clocked += self.period.times(periods);
    }

    fn set_period(&mut self, period: Period) {
        if period != self.period {
            mpsse::set_period(&mut self.bytes, period);
            self.commands += 1;
            self.period = period;
        }
    }
}

/// At least one.
fn periods_in(width: Width, period: Period) -> u64 {
    let periods = match width {
        Width::AtLeast(time) => period.count_covering(time),
        Width::AtMost(time) => period.count_within(time),
    };
    periods.max(1)
}

/// The shortest period in which one TMS command makes the whole pulse. The bit that ends the pulse
/// lasts a period too, so a short one wastes least.
fn period_for_one_command(width: Width) -> Period {
    let base_periods = periods_in(width, Period::BASE);
    let mut multiple = base_periods.div_ceil(MAX_HIGH_BITS);
    if let Width::AtMost(_) = width {
        // No step may be lost to rounding, as the aim is just under a limit.
        while !base_periods.is_multiple_of(multiple) {
            multiple += 1;
        }
    }
    Period::multiple(multiple)
}
