//! A lot's units as a CSV table.

use lcdhil_base::significant;
use lcdhil_base::table::to_csv;

use super::{Lot, Unit};

const HEADER: [&str; 15] = [
    "serial",
    "lot",
    "module",
    "simulated",
    "verdict",
    "tested",
    "major defects",
    "minor defects",
    "tDDR ns",
    "clear ns",
    "oscillator kHz",
    "runs",
    "plans",
    "waived",
    "ruling needed",
];
const DIGITS: i32 = 6;

impl Lot {
    pub fn to_csv(&self) -> String {
        to_csv(&HEADER, self.units.iter().map(|unit| self.csv_row(unit)))
    }

    fn csv_row(&self, unit: &Unit) -> Vec<String> {
        vec![
            unit.serial.clone().unwrap_or_default(),
            self.lot.clone().unwrap_or_default(),
            self.module.clone(),
            self.simulated.to_string(),
            unit.verdict.to_string(),
            unit.tested.to_string(),
            unit.major.join("; "),
            unit.minor.join("; "),
            number_cell(unit.data_delay_ns),
            number_cell(unit.clear_ns),
            number_cell(unit.oscillator_khz),
            unit.runs.join("; "),
            unit.plans.join("; "),
            unit.waived.join("; "),
            unit.in_doubt.join("; "),
        ]
    }
}

fn number_cell(value: Option<f64>) -> String {
    match value {
        Some(value) => significant(value, DIGITS),
        None => String::new(),
    }
}
