//! Writes a first `hil.toml` for a module and an analyser.

mod analyser;
mod rehearsal;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;

use lcdhil_base::{Hertz, Result, file};
use lcdhil_bench::doctor::read_delay_doubt;
use lcdhil_bench::{Config, Console};
use lcdhil_devices::CancelToken;
use lcdhil_spec::{BusWidth, Parameter, load_profile};
use lcdhil_waveform::{Basis, Resolution};
use serde::Serialize;

use crate::hardware;
use analyser::AskDevice;
pub use rehearsal::{Instruments, Rehearsal, rehearse};
use text::{Averaging, settings_text};

const NAME_IN_ERRORS: &str = "the new settings";
const AVERAGING_EXPLAINED: &str = "The mean of 4,000 reads can decide it. A mean is not the worst \
                                   case: a module that is late in only a few reads may pass, and \
                                   each report says that a mean was used.";

pub struct InitRequest {
    /// An ID, a part number or the path of a profile.
    pub module: String,
    /// A model, or a driver as sigrok-cli's `-d`. With none, the one that is plugged in.
    pub analyser: Option<String>,
    /// With none, what suits the analyser.
    pub bus: Option<BusWidth>,
    /// With none, what suits the analyser.
    pub sample_rate: Option<Hertz>,
    /// Without it, the user is asked where it would matter.
    pub accept_averaging: bool,
}

#[derive(Serialize)]
pub struct InitOutcome {
    /// The analyser's settings are from the device, and not only from the table.
    pub analyser_found: bool,
    pub notes: Vec<String>,
    /// The checks that may be inconclusive for a typical module, with these settings.
    pub undecided: Vec<Undecided>,
    #[serde(skip)]
    text: String,
}

#[derive(Serialize)]
pub struct Undecided {
    pub id: &'static str,
    pub reason: String,
    pub hint: String,
}

/// Never replaces a file.
pub fn init(
    request: &InitRequest,
    path: &Path,
    console: &mut dyn Console,
    cancel: &CancelToken,
) -> Result<InitOutcome> {
    if path.exists() {
        // This fails, before any device or user is asked.
        file::create_new(path, &[])?;
    }
    let ask_device = |driver: &str| hardware::analyser_capabilities(driver, cancel);
    let outcome = draft(request, &ask_device, console)?;
    cancel.check()?;
    file::create_new(path, outcome.text.as_bytes())?;
    Ok(outcome)
}

fn draft(
    request: &InitRequest,
    ask_device: AskDevice,
    console: &mut dyn Console,
) -> Result<InitOutcome> {
    let profile = load_profile(&request.module)?;
    let analyser = analyser::choose(request, ask_device)?;
    let text_with = |averaging| settings_text(&request.module, &profile, &analyser, averaging);
    let bench = Config::parse(&text_with(Averaging::NotNeeded)?, NAME_IN_ERRORS)?.bench(None)?;
    let resolution = Resolution::sampled(analyser.rate, Basis::User);

    let mut averaging = Averaging::NotNeeded;
    let mut undecided = Vec::new();
    if request.accept_averaging {
        averaging = Averaging::Accepted;
    } else if let Some(reason) = read_delay_doubt(&profile, resolution, &bench.analyser) {
        averaging = offer_averaging(&reason, console);
        if averaging == Averaging::Offered {
            undecided.push(Undecided {
                id: Parameter::ReadDelay.name(),
                reason,
                hint: format!(
                    "{AVERAGING_EXPLAINED} To accept that, remove the # before \
                     `accept_averaging` in the file, or use `lcdhil init --accept-averaging`. \
                     Otherwise use a faster analyser."
                ),
            });
        }
    }
    Ok(InitOutcome {
        analyser_found: analyser.is_connected,
        text: text_with(averaging)?,
        notes: analyser.notes,
        undecided,
    })
}

/// Only a clear yes makes the test weaker.
fn offer_averaging(reason: &str, console: &mut dyn Console) -> Averaging {
    let question = format!("{reason}\n{AVERAGING_EXPLAINED}\nLet the mean decide? [y/N]");
    let answer = console.ask(&question).unwrap_or_default();
    if answer.eq_ignore_ascii_case("y") || answer.eq_ignore_ascii_case("yes") {
        Averaging::Accepted
    } else {
        Averaging::Offered
    }
}
