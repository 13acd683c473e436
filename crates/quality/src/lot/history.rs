//! What the earlier lots of a module mean for this lot and the next.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use lcdhil_base::{Error, Result, strict_toml, text};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Class;

use super::{FORMAT, Lot};
use crate::sampling::InspectionSeverity;
use crate::switching::{self, LotOutcome, NextInspection};

pub const FILE_NAME: &str = "lot.json";

/// The lot results in the folders directly under `folder`, without their units.
pub fn earlier_lots(folder: &Path) -> Result<Vec<Lot>> {
    // Before the first lot, the folder does not exist.
    let Ok(entries) = fs::read_dir(folder) else {
        return Ok(Vec::new());
    };
    let mut lots = Vec::new();
    for entry in entries.flatten() {
        let path = entry.path().join(FILE_NAME);
        if path.is_file() {
            let mut lot = read_lot(&path).map_err(|error| error.within(path.display()))?;
            lot.units = Vec::new();
            lots.push(lot);
        }
    }
    Ok(lots)
}

fn read_lot(path: &Path) -> Result<Lot> {
    let value: serde_json::Value = serde_json::from_str(&text::read(path)?).map_err(damaged)?;
    if let Some(format) = value["format"].as_u64() {
        strict_toml::require_format(format, FORMAT)?;
    }
    serde_json::from_value(value).map_err(damaged)
}

fn damaged(error: serde_json::Error) -> Error {
    Error::damaged(
        format!("this is not a whole lot result ({error})"),
        "Restore it, or move it away.",
    )
}

impl Lot {
    /// Adds warnings where the switching rules ask for something, of this lot or the next.
    pub fn weigh_history(&mut self, earlier: &[Lot]) {
        let lots = self.first_decisions(earlier);
        let own_index = lots
            .iter()
            .position(|lot| lot.name_key() == self.name_key());
        let lots_before = &lots[..own_index.unwrap_or(lots.len())];
        let mut warnings = Vec::new();
        for class in self.classes.iter().map(|result| result.class) {
            let needed_tightened = next_inspection(lots_before, class) >= NextInspection::Tightened;
            if needed_tightened && self.inspection != InspectionSeverity::Tightened {
                warnings.push(format!(
                    "For {class} defects, THIS lot needs tightened inspection because of the \
                     earlier lots. Judge it again with --inspection tightened."
                ));
            }
            if let Some(advice) = advice(next_inspection(&lots, class)) {
                warnings.push(format!("For {class} defects, {advice}"));
            }
        }
        self.warnings.extend(warnings);
    }

    /// The decided lots of this module, this one included, from the oldest to the newest.
    fn first_decisions<'a>(&'a self, earlier: &'a [Lot]) -> Vec<&'a Lot> {
        let mut lots: Vec<&Lot> = earlier.iter().collect();
        lots.push(self);
        lots.retain(|lot| {
            lot.module == self.module
                && lot.simulated == self.simulated
                && lot.verdict != Verdict::Inconclusive
                && lot.lot.is_some()
        });
        lots.sort_by_key(|lot| lot.judged);
        // A lot that is judged again is a resubmission, and only its first decision counts.
        let mut seen = HashSet::new();
        lots.retain(|lot| seen.insert(lot.name_key()));
        lots
    }

    /// Lot names are the same in any letter case.
    fn name_key(&self) -> Option<String> {
        self.lot.as_deref().map(str::to_uppercase)
    }

    /// `None` if the lot was not decided in that class.
    fn outcome(&self, class: Class) -> Option<LotOutcome> {
        let result = self.classes.iter().find(|result| result.class == class)?;
        if !matches!(result.verdict, Verdict::Pass | Verdict::Fail) {
            return None;
        }
        Some(LotOutcome {
            severity: self.inspection,
            accepted: result.verdict == Verdict::Pass,
            above_accept_number: result.defective > result.plan.accept,
        })
    }
}

fn next_inspection(lots: &[&Lot], class: Class) -> NextInspection {
    let outcomes: Vec<LotOutcome> = lots.iter().filter_map(|lot| lot.outcome(class)).collect();
    switching::next(&outcomes)
}

fn advice(next: NextInspection) -> Option<&'static str> {
    match next {
        NextInspection::AsChosen => None,
        NextInspection::Normal => Some("the next lot returns to normal inspection."),
        NextInspection::Tightened => Some("use tightened inspection for the next lot."),
        NextInspection::Discontinue => Some(
            "five lots were rejected under tightened inspection. Stop accepting lots until the \
             supplier has fixed the cause.",
        ),
    }
}
