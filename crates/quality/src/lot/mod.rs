//! The verdict on a lot, from the runs of its units.

mod history;
mod units;

use std::collections::{BTreeMap, BTreeSet};

use crate::RunSummary;
use jiff::Timestamp;
use lcdhil_base::table::to_csv;
use lcdhil_base::{Error, Result, count_of};
use lcdhil_record::Kind;
use lcdhil_spec::checklist::{Aql, Class, Level};
use lcdhil_spec::{Profile, Verdict};
use serde::{Deserialize, Serialize};

use crate::sampling::{InspectionSeverity, Plan, STANDARD};
pub use history::{FILE_NAME, earlier_lots};
pub use units::Unit;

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

/// What `lot.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lot {
    pub format: u32,
    /// `pass` is accept, `fail` is reject, and `inconclusive` is more needed.
    pub verdict: Verdict,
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
    pub reliability: Vec<Pieces>,
    pub units: Vec<Unit>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClassResult {
    pub class: Class,
    pub aql: Aql,
    pub verdict: Verdict,
    #[serde(flatten)]
    pub plan: Plan,
    pub judged: u32,
    pub defective: u32,
}

/// The units that have been through one reliability test in full.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pieces {
    pub test: String,
    pub required: Option<u32>,
    pub passed: u32,
    pub failed: u32,
    /// By serial, or by folder where there is none.
    #[serde(default)]
    pub failed_units: Vec<String>,
}

fn only<'a>(what: &str, values: impl Iterator<Item = Option<&'a str>>) -> Result<Option<String>> {
    let found: BTreeMap<String, Option<&str>> = values
        .map(|value| (value.unwrap_or("none").to_uppercase(), value))
        .collect();
    if found.len() > 1 {
        let listed: Vec<&str> = found
            .values()
            .take(10)
            .map(|value| value.unwrap_or("none"))
            .collect();
        return Err(Error::input(
            format!(
                "the runs are of more than one {what}: {}",
                listed.join(", ")
            ),
            format!("Choose one with --{what}."),
        ));
    }
    Ok(found.into_values().next().flatten().map(String::from))
}

/// Judges `runs`, which hold no `check` records, under `terms`.
pub fn judge(runs: &[RunSummary], profile: &Profile, terms: Terms) -> Result<Lot> {
    only("module", runs.iter().map(|run| Some(run.module.as_str())))?;
    let lot = only("lot", runs.iter().map(|run| run.lot.as_deref()))?;
    let simulated = runs.iter().find(|run| run.simulated);
    if let Some(run) = simulated.filter(|_| !terms.allow_simulated) {
        return Err(Error::input(
            format!("{} is a simulated run", run.folder),
            "Leave it out, or give --allow-simulated, which marks the lot as simulated.",
        ));
    }
    let is_inspected = runs
        .iter()
        .any(|run| run.kind == Kind::Run && run.inspected);
    let (units, mut warnings) = units::gather(runs, is_inspected);
    let size = terms.size.unwrap_or(units.len().max(1) as u32);
    if units.len() > size as usize {
        return Err(Error::input(
            format!("{} units were tested, in a lot of {size}", units.len()),
            "Correct --size, or look for mistyped serials with `lcdhil history`.",
        ));
    }
    if terms.size.is_none() {
        warnings.push(format!(
            "No --size was given, so the lot is taken to be just these {}. This says nothing of any others.",
            count_of(size, "unit")
        ));
    }
    let classes = [(Class::Major, terms.major), (Class::Minor, terms.minor)]
        .into_iter()
        .map(|(class, aql)| judge_class(&units, class, aql, size, terms, is_inspected));
    let classes = classes.collect::<Result<Vec<_>>>()?;
    let verdict = classes
        .iter()
        .map(|class| class.verdict)
        .max()
        .unwrap_or(Verdict::Inconclusive);
    let lacking = |class: &ClassResult| class.plan.sample_size.saturating_sub(class.judged);
    let more_needed = classes
        .iter()
        .filter(|class| class.verdict == verdict && verdict == Verdict::Inconclusive)
        .map(lacking)
        .max()
        .unwrap_or(0);
    let reliability = pieces(runs, profile);
    warnings.extend(reliability_warning(&reliability));
    let judged: Vec<&Unit> = units
        .iter()
        .filter(|unit| unit.verdict != Verdict::Inconclusive)
        .collect();
    Ok(Lot {
        format: FORMAT,
        verdict,
        decision: match verdict {
            Verdict::Pass => "accept".into(),
            Verdict::Fail => "reject".into(),
            _ => format!("{more_needed} more needed"),
        },
        more_needed,
        simulated: simulated.is_some(),
        module: profile.id.clone(),
        lot,
        size,
        judged: Timestamp::now(),
        standard: STANDARD.into(),
        level: terms.level,
        inspection: terms.severity,
        reasons: classes.iter().map(reason).collect(),
        warnings,
        classes,
        first_pass_yield: (!judged.is_empty()).then(|| {
            judged
                .iter()
                .filter(|unit| unit.verdict == Verdict::Pass)
                .count() as f64
                / judged.len() as f64
        }),
        pareto: pareto(&units),
        reliability,
        units,
    })
}

