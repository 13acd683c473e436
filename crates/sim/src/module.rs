//! The virtual module, as seen at its connector. Faults act on its pins and its memory.

use lcdhil_base::{Amps, Celsius, Time, Volts};
use lcdhil_devices::settings::Simulation;
use lcdhil_protocol::{Controller, NibbleState, Operation};
use lcdhil_spec::{InstructionClass, Line, Profile};

use crate::fault::Fault;
use crate::levels::Drive;
use crate::parameters::{ModuleParameters, Surroundings};
use crate::pin_faults::PinFaults;

const MIN_SUPPLY: Volts = Volts(2.0);
const RESET_TIME: Time = Time::ms(10);
const BUSY_FLAG: u8 = 0x80;

/// One bit of one cell of memory.
struct MemoryBit {
    address: usize,
    mask: u8,
}

const STUCK_LOW_IN_DDRAM: MemoryBit = MemoryBit {
    address: 0x4A,
    mask: 0x08,
};
const STUCK_HIGH_IN_CGRAM: MemoryBit = MemoryBit {
    address: 0x2B,
    mask: 0x04,
};
const STUCK_HIGH_WHEN_HOT: MemoryBit = MemoryBit {
    address: 0x1C,
    mask: 0x40,
};
const HOT: Celsius = Celsius(45.0);
const ALIASED_ADDRESSES: [u8; 2] = [0x13, 0x53];

const INTERMITTENT_AFTER: Time = Time::minutes(1);
/// One read in this many loses `INTERMITTENT_BIT`.
const INTERMITTENT_ODDS: u32 = 400;
const INTERMITTENT_BIT: u8 = 0x04;

/// A pulse of E that the module has noticed.
#[derive(Clone, Copy)]
struct NoticedPulse {
    rise: Time,
    operation: Operation,
}

/// A byte that has changed, and what it was until then.
#[derive(Clone, Copy, Default)]
struct Change {
    at: Time,
    before: u8,
}

pub(crate) struct Module {
    /// At the nominal supply and 25 °C.
    pub(crate) as_made: ModuleParameters,
    pub(crate) output: Drive,
    /// When `update_output` is next due.
    pub(crate) next_event: Time,
    faults: Vec<Fault>,
    pin_faults: PinFaults,
    nominal_supply: Volts,
    /// In the present surroundings.
    parameters: ModuleParameters,
    surroundings: Surroundings,
    random: fastrand::Rng,
    powered: bool,
    controller: Controller,
    nibbles: NibbleState,
    /// The levels that reach the controller.
    inputs: u32,
    data_change: Change,
    /// The status shows a new address only some time after the transfer that moved it.
    address_change: Change,
    last_rise: Option<Time>,
    pulse: Option<NoticedPulse>,
    busy_until: Time,
}

impl Module {
    pub(crate) fn new(
        profile: &Profile,
        simulation: Simulation,
        faults: &[Fault],
        surroundings: Surroundings,
    ) -> Self {
        let parameters = ModuleParameters::new(profile, simulation, faults);
        let seed = simulation.seed.unwrap_or(0) ^ surroundings.age.0 as u64;
        Self {
            as_made: parameters,
            output: Drive::default(),
            next_event: Time::MAX,
            faults: faults.into(),
            pin_faults: PinFaults::of(faults),
            nominal_supply: profile.inputs.supply,
            parameters,
            surroundings,
            random: fastrand::Rng::with_seed(seed),
            powered: false,
            controller: Controller::default(),
            nibbles: NibbleState::EightBit,
            inputs: 0,
            data_change: Change::default(),
            address_change: Change::default(),
            last_rise: None,
            pulse: None,
            busy_until: Time::ZERO,
        }
    }

    pub(crate) fn current(&self) -> Amps {
        if self.powered {
            self.parameters.current
        } else {
            Amps(0.0)
        }
    }

    pub(crate) fn set_surroundings(&mut self, now: Time, surroundings: Surroundings) {
        let powered = surroundings.supply >= MIN_SUPPLY && !self.has(Fault::NoModule);
        if powered != self.powered {
            self.powered = powered;
            self.reset(now);
        }
        self.surroundings = surroundings;
        self.parameters = self
            .as_made
            .under(surroundings, self.nominal_supply, &self.faults);
        self.apply_stuck_bits();
    }

    /// Takes the levels on the connector.
    #[inline]
    pub(crate) fn sense(&mut self, now: Time, levels: u32) {
        let before = self.inputs;
        self.inputs = self.pin_faults.inputs(levels);
        if !self.powered {
            return;
        }
        let changed = self.inputs ^ before;
        if changed & Line::E.mask() != 0 {
            if self.is_high(Line::E) {
                self.on_rise(now);
            } else {
                self.on_fall(now, before as u8);
            }
        }
        if changed & Line::DATA_MASK != 0 {
            self.data_change = Change {
                at: now,
                before: before as u8,
            };
        }
    }

