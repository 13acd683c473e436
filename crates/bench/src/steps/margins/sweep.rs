//! Writes bursts with ever shorter intervals, and finds which of them read back.

use std::cmp::Reverse;
use std::ops::Range;

use lcdhil_analysis::Strobe;
use lcdhil_base::{Result, Time};
use lcdhil_bus::{BusTiming, CLOCK_PERIOD, DISPLAY_ON, INCREMENT, LcdSequence, Ram};
use lcdhil_spec::{BusWidth, InstructionClass, MarginCheck, Profile};

use crate::run::{CaptureTiming, Captured, Run};

/// Every line moves between any two of its nibbles or bytes.
const BYTES: [u8; 8] = [0x5A, 0xA5, 0x0F, 0xF0, 0x3C, 0xC3, 0x69, 0x96];
/// Makes both nibbles of each cell wrong before a burst, so that a lost write shows.
const SPOILER: u8 = 0x11;
/// The intervals aimed at, in per cent of the limit.
const SHARES: [i64; 12] = [155, 130, 115, 105, 100, 92, 85, 75, 65, 55, 45, 30];
/// Where the bridge cannot get near the limit, these clock periods above its shortest interval
/// still show the trend.
const PERIODS_ABOVE_SHORTEST: [i64; 3] = [0, 2, 4];

pub(super) struct Sweep {
    pub(super) check: MarginCheck,
    /// From the longest interval down.
    pub(super) points: Vec<Point>,
}

/// One burst, with its swept interval as captured.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) mean: Time,
    pub(super) shortest: Time,
    pub(super) works: bool,
}

/// Where a burst of writes, and the reads that verify it, are in their sequence.
struct Burst {
    check: MarginCheck,
    mode: BusWidth,
    pulses: Range<usize>,
    reads: Range<usize>,
}

pub(super) fn limit_of(check: MarginCheck, profile: &Profile) -> Time {
    match check {
        MarginCheck::Pulse => profile.write.pulse,
        MarginCheck::Cycle => profile.write.cycle,
        MarginCheck::DataSetup => profile.write.data_setup,
        MarginCheck::Wait => profile.execution.data,
    }
}

/// Sweeps every interval at the present supply. The other intervals stay as in `safe`.
pub(super) fn sweep_all(run: &mut Run, safe: BusTiming) -> Result<Vec<Sweep>> {
    let bus = run.session.bus.width();
    let planner = Planner {
        profile: run.job.profile,
        command_time: run.command_time,
        uncertainty: run.session.bus.uncertainty(),
        safe,
    };
    let mut sequence = run.sequence();
    sequence.timing = safe;
    let mut bursts = Vec::new();
    for &check in MarginCheck::ALL {
        // Only between the nibbles of a byte can two writes follow each other closely.
        let mode = if check == MarginCheck::Cycle {
            BusWidth::Four
        } else {
            bus
        };
        sequence.resynchronise(mode);
        sequence.instruction(INCREMENT);
        for delay in planner.delays(check) {
            bursts.push(add_burst(
                &mut sequence,
                check,
                planner.timing(check, delay),
            ));
        }
    }
    sequence.resynchronise(bus);
    sequence.instruction(DISPLAY_ON);
    let captured = run.capture(
        "margins-deliberate-violations",
        sequence,
        CaptureTiming::Exempt,
    )?;

    let mut sweeps = Vec::new();
    for &check in MarginCheck::ALL {
        let own_bursts = bursts.iter().filter(|burst| burst.check == check);
        let mut points: Vec<Point> = own_bursts
            .filter_map(|burst| burst.point(&captured))
            .collect();
        points.sort_by_key(|point| Reverse(point.mean));
        sweeps.push(Sweep { check, points });
    }
    Ok(sweeps)
}

/// Turns the intervals that are aimed at into delays for the bridge.
struct Planner<'a> {
    profile: &'a Profile,
    command_time: Time,
    uncertainty: Time,
    safe: BusTiming,
}

