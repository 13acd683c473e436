//! A row of a datasheet's reliability table.

use lcdhil_base::{Celsius, Error, Humidity, Result, Time};
use serde::{Deserialize, Serialize};

use crate::Ratings;

const MAX_CYCLES: u32 = 10_000;
/// Including the recovery.
const MAX_DURATION: Time = Time::hours(2400);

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
    #[serde(default = "one_cycle")]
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
    /// At the end, the operator looks at a pattern on the display.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub look: bool,
}

fn one_cycle() -> u32 {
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
            look: false,
        }
    }

    pub fn duration(&self) -> Time {
        let mut cycle = Time::ZERO;
        for stage in &self.stages {
            cycle += stage.dwell;
        }
        let mut total = cycle * self.cycles.into();
        for action in &self.actions {
            total += action.takes;
        }
        total
    }

    /// "70 °C for 200 h, powered".
    pub fn conditions(&self) -> String {
        if self.stages.is_empty() {
            let texts: Vec<&str> = self
                .actions
                .iter()
                .map(|action| action.text.as_str())
                .collect();
            return texts.join(" ");
        }
        let mut text = String::new();
        if self.cycles > 1 {
            text += &format!("{} cycles of ", self.cycles);
        }
        for stage in &self.stages {
            text += &format!("{} for {}, ", stage.climate(), stage.dwell);
        }
        text += if self.powered { "powered" } else { "unpowered" };
        text
    }

    pub(crate) fn validate(&self, ratings: Option<Ratings>) -> Result<()> {
        if self.stages.is_empty() == self.actions.is_empty() {
            return Err(Error::input(
                "a test needs either stages or actions",
                "Set one of the two, and not both.",
            ));
        }
        if !self.times_are_in_range() {
            return Err(Error::input(
                "its cycles and times are out of range",
                format!(
                    "Use 1 to {MAX_CYCLES} cycles, dwells above zero, and at most \
                     {MAX_DURATION} in total."
                ),
            ));
        }
        for stage in &self.stages {
            self.validate_climate(stage, ratings)?;
        }
        Ok(())
    }

    fn times_are_in_range(&self) -> bool {
        (1..=MAX_CYCLES).contains(&self.cycles)
            && self.stages.iter().all(|stage| stage.dwell > Time::ZERO)
            && self.actions.iter().all(|action| action.takes >= Time::ZERO)
            && self.recovery >= Time::ZERO
            && self.duration() + self.recovery <= MAX_DURATION
    }

    fn validate_climate(&self, stage: &Stage, ratings: Option<Ratings>) -> Result<()> {
        if stage
            .humidity
            .is_some_and(|humidity| !(0.0..=100.0).contains(&humidity.0))
        {
            return Err(Error::input(
                "the humidity is out of range",
                "Use 0 to 100 %.",
            ));
        }
        let Some(temperature) = stage.temperature else {
            return Ok(());
        };
        if !ratings.is_some_and(|ratings| ratings.allow(temperature, self.powered)) {
            return Err(Error::input(
                format!("{temperature} is beyond the module's rating"),
                "Correct the test or [ratings]. The bench never sets a chamber beyond a rating.",
            ));
        }
        Ok(())
    }
}

impl Stage {
    /// "60 °C and 90 %RH".
    pub fn climate(&self) -> String {
        let temperature = match self.temperature {
            Some(celsius) => celsius.to_string(),
            None => "room temperature".into(),
        };
        match self.humidity {
            Some(humidity) => format!("{temperature} and {humidity}"),
            None => temperature,
        }
    }
}
