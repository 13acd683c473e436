//! Judges an execution time, and the oscillator that it implies.

use lcdhil_base::{Hertz, Time};
use lcdhil_record::{Check, Reading};
use lcdhil_spec::{Bound, Interval, Limit, Profile, Verdict};

use super::trains::Timed;

/// No working controller is this many times as fast as its datasheet's time.
const MAX_SPEED_UP: i64 = 3;
/// An oscillator is called fast only above this many times its usual maximum.
const FAST_OSCILLATOR: f64 = 1.01;

/// A time between the datasheet's and the slowest good module's is a marginal pass.
pub(crate) fn judge(check: &mut Check, timed: Timed, time: Interval, profile: &Profile) {
    let typical = profile.execution.printed(timed.class());
    let limit = Limit::max(profile.execution.slowest(timed.class()));
    let has_ended = time.max < Time::MAX;

    // What the flag shows before this time is no promise, so it cannot fail a module.
    let flag_delay = profile.read.busy_flag_delay.unwrap_or_default();
    if has_ended && time.min <= Time::ZERO && limit.value < flag_delay {
        return leave_unmeasured(check, flag_delay);
    }

    let (mut verdict, found) = if !has_ended {
        (
            limit.judge(time),
            format!("The module is still busy after {}", time.min),
        )
    } else if time.min > Time::ZERO {
        (
            limit.judge(time),
            format!("It takes {} to {}", time.min, time.max),
        )
    } else if time.max < typical / MAX_SPEED_UP {
        // A flag that never rises would otherwise pass as a very fast module.
        (
            Verdict::Fail,
            format!(
                "The busy flag never rose, even {} after the instruction",
                time.max
            ),
        )
    } else {
        (
            Verdict::Inconclusive,
            "The status reads are too far apart to see the busy flag".into(),
        )
    };
    let mut detail = format!(
        "{found}. The datasheet gives {typical}, and the slowest good module takes {}.",
        limit.value
    );
    let mut hint = "Use a faster analyser, so that the status reads can be closer.";
    if verdict == Verdict::Fail && time.min > Time::ZERO && time.min < flag_delay {
        verdict = Verdict::Inconclusive;
        detail +=
            &format!(" But the maker allows the busy flag to be read only after {flag_delay}.");
        hint = "Judge the module by `module.clear` and `margin.wait`, and waive this check.";
    }
    check.judge(verdict, detail);

    check.worst_ns = Some(middle(time).as_ns());
    check.limit_ns = Some(limit.value.as_ns());
    check.bound = Some(Bound::Max);
    check.marginal = verdict == Verdict::Pass && time.min > typical;
    check.source = profile.source("execution");
    if has_ended {
        check.uncertainty_ns = Some(((time.max - time.min) / 2).as_ns());
        check.margin_ns = Some(limit.proven_margin(time).as_ns());
    }
    if verdict == Verdict::Inconclusive {
        check.hint = Some(hint.into());
    }
}

/// For an instruction that ends before the busy flag has to be valid, where the flag never rose.
fn leave_unmeasured(check: &mut Check, flag_delay: Time) {
    check.required = false;
    check.detail = Some(format!(
        "The busy flag was never seen high. This is not a defect, as the maker allows it to be \
         read only after {flag_delay}, and this instruction ends sooner."
    ));
    check.hint =
        Some("Only `margin.wait` can show the time of a short instruction on this module.".into());
}

