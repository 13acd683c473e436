//! Compares the profiles and the limits of a lot's runs with the module's datasheet.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use lcdhil_base::{Error, Result, significant};
use lcdhil_record::RunFolder;
use lcdhil_spec::{
    Bound, CheckGroup, Inputs, Limit, Magnitude, Parameter, Profile, Quantity, RequirementId,
    SoakCheck, built_in_profiles,
};

use crate::runs::{Basis, Gap, UsedLimit};
use crate::{RunSummary, label_key};

/// The ID of a difference between profiles that is no single limit.
const PROFILE_ID: &str = "profile";
const DIGITS: i32 = 4;

/// The profiles that a run is compared with.
struct References {
    profiles: Vec<Profile>,
    /// What they are, in a sentence.
    name: &'static str,
}

/// The weaknesses of all the runs that have these things in common.
#[derive(PartialEq)]
struct RunGroup {
    basis: *const Basis,
    inspected: bool,
    test: Option<String>,
}

/// Adds to each run's gaps what it was held to less strictly than the datasheet asks. Returns the
/// profile for the lot, which has the strictest sampling plan of them all.
pub fn weigh_profiles(runs: &mut [RunSummary]) -> Result<Profile> {
    let mut by_hash = BTreeMap::new();
    for run in runs.iter().filter(|run| run.in_lot) {
        if !by_hash.contains_key(&run.basis.profile_sha256) {
            by_hash.insert(run.basis.profile_sha256.clone(), stored_profile(run)?);
        }
    }
    let own_runs = runs.iter().filter(|run| run.in_lot);
    let Some(newest) = own_runs.max_by_key(|run| run.started) else {
        return Err(Error::internal("a lot has no run"));
    };
    let mut lot_profile = by_hash[&newest.basis.profile_sha256].clone();
    let references = References::of(&lot_profile.id, &by_hash)?;
    for profile in by_hash.values().chain(&references.profiles) {
        tighten(&mut lot_profile, profile);
    }

    let mut known: Vec<(RunGroup, Vec<Arc<Gap>>)> = Vec::new();
    for run in runs.iter_mut().filter(|run| run.in_lot) {
        let group = RunGroup {
            basis: Arc::as_ptr(&run.basis),
            inspected: run.inspected,
            test: run.test.clone(),
        };
        let index = known.iter().position(|(other, _)| *other == group);
        if index.is_none() {
            let own = &by_hash[&run.basis.profile_sha256];
            known.push((group, references.weaknesses(run, own)));
        }
        let (_, weaknesses) = &known[index.unwrap_or(known.len() - 1)];
        run.weaknesses = weaknesses.clone();
    }
    Ok(lot_profile)
}

fn stored_profile(run: &RunSummary) -> Result<Profile> {
    let folder = RunFolder::open(Path::new(&run.folder))?;
    if folder.profile_sha256()? != run.basis.profile_sha256 {
        return Err(Error::damaged(
            format!(
                "{} was altered: profile.toml is not the profile of its record",
                run.folder
            ),
            "Restore the folder from a backup.",
        ));
    }
    folder.profile()
}

/// No run can loosen the plan by bringing a profile of its own.
fn tighten(profile: &mut Profile, other: &Profile) {
    for (name, test) in &other.reliability {
        if !profile.reliability.contains_key(name) {
            profile.reliability.insert(name.clone(), test.clone());
        }
    }
    let Some(other) = other.sampling else {
        return;
    };
    let sampling = profile.sampling.get_or_insert(other);
    sampling.level = sampling.level.max(other.level);
    sampling.reliability_pieces = sampling.reliability_pieces.max(other.reliability_pieces);
    if other.major.column() < sampling.major.column() {
        sampling.major = other.major;
    }
    if other.minor.column() < sampling.minor.column() {
        sampling.minor = other.minor;
    }
}

