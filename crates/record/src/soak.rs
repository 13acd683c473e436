//! What a reliability test adds to a record.

use lcdhil_base::Time;
use lcdhil_spec::{CheckId, Verdict};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Soak {
    pub test: String,
    pub title: String,
    /// The datasheet's conditions, in words.
    pub conditions: String,
    /// What this run had to last; less than `datasheet_s` if it was shortened.
    pub required_s: u64,
    pub datasheet_s: u64,
    /// Time with the conditions in tolerance and the bench working.
    pub credited_s: u64,
    pub elapsed_s: u64,
    /// True once the whole of the datasheet's stress and recovery has been applied.
    pub datasheet_condition_met: bool,
    /// Whole write-and-verify cycles.
    pub cycles: u64,
    /// Cycles in which something read back wrong.
    pub errors: u64,
    /// With no error, the 95 % upper bound on errors per cycle.
    pub error_rate_bound: Option<f64>,
    /// `[done, required]`, for a test that cycles the temperature.
    pub thermal_cycles: Option<(u32, u32)>,
    /// The first errors; the journal has them all.
    pub error_list: Vec<ReadBackError>,
    /// The first gaps; the journal has them all.
    pub gaps: Vec<Gap>,
    pub confirmations: Vec<Confirmation>,
    /// The qualification before the stress beside the one after it.
    pub comparison: Vec<Comparison>,
}

impl Soak {
    /// Such as `3 h of 200 h`.
    pub fn time_counted(&self) -> String {
        let credited = Time::from_seconds(self.credited_s as f64);
        let required = Time::from_seconds(self.required_s as f64);
        format!("{credited} of {required}")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "SoakError")]
pub struct ReadBackError {
    /// Seconds from the start of the test.
    pub elapsed_s: f64,
    #[schemars(with = "String")]
    pub at: jiff::Timestamp,
    pub cycle: u64,
    pub temperature_c: Option<f64>,
    pub text: String,
    pub capture: Option<String>,
}

/// Time that does not count towards the length of the test.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Gap {
    pub elapsed_s: f64,
    /// Absent where the computer's clock had been set back, so the length is unknown.
    pub length_s: Option<f64>,
    pub reason: String,
}

/// Something that only the operator could do or see.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Confirmation {
    pub text: String,
    pub yes: bool,
    pub by: String,
    #[schemars(with = "String")]
    pub at: jiff::Timestamp,
}

/// One check, before and after the stress.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Comparison {
    pub check: CheckId,
    pub title: String,
    pub before: Verdict,
    pub after: Verdict,
    pub before_value: String,
    pub after_value: String,
    pub change_percent: Option<f64>,
}

/// One quantity over the time of a soak.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Trend {
    pub name: String,
    pub unit: String,
    pub limits: Vec<f64>,
    /// `[elapsed seconds, min, max]`. Each point spans many samples, so no spike is lost.
    pub points: Vec<(f64, f64, f64)>,
    /// The time that each point spans.
    pub span_s: f64,
    /// The slope of a straight line through the samples in tolerance, for each 100 h.
    pub drift: Option<f64>,
}

/// One entry of [`Trend::points`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrendPoint {
    pub elapsed_s: f64,
    pub min: f64,
    pub max: f64,
}

impl Trend {
    /// The unit of the running count of errors. It is all that marks that trend in a record.
    pub const ERROR_COUNT_UNIT: &str = "cycles";
    pub const TEMPERATURE_UNIT: &str = "°C";
    pub const HUMIDITY_UNIT: &str = "%RH";

    pub fn is_error_count(&self) -> bool {
        self.unit == Self::ERROR_COUNT_UNIT
    }

    /// The modules of a rack share these.
    pub fn is_climate(&self) -> bool {
        [Self::TEMPERATURE_UNIT, Self::HUMIDITY_UNIT].contains(&self.unit.as_str())
    }

    /// The points, which are stored as arrays, with their fields named.
    pub fn named_points(&self) -> Vec<TrendPoint> {
        let mut points = Vec::with_capacity(self.points.len());
        for &(elapsed_s, min, max) in &self.points {
            points.push(TrendPoint {
                elapsed_s,
                min,
                max,
            });
        }
        points
    }
}
