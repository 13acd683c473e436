//! From runs to units: a retested serial counts once, and keeps every defect it ever showed.

use std::collections::{BTreeMap, HashMap};

use crate::RunSummary;
use jiff::Timestamp;
use lcdhil_base::count_of;
use lcdhil_record::FULL_PLAN;
use lcdhil_record::Kind;
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Class;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unit {
    pub serial: Option<String>,
    /// `inconclusive` until a run has decided it.
    pub verdict: Verdict,
    /// When its first run began.
    pub tested: Timestamp,
    pub major: Vec<String>,
    pub minor: Vec<String>,
    /// Some run left nothing open in that class.
    pub major_complete: bool,
    pub minor_complete: bool,
    pub data_delay_ns: Option<f64>,
    pub clear_ns: Option<f64>,
    pub oscillator_khz: Option<f64>,
    /// Its run folders, the oldest first.
    pub runs: Vec<String>,
    /// The plans of the runs that decided it.
    #[serde(default)]
    pub plans: Vec<String>,
    /// Checks that it did not pass, and that were waived: "ID (reason)".
    #[serde(default)]
    pub waived: Vec<String>,
}

impl Unit {
    /// `None` while that is still open.
    pub(super) fn is_defective(&self, class: Class) -> Option<bool> {
        let (defects, is_complete) = if class == Class::Major {
            (&self.major, self.major_complete)
        } else {
            (&self.minor, self.minor_complete)
        };
        if defects.is_empty() {
            is_complete.then_some(false)
        } else {
            Some(true)
        }
    }

    /// Its timings and its inspection are those of a stressed module, so only the failure is taken.
    fn add_failed_soak(&mut self, soak: &RunSummary) {
        let defect = format!("Failed {}", soak.test.as_deref().unwrap_or("a soak"));
        if let Err(place) = self.major.binary_search(&defect) {
            self.major.insert(place, defect);
        }
        self.runs.push(soak.folder.clone());
        self.verdict = Verdict::Fail;
    }

    fn add(&mut self, run: &RunSummary, needs_inspection: bool) {
        let plan = run
            .plan
            .clone()
            .filter(|_| run.major_complete || !run.major_defects.is_empty());
        for (own, found) in [
            (&mut self.major, &run.major_defects[..]),
            (&mut self.minor, &run.minor_defects),
            (&mut self.plans, plan.as_slice()),
            (&mut self.waived, &run.waived),
        ] {
            own.extend(found.iter().cloned());
            own.sort();
            own.dedup();
        }
        self.major_complete |= run.major_complete && (run.inspected || !needs_inspection);
        self.minor_complete |= run.minor_complete;
        self.data_delay_ns = self.data_delay_ns.or(run.data_delay_ns);
        self.clear_ns = self.clear_ns.or(run.clear_ns);
        self.oscillator_khz = self.oscillator_khz.or(run.oscillator_khz);
        self.runs.push(run.folder.clone());
        self.verdict = match (
            self.major.len() + self.minor.len(),
            self.major_complete && (self.minor_complete || !needs_inspection),
        ) {
            (1.., _) => Verdict::Fail,
            (0, true) => Verdict::Pass,
            (0, false) => Verdict::Inconclusive,
        };
    }
}

/// The units in the order in which they were first tested, and what was left out.
pub(super) fn gather(runs: &[RunSummary], needs_inspection: bool) -> (Vec<Unit>, Vec<String>) {
    // A soak can show a defect, but clears no unit.
    let (mut runs, other_soaks): (Vec<_>, Vec<_>) = runs
        .iter()
        .partition(|run| run.kind == Kind::Run || run.verdict == Verdict::Fail);
    let open_soaks = other_soaks
        .iter()
        .filter(|soak| soak.verdict != Verdict::Pass)
        .count();
    runs.sort_by_key(|run| (run.started, &run.folder));
    let (mut units, mut places, mut nameless) = (Vec::<Unit>::new(), HashMap::new(), 0_u32);
    for run in runs {
        // Passes with no serial could all be one module. A failure is never left out.
        if run.serial.is_none() && run.verdict != Verdict::Fail {
            nameless += 1;
            continue;
        }
        let place = *places
            .entry(run.serial.as_ref().unwrap_or(&run.folder).to_uppercase())
            .or_insert(units.len());
        if place == units.len() {
            units.push(Unit {
                serial: run.serial.clone(),
                tested: run.started,
                ..Unit::default()
            });
        }
        match run.kind {
            Kind::Soak => units[place].add_failed_soak(run),
            _ => units[place].add(run, needs_inspection),
        }
    }
    let open = units
        .iter()
        .filter(|unit| unit.verdict == Verdict::Inconclusive)
        .count();
    let retested = units.iter().filter(|unit| unit.runs.len() > 1).count();
    let notes = [
        (nameless > 0).then(|| format!("Left out for want of a serial: {}.", count_of(nameless, "run"))),
        (open > 0).then(|| {
            format!(
                "Not decided yet, for a bench fault, an inconclusive run or an open inspection: {}.",
                count_of(open, "unit")
            )
        }),
        (open_soaks > 0)
            .then(|| format!("Running, stopped or undecided, and so not counted: {}.", count_of(open_soaks, "soak"))),
        (retested > 0).then(|| {
            format!(
                "Tested more than once: {}. Each counts once, and a later pass does not undo a failure.",
                count_of(retested, "unit")
            )
        }),
    ];
    let notes = notes
        .into_iter()
        .flatten()
        .chain(reservations(&units))
        .collect();
    (units, notes)
}

/// What the units that count as free of major defects were not held to.
fn reservations(units: &[Unit]) -> impl Iterator<Item = String> {
    let tally = |of: fn(&Unit) -> &[String]| {
        let mut counts: BTreeMap<&String, u32> = BTreeMap::new();
        let cleared = units
            .iter()
            .filter(|unit| unit.is_defective(Class::Major) == Some(false));
        cleared
            .flat_map(of)
            .for_each(|name| *counts.entry(name).or_default() += 1);
        counts
            .into_iter()
            .map(|(name, count)| (name, count_of(count, "unit")))
    };
    let short_plans = tally(|unit| {
        if unit.plans.iter().any(|plan| plan == FULL_PLAN) {
            &[]
        } else {
            &unit.plans
        }
    });
    let short_plans = short_plans.map(|(plan, units)| {
        format!("Tested with the plan \"{plan}\", not \"{FULL_PLAN}\": {units}. The verdict does not cover the steps that it leaves out.")
    });
    short_plans.chain(
        tally(|unit| &unit.waived)
            .map(|(waiver, units)| format!("Waived, not passed, in {units}: {waiver}.")),
    )
}
