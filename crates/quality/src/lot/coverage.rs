//! What a lot's units were not held to.

use std::collections::{BTreeMap, HashMap};

use lcdhil_base::count_of;
use lcdhil_spec::checklist::Class;
use lcdhil_spec::{Profile, RequirementId};
use serde::{Deserialize, Serialize};

use super::names::first_few;
use super::reliability::ReliabilityResult;
use super::units::{ClassState, Unit};
use crate::runs::Gap;
use crate::{RunSummary, label_key};

/// A gap gives this many of its reasons. The runs' own reports have them all.
const MAX_REASONS: usize = 3;
/// In a lot with more good units than this, a gap that all of them have does not name them.
const MAX_ALL_NAMED: usize = 4;

/// Something that the lot's verdict does not prove.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LotGap {
    pub id: String,
    /// Which units, and why.
    pub reason: String,
    /// The serials, where it is about some of the good units and not all of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub units: Vec<String>,
    /// Some units were tested more weakly than others, or against easier limits.
    #[serde(default)]
    pub weakened: bool,
}

/// The units that have one gap.
#[derive(Default)]
struct GapUnits<'a> {
    names_by_reason: BTreeMap<&'a str, Vec<&'a str>>,
    has_easier_limits: bool,
}

/// The gaps of the units that count as free of major defects. A unit has a gap only if every run
/// that cleared it does.
pub(super) fn of_units(runs: &[RunSummary], units: &[Unit]) -> Vec<LotGap> {
    let mut clearing_runs: HashMap<String, Vec<&RunSummary>> = HashMap::new();
    for run in runs {
        if run.can_clear_its_unit() && run.major_complete {
            clearing_runs.entry(run.unit_key()).or_default().push(run);
        }
    }
    let mut good_count = 0;
    let mut by_id: BTreeMap<&str, GapUnits> = BTreeMap::new();
    for unit in units {
        if unit.state(Class::Major) == ClassState::Good
            && let Some(own_runs) = clearing_runs.get(&label_key(unit.name()))
        {
            good_count += 1;
            add_unit(&mut by_id, unit.name(), own_runs);
        }
    }
    let mut gaps = Vec::new();
    for (id, gap_units) in by_id {
        gaps.push(gap_units.into_gap(id, good_count));
    }
    gaps
}

fn add_unit<'a>(
    by_id: &mut BTreeMap<&'a str, GapUnits<'a>>,
    name: &'a str,
    own_runs: &[&'a RunSummary],
) {
    let Some((last, others)) = own_runs.split_last() else {
        return;
    };
    // Wider limits matter only for what was measured.
    let weaknesses = last
        .weaknesses
        .iter()
        .filter(|weakness| !last.gaps.iter().any(|gap| gap.id == weakness.id));
    for (index, gap) in last.gaps.iter().chain(weaknesses).enumerate() {
        if others.iter().all(|run| has_gap(run, gap)) {
            let entry = by_id.entry(&gap.id).or_default();
            entry.has_easier_limits |= index >= last.gaps.len();
            let names = entry.names_by_reason.entry(&gap.reason).or_default();
            names.push(name);
        }
    }
}

fn has_gap(run: &RunSummary, wanted: &Gap) -> bool {
    let mut gaps = run.gaps.iter().chain(&run.weaknesses);
    gaps.any(|gap| gap.id == wanted.id)
}

impl GapUnits<'_> {
    fn into_gap(self, id: &str, good_count: usize) -> LotGap {
        let mut sentences = Vec::new();
        for (reason, names) in self.names_by_reason.iter().take(MAX_REASONS) {
            let units = count_of(names.len(), "unit");
            if names.len() == good_count && good_count > MAX_ALL_NAMED {
                sentences.push(format!("All {good_count} good units: {reason}"));
            } else {
                sentences.push(format!("{units} ({}): {reason}", first_few(names)));
            }
        }
        let others = self.names_by_reason.values().skip(MAX_REASONS);
        let other_count: usize = others.map(Vec::len).sum();
        if other_count > 0 {
            let units = count_of(other_count, "more unit");
            sentences.push(format!("{units}: see their reports."));
        }

        let names: Vec<&str> = self.names_by_reason.into_values().flatten().collect();
        let mut units = Vec::new();
        if names.len() < good_count {
            units = names.into_iter().map(String::from).collect();
            units.sort();
        }
        LotGap {
            id: id.into(),
            reason: sentences.join(" "),
            weakened: self.has_easier_limits || !units.is_empty(),
            units,
        }
    }
}

/// The datasheet's tests that too few units have passed, or that were made easier.
pub(super) fn of_reliability_tests(
    runs: &[RunSummary],
    profile: &Profile,
    results: &[ReliabilityResult],
) -> Vec<LotGap> {
    let mut gaps = Vec::new();
    for test in profile.reliability.keys() {
        let result = results.iter().find(|result| result.test == *test);
        let passed = result.map_or(0, |result| result.passed);
        let required = result.and_then(|result| result.required);
        let mut sentences = Vec::new();
        match required {
            Some(required) if passed < required => sentences.push(format!(
                "{} passed this test in full. The datasheet asks for {required}.",
                count_of(passed, "unit")
            )),
            None if passed == 0 => sentences.push("No unit passed this test in full.".into()),
            _ => {}
        }
        let easier = easier_soaks(runs, test);
        if !easier.is_empty() {
            sentences.push(format!(
                "Passed with other limits or another profile: {}.",
                first_few(&easier)
            ));
        }
        if !sentences.is_empty() {
            gaps.push(LotGap {
                id: RequirementId::Reliability(test.clone()).to_string(),
                reason: sentences.join(" "),
                units: Vec::new(),
                weakened: !easier.is_empty(),
            });
        }
    }
    gaps
}

fn easier_soaks(runs: &[RunSummary], test: &str) -> Vec<String> {
    let mut easier = Vec::new();
    for soak in runs {
        if soak.test.as_deref() == Some(test) && soak.major_complete && !soak.weaknesses.is_empty()
        {
            let ids: Vec<&str> = soak.weaknesses.iter().map(|gap| gap.id.as_str()).collect();
            easier.push(format!("{} ({})", soak.unit_name(), ids.join(", ")));
        }
    }
    easier
}

/// Gaps that have one reason, so that it is said once.
pub struct GapGroup<'a> {
    pub ids: Vec<&'a str>,
    pub reason: &'a str,
    pub weakened: bool,
}

impl GapGroup<'_> {
    pub fn sentence(&self) -> String {
        format!("Not covered: {}. {}", first_few(&self.ids), self.reason)
    }
}

/// Those in which units were tested more weakly come first.
pub fn group_gaps(gaps: &[LotGap]) -> Vec<GapGroup<'_>> {
    let mut groups: Vec<GapGroup> = Vec::new();
    for gap in gaps {
        match groups.iter_mut().find(|group| group.reason == gap.reason) {
            Some(group) => group.ids.push(&gap.id),
            None => groups.push(GapGroup {
                ids: vec![&gap.id],
                reason: &gap.reason,
                weakened: gap.weakened,
            }),
        }
    }
    groups.sort_by_key(|group| !group.weakened);
    groups
}
