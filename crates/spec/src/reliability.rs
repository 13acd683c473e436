//! A row of a datasheet's reliability table.

use lcdhil_base::{Celsius, Humidity, Result, Time};
use serde::{Deserialize, Serialize};

use crate::profile::Ratings;
use crate::validate::require;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Test {
    pub title: String,
    /// Whether the module is powered and exercised under the stress.
    #[serde(default)]
    pub powered: bool,
    /// The climates of one cycle. A steady test has one stage and one cycle.
    #[serde(default)]
    pub stages: Vec<Stage>,
    #[serde(default = "one")]
    pub cycles: u32,
    /// What the operator does with equipment that the bench does not control.
    #[serde(default)]
    pub actions: Vec<Action>,
    /// Time in room conditions before the second qualification.
    #[serde(default)]
    pub recovery: Time,
    /// Asked after the stress; each must be answered yes.
    #[serde(default)]
    pub questions: Vec<String>,
    /// The supply current afterwards must stay below this multiple of its first value.
    pub current_ratio: Option<f64>,
}

fn one() -> u32 {
    1
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    /// `None` is the room, whatever its temperature.
    pub temperature: Option<Celsius>,
    pub humidity: Option<Humidity>,
    pub dwell: Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Action {
    pub text: String,
    /// The confirmation is not taken until this long has passed.
    #[serde(default)]
    pub takes: Time,
}

impl Test {
    /// Exercising the module in the room; every profile offers it.
    pub fn burn_in() -> Self {
        Self {
            title: "Burn-in at room temperature".into(),
            powered: true,
            stages: vec![Stage {
                temperature: None,
                humidity: None,
                dwell: Time::hours(24),
            }],
            cycles: 1,
            actions: Vec::new(),
            recovery: Time::ZERO,
            questions: Vec::new(),
            current_ratio: None,
        }
    }

    pub fn duration(&self) -> Time {
        let cycle = self
            .stages
            .iter()
            .fold(Time::ZERO, |sum, stage| sum + stage.dwell);
        self.actions
            .iter()
            .fold(cycle * self.cycles.into(), |sum, action| sum + action.takes)
    }

    /// "70 °C for 200 h, powered".
    pub fn conditions(&self) -> String {
        if self.stages.is_empty() {
            return self
                .actions
                .iter()
                .map(|action| action.text.as_str())
                .collect::<Vec<_>>()
                .join(" ");
        }
        let stages: Vec<String> = self
            .stages
            .iter()
            .map(|stage| format!("{} for {}", stage.climate(), stage.dwell))
            .collect();
        let cycles = if self.cycles > 1 {
            format!("{} cycles of ", self.cycles)
        } else {
            String::new()
        };
        format!(
            "{cycles}{}, {}",
            stages.join(", "),
            if self.powered { "powered" } else { "unpowered" }
        )
    }

    pub(crate) fn validate(&self, ratings: Option<Ratings>) -> Result<()> {
        require(
            self.stages.is_empty() != self.actions.is_empty(),
            "a test has stages or actions",
            "Give one of the two.",
        )?;
        let times_fit = (1..=10_000).contains(&self.cycles)
            && self.stages.iter().all(|stage| stage.dwell > Time::ZERO)
            && self.actions.iter().all(|action| action.takes >= Time::ZERO)
            && self.recovery >= Time::ZERO
            && self.duration() + self.recovery <= Time::hours(2400);
        require(
            times_fit,
            "its cycles and times are out of range",
            "A test lasts more than nothing and up to 2400 h.",
        )?;
        for stage in &self.stages {
            let humidity_fits = stage
                .humidity
                .is_none_or(|humidity| (0.0..=100.0).contains(&humidity.0));
            require(
                humidity_fits,
                "the humidity is out of range",
                "Give 0 to 100 %.",
            )?;
            let Some(temperature) = stage.temperature else {
                continue;
            };
            require(
                ratings.is_some_and(|ratings| ratings.allow(temperature, self.powered)),
                format!("{temperature} is beyond the module's rating"),
                "Correct the test or [ratings]. The bench never commands a chamber past a rating.",
            )?;
        }
        Ok(())
    }
}

impl Stage {
    /// "60 °C and 90 %RH".
    pub fn climate(&self) -> String {
        let temperature = self
            .temperature
            .map_or("room temperature".into(), |celsius| celsius.to_string());
        self.humidity.map_or(temperature.clone(), |humidity| {
            format!("{temperature} and {humidity}")
        })
    }
}
