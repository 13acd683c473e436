//! The virtual devices behind the bench's traits.

use jiff::Timestamp;
use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::{
    Address, AnalyserSettings, BenchSettings, ChamberSettings, InstrumentSettings, Pin, PinMap,
};
use lcdhil_devices::{Analyser, Bridge, Chip, Clock, Link, Probes, Rig, Role};
use lcdhil_spec::Profile;
use std::cell::RefCell;
use std::rc::Rc;

use crate::analyser::VirtualAnalyser;
use crate::{Circuit, Fault, Mpsse, Responder, instruments};

/// The FT232H's reply FIFO.
const FIFO: usize = 1024;
/// A USB round trip.
const HOST_TURN: Time = Time::us(250);
const INSTRUMENT_TURN: Time = Time::ms(20);

type Shared = Rc<RefCell<Circuit>>;

pub struct VirtualRig {
    world: Shared,
    bench: BenchSettings,
    /// A reading of the wall clock, and the module's age at that moment.
    epoch: (Timestamp, Time),
}

impl VirtualRig {
    /// Gives a virtual bench the devices that it has unless its settings say otherwise.
    pub fn equip(mut bench: BenchSettings) -> BenchSettings {
        let has_instruments = bench
            .simulation
            .and_then(|simulation| simulation.instruments)
            .unwrap_or(true);
        if bench.bridge.pins == PinMap::default() {
            bench.bridge.pins = PinMap {
                dir: Some(Pin(5)),
                oe: Some(Pin(4)),
                power: has_instruments.then_some(Pin(1)),
                ..PinMap::default()
            };
        }
        if has_instruments {
            bench
                .supply
                .get_or_insert_with(|| InstrumentSettings::at(Address::Virtual, &[]));
            if bench.meters.is_empty() {
                let mut meter = instruments::meter();
                meter
                    .measures
                    .retain(|quantity| !bench.ask.contains(quantity));
                bench.meters.push(meter);
            }
            bench.chamber.get_or_insert_with(|| ChamberSettings {
                instrument: Some(InstrumentSettings::at(Address::Virtual, &[])),
                control: true,
                ..ChamberSettings::default()
            });
        }
        bench
    }

    /// `earlier` is where a soak left off: its wall clock, and the module's time on the bench.
    /// The virtual bench is taken to have stood idle for a minute since.
    pub fn new(
        profile: &Profile,
        bench: &BenchSettings,
        faults: &[Fault],
        earlier: Option<lcdhil_devices::BenchMoment>,
    ) -> Self {
        let earlier = earlier.map(|moment| (moment.wall, moment.elapsed));
        let (epoch, age) = (
            earlier.unwrap_or((Timestamp::now(), Time::ZERO)),
            earlier.map_or(Time::ZERO, |(_, age)| age + Time::minutes(1)),
        );
        Self {
            world: Rc::new(RefCell::new(Circuit::new(profile, bench, faults, age))),
            bench: bench.clone(),
            epoch,
        }
    }

    pub fn world(&self) -> std::cell::Ref<'_, Circuit> {
        self.world.borrow()
    }
}

impl Rig for VirtualRig {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        Ok(Box::new(VirtualBridge(
            Rc::clone(&self.world),
            Mpsse::default(),
        )))
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        Ok(Box::new(VirtualAnalyser::open(
            Rc::clone(&self.world),
            &self.bench,
            settings,
            probes,
        )?))
    }

    /// A virtual bench never speaks to a real instrument, whatever address it is given.
    fn link(&mut self, role: Role, _: &InstrumentSettings) -> Result<Box<dyn Link>> {
        Ok(Box::new(VirtualLink {
            world: Rc::clone(&self.world),
            responder: Responder::new(role),
            answer: None,
        }))
    }

    fn clock(&self) -> Box<dyn Clock> {
        Box::new(VirtualClock(Rc::clone(&self.world), self.epoch))
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

struct VirtualBridge(Shared, Mpsse);

impl Bridge for VirtualBridge {
    fn chip(&self) -> Chip {
        Chip::Ft232h
    }

    fn name(&self) -> String {
        "virtual FT232H".into()
    }

    fn exchange(&mut self, commands: &[u8], _: usize, _: Time) -> Result<Vec<u8>> {
        let Self(world, mpsse) = self;
        let mut world = world.borrow_mut();
        world.advance(HOST_TURN);
        if mpsse.execute(&mut world, commands, FIFO) < commands.len() || mpsse.stray_commands > 0 {
            return Err(Error::device(
                "the bridge's reply FIFO overflowed, or it was sent a shift command",
                "Report this as a bug.",
            ));
        }
        Ok(mpsse.replies.drain(..).collect())
    }
}

struct VirtualLink {
    world: Shared,
    responder: Responder,
    answer: Option<String>,
}

impl Link for VirtualLink {
    fn send(&mut self, line: &str) -> Result<()> {
        let mut world = self.world.borrow_mut();
        world.sleep(INSTRUMENT_TURN);
        self.answer = self.responder.respond(&mut world, line);
        Ok(())
    }

    fn receive(&mut self) -> Result<String> {
        self.answer.take().ok_or_else(|| {
            Error::device(
                "there was no answer",
                "The virtual instruments know only the default commands.",
            )
        })
    }
}

struct VirtualClock(Shared, (Timestamp, Time));

impl Clock for VirtualClock {
    fn now(&self) -> Time {
        self.0.borrow().age()
    }

    fn wall(&self) -> Timestamp {
        let (wall, age) = self.1;
        wall.checked_add((self.now() - age).as_duration())
            .unwrap_or(wall)
    }

    fn sleep(&self, time: Time) {
        self.0.borrow_mut().sleep(time.max(Time::ZERO));
    }
}
