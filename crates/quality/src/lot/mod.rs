//! The verdict on a lot, from the runs of its units.

mod classes;
mod coverage;
mod export;
mod history;
mod measurements;
mod names;
mod profiles;
mod reliability;
mod rulings;
mod selection;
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
pub use coverage::{GapGroup, LotGap, group_gaps};
pub use history::{FILE_NAME, Judgement, Resumption, earlier_judgements};
pub use measurements::LotMeasurements;
pub use profiles::weigh_profiles;
pub use reliability::ReliabilityResult;
pub use rulings::{AppliedRuling, RunInDoubt};
pub use selection::{LotFilter, Selection, select};
use units::Scope;
pub use units::Unit;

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
    /// A person has to rule on a failure that is in doubt.
    RulingNeeded,
    /// The lot has defects, and only its size can say how many are allowed.
    SizeNeeded,
    /// The sample is good, but too few of its units were measured.
    MeasurementsNeeded,
    /// The switching rules allow no lot to be accepted.
    Discontinued,
}

impl Decision {
    fn of(classes: &[ClassResult], in_doubt: &[RunInDoubt], terms: Terms) -> Self {
        let worst = classes.iter().map(|class| class.verdict).max();
        let has_defects = classes.iter().any(|class| class.defective > 0);
        match worst {
            Some(Verdict::Fail) => Self::Reject,
            _ if !in_doubt.is_empty() => Self::RulingNeeded,
            // Otherwise each new unit would make the lot larger, until its defects were allowed.
            Some(Verdict::Pass) if has_defects && terms.size.is_none() => Self::SizeNeeded,
            Some(Verdict::Pass) => Self::Accept,
            _ => {
                let more_needed = classes.iter().map(ClassResult::more_needed).max();
                Self::MoreNeeded(more_needed.unwrap_or(0))
            }
        }
    }

    fn verdict(self) -> Verdict {
        match self {
            Self::Accept => Verdict::Pass,
            Self::Reject => Verdict::Fail,
            Self::MoreNeeded(_)
            | Self::RulingNeeded
            | Self::SizeNeeded
            | Self::MeasurementsNeeded
            | Self::Discontinued => Verdict::Inconclusive,
        }
    }

    fn more_needed(self) -> u32 {
        match self {
            Self::MoreNeeded(count) => count,
            _ => 0,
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
            Self::RulingNeeded => f.write_str("ruling needed"),
            Self::SizeNeeded => f.write_str("lot size needed"),
            Self::MeasurementsNeeded => f.write_str("measurements needed"),
            Self::Discontinued => f.write_str("acceptance discontinued"),
        }
    }
}

/// What `lot.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lot {
    pub format: u32,
    /// `pass` is accept, `fail` is reject, and `inconclusive` is a lot that has to wait.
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
    /// Absent if no unit was inspected.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measurements: Option<LotMeasurements>,
    /// What the units were not held to.
    #[serde(default)]
    pub not_covered: Vec<LotGap>,
    /// The runs that the lot waits for a ruling on.
    #[serde(default)]
    pub in_doubt: Vec<RunInDoubt>,
    #[serde(default)]
    pub rulings: Vec<AppliedRuling>,
    /// The number of runs that were found, and are of another lot or module.
    #[serde(default)]
    pub runs_left_out: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resumption: Option<Resumption>,
    pub units: Vec<Unit>,
}

/// Judges the runs that [`select`] chose.
pub fn judge(selection: &Selection, profile: &Profile, terms: Terms) -> Result<Lot> {
    let runs = &selection.runs;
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
    let in_doubt = rulings::in_doubt(runs);
    let mut decision = Decision::of(&classes, &in_doubt, terms);
    let measurements = LotMeasurements::of_lot(runs, &units);
    let shortage = measurements.as_ref().and_then(LotMeasurements::reason);
    if decision == Decision::Accept && shortage.is_some() {
        decision = Decision::MeasurementsNeeded;
    }
    let mut reasons = Vec::new();
    if decision != Decision::Reject {
        reasons.extend(shortage);
    }
    reasons.extend(reasons_for(decision, &classes, &in_doubt));
    let reliability = reliability::results(runs, profile);
    let mut warnings = selection.notes.clone();
    warnings.extend(warnings_about(runs, &units, terms));
    warnings.extend(reliability::warnings(&reliability));

    let mut not_covered = coverage::of_units(runs, &units);
    not_covered.extend(measurements.as_ref().and_then(|found| found.gap(&units)));
    not_covered.extend(coverage::of_reliability_tests(runs, profile, &reliability));

    Ok(Lot {
        format: FORMAT,
        verdict: decision.verdict(),
        decision: decision.to_string(),
        more_needed: decision.more_needed(),
        simulated: runs.iter().any(|run| run.simulated),
        module: profile.id.clone(),
        lot: selection.lot.clone(),
        size,
        judged: Timestamp::now(),
        standard: STANDARD.into(),
        level: terms.level,
        inspection: terms.severity,
        reasons,
        warnings,
        classes,
        first_pass_yield: first_pass_yield(&units),
        pareto: pareto(&units),
        reliability,
        measurements,
        not_covered,
        in_doubt,
        rulings: rulings::applied(runs),
        runs_left_out: selection.left_out,
        resumption: None,
        units,
    })
}

fn reasons_for(
    decision: Decision,
    classes: &[ClassResult],
    in_doubt: &[RunInDoubt],
) -> Vec<String> {
    let mut reasons = Vec::new();
    match decision {
        Decision::RulingNeeded => reasons.push(format!(
            "A failure is in doubt in {}. The lot waits until a person decides, with `lcdhil lot \
             rule`.",
            count_of(in_doubt.len(), "run")
        )),
        Decision::SizeNeeded => reasons.push(
            "The lot has defective units, and its size decides how many are allowed. Use --size."
                .into(),
        ),
        _ => {}
    }
    reasons.extend(classes.iter().map(ClassResult::reason));
    reasons
}

fn warnings_about(runs: &[RunSummary], units: &[Unit], terms: Terms) -> Vec<String> {
    let mut warnings = warnings::about_counting(runs, units);
    if let Some(warning) = warnings::about_twins(units) {
        warnings.push(warning);
    }
    if let Some(warning) = warnings::about_changed_answers(runs) {
        warnings.push(warning);
    }
    warnings.extend(warnings::about_coverage(units));
    if terms.size.is_none() {
        warnings.push(format!(
            "No --size was given, so the lot is only the {} tested. The verdict does not cover \
             any other unit.",
            count_of(units.len().max(1), "unit")
        ));
    }
    warnings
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
