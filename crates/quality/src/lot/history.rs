//! What the earlier lots of a module mean for this lot and the next.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use jiff::Timestamp;
use lcdhil_base::{Error, Result, strict_toml};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Class;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{ClassResult, Decision, FORMAT, Lot};
use crate::label_key;
use crate::sampling::InspectionSeverity;
use crate::switching::{self, LotOutcome, NextInspection};

pub const FILE_NAME: &str = "lot.json";

/// A person's statement that the supplier has fixed the cause of the rejections.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Resumption {
    pub by: String,
    pub reason: String,
}

/// The part of a `lot.json` that the switching rules need.
#[derive(Clone, Debug, Deserialize)]
pub struct Judgement {
    format: u64,
    verdict: Verdict,
    simulated: bool,
    module: String,
    lot: Option<String>,
    judged: Timestamp,
    inspection: InspectionSeverity,
    classes: Vec<ClassResult>,
    #[serde(default)]
    resumption: Option<Resumption>,
    /// Only the first is kept.
    units: Vec<UnitTime>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
struct UnitTime {
    tested: Timestamp,
}

/// The one member that every format has.
#[derive(Deserialize)]
struct FormatOnly {
    format: u64,
}

/// What tells one lot from another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum LotKey {
    Name(String),
    /// A lot with no name is known by when its first unit was tested.
    FirstUnit(Option<Timestamp>),
}

/// What one lot counts as in one class, from all the times that it was judged.
struct CountedLot {
    at: Timestamp,
    outcome: LotOutcome,
}

/// The lot results in the folders directly under `folder`.
pub fn earlier_judgements(folder: &Path) -> Result<Vec<Judgement>> {
    // Before the first lot, the folder does not exist.
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let mut judgements = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| Error::read(folder, &error))? {
        let entry = entry.map_err(|error| Error::read(folder, &error))?;
        let path = entry.path().join(FILE_NAME);
        if path.is_file() {
            judgements.push(Judgement::read(&path).map_err(|error| error.within(path.display()))?);
        }
    }
    Ok(judgements)
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let file = File::open(path).map_err(|error| Error::read(path, &error))?;
    serde_json::from_reader(BufReader::new(file)).map_err(|error| {
        Error::damaged(
            format!("this is not a whole lot result ({error})"),
            "Restore it, or move it away.",
        )
    })
}

impl Judgement {
    fn read(path: &Path) -> Result<Self> {
        let parsed = read_json::<Self>(path);
        // A result of a later format may have another shape, and is not damaged.
        let format = match &parsed {
            Ok(judgement) => judgement.format,
            Err(_) => read_json::<FormatOnly>(path)?.format,
        };
        strict_toml::require_format(format, FORMAT)?;
        let mut judgement = parsed?;
        judgement.units.truncate(1);
        judgement.units.shrink_to_fit();
        Ok(judgement)
    }

    pub fn of(lot: &Lot) -> Self {
        let first_units = lot.units.iter().take(1);
        Self {
            format: lot.format.into(),
            verdict: lot.verdict,
            simulated: lot.simulated,
            module: lot.module.clone(),
            lot: lot.lot.clone(),
            judged: lot.judged,
            inspection: lot.inspection,
            classes: lot.classes.clone(),
            resumption: lot.resumption.clone(),
            units: first_units
                .map(|unit| UnitTime {
                    tested: unit.tested,
                })
                .collect(),
        }
    }

    fn key(&self) -> LotKey {
        match &self.lot {
            Some(name) => LotKey::Name(label_key(name)),
            None => LotKey::FirstUnit(self.units.first().map(|unit| unit.tested)),
        }
    }

    /// `None` if the lot was not decided in that class.
    fn outcome(&self, class: Class) -> Option<LotOutcome> {
        let result = self.classes.iter().find(|result| result.class == class)?;
        let is_decided = matches!(result.verdict, Verdict::Pass | Verdict::Fail);
        if !is_decided || self.verdict == Verdict::Inconclusive {
            return None;
        }
        Some(LotOutcome {
            severity: self.inspection,
            accepted: result.verdict == Verdict::Pass,
            above_accept_number: result.defective > result.plan.accept,
            resumes: self.resumption.is_some(),
        })
    }
}

/// The judgements of one module, the oldest first.
struct History(Vec<Judgement>);

impl History {
    /// A lot that was ever rejected counts as rejected, at that time. Any other lot counts as its
    /// latest judgement says, in the place of its first.
    fn counted_lots(&self, class: Class) -> BTreeMap<LotKey, CountedLot> {
        let mut lots = BTreeMap::new();
        for judgement in &self.0 {
            let Some(outcome) = judgement.outcome(class) else {
                continue;
            };
            let at = judgement.judged;
            let lot = lots
                .entry(judgement.key())
                .or_insert(CountedLot { at, outcome });
            if lot.outcome.accepted {
                lot.outcome = outcome;
                if !outcome.accepted {
                    lot.at = at;
                }
            }
        }
        lots
    }

