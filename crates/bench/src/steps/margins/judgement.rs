//! Judges one sweep against its limit.
//!
//! A pass needs a trial that worked and was surely no longer than the limit. A failure needs one
//! that did not work and was surely within the datasheet. With neither, the limit is not covered.

use lcdhil_base::Time;
use lcdhil_spec::{MarginCheck, Verdict};

use super::evidence::Evidence;
use super::gap::what_would_cover;
use super::planner::Planner;
use super::point::Point;

/// A module that fails within this share of its limit has little to spare.
const MARGINAL_SHARE: f64 = 0.9;

/// The result of one check at one supply.
#[derive(Clone, Debug)]
pub(super) struct Judgement {
    /// `NotMeasured` where the limit is not covered.
    pub(super) verdict: Verdict,
    pub(super) detail: String,
    /// What would cover the limit.
    pub(super) hint: Option<String>,
    /// The shortest interval at which the module worked.
    pub(super) worked_at: Option<Evidence>,
    pub(super) is_marginal: bool,
}

impl Judgement {
    pub(super) fn new(verdict: Verdict, detail: String) -> Self {
        Self {
            verdict,
            detail,
            hint: None,
            worked_at: None,
            is_marginal: false,
        }
    }
}

/// `points` runs from the longest interval down. Returns how many work before the first fails.
pub(super) fn count_working(points: &[Point]) -> usize {
    points.iter().take_while(|point| point.works).count()
}

pub(super) fn judge(
    check: MarginCheck,
    points: &[Point],
    limit: Time,
    planner: &Planner,
) -> Judgement {
    let (working, failing) = points.split_at(count_working(points));
    let worked_at = working
        .iter()
        .filter_map(Point::swept)
        .filter(|evidence| evidence.value < Time::MAX)
        .min_by_key(Evidence::at_most);
    let first_failing = failing.first();
    let failed_at = first_failing.and_then(Point::swept);
    let found = describe(worked_at, failed_at);

    let mut judgement = if first_failing.is_some_and(|point| point.is_surely_legal(planner.profile))
    {
        Judgement::new(
            Verdict::Fail,
            format!("{found} The datasheet allows {limit}."),
        )
    } else if worked_at.is_some_and(|evidence| evidence.reaches(limit)) {
        let mut pass = Judgement::new(Verdict::Pass, found);
        pass.is_marginal =
            failed_at.is_some_and(|evidence| evidence.mean > limit.scaled(MARGINAL_SHARE));
        pass
    } else {
        let detail = format!("{found} This does not prove the limit of {limit}.");
        let mut gap = Judgement::new(Verdict::NotMeasured, detail);
        let mut nearest = worked_at.into_iter().chain(failed_at);
        let is_undecided =
            nearest.any(|evidence| !evidence.respects(limit) && !evidence.reaches(limit));
        gap.hint = Some(what_would_cover(check, limit, is_undecided, planner));
        gap
    };
    judgement.worked_at = worked_at;
    judgement
}

fn describe(worked_at: Option<Evidence>, failed_at: Option<Evidence>) -> String {
    match (worked_at, failed_at) {
        (Some(worked), Some(failed)) => format!(
            "Works at {}, and fails at {}.",
            with_uncertainty(worked),
            rounded(failed.mean)
        ),
        (Some(worked), None) => {
            format!("Works at {}, the shortest tried.", with_uncertainty(worked))
        }
        (None, Some(failed)) => format!("Fails at {}, the longest tried.", rounded(failed.mean)),
        (None, None) => "The capture does not show the lines moving close to E.".into(),
    }
}

fn with_uncertainty(evidence: Evidence) -> String {
    let method = if evidence.is_averaged {
        " (the mean of many cycles)"
    } else {
        ""
    };
    format!("{} ± {}{method}", evidence.value, evidence.uncertainty)
}

/// The mean of a few cycles is not known to better than a nanosecond.
pub(super) fn rounded(time: Time) -> Time {
    Time::from_ns(time.as_ns().round())
}

