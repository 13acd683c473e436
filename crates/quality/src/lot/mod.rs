//! The verdict on a lot, from the runs of its units.

mod classes;
mod export;
mod history;
mod reliability;
mod units;
mod warnings;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use jiff::Timestamp;
use lcdhil_base::{Error, Result, count_of};
use lcdhil_spec::checklist::{Aql, Class, Level};
use lcdhil_spec::{Profile, Verdict};
use serde::{Deserialize, Serialize};

use crate::RunSummary;
use crate::sampling::{InspectionSeverity, STANDARD};
pub use classes::ClassResult;
pub use history::{FILE_NAME, earlier_lots};
pub use reliability::ReliabilityResult;
use units::Scope;
pub use units::Unit;

/// How many different modules or lots an error names.
const MAX_LISTED: usize = 10;
/// The version of `lot.json`.
const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// `None` takes the lot to be just the units that were tested.
    pub size: Option<u32>,
    pub level: Level,
    pub severity: InspectionSeverity,
    pub major: Aql,
    pub minor: Aql,
    pub allow_simulated: bool,
}

impl Terms {
    fn aql(self, class: Class) -> Aql {
        match class {
            Class::Major => self.major,
            Class::Minor => self.minor,
        }
    }
}

/// What to do with a lot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Decision {
    Accept,
    Reject,
    /// This many more units have to be judged.
    MoreNeeded(u32),
}

impl Decision {
    fn of(classes: &[ClassResult]) -> Self {
        match classes.iter().map(|class| class.verdict).max() {
            Some(Verdict::Pass) => Self::Accept,
            Some(Verdict::Fail) => Self::Reject,
            _ => Self::MoreNeeded(
                classes
                    .iter()
                    .map(ClassResult::more_needed)
                    .max()
                    .unwrap_or(0),
            ),
        }
    }

    fn verdict(self) -> Verdict {
        match self {
            Self::Accept => Verdict::Pass,
            Self::Reject => Verdict::Fail,
            Self::MoreNeeded(_) => Verdict::Inconclusive,
        }
    }

    fn more_needed(self) -> u32 {
        match self {
            Self::Accept | Self::Reject => 0,
            Self::MoreNeeded(count) => count,
        }
    }
}

/// Programs read these words in `lot.json`.
impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Accept => f.write_str("accept"),
            Self::Reject => f.write_str("reject"),
            Self::MoreNeeded(count) => write!(f, "{count} more needed"),
        }
    }
}

/// What `lot.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lot {
    pub format: u32,
    /// `pass` is accept, `fail` is reject, and `inconclusive` is more needed.
    pub verdict: Verdict,
    /// `verdict` and `more_needed` in words. Code decides by those two.
    pub decision: String,
    pub more_needed: u32,
    pub simulated: bool,
    pub module: String,
    pub lot: Option<String>,
    pub size: u32,
    pub judged: Timestamp,
    pub standard: String,
    pub level: Level,
    pub inspection: InspectionSeverity,
    pub reasons: Vec<String>,
    pub warnings: Vec<String>,
    pub classes: Vec<ClassResult>,
    /// The share of judged units with no defect in any run.
    pub first_pass_yield: Option<f64>,
    /// Defects with the number of units that have them, the commonest first.
    pub pareto: Vec<(String, u32)>,
    pub reliability: Vec<ReliabilityResult>,
    pub units: Vec<Unit>,
}

/// Judges `runs`, which hold no `check` records, under `terms`.
pub fn judge(runs: &[RunSummary], profile: &Profile, terms: Terms) -> Result<Lot> {
    common_value("module", runs.iter().map(|run| Some(run.module.as_str())))?;
    let lot = common_value("lot", runs.iter().map(|run| run.lot.as_deref()))?;
    if !terms.allow_simulated {
        refuse_simulated(runs)?;
    }
    let scope = Scope::of(runs);
    let units = units::gather(runs, scope);
    let size = lot_size(terms, &units)?;
    let mut classes = Vec::new();
    for &class in Class::ALL {
        classes.push(ClassResult::judge(class, &units, size, terms, scope)?);
    }
    let decision = Decision::of(&classes);
    let reliability = reliability::results(runs, profile);

    let mut warnings = warnings::about_counting(runs, &units);
    warnings.extend(warnings::about_coverage(&units));
    if terms.size.is_none() {
        warnings.push(format!(
            "No --size was given, so the lot is only the {} tested. The verdict does not cover \
             any other unit.",
            count_of(size, "unit")
        ));
    }
    warnings.extend(reliability::warnings(&reliability));

    Ok(Lot {
        format: FORMAT,
        verdict: decision.verdict(),
        decision: decision.to_string(),
        more_needed: decision.more_needed(),
        simulated: runs.iter().any(|run| run.simulated),
        module: profile.id.clone(),
        lot,
        size,
        judged: Timestamp::now(),
        standard: STANDARD.into(),
        level: terms.level,
        inspection: terms.severity,
        reasons: classes.iter().map(ClassResult::reason).collect(),
        warnings,
        classes,
        first_pass_yield: first_pass_yield(&units),
        pareto: pareto(&units),
        reliability,
        units,
    })
}

/// The module or the lot that all the runs have, in any letter case. `what` is also its flag.
fn common_value<'a>(
    what: &str,
    values: impl Iterator<Item = Option<&'a str>>,
) -> Result<Option<String>> {
    let mut distinct = BTreeMap::new();
    for value in values {
        distinct.insert(value.unwrap_or("none").to_uppercase(), value);
    }
    if distinct.len() > 1 {
        let names = distinct.values().map(|value| value.unwrap_or("none"));
        let listed: Vec<&str> = names.take(MAX_LISTED).collect();
        return Err(Error::input(
            format!(
                "the runs are of more than one {what}: {}",
                listed.join(", ")
            ),
            format!("Choose one with --{what}."),
        ));
    }
    Ok(distinct.into_values().next().flatten().map(String::from))
}

fn refuse_simulated(runs: &[RunSummary]) -> Result<()> {
    match runs.iter().find(|run| run.simulated) {
        Some(run) => Err(Error::input(
            format!("{} is a simulated run", run.folder),
            "Leave it out, or use --allow-simulated, which marks the lot as simulated.",
        )),
        None => Ok(()),
    }
}

fn lot_size(terms: Terms, units: &[Unit]) -> Result<u32> {
    let tested = units.len() as u32;
    match terms.size {
        None => Ok(tested.max(1)),
        Some(size) if size >= tested => Ok(size),
        Some(size) => Err(Error::input(
            format!("{tested} units were tested, in a lot of {size}"),
            "Correct --size, or look for mistyped serials with `lcdhil history`.",
        )),
    }
}

fn first_pass_yield(units: &[Unit]) -> Option<f64> {
    let judged = units
        .iter()
        .filter(|unit| unit.verdict != Verdict::Inconclusive)
        .count();
    let passed = units
        .iter()
        .filter(|unit| unit.verdict == Verdict::Pass)
        .count();
    if judged == 0 {
        return None;
    }
    Some(passed as f64 / judged as f64)
}

/// As `[defect, count]` pairs, which is how `lot.json` stores them.
fn pareto(units: &[Unit]) -> Vec<(String, u32)> {
    let mut counts: BTreeMap<String, u32> = BTreeMap::new();
    for unit in units {
        for defect in unit.major.iter().chain(&unit.minor) {
            *counts.entry(defect.clone()).or_default() += 1;
        }
    }
    let mut pareto: Vec<(String, u32)> = counts.into_iter().collect();
    pareto.sort_by_key(|&(_, count)| Reverse(count));
    pareto
}
