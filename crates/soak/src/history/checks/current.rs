//! Judges the supply current under stress, and its rise over the test.

use lcdhil_bench::MIN_SUPPLY_CURRENT_MA;
use lcdhil_record::{Check, Reading, ReadingInterval, Record};
use lcdhil_spec::{Quantity, SoakCheck, Verdict};

use crate::min_max::MinMax;

/// `declared` has the limits, the accuracy and the tare that the soak began with.
pub(super) fn under_stress(current_ma: MinMax, declared: &Reading) -> Check {
    let lowest = extreme(current_ma.min, declared);
    let highest = extreme(current_ma.max, declared);
    let worst = if verdict_of(&lowest) > verdict_of(&highest) {
        lowest
    } else {
        highest
    };

    let mut check = Check::new(SoakCheck::Current);
    let verdict = verdict_of(&worst);
    if verdict != Verdict::NotMeasured {
        let detail = format!(
            "The current was between {:.3} and {:.3} mA.",
            current_ma.min, current_ma.max
        );
        check.judge(verdict, detail);
    }
    if worst.implausible {
        check.hint = Some("That is too low for a working module. Check the meter's leads.".into());
    } else if verdict == Verdict::Inconclusive {
        check.hint = Some(worst.accuracy_hint());
    }
    check.reading = Some(worst);
    check
}

fn extreme(current_ma: f64, declared: &Reading) -> Reading {
    let mut reading = declared.clone().with_value(current_ma);
    reading.implausible = reading
        .interval()
        .is_some_and(|interval| interval.max < MIN_SUPPLY_CURRENT_MA);
    reading
}

fn verdict_of(reading: &Reading) -> Verdict {
    if reading.implausible {
        return Verdict::Inconclusive;
    }
    reading.verdict()
}

/// The supply current of one qualification.
struct SupplyCurrent {
    value_ma: f64,
    interval: ReadingInterval,
    text: String,
    implausible: bool,
}

impl SupplyCurrent {
    fn of(qualification: Option<&Record>) -> Option<Self> {
        let check = qualification?.check(Quantity::SupplyCurrent.check_id())?;
        let reading = check.reading.as_ref()?;
        let interval = reading.interval()?;
        if interval.max <= 0.0 {
            return None;
        }
        Some(Self {
            value_ma: reading.value?,
            interval,
            text: reading.value_text()?,
            implausible: reading.implausible,
        })
    }
}

/// The current after the stress must be below `max_ratio` times the one before it.
pub(super) fn judge_ratio(
    check: &mut Check,
    baseline: Option<&Record>,
    final_qualification: Option<&Record>,
    max_ratio: f64,
) {
    let mut reading = Reading {
        unit: "×".into(),
        max: Some(max_ratio),
        ..Reading::default()
    };
    if let Some(before) = SupplyCurrent::of(baseline)
        && let Some(after) = SupplyCurrent::of(final_qualification)
    {
        // With a first current that may be zero, the ratio has no upper end.
        if before.interval.min > 0.0 {
            let ratio = after.value_ma / before.value_ma;
            let uncertainty = after.interval.max / before.interval.min - ratio;
            reading.value = Some(ratio);
            if uncertainty > 0.0 {
                reading.uncertainty = Some(uncertainty);
            }
        }
        compare(check, &before, &after, max_ratio);
    } else {
        check.detail = Some(
            "This check needs the supply current before and after the stress, from a meter or \
             the operator."
                .into(),
        );
    }
    check.reading = Some(reading);
}

fn compare(check: &mut Check, before: &SupplyCurrent, after: &SupplyCurrent, max_ratio: f64) {
    let is_surely_under = after.interval.max < before.interval.min * max_ratio;
    let is_surely_over = after.interval.min >= before.interval.max * max_ratio;
    // A very high current after the stress is what this check looks for, so it is believed.
    let verdict = if before.implausible || (after.implausible && !is_surely_over) {
        check.hint = Some("One of the two is not plausible. Check the meter's leads.".into());
        Verdict::Inconclusive
    } else if is_surely_under {
        Verdict::Pass
    } else if is_surely_over {
        Verdict::Fail
    } else {
        check.hint = Some(ratio_hint(before, after, max_ratio));
        Verdict::Inconclusive
    };
    let detail = format!(
        "The current was {} before the stress and {} after it. It must stay below {max_ratio} \
         times the first value.",
        before.text, after.text
    );
    check.judge(verdict, detail);
}

/// An uncertainty `u` in both currents moves their distance from the limit by `u` times
/// (1 + `max_ratio`).
fn ratio_hint(before: &SupplyCurrent, after: &SupplyCurrent, max_ratio: f64) -> String {
    let distance_ma = after.value_ma - before.value_ma * max_ratio;
    let per_reading = Reading {
        value: Some(distance_ma / (1.0 + max_ratio)),
        unit: Quantity::SupplyCurrent.unit().into(),
        max: Some(0.0),
        ..Reading::default()
    };
    per_reading.accuracy_hint()
}

#[cfg(test)]
mod tests {
    use Verdict::{Fail, Inconclusive, Pass};
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(1.1, 1.44, Pass)]
    #[case(1.1, 1.45, Inconclusive)]
    #[case(1.1, 1.54, Fail)]
    #[case(1.0, 1.3, Inconclusive)]
    #[case(0.97, 1.45, Fail)]
    #[case::a_lead_came_off(-0.04, 1.3, Inconclusive)]
    fn both_extremes_are_intervals(#[case] min: f64, #[case] max: f64, #[case] verdict: Verdict) {
        let declared = Reading {
            min: Some(1.02),
            max: Some(1.49),
            accuracy: Some("0.05 mA".parse().unwrap()),
            ..Reading::default()
        };
        let check = under_stress(MinMax { min, max }, &declared);
        assert_eq!(check.verdict, verdict);
        assert_eq!(check.hint.is_some(), verdict == Inconclusive);
        assert_eq!(check.reading.unwrap().uncertainty, Some(0.05));
    }

    fn current(value_ma: f64, implausible: bool) -> SupplyCurrent {
        SupplyCurrent {
            value_ma,
            interval: ReadingInterval {
                min: value_ma - 0.25,
                max: value_ma + 0.25,
            },
            text: String::new(),
            implausible,
        }
    }

    /// Twice 2 ± 0.25 mA is 3.5 to 4.5 mA.
    #[rstest]
    #[case(current(2.0, false), current(3.2, false), Pass)]
    #[case(current(2.0, false), current(3.25, false), Inconclusive)]
    #[case(current(2.0, false), current(4.7, false), Inconclusive)]
    #[case(current(2.0, false), current(4.75, false), Fail)]
    #[case(current(2.0, false), current(40.0, true), Fail)]
    #[case(current(2.0, false), current(0.1, true), Inconclusive)]
    #[case(current(0.1, true), current(2.0, false), Inconclusive)]
    #[case(current(40.0, true), current(2.0, false), Inconclusive)]
    fn the_ratio_includes_both_uncertainties(
        #[case] before: SupplyCurrent,
        #[case] after: SupplyCurrent,
        #[case] verdict: Verdict,
    ) {
        let mut check = Check::new(SoakCheck::CurrentRatio);
        compare(&mut check, &before, &after, 2.0);
        assert_eq!(check.verdict, verdict);
    }
}
