//! Shortens one interval at a time until read-back fails. Failing below the limit is a margin.

use std::ops::Range;

use lcdhil_analysis::Strobe;
use lcdhil_base::{Time, Volts};
use lcdhil_record::{Check, Shmoo, ShmooPoint, ShmooRow};
use lcdhil_spec::{BusWidth, Profile, Verdict, Work};

use super::power;
use crate::Halt;
use crate::bus::pace::Pace;
use crate::bus::script::{DISPLAY_ON, INCREMENT, Ram, Script};
use crate::plan::{Run, Timing};

/// Every line moves between any two of its nibbles or bytes.
const BYTES: [u8; 8] = [0x5A, 0xA5, 0x0F, 0xF0, 0x3C, 0xC3, 0x69, 0x96];
/// The intervals aimed at, in per cent of the limit.
const SHARES: [i64; 12] = [155, 130, 115, 105, 100, 92, 85, 75, 65, 55, 45, 30];
/// Points are a whole number of these apart.
const TICK: Time = Time(33_333);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Swept {
    Pulse,
    Cycle,
    DataSetup,
    Wait,
}

const SWEPT: [(&str, &str, Swept); 4] = [
    (
        "margin.tPW",
        "Shortest enable pulse that works",
        Swept::Pulse,
    ),
    (
        "margin.tC",
        "Shortest enable cycle that works",
        Swept::Cycle,
    ),
    (
        "margin.tDSW",
        "Shortest data set-up that works",
        Swept::DataSetup,
    ),
    (
        "margin.wait",
        "Shortest wait after a write that works",
        Swept::Wait,
    ),
];

pub(super) fn checks() -> Vec<Check> {
    SWEPT
        .iter()
        .map(|&(id, title, _)| Check::new(id, title))
        .collect()
}

/// One burst of writes in a script, and the reads that verify it.
struct Burst {
    pulses: Range<usize>,
    expectations: Range<usize>,
}

#[derive(Clone, Copy)]
struct Point {
    mean: Time,
    shortest: Time,
    works: bool,
}

impl Swept {
    fn limit(self, profile: &Profile) -> Time {
        match self {
            Self::Pulse => profile.write.pulse,
            Self::Cycle => profile.write.cycle,
            Self::DataSetup => profile.write.data_setup,
            Self::Wait => profile.execution.data,
        }
    }

    /// The clocked delays to try, longest first. Pin commands add their own time to each.
    fn delays(self, run: &Run) -> Vec<Time> {
        let commands = match self {
            Self::Pulse | Self::DataSetup => 1,
            Self::Cycle | Self::Wait => 3,
        };
        let (limit, added) = (self.limit(run.job.profile), run.command_time * commands);
        let floor = if self == Self::Cycle {
            visible(run) * 2 + self.pulse(run)
        } else {
            visible(run)
        };
        let aimed = SHARES.iter().map(|&share| limit * share / 100 - added);
        // Where the bridge cannot get near the limit, a few points above its floor still show the trend.
        let near_floor = [0, 2, 4]
            .map(|ticks| floor + TICK * ticks)
            .into_iter()
            .filter(|_| limit * SHARES[0] / 100 - added < floor + TICK * 4);
        let mut delays: Vec<Time> = aimed
            .map(|delay| TICK * (delay.0 / TICK.0))
            .map(|delay| delay.max(floor))
            .chain(near_floor)
            .collect();
        delays.sort_unstable_by(|a, b| b.cmp(a));
        delays.dedup();
        delays
    }

    /// The clocked part of a pulse that just meets the datasheet.
    fn pulse(self, run: &Run) -> Time {
        (run.job.profile.write.pulse - run.command_time + TICK).max(visible(run))
    }

    fn pace(self, delay: Time, safe: Pace, run: &Run) -> Pace {
        match self {
            Self::Pulse => Pace {
                write_pulse: delay,
                setup: safe.setup + safe.write_pulse,
                ..safe
            },
            Self::Cycle => {
                let (write, added) = (&run.job.profile.write, run.command_time);
                let least = |limit: Time| (limit - added).max(visible(run));
                Pace {
                    cycle: delay,
                    write_pulse: self.pulse(run),
                    setup: least(write.address_setup),
                    hold: least(write.data_hold),
                    ..safe
                }
            }
            Self::DataSetup => Pace {
                late_data: Some(delay),
                ..safe
            },
            Self::Wait => Pace {
                waits: [delay - safe.hold - safe.setup - safe.write_pulse; 4],
                ..safe
            },
        }
    }

