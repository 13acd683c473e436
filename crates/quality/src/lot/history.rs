//! What earlier lots of a module call for.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use lcdhil_base::{Error, Result, strict_toml, text};
use lcdhil_spec::Verdict;

use super::{FORMAT, Lot};
use crate::sampling::InspectionSeverity;
use crate::switching::{self, Next, Outcome};

pub const FILE_NAME: &str = "lot.json";

/// The lot results in the folders directly under `folder`, without their units.
pub fn earlier_lots(folder: &Path) -> Result<Vec<Lot>> {
    let read = |path: &Path| {
        let damaged = |error: serde_json::Error| {
            Error::input(
                format!("this is not a whole lot result ({error})"),
                "Restore it, or move it away.",
            )
        };
        let value: serde_json::Value = serde_json::from_str(&text::read(path)?).map_err(damaged)?;
        strict_toml::require_format(value["format"].as_u64().unwrap_or(FORMAT.into()), FORMAT)?;
        serde_json::from_value(value)
            .map(|lot| Lot {
                units: Vec::new(),
                ..lot
            })
            .map_err(damaged)
    };
    let files = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path().join(FILE_NAME))
        .filter(|path| path.is_file());
    files
        .map(|path| read(&path).map_err(|error| error.within(path.display())))
        .collect()
}

impl Lot {
    /// Adds warnings where the switching rules ask for something, of this lot or the next.
    pub fn weigh_history(&mut self, earlier: &[Lot]) {
        let is_comparable = |lot: &&Lot| {
            lot.module == self.module
                && lot.simulated == self.simulated
                && lot.verdict != Verdict::Inconclusive
                && lot.lot.is_some()
        };
        let mut lots: Vec<&Lot> = earlier
            .iter()
            .chain([&*self])
            .filter(is_comparable)
            .collect();
        lots.sort_by_key(|lot| lot.judged);
        // A lot that is judged again is a resubmission, and only its first decision counts.
        let (mut seen, name) = (HashSet::new(), |lot: &Lot| {
            lot.lot.as_deref().map(str::to_uppercase)
        });
        lots.retain(|lot| seen.insert(name(lot)));
        let before = lots
            .iter()
            .position(|lot| name(lot) == name(self))
            .unwrap_or(lots.len());
        let mut warnings = Vec::new();
        for class in self.classes.iter().map(|result| result.class) {
            let outcome = |lot: &&Lot| {
                let result = lot.classes.iter().find(|result| {
                    result.class == class && matches!(result.verdict, Verdict::Pass | Verdict::Fail)
                })?;
                Some(Outcome {
                    severity: lot.inspection,
                    accepted: result.verdict == Verdict::Pass,
                    in_between: result.defective > result.plan.accept,
                })
            };
            let after = |lots: &[&Lot]| {
                switching::next(&lots.iter().filter_map(outcome).collect::<Vec<_>>())
            };
            if after(&lots[..before]) >= Next::Tightened
                && self.inspection != InspectionSeverity::Tightened
            {
                warnings.push(format!("For {class} defects, the lot history called for tightened inspection of THIS lot. Judge it with --inspection tightened."));
            }
            warnings.extend(match after(&lots) {
                Next::AsChosen => None,
                Next::Normal => Some(format!("For {class} defects, the next lot returns to normal inspection.")),
                Next::Tightened => Some(format!("For {class} defects, the lot history calls for tightened inspection of the next lot.")),
                Next::Discontinue => Some(format!("For {class} defects, five lots were rejected while tightened: stop accepting until the supplier has acted.")),
            });
        }
        self.warnings.extend(warnings);
    }
}
