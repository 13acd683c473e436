//! The requirements that are not checks: DB0 to DB3, the inspection and the reliability tests.

use lcdhil_base::count_of;
use lcdhil_spec::{BusWidth, CheckGroup, FunctionCheck, Line, SoakCheck, Verdict};

use super::{Ending, Outcome, of_check};
use crate::{Check, DiagnosisCode, Record};

/// On an 8-bit bus, the walking ones and zeros test these lines with the others.
pub(super) fn low_data_lines(record: &Record) -> Ending {
    if record.capture.bus_width == BusWidth::Four as u8 {
        return Ending::not_covered(
            "Only four data lines are in use, so DB0 to DB3 are not tested.",
            "Wire and probe DB0 to DB3, and use --bus 8.",
        );
    }
    let lines = of_check::ending(record, FunctionCheck::Lines.into());
    if lines.outcome == Outcome::Failed && !record.diagnosis_codes.iter().any(names_a_low_line) {
        return of_check::spoilt_by_the_lines();
    }
    lines
}

fn names_a_low_line(code: &DiagnosisCode) -> bool {
    match code {
        // Of two shorted lines, the lower comes first.
        DiagnosisCode::StuckLow(line)
        | DiagnosisCode::StuckHigh(line)
        | DiagnosisCode::Open(line)
        | DiagnosisCode::Short(line, _) => {
            matches!(line, Line::Db0 | Line::Db1 | Line::Db2 | Line::Db3)
        }
        _ => false,
    }
}

pub(super) fn inspection(record: &Record) -> Ending {
    const HINT: &str = "Use `lcdhil inspect` with the run's folder.";

    let Some(inspection) = &record.inspection else {
        return Ending::not_covered("The module has not been inspected.", HINT);
    };
    let items = &inspection.items;
    if items.iter().any(|item| item.verdict == Verdict::Fail) {
        return Ending::of(Outcome::Failed);
    }
    let open = items.iter().filter(|item| item.is_open()).count();
    if open > 0 {
        let reason = format!("The inspection has {} open.", count_of(open, "item"));
        return Ending::gap(Outcome::Undecided, reason, HINT);
    }
    if !items.iter().any(|item| item.verdict == Verdict::Pass) {
        return Ending::not_covered("No item of the checklist was judged.", HINT);
    }
    Ending::of(Outcome::Proved)
}

pub(super) fn measurements(record: &Record) -> Ending {
    let inspection = record.inspection.as_ref();
    match inspection.and_then(|inspection| inspection.left_out_reason()) {
        Some(reason) => Ending::not_covered(reason, "Use `lcdhil inspect --item ID` to add one."),
        None => Ending::of(Outcome::Proved),
    }
}

/// A soak proves its own test, if the module passed before, under and after the whole stress.
pub(super) fn reliability(record: &Record, name: &str) -> Ending {
    let soak = match &record.soak {
        Some(soak) if soak.test == name => soak,
        _ => {
            return Ending::not_covered(
                "It needs a soak of its own.",
                "Use `lcdhil soak --test NAME`.",
            );
        }
    };
    let baseline = record.check(SoakCheck::Baseline);
    if baseline.is_some_and(|check| check.effective_verdict() == Verdict::Fail) {
        return Ending::not_covered(
            "The module failed before the stress.",
            "Repeat the soak with a good module.",
        );
    }
    let verdicts: Vec<Verdict> = record.checks.iter().map(Check::effective_verdict).collect();
    if verdicts.contains(&Verdict::Fail) {
        return Ending::of(Outcome::Failed);
    }
    if let Some(ending) = of_check::unfinished(record, Outcome::Undecided) {
        return ending;
    }
    if let Some(ending) = of_check::shortened(soak) {
        return ending;
    }
    if !soak.datasheet_condition_met || verdicts.iter().any(|&verdict| verdict > Verdict::Pass) {
        return Ending::gap(
            Outcome::Undecided,
            "The stress was not complete, or a check has no clear result.",
            "Fix the cause, and repeat the soak.",
        );
    }
    match record.checks.iter().find_map(needed_waiver) {
        Some(reason) => of_check::waived(reason),
        None => Ending::of(Outcome::Proved),
    }
}

/// The waiver of a check, if the soak would not have passed without it.
fn needed_waiver(check: &Check) -> Option<&String> {
    let is_missing = check.id.group() == CheckGroup::Soak
        && check.required
        && check.verdict == Verdict::NotMeasured;
    if check.verdict > Verdict::Pass || is_missing {
        return check.waived.as_ref();
    }
    None
}
