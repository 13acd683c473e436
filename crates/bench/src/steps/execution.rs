//! Each instruction's execution time, from a queued train of status reads.
//!
//! The time lies between the last read that shows BF high and the first that shows it low.
//! Trains that start at staggered moments narrow that to well under one read's spacing.

use lcdhil_analysis::Strobe;
use lcdhil_base::{Hertz, Time};
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_record::{Check, Reading};
use lcdhil_spec::{Bound, Interval, Limit, Profile, Verdict, Work};

use super::Progress;
use crate::Halt;
use crate::bus::script::{DISPLAY_ON, INCREMENT, Ram, Script, function_set};
use crate::plan::{Run, Timing};

pub(crate) const OSCILLATOR: &str = "module.oscillator";

/// A train lasts this many times as long as the slowest good part needs.
const PATIENCE: i64 = 3;
const STAGGERS: i64 = 8;

#[derive(Clone, Copy)]
pub(crate) enum Timed {
    Instruction(Instruction),
    FunctionSet,
    Write,
    Read,
}

pub(crate) const TIMED: [(&str, &str, Timed); 10] = [
    (
        "module.clear",
        "clear display",
        Timed::Instruction(Instruction::Clear),
    ),
    (
        "module.home",
        "return home",
        Timed::Instruction(Instruction::Home),
    ),
    (
        "module.entry-mode",
        "entry mode set",
        Timed::Instruction(INCREMENT),
    ),
    (
        "module.display-control",
        "display control",
        Timed::Instruction(DISPLAY_ON),
    ),
    (
        "module.shift",
        "cursor shift",
        Timed::Instruction(Instruction::MoveCursor { right: true }),
    ),
    ("module.function-set", "function set", Timed::FunctionSet),
    (
        "module.cgram-address",
        "set CGRAM address",
        Timed::Instruction(Instruction::CgramAddress(0)),
    ),
    (
        "module.ddram-address",
        "set DDRAM address",
        Timed::Instruction(Instruction::DdramAddress(0)),
    ),
    ("module.write", "a data write", Timed::Write),
    ("module.read", "a data read", Timed::Read),
];

impl Timed {
    fn work(self) -> Work {
        match self {
            Self::Instruction(instruction) => instruction.work(),
            Self::FunctionSet => Work::Command,
            Self::Write | Self::Read => Work::Data,
        }
    }
}

pub(super) fn checks() -> Vec<Check> {
    let times = TIMED
        .iter()
        .map(|(id, name, _)| Check::new(*id, format!("Execution time of {name}")));
    times
        .chain([Check::new(OSCILLATOR, "Oscillator, from the time of clear")])
        .collect()
}

/// The pulses of one train: the one that completes the instruction, then the status reads.
pub(crate) struct Train {
    pulses: std::ops::Range<usize>,
    /// Pulses in a status read.
    stride: usize,
}

/// Adds the trains that time one instruction.
pub(crate) fn add_trains(
    script: &mut Script,
    timed: Timed,
    profile: &Profile,
    command_time: Time,
) -> Vec<Train> {
    let slowest = profile.execution.slowest(timed.work());
    let stride = 8 / script.mode as usize;
    let is_long = matches!(timed.work(), Work::Clear | Work::Home);
    let spacing = (script.pace.cycle + command_time * 2) * stride as i64;
    let train = |stagger: i64| {
        if matches!(timed, Timed::Write | Timed::Read) {
            script.point_at(Ram::Display, 0);
        }
        let pulses = script.unbroken(|script| {
            match timed {
                Timed::Instruction(instruction) => script.send(false, instruction.encode()),
                Timed::FunctionSet => script.send(false, function_set(script.mode, true).encode()),
                Timed::Write => script.send(true, b' '),
                Timed::Read => script.glance(Operation::ReadData),
            }
            let (first, start) = (script.program.pulses.len() - 1, script.program.clocked);
            script.wait(script.pace.cycle + spacing * stagger / STAGGERS);
            while script.program.clocked - start < slowest * PATIENCE {
                script.glance(Operation::Status);
                // Fine up to the limit; past it, the answer is a failure at any resolution.
                let is_past = script.program.clocked - start > slowest;
                script.wait(if is_past {
                    slowest / 20
                } else if is_long {
                    slowest / 400
                } else {
                    Time::ZERO
                });
            }
            first..script.program.pulses.len()
        });
        script.wait(slowest);
        Train { pulses, stride }
    };
    (0..if is_long { 1 } else { STAGGERS }).map(train).collect()
}