    /// The swept interval each time it occurs in a burst of `stride` pulses a byte.
    fn intervals(self, strobes: &[Strobe], stride: usize, bus: BusWidth) -> Vec<Time> {
        match self {
            Self::Pulse => strobes
                .iter()
                .map(|strobe| strobe.fall - strobe.rise)
                .collect(),
            Self::Cycle => strobes
                .as_chunks::<2>()
                .0
                .iter()
                .map(|[high, low]| low.rise - high.rise)
                .collect(),
            Self::DataSetup => strobes
                .iter()
                .filter_map(|strobe| Some(strobe.fall - strobe.data_changed(bus)?))
                .collect(),
            Self::Wait => strobes[stride - 1..]
                .windows(2)
                .step_by(stride)
                .map(|pair| pair[1].fall - pair[0].fall)
                .collect(),
        }
    }
}

/// The least delay after which the analyser is sure to see a level.
fn visible(run: &Run) -> Time {
    (run.session.resolution.reach() * 2 - run.command_time).max(Time::ZERO)
}

fn add_burst(script: &mut Script, pace: Pace, mode: BusWidth) -> Burst {
    let safe = script.pace;
    script.write_at(Ram::Display, 0, &BYTES.map(|byte| byte ^ 0x11));
    script.point_at(Ram::Display, 0);
    let first = script.program.pulses.len();
    script.unbroken(|script| {
        script.pace = pace;
        BYTES.into_iter().for_each(|byte| script.write(byte));
        script.pace = safe;
    });
    let pulses = first..script.program.pulses.len();
    script.wait(safe.wait(Work::Data));
    // A lost pulse leaves the nibbles out of step.
    if mode == BusWidth::Four {
        script.resynchronise(mode);
    }
    let first = script.expectations.len();
    script.expect_at(Ram::Display, 0, &BYTES);
    Burst {
        pulses,
        expectations: first..script.expectations.len(),
    }
}

/// All four sweeps at the present supply.
fn sweep(run: &mut Run, safe: Pace) -> Result<[Vec<Point>; 4], Halt> {
    let (mut script, bus) = (run.session.script(), run.session.layout.bus);
    script.pace = safe;
    let bursts = SWEPT.map(|(_, _, swept)| {
        // Only between the nibbles of a byte can two writes follow each other closely.
        let mode = if swept == Swept::Cycle {
            BusWidth::Four
        } else {
            bus
        };
        script.resynchronise(mode);
        script.instruction(INCREMENT);
        let bursts: Vec<Burst> = swept
            .delays(run)
            .into_iter()
            .map(|delay| add_burst(&mut script, swept.pace(delay, safe, run), mode))
            .collect();
        (swept, mode, bursts)
    });
    script.resynchronise(bus);
    script.instruction(DISPLAY_ON);
    let (played, strobes) = run.capture("margins-deliberate-violations", script, Timing::Exempt)?;
    Ok(bursts.map(|(swept, mode, bursts)| {
        let point = |burst: Burst| {
            let intervals = swept.intervals(&strobes[burst.pulses], 8 / mode as usize, mode);
            let works = played.expectations[burst.expectations]
                .iter()
                .all(|expected| expected.is_met_by(expected.answer(&played.answers)));
            let sum = intervals
                .iter()
                .fold(Time::ZERO, |sum, &interval| sum + interval);
            Some(Point {
                shortest: *intervals.iter().min()?,
                mean: sum / intervals.len() as i64,
                works,
            })
        };
        let mut points: Vec<Point> = bursts.into_iter().filter_map(point).collect();
        points.sort_by_key(|point| std::cmp::Reverse(point.mean));
        points
    }))
}

pub(super) fn take(run: &mut Run) -> Result<(), Halt> {
    if !run.mistakes.is_empty() {
        SWEPT.iter().for_each(|(id, _, _)| {
            run.check(id).detail =
                Some("Not tried, as read-back fails even at the datasheet's timing.".into())
        });
        return Ok(());
    }
    let (profile, has_supply) = (run.job.profile, run.session.supply.is_some());
    let nominal = sweep(run, run.session.pace)?;
    for ((id, _, swept), points) in SWEPT.into_iter().zip(&nominal) {
        let uncertainty = run.session.resolution.reach();
        judge(run.check(id), swept, points, uncertainty, profile);
    }
    let mut rows: Vec<(Option<Volts>, _)> =
        vec![(has_supply.then_some(profile.inputs.supply), nominal)];
    for (check, volts) in power::supply_ends(run) {
        if has_supply && power::supply_obstacle(run, check).is_none() {
            run.session.set_supply(volts)?;
            rows.push((Some(volts), sweep(run, run.session.pace.relaxed())?));
        }
    }
    if has_supply {
        run.session.set_supply(profile.inputs.supply)?;
    }
    rows.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    for (index, (id, _, swept)) in SWEPT.into_iter().enumerate() {
        let row = |(volts, points): &(Option<Volts>, [Vec<Point>; 4])| ShmooRow {
            supply_v: volts.map(|volts| volts.0),
            points: points[index]
                .iter()
                .map(|point| ShmooPoint {
                    interval_ns: point.mean.as_ns(),
                    works: point.works,
                })
                .collect(),
        };
        run.record.plots.shmoos.push(Shmoo {
            check: id.into(),
            limit_ns: swept.limit(profile).as_ns(),
            rows: rows.iter().map(row).collect(),
        });
    }
    Ok(())
}

