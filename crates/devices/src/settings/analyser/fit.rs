//! Fits the settings to the model of analyser, and refuses those that cannot work on it.

use lcdhil_base::{Error, Hertz, Result};

use super::{AnalyserMode, AnalyserSettings, Scalar};
use crate::analyser::AnalyserModel;

/// The option that makes a DSLogic stream.
const CONTINUOUS: &str = "continuous";

impl AnalyserSettings {
    /// The model that is named, or else the usual one of the driver.
    pub fn assumed_model(&self) -> Option<AnalyserModel> {
        self.model
            .or_else(|| AnalyserModel::usual_for(self.driver.as_deref()?))
    }

    /// The settings with what the model needs, and a file may leave out.
    #[must_use]
    pub fn completed(&self) -> Self {
        let mut settings = self.clone();
        let Some(model) = self.assumed_model() else {
            return settings;
        };
        if model == AnalyserModel::BeagleLogic {
            // It sends nothing until 4 MiB are full, so its first samples are no sign to start.
            // Its driver counts the wait for a trigger as a part of the capture.
            settings.mode = AnalyserMode::Buffered;
            settings.memory = self.memory.or(model.memory());
        } else if model.is_dslogic() && self.mode == AnalyserMode::Streaming {
            let option = settings.options.entry(CONTINUOUS.into());
            option.or_insert(Scalar(true.to_string()));
        }
        settings
    }

    /// `probes` is the number of channels that are recorded.
    pub fn require_fit(&self, model: AnalyserModel, probes: usize) -> Result<()> {
        let title = model.title();
        if probes > model.channels() {
            return Err(Error::input(
                format!("the {title} has too few channels for {probes} lines"),
                "Wire a 4-bit bus: `lcdhil init --bus 4` writes its settings.",
            ));
        }
        if self.threshold.is_some() && model.threshold().is_none() {
            return Err(Error::input(
                format!("the threshold of the {title} cannot be set"),
                "Remove `threshold` from hil.toml.",
            ));
        }
        if let Some(held) = model.small_memory(probes)
            && self.mode != AnalyserMode::Streaming
            && self.memory.is_some_and(|memory| memory > held)
        {
            let rate = model.max_rate(probes, AnalyserMode::Streaming);
            return Err(Error::input(
                format!("the {title} holds only {held} samples of {probes} channels"),
                format!(
                    "Remove `mode` and `memory` from hil.toml, so that it streams, and use a \
                     sample rate of {rate}. `lcdhil init --analyser {model}` writes such a file."
                ),
            ));
        }
        match self.sample_rate {
            Some(rate) => self.require_rate(rate, model, probes),
            None => Ok(()),
        }
    }

    fn require_rate(&self, rate: Hertz, model: AnalyserModel, probes: usize) -> Result<()> {
        let highest = model.max_rate(probes, self.mode);
        // Its driver's name is all that is known of some, so the message names no model.
        let driver = model.driver();
        if !model.accepts_rate(rate) {
            let mut names = Vec::new();
            for possible in model.rates().filter(|&possible| possible <= highest) {
                names.push(possible.to_string());
            }
            return Err(Error::input(
                format!("a {driver} analyser cannot sample at {rate}"),
                format!("Choose from {}.", names.join(", ")),
            ));
        }
        if rate > highest {
            return Err(Error::input(
                format!(
                    "a {} {driver} analyser cannot keep up with {rate} on {probes} channels",
                    self.mode
                ),
                format!("Use a sample rate of {highest} or less, or fewer probes."),
            ));
        }
        Ok(())
    }

    pub(super) fn require_model_of_driver(&self) -> Result<()> {
        if let Some(model) = self.model
            && let Some(driver) = &self.driver
            && crate::analyser::driver_name(driver) != model.driver()
        {
            return Err(Error::input(
                format!("the model {model} does not belong to the driver {driver}"),
                format!("Remove `model`, or use the driver {}.", model.driver()),
            ));
        }
        Ok(())
    }
}
