//! The fixture, the module, their supply and the probes, in virtual time.

use lcdhil_base::{Amps, Hertz, Time, Volts};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_spec::{Line, Profile};
use lcdhil_waveform::Edge;

use crate::camera::VirtualGlass;
use crate::climate::VirtualClimate;
use crate::delays::BridgeDelays;
use crate::fault::Fault;
use crate::fixture::{BridgePort, Fixture};
use crate::levels::Drive;
use crate::module::Module;
use crate::needs::Intervals;
use crate::parameters::Surroundings;

/// How long a released low line keeps its charge against the pull-ups.
const FLOAT_TIME: Time = Time::ns(2500);
/// Nothing on the pins takes longer than this, so longer sleeps are cut short in pin time.
const MAX_PIN_SLEEP: Time = Time::ms(200);
const DEFAULT_CURRENT_LIMIT: Amps = Amps(1.0);

/// A bench supply, or the fixed one that stands in for it.
pub(crate) struct VirtualSupply {
    pub(crate) volts: Volts,
    pub(crate) limit: Amps,
    pub(crate) on: bool,
}

pub struct Circuit {
    pub(crate) module: Module,
    pub(crate) supply: VirtualSupply,
    pub(crate) glass: VirtualGlass,
    pub(crate) climate: VirtualClimate,
    pub(crate) profile: Profile,
    pub(crate) delays: BridgeDelays,
    /// The time on the pins.
    now: Time,
    /// Time that passed without the pins' clock. With `now`, it makes the time on the bench.
    skipped: Time,
    fixture: Fixture,
    /// What the fixture puts on the module's connector.
    host: Drive,
    is_supply_connected: bool,
    /// The levels at the module's connector.
    bus: u32,
    /// The data lines that either side drives.
    driven: u32,
    /// When the pull-ups will have raised the lines that were released.
    float_at: Time,
    loose_probes: u32,
    /// Changes at the probes, while something is recording them.
    history: Option<Vec<Edge>>,
    contentions: u64,
}

