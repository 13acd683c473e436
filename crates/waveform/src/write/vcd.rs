//! Writes value change dumps.

use std::io::{self, Write};

use lcdhil_base::Time;

use crate::read::vcd::{EXACT_MARK, SIMULATED_MARK};
use crate::{Edge, SampleClock};

pub struct VcdWriter<W: Write> {
    out: W,
    /// Picoseconds a tick.
    tick: i64,
    clock: Option<SampleClock>,
    all: u32,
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
        // Viewers that resample are far quicker with the coarsest scale that is exact.
        let scales = [
            (1_000_000, "1 us"),
            (100_000, "100 ns"),
            (10_000, "10 ns"),
            (1_000, "1 ns"),
        ];
        let fits = |(tick, _): &(i64, &str)| {
            clock.is_some_and(|clock| clock.period_is_multiple_of(Time(*tick)))
        };
        let (tick, scale) = scales.into_iter().find(fits).unwrap_or((1, "1 ps"));
        writeln!(out, "$timescale {scale} $end\n$scope module capture $end")?;
        for (bit, name) in (0..).zip(names) {
            writeln!(
                out,
                "$var wire 1 {} {} $end",
                code(bit),
                name.replace(|c: char| c.is_whitespace() || c == '$', "_")
            )?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        Ok(Self {
            out,
            tick,
            clock,
            all: ((1_u64 << names.len()) - 1) as u32,
            origin: Time::ZERO,
            last: None,
        })
    }

    pub fn write(&mut self, edges: &[Edge]) -> io::Result<()> {
        for edge in edges {
            // VCD has no negative times. Whole samples are added, so edges stay on their grid.
            if self.last.is_none() && edge.time < Time::ZERO {
                let lead = Time::ZERO - edge.time;
                self.origin = Time::ZERO
                    - self
                        .clock
                        .map_or(lead, |clock| clock.time_of(clock.nearest_sample(lead) + 1));
            }
            self.stamp(edge.time)?;
            let mut changes = self.last.map_or(self.all, |last| edge.changes_from(&last));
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

    fn stamp(&mut self, time: Time) -> io::Result<()> {
        writeln!(
            self.out,
            "#{}",
            ((time - self.origin).0 + self.tick / 2) / self.tick
        )
    }
}
