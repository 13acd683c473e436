//! The phases that a soak goes through. They are stored in the journal, format 1.

mod build;
mod camera;
mod duration;

use std::fmt::{self, Display};

use lcdhil_base::{Celsius, Humidity, Time};
use lcdhil_spec::reliability::Stage;
use serde::{Deserialize, Serialize};

pub use build::tests_for;
pub(crate) use camera::CameraSight;

pub(crate) const ROOM_TEMPERATURE: Celsius = Celsius(25.0);

/// Stored in the journal, so that a later release resumes with the same phases.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Schedule {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) conditions: String,
    /// The length of the stress that the datasheet asks for.
    #[serde(rename = "datasheet")]
    pub(crate) datasheet_time: Time,
    pub(crate) cycling: Option<ThermalCycling>,
    /// The supply current after the stress must be below this multiple of its value before.
    pub(crate) current_ratio: Option<f64>,
    pub(crate) tolerance: ClimateTolerance,
    pub(crate) phases: Vec<SoakPhase>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) camera: Option<CameraSight>,
}

impl Schedule {
    pub(crate) fn dwells(&self) -> impl Iterator<Item = Dwell> {
        self.phases.iter().filter_map(SoakPhase::dwell)
    }

    /// The stages of the stress, without the recovery after it.
    pub(crate) fn stress_stages(&self) -> impl Iterator<Item = Stage> {
        self.dwells()
            .filter(Dwell::is_stress)
            .map(|dwell| dwell.stage)
    }

    /// The length of the stress.
    pub(crate) fn required_time(&self) -> Time {
        let mut total = Time::ZERO;
        for stage in self.stress_stages() {
            total += stage.dwell;
        }
        total
    }

    pub(crate) fn is_powered(&self) -> bool {
        self.dwells().any(|dwell| dwell.powered)
    }

    pub(crate) fn has_humidity(&self) -> bool {
        self.dwells().any(|dwell| dwell.stage.humidity.is_some())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SoakPhase {
    Qualify,
    /// Something for the operator to do, which the test waits for.
    Instruct(String),
    /// "No" means that the stress was not as the datasheet asks.
    Confirm(String),
    /// "No" fails the module.
    Question(String),
    /// A question that is asked while the display shows a checkerboard. "No" fails the module.
    Look(String),
    #[serde(rename = "hold")]
    Dwell(Dwell),
}

impl SoakPhase {
    pub(crate) fn dwell(&self) -> Option<Dwell> {
        match self {
            Self::Dwell(dwell) => Some(*dwell),
            _ => None,
        }
    }

    pub(crate) fn is_powered(&self) -> bool {
        match self {
            Self::Qualify | Self::Look(_) => true,
            Self::Dwell(dwell) => dwell.powered,
            Self::Instruct(_) | Self::Confirm(_) | Self::Question(_) => false,
        }
    }

    pub(crate) fn needs_operator(&self) -> bool {
        matches!(
            self,
            Self::Instruct(_) | Self::Confirm(_) | Self::Question(_) | Self::Look(_)
        )
    }

    pub(crate) fn fails_on_no(&self) -> bool {
        matches!(self, Self::Question(_) | Self::Look(_))
    }
}

/// For the log.
impl Display for SoakPhase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Qualify => write!(f, "qualification"),
            Self::Instruct(text) => write!(f, "instruction to the operator: {text}"),
            Self::Confirm(text) => write!(f, "confirmation by the operator: {text}"),
            Self::Question(text) => write!(f, "question to the operator: {text}"),
            Self::Look(text) => write!(f, "look at the display: {text}"),
            Self::Dwell(dwell) => {
                let purpose = if dwell.recovery { "recovery" } else { "dwell" };
                let power = if dwell.powered { "on" } else { "off" };
                let climate = dwell.stage.climate();
                let time = dwell.stage.dwell;
                write!(f, "{purpose} at {climate} for {time}, power {power}")
            }
        }
    }
}

/// A time in one climate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Dwell {
    pub(crate) stage: Stage,
    pub(crate) powered: bool,
    /// Not the stress, but the rest after it.
    pub(crate) recovery: bool,
    pub(crate) tolerance: Celsius,
}

impl Dwell {
    pub(crate) fn is_stress(&self) -> bool {
        !self.recovery
    }
}

/// For a test that cycles the temperature. Stored as `[stages_per_cycle, cycles]`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "(u32, u32)", into = "(u32, u32)")]
pub(crate) struct ThermalCycling {
    pub(crate) stages_per_cycle: u32,
    pub(crate) cycles: u32,
}

impl From<(u32, u32)> for ThermalCycling {
    fn from((stages_per_cycle, cycles): (u32, u32)) -> Self {
        Self {
            stages_per_cycle,
            cycles,
        }
    }
}

impl From<ThermalCycling> for (u32, u32) {
    fn from(cycling: ThermalCycling) -> Self {
        (cycling.stages_per_cycle, cycling.cycles)
    }
}

/// How far the climate may be from its target. Stored as `[temperature, humidity]`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "(Celsius, Humidity)", into = "(Celsius, Humidity)")]
pub(crate) struct ClimateTolerance {
    pub(crate) temperature: Celsius,
    pub(crate) humidity: Humidity,
}

impl From<(Celsius, Humidity)> for ClimateTolerance {
    fn from((temperature, humidity): (Celsius, Humidity)) -> Self {
        Self {
            temperature,
            humidity,
        }
    }
}

impl From<ClimateTolerance> for (Celsius, Humidity) {
    fn from(tolerance: ClimateTolerance) -> Self {
        (tolerance.temperature, tolerance.humidity)
    }
}
