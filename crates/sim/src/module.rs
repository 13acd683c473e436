//! The virtual module, as seen at its connector. Faults act on its pins and its memory.

mod memory_faults;
mod quirks;

use lcdhil_base::{Amps, Time, Volts};
use lcdhil_devices::settings::Simulation;
use lcdhil_protocol::{Controller, NibbleState, Operation};
use lcdhil_spec::{Inputs, InstructionClass, Line, Profile, SocketNumber};

use crate::fault::Fault;
use crate::levels::Drive;
use crate::needs::Intervals;
use crate::parameters::{ModuleParameters, Surroundings};
use crate::pin_faults::PinFaults;
use crate::reset::{ResetCircuit, Wakening, scramble};
use quirks::Quirks;

const MIN_SUPPLY: Volts = Volts(2.0);
const RESET_TIME: Time = Time::ms(10);
const BUSY_FLAG: u8 = 0x80;

const INTERMITTENT_AFTER: Time = Time::minutes(1);
/// One read in this many loses `INTERMITTENT_BIT`.
const INTERMITTENT_ODDS: u32 = 400;
const INTERMITTENT_BIT: u8 = 0x04;

/// When the faults that come in the middle of a soak begin.
const LATE_FAULTS_AFTER: Time = Time::minutes(5);

/// With `Fault::SlowTogether`, a shorter address set-up makes the pulse need to be longer.
const CROWDED_ADDRESS_SETUP: Time = Time::ns(100);
const CROWDED_PULSE_FACTOR: f64 = 2.6;

/// A pulse of E that the module has noticed.
#[derive(Clone, Copy)]
struct NoticedPulse {
    /// A pulse that ends sooner transfers nothing.
    earliest_fall: Time,
    operation: Operation,
}

/// What a pulse that has ended brings.
#[derive(Clone, Copy)]
struct Transfer {
    fall: Time,
    operation: Operation,
    data: u8,
}

/// When something changed, and what it was until then.
#[derive(Clone, Copy, Default)]
struct Change<T> {
    at: Time,
    before: T,
}

