//! The open devices of a bench. Dropping a session leaves them safe.

mod power;

use lcdhil_analysis::Setup;
use lcdhil_base::{Result, Time, sha256};
use lcdhil_bus::{BusCapture, BusDriver, Ram, SocketPower};
use lcdhil_devices::settings::{BenchSettings, RackSettings};
use lcdhil_devices::{CancelToken, Probes, Rig, Role};
use lcdhil_instruments::{Meter, Supply};
use lcdhil_record::{CaptureFile, RunFolder};
use lcdhil_spec::{Line, Profile, Quantity, SocketNumber};

use crate::measurement::{Instrument, Measurement};
pub(crate) use power::{Discharge, OffWait, power_stays_on};

/// For the lines to reach their levels before an instrument reads them.
pub(crate) const LINE_SETTLING: Time = Time::ms(1);
const REJECTED_CAPTURE: &str = "rejected.sr";

pub struct Session<'a> {
    pub bus: BusDriver,
    pub(crate) profile: &'a Profile,
    pub(crate) bench: &'a BenchSettings,
    pub(crate) supply: Option<Supply>,
    /// In the order of `bench.meters`.
    pub(crate) meters: Vec<Meter>,
    /// The socket of a rack that is connected to the bus.
    pub(crate) socket: SocketNumber,
    simulated: bool,
}

impl<'a> Session<'a> {
    /// Opens every device, with a probe on each line. The module is not powered or driven yet.
    pub fn open(
        rig: &mut dyn Rig,
        bench: &'a BenchSettings,
        profile: &'a Profile,
        cancel: &CancelToken,
    ) -> Result<Self> {
        Self::open_with(rig, bench, profile, &bench.probes(), cancel)
    }

    pub(crate) fn open_with(
        rig: &mut dyn Rig,
        bench: &'a BenchSettings,
        profile: &'a Profile,
        probes: &Probes,
        cancel: &CancelToken,
    ) -> Result<Self> {
        bench.bridge.require_shifter_range(profile.inputs.supply)?;
        if let Some(rack) = &bench.rack {
            rack.require_socket(bench.socket)?;
        }
        let bus = BusDriver::open(rig, bench, profile, probes, cancel)?;
        let supply = match &bench.supply {
            Some(settings) => Some(Supply::open(rig, settings, &profile.inputs)?),
            None => None,
        };
        let mut meters = Vec::new();
        for settings in &bench.meters {
            meters.push(Meter::open(rig, settings)?);
        }
        Ok(Self {
            bus,
            profile,
            bench,
            supply,
            meters,
            socket: bench.socket,
            simulated: rig.is_simulated(),
        })
    }

    /// Every device, as it names itself.
    pub(crate) fn device_names(&self) -> Vec<String> {
        let mut names = self.bus.device_names();
        if let Some(supply) = &self.supply {
            names.push(supply.name().into());
        }
        for meter in &self.meters {
            names.push(meter.name().into());
        }
        names
    }

    /// Each line that has a probe, with the analyser's channel.
    pub(crate) fn probed_lines(&self) -> Vec<(Line, String)> {
        let mut lines = Vec::new();
        for (&line, channel) in Line::ALL.iter().zip(self.bus.channels()) {
            if let Some(channel) = channel {
                lines.push((line, channel.clone()));
            }
        }
        lines
    }

    pub(crate) fn has_probe(&self, line: Line) -> bool {
        self.probed_lines()
            .iter()
            .any(|(probed, _)| *probed == line)
    }

