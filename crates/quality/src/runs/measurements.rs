//! What a run holds of the measurements that a lot needs from its first units.

use lcdhil_record::Record;
use lcdhil_record::inspection::{InspectedItem, LeftOut};
use lcdhil_spec::Verdict;

#[derive(Clone, Debug, Default)]
pub struct RunMeasurements {
    /// Each measurement has an answer.
    pub(crate) is_complete: bool,
    /// The operator measured a value that is outside its limits.
    pub(crate) has_failure: bool,
    /// How many units the run relies on, where it left its own measurements to them.
    pub(crate) first_units: Option<u32>,
    /// The items that the operator answered as not measured.
    pub(crate) not_measured: Vec<String>,
}

impl RunMeasurements {
    pub(super) fn of(record: &Record) -> Self {
        let Some(inspection) = &record.inspection else {
            return Self::default();
        };
        // An early record does not say which of its items are measurements.
        let marks_them = inspection.items.iter().any(|item| item.measurement);
        let mut items = inspection.items.iter();
        let has_open_item = items.any(|item| item.is_open() && (item.measurement || !marks_them));
        let relies_on_others = !inspection.left_out(LeftOut::FirstUnits).is_empty();
        let not_measured = inspection.left_out(LeftOut::NotMeasured);
        Self {
            is_complete: !has_open_item && !relies_on_others,
            has_failure: inspection.items.iter().any(is_failed_measurement),
            first_units: inspection.first_units.filter(|_| relies_on_others),
            not_measured: not_measured.into_iter().map(String::from).collect(),
        }
    }
}

/// The run measures its own items on every unit.
fn is_failed_measurement(item: &InspectedItem) -> bool {
    item.measurement && item.verdict == Verdict::Fail && !item.from_run
}