pub(crate) struct Module {
    /// At the nominal supply and 25 °C.
    pub(crate) as_made: ModuleParameters,
    pub(crate) output: Drive,
    /// When `update_output` is next due.
    pub(crate) next_event: Time,
    faults: Vec<Fault>,
    pin_faults: PinFaults,
    round_trip: Time,
    ratings: Inputs,
    /// In the present surroundings.
    parameters: ModuleParameters,
    surroundings: Surroundings,
    random: fastrand::Rng,
    powered: bool,
    reset_circuit: ResetCircuit,
    quirks: Quirks,
    controller: Controller,
    nibbles: NibbleState,
    /// The levels that reach the controller.
    inputs: u32,
    data_change: Change<u32>,
    /// Of RS or RW.
    control_change: Change<u32>,
    /// The status shows a new address only some time after the transfer that moved it.
    address_change: Change<u8>,
    pub(crate) last_rise: Option<Time>,
    pulse: Option<NoticedPulse>,
    transfer: Option<Transfer>,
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
            round_trip: Time::ZERO,
            ratings: profile.inputs,
            parameters,
            surroundings,
            random: fastrand::Rng::with_seed(seed),
            powered: false,
            reset_circuit: ResetCircuit::new(profile),
            quirks: Quirks::new(profile, simulation),
            controller: Controller::default(),
            nibbles: NibbleState::EightBit,
            inputs: 0,
            data_change: Change::default(),
            control_change: Change::default(),
            address_change: Change::default(),
            last_rise: None,
            pulse: None,
            transfer: None,
            busy_until: Time::ZERO,
        }
    }

    /// `round_trip` is what the rack's gates add to the time of an answer, as a probe sees it.
    pub(crate) fn take_place_in_rack(&mut self, socket: SocketNumber, round_trip: Time) {
        let seed = self.random.u64(..) ^ socket.index() as u64;
        self.random.seed(seed);
        self.round_trip = round_trip;
    }

    /// Takes the levels of a bus that has moved without it. E has been low for long.
    pub(crate) fn join_bus(&mut self, now: Time, levels: u32) {
        self.finish_transfer();
        self.inputs = self.pin_faults.inputs(levels & !Line::E.mask());
        if self.next_event <= now {
            self.release_bus();
        }
    }

    pub(crate) fn shorts_supply(&self) -> bool {
        self.has_late(Fault::SupplyShort)
    }

    pub(crate) fn current(&self) -> Amps {
        if self.powered {
            self.parameters.current
        } else {
            Amps(0.0)
        }
    }

    /// What drives the glass. `None` with no power.
    pub(crate) fn shown(&mut self) -> Option<&Controller> {
        self.finish_transfer();
        self.powered.then_some(&self.controller)
    }

    /// The data lines that its pull-ups reach.
    pub(crate) fn pulled_up_lines(&self) -> u32 {
        if self.powered {
            Line::DATA_MASK & !self.pin_faults.open
        } else {
            0
        }
    }

    pub(crate) fn set_surroundings(&mut self, now: Time, surroundings: Surroundings) {
        self.finish_transfer();
        let powered = surroundings.supply >= MIN_SUPPLY && !self.has(Fault::NoModule);
        if powered != self.powered {
            self.powered = powered;
            self.release_bus();
            if powered {
                self.wake(now, surroundings.supply_rise);
            }
        }
        self.reset_circuit.follow(surroundings.supply);
        self.surroundings = surroundings;
        if self.has_late(Fault::LineShort) {
            self.pin_faults.add(Fault::Short(Line::Db5, Line::Db6));
        }
        if self.has_late(Fault::Hang) {
            self.busy_until = Time::MAX;
        }
        self.parameters = self
            .as_made
            .under(surroundings, &self.ratings, &self.faults);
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
        // Lines that move together with E come just before its rise, and just after its fall.
        if changed & Line::CONTROL_MASK != 0 {
            self.control_change = Change { at: now, before };
        }
        if changed & Line::E.mask() != 0 {
            if self.inputs & Line::E.mask() != 0 {
                self.finish_transfer();
                self.on_rise(now);
            } else {
                self.on_fall(now, before);
            }
        }
        self.spoil_transfer(now, changed);
        if changed & Line::DATA_MASK != 0 {
            self.data_change = Change { at: now, before };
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

    fn has_late(&self, fault: Fault) -> bool {
        self.has(fault) && self.surroundings.age > LATE_FAULTS_AFTER
    }

    fn release_bus(&mut self) {
        self.pulse = None;
        self.output = Drive::default();
        self.next_event = Time::MAX;
    }

    fn wake(&mut self, now: Time, supply_rise: Option<Time>) {
        let wakening = self.reset_circuit.wake(supply_rise);
        if wakening == Wakening::AsBefore {
            return;
        }
        self.controller = Controller::default();
        // The reset does not touch CGRAM, which comes up in any state.
        self.random.fill(&mut self.controller.cgram);
        self.nibbles = NibbleState::EightBit;
        self.busy_until = now + RESET_TIME;
        if wakening == Wakening::AnyState || self.has(Fault::NoReset) {
            self.nibbles = scramble(&mut self.controller, &mut self.random);
        }
    }

    fn needs(&self, operation: Operation) -> &Intervals {
        if operation.is_read() {
            &self.parameters.read_needs
        } else {
            &self.parameters.write_needs
        }
    }

    fn on_rise(&mut self, now: Time) {
        let needs = *self.needs(operation_of(self.inputs));
        let last_rise = self.last_rise.replace(now);
        if last_rise.is_some_and(|last| now - last < needs.cycle) {
            return;
        }
        let address_setup = now - self.control_change.at;
        let operation = if address_setup < needs.address_setup {
            operation_of(self.control_change.before)
        } else {
            operation_of(self.inputs)
        };
        let mut min_width = self.needs(operation).pulse;
        if self.has(Fault::SlowTogether) && address_setup < CROWDED_ADDRESS_SETUP {
            min_width = min_width.scaled(CROWDED_PULSE_FACTOR);
        }
        self.pulse = Some(NoticedPulse {
            earliest_fall: now + min_width,
            operation,
        });
        if operation.is_read() {
            self.next_event = now + self.parameters.read_delay_at_threshold() + self.round_trip;
        }
    }

    /// `levels` are those just before the fall.
    fn on_fall(&mut self, now: Time, levels: u32) {
        let Some(NoticedPulse {
            earliest_fall,
            operation,
        }) = self.pulse.take()
        else {
            return;
        };
        if operation.is_read() {
            self.next_event = now + self.parameters.read_hold + self.round_trip;
        }
        let is_busy = now < self.busy_until && operation != Operation::Status;
        if now < earliest_fall || is_busy {
            return;
        }
        let is_data_late = now - self.data_change.at < self.needs(operation).data_setup;
        let levels = if is_data_late {
            self.data_change.before
        } else {
            levels
        };
        self.transfer = Some(Transfer {
            fall: now,
            operation,
            data: levels as u8,
        });
    }

    /// Lines that change within their hold times change what the last pulse transfers.
    fn spoil_transfer(&mut self, now: Time, changed: u32) {
        let Some(mut transfer) = self.transfer else {
            return;
        };
        let needs = *self.needs(transfer.operation);
        let hold = now - transfer.fall;
        if changed & Line::DATA_MASK != 0 && hold < needs.data_hold && !transfer.operation.is_read()
        {
            transfer.data = self.inputs as u8;
        }
        if changed & Line::CONTROL_MASK != 0 && hold < needs.address_hold {
            transfer.operation = operation_of(self.inputs);
        }
        self.transfer = Some(transfer);
    }

    /// Carries out the last pulse's transfer. Nothing can see its effect before the next pulse,
    /// so it is left open to `spoil_transfer` until then.
    fn finish_transfer(&mut self) {
        if let Some(Transfer {
            fall,
            operation,
            data,
        }) = self.transfer.take()
            && let Some(byte) = self.nibbles.latch(operation, data)
        {
            self.execute(fall, operation, byte);
        }
    }

    fn execute(&mut self, now: Time, operation: Operation, byte: u8) {
        let Some(class) = operation.class(byte) else {
            return;
        };
        let address = self.controller.address;
        let writes_ddram = operation == Operation::WriteData && !self.controller.in_cgram;
        self.controller.apply(operation, byte);
        self.quirks
            .follow(now, operation, address, &mut self.controller);
        self.busy_until = now + self.parameters.execution_times[class as usize];
        if class == InstructionClass::Data {
            self.address_change = Change {
                at: self.busy_until + self.parameters.oscillator.period(),
                before: address,
            };
        }

        if writes_ddram && self.has(Fault::AddressAlias) {
            memory_faults::write_aliases(&mut self.controller, address, byte);
        }
        self.apply_stuck_bits();
    }

    #[inline]
    fn apply_stuck_bits(&mut self) {
        let temperature = self.surroundings.temperature;
        memory_faults::apply_stuck_bits(&mut self.controller, &self.faults, temperature);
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
        let status = address | self.quirks.spare_status_bits(&self.controller);
        let is_busy = self
            .quirks
            .false_busy_flag(now)
            .unwrap_or(now < self.busy_until);
        if is_busy || self.has(Fault::BusyStuck) {
            status | BUSY_FLAG
        } else {
            status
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

fn operation_of(levels: u32) -> Operation {
    Operation::of(levels & Line::Rs.mask() != 0, levels & Line::Rw.mask() != 0)
}