    /// For checking this session's captures.
    pub(crate) fn checker_setup(&self) -> Setup<'a> {
        let lines = self
            .probed_lines()
            .iter()
            .map(|(line, _)| line.mask())
            .sum();
        Setup {
            answer_delay: self.answer_delay(),
            ..Setup::new(self.profile, self.bus.resolution(), lines)
        }
    }

    /// What is taken off the time of a module's answer, for the gates of a rack.
    pub(crate) fn answer_delay(&self) -> Time {
        let rack = self.bench.rack.as_ref();
        rack.map_or(Time::ZERO, RackSettings::answer_delay)
    }

    /// Whether each socket of a rack has its own buffer and its own power switch.
    pub fn has_switched_sockets(&self) -> bool {
        self.bus.has_switched_sockets()
    }

    /// Connects one socket of a rack to the bus. Only a switched rack can set its `power`.
    pub fn select(&mut self, socket: SocketNumber, power: SocketPower) -> Result<()> {
        self.socket = socket;
        self.bus.select(socket, power)
    }

    /// The first cells of a memory, with the bits that are not judged cleared.
    pub(crate) fn read_start_of<const COUNT: usize>(&mut self, ram: Ram) -> Result<[u8; COUNT]> {
        let mut sequence = self.bus.sequence();
        sequence.expect_at(ram, 0, &[0; COUNT]);
        let reads = self.bus.play(sequence)?.reads;
        Ok(std::array::from_fn(|cell| reads[cell].answer & ram.mask()))
    }

    /// Initialises the controller, and switches its display on.
    pub fn initialise(&mut self) -> Result<()> {
        let mut sequence = self.bus.sequence();
        sequence.initialise();
        self.bus.play(sequence)?;
        Ok(())
    }

    /// Puts the lines in the state in which the supply current, and its tare, are measured.
    pub fn rest_lines(&mut self) -> Result<()> {
        let mut sequence = self.bus.sequence();
        // High lines draw no current through the module's pull-ups.
        sequence.drive(true, 0xFF);
        if self.bus.can_read() {
            sequence.release_bus();
        }
        sequence.wait(LINE_SETTLING);
        self.bus.play(sequence)?;
        Ok(())
    }

    /// `None` if no instrument is wired for `quantity`. A meter is asked before the supply.
    pub fn measure(&mut self, quantity: Quantity) -> Result<Option<Measurement>> {
        for (settings, meter) in self.bench.meters.iter().zip(&mut self.meters) {
            if settings.measures.contains(&quantity) {
                let role = Role::Meter;
                let instrument = Instrument { role, settings };
                let shown = meter.measure(quantity)?;
                return Ok(Some(instrument.measurement(quantity, shown, meter.name())));
            }
        }
        match &self.bench.supply {
            Some(settings) if settings.measures.contains(&quantity) => self.read_supply(quantity),
            _ => Ok(None),
        }
    }

    /// The supply's own read-back, whatever is in its `measures`. `None` if there is none.
    pub(crate) fn read_supply(&mut self, quantity: Quantity) -> Result<Option<Measurement>> {
        if let Some(settings) = &self.bench.supply
            && let Some(supply) = &mut self.supply
            && supply.can_measure(quantity)
        {
            let role = Role::Supply;
            let instrument = Instrument { role, settings };
            let shown = supply.measure(quantity)?;
            return Ok(Some(instrument.measurement(quantity, shown, supply.name())));
        }
        Ok(None)
    }

    /// Stores a capture in a run folder, as a sigrok session file.
    pub fn store(
        &self,
        capture: &BusCapture,
        folder: &RunFolder,
        name: &str,
    ) -> Result<CaptureFile> {
        let contents = self.bus.to_sr(capture, self.simulated)?;
        Ok(CaptureFile {
            name: folder.save_capture(name, &contents)?,
            sha256: sha256(&contents),
        })
    }

    /// Stores the last capture that was cut short or did not match what was driven, if there is
    /// one. It replaces an earlier one, so a bench that keeps failing does not fill the disk.
    /// Returns its name within the folder.
    pub fn store_rejected_capture(&self, folder: &RunFolder) -> Result<Option<String>> {
        let Some(capture) = self.bus.rejected_capture() else {
            return Ok(None);
        };
        Ok(Some(self.store(capture, folder, REJECTED_CAPTURE)?.name))
    }

    /// Puts the pins in their safe state and switches the power off. Both are tried whatever
    /// happens.
    pub fn make_safe(&mut self) -> Result<()> {
        tracing::info!("making the bench safe");
        let pins = self.bus.make_safe();
        if let Some(supply) = &mut self.supply {
            supply
                .switch_off()
                .map_err(|error| error.within("the supply may still be on"))?;
        }
        pins
    }

    fn idle(&mut self, time: Time) -> Result<()> {
        let mut sequence = self.bus.sequence();
        sequence.wait(time);
        self.bus.play(sequence)?;
        Ok(())
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        // Reached on errors and panics, where the first fault is the one to report.
        if !self.bus.is_safe()
            && let Err(error) = self.make_safe()
        {
            tracing::info!("the bench could not be made safe: {error}");
        }
    }
}