/// What the trains show of the execution time; `most` is `Time::MAX` if one never ended.
pub(crate) fn bracket(trains: &[Train], strobes: &[Strobe], uncertainty: Time) -> Interval {
    let each = trains.iter().map(|train| {
        let strobes = &strobes[train.pulses.clone()];
        let (start, polls) = (strobes[0].fall, || {
            strobes[1..].iter().step_by(train.stride)
        });
        let least = polls()
            .rfind(|poll| poll.data & 0x80 != 0)
            .map_or(Time::ZERO, |poll| poll.rise - start - uncertainty);
        let ready = polls().find(|poll| poll.data & 0x80 == 0 && poll.fall - start > least);
        Interval {
            least,
            most: ready.map_or(Time::MAX, |poll| poll.fall - start + uncertainty),
        }
    });
    let brackets: Vec<Interval> = each.collect();
    let least = brackets
        .iter()
        .map(|bracket| bracket.least)
        .max()
        .unwrap_or_default();
    // Where the time varies between trains, those that ended before the slowest say nothing of it.
    let most = brackets
        .iter()
        .map(|bracket| bracket.most)
        .filter(|&most| most > least)
        .min()
        .unwrap_or(Time::MAX);
    Interval { least, most }
}

pub(crate) fn middle(interval: Interval) -> Time {
    if interval.most == Time::MAX {
        interval.least
    } else {
        (interval.least + interval.most) / 2
    }
}

/// Judges an execution time. Between the printed time and the slowest good part's is marginal.
pub(crate) fn judge(check: &mut Check, timed: Timed, time: Interval, profile: &Profile) {
    let (printed, limit) = (
        profile.execution.printed(timed.work()),
        Limit::max(profile.execution.slowest(timed.work())),
    );
    let is_endless = time.most == Time::MAX;
    let (verdict, found) = match (time.least > Time::ZERO, is_endless) {
        (_, true) => (
            limit.judge(time),
            format!("The module is still busy after {}", time.least),
        ),
        (true, false) => (
            limit.judge(time),
            format!("It takes {} to {}", time.least, time.most),
        ),
        // A flag that never rises would otherwise pass as a very fast module.
        (false, false) if time.most < printed / 3 => (
            Verdict::Fail,
            format!("The busy flag never rose, even {} after it", time.most),
        ),
        (false, false) => (
            Verdict::Inconclusive,
            "The status reads are too far apart to see the busy flag".into(),
        ),
    };
    check.judge(
        verdict,
        format!(
            "{found}; the datasheet prints {printed}, and the slowest good part takes {}.",
            limit.value
        ),
    );
    (check.worst_ns, check.limit_ns, check.bound) = (
        Some(middle(time).as_ns()),
        Some(limit.value.as_ns()),
        Some(Bound::Max),
    );
    check.uncertainty_ns = (!is_endless).then(|| ((time.most - time.least) / 2).as_ns());
    check.margin_ns = (!is_endless).then(|| limit.proven_margin(time).as_ns());
    check.marginal = verdict == Verdict::Pass && time.least > printed;
    check.source = profile.source("execution");
    if verdict == Verdict::Inconclusive {
        check.cure =
            Some("A faster analyser allows closer status reads, which narrow this.".into());
    }
}

pub(super) fn take(run: &mut Run) -> Result<Progress, Halt> {
    let (mut script, profile) = (run.session.script(), run.job.profile);
    script.pace = script.pace.with_waits_scaled(PATIENCE as f64);
    let trains =
        TIMED.map(|(_, _, timed)| add_trains(&mut script, timed, profile, run.command_time));
    // BF moves at every phase of a read here, which would blur the module's bus timing.
    let (_, strobes) = run.capture("execution-time", script, Timing::Exempt)?;
    let times = trains.map(|trains| bracket(&trains, &strobes, run.session.resolution.reach()));
    let mut slowness: f64 = 1.0;
    for ((id, _, timed), time) in TIMED.into_iter().zip(times) {
        judge(run.check(id), timed, time, profile);
        slowness =
            slowness.max(time.least.0 as f64 / profile.execution.slowest(timed.work()).0 as f64);
    }
    let clear = run.check(TIMED[0].0).clone();
    judge_oscillator(run.check(OSCILLATOR), &clear, times[0], profile);
    if times.iter().any(|time| time.most == Time::MAX) {
        return Ok(Progress::GiveUp(
            "Not tried, as the module stays busy for too long.",
        ));
    }
    // A slow module has failed already. Waiting for it lets the other steps test what they are for.
    run.session.pace = run.session.pace.with_waits_scaled(slowness);
    Ok(Progress::GoOn)
}

/// The printed time is a maximum, so a part that beats it only seems to run fast; that is no fault.
fn judge_oscillator(check: &mut Check, clear: &Check, time: Interval, profile: &Profile) {
    let execution = &profile.execution;
    let is_measured = time.least > Time::ZERO && time.most < Time::MAX;
    let rate =
        Hertz(execution.oscillator.0 * execution.clear.0 as f64 / middle(time).0.max(1) as f64);
    let in_khz = |rate: Hertz| Some(rate.0 / 1e3);
    check.reading = Some(Reading {
        value: in_khz(rate).filter(|_| is_measured),
        unit: "kHz".into(),
        min: in_khz(execution.oscillator_min),
        typ: in_khz(execution.oscillator),
        ..Reading::default()
    });
    let is_fast = rate.0 > execution.oscillator_max.0 * 1.01;
    let detail = match (is_measured, is_fast) {
        (true, true) => {
            format!(
                "Clear is as quick as at {:.0} kHz, above the usual {}.",
                rate.0 / 1e3,
                execution.oscillator_max
            )
        }
        (true, false) => format!(
            "Clear takes {}, which means about {:.0} kHz.",
            middle(time),
            rate.0 / 1e3
        ),
        (false, _) => "The time of clear could not be measured.".into(),
    };
    check.judge(clear.verdict, detail);
    check.marginal = clear.verdict == Verdict::Pass && is_fast;
}

