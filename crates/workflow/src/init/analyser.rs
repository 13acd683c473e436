//! Chooses the analyser's settings: from its driver where it is connected, or else from the table.

use lcdhil_base::{Error, ErrorKind, Hertz, Result, Volts};
use lcdhil_devices::settings::{AnalyserMode, AnalyserSettings};
use lcdhil_devices::{AnalyserCapabilities, AnalyserModel, ThresholdChoice, driver_name};
use lcdhil_spec::BusWidth;

use super::InitRequest;

/// Stands for the driver of all DSLogics, and starts the name of each model.
const DSLOGIC: &str = "dslogic";
/// The commonest analyser.
const DEFAULT_DRIVER: &str = "fx2lafw";
/// For an analyser that is not in the table. Most can stream at this rate.
const OTHER_RATE: Hertz = Hertz::mhz(24);
const OTHER_MAX_RATE: Hertz = Hertz::mhz(25);
const OTHER_THRESHOLD: Volts = Volts(1.5);
const SLOW_NETWORK: &str = "Its network is slow: at this rate a full run takes up to 40 s, and a \
                            soak makes about one cycle a second at best. With --bus 4 \
                            --sample-rate 25MHz a run takes under 15 s, and proves less.";
/// RS, RW and E.
const CONTROL_LINES: usize = 3;

/// Opens the device of a driver, and says what it can do.
pub(super) type AskDevice<'a> = &'a dyn Fn(&str) -> Result<AnalyserCapabilities>;

pub(super) struct AnalyserChoice {
    /// As sigrok-cli's `-d`.
    pub(super) driver: String,
    /// Present if the user named it, or the device did.
    pub(super) model: Option<AnalyserModel>,
    pub(super) bus: BusWidth,
    pub(super) rate: Hertz,
    pub(super) threshold: Option<Volts>,
    /// Present if it records into its own memory.
    pub(super) memory: Option<u64>,
    pub(super) is_connected: bool,
    /// Where the settings came from, and what the user still has to do.
    pub(super) notes: Vec<String>,
}

/// What is known of the analyser, before any setting is chosen.
struct Known {
    driver: String,
    model: Option<AnalyserModel>,
    device: Option<AnalyserCapabilities>,
    notes: Vec<String>,
}

pub(super) fn choose(request: &InitRequest, ask: AskDevice) -> Result<AnalyserChoice> {
    let mut known = match &request.analyser {
        Some(wanted) => Known::named(wanted, ask)?,
        None => Known::plugged_in(ask)?,
    };
    known.note_source(request);

    let bus = request.bus.unwrap_or(known.usual_bus());
    let probes = bus as usize + CONTROL_LINES;
    let mut rate = known.rate(request.sample_rate, probes)?;
    if let Some(model) = known.table_model() {
        rate = model.true_rate(rate);
        if model == AnalyserModel::BeagleLogic && rate == model.best_rate(probes) {
            known.notes.push(SLOW_NETWORK.into());
        }
    }
    let choice = AnalyserChoice {
        model: known.model,
        bus,
        rate,
        threshold: known.threshold(),
        memory: known.memory(),
        is_connected: known.device.is_some(),
        driver: known.driver.clone(),
        notes: known.notes.clone(),
    };
    known.require_fit(&choice, probes)?;
    Ok(choice)
}

impl Known {
    /// `wanted` is a model or a driver, which the driver's options may follow.
    fn named(wanted: &str, ask: AskDevice) -> Result<Self> {
        let name = driver_name(wanted);
        let options = &wanted[name.len()..];
        let mut model = None;
        let mut driver = name;
        match name.parse::<AnalyserModel>() {
            Ok(named) => {
                model = Some(named);
                driver = named.driver();
            }
            Err(_) if name.eq_ignore_ascii_case(DSLOGIC) => {
                driver = AnalyserModel::DslogicPlus.driver();
            }
            Err(error) if name.to_lowercase().starts_with(DSLOGIC) => {
                return Err(error.and_hint(
                    "libsigrok 0.5.2 has no driver for the DSLogic U2Basic, U2Pro16 and U3Pro.",
                ));
            }
            Err(_) => {}
        }
        let mut known = Self::absent(&format!("{driver}{options}"), model);
        known.ask(ask)?;
        Ok(known)
    }

    /// The first USB analyser that is found, or else the commonest.
    fn plugged_in(ask: AskDevice) -> Result<Self> {
        let mut notes = Vec::new();
        let mut drivers: Vec<&str> = Vec::new();
        for &model in AnalyserModel::ALL {
            if model != AnalyserModel::BeagleLogic && !drivers.contains(&model.driver()) {
                drivers.push(model.driver());
            }
        }
        for driver in drivers {
            let mut known = Self::absent(driver, None);
            known.ask(ask)?;
            if known.device.is_some() {
                return Ok(known);
            }
            notes.append(&mut known.notes);
        }
        Ok(Self {
            notes,
            ..Self::absent(DEFAULT_DRIVER, None)
        })
    }

    fn absent(driver: &str, model: Option<AnalyserModel>) -> Self {
        Self {
            driver: driver.into(),
            model,
            device: None,
            notes: Vec::new(),
        }
    }

