//! A datasheet's inspection specification.

mod condition;

use lcdhil_base::{Error, Millimetres, Result, named_enum};
use serde::{Deserialize, Serialize};

use crate::validate::require;
pub use condition::Condition;

/// Values this close count as equal: far below anything an operator can measure, and far above rounding error.
pub const SAME: f64 = 1e-9;

named_enum! {
    /// Each class of defect has its own AQL.
    pub enum Class as "defect class" {
        Major = "major",
        Minor = "minor",
    }
}

named_enum! {
    /// What the bench shows on the glass while an item is inspected.
    pub enum Pattern as "pattern" {
        AllOn = "all-on",
        AllOff = "all-off",
        Checkerboard = "checkerboard",
        InverseCheckerboard = "inverse-checkerboard",
        Rom = "rom",
        Cursor = "cursor",
        Blink = "blink",
        Shift = "shift",
    }
}

/// The AQLs that the sampling tables have columns for, in per cent.
const AQLS: [&str; 16] = [
    "0.010", "0.015", "0.025", "0.040", "0.065", "0.10", "0.15", "0.25", "0.40", "0.65", "1.0",
    "1.5", "2.5", "4.0", "6.5", "10",
];

/// An acceptance quality limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aql(usize);

impl Aql {
    /// Its column in the sampling tables, from 0 for 0.010 %.
    pub fn column(self) -> usize {
        self.0
    }

    pub fn percent(self) -> f64 {
        AQLS[self.0].parse().unwrap_or_default()
    }
}

impl std::str::FromStr for Aql {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let percent = lcdhil_base::parse_number(text.trim().trim_end_matches('%')).ok();
        (0..AQLS.len())
            .map(Self)
            .find(|aql| Some(aql.percent()) == percent)
            .ok_or_else(|| {
                Error::input(
                    format!("the sampling tables have no AQL `{text}`"),
                    format!("Use one of {}.", AQLS.join(", ")),
                )
            })
    }
}

impl std::fmt::Display for Aql {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(AQLS[self.0])
    }
}

lcdhil_base::serde_as_text!(Aql);

named_enum! {
    pub enum Level as "inspection level" {
        S1 = "S-1",
        S2 = "S-2",
        S3 = "S-3",
        S4 = "S-4",
        I = "I",
        II = "II",
        III = "III",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sampling {
    pub level: Level,
    pub major: Aql,
    pub minor: Aql,
    /// The fewest pieces that each reliability test needs.
    pub reliability_pieces: Option<u32>,
}

impl Sampling {
    pub fn aql(self, class: Class) -> Aql {
        if class == Class::Major {
            self.major
        } else {
            self.minor
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Item {
    /// The datasheet's item number, where it has one.
    pub id: String,
    pub group: String,
    /// `None` for the sample approval sheet, which is not part of lot sampling.
    pub class: Option<Class>,
    /// What a good module looks like.
    pub text: String,
    /// May be answered "n/a", as not every module has the part.
    #[serde(default)]
    pub optional: bool,
    #[serde(default)]
    pub patterns: Vec<Pattern>,
    /// The starts of the IDs of the run's checks that answer this item.
    #[serde(default)]
    pub checks: Vec<String>,
    /// The answer is a name rather than a judgement.
    #[serde(default)]
    pub signature: bool,
    pub value: Option<ValueRule>,
    pub defects: Option<DefectRule>,
    pub formula: Option<FormulaRule>,
}

/// One measured number against its limits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ValueRule {
    #[serde(default)]
    pub unit: String,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

/// Spots or lines, counted by size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DefectRule {
    /// Bands are by width, with a longest length; otherwise by mean diameter.
    #[serde(default)]
    pub lines: bool,
    /// From the smallest up. A defect beyond the last band rejects.
    pub bands: Vec<Band>,
    /// The most defects in all the counted bands together.
    pub total: Option<u32>,
    #[serde(default)]
    pub crowding: Vec<Crowding>,
    /// A line wider than the last band counts among the spots of this item.
    pub wider_as: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    /// The band includes this size.
    pub up_to: Option<Millimetres>,
    /// The band ends just short of this size.
    pub below: Option<Millimetres>,
    pub length_up_to: Option<Millimetres>,
    pub length_below: Option<Millimetres>,
    /// `None` for defects too small to count.
    pub allow: Option<u32>,
}

/// No more than `most` defects may all lie within `within` of one another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crowding {
    pub most: u32,
    pub within: Millimetres,
    /// Defects too small to count are left out.
    #[serde(default)]
    pub counted_only: bool,
}

/// A defect whose dimensions are judged against one another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FormulaRule {
    /// What each letter stands for, shown to the operator.
    pub legend: String,
    /// A defect is acceptable if it meets all the conditions of any one list.
    pub accept: Vec<Vec<Condition>>,
    /// Letters that describe the module and are given once, not for each defect.
    #[serde(default)]
    pub shared: Vec<String>,
    /// This letter is added up over the defects before it is judged.
    pub sum: Option<String>,
    pub total: Option<u32>,
}

impl Item {
    /// The operator enters measurements, and the bench judges them.
    pub fn is_measured(&self) -> bool {
        self.value.is_some() || self.defects.is_some() || self.formula.is_some()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let rules = [
            self.value.is_some(),
            self.defects.is_some(),
            self.formula.is_some(),
            self.signature,
        ];
        let hint = "Give at most one of value, defects, formula and signature.";
        require(
            rules.iter().filter(|&&given| given).count() <= 1,
            "it has two rules",
            hint,
        )?;
        if let Some(value) = &self.value {
            let limits: Vec<f64> = [value.min, value.max].into_iter().flatten().collect();
            require(
                !limits.is_empty() && limits.is_sorted(),
                "its value has no range",
                "Give min, max or both.",
            )?;
        }
        if let Some(defects) = &self.defects {
            let one_end = |band: &Band| band.up_to.xor(band.below);
            let ends: Option<Vec<Millimetres>> = defects.bands.iter().map(one_end).collect();
            let hint = "Give each band `up_to` or `below`, from the smallest up.";
            require(
                ends.is_some_and(|ends| !ends.is_empty() && ends.is_sorted()),
                "its bands are not in order",
                hint,
            )?;
            let is_small = |crowding: &Crowding| (1..=4).contains(&crowding.most);
            require(
                defects.crowding.iter().all(is_small),
                "its crowding rule is out of range",
                "Set `most` to 1-4.",
            )?;
        }
        let has_conditions = |formula: &FormulaRule| {
            !formula.accept.is_empty() && formula.accept.iter().all(|all| !all.is_empty())
        };
        require(
            self.formula.as_ref().is_none_or(has_conditions),
            "its formula has no condition",
            "Fill in `accept`.",
        )
    }
}