#[cfg(test)]
mod tests {
    use MarginCheck::{Pulse, Wait};
    use Verdict::*;
    use lcdhil_bus::{BusTiming, LineInterval};
    use lcdhil_spec::{Access, BusWidth, Parameter, Profile, load_profile};
    use rstest::rstest;

    use super::super::limits::limit_of;
    use super::super::trial::Trial;
    use super::*;

    const UNCERTAINTY: Time = Time::ns(10);

    fn evidence(ns: i64) -> Evidence {
        Evidence::of_cycles(&[LineInterval::exactly(Time::ns(ns))], UNCERTAINTY, false).unwrap()
    }

    /// A negative interval did not work.
    fn point(check: MarginCheck, ns: i64, profile: &Profile) -> Point {
        let trial = Trial {
            check,
            access: Access::Write,
            mode: BusWidth::Eight,
            timing: BusTiming::new(profile, UNCERTAINTY),
            aim: Time::ZERO,
            is_clocked: false,
        };
        Point {
            trial,
            works: ns > 0,
            evidence: [(check.parameter().unwrap(), evidence(ns.abs()))].into(),
        }
    }

    fn judged(check: MarginCheck, points: &[Point], profile: &Profile) -> Judgement {
        let planner = Planner {
            profile,
            bus: BusWidth::Eight,
            can_clock_pulses: true,
            has_latch: true,
            uncertainty: UNCERTAINTY,
            safe: BusTiming::new(profile, UNCERTAINTY),
        };
        judge(check, points, limit_of(check, profile).unwrap(), &planner)
    }

    /// The WH1602B allows a pulse of 140 ns, and a wait of 43 µs at 270 kHz, which is 61.1 µs on
    /// the slowest good module.
    #[rstest]
    #[case(Pulse, &[], NotMeasured, false)]
    #[case(Pulse, &[200, 130], Pass, false)]
    #[case(Pulse, &[200, 131], NotMeasured, false)]
    #[case::the_bench_stops_short(Pulse, &[300, 200], NotMeasured, false)]
    #[case(Pulse, &[200, 130, -126], Pass, false)]
    #[case(Pulse, &[200, 130, -127], Pass, true)]
    #[case::not_bracketed(Pulse, &[200, 150, -140], NotMeasured, false)]
    #[case(Pulse, &[200, -149], NotMeasured, false)]
    #[case(Pulse, &[200, -150], Fail, false)]
    #[case::working_again_further_down_is_no_help(Pulse, &[-200, 100], Fail, false)]
    #[case::nor_does_it_prove_anything(Pulse, &[200, -140, 100], NotMeasured, false)]
    #[case(Wait, &[70_000, -40_000], NotMeasured, false)]
    #[case(Wait, &[61_000, -40_000], Pass, false)]
    #[case(Wait, &[70_000, -61_200], Fail, false)]
    fn a_verdict_needs_a_trial_surely_on_its_side_of_the_limit(
        #[case] check: MarginCheck,
        #[case] intervals_ns: &[i64],
        #[case] verdict: Verdict,
        #[case] is_marginal: bool,
    ) {
        let profile = load_profile("WH1602B").unwrap();
        let points: Vec<Point> = intervals_ns
            .iter()
            .map(|&ns| point(check, ns, &profile))
            .collect();
        let judgement = judged(check, &points, &profile);
        assert_eq!(judgement.verdict, verdict);
        assert_eq!(judgement.is_marginal, is_marginal);
        assert_eq!(judgement.hint.is_some(), verdict == NotMeasured);
    }

    /// The data set-up has to be 40 ns.
    #[rstest]
    #[case(50, Fail)]
    #[case(49, NotMeasured)]
    fn a_failure_counts_only_if_the_other_intervals_were_legal_too(
        #[case] data_setup_ns: i64,
        #[case] verdict: Verdict,
    ) {
        let profile = load_profile("WH1602B").unwrap();
        let mut failing = point(Pulse, -200, &profile);
        failing
            .evidence
            .insert(Parameter::WriteDataSetup, evidence(data_setup_ns));
        assert_eq!(judged(Pulse, &[failing], &profile).verdict, verdict);
    }
}