    /// What the earlier lots ask of this one. A lot that was accepted keeps its place. A lot that
    /// was rejected comes after all the others, and after its own rejection.
    fn required_of(&self, key: &LotKey, class: Class) -> NextInspection {
        let mut lots = self.counted_lots(class);
        if let Some(own) = lots.get(key)
            && own.outcome.accepted
        {
            let own_time = own.at;
            lots.retain(|_, lot| lot.at < own_time);
        }
        next_inspection(lots)
    }

    /// The latest resumption that came with this lot. It holds when the lot is judged again.
    fn resumption_with(&self, key: &LotKey) -> Option<Resumption> {
        let own = self.0.iter().filter(|judgement| judgement.key() == *key);
        own.rev().find_map(|judgement| judgement.resumption.clone())
    }
}

fn next_inspection(lots: BTreeMap<LotKey, CountedLot>) -> NextInspection {
    let mut lots: Vec<CountedLot> = lots.into_values().collect();
    lots.sort_by_key(|lot| lot.at);
    let outcomes: Vec<LotOutcome> = lots.iter().map(|lot| lot.outcome).collect();
    switching::next(&outcomes)
}

impl Lot {
    /// Applies the switching rules to this lot, and says what they ask of the next.
    pub fn weigh_history(
        &mut self,
        mut earlier: Vec<Judgement>,
        resumption: Option<Resumption>,
    ) -> Result<()> {
        earlier.retain(|judgement| {
            label_key(&judgement.module) == label_key(&self.module)
                && judgement.simulated == self.simulated
        });
        earlier.sort_by_key(|judgement| judgement.judged);
        let mut history = History(earlier);
        let key = Judgement::of(self).key();

        let mut is_discontinued = false;
        for &class in Class::ALL {
            let required = history.required_of(&key, class);
            is_discontinued |= required == NextInspection::Discontinue;
            if required == NextInspection::Tightened
                && self.inspection != InspectionSeverity::Tightened
                && self.verdict != Verdict::Fail
            {
                self.warnings.push(format!(
                    "For {class} defects, THIS lot needs tightened inspection because of the \
                     earlier lots. Judge it again with --inspection tightened."
                ));
            }
        }
        if let Some(resumption) = resumption {
            self.resume(resumption, is_discontinued)?;
        } else if is_discontinued {
            match history.resumption_with(&key) {
                Some(earlier) if self.inspection == InspectionSeverity::Tightened => {
                    self.resume(earlier, is_discontinued)?;
                }
                _ => self.hold_as_discontinued(),
            }
        }
        self.warn_of_earlier_rejection(&history, &key);

        history.0.push(Judgement::of(self));
        for &class in Class::ALL {
            if let Some(advice) = advice(next_inspection(history.counted_lots(class))) {
                self.warnings.push(format!("For {class} defects, {advice}"));
            }
        }
        Ok(())
    }

    fn resume(&mut self, resumption: Resumption, is_discontinued: bool) -> Result<()> {
        if !is_discontinued {
            return Err(Error::input(
                format!("acceptance of {} is not discontinued", self.module),
                "Leave out --resumed-by and --reason.",
            ));
        }
        if self.inspection != InspectionSeverity::Tightened {
            return Err(Error::input(
                "acceptance resumes only under tightened inspection",
                "Use --inspection tightened.",
            ));
        }
        self.reasons.push(format!(
            "{} resumed acceptance: {}",
            resumption.by, resumption.reason
        ));
        self.resumption = Some(resumption);
        Ok(())
    }

    /// A lot that is rejected stays rejected.
    fn hold_as_discontinued(&mut self) {
        if self.verdict == Verdict::Fail {
            return;
        }
        self.verdict = Decision::Discontinued.verdict();
        self.decision = Decision::Discontinued.to_string();
        self.reasons.insert(
            0,
            "Acceptance is discontinued, because five lots were rejected under tightened \
             inspection. When the supplier has fixed the cause, use --inspection tightened \
             --resumed-by NAME --reason TEXT."
                .into(),
        );
    }

    fn warn_of_earlier_rejection(&mut self, history: &History, key: &LotKey) {
        let rejection = history
            .0
            .iter()
            .find(|judgement| judgement.verdict == Verdict::Fail && judgement.key() == *key);
        if let Some(rejection) = rejection
            && self.verdict != Verdict::Fail
        {
            self.warnings.push(format!(
                "This lot was REJECTED on {}. Check that no run is missing. That rejection still \
                 counts in the switching rules.",
                rejection.judged.strftime("%Y-%m-%d at %H:%M UTC")
            ));
        }
    }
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