/// The oscillator has the verdict of the clear that it is worked out from. The datasheet's time
/// is a maximum, so a module that beats it only seems to run fast, and that is no fault.
pub(super) fn judge_oscillator(
    check: &mut Check,
    verdict: Verdict,
    clear_time: Interval,
    profile: &Profile,
) {
    let execution = &profile.execution;
    let time = middle(clear_time);
    let rate = Hertz(execution.oscillator.0 * execution.clear.0 as f64 / time.0.max(1) as f64);
    let is_measured = clear_time.min > Time::ZERO && clear_time.max < Time::MAX;
    let is_fast = rate.0 > execution.oscillator_max.0 * FAST_OSCILLATOR;

    let mut reading = Reading {
        unit: "kHz".into(),
        min: Some(in_khz(execution.oscillator_min)),
        typ: Some(in_khz(execution.oscillator)),
        ..Reading::default()
    };
    if is_measured {
        reading.value = Some(in_khz(rate));
    }
    check.reading = Some(reading);

    let khz = in_khz(rate);
    let detail = if !is_measured {
        "The time of clear could not be measured.".into()
    } else if is_fast {
        format!(
            "Clear is as quick as at {khz:.0} kHz, above the usual {}.",
            execution.oscillator_max
        )
    } else {
        format!("Clear takes {time}, which means about {khz:.0} kHz.")
    };
    check.judge(verdict, detail);
    check.marginal = verdict == Verdict::Pass && is_fast;
}

fn middle(time: Interval) -> Time {
    if time.max == Time::MAX {
        time.min
    } else {
        (time.min + time.max) / 2
    }
}

fn in_khz(rate: Hertz) -> f64 {
    rate.0 / 1e3
}

#[cfg(test)]
mod tests {
    use Verdict::*;
    use lcdhil_spec::{ExecutionCheck, load_profile};
    use rstest::rstest;

    use super::super::CLEAR;
    use super::*;

    /// The checks of clear and of the oscillator. On the HD44780U a clear takes 1520 µs at
    /// 270 kHz, and 2160 µs at 190 kHz.
    fn judged(min_us: i64, max_us: Option<i64>) -> (Check, Check) {
        let time = Interval {
            min: Time::us(min_us),
            max: max_us.map_or(Time::MAX, Time::us),
        };
        let profile = load_profile("HD44780U-5V").unwrap();
        let mut clear = Check::new(ExecutionCheck::Clear);
        judge(&mut clear, CLEAR, time, &profile);
        let mut oscillator = Check::new(ExecutionCheck::Oscillator);
        judge_oscillator(&mut oscillator, clear.verdict, time, &profile);
        (clear, oscillator)
    }

    #[rstest]
    #[case(1520, Some(1530), Pass, false)]
    #[case(1521, Some(2160), Pass, true)]
    #[case(2159, Some(2161), Inconclusive, false)]
    #[case(2160, Some(2170), Fail, false)]
    #[case(2000, None, Inconclusive, false)]
    #[case(6000, None, Fail, false)]
    #[case::the_flag_never_rose(0, Some(506), Fail, false)]
    #[case::the_reads_are_too_sparse(0, Some(507), Inconclusive, false)]
    fn a_time_is_judged_against_the_slowest_good_module(
        #[case] min_us: i64,
        #[case] max_us: Option<i64>,
        #[case] verdict: Verdict,
        #[case] marginal: bool,
    ) {
        let (clear, oscillator) = judged(min_us, max_us);
        assert_eq!(clear.verdict, verdict);
        assert_eq!(clear.marginal, marginal);
        assert_eq!(clear.hint.is_some(), verdict == Inconclusive);
        assert_eq!(clear.margin_ns.is_some(), max_us.is_some());
        assert_eq!(clear.uncertainty_ns.is_some(), max_us.is_some());
        assert_eq!(oscillator.verdict, verdict);
        assert!(!oscillator.marginal);
        assert_eq!(
            oscillator.reading.unwrap().value.is_some(),
            min_us > 0 && max_us.is_some()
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
        let (clear, oscillator) = judged(us - 4, Some(us + 4));
        assert_eq!(clear.worst_ns, Some(us as f64 * 1e3));
        assert_eq!(clear.uncertainty_ns, Some(4e3));
        assert!((oscillator.reading.unwrap().value.unwrap() - khz).abs() < 0.1);
        assert_eq!(oscillator.verdict, Pass);
        assert_eq!(oscillator.marginal, marginal);
    }
}