impl References {
    /// The built-in profile with this ID. For a profile of the user's own, each of its versions.
    fn of(id: &str, by_hash: &BTreeMap<String, Profile>) -> Result<Self> {
        let mut profiles = built_in_profiles()?;
        profiles.retain(|profile| label_key(&profile.id) == label_key(id));
        if profiles.is_empty() {
            return Ok(Self {
                profiles: by_hash.values().cloned().collect(),
                name: "another profile in this lot",
            });
        }
        Ok(Self {
            profiles,
            name: "the built-in profile",
        })
    }

    fn weaknesses(&self, run: &RunSummary, own: &Profile) -> Vec<Arc<Gap>> {
        let mut gaps = wider_ranges(&run.basis, own, "its profile");
        for reference in &self.profiles {
            gaps.extend(wider_ranges(&run.basis, reference, self.name));
            gaps.extend(easier_timing(own, reference, self.name));
            gaps.extend(unknown_requirements(&run.basis, reference));
            let tables = differing_tables(run, own, reference);
            if !tables.is_empty() {
                let tables = tables.join(", ");
                gaps.push(Gap {
                    id: PROFILE_ID.into(),
                    reason: format!("Its profile differs from {} in: {tables}.", self.name),
                });
            }
        }
        gaps.sort_by(|one, other| one.id.cmp(&other.id));
        gaps.dedup_by(|next, first| next.id == first.id);
        gaps.into_iter().map(Arc::new).collect()
    }
}

fn wider_ranges(basis: &Basis, reference: &Profile, name: &str) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for used in &basis.limits {
        let Some(quantity) = quantity_of(used) else {
            continue;
        };
        let Some(range) = reference.range(quantity) else {
            continue;
        };
        let min = range.min.map(Magnitude::number);
        let max = range.max.map(Magnitude::number);
        let is_lower = min.is_some_and(|min| used.min.is_none_or(|used| used < min));
        let is_higher = max.is_some_and(|max| used.max.is_none_or(|used| used > max));
        if is_lower || is_higher {
            gaps.push(Gap {
                id: used.check.to_string(),
                reason: format!(
                    "The limits were wider: {}, where {name} has {}.",
                    range_text(used.min, used.max, quantity),
                    range_text(min, max, quantity)
                ),
            });
        }
    }
    gaps
}

fn quantity_of(used: &UsedLimit) -> Option<Quantity> {
    if used.check == SoakCheck::Current.into() {
        return Some(Quantity::SupplyCurrent);
    }
    let mut quantities = Quantity::ALL.iter().copied();
    quantities.find(|quantity| quantity.check_id() == used.check)
}

fn range_text(min: Option<f64>, max: Option<f64>, quantity: Quantity) -> String {
    let unit = quantity.unit();
    let min = min.map(|min| significant(min, DIGITS));
    let max = max.map(|max| significant(max, DIGITS));
    match (min, max) {
        (Some(min), Some(max)) => format!("{min} to {max} {unit}"),
        (Some(min), None) => format!("≥ {min} {unit}"),
        (None, Some(max)) => format!("≤ {max} {unit}"),
        (None, None) => "no limit".into(),
    }
}

fn easier_timing(own: &Profile, reference: &Profile, name: &str) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for &parameter in Parameter::ALL {
        // The edges of E are readings.
        if parameter.group() != CheckGroup::Edge
            && let Some(used) = own.limit(parameter)
            && let Some(asked) = reference.limit(parameter)
            && is_easier(parameter, used, asked)
        {
            let sign = used.bound.sign();
            gaps.push(Gap {
                id: parameter.name().into(),
                reason: format!(
                    "The limit was easier: {sign} {}, where {name} has {sign} {}.",
                    used.value, asked.value
                ),
            });
        }
    }
    gaps
}

/// A looser limit on the module is easier for it, and so is a tighter limit on its host.
fn is_easier(parameter: Parameter, used: Limit, asked: Limit) -> bool {
    let is_looser = match used.bound {
        Bound::Min => used.value < asked.value,
        Bound::Max => used.value > asked.value,
    };
    used.value != asked.value && is_looser == parameter.tests_the_module()
}

