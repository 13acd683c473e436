//! The virtual module, as seen at its connector. Faults act on its pins and its memory.

use lcdhil_base::{Amps, Time, Volts};
use lcdhil_devices::settings::Simulation;
use lcdhil_protocol::{Controller, NibbleState, Operation};
use lcdhil_spec::{InstructionClass, Line, Profile};

use crate::Fault;
use crate::physique::{ModuleParameters, Surroundings};

const E: u32 = Line::E.mask();
const LEAST_SUPPLY: Volts = Volts(2.0);
const RESET_TIME: Time = Time::ms(10);

/// A pulse of E that the module has noticed.
#[derive(Clone, Copy)]
struct Pulse {
    rise: Time,
    operation: Operation,
}

/// What the faults do to the pins, as masks.
#[derive(Clone, Copy, Default)]
struct Pins {
    low: u32,
    high: u32,
    open: u32,
    shorted: u32,
}

impl Pins {
    /// Of two shorted lines, the low one wins.
    #[inline]
    fn distort(self, levels: u32) -> u32 {
        let levels = (levels | self.high) & !self.low;
        if levels & self.shorted == self.shorted {
            levels
        } else {
            levels & !self.shorted
        }
    }
}

pub(crate) struct Module {
    faults: Vec<Fault>,
    pins: Pins,
    nominal_supply: Volts,
    pub(crate) as_made: ModuleParameters,
    physique: ModuleParameters,
    surroundings: Surroundings,
    random: fastrand::Rng,
    powered: bool,
    pub(crate) controller: Controller,
    port: NibbleState,
    /// The levels that reach the controller.
    inputs: u32,
    /// When the data last changed, and what it was before.
    data_change: (Time, u8),
    last_rise: Option<Time>,
    pulse: Option<Pulse>,
    busy_until: Time,
    /// The address that the status shows until this time.
    stale_address: (Time, u8),
    /// The data lines that it drives, and their levels.
    pub(crate) output: (u8, u8),
    /// When `wake` is next due.
    pub(crate) next_event: Time,
}

impl Module {
    pub(crate) fn new(
        profile: &Profile,
        simulation: Simulation,
        faults: &[Fault],
        surroundings: Surroundings,
    ) -> Self {
        let mut pins = Pins::default();
        for fault in faults {
            match *fault {
                Fault::StuckLow(line) => pins.low |= line.mask(),
                Fault::StuckHigh(line) => pins.high |= line.mask(),
                Fault::Open(line) => pins.open |= line.mask(),
                Fault::Short(one, other) => pins.shorted |= one.mask() | other.mask(),
                _ => {}
            }
        }
        let physique = ModuleParameters::new(profile, simulation, faults);
        Self {
            faults: faults.into(),
            pins,
            nominal_supply: profile.inputs.supply,
            as_made: physique,
            physique,
            surroundings,
            random: fastrand::Rng::with_seed(
                simulation.seed.unwrap_or(0) ^ surroundings.age.0 as u64,
            ),
            powered: false,
            controller: Controller::default(),
            port: NibbleState::EightBit,
            inputs: 0,
            data_change: (Time::ZERO, 0),
            last_rise: None,
            pulse: None,
            busy_until: Time::ZERO,
            stale_address: (Time::ZERO, 0),
            output: (0, 0),
            next_event: Time::MAX,
        }
    }

    #[inline]
    fn has(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }

    pub(crate) fn current(&self) -> Amps {
        if self.powered {
            self.physique.current
        } else {
            Amps(0.0)
        }
    }

    pub(crate) fn surround(&mut self, now: Time, surroundings: Surroundings) {
        let powered = surroundings.supply >= LEAST_SUPPLY && !self.has(Fault::NoModule);
        if powered != self.powered {
            (self.controller, self.port, self.pulse) =
                (Controller::default(), NibbleState::EightBit, None);
            (self.output, self.next_event, self.busy_until) = ((0, 0), Time::MAX, now + RESET_TIME);
            // The reset does not touch CGRAM.
            self.random.fill(&mut self.controller.cgram);
        }
        (self.powered, self.surroundings) = (powered, surroundings);
        self.physique = self
            .as_made
            .under(surroundings, self.nominal_supply, &self.faults);
        self.damage_memory(None);
    }

