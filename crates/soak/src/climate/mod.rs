//! The temperature and humidity: from a chamber, a logger's file, or the operator.

mod chamber;
mod log;
mod operator;
mod reading;
mod watch;

use lcdhil_base::{Celsius, Error, Result, Time};
use lcdhil_bench::Job;
use lcdhil_devices::Rig;
use lcdhil_devices::settings::ChamberSettings;
use lcdhil_instruments::open_chamber;
use lcdhil_record::RunFolder;
use lcdhil_spec::Ratings;

use crate::schedule::Dwell;
use chamber::ConnectedChamber;
use log::ChamberLog;
pub use operator::add_operator_reading;
pub(crate) use reading::ClimateReading;
pub(crate) use watch::ClimateWatch;

/// How long a reading stays valid, unless `hil.toml` says otherwise.
const LOGGER_VALID_FOR: Time = Time::minutes(5);
const OPERATOR_VALID_FOR: Time = Time::minutes(60);

pub(crate) enum ClimateSource {
    Chamber(ConnectedChamber),
    /// A file that a logger appends to.
    Logger(ChamberLog),
    /// A file in the soak's folder, to which `lcdhil soak --add-reading` appends.
    Operator(ChamberLog),
}

impl ClimateSource {
    pub(crate) fn open(rig: &mut dyn Rig, job: Job, folder: &RunFolder) -> Result<Self> {
        let settings = job.bench.chamber.clone().unwrap_or_default();
        if let Some(instrument) = &settings.instrument {
            let device = open_chamber(rig, instrument)?;
            return Ok(Self::Chamber(ConnectedChamber::new(device, &settings)));
        }
        if let Some(path) = &settings.log {
            let valid_for = settings.valid_for.unwrap_or(LOGGER_VALID_FOR);
            let log = ChamberLog::new(job.config.beside(path), settings.clone(), valid_for);
            return Ok(Self::Logger(log));
        }
        let valid_for = settings.valid_for.unwrap_or(OPERATOR_VALID_FOR);
        let path = operator::log_path(folder);
        let log = ChamberLog::new(path, ChamberSettings::default(), valid_for);
        Ok(Self::Operator(log))
    }

    /// Sets the chamber for `dwell`. If the bench cannot, returns what the operator has to do.
    pub(crate) fn set_target(
        &mut self,
        dwell: Dwell,
        ratings: Option<Ratings>,
        folder: &RunFolder,
    ) -> Result<Option<String>> {
        let Some(temperature) = dwell.stage.temperature else {
            return Ok(None);
        };
        if !ratings.is_some_and(|ratings| ratings.allow(temperature, dwell.powered)) {
            return Err(Error::input(
                format!("{temperature} is outside the module's rating"),
                "Check the profile.",
            ));
        }

        let humidity = dwell.stage.humidity;
        let climate = if dwell.recovery {
            "room temperature".into()
        } else {
            dwell.stage.climate()
        };
        match self {
            Self::Chamber(chamber) if chamber.is_controlled() => {
                chamber.set(temperature, humidity)?;
                Ok(chamber.caution().map(String::from))
            }
            Self::Chamber(chamber) => {
                let mut lines = Vec::from_iter(chamber.caution().map(String::from));
                lines.push(format!("Bring the chamber to {climate}."));
                Ok(Some(lines.join("\n")))
            }
            Self::Logger(log) => {
                // The first sample reports a log that cannot be read.
                if let Err(error) = log.catch_up() {
                    tracing::info!("the chamber's log cannot be read yet: {error}");
                }
                let mut lines = log.take_notes();
                lines.push(format!("Bring the chamber to {climate}."));
                Ok(Some(lines.join("\n")))
            }
            Self::Operator(log) => Ok(Some(format!(
                "Bring the module to {climate}. At least every {}, enter a reading from another \
                 terminal:\n    {}",
                log.valid_for(),
                operator::example_command(folder, temperature, humidity),
            ))),
        }
    }

    /// A chamber is asked for its humidity only if the test has one, as many have no sensor.
    pub(crate) fn read(&mut self, now: Time, sensors: ClimateSensors) -> Result<ClimateReading> {
        match self {
            Self::Chamber(chamber) => chamber.read(sensors),
            Self::Operator(log) if !log.exists() => Ok(ClimateReading::default()),
            Self::Logger(log) | Self::Operator(log) => log.read(now, sensors),
        }
    }

    /// Returns a chamber that the bench has started to room conditions, and stops it.
    pub(crate) fn close(self) -> Result<()> {
        match self {
            Self::Chamber(mut chamber) => chamber.return_to_room(),
            Self::Logger(_) | Self::Operator(_) => Ok(()),
        }
    }

    /// What the operator has not yet been told about how a logger's file is read.
    pub(crate) fn take_notes(&mut self) -> Vec<String> {
        match self {
            Self::Logger(log) => log.take_notes(),
            Self::Chamber(_) | Self::Operator(_) => Vec::new(),
        }
    }

    /// The temperature between two samples, if there is a chamber that answers.
    pub(crate) fn temperature_now(&mut self) -> Option<Celsius> {
        match self {
            Self::Chamber(chamber) => chamber.temperature().ok(),
            Self::Logger(_) | Self::Operator(_) => None,
        }
    }
}

/// What a chamber is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ClimateSensors {
    Temperature,
    TemperatureAndHumidity,
}