/// The sample is the first units tested. Later ones cannot rescue a lot, and reject it if they
/// reach the reject number that the table gives for that many.
fn judge_class(
    units: &[Unit],
    class: Class,
    aql: Aql,
    size: u32,
    terms: Terms,
    is_inspected: bool,
) -> Result<ClassResult> {
    let plan = Plan::new(size, aql, terms.level, terms.severity)?;
    let outcomes: Vec<bool> = units
        .iter()
        .filter_map(|unit| unit.is_defective(class))
        .collect();
    let defective_among = |count: usize| {
        outcomes
            .iter()
            .take(count)
            .filter(|&&is_defective| is_defective)
            .count() as u32
    };
    let (judged, defective) = (outcomes.len() as u32, defective_among(usize::MAX));
    // A lot so small that the table's reject number cannot be reached would otherwise always pass.
    let is_rejected = defective_among(plan.sample_size as usize)
        >= plan.reject.min(plan.sample_size)
        || defective >= plan.reject_among(judged, aql, terms.severity);
    let verdict = match (is_rejected, judged >= plan.sample_size) {
        (true, _) => Verdict::Fail,
        _ if class == Class::Minor && !is_inspected => Verdict::NotMeasured,
        (false, true) => Verdict::Pass,
        (false, false) => Verdict::Inconclusive,
    };
    Ok(ClassResult {
        class,
        aql,
        verdict,
        plan,
        judged,
        defective,
    })
}

fn reason(class: &ClassResult) -> String {
    let (name, plan) = (
        format!(
            "{} defects (AQL {})",
            if class.class == Class::Major {
                "Major"
            } else {
                "Minor"
            },
            class.aql
        ),
        class.plan,
    );
    if class.verdict == Verdict::NotMeasured {
        return format!(
            "{name}: no unit was inspected, so this verdict covers the electrical tests only."
        );
    }
    let whole = if plan.whole_lot {
        ", the whole lot"
    } else {
        ""
    };
    format!(
        "{name}: {} defective of {} judged. The sample is {}{whole}: accept on {}, reject on {}.",
        class.defective, class.judged, plan.sample_size, plan.accept, plan.reject
    )
}

fn pareto(units: &[Unit]) -> Vec<(String, u32)> {
    let mut counts: BTreeMap<&str, u32> = BTreeMap::new();
    units
        .iter()
        .flat_map(|unit| unit.major.iter().chain(&unit.minor))
        .for_each(|defect| *counts.entry(defect).or_default() += 1);
    let mut pareto: Vec<(String, u32)> = counts
        .into_iter()
        .map(|(defect, count)| (defect.into(), count))
        .collect();
    pareto.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    pareto
}

fn pieces(runs: &[RunSummary], profile: &Profile) -> Vec<Pieces> {
    let required = profile
        .sampling
        .and_then(|sampling| sampling.reliability_pieces);
    let count = |test: &String| {
        // By serial: whether it failed. A shortened test can fail a piece, but not pass one.
        let mut outcomes: BTreeMap<String, (&String, bool)> = BTreeMap::new();
        for run in runs.iter().filter(|run| run.test.as_ref() == Some(test)) {
            if run.verdict == Verdict::Fail
                || (run.verdict == Verdict::Pass
                    && run.datasheet_condition_met
                    && run.serial.is_some())
            {
                let unit = run.serial.as_ref().unwrap_or(&run.folder);
                outcomes
                    .entry(unit.to_uppercase())
                    .or_insert((unit, false))
                    .1 |= run.verdict == Verdict::Fail;
            }
        }
        let failed_units: Vec<String> = outcomes
            .values()
            .filter(|(_, failed)| *failed)
            .map(|&(unit, _)| unit.clone())
            .collect();
        let failed = failed_units.len() as u32;
        let required = required.filter(|_| profile.reliability.contains_key(test));
        Pieces {
            test: test.clone(),
            required,
            passed: outcomes.len() as u32 - failed,
            failed,
            failed_units,
        }
    };
    // Burn-in is in no datasheet, but a unit that failed it must not go unmentioned.
    let tests: BTreeSet<&String> = profile
        .reliability
        .keys()
        .chain(runs.iter().flat_map(|run| &run.test))
        .collect();
    tests
        .into_iter()
        .map(count)
        .filter(|pieces| pieces.required.is_some() || pieces.passed + pieces.failed > 0)
        .collect()
}

fn reliability_warning(tests: &[Pieces]) -> Vec<String> {
    let names = |is_listed: &dyn Fn(&Pieces) -> bool| {
        tests
            .iter()
            .filter(|pieces| is_listed(pieces))
            .map(|pieces| pieces.test.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let (failed, short) = (
        names(&|pieces| pieces.failed > 0),
        names(&|pieces| {
            pieces
                .required
                .is_some_and(|required| pieces.passed + pieces.failed < required)
        }),
    );
    let pieces = tests
        .iter()
        .find_map(|pieces| pieces.required)
        .map(|required| match short.is_empty() {
            true => {
                format!("The datasheet's {required} pieces were reached in every reliability test.")
            }
            false => format!("The datasheet's {required} pieces were NOT reached in: {short}."),
        });
    pieces
        .into_iter()
        .chain(
            (!failed.is_empty()).then(|| {
                format!("Pieces FAILED these tests, and each counts as a unit with a major defect: {failed}.")
            }),
        )
        .collect()
}

impl Lot {
    pub fn to_csv(&self) -> String {
        let number = |value: Option<f64>| {
            value.map_or(String::new(), |value| lcdhil_base::significant(value, 6))
        };
        let row = |unit: &Unit| {
            let (lot, folders) = (self.lot.clone().unwrap_or_default(), unit.runs.join("; "));
            let facts = [
                unit.serial.clone().unwrap_or_default(),
                lot,
                self.module.clone(),
                self.simulated.to_string(),
                unit.verdict.to_string(),
                unit.tested.to_string(),
            ];
            let defects = [unit.major.join("; "), unit.minor.join("; ")];
            facts
                .into_iter()
                .chain(defects)
                .chain([unit.data_delay_ns, unit.clear_ns, unit.oscillator_khz].map(number))
                .chain([folders, unit.plans.join("; "), unit.waived.join("; ")])
                .collect()
        };
        let header = [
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
        ];
        to_csv(&header, self.units.iter().map(row))
    }
}