impl Circuit {
    /// `age` is how long the module has been on the bench already.
    pub fn new(profile: &Profile, bench: &BenchSettings, faults: &[Fault], age: Time) -> Self {
        let mut broken_wires = 0;
        let mut loose_probes = 0;
        let mut pins = bench.bridge.pins.clone();
        for fault in faults {
            match fault {
                Fault::WireOpen(line) => broken_wires |= line.mask(),
                Fault::ProbeOpen(line) => loose_probes |= line.mask(),
                Fault::NoLatch => pins.latch = None,
                _ => {}
            }
        }
        let climate = VirtualClimate::at_rest(age);
        let surroundings = Surroundings {
            supply: Volts(0.0),
            temperature: climate.air.temperature,
            age,
        };
        let simulation = bench.simulation.unwrap_or_default();
        let mut circuit = Self {
            module: Module::new(profile, simulation, faults, surroundings),
            supply: VirtualSupply {
                volts: profile.inputs.supply,
                limit: DEFAULT_CURRENT_LIMIT,
                on: bench.supply.is_none(),
            },
            glass: VirtualGlass::new(&profile.glass, simulation.seed, faults),
            climate,
            profile: profile.clone(),
            delays: BridgeDelays::new(simulation),
            now: Time::ZERO,
            skipped: age,
            fixture: Fixture::new(&pins, broken_wires),
            host: Drive::default(),
            is_supply_connected: false,
            bus: Line::DATA_MASK,
            driven: 0,
            float_at: Time::MAX,
            loose_probes,
            history: None,
            contentions: 0,
        };
        circuit.follow_fixture();
        circuit.refresh();
        circuit
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// The time on the bench.
    pub(crate) fn age(&self) -> Time {
        self.now + self.skipped
    }

    /// How often two outputs have begun to drive one line.
    pub fn contentions(&self) -> u64 {
        self.contentions
    }

    /// E is driven low, the bridge has released the data lines, and what can be off is off.
    pub fn is_safe(&self, has_supply: bool) -> bool {
        let switch_is_closed = self.fixture.has_power_switch() && self.is_supply_connected;
        let supply_is_on = has_supply && self.supply.on;
        let drives_data = self.host.lines & Line::DATA_MASK != 0;
        self.fixture.drives_e_low() && !drives_data && !switch_is_closed && !supply_is_on
    }

    /// The true value, which the bench's measurement is tested against.
    pub fn read_delay_as_made(&self) -> Time {
        self.module.as_made.read_delay
    }

    /// The largest of the module's needs, as a share of its limit in the write table.
    pub fn largest_need_as_made(&self) -> f64 {
        self.module
            .as_made
            .write_needs
            .largest_share_of(Intervals::of_writes(&self.profile))
    }

    /// The true value, which the bench's measurement is tested against.
    pub fn oscillator_as_made(&self) -> Hertz {
        self.module.as_made.oscillator
    }

    pub(crate) fn module_supply(&self) -> Volts {
        if self.is_powered() {
            self.supply.volts
        } else {
            Volts(0.0)
        }
    }

    /// Brings the climate, and the module's physical values, up to the present.
    pub(crate) fn refresh(&mut self) {
        self.climate.advance_to(self.age());
        let surroundings = Surroundings {
            supply: self.module_supply(),
            temperature: self.climate.air.temperature,
            age: self.age(),
        };
        self.module.set_surroundings(self.now, surroundings);
        self.settle(self.bus);
    }

    pub fn sleep(&mut self, time: Time) {
        self.glass.follow(self.age(), self.module.shown());
        let on_pins = time.min(MAX_PIN_SLEEP);
        self.advance(on_pins);
        self.skipped += time - on_pins;
        self.refresh();
    }

    #[inline]
    pub fn advance(&mut self, time: Time) {
        let until = self.now + time;
        loop {
            let next = self.module.next_event.min(self.float_at);
            if next > until {
                break;
            }
            self.now = next;
            if next == self.float_at {
                self.float_at = Time::MAX;
                self.settle(Line::DATA_MASK);
            } else {
                self.module.update_output(next);
                self.settle(self.bus);
            }
        }
        self.now = until;
    }

    #[inline]
    pub(crate) fn set_port(&mut self, port: BridgePort, levels: u8, outputs: u8) {
        self.fixture.set_port(port, levels, outputs);
        self.follow_fixture();
    }

    /// For a pin that the serial engine moves.
    pub(crate) fn set_level(&mut self, pin: u16, high: bool) {
        self.fixture.set_level(pin, high);
        self.follow_fixture();
    }

    /// Runs the clock on AD0 for `duration`. It first rises `first_rise` after the start.
    #[inline]
    pub(crate) fn run_clock(&mut self, first_rise: Time, duration: Time) {
        if !self.fixture.latch_awaits_clock() {
            self.advance(duration);
            return;
        }
        let until_latch = first_rise + self.delays.latch_skew;
        self.advance(until_latch);
        self.fixture.toggle_latch();
        self.follow_fixture();
        self.advance(duration - until_latch);
    }

    #[inline]
    pub(crate) fn read_port(&self, port: BridgePort) -> u8 {
        self.fixture.read_port(port, self.bus)
    }

    /// Starts keeping the changes at the probes, beginning with the present levels.
    pub fn start_history(&mut self) {
        self.history = Some(vec![self.at_probes()]);
    }

    /// The changes since the last call.
    pub fn drain_history(&mut self) -> Vec<Edge> {
        self.history
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    /// Stops keeping changes, and returns those that are left.
    pub fn stop_history(&mut self) -> Vec<Edge> {
        self.history.take().unwrap_or_default()
    }

    #[inline]
    fn is_powered(&self) -> bool {
        self.supply.on && self.is_supply_connected
    }

    #[inline]
    fn at_probes(&self) -> Edge {
        Edge::new(self.now, self.bus & !self.loose_probes)
    }

    #[inline]
    fn follow_fixture(&mut self) {
        self.host = self.fixture.drive();
        if self.fixture.has_contention() {
            self.contentions += 1;
        }
        if self.fixture.connects_supply() == self.is_supply_connected {
            self.settle(self.bus);
        } else {
            self.is_supply_connected = !self.is_supply_connected;
            self.refresh();
        }
    }

    /// Works out the bus. The host is the stronger driver, and undriven data lines are at `idle`.
    #[inline]
    fn settle(&mut self, idle: u32) {
        let module = self.module.output;
        let driven = (self.host.lines | module.lines) & Line::DATA_MASK;
        if self.driven & !driven != 0 {
            self.float_at = self.now + FLOAT_TIME;
        }
        self.driven = driven;
        if self.host.lines & module.lines != 0 {
            self.contentions += 1;
        }

        let mut bus = self.host.over(module.over(idle & Line::DATA_MASK));
        if self.is_powered() {
            bus |= Line::Vdd.mask();
        }
        if bus == self.bus {
            return;
        }
        self.bus = bus;
        self.module.sense(self.now, bus);
        let edge = self.at_probes();
        if let Some(history) = &mut self.history {
            history.push(edge);
        }
    }
}