fn unknown_requirements(basis: &Basis, reference: &Profile) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for id in reference.requirements().difference(&basis.requirements) {
        if !matches!(id, RequirementId::Reliability(_)) {
            gaps.push(Gap {
                id: id.to_string(),
                reason: "The datasheet asks for this, but the record does not have it.".into(),
            });
        }
    }
    gaps
}

fn has_init_of(own: &Profile, reference: &Profile) -> bool {
    // The first release had none of these keys. Leaving them out makes no test easier.
    let mut init = own.init.clone();
    init.power_on_reset = init.power_on_reset.or(reference.init.power_on_reset);
    init.supply_rise = init.supply_rise.or(reference.init.supply_rise);
    init.flow = init.flow.or(reference.init.flow);
    init == reference.init
}

/// An early profile lacks the keys that say how an item is asked. Against a reference that has
/// them, a key that was added is a difference: it may let the camera answer another item.
fn has_checklist_of(own: &Profile, reference: &Profile) -> bool {
    let is_early = reference.checklist.iter().all(|item| item.area.is_none());
    let mut pairs = own.checklist.iter().zip(&reference.checklist);
    own.checklist.len() == reference.checklist.len()
        && pairs.all(|(own, asked)| {
            own.completed_from(asked) == *asked || (is_early && asked.completed_from(own) == *own)
        })
}

/// The tables that bear on this run, other than the limits that are compared one by one.
fn differing_tables(run: &RunSummary, own: &Profile, reference: &Profile) -> Vec<&'static str> {
    let mut tables = Vec::new();
    // The display size of a bare controller is the user's choice.
    if own.glass != reference.glass && !reference.pins.is_empty() {
        tables.push("glass");
    }
    // A longer delay leaves more execution times unjudged.
    if own.read.busy_flag_delay > reference.read.busy_flag_delay {
        tables.push("read");
    }
    if own.execution != reference.execution {
        tables.push("execution");
    }
    if !has_init_of(own, reference) {
        tables.push("init");
    }
    let inputs = Inputs {
        // This only adds supplies at which a run is judged, and the run names those.
        timing_over_whole_range: reference.inputs.timing_over_whole_range,
        ..own.inputs
    };
    if inputs != reference.inputs {
        tables.push("inputs");
    }
    if run.inspected && !has_checklist_of(own, reference) {
        tables.push("checklist");
    }
    if let Some(test) = &run.test
        && own.reliability.get(test) != reference.reliability.get(test)
    {
        tables.push("reliability");
    }
    tables
}

#[cfg(test)]
mod tests {
    use lcdhil_spec::checklist::Side;
    use lcdhil_spec::load_profile;

    use super::*;

    fn without_layout(profile: &Profile) -> Profile {
        let mut early = profile.clone();
        for item in &mut early.checklist {
            item.area = None;
            item.camera.clear();
            if let Some(value) = &mut item.value {
                value.side = value
                    .side
                    .filter(|side| matches!(side, Side::Width | Side::Height));
            }
        }
        early
    }

    #[test]
    fn a_checklist_with_no_areas_is_not_an_edited_one() {
        let current = load_profile("WH2004A").unwrap();
        let mut early = without_layout(&current);
        assert_ne!(early.checklist, current.checklist);
        assert!(has_checklist_of(&early, &current));
        assert!(has_checklist_of(&current, &early));

        early.checklist[0].patterns.pop();
        assert!(!has_checklist_of(&early, &current));
    }

    #[test]
    fn giving_the_camera_another_item_is_an_edit() {
        let current = load_profile("WH2004A").unwrap();
        let mut edited = current.clone();
        let spots = edited.checklist.iter_mut().find(|item| item.id == "2");
        spots.unwrap().camera.push("camera.dots-on".into());
        assert!(!has_checklist_of(&edited, &current));
    }
}
