//! The sockets of a virtual rack, and the registers that select and switch them.
//!
//! Only the module that E reaches can notice the bus. So that one sits in the circuit, and the
//! others wait here. On a directly wired rack they still share its data lines and its supply.

use lcdhil_base::{Amps, Time, Volts};
use lcdhil_devices::settings::{BenchSettings, Pin, RackSettings, Simulation};
use lcdhil_spec::{Profile, SocketNumber};

use crate::fault::{Fault, PlacedFault};
use crate::fixture::Fixture;
use crate::module::Module;
use crate::parameters::Surroundings;
use crate::rail::Rail;

/// As a share of the rack's `delay`, which is a datasheet's maximum.
const TYPICAL_DELAY: f64 = 0.6;
/// DB4 to DB6 carry a socket's address, and DB7 says whether it has power.
const ADDRESS_SHIFT: u32 = 4;
const ADDRESS_MASK: u32 = 0b111;
const POWER_BIT: u32 = 0x80;
/// Keeps the seeds of the sockets of one rack apart from those of the next seed.
const SEEDS_PER_RACK: u64 = 16;

/// A module, and its side of the power switch.
pub(crate) struct Socket {
    pub(crate) module: Module,
    pub(crate) rail: Rail,
}

pub(crate) struct Rack {
    /// The socket whose module is in the circuit.
    present: usize,
    /// `None` for the present socket.
    waiting: Vec<Option<Socket>>,
    /// The socket that each select or E line really leads to.
    leads_to: Vec<usize>,
    /// Empty on a switched rack.
    e_pins: Vec<Pin>,
    /// The outputs of the 74HC259, which its reset has cleared.
    switched_on: [bool; SocketNumber::MAX as usize],
    are_switches_stuck_on: bool,
    /// How long each socket has been off while another was on.
    idle: Vec<Time>,
    idle_counted_to: Time,
}

/// What a change of the bridge's pins asks of the circuit.
pub(crate) enum RackChange {
    None,
    /// Its module is to be put into the circuit, or its power has changed.
    Socket(usize),
    /// More than one E is high.
    Collision,
}

impl Rack {
    pub(crate) fn new(
        profile: &Profile,
        bench: &BenchSettings,
        settings: &RackSettings,
        faults: &[PlacedFault],
        surroundings: Surroundings,
    ) -> Self {
        let numbers = settings.sockets();
        let mut rack = Self {
            present: 0,
            waiting: Vec::new(),
            leads_to: Vec::new(),
            e_pins: settings.e.clone(),
            switched_on: Default::default(),
            are_switches_stuck_on: faults.contains(&Fault::SwitchStuckOn.into()),
            idle: vec![Time::ZERO; numbers.len()],
            idle_counted_to: surroundings.age,
        };
        for &number in &numbers {
            let own_faults = faults_of(number, faults, settings);
            let simulation = simulation_of(number, bench);
            let mut module = Module::new(profile, simulation, &own_faults, surroundings);
            module.take_place_in_rack(number, round_trip(settings));
            let has_switch = bench.bridge.pins.power.is_some();
            let rail = Rail::new(
                profile.inputs.supply,
                bench.supply.is_none(),
                has_switch,
                simulation,
            );
            rack.waiting.push(Some(Socket { module, rail }));
            let step = usize::from(own_faults.contains(&Fault::Crossed));
            rack.leads_to.push((number.index() + step) % numbers.len());
        }
        rack
    }

    /// Takes the first socket out, for the circuit to start with.
    pub(crate) fn take_first(&mut self) -> Option<Socket> {
        self.waiting[self.present].take()
    }

    pub(crate) fn is_switched(&self) -> bool {
        self.e_pins.is_empty()
    }

    /// The registers follow the bridge's data pins while their strobe is low.
    #[inline]
    pub(crate) fn follow(&mut self, fixture: &Fixture, age: Time) -> RackChange {
        if !self.is_switched() {
            return self.follow_enables(fixture);
        }
        if !fixture.connects_supply() {
            return RackChange::None;
        }
        let levels = fixture.levels_before_latch();
        let address = (levels >> ADDRESS_SHIFT & ADDRESS_MASK) as usize;
        self.count_idle_time(age);
        self.switched_on[address] = levels & POWER_BIT != 0;
        match self.leads_to.get(address) {
            Some(&socket) => RackChange::Socket(socket),
            None => RackChange::None,
        }
    }

    fn follow_enables(&self, fixture: &Fixture) -> RackChange {
        let mut high = (0..self.e_pins.len()).filter(|&line| fixture.is_high(self.e_pins[line]));
        match (high.next(), high.next()) {
            (Some(_), Some(_)) => RackChange::Collision,
            (Some(line), None) if self.leads_to[line] != self.present => {
                RackChange::Socket(self.leads_to[line])
            }
            _ => RackChange::None,
        }
    }

