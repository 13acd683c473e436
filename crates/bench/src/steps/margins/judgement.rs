//! Judges one sweep against its limit.

use lcdhil_base::Time;
use lcdhil_record::Check;
use lcdhil_spec::{InstructionClass, MarginCheck, Profile, Verdict};

use super::sweep::{Sweep, limit_of};

pub(super) fn judge(check: &mut Check, sweep: &Sweep, uncertainty: Time, profile: &Profile) {
    let limit = limit_of(sweep.check, profile);
    let promised = match sweep.check {
        MarginCheck::Wait => profile.execution.slowest(InstructionClass::Data),
        _ => limit,
    };
    let last_working = sweep.points.iter().take_while(|point| point.works).last();
    let first_failing = sweep.points.iter().find(|point| !point.works);

    let (verdict, detail) = match (last_working, first_failing) {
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
            format!(
                "Works down to {}, the shortest this bench can make.",
                working.mean
            ),
        ),
        (Some(working), None) => (
            Verdict::Pass,
            format!("Works down to {}, the shortest tried.", working.mean),
        ),
        (Some(working), Some(failing)) => {
            // The execution-time checks place the wait more finely than this sweep does.
            let is_shown =
                working.mean - uncertainty <= promised || sweep.check == MarginCheck::Wait;
            let verdict = if is_shown {
                Verdict::Pass
            } else {
                Verdict::Inconclusive
            };
            (
                verdict,
                format!(
                    "Works down to {}, and fails at {}.",
                    working.mean, failing.mean
                ),
            )
        }
        (None, Some(failing)) => (
            Verdict::Inconclusive,
            format!(
                "Fails at {}, which is too close to the limit.",
                failing.mean
            ),
        ),
    };
    check.judge(verdict, detail);

    let fails_above_limit = sweep
        .points
        .iter()
        .any(|point| !point.works && point.shortest > limit);
    check.marginal = verdict == Verdict::Pass && fails_above_limit;
    check.worst_ns = last_working.map(|point| point.mean.as_ns());
    check.uncertainty_ns = Some(uncertainty.as_ns());
    check.limit_ns = Some(limit.as_ns());
}

#[cfg(test)]
mod tests {
    use MarginCheck::{Pulse, Wait};
    use Verdict::*;
    use rstest::rstest;

    use super::super::sweep::Point;
    use super::*;

    /// Intervals in ns, known to 10 ns; a negative one did not work. The WH1602B promises a pulse
    /// of 140 ns, and a wait of 43 µs, which is 61.1 µs on the slowest good module.
    #[rstest]
    #[case(Pulse, &[], NotMeasured, false)]
    #[case(Pulse, &[200, 100], Pass, false)]
    #[case(Pulse, &[200, 150, -140], Pass, false)]
    #[case(Pulse, &[200, 150, -141], Pass, true)]
    #[case(Pulse, &[200, 151, -100], Inconclusive, false)]
    #[case(Pulse, &[-149], Inconclusive, false)]
    #[case(Pulse, &[200, -150], Fail, false)]
    #[case::working_again_further_down_is_no_help(Pulse, &[-200, 100], Fail, false)]
    #[case(Wait, &[70_000, -40_000], Pass, false)]
    #[case(Wait, &[70_000, -61_000], Pass, true)]
    #[case(Wait, &[70_000, -61_200], Fail, false)]
    fn only_failing_above_the_limit_is_a_defect(
        #[case] id: MarginCheck,
        #[case] intervals_ns: &[i64],
        #[case] verdict: Verdict,
        #[case] marginal: bool,
    ) {
        let mut sweep = Sweep {
            check: id,
            points: Vec::new(),
        };
        for &ns in intervals_ns {
            sweep.points.push(Point {
                mean: Time::ns(ns.abs()),
                shortest: Time::ns(ns.abs()),
                works: ns > 0,
            });
        }
        let mut check = Check::new(id);
        judge(
            &mut check,
            &sweep,
            Time::ns(10),
            &lcdhil_spec::load_profile("WH1602B").unwrap(),
        );
        assert_eq!(check.verdict, verdict);
        assert_eq!(check.marginal, marginal);
    }
}
