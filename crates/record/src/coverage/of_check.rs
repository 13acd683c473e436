//! What one check proves.

use lcdhil_base::Time;
use lcdhil_spec::{
    CheckGroup, CheckId, FunctionCheck, Parameter, RequirementId, SoakCheck, Verdict,
};

use super::{Ending, Outcome};
use crate::soak::Soak;
use crate::{Check, FULL_PLAN, Kind, Record};

const FIX_THE_CAUSE: &str = "Fix the cause, and test again.";
const RUN_AGAIN: &str = "Run the test again.";

pub(super) fn ending(record: &Record, id: CheckId) -> Ending {
    let check = record.check(id);
    if let Some(reason) = waiver(record, id) {
        return waived(reason);
    }
    if RequirementId::from(id).is_never_tried() {
        return Ending::not_covered(
            "The bench keeps this limit, but never drives the module at it.",
            "Use a pattern generator, or ask the maker for a test report.",
        );
    }
    let Some(check) = check else {
        if id.group() == CheckGroup::Camera {
            return Ending::not_covered(
                "No camera looked at the display.",
                "Add a `camera` to the bench, and use a plan with the step `camera`.",
            );
        }
        return absent(record);
    };
    match check.verdict {
        Verdict::Pass => passed(record, check),
        Verdict::Fail => Ending::of(Outcome::Failed),
        Verdict::NotMeasured => open(Outcome::NotCovered, check, "It was not measured."),
        Verdict::Inconclusive => open(Outcome::Undecided, check, "It has no clear result."),
        Verdict::Error => open(Outcome::Undecided, check, "The bench was at fault."),
    }
}

fn waiver(record: &Record, id: CheckId) -> Option<&String> {
    match record.check(id) {
        // A waiver never covers a bench fault.
        Some(check) if check.verdict == Verdict::Error => None,
        Some(check) => check.waived.as_ref(),
        None => record.unused_waivers.get(&id),
    }
}

pub(super) fn waived(reason: &str) -> Ending {
    Ending::gap(
        Outcome::Waived,
        format!("Waived: {reason}"),
        "Remove the waiver from hil.toml.",
    )
}

/// The ending of all that passed so far, if the test did not reach its end.
pub(super) fn unfinished(record: &Record, outcome: Outcome) -> Option<Ending> {
    if record.error.is_some() {
        let hint = "Fix the bench, and test again.";
        return Some(Ending::gap(outcome, "A bench fault ended the test.", hint));
    }
    if record.completed {
        return None;
    }
    let hint = match record.kind {
        Kind::Soak => "Let the soak finish, or resume it.",
        Kind::Run | Kind::Check | Kind::Photo => RUN_AGAIN,
    };
    Some(Ending::gap(outcome, "The test has not finished.", hint))
}

/// A plan declares its checks before its first step, so one that is absent was left out.
fn absent(record: &Record) -> Ending {
    if record.steps.is_empty()
        && let Some(ending) = unfinished(record, Outcome::NotCovered)
    {
        return ending;
    }
    let plan = record.metadata.plan.as_deref();
    if !record.lists_requirements() && plan == Some(FULL_PLAN) {
        let reason = "The version of lcdhil that made this record did not have this check.";
        return Ending::not_covered(reason, RUN_AGAIN);
    }
    let reason = match plan {
        Some(plan) => format!("The plan `{plan}` leaves this out."),
        None => "The plan leaves this out.".into(),
    };
    Ending::not_covered(reason, format!("Use --plan {FULL_PLAN}."))
}

fn passed(record: &Record, check: &Check) -> Ending {
    // A check is judged over the whole test, so a part of the test proves nothing.
    if let Some(ending) = unfinished(record, Outcome::Undecided) {
        return ending;
    }
    // A line that does not move shows no delay.
    let lines = record.check(FunctionCheck::Lines);
    if check
        .id
        .parameter()
        .is_some_and(Parameter::tests_the_module)
        && lines.is_some_and(|lines| lines.verdict == Verdict::Fail)
    {
        return spoilt_by_the_lines();
    }
    if check.id == SoakCheck::Duration.into()
        && let Some(ending) = record.soak.as_ref().and_then(shortened)
    {
        return ending;
    }
    if !record.lists_requirements()
        && let Some(ending) = early_margin_gap(record, check)
    {
        return ending;
    }
    Ending::of(Outcome::Proved)
}

pub(super) fn shortened(soak: &Soak) -> Option<Ending> {
    if soak.required_s >= soak.datasheet_s {
        return None;
    }
    let reason = format!(
        "The test was shortened from {} to {}.",
        Time::from_seconds(soak.datasheet_s as f64),
        Time::from_seconds(soak.required_s as f64)
    );
    Some(Ending::not_covered(
        reason,
        "Repeat the soak without --duration.",
    ))
}

pub(super) fn spoilt_by_the_lines() -> Ending {
    let reason = "The module failed the test of its lines, so this has no clear result.";
    Ending::gap(Outcome::Undecided, reason, FIX_THE_CAUSE)
}

/// Early records pass a margin check at the shortest interval that the bench could make.
fn early_margin_gap(record: &Record, check: &Check) -> Option<Ending> {
    if check.id.group() != CheckGroup::Margin {
        return None;
    }
    let worst = check.worst_ns?;
    let limit = check.limit_ns?;
    if worst + record.capture.resolution_ns <= limit {
        return None;
    }
    let reason = format!(
        "The module worked at {}. This does not prove the limit of {}.",
        Time::from_ns(worst),
        Time::from_ns(limit)
    );
    Some(Ending::not_covered(reason, RUN_AGAIN))
}

fn open(outcome: Outcome, check: &Check, usual_reason: &str) -> Ending {
    let hint = match &check.hint {
        Some(hint) => Some(hint.clone()),
        None => usual_hint(check).map(String::from),
    };
    Ending {
        outcome,
        reason: check.detail.as_deref().unwrap_or(usual_reason).into(),
        hint,
    }
}

/// For a check that has no hint of its own.
fn usual_hint(check: &Check) -> Option<&'static str> {
    if check.verdict != Verdict::NotMeasured || check.required {
        return Some(FIX_THE_CAUSE);
    }
    if let Some(reading) = &check.reading
        && reading.min.is_none()
        && reading.max.is_none()
    {
        if reading.value.is_some() {
            return Some("Add a range under [limits] in hil.toml.");
        }
        return Some("Add a range under [limits] in hil.toml, and a meter or a readings file.");
    }
    match check.id.parameter() {
        Some(Parameter::PowerOn | Parameter::QuietAtPowerOn) => {
            return Some("Use a power switch on the bridge, and a plan with the step `power-on`.");
        }
        Some(Parameter::NibbleSync) => {
            return Some("Use a plan with the step `bus-widths`, or use --bus 4.");
        }
        _ => {}
    }
    match check.id.group() {
        CheckGroup::Edge => Some("Measure it with an oscilloscope, and use --readings FILE."),
        CheckGroup::Electrical => Some("Add a meter or `ask` to hil.toml, or use --readings FILE."),
        CheckGroup::Write | CheckGroup::Read => Some("Wire RW to the bridge."),
        _ => None,
    }
}
