//! Marks the findings that only follow from an earlier one.

use lcdhil_base::Time;
use lcdhil_record::Check;
use lcdhil_spec::{BusWidth, Parameter};

use crate::doubt::DECODING;
use crate::engine::Engine;

pub(crate) fn mark_effects(checks: &mut [Check], engine: &Engine) {
    let Some((cause, start)) = cause_of_wrong_pairs(engine) else {
        return;
    };
    let end = engine.decoder.episodes().ended_at().unwrap_or(Time::MAX);
    for check in checks {
        let Some(parameter) = check.id.parameter() else {
            continue;
        };
        if parameter == cause || !DECODING.contains(&parameter) || check.caused_by.is_some() {
            continue;
        }
        let Some(found) = engine.collector.found_between(parameter) else {
            continue;
        };
        // A check that also fails while the nibbles are in step has a cause of its own.
        if found.from >= start && found.to <= end {
            check.caused_by = Some(cause.into());
        }
    }
}

/// The check that shows why the controller pairs the nibbles wrongly, and when that starts.
fn cause_of_wrong_pairs(engine: &Engine) -> Option<(Parameter, Time)> {
    let collector = &engine.collector;
    if collector.failures(Parameter::NibbleSync) == 0 {
        return None;
    }
    let start = collector.found_between(Parameter::NibbleSync)?.from;
    // On four lines, a controller that gets no function set stays in 8-bit mode.
    if collector.failures(Parameter::Init) > 0 && engine.decoder.wired() == BusWidth::Four {
        return Some((Parameter::Init, Time(i64::MIN)));
    }
    Some((Parameter::NibbleSync, start))
}
