//! The switching rules of MIL-STD-105E: what the lots so far call for next.

use crate::sampling::InspectionSeverity;

/// One lot's first decision in one class of defect. Resubmitted lots do not count.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub(crate) severity: InspectionSeverity,
    pub(crate) accepted: bool,
    /// Under reduced inspection, the count lay between Ac and Re.
    pub(crate) in_between: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Next {
    /// Reduced inspection also needs a limit table and an approval, so it is never called for.
    AsChosen,
    Normal,
    Tightened,
    /// Five lots were rejected under tightened inspection.
    Discontinue,
}

/// `history` runs from the oldest lot to the newest.
pub(crate) fn next(history: &[Outcome]) -> Next {
    let (mut next, mut since) = (Next::AsChosen, 0);
    for (index, lot) in history.iter().enumerate() {
        let spell = &history[since..=index];
        let last_five = &spell[spell.len().saturating_sub(5)..];
        let rejected = |lots: &[Outcome]| lots.iter().filter(|lot| !lot.accepted).count();
        let switched = match next {
            Next::Tightened if rejected(spell) >= 5 => Next::Discontinue,
            Next::Tightened | Next::Discontinue
                if last_five.len() == 5
                    && last_five.iter().all(|lot| {
                        lot.accepted && lot.severity == InspectionSeverity::Tightened
                    }) =>
            {
                Next::AsChosen
            }
            Next::Tightened | Next::Discontinue => next,
            _ if rejected(last_five) >= 2 => Next::Tightened,
            _ if lot.severity == InspectionSeverity::Reduced
                && (!lot.accepted || lot.in_between) =>
            {
                Next::Normal
            }
            _ => Next::AsChosen,
        };
        if switched != next && switched.max(next) >= Next::Tightened {
            since = index + 1;
        }
        next = switched;
    }
    next
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    /// `a` and `r` are accepted and rejected under normal inspection, capitals under tightened,
    /// `-` is accepted under reduced, and `~` is a count between its Ac and Re.
    #[rstest]
    #[case("", Next::AsChosen)]
    #[case("raaar", Next::Tightened)]
    #[case("raaaar", Next::AsChosen)]
    #[case("rrAAAA", Next::Tightened)]
    #[case("rrAAAAA", Next::AsChosen)]
    #[case("rraaaaa", Next::Tightened)]
    #[case("rrAAAARAAAA", Next::Tightened)]
    #[case("rrAAAAAr", Next::AsChosen)]
    #[case("rrRRRR", Next::Tightened)]
    #[case("rrRARRARR", Next::Discontinue)]
    #[case("aa~", Next::Normal)]
    #[case("aa-", Next::AsChosen)]
    fn follows_the_standard(#[case] lots: &str, #[case] expected: Next) {
        let severity = |lot: char| {
            if "~-".contains(lot) {
                InspectionSeverity::Reduced
            } else if lot.is_uppercase() {
                InspectionSeverity::Tightened
            } else {
                InspectionSeverity::Normal
            }
        };
        let history: Vec<Outcome> = lots
            .chars()
            .map(|lot| Outcome {
                severity: severity(lot),
                accepted: !"rR".contains(lot),
                in_between: lot == '~',
            })
            .collect();
        assert_eq!(next(&history), expected);
    }
}
