//! The fixture, the module, their supply and the probes, in virtual time.

mod sockets;

use lcdhil_base::{Amps, Hertz, Time, Volts};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_spec::{Line, Profile};
use lcdhil_waveform::Edge;

use crate::climate::VirtualClimate;
use crate::delays::BridgeDelays;
use crate::fault::{Fault, PlacedFault};
use crate::fixture::{BridgePort, Fixture};
use crate::glass::VirtualGlass;
use crate::levels::Drive;
use crate::module::Module;
use crate::needs::Intervals;
use crate::parameters::Surroundings;
use crate::rack::Rack;
use crate::rail::{HighInputs, Rail};

/// Of a data line: the module's pin, a level shifter, a probe and short wires.
const LINE_FARADS: f64 = 30e-12;
const PROBE_THRESHOLD: Volts = Volts(1.5);
/// How long a released low line keeps its charge where the module's pull-up does not reach it.
const WEAK_FLOAT_TIME: Time = Time::ns(2500);
/// With `Fault::ERinging`, E is high again between these times after its fall.
const RING_START: Time = Time::ns(6);
const RING_END: Time = Time::ns(14);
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
    rail: Rail,
    /// In a rack, `module` and `rail` are those of the socket that is selected.
    rack: Option<Rack>,
    /// When the rail has to be looked at again.
    rail_step_at: Time,
    /// What the bridge asks of the power switch.
    is_supply_connected: bool,
    is_switch_stuck_on: bool,
    /// With no level shifter, high lines feed the module while its supply is off.
    is_wired_straight: bool,
    /// As a probe sees it.
    is_vdd_high: bool,
    e_rings: bool,
    /// The levels at the module's connector.
    pub(crate) bus: u32,
    /// The data lines that either side drives.
    driven: u32,
    /// When a data line was last released.
    released_at: Time,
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
        let placed: Vec<PlacedFault> = faults.iter().copied().map(PlacedFault::from).collect();
        Self::with_placed_faults(profile, bench, &placed, age)
    }

    pub fn with_placed_faults(
        profile: &Profile,
        bench: &BenchSettings,
        placed: &[PlacedFault],
        age: Time,
    ) -> Self {
        let faults: &Vec<Fault> = &placed.iter().map(|each| each.fault).collect();
        let rack_e = bench.rack.as_ref().map_or(&[][..], |rack| &rack.e);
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
            supply_rise: None,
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
            fixture: Fixture::new(&pins, rack_e, broken_wires),
            host: Drive::default(),
            rail: Rail::new(
                profile.inputs.supply,
                bench.supply.is_none(),
                pins.power.is_some(),
                simulation,
            ),
            rack: None,
            rail_step_at: Time::MAX,
            is_supply_connected: false,
            is_switch_stuck_on: faults.contains(&Fault::SwitchStuckOn),
            is_wired_straight: !bench.bridge.has_level_shifter(),
            is_vdd_high: false,
            e_rings: faults.contains(&Fault::ERinging),
            bus: Line::DATA_MASK,
            driven: 0,
            released_at: Time::ZERO,
            float_at: Time::MAX,
            loose_probes,
            history: None,
            contentions: 0,
        };
        if let Some(settings) = &bench.rack {
            let mut rack = Rack::new(profile, bench, settings, placed, surroundings);
            if let Some(first) = rack.take_first() {
                circuit.module = first.module;
                circuit.rail = first.rail;
            }
            circuit.rack = Some(rack);
        }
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

    /// E is driven low, no data line is driven high or against a read, and what can be off is off.
    pub fn is_safe(&self, has_supply: bool) -> bool {
        let switch_is_closed = self.fixture.has_power_switch() && self.is_any_switch_closed();
        let supply_is_on = has_supply && self.supply.on;
        let driven_data = self.host.lines & Line::DATA_MASK;
        let is_data_safe =
            driven_data == 0 || self.host.levels & (driven_data | Line::Rw.mask()) == 0;
        self.fixture.drives_e_low() && is_data_safe && !switch_is_closed && !supply_is_on
    }

    /// The true value at a probe's threshold, which the bench's measurement is tested against.
    pub fn read_delay_as_made(&self) -> Time {
        self.module.as_made.read_delay_at_threshold()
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

    /// The voltage on the module's VDD pin.
    pub fn module_supply(&self) -> Volts {
        self.rail.volts(self.age())
    }

    /// The voltage at the supply's terminals, while the open switch keeps every load off them.
    pub(crate) fn unloaded_supply(&self) -> Option<Volts> {
        if self.is_switch_closed() {
            return None;
        }
        Some(self.rail.supply_volts(self.age()))
    }

    /// Brings the climate, and the module's physical values, up to the present.
    pub(crate) fn refresh(&mut self) {
        self.climate.advance_to(self.age());
        self.follow_rail();
        let mut surroundings = Surroundings {
            supply: self.module_supply(),
            supply_rise: self.rail.rise_time(),
            temperature: self.climate.air.temperature,
            age: self.age(),
        };
        let feed = self.feed();
        if let Some(rack) = &mut self.rack {
            rack.refresh(self.now, surroundings, feed);
            surroundings.age = surroundings.age - rack.present_idle_time();
        }
        surroundings.supply.0 *= feed.share_left;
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
            let next = self
                .module
                .next_event
                .min(self.float_at)
                .min(self.rail_step_at);
            if next > until {
                break;
            }
            self.now = next;
            if next == self.float_at {
                self.raise_released_lines();
            } else if next == self.rail_step_at {
                self.refresh();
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

    fn is_switch_closed(&self) -> bool {
        self.is_supply_connected || self.is_switch_stuck_on
    }

    fn set_point(&self) -> Volts {
        if self.supply.on {
            self.supply.volts
        } else {
            Volts(0.0)
        }
    }

    fn follow_rail(&mut self) {
        let age = self.age();
        self.rail
            .follow(self.set_point(), self.is_switch_closed(), age);
        self.rail.high_inputs = self.feeding_inputs();
        self.rail_step_at = match self.rail.next_step(age) {
            Some(delay) => self.now + delay,
            None => Time::MAX,
        };
        self.is_vdd_high = self.module_supply() >= PROBE_THRESHOLD;
    }

    #[inline]
    fn feeding_inputs(&self) -> HighInputs {
        let is_switched_on = self.supply.on && self.is_supply_connected;
        if self.is_wired_straight && !is_switched_on {
            self.fixture.high_inputs()
        } else {
            HighInputs::default()
        }
    }

    /// The module's pull-ups act first, and leakage later.
    fn raise_released_lines(&mut self) {
        let weak_float_end = self.released_at + WEAK_FLOAT_TIME;
        let mut raised = self.module.pulled_up_lines();
        if self.now >= weak_float_end {
            raised = Line::DATA_MASK;
        }
        self.float_at = if raised == Line::DATA_MASK {
            Time::MAX
        } else {
            weak_float_end
        };
        self.settle(self.bus | raised);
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
        let mut connects_supply = self.fixture.connects_supply();
        if self.rack.is_some() {
            connects_supply = self.follow_rack();
        }
        if connects_supply == self.is_supply_connected
            && self.feeding_inputs() == self.rail.high_inputs
        {
            self.settle(self.bus);
        } else {
            self.is_supply_connected = connects_supply;
            self.refresh();
        }
    }

    /// Works out the bus. The host is the stronger driver, and undriven data lines are at `idle`.
    #[inline]
    fn settle(&mut self, idle: u32) {
        let module = self.module.output;
        let driven = (self.host.lines | module.lines) & Line::DATA_MASK;
        if self.driven & !driven != 0 {
            let float_time = LINE_FARADS * PROBE_THRESHOLD.0 / self.module.as_made.pull_up.0;
            self.released_at = self.now;
            self.float_at = self.now + Time::from_seconds(float_time);
        }
        self.driven = driven;
        if self.host.lines & module.lines != 0 {
            self.contentions += 1;
        }

        let mut bus = self.host.over(module.over(idle & Line::DATA_MASK));
        if self.is_vdd_high {
            bus |= Line::Vdd.mask();
        }
        if bus == self.bus {
            return;
        }
        let e_fell = self.bus & !bus & Line::E.mask() != 0;
        self.bus = bus;
        self.module.sense(self.now, bus);
        let edge = self.at_probes();
        let Some(history) = &mut self.history else {
            return;
        };
        if self.e_rings {
            record_with_ringing(history, edge, e_fell);
        } else {
            history.push(edge);
        }
    }
}

/// The bounce is too short for the module to notice.
fn record_with_ringing(history: &mut Vec<Edge>, edge: Edge, e_fell: bool) {
    let last_time = history.last().map_or(edge.time, |last| last.time);
    let time = edge.time.max(last_time);
    history.push(Edge::new(time, edge.levels));
    if e_fell {
        history.push(Edge::new(time + RING_START, edge.levels | Line::E.mask()));
        history.push(Edge::new(time + RING_END, edge.levels));
    }
}
