//! Writes value change dumps.

use std::io::{self, Write};

use lcdhil_base::Time;

use crate::clock::SampleClock;
use crate::edge::Edge;
use crate::vcd_marks::{EXACT_MARK, SIMULATED_MARK};

#[derive(Clone, Copy)]
struct TickLength {
    picoseconds: i64,
    name: &'static str,
}

/// Longest first.
const COARSE_TICKS: [TickLength; 4] = [
    TickLength {
        picoseconds: 1_000_000,
        name: "1 us",
    },
    TickLength {
        picoseconds: 100_000,
        name: "100 ns",
    },
    TickLength {
        picoseconds: 10_000,
        name: "10 ns",
    },
    TickLength {
        picoseconds: 1_000,
        name: "1 ns",
    },
];
const FINEST_TICK: TickLength = TickLength {
    picoseconds: 1,
    name: "1 ps",
};

/// Viewers that resample are far quicker with the longest tick that is exact.
fn longest_exact_tick(clock: Option<SampleClock>) -> TickLength {
    let Some(clock) = clock else {
        return FINEST_TICK;
    };
    COARSE_TICKS
        .into_iter()
        .find(|tick| clock.period_is_multiple_of(Time(tick.picoseconds)))
        .unwrap_or(FINEST_TICK)
}

pub struct VcdWriter<W: Write> {
    out: W,
    tick_ps: i64,
    clock: Option<SampleClock>,
    all_channels: u32,
    /// The time that is written as zero.
    origin: Time,
    last: Option<Edge>,
}

/// `#` and `$` would read as a time or a keyword to a careless parser.
fn code(bit: u32) -> char {
    char::from(b'A' + bit as u8)
}

impl<W: Write> VcdWriter<W> {
    /// `names[i]` is bit `i` of each edge. With no `clock`, the times are marked as exact.
    pub fn new(
        mut out: W,
        names: &[&str],
        clock: Option<SampleClock>,
        simulated: bool,
    ) -> io::Result<Self> {
        writeln!(out, "$version lcdhil $end")?;
        match clock {
            Some(clock) => writeln!(
                out,
                "$comment Acquisition with {0}/{0} channels at {1} Hz $end",
                names.len(),
                clock.rate().0
            )?,
            None => writeln!(out, "$comment {EXACT_MARK} $end")?,
        }
        if simulated {
            writeln!(out, "$comment {SIMULATED_MARK} $end")?;
        }
        let tick = longest_exact_tick(clock);
        writeln!(out, "$timescale {} $end", tick.name)?;
        writeln!(out, "$scope module capture $end")?;
        for (bit, name) in (0..).zip(names) {
            let name = name.replace(|c: char| c.is_whitespace() || c == '$', "_");
            writeln!(out, "$var wire 1 {} {name} $end", code(bit))?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        Ok(Self {
            out,
            tick_ps: tick.picoseconds,
            clock,
            all_channels: ((1_u64 << names.len()) - 1) as u32,
            origin: Time::ZERO,
            last: None,
        })
    }

    pub fn write(&mut self, edges: &[Edge]) -> io::Result<()> {
        for edge in edges {
            if self.last.is_none() && edge.time < Time::ZERO {
                self.origin = self.origin_before(edge.time);
            }
            self.stamp(edge.time)?;
            let mut changes = match &self.last {
                Some(last) => edge.changes_from(last),
                None => self.all_channels,
            };
            while changes != 0 {
                let bit = changes.trailing_zeros();
                let value = if edge.unknown >> bit & 1 == 1 {
                    'x'
                } else {
                    char::from(b'0' + (edge.levels >> bit & 1) as u8)
                };
                writeln!(self.out, "{value}{}", code(bit))?;
                changes &= changes - 1;
            }
            self.last = Some(*edge);
        }
        Ok(())
    }

    pub fn finish(mut self, end: Time) -> io::Result<W> {
        if self.last.is_some_and(|last| end > last.time) {
            self.stamp(end)?;
        }
        Ok(self.out)
    }

    /// VCD has no negative times. Whole samples are added, so that edges stay on their grid.
    fn origin_before(&self, first: Time) -> Time {
        let Some(clock) = self.clock else {
            return first;
        };
        let samples = clock.nearest_sample(Time::ZERO - first) + 1;
        Time::ZERO - clock.time_of(samples)
    }

    fn stamp(&mut self, time: Time) -> io::Result<()> {
        let ticks = ((time - self.origin).0 + self.tick_ps / 2) / self.tick_ps;
        writeln!(self.out, "#{ticks}")
    }
}