    /// A device that does not answer is no error, as settings are often written before it is there.
    fn ask(&mut self, ask: AskDevice) -> Result<()> {
        match ask(&self.driver) {
            Ok(device) => {
                let channels = device.channels.len();
                self.model = AnalyserModel::identify(&self.driver, &device.model, channels);
                self.device = Some(device);
            }
            Err(error) => match error.kind() {
                ErrorKind::Cancelled => return Err(error),
                ErrorKind::NoDevice | ErrorKind::Unsupported => {}
                _ => {
                    let driver = &self.driver;
                    self.notes
                        .push(format!("The driver {driver} could not be asked: {error}"));
                }
            },
        }
        Ok(())
    }

    /// The row of the table to take the settings from.
    fn table_model(&self) -> Option<AnalyserModel> {
        if self.device.is_some() {
            return self.model;
        }
        self.model.or(AnalyserModel::usual_for(&self.driver))
    }

    fn note_source(&mut self, request: &InitRequest) {
        let driver = &self.driver;
        let source = match (&self.device, self.model, self.table_model()) {
            (Some(_), Some(model), _) => format!("Found the analyser: {}.", model.title()),
            (Some(device), None, _) => format!(
                "Found the analyser: {} ({driver}). lcdhil knows only what its driver lists, so \
                 `lcdhil doctor` has to show that it keeps up.",
                device.model
            ),
            (None, Some(model), _) => format!(
                "The analyser is not connected, so the settings are the usual ones of the {}.",
                model.title()
            ),
            (None, None, Some(model)) if model.is_dslogic() => {
                "No DSLogic is connected, so the settings are those of the Plus and the Pro. For \
                 another, use --analyser dslogic-basic or dslogic-original."
                    .into()
            }
            (None, None, Some(_)) => {
                format!("No analyser is connected, so the settings are the usual ones of {driver}.")
            }
            (None, None, None) if request.sample_rate.is_some() => {
                format!("lcdhil does not know {driver}, and found no such device to ask.")
            }
            (None, None, None) => format!(
                "lcdhil does not know {driver}, and found no such device to ask. The sample rate \
                 is a guess: correct it, or connect the analyser before `lcdhil init`."
            ),
        };
        self.notes.push(source);

        let is_beaglelogic = self.table_model() == Some(AnalyserModel::BeagleLogic);
        if is_beaglelogic && self.device.is_none() && !self.driver.contains("conn=") {
            self.notes.push(
                "Unless lcdhil runs on the BeagleBone itself, add its address to `driver`: \
                 \"beaglelogic:conn=tcp-raw/HOST/5555\"."
                    .into(),
            );
        }
    }

    /// An FX2 samples twice as fast on the lines of a 4-bit bus.
    fn usual_bus(&self) -> BusWidth {
        let is_fx2 = self.table_model().is_some_and(AnalyserModel::is_fx2);
        let all_lines = BusWidth::Eight as usize + CONTROL_LINES;
        let device = self.device.as_ref();
        if is_fx2 || device.is_some_and(|device| device.channels.len() < all_lines) {
            BusWidth::Four
        } else {
            BusWidth::Eight
        }
    }

    fn rate(&self, wanted: Option<Hertz>, probes: usize) -> Result<Hertz> {
        let best = self.table_model().map(|model| model.best_rate(probes));
        let Some(listed) = self
            .device
            .as_ref()
            .and_then(|device| device.rates.as_ref())
        else {
            return Ok(wanted.or(best).unwrap_or(OTHER_RATE));
        };
        if let Some(wanted) = wanted {
            listed.require(wanted)?;
            return Ok(wanted);
        }
        let rate = listed.highest_up_to(best.unwrap_or(OTHER_MAX_RATE));
        rate.ok_or_else(|| {
            Error::input(
                "lcdhil cannot tell which of its rates this analyser keeps up with",
                format!("Give --sample-rate. The driver lists {listed}."),
            )
        })
    }

    fn threshold(&self) -> Option<Volts> {
        let from_table = self.table_model().map(AnalyserModel::threshold);
        let Some(device) = &self.device else {
            return from_table?;
        };
        let wanted = from_table.unwrap_or(Some(OTHER_THRESHOLD))?;
        let can_be_set = !device.thresholds.is_empty()
            && ThresholdChoice::choose(&device.thresholds, wanted).is_ok();
        can_be_set.then_some(wanted)
    }

    fn memory(&self) -> Option<u64> {
        match (self.table_model(), &self.device) {
            (Some(model), _) => model.memory(),
            (None, Some(device)) if !device.can_stream => device.sample_limit,
            _ => None,
        }
    }

    fn require_fit(&self, choice: &AnalyserChoice, probes: usize) -> Result<()> {
        if let Some(device) = &self.device
            && device.channels.len() < probes
        {
            let count = device.channels.len();
            return Err(Error::input(
                format!("the analyser has {count} channels, and this bus has {probes} lines"),
                "A 4-bit bus has 7 lines: use --bus 4.",
            ));
        }
        let Some(model) = self.table_model() else {
            return Ok(());
        };
        let mut settings = AnalyserSettings::default();
        settings.sample_rate = Some(choice.rate);
        settings.memory = choice.memory;
        if choice.memory.is_some() {
            settings.mode = AnalyserMode::Buffered;
        }
        settings.require_fit(model, probes)
    }
}
