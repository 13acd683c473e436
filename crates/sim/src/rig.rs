//! The virtual devices behind the bench's traits.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

use jiff::Timestamp;
use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::{
    Address, AnalyserSettings, BenchSettings, CameraSettings, ChamberSettings, InstrumentSettings,
    PinMap, PowerSettings,
};
use lcdhil_devices::{Analyser, BenchMoment, Bridge, Camera, Chip, Clock, Link, Probes, Rig, Role};
use lcdhil_spec::Profile;

use crate::analyser::VirtualAnalyser;
use crate::camera::MountedCamera;
use crate::circuit::Circuit;
use crate::fault::{Fault, PlacedFault};
use crate::instruments::{Quirks, Responder, VirtualLink, meter_settings};
use crate::mpsse::Mpsse;

/// The FT232H's, in bytes.
const REPLY_FIFO_SIZE: usize = 1024;
const USB_ROUND_TRIP: Time = Time::us(250);
/// How long the virtual bench is taken to have stood idle before a soak is resumed.
const PAUSE_BEFORE_RESUME: Time = Time::minutes(1);

pub struct VirtualRig {
    /// How the instruments are set up, or misbehave. It may be changed while they are open.
    pub quirks: Rc<Cell<Quirks>>,
    circuit: Rc<RefCell<Circuit>>,
    bench: BenchSettings,
    /// Ties the virtual time to the wall clock.
    epoch: BenchMoment,
}

impl VirtualRig {
    /// Gives a virtual bench the devices that it has unless its settings say otherwise.
    pub fn equip(mut bench: BenchSettings) -> BenchSettings {
        let has_instruments = bench.simulation.unwrap_or_default().instruments != Some(false);
        let pins = &mut bench.bridge.pins;
        if *pins == PinMap::default() {
            *pins = PinMap::reference();
            if !has_instruments {
                pins.power = None;
            } else if bench.power == PowerSettings::default() {
                bench.power = PowerSettings::REFERENCE;
            }
        }
        if has_instruments {
            add_instruments(&mut bench);
        }
        bench
    }

    /// `earlier` is where a soak left off, if one is being resumed.
    pub fn new(
        profile: &Profile,
        bench: &BenchSettings,
        faults: &[Fault],
        earlier: Option<BenchMoment>,
    ) -> Self {
        let placed: Vec<PlacedFault> = faults.iter().copied().map(PlacedFault::from).collect();
        Self::with_placed_faults(profile, bench, &placed, earlier)
    }

    pub fn with_placed_faults(
        profile: &Profile,
        bench: &BenchSettings,
        faults: &[PlacedFault],
        earlier: Option<BenchMoment>,
    ) -> Self {
        let age = earlier.map_or(Time::ZERO, |moment| moment.elapsed + PAUSE_BEFORE_RESUME);
        let fresh_start = BenchMoment {
            wall: Timestamp::now(),
            elapsed: Time::ZERO,
        };
        Self {
            quirks: Rc::default(),
            circuit: Rc::new(RefCell::new(Circuit::with_placed_faults(
                profile, bench, faults, age,
            ))),
            bench: bench.clone(),
            epoch: earlier.unwrap_or(fresh_start),
        }
    }

    pub fn circuit(&self) -> Ref<'_, Circuit> {
        self.circuit.borrow()
    }
}

fn add_instruments(bench: &mut BenchSettings) {
    if bench.supply.is_none() {
        bench.supply = Some(InstrumentSettings::at(Address::Virtual, &[]));
    }
    if bench.meters.is_empty() {
        let mut meter = meter_settings();
        meter
            .measures
            .retain(|quantity| !bench.ask.contains(quantity));
        if let Some(rack) = &bench.rack {
            meter
                .measures
                .retain(|&quantity| rack.one_meter_reaches(quantity));
        }
        bench.meters.push(meter);
    }
    if bench.chamber.is_none() {
        bench.chamber = Some(ChamberSettings {
            instrument: Some(InstrumentSettings::at(Address::Virtual, &[])),
            control: true,
            ..ChamberSettings::default()
        });
    }
}

impl Rig for VirtualRig {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        Ok(Box::new(VirtualBridge {
            circuit: Rc::clone(&self.circuit),
            mpsse: Mpsse::default(),
        }))
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        let circuit = Rc::clone(&self.circuit);
        let analyser = VirtualAnalyser::open(circuit, &self.bench, settings, probes)?;
        Ok(Box::new(analyser))
    }

    /// A virtual bench never speaks to a real instrument, whatever address it is given.
    fn link(&mut self, role: Role, settings: &InstrumentSettings) -> Result<Box<dyn Link>> {
        let simulation = self.bench.simulation.unwrap_or_default();
        let responder =
            Responder::with_settings(role, settings, simulation.seed, simulation.fixture_current);
        let link = VirtualLink::new(&self.circuit, &self.quirks, responder);
        Ok(Box::new(link))
    }

    fn camera(&mut self, settings: &CameraSettings) -> Result<Box<dyn Camera>> {
        let seed = self.bench.simulation.unwrap_or_default().seed;
        Ok(Box::new(MountedCamera::open(
            &self.circuit,
            settings,
            seed,
        )?))
    }

    fn clock(&self) -> Box<dyn Clock> {
        Box::new(VirtualClock {
            circuit: Rc::clone(&self.circuit),
            epoch: self.epoch,
        })
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

struct VirtualBridge {
    circuit: Rc<RefCell<Circuit>>,
    mpsse: Mpsse,
}

impl Bridge for VirtualBridge {
    fn chip(&self) -> Chip {
        Chip::Ft232h
    }

    fn name(&self) -> String {
        "virtual FT232H".into()
    }

    fn exchange(&mut self, commands: &[u8], _: usize, _: Time) -> Result<Vec<u8>> {
        let mut circuit = self.circuit.borrow_mut();
        circuit.advance(USB_ROUND_TRIP);
        let taken = self.mpsse.execute(&mut circuit, commands, REPLY_FIFO_SIZE);
        if taken < commands.len() {
            return Err(Error::internal("the bridge's reply FIFO overflowed"));
        }
        if self.mpsse.stray_commands > 0 {
            return Err(Error::internal("the bridge was sent a shift command"));
        }
        Ok(self.mpsse.replies.drain(..).collect())
    }
}

struct VirtualClock {
    circuit: Rc<RefCell<Circuit>>,
    epoch: BenchMoment,
}

impl Clock for VirtualClock {
    fn now(&self) -> Time {
        self.circuit.borrow().age()
    }

    fn wall(&self) -> Timestamp {
        let since_epoch = (self.now() - self.epoch.elapsed).as_duration();
        self.epoch
            .wall
            .checked_add(since_epoch)
            .unwrap_or(self.epoch.wall)
    }

    fn sleep(&self, time: Time) {
        self.circuit.borrow_mut().sleep(time.max(Time::ZERO));
    }
}
