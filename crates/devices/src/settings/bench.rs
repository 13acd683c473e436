//! A bench: its devices, and which lines they drive and probe.

use lcdhil_base::{Error, Result, Time, Volts};
use lcdhil_spec::{BusWidth, Line, Profile, Quantity, SocketNumber};
use serde::Deserialize;

use super::analyser::AnalyserSettings;
use super::bridge::BridgeSettings;
use super::camera::CameraSettings;
use super::chamber::ChamberSettings;
use super::instrument::InstrumentSettings;
use super::pins::PinMap;
use super::power::PowerSettings;
use super::rack::RackSettings;
use super::simulation::Simulation;
use crate::analyser::Probes;
use crate::instrument::Role;

/// The name of the simulated bench that is built in.
pub const VIRTUAL: &str = "virtual";
/// The same bench, with a camera.
pub const VIRTUAL_CAMERA: &str = "virtual-camera";
/// The same bench, with a switched rack of eight sockets.
pub const VIRTUAL_RACK: &str = "virtual-rack";

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchSettings {
    #[serde(skip)]
    pub name: String,
    /// The data lines in use. By default, all that `bridge.pins` has.
    bus: Option<BusWidth>,
    pub bridge: BridgeSettings,
    pub power: PowerSettings,
    pub analyser: AnalyserSettings,
    pub supply: Option<InstrumentSettings>,
    #[serde(rename = "meter")]
    pub meters: Vec<InstrumentSettings>,
    /// Quantities that the operator reads off a meter and types in.
    pub ask: Vec<Quantity>,
    pub chamber: Option<ChamberSettings>,
    pub camera: Option<CameraSettings>,
    pub rack: Option<RackSettings>,
    /// The socket of a rack that is selected first.
    #[serde(skip)]
    pub socket: SocketNumber,
    /// Present on a virtual bench.
    pub simulation: Option<Simulation>,
    /// How the probes are connected, which `--bus` does not change on a real bench.
    #[serde(skip)]
    probed_for: Option<BusWidth>,
}

impl BenchSettings {
    /// Completes a table that was read from a file.
    #[must_use]
    pub fn named(mut self, name: &str) -> Self {
        self.name = name.into();
        self.probed_for = Some(self.bus());
        if name == VIRTUAL && self.simulation.is_none() {
            self.simulation = Some(Simulation::default());
        }
        // A real bench that has this name stays real.
        if name == VIRTUAL_CAMERA && self.analyser.driver.is_none() {
            self.simulation.get_or_insert_default();
            self.camera.get_or_insert_with(CameraSettings::built_in);
        }
        if name == VIRTUAL_RACK && self.analyser.driver.is_none() {
            self.simulation.get_or_insert_default();
            self.rack.get_or_insert_with(RackSettings::built_in);
        }
        if self.rack.is_some() {
            self.analyser.shorten_default_slack();
        }
        let is_switched = self.rack.as_ref().is_some_and(RackSettings::is_switched);
        if is_switched && self.simulation.is_some() && self.bridge.pins == PinMap::default() {
            self.bridge.pins = PinMap::reference();
            if self.power == PowerSettings::default() {
                self.power = PowerSettings::REFERENCE;
            }
        }
        self
    }

    /// Those of its rack. A bench with no rack has none.
    pub fn sockets(&self) -> Vec<SocketNumber> {
        self.rack
            .as_ref()
            .map(RackSettings::sockets)
            .unwrap_or_default()
    }

    #[must_use]
    pub fn at_socket(&self, socket: SocketNumber) -> Self {
        Self {
            socket,
            ..self.clone()
        }
    }

    /// Whether several modules are on one supply, with no switch of their own.
    pub fn has_shared_supply(&self) -> bool {
        self.rack.as_ref().is_some_and(|rack| !rack.is_switched())
    }

    /// The current of a shared supply cannot be put down to one module, so it is not measured.
    #[must_use]
    pub fn without_shared_current(mut self) -> Self {
        if self.has_shared_supply() {
            let instruments = self.supply.iter_mut().chain(&mut self.meters);
            let lists = instruments.map(|instrument| &mut instrument.measures);
            for quantities in lists.chain([&mut self.ask]) {
                quantities.retain(|&quantity| quantity != Quantity::SupplyCurrent);
            }
        }
        self
    }

    /// Between any two probes, and between them and the module.
    pub fn skew(&self) -> Time {
        self.analyser.skew + self.rack.as_ref().map_or(Time::ZERO, RackSettings::delay)
    }

    pub fn bus(&self) -> BusWidth {
        self.bus.unwrap_or(self.bridge.pins.widest_bus())
    }