    /// Starts, changes or stops driving the bus.
    pub(crate) fn update_output(&mut self, now: Time) {
        self.next_event = Time::MAX;
        let byte = match self.pulse.map(|pulse| pulse.operation) {
            Some(Operation::Status) => self.read_status(now),
            Some(Operation::ReadData) => self.read_data(),
            _ => {
                self.output = Drive::default();
                return;
            }
        };
        let lines = self.nibbles.width().mask();
        let levels = self.nibbles.output(byte) | !lines;
        self.output = Drive {
            lines: u32::from(lines) & !self.pin_faults.open,
            levels: self.pin_faults.distort(levels.into()),
        };
    }

    #[inline]
    fn has(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }

    #[inline]
    fn is_high(&self, line: Line) -> bool {
        self.inputs & line.mask() != 0
    }

    fn reset(&mut self, now: Time) {
        self.controller = Controller::default();
        // The reset does not touch CGRAM, which comes up in any state.
        self.random.fill(&mut self.controller.cgram);
        self.nibbles = NibbleState::EightBit;
        self.pulse = None;
        self.output = Drive::default();
        self.next_event = Time::MAX;
        self.busy_until = now + RESET_TIME;
    }

    fn on_rise(&mut self, now: Time) {
        let last_rise = self.last_rise.replace(now);
        if last_rise.is_some_and(|last| now - last < self.parameters.min_cycle) {
            return;
        }
        let operation = Operation::of(self.is_high(Line::Rs), self.is_high(Line::Rw));
        self.pulse = Some(NoticedPulse {
            rise: now,
            operation,
        });
        if operation.is_read() {
            self.next_event = now + self.parameters.read_delay;
        }
    }

    fn on_fall(&mut self, now: Time, data: u8) {
        let Some(NoticedPulse { rise, operation }) = self.pulse.take() else {
            return;
        };
        if operation.is_read() {
            self.next_event = now + self.parameters.read_hold;
        }
        let is_too_short = now - rise < self.parameters.min_pulse;
        let is_busy = now < self.busy_until && operation != Operation::Status;
        if is_too_short || is_busy {
            return;
        }
        let is_data_late = now - self.data_change.at < self.parameters.min_data_setup;
        let data = if is_data_late {
            self.data_change.before
        } else {
            data
        };
        if let Some(byte) = self.nibbles.latch(operation, data) {
            self.execute(now, operation, byte);
        }
    }

    fn execute(&mut self, now: Time, operation: Operation, byte: u8) {
        let Some(class) = operation.class(byte) else {
            return;
        };
        let address = self.controller.address;
        let writes_ddram = operation == Operation::WriteData && !self.controller.in_cgram;
        self.controller.apply(operation, byte);
        self.busy_until = now + self.parameters.execution_times[class as usize];
        if class == InstructionClass::Data {
            self.address_change = Change {
                at: self.busy_until + self.parameters.oscillator.period(),
                before: address,
            };
        }

        if writes_ddram && self.has(Fault::AddressAlias) && ALIASED_ADDRESSES.contains(&address) {
            for alias in ALIASED_ADDRESSES {
                self.controller.ddram[usize::from(alias)] = byte;
            }
        }
        self.apply_stuck_bits();
    }

    #[inline]
    fn apply_stuck_bits(&mut self) {
        let Controller { ddram, cgram, .. } = &mut self.controller;
        for fault in &self.faults {
            match fault {
                Fault::DdramBit => ddram[STUCK_LOW_IN_DDRAM.address] &= !STUCK_LOW_IN_DDRAM.mask,
                Fault::CgramBit => cgram[STUCK_HIGH_IN_CGRAM.address] |= STUCK_HIGH_IN_CGRAM.mask,
                Fault::HotBit if self.surroundings.temperature > HOT => {
                    ddram[STUCK_HIGH_WHEN_HOT.address] |= STUCK_HIGH_WHEN_HOT.mask;
                }
                _ => {}
            }
        }
    }

    /// The status is live while E is high, so this also sets when it changes next.
    fn read_status(&mut self, now: Time) -> u8 {
        for change in [self.busy_until, self.address_change.at] {
            if change > now {
                self.next_event = self.next_event.min(change);
            }
        }
        let address = if now < self.address_change.at {
            self.address_change.before
        } else {
            self.controller.address
        };
        if now < self.busy_until || self.has(Fault::BusyStuck) {
            address | BUSY_FLAG
        } else {
            address
        }
    }

    fn read_data(&mut self) -> u8 {
        let byte = self.controller.data_register();
        let loses_bit = self.has(Fault::Intermittent)
            && self.surroundings.age > INTERMITTENT_AFTER
            && self.random.u32(..INTERMITTENT_ODDS) == 0;
        if loses_bit {
            byte ^ INTERMITTENT_BIT
        } else {
            byte
        }
    }
}
