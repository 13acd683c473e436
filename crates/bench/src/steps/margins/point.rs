//! Plays trials under the analyser, and finds what each showed.

use std::collections::BTreeMap;

use lcdhil_base::{Result, Time};
use lcdhil_bus::{BusTiming, CapturedCycle, DISPLAY_ON, LcdSequence};
use lcdhil_protocol::Instruction;
use lcdhil_spec::{Access, BusWidth, MarginCheck, Parameter, Profile};

use super::evidence::{Evidence, intervals};
use super::limits::min_of;
use super::trial::{BYTES, Burst, Trial, recover};
use crate::run::{CaptureTiming, Captured, Run};
use crate::steps::averaging::statistics::{CYCLES, Cycle, mean_delay};

/// The name tells whoever opens the capture that its timing is not meant to be legal.
const CAPTURE_NAME: &str = "margins-deliberate-violations";

const HOST_INTERVALS_OF_WRITES: &[Parameter] = &[
    Parameter::WriteCycle,
    Parameter::WritePulse,
    Parameter::WriteAddressSetup,
    Parameter::WriteAddressHold,
    Parameter::WriteDataSetup,
    Parameter::WriteDataHold,
    Parameter::LowPulse,
    Parameter::Busy,
];
const HOST_INTERVALS_OF_READS: &[Parameter] = &[
    Parameter::ReadCycle,
    Parameter::ReadPulse,
    Parameter::ReadAddressSetup,
    Parameter::ReadAddressHold,
    Parameter::LowPulse,
    Parameter::Busy,
];

/// A trial that has been played.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub(super) trial: Trial,
    pub(super) works: bool,
    /// Of every interval that the host made, not only the one that was tried.
    pub(super) evidence: BTreeMap<Parameter, Evidence>,
}

impl Point {
    /// Of the interval that the trial's check is about.
    pub(super) fn swept(&self) -> Option<Evidence> {
        self.evidence.get(&self.trial.check.parameter()?).copied()
    }

    /// Whether the datasheet surely allows every interval, so that a failure is the module's.
    pub(super) fn is_surely_legal(&self, profile: &Profile) -> bool {
        self.evidence.iter().all(|(&parameter, evidence)| {
            min_of(parameter, profile).is_none_or(|limit| evidence.respects(limit))
        })
    }
}

/// Returns a point for each trial. `safe` is the timing of everything around the trials' cycles.
pub(super) fn play(run: &mut Run, trials: &[Trial], safe: BusTiming) -> Result<Vec<Point>> {
    let mut sequence = run.sequence();
    sequence.timing = safe;
    let mut bursts: Vec<Burst> = Vec::new();
    for &trial in trials {
        // Within a sweep only the first failure counts, so the later trials need no clean start.
        let follows_longer_trial = bursts
            .last()
            .is_some_and(|last| last.trial.check == trial.check)
            && trial.check != MarginCheck::Together;
        if !follows_longer_trial {
            recover(&mut sequence, trial.mode);
        }
        bursts.push(trial.add_burst(&mut sequence));
    }
    let captured = finish_and_capture(run, sequence)?;
    Ok(bursts
        .iter()
        .map(|burst| point_of(burst, &captured, run))
        .collect())
}

/// Replaces the evidence of a clocked interval by the mean of many cycles, if the analyser's
/// samples fall evenly on them.
pub(super) fn average(run: &mut Run, point: &mut Point) -> Result<()> {
    let trial = point.trial;
    let resolution = run.session.bus.resolution();
    let (Some(parameter), Some(clock)) = (trial.check.parameter(), resolution.clock()) else {
        return Ok(());
    };
    tracing::info!("averaging {CYCLES} cycles for {parameter}");
    let mut sequence = run.sequence();
    recover(&mut sequence, trial.mode);
    let pulses = trial.add_repeats(&mut sequence, CYCLES);
    let captured = finish_and_capture(run, sequence)?;
    let cycles = run
        .session
        .bus
        .captured_cycles(&captured.result, &captured.strobes, pulses);

    let period_ns = 1e9 / clock.rate().0;
    let mut on_slowest_line = Vec::new();
    let mut on_quickest_line = Vec::new();
    let each = cycles.iter().zip(intervals(parameter, &cycles, trial.mode));
    // Only the first pulses of the bytes are evenly spaced.
    for (cycle, interval) in each.step_by(trial.mode.pulses_in_byte()) {
        if interval.longest == Time::MAX {
            return Ok(());
        }
        let rise = clock.nearest_sample(cycle.rise) as i64;
        let in_samples = |time: Time| (time.as_ns() / period_ns).round() as i64;
        on_slowest_line.push(Cycle {
            rise,
            delay: in_samples(interval.longest),
        });
        on_quickest_line.push(Cycle {
            rise,
            delay: in_samples(interval.shortest),
        });
    }
    let (Some(longest), Some(shortest)) = (
        mean_delay(&on_slowest_line, period_ns),
        mean_delay(&on_quickest_line, period_ns),
    ) else {
        return Ok(());
    };
    let evidence = Evidence {
        value: Time::from_ns(longest.ns),
        uncertainty: Time::from_ns(longest.confidence_ns) + resolution.skew(),
        at_least: Time::from_ns(shortest.ns - shortest.confidence_ns) - resolution.skew(),
        mean: Time::from_ns(shortest.ns),
        is_averaged: true,
    };
    point.evidence.insert(parameter, evidence);
    Ok(())
}

/// Leaves the module as the other steps expect it.
fn finish_and_capture(run: &mut Run, mut sequence: LcdSequence) -> Result<Captured> {
    recover(&mut sequence, run.session.bus.width());
    sequence.instruction(Instruction::Home);
    sequence.instruction(DISPLAY_ON);
    run.capture(CAPTURE_NAME, sequence, CaptureTiming::Exempt)
}

fn point_of(burst: &Burst, captured: &Captured, run: &Run) -> Point {
    let trial = burst.trial;
    let bus = &run.session.bus;
    let cycles = bus.captured_cycles(&captured.result, &captured.strobes, burst.pulses.clone());

    let mut works = captured.result.reads[burst.reads.clone()]
        .iter()
        .all(|read| read.is_right());
    let parameters = match trial.access {
        Access::Write => HOST_INTERVALS_OF_WRITES,
        Access::Read => {
            // In a shorter pulse, a good module's answer may come after the analyser's last sample.
            let min_width = run.job.profile.read.data_delay + bus.uncertainty() * 2;
            works &= shows_right_answers(&cycles, trial.mode, min_width);
            HOST_INTERVALS_OF_READS
        }
    };

    let mut evidence = BTreeMap::new();
    for &parameter in parameters {
        let is_clocked = trial.is_clocked && trial.check.parameter() == Some(parameter);
        let intervals = intervals(parameter, &cycles, trial.mode);
        if let Some(found) = Evidence::of_cycles(&intervals, bus.uncertainty(), is_clocked) {
            evidence.insert(parameter, found);
        }
    }
    Point {
        trial,
        works,
        evidence,
    }
}

/// Whether each read pulse of at least `min_width` ends with its part of `BYTES` on the bus.
fn shows_right_answers(cycles: &[CapturedCycle], mode: BusWidth, min_width: Time) -> bool {
    for (pulses, byte) in cycles.chunks(mode.pulses_in_byte()).zip(BYTES) {
        for (cycle, expected) in pulses.iter().zip([byte, byte << 4]) {
            let is_wrong = (cycle.data ^ expected) & mode.mask() != 0;
            if is_wrong && cycle.fall - cycle.rise >= min_width {
                return false;
            }
        }
    }
    true
}