    pub fn with_bus(mut self, bus: Option<BusWidth>) -> Result<Self> {
        self.bus = bus.or(self.bus);
        if self.simulation.is_some() {
            self.probed_for = Some(self.bus());
        }
        self.validate()
            .map_err(|error| error.within(format!("bench {}", self.name)))?;
        Ok(self)
    }

    /// The lines that the bridge drives, as a mask.
    pub fn lines(&self) -> u32 {
        let mut lines = u32::from(self.bus().mask()) | Line::Rs.mask() | Line::E.mask();
        if self.bridge.pins.rw.is_some() {
            lines |= Line::Rw.mask();
        }
        lines
    }

    pub fn probes(&self) -> Probes {
        Probes::These {
            channels: self.channels(),
            trigger: Line::E as usize,
        }
    }

    /// The analyser's channel for each of `Line::ALL`.
    pub fn channels(&self) -> Vec<Option<String>> {
        Line::ALL
            .iter()
            .map(|&line| self.channel_of(line))
            .collect()
    }

    /// Why the bridge's levels do not suit the module at this supply, if they do not.
    pub fn level_problem(&self, profile: &Profile, supply: Volts) -> Option<String> {
        self.bridge.level_problem(profile, supply)
    }

    pub fn validate(&self) -> Result<()> {
        self.bridge.validate(self.bus())?;
        self.power.validate()?;
        match &self.simulation {
            Some(simulation) => simulation.validate()?,
            None => self.analyser.require_driver_and_rate()?,
        }
        self.analyser.validate()?;
        self.validate_channels()?;
        if let Some(rack) = &self.rack {
            rack.validate(&self.bridge.pins)?;
            self.require_reach_of_each_socket(rack)?;
        }
        if let Some(supply) = &self.supply {
            supply.validate(Role::Supply)?;
        }
        for meter in &self.meters {
            meter.validate(Role::Meter)?;
        }
        if let Some(chamber) = &self.chamber {
            chamber.validate()?;
        }
        if let Some(camera) = &self.camera {
            camera.validate(self.simulation.is_some())?;
        }
        Ok(())
    }

    /// What is wired to one socket would give its result to the modules in the others.
    fn require_reach_of_each_socket(&self, rack: &RackSettings) -> Result<()> {
        if self.camera.is_some() {
            return Err(Error::input(
                "a rack cannot have a camera, as one camera does not see each socket",
                "Remove the `camera` table, or use another bench for it.",
            ));
        }
        if rack.is_switched() && self.channel_of(Line::Vdd).is_some() {
            return Err(Error::input(
                "each socket of this rack has its own VDD, and one probe does not reach them all",
                "Remove `vdd` from the analyser's `channels`.",
            ));
        }
        let mut measured = self.meters.iter().flat_map(|meter| &meter.measures);
        match measured.find(|&&quantity| !rack.one_meter_reaches(quantity)) {
            Some(quantity) => Err(Error::input(
                format!("one meter cannot measure {quantity} in each socket of a rack"),
                "Remove it from the meter's `measures`. To measure it by hand, list it in `ask`.",
            )),
            None => Ok(()),
        }
    }

    fn drives(&self, line: Line) -> bool {
        self.lines() & line.mask() != 0
    }

    fn channel_of(&self, line: Line) -> Option<String> {
        if self.analyser.channels.is_empty() {
            return self.default_channel_of(line);
        }
        if !self.drives(line) && line != Line::Vdd {
            return None;
        }
        self.analyser.channels.get(&line).map(|name| name.0.clone())
    }

    /// From channel 0: the data lines that are probed, and then RS, RW and E.
    fn default_channel_of(&self, line: Line) -> Option<String> {
        if !self.drives(line) {
            return None;
        }
        let first_probed = match self.probed_for {
            Some(BusWidth::Four) => Line::Db4,
            _ => Line::Db0,
        };
        let number = (line as usize).checked_sub(first_probed as usize)?;
        Some(number.to_string())
    }

    fn validate_channels(&self) -> Result<()> {
        let mut used = Vec::new();
        for &line in Line::ALL {
            match self.channel_of(line) {
                Some(name) if used.contains(&name) => {
                    return Err(Error::input(
                        format!("analyser channel {name} is used twice"),
                        "Give each line its own channel.",
                    ));
                }
                Some(name) => used.push(name),
                None if self.drives(line) => {
                    return Err(Error::input(
                        format!("the analyser has no channel for {line}"),
                        "Add it under `channels`, or use --bus 4.",
                    ));
                }
                None => {}
            }
        }
        Ok(())
    }
}