/// `points` runs from the longest interval down.
fn judge(check: &mut Check, swept: Swept, points: &[Point], uncertainty: Time, profile: &Profile) {
    let limit = swept.limit(profile);
    let promised = if swept == Swept::Wait {
        profile.execution.slowest(Work::Data)
    } else {
        limit
    };
    let working = points.iter().take_while(|point| point.works).last();
    let (verdict, text) = match (working, points.iter().find(|point| !point.works)) {
        (None, None) => return,
        (_, Some(failing)) if failing.shortest - uncertainty >= promised => (
            Verdict::Fail,
            format!(
                "Read-back fails at {}, although the datasheet allows {promised}.",
                failing.mean
            ),
        ),
        (Some(working), None) if working.mean > limit / 2 => (
            Verdict::Pass,
            format!("Works down to the bench's floor of {}.", working.mean),
        ),
        (Some(working), None) => (
            Verdict::Pass,
            format!("Works down to {}, the shortest tried.", working.mean),
        ),
        (Some(working), Some(failing)) => {
            // The execution-time checks place the wait more finely than this sweep does.
            let is_shown = working.mean - uncertainty <= promised || swept == Swept::Wait;
            (
                if is_shown {
                    Verdict::Pass
                } else {
                    Verdict::Inconclusive
                },
                format!(
                    "Works down to {}, and fails at {}.",
                    working.mean, failing.mean
                ),
            )
        }
        (None, Some(failing)) => (
            Verdict::Inconclusive,
            format!(
                "Fails at {}, which cannot be told from the limit.",
                failing.mean
            ),
        ),
    };
    check.judge(verdict, text);
    check.marginal = verdict == Verdict::Pass
        && points
            .iter()
            .any(|point| !point.works && point.shortest > limit);
    (check.worst_ns, check.uncertainty_ns) = (
        working.map(|point| point.mean.as_ns()),
        Some(uncertainty.as_ns()),
    );
    check.limit_ns = Some(limit.as_ns());
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;
    use rstest::rstest;

    /// Intervals in ns, known to 10 ns; a negative one did not work. The WH1602B promises a pulse
    /// of 140 ns, and a wait of 43 µs, which is 61.1 µs on the slowest good part.
    #[rstest]
    #[case(Swept::Pulse, &[], NotMeasured, false)]
    #[case(Swept::Pulse, &[200, 100], Pass, false)]
    #[case(Swept::Pulse, &[200, 150, -140], Pass, false)]
    #[case(Swept::Pulse, &[200, 150, -141], Pass, true)]
    #[case(Swept::Pulse, &[200, 151, -100], Inconclusive, false)]
    #[case(Swept::Pulse, &[-149], Inconclusive, false)]
    #[case(Swept::Pulse, &[200, -150], Fail, false)]
    #[case::working_again_further_down_is_no_help(Swept::Pulse, &[-200, 100], Fail, false)]
    #[case(Swept::Wait, &[70_000, -40_000], Pass, false)]
    #[case(Swept::Wait, &[70_000, -61_000], Pass, true)]
    #[case(Swept::Wait, &[70_000, -61_200], Fail, false)]
    fn only_failing_above_the_limit_is_a_defect(
        #[case] swept: Swept,
        #[case] ns: &[i64],
        #[case] verdict: Verdict,
        #[case] marginal: bool,
    ) {
        let point = |&ns: &i64| Point {
            mean: Time::ns(ns.abs()),
            shortest: Time::ns(ns.abs()),
            works: ns > 0,
        };
        let (points, mut check) = (ns.iter().map(point).collect::<Vec<_>>(), Check::default());
        judge(
            &mut check,
            swept,
            &points,
            Time::ns(10),
            &lcdhil_spec::load_profile("WH1602B").unwrap(),
        );
        assert_eq!((check.verdict, check.marginal), (verdict, marginal));
    }
}
