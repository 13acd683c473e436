//! The switching rules of MIL-STD-105E: which inspection the next lot needs.

use crate::sampling::InspectionSeverity;

/// The rules look at this many lots in a row.
const RECENT_LOTS: usize = 5;
/// Among the recent lots.
const REJECTIONS_TO_TIGHTEN: usize = 2;
/// Since tightened inspection began.
const REJECTIONS_TO_DISCONTINUE: usize = 5;

/// One lot's decision in one class of defect. A lot counts once, however often it is judged.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LotOutcome {
    pub(crate) severity: InspectionSeverity,
    pub(crate) accepted: bool,
    /// Under reduced inspection, the count lay between Ac and Re.
    pub(crate) above_accept_number: bool,
    /// A person resumed acceptance with this lot, after it was discontinued.
    pub(crate) resumes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NextInspection {
    /// Reduced inspection also needs a limit table and an approval, so it is never asked for.
    AsChosen,
    Normal,
    Tightened,
    /// Five lots were rejected under tightened inspection.
    Discontinue,
}

/// `history` runs from the oldest lot to the newest.
pub(crate) fn next(history: &[LotOutcome]) -> NextInspection {
    let mut state = NextInspection::AsChosen;
    let mut period_start = 0;
    for (index, lot) in history.iter().enumerate() {
        if state == NextInspection::Discontinue && lot.resumes {
            state = NextInspection::Tightened;
            period_start = index;
        }
        let period = &history[period_start..=index];
        let new_state = if state >= NextInspection::Tightened {
            after_tightened(state, period)
        } else {
            after_normal_or_reduced(period)
        };
        // The counts start again when tightened inspection begins, ends or is discontinued.
        if new_state != state && new_state.max(state) >= NextInspection::Tightened {
            period_start = index + 1;
        }
        state = new_state;
    }
    state
}

fn after_tightened(state: NextInspection, period: &[LotOutcome]) -> NextInspection {
    if state == NextInspection::Tightened && rejections(period) >= REJECTIONS_TO_DISCONTINUE {
        return NextInspection::Discontinue;
    }
    let accepted = recent(period)
        .iter()
        .filter(|lot| lot.accepted && lot.severity == InspectionSeverity::Tightened);
    if accepted.count() == RECENT_LOTS {
        return NextInspection::AsChosen;
    }
    state
}

fn after_normal_or_reduced(period: &[LotOutcome]) -> NextInspection {
    if rejections(recent(period)) >= REJECTIONS_TO_TIGHTEN {
        return NextInspection::Tightened;
    }
    if let Some(lot) = period.last()
        && lot.severity == InspectionSeverity::Reduced
        && (!lot.accepted || lot.above_accept_number)
    {
        return NextInspection::Normal;
    }
    NextInspection::AsChosen
}

fn recent(lots: &[LotOutcome]) -> &[LotOutcome] {
    &lots[lots.len().saturating_sub(RECENT_LOTS)..]
}

fn rejections(lots: &[LotOutcome]) -> usize {
    lots.iter().filter(|lot| !lot.accepted).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    /// `a` and `r` are accepted and rejected under normal inspection, capitals under tightened,
    /// `-` is accepted under reduced, and `~` is a count between its Ac and Re. `+` is
    /// accepted under tightened, and resumes acceptance.
    #[rstest]
    #[case("", NextInspection::AsChosen)]
    #[case("raaar", NextInspection::Tightened)]
    #[case("raaaar", NextInspection::AsChosen)]
    #[case("rrAAAA", NextInspection::Tightened)]
    #[case("rrAAAAA", NextInspection::AsChosen)]
    #[case("rraaaaa", NextInspection::Tightened)]
    #[case("rrAAAARAAAA", NextInspection::Tightened)]
    #[case("rrAAAAAr", NextInspection::AsChosen)]
    #[case("rrRRRR", NextInspection::Tightened)]
    #[case("rrRARRARR", NextInspection::Discontinue)]
    #[case("rrRRRRR+", NextInspection::Tightened)]
    #[case("rrRRRRR+AAAA", NextInspection::AsChosen)]
    #[case("rrRRRRR+RRRRR", NextInspection::Discontinue)]
    #[case("aa~", NextInspection::Normal)]
    #[case("aa-", NextInspection::AsChosen)]
    fn follows_the_standard(#[case] lots: &str, #[case] expected: NextInspection) {
        let history: Vec<LotOutcome> = lots.chars().map(outcome).collect();
        assert_eq!(next(&history), expected);
    }

    fn outcome(lot: char) -> LotOutcome {
        let severity = match lot {
            '~' | '-' => InspectionSeverity::Reduced,
            'A' | 'R' | '+' => InspectionSeverity::Tightened,
            _ => InspectionSeverity::Normal,
        };
        LotOutcome {
            severity,
            accepted: !"rR".contains(lot),
            above_accept_number: lot == '~',
            resumes: lot == '+',
        }
    }
}
