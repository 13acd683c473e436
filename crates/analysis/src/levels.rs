//! The rules for levels: E's edges, lines that are undefined, and RS and RW during a pulse.

use lcdhil_base::Time;
use lcdhil_spec::{BusWidth, Line, Parameter, Verdict};

use crate::collector::CheckCollector;
use crate::setup::Setup;
use crate::span::Span;
use crate::strobe::Strobe;

/// An analogue E has a rise time and a fall time. A logic E must change in one step.
#[inline(always)]
pub(crate) fn check_enable_edges(
    setup: &Setup,
    number: u64,
    strobe: &Strobe,
    collector: &mut CheckCollector,
) {
    let rise = Span::new(strobe.rise_start, strobe.rise);
    let fall = Span::new(strobe.fall, strobe.fall_end);
    if setup.has_analog_enable() {
        collector.measure(Parameter::RiseTime, number, rise);
        collector.measure(Parameter::FallTime, number, fall);
        return;
    }
    for edge in [rise, fall] {
        if edge.to > edge.from {
            report_undefined_enable(setup, edge, collector);
        }
    }
}

#[cold]
pub(crate) fn report_undefined_enable(setup: &Setup, span: Span, collector: &mut CheckCollector) {
    // Between the thresholds the module may or may not see an edge. An `x` is always a fault.
    let verdict = if setup.has_analog_enable() {
        Verdict::Inconclusive
    } else {
        Verdict::Fail
    };
    collector.report(Parameter::DefinedLevels, verdict, span, &|| {
        format!("E is neither high nor low for {}.", span.length())
    });
}

#[inline(always)]
pub(crate) fn check_latched_levels(
    strobe: &Strobe,
    width: BusWidth,
    collector: &mut CheckCollector,
) {
    let undefined = strobe.undefined & (Line::CONTROL_MASK | u32::from(width.mask()));
    if undefined == 0 {
        collector.pass(Parameter::DefinedLevels);
        return;
    }
    let lines_go_to_module = !strobe.operation.is_read() || undefined & Line::CONTROL_MASK != 0;
    if lines_go_to_module {
        collector.report(
            Parameter::DefinedLevels,
            Verdict::Fail,
            strobe.span(),
            &|| {
                let lines = Line::list(undefined);
                format!("These lines were neither high nor low when the module read them: {lines}.")
            },
        );
    } else {
        // An unanswered read may only mean that a simulation has no model of the module.
        collector.report(
            Parameter::DefinedLevels,
            Verdict::Inconclusive,
            strobe.span(),
            &|| {
                let lines = Line::list(undefined);
                format!("These lines were neither high nor low at the end of a read: {lines}.")
            },
        );
    }
}

#[inline(always)]
pub(crate) fn check_control_stable(strobe: &Strobe, collector: &mut CheckCollector) {
    let Some(moved) = strobe.control_moved else {
        collector.pass(Parameter::ControlStable);
        return;
    };
    let time = if depth_in_pulse(strobe, moved.to) > depth_in_pulse(strobe, moved.from) {
        moved.to
    } else {
        moved.from
    };
    // A change within the uncertainty of an edge of E may have been outside the pulse.
    let depth = collector.true_range(depth_in_pulse(strobe, time));
    let verdict = if depth.min >= Time::ZERO {
        Verdict::Fail
    } else {
        Verdict::Inconclusive
    };
    collector.report(Parameter::ControlStable, verdict, Span::at(time), &|| {
        format!(
            "RS or RW changes {} after E rises and {} before E falls.",
            time - strobe.rise_start,
            strobe.fall_end - time
        )
    });
}

/// How far `time` is from the nearer end of the pulse.
fn depth_in_pulse(strobe: &Strobe, time: Time) -> Time {
    (time - strobe.rise_start).min(strobe.fall_end - time)
}