    /// Takes the levels on the connector.
    #[inline]
    pub(crate) fn sense(&mut self, now: Time, levels: u32) {
        // Every input but E has a pull-up.
        let inputs = self
            .pins
            .distort((levels | self.pins.open) & !(self.pins.open & E));
        let before = std::mem::replace(&mut self.inputs, inputs);
        if !self.powered {
            return;
        }
        if inputs & !before & E != 0 {
            self.rise(now);
        } else if before & !inputs & E != 0 {
            self.fall(now, before as u8);
        }
        if inputs as u8 != before as u8 {
            self.data_change = (now, before as u8);
        }
    }

    fn rise(&mut self, now: Time) {
        if self
            .last_rise
            .replace(now)
            .is_some_and(|last| now - last < self.physique.least_cycle)
        {
            return;
        }
        let operation = Operation::of(
            self.inputs & Line::Rs.mask() != 0,
            self.inputs & Line::Rw.mask() != 0,
        );
        self.pulse = Some(Pulse {
            rise: now,
            operation,
        });
        if operation.is_read() {
            self.next_event = now + self.physique.read_delay;
        }
    }

    fn fall(&mut self, now: Time, data: u8) {
        let Some(Pulse { rise, operation }) = self.pulse.take() else {
            return;
        };
        if operation.is_read() {
            self.next_event = now + self.physique.read_hold;
        }
        if now - rise < self.physique.least_pulse
            || (now < self.busy_until && operation != Operation::Status)
        {
            return;
        }
        let data = if now - self.data_change.0 < self.physique.least_setup {
            self.data_change.1
        } else {
            data
        };
        let Some(byte) = self.port.latch(operation, data) else {
            return;
        };
        let Some(work) = operation.class(byte) else {
            return;
        };
        let (address, in_cgram) = (self.controller.address, self.controller.in_cgram);
        self.controller.apply(operation, byte);
        self.busy_until = now + self.physique.work[work as usize];
        if work == InstructionClass::Data {
            self.stale_address = (self.busy_until + self.physique.oscillator.period(), address);
        }
        if !self.faults.is_empty() {
            self.damage_memory((operation == Operation::WriteData && !in_cgram).then_some(address));
        }
    }

    fn damage_memory(&mut self, written: Option<u8>) {
        let is_hot = self.surroundings.temperature.0 > 45.0;
        let Controller { ddram, cgram, .. } = &mut self.controller;
        for fault in &self.faults {
            match (fault, written) {
                (Fault::DdramBit, _) => ddram[0x4A] &= !0x08,
                (Fault::CgramBit, _) => cgram[0x2B] |= 0x04,
                (Fault::HotBit, _) if is_hot => ddram[0x1C] |= 0x40,
                (Fault::AddressAlias, Some(address @ (0x13 | 0x53))) => {
                    ddram[usize::from(address ^ 0x40)] = ddram[usize::from(address)]
                }
                _ => {}
            }
        }
    }

    /// Starts, changes or stops driving the bus. The status is live while E is high.
    pub(crate) fn wake(&mut self, now: Time) {
        self.next_event = Time::MAX;
        let byte = match self.pulse.map(|pulse| pulse.operation) {
            Some(Operation::Status) => {
                self.next_event = [self.busy_until, self.stale_address.0]
                    .into_iter()
                    .filter(|&time| time > now)
                    .min()
                    .unwrap_or(Time::MAX);
                let address = if now < self.stale_address.0 {
                    self.stale_address.1
                } else {
                    self.controller.address
                };
                address | u8::from(now < self.busy_until || self.has(Fault::BusyStuck)) << 7
            }
            Some(Operation::ReadData) => {
                let is_flaky = self.has(Fault::Intermittent)
                    && self.surroundings.age > Time::minutes(1)
                    && self.random.u32(..400) == 0;
                self.controller.data_register() ^ u8::from(is_flaky) << 2
            }
            _ => return self.output = (0, 0),
        };
        let driven = self.port.width().mask();
        self.output = (
            driven & !self.pins.open as u8,
            self.pins.distort((self.port.output(byte) | !driven).into()) as u8,
        );
    }
}