impl Planner<'_> {
    /// The clocked delays to try, longest first. Pin commands add their own time to each.
    fn delays(&self, check: MarginCheck) -> Vec<Time> {
        let commands = match check {
            MarginCheck::Pulse | MarginCheck::DataSetup => 1,
            MarginCheck::Cycle | MarginCheck::Wait => 3,
        };
        let shortest = match check {
            MarginCheck::Cycle => self.visible_delay() * 2 + self.legal_pulse(),
            _ => self.visible_delay(),
        };
        let limit = limit_of(check, self.profile);
        let aims = SHARES.map(|share| limit * share / 100 - self.command_time * commands);

        let mut delays = Vec::new();
        for aim in aims {
            let whole_periods = CLOCK_PERIOD * (aim.0 / CLOCK_PERIOD.0);
            delays.push(whole_periods.max(shortest));
        }
        let near_shortest = PERIODS_ABOVE_SHORTEST.map(|periods| shortest + CLOCK_PERIOD * periods);
        if near_shortest.iter().any(|&delay| aims[0] < delay) {
            delays.extend(near_shortest);
        }
        delays.sort_unstable_by_key(|&delay| Reverse(delay));
        delays.dedup();
        delays
    }

    fn timing(&self, check: MarginCheck, delay: Time) -> BusTiming {
        let safe = self.safe;
        match check {
            MarginCheck::Pulse => BusTiming {
                write_pulse: delay,
                setup: safe.setup + safe.write_pulse,
                ..safe
            },
            MarginCheck::Cycle => BusTiming {
                cycle: delay,
                write_pulse: self.legal_pulse(),
                setup: self.delay_for(self.profile.write.address_setup),
                hold: self.delay_for(self.profile.write.data_hold),
                ..safe
            },
            MarginCheck::DataSetup => BusTiming {
                late_data: Some(delay),
                ..safe
            },
            MarginCheck::Wait => BusTiming {
                waits: safe
                    .waits
                    .map(|_| delay - safe.hold - safe.setup - safe.write_pulse),
                ..safe
            },
        }
    }

    /// The shortest delay after which the analyser is sure to see a level.
    fn visible_delay(&self) -> Time {
        (self.uncertainty * 2 - self.command_time).max(Time::ZERO)
    }

    /// The delay that makes `interval`, together with the pin command that ends it.
    fn delay_for(&self, interval: Time) -> Time {
        (interval - self.command_time).max(self.visible_delay())
    }

    /// The delay for a pulse that just meets the datasheet.
    fn legal_pulse(&self) -> Time {
        self.delay_for(self.profile.write.pulse + CLOCK_PERIOD)
    }
}

fn add_burst(sequence: &mut LcdSequence, check: MarginCheck, timing: BusTiming) -> Burst {
    let safe = sequence.timing;
    let mode = sequence.mode;
    sequence.write_at(Ram::Ddram, 0, &BYTES.map(|byte| byte ^ SPOILER));
    sequence.set_address(Ram::Ddram, 0);

    let first_pulse = sequence.pulse_count();
    sequence.timing = timing;
    sequence.unbroken(|sequence| {
        for byte in BYTES {
            sequence.write(byte);
        }
    });
    sequence.timing = safe;
    let pulses = first_pulse..sequence.pulse_count();

    sequence.wait(safe.wait_after(InstructionClass::Data));
    // A lost pulse leaves the nibbles out of step.
    if mode == BusWidth::Four {
        sequence.resynchronise(mode);
    }
    let first_read = sequence.expectation_count();
    sequence.expect_at(Ram::Ddram, 0, &BYTES);
    Burst {
        check,
        mode,
        pulses,
        reads: first_read..sequence.expectation_count(),
    }
}

impl Burst {
    fn point(&self, captured: &Captured) -> Option<Point> {
        let intervals = self.intervals(&captured.strobes[self.pulses.clone()]);
        let reads = &captured.result.reads[self.reads.clone()];
        Some(Point {
            mean: Time::mean(&intervals)?,
            shortest: *intervals.iter().min()?,
            works: reads.iter().all(|read| read.is_right()),
        })
    }

    /// The swept interval, each time that it occurs.
    fn intervals(&self, strobes: &[Strobe]) -> Vec<Time> {
        let mut intervals = Vec::new();
        let mut last_byte_end = None;
        for byte in strobes.chunks(self.mode.pulses_in_byte()) {
            let first = byte[0];
            let last = byte[byte.len() - 1];
            match self.check {
                MarginCheck::Pulse => {
                    intervals.extend(byte.iter().map(|strobe| strobe.fall - strobe.rise))
                }
                MarginCheck::Cycle => intervals.push(last.rise - first.rise),
                MarginCheck::DataSetup => {
                    for strobe in byte {
                        if let Some(change) = strobe.data_changed(self.mode) {
                            intervals.push(strobe.fall - change);
                        }
                    }
                }
                MarginCheck::Wait => {
                    if let Some(end) = last_byte_end {
                        intervals.push(first.fall - end);
                    }
                }
            }
            last_byte_end = Some(last.fall);
        }
        intervals
    }
}
