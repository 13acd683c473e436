//! How many of a lot's units passed and failed each reliability test.

use std::collections::{BTreeMap, BTreeSet};

use lcdhil_spec::Profile;
use serde::{Deserialize, Serialize};

use super::names::first_few;
use crate::RunSummary;

/// The units that have been through one reliability test in full.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReliabilityResult {
    pub test: String,
    pub required: Option<u32>,
    pub passed: u32,
    pub failed: u32,
    /// By serial, or by folder where there is none.
    #[serde(default)]
    pub failed_units: Vec<String>,
    /// Each waiver that a test needed, with its unit.
    #[serde(default)]
    pub waived: Vec<String>,
}

struct TestedUnit<'a> {
    name: &'a str,
    failed: bool,
}

impl ReliabilityResult {
    fn count(test: &str, runs: &[RunSummary], profile: &Profile) -> Self {
        let mut units = BTreeMap::new();
        let mut waived = Vec::new();
        for run in runs {
            if run.test.as_deref() != Some(test) {
                continue;
            }
            let name = run.unit_name();
            for waiver in &run.waived {
                waived.push(format!("{name}: {waiver}"));
            }
            let failed = !run.major_defects.is_empty();
            if failed || passed_in_full(run) {
                let unit = units
                    .entry(run.unit_key())
                    .or_insert(TestedUnit { name, failed });
                unit.failed |= failed;
            }
        }
        let failed_units: Vec<String> = units
            .values()
            .filter(|unit| unit.failed)
            .map(|unit| unit.name.into())
            .collect();
        let required = match profile.sampling {
            Some(sampling) if profile.reliability.contains_key(test) => sampling.reliability_pieces,
            _ => None,
        };
        Self {
            test: test.into(),
            required,
            passed: (units.len() - failed_units.len()) as u32,
            failed: failed_units.len() as u32,
            failed_units,
            waived,
        }
    }

    fn tested(&self) -> u32 {
        self.passed + self.failed
    }
}

/// A shortened test can fail a unit, but cannot pass one.
fn passed_in_full(soak: &RunSummary) -> bool {
    soak.major_complete && soak.is_whole_reliability_test && soak.in_lot && soak.serial.is_some()
}

/// One result for each test that is required or was done.
pub(super) fn results(runs: &[RunSummary], profile: &Profile) -> Vec<ReliabilityResult> {
    let mut tests: BTreeSet<&String> = profile.reliability.keys().collect();
    // Burn-in is in no datasheet, but a unit that failed it must be shown.
    tests.extend(runs.iter().filter_map(|run| run.test.as_ref()));
    let mut results = Vec::new();
    for test in tests {
        let result = ReliabilityResult::count(test, runs, profile);
        if result.required.is_some() || result.tested() > 0 || !result.waived.is_empty() {
            results.push(result);
        }
    }
    results
}

pub(super) fn warnings(results: &[ReliabilityResult]) -> Vec<String> {
    let mut too_few = Vec::new();
    let mut failed = Vec::new();
    for result in results {
        if result
            .required
            .is_some_and(|required| result.tested() < required)
        {
            too_few.push(result.test.as_str());
        }
        if result.failed > 0 {
            failed.push(result.test.as_str());
        }
    }
    let mut warnings = Vec::new();
    if let Some(required) = results.iter().find_map(|result| result.required) {
        let rule = format!("The datasheet asks for {required} units in each reliability test.");
        if too_few.is_empty() {
            warnings.push(format!("{rule} Every test has enough units."));
        } else {
            let tests = too_few.join(", ");
            warnings.push(format!(
                "{rule} These tests do NOT have enough units: {tests}."
            ));
        }
    }
    if !failed.is_empty() {
        warnings.push(format!(
            "Units FAILED these tests: {}. Each of those units has a major defect.",
            failed.join(", ")
        ));
    }
    for result in results {
        if !result.waived.is_empty() {
            warnings.push(format!(
                "Waived in {}: {}. A test with a waived failure does not count as passed.",
                result.test,
                first_few(&result.waived)
            ));
        }
    }
    warnings
}