#[cfg(test)]
mod tests {
    use super::*;
    use Verdict::*;
    use lcdhil_spec::Line;
    use lcdhil_waveform::Edge;
    use rstest::rstest;

    const ENDLESS: i64 = -1;

    fn interval(least_us: i64, most_us: i64) -> Interval {
        Interval {
            least: Time::us(least_us),
            most: if most_us == ENDLESS {
                Time::MAX
            } else {
                Time::us(most_us)
            },
        }
    }

    /// Clear on the HD44780U: 1520 µs as printed for 270 kHz, and 2160 µs at 190 kHz.
    fn judged(time: Interval) -> (Check, Check) {
        let (profile, mut checks) = (
            lcdhil_spec::load_profile("HD44780U-5V").unwrap(),
            <(Check, Check)>::default(),
        );
        judge(&mut checks.0, TIMED[0].2, time, &profile);
        judge_oscillator(&mut checks.1, &checks.0, time, &profile);
        checks
    }

    #[rstest]
    #[case(1520, 1530, Pass, false)]
    #[case(1521, 2160, Pass, true)]
    #[case(2159, 2161, Inconclusive, false)]
    #[case(2160, 2170, Fail, false)]
    #[case(2000, ENDLESS, Inconclusive, false)]
    #[case(6000, ENDLESS, Fail, false)]
    #[case::the_flag_never_rose(0, 506, Fail, false)]
    #[case::the_reads_are_too_sparse(0, 507, Inconclusive, false)]
    fn a_time_is_judged_against_the_slowest_good_part(
        #[case] least: i64,
        #[case] most: i64,
        #[case] verdict: Verdict,
        #[case] marginal: bool,
    ) {
        let (clear, oscillator) = judged(interval(least, most));
        assert_eq!(
            (clear.verdict, clear.marginal, clear.cure.is_some()),
            (verdict, marginal, verdict == Inconclusive)
        );
        assert_eq!(
            (clear.margin_ns.is_some(), clear.uncertainty_ns.is_some()),
            (most != ENDLESS, most != ENDLESS)
        );
        assert_eq!((oscillator.verdict, oscillator.marginal), (verdict, false));
        assert_eq!(
            oscillator.reading.unwrap().value.is_some(),
            least > 0 && most != ENDLESS
        );
    }

    #[rstest]
    #[case(1520, 270.0, false)]
    #[case(1170, 350.8, false)]
    #[case(1140, 360.0, true)]
    fn the_oscillator_follows_from_clear(
        #[case] us: i64,
        #[case] khz: f64,
        #[case] marginal: bool,
    ) {
        let (clear, oscillator) = judged(interval(us - 4, us + 4));
        assert_eq!(
            (clear.worst_ns, clear.uncertainty_ns),
            (Some(us as f64 * 1e3), Some(4e3))
        );
        assert!((oscillator.reading.unwrap().value.unwrap() - khz).abs() < 0.1);
        assert_eq!((oscillator.verdict, oscillator.marginal), (Pass, marginal));
    }

    /// Each train is the instruction, whose E falls at 0, and then pulses of 2 µs that rise at
    /// these times. A negative time shows BF high. Edges are known to 1 µs.
    #[rstest]
    #[case(&[&[-10, -20, 30, 40][..]], (19, 33))]
    #[case::staggered_trains_narrow_it(&[&[-20, 30][..], &[-15, 25], &[-22, 32]], (21, 28))]
    #[case::a_flag_that_rises_again(&[&[10, -20, 30][..]], (19, 33))]
    #[case::a_quick_train_does_not_vouch_for_a_slow_one(&[&[-5, 16][..], &[-20, 30]], (19, 33))]
    #[case(&[&[-10, -20][..]], (19, ENDLESS))]
    #[case(&[&[10, 20][..]], (0, 13))]
    fn the_time_lies_between_the_last_busy_read_and_the_next(
        #[case] polls: &[&[i64]],
        #[case] expected: (i64, i64),
    ) {
        let (mut edges, mut trains) = (vec![Edge::default()], Vec::new());
        for (start, polls) in (1..).map(|number| number * 1000).zip(polls) {
            let first = edges.len() / 2;
            for (rise, is_busy) in [(-2, false)]
                .into_iter()
                .chain(polls.iter().map(|&us| (us.abs(), us < 0)))
            {
                let high = Line::E.mask() | if is_busy { 0x80 } else { 0x7F };
                edges.extend([
                    Edge::new(Time::us(start + rise), high),
                    Edge::new(Time::us(start + rise + 2), 0),
                ]);
            }
            trains.push(Train {
                pulses: first..edges.len() / 2,
                stride: 1,
            });
        }
        let found = bracket(&trains, &lcdhil_analysis::strobes_of(&edges), Time::us(1));
        assert_eq!(found, interval(expected.0, expected.1));
    }
}
