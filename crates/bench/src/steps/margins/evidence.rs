//! What the captured cycles of a burst show of one interval.

use lcdhil_base::Time;
use lcdhil_bus::{CapturedCycle, LineInterval};
use lcdhil_spec::{BusWidth, Parameter};

#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    /// The shortest as captured, or the mean of many cycles.
    pub(super) value: Time,
    pub(super) uncertainty: Time,
    /// No cycle had a shorter interval, on any line.
    pub(super) at_least: Time,
    /// For plots and sentences.
    pub(super) mean: Time,
    pub(super) is_averaged: bool,
}

impl Evidence {
    /// With `is_clocked`, every cycle has the same true interval.
    pub(super) fn of_cycles(
        intervals: &[LineInterval],
        uncertainty: Time,
        is_clocked: bool,
    ) -> Option<Self> {
        let shortest: Vec<Time> = intervals.iter().map(|interval| interval.shortest).collect();
        let lower_bound = if is_clocked {
            shortest.iter().max()
        } else {
            shortest.iter().min()
        };
        Some(Self {
            value: intervals.iter().map(|interval| interval.longest).min()?,
            uncertainty,
            at_least: *lower_bound? - uncertainty,
            mean: Time::mean(&shortest)?,
            is_averaged: false,
        })
    }

    /// In some cycle, the interval was no longer than this on every line.
    pub(super) fn at_most(&self) -> Time {
        self.value + self.uncertainty
    }

    /// Whether a module that works here has been shown to work at `limit`.
    pub(super) fn reaches(&self, limit: Time) -> bool {
        self.at_most() <= limit
    }

    /// Whether the datasheet surely allows this interval.
    pub(super) fn respects(&self, limit: Time) -> bool {
        self.at_least >= limit
    }
}

/// Each occurrence of `parameter` in the cycles of whole bytes, sent in `mode`.
pub(super) fn intervals(
    parameter: Parameter,
    cycles: &[CapturedCycle],
    mode: BusWidth,
) -> Vec<LineInterval> {
    let mut intervals = Vec::new();
    for (index, cycle) in cycles.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| &cycles[index]);
        let starts_byte = index.is_multiple_of(mode.pulses_in_byte());
        let interval = match (parameter, previous) {
            (Parameter::WritePulse | Parameter::ReadPulse, _) => {
                LineInterval::exactly(cycle.fall - cycle.rise)
            }
            (Parameter::WriteAddressSetup | Parameter::ReadAddressSetup, _) => cycle.address_setup,
            (Parameter::WriteAddressHold | Parameter::ReadAddressHold, _) => cycle.address_hold,
            (Parameter::WriteDataSetup, _) => cycle.data_setup,
            (Parameter::WriteDataHold, _) => cycle.data_hold,
            (Parameter::WriteCycle | Parameter::ReadCycle, Some(previous)) if !starts_byte => {
                LineInterval::exactly(cycle.rise - previous.rise)
            }
            (Parameter::LowPulse, Some(previous)) => {
                LineInterval::exactly(cycle.rise - previous.fall)
            }
            (Parameter::Busy, Some(previous)) if starts_byte => {
                LineInterval::exactly(cycle.fall - previous.fall)
            }
            _ => continue,
        };
        intervals.push(interval);
    }
    intervals
}