    /// Exchanges the circuit's module and rail for those of `socket`.
    pub(crate) fn turn_to(&mut self, socket: usize, module: &mut Module, rail: &mut Rail) {
        let Some(mut other) = self.waiting[socket].take() else {
            return;
        };
        std::mem::swap(module, &mut other.module);
        std::mem::swap(rail, &mut other.rail);
        self.waiting[self.present] = Some(other);
        self.present = socket;
    }

    /// `shared` is the state of the one switch of a directly wired rack.
    pub(crate) fn is_present_on(&self, shared: bool) -> bool {
        self.is_on(self.present, shared)
    }

    pub(crate) fn is_any_on(&self, shared: bool) -> bool {
        (0..self.waiting.len()).any(|socket| self.is_on(socket, shared))
    }

    fn is_on(&self, socket: usize, shared: bool) -> bool {
        if self.is_switched() {
            self.switched_on[socket] || self.are_switches_stuck_on
        } else {
            shared
        }
    }

    /// Brings the waiting modules up to the present. `present` has the circuit's surroundings.
    pub(crate) fn refresh(&mut self, now: Time, present: Surroundings, feed: Feed) {
        self.count_idle_time(present.age);
        for index in 0..self.waiting.len() {
            let is_on = self.is_on(index, feed.is_shared_switch_closed);
            let age = present.age - self.idle[index];
            if let Some(Socket { module, rail }) = &mut self.waiting[index] {
                rail.follow(feed.set_point, is_on, present.age);
                let mut own = Surroundings {
                    supply: rail.volts(present.age),
                    supply_rise: rail.rise_time(),
                    age,
                    ..present
                };
                own.supply.0 *= feed.share_left;
                module.set_surroundings(now, own);
            }
        }
    }

    /// Faults that come with time wait for a module's turn, as they would on a bench of its own.
    pub(crate) fn present_idle_time(&self) -> Time {
        self.idle[self.present]
    }

    fn count_idle_time(&mut self, age: Time) {
        let passed = age - std::mem::replace(&mut self.idle_counted_to, age);
        if !self.is_switched() || !self.switched_on.contains(&true) {
            return;
        }
        for (idle, &is_on) in self.idle.iter_mut().zip(&self.switched_on) {
            if !is_on {
                *idle += passed;
            }
        }
    }

    /// What the waiting modules ask of the supply.
    pub(crate) fn waiting_current(&self) -> Amps {
        let sockets = self.waiting.iter().flatten();
        Amps(sockets.map(|socket| socket.module.current().0).sum())
    }

    /// Whether a waiting module that is switched on has a short across its supply.
    pub(crate) fn has_waiting_short(&self, shared: bool) -> bool {
        let mut sockets = self.waiting.iter().enumerate();
        sockets.any(|(index, socket)| {
            self.is_on(index, shared)
                && socket
                    .as_ref()
                    .is_some_and(|socket| socket.module.shorts_supply())
        })
    }
}

/// What all the sockets are fed from.
#[derive(Clone, Copy)]
pub(crate) struct Feed {
    pub(crate) set_point: Volts,
    pub(crate) is_shared_switch_closed: bool,
    /// Of the set point. It is below 1 while a short holds the supply down.
    pub(crate) share_left: f64,
}

/// On shared wires, one module's stuck or shorted line is every module's.
fn faults_of(socket: SocketNumber, faults: &[PlacedFault], rack: &RackSettings) -> Vec<Fault> {
    let mut own = Vec::new();
    for placed in faults {
        let is_shared = !rack.is_switched() && placed.fault.loads_a_line();
        if is_shared || placed.socket.is_none_or(|place| place == socket) {
            own.push(placed.fault);
        }
    }
    own
}

fn simulation_of(socket: SocketNumber, bench: &BenchSettings) -> Simulation {
    let mut simulation = bench.simulation.unwrap_or_default();
    if let Some(seed) = &mut simulation.seed {
        *seed = seed.wrapping_mul(SEEDS_PER_RACK) + socket.index() as u64;
    }
    simulation
}

/// What the gates add to the time from E at its probe to a module's answer at the probes. The gate
/// of a directly wired rack is on the way to the probe, so there the answer looks early.
fn round_trip(rack: &RackSettings) -> Time {
    let delay = rack.delay().scaled(TYPICAL_DELAY);
    if rack.is_switched() {
        delay * 2
    } else {
        Time::ZERO - delay
    }
}
