//! The wires between the bridge, the module and the probes, in virtual time.

use lcdhil_base::{Amps, Hertz, Time, Volts};
use lcdhil_devices::settings::{BenchSettings, PinMap};
use lcdhil_spec::{Line, Profile};
use lcdhil_waveform::Edge;

use crate::Fault;
use crate::climate::Climate;
use crate::module::Module;
use crate::physique::Surroundings;

/// How long a released low line keeps its charge against the pull-ups.
const FLOAT_TIME: Time = Time::ns(2500);
/// Nothing on the pins takes longer than this, so longer sleeps are cut short in pin time.
const LONGEST_PIN_SLEEP: Time = Time::ms(200);

/// A bench supply, or the fixed one that stands in for it.
pub(crate) struct Supply {
    pub(crate) volts: Volts,
    pub(crate) limit: Amps,
    pub(crate) on: bool,
}

/// What the bridge's pins mean on the module's side, worked out once for each value of a port.
struct Wiring {
    pins: PinMap,
    lines_of_port: [[u16; 256]; 2],
    pins_of_data: [u16; 256],
}

impl Wiring {
    fn new(pins: &PinMap, broken: u32) -> Self {
        let wired = || {
            Line::ALL
                .iter()
                .filter(|line| broken & line.mask() == 0)
                .filter_map(|&line| Some((line.mask() as u16, pins.pin_of(line)?.mask())))
        };
        let lines_of = |levels: u16| {
            wired()
                .filter(|(_, pin)| levels & pin != 0)
                .map(|(line, _)| line)
                .sum()
        };
        Self {
            pins: pins.clone(),
            lines_of_port: [0, 8]
                .map(|shift| std::array::from_fn(|byte| lines_of((byte as u16) << shift))),
            pins_of_data: std::array::from_fn(|byte| {
                wired()
                    .filter(|(line, _)| byte as u16 & line != 0)
                    .map(|(_, pin)| pin)
                    .sum()
            }),
        }
    }

    #[inline]
    fn lines_of(&self, pins: u16) -> u32 {
        (self.lines_of_port[0][usize::from(pins as u8)]
            | self.lines_of_port[1][usize::from(pins >> 8)])
        .into()
    }
}

pub struct Circuit {
    /// The time on the pins.
    now: Time,
    /// Time that passed without the pins' clock: with `now`, the time on the bench.
    skipped: Time,
    wiring: Wiring,
    /// The bridge's pins: levels, and which are outputs.
    levels: u16,
    outputs: u16,
    /// The lines that the host drives on the module's side, and their levels.
    host: (u32, u32),
    switch_closed: bool,
    pub(crate) module: Module,
    pub(crate) supply: Supply,
    pub(crate) climate: Climate,
    pub(crate) profile: Profile,
    /// The levels at the module's connector.
    bus: u32,
    driven: u8,
    float_at: Time,
    loose_probes: u32,
    /// Changes at the probes, while something is recording them.
    history: Option<Vec<Edge>>,
    contentions: u64,
}

impl Circuit {
    /// `age` is how long the module has been on the bench already.
    pub fn new(profile: &Profile, bench: &BenchSettings, faults: &[Fault], age: Time) -> Self {
        let lines_with = |kind: fn(Line) -> Fault| {
            Line::ALL
                .iter()
                .filter(|&&line| faults.contains(&kind(line)))
                .map(|line| line.mask())
                .sum()
        };
        let climate = Climate::at_rest(age);
        let surroundings = Surroundings {
            supply: Volts(0.0),
            temperature: climate.temperature,
            age,
        };
        let mut world = Self {
            now: Time::ZERO,
            skipped: age,
            wiring: Wiring::new(&bench.bridge.pins, lines_with(Fault::WireOpen)),
            levels: 0,
            outputs: 0,
            host: (0, 0),
            switch_closed: false,
            module: Module::new(
                profile,
                bench.simulation.unwrap_or_default(),
                faults,
                surroundings,
            ),
            supply: Supply {
                volts: profile.inputs.supply,
                limit: Amps(1.0),
                on: bench.supply.is_none(),
            },
            climate,
            profile: profile.clone(),
            bus: Line::DATA_MASK,
            driven: 0,
            float_at: Time::MAX,
            loose_probes: lines_with(Fault::ProbeOpen),
            history: None,
            contentions: 0,
        };
        world.set_port(0, 0, 0);
        world.refresh();
        world
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Time on the bench.
    pub(crate) fn age(&self) -> Time {
        self.now + self.skipped
    }

    /// How often two outputs have begun to drive one line.
    pub fn contentions(&self) -> u64 {
        self.contentions
    }

    /// E is driven low, the bridge has let go of the data lines, and what can be off is off.
    pub fn is_safe(&self, has_supply: bool) -> bool {
        let e = self.wiring.pins.e.mask();
        let is_off = (self.wiring.pins.power.is_none() || !self.switch_closed)
            && !(has_supply && self.supply.on);
        self.outputs & !self.levels & e != 0 && self.host.0 & Line::DATA_MASK == 0 && is_off
    }

    /// The truth that the bench's measurements are tested against.
    pub fn read_delay_as_made(&self) -> Time {
        self.module.as_made.read_delay
    }

    pub fn oscillator_as_made(&self) -> Hertz {
        self.module.as_made.oscillator
    }

    pub(crate) fn module_supply(&self) -> Volts {
        if self.supply.on && self.switch_closed {
            self.supply.volts
        } else {
            Volts(0.0)
        }
    }

    pub(crate) fn module_output(&self) -> (u8, u8) {
        self.module.output
    }

    /// Brings the climate, and the module's physical values, up to the present.
    pub(crate) fn refresh(&mut self) {
        self.climate.advance_to(self.age());
        let surroundings = Surroundings {
            supply: self.module_supply(),
            temperature: self.climate.temperature,
            age: self.age(),
        };
        self.module.surround(self.now, surroundings);
        self.settle();
    }

    pub(crate) fn sleep(&mut self, time: Time) {
        let on_pins = time.min(LONGEST_PIN_SLEEP);
        self.advance(on_pins);
        self.skipped += time - on_pins;
        self.refresh();
    }

    #[inline]
    pub fn advance(&mut self, time: Time) {
        let until = self.now + time;
        while let next = self.module.next_event.min(self.float_at)
            && next <= until
        {
            self.now = next;
            if next == self.float_at {
                self.float_at = Time::MAX;
                self.settle_with(Line::DATA_MASK);
            } else {
                self.module.wake(next);
                self.settle();
            }
        }
        self.now = until;
    }

    /// A pin that is not an output is pulled up; E has its pull-down.
    #[inline]
    fn pin_levels(&self) -> u16 {
        (self.levels & self.outputs) | (!self.outputs & !self.wiring.pins.e.mask())
    }

    /// Whether the data lines are connected towards the module, and towards the bridge.
    #[inline]
    fn shifter(&self) -> (bool, bool) {
        let (pins, levels) = (&self.wiring.pins, self.pin_levels());
        let enabled = pins.oe.is_none_or(|oe| levels & oe.mask() == 0);
        (
            enabled && pins.dir.is_none_or(|dir| levels & dir.mask() != 0),
            enabled && pins.dir.is_none_or(|dir| levels & dir.mask() == 0),
        )
    }

    #[inline]
    pub(crate) fn set_port(&mut self, port: u8, levels: u8, outputs: u8) {
        let merged =
            |all: u16, byte: u8| (all & !(0xFF << (8 * port))) | u16::from(byte) << (8 * port);
        (self.levels, self.outputs) = (merged(self.levels, levels), merged(self.outputs, outputs));
        let (lines, (outwards, inwards)) =
            (self.wiring.lines_of(self.pin_levels()), self.shifter());
        let own = self.wiring.lines_of(self.outputs) & Line::DATA_MASK;
        let has_shifter = self.wiring.pins.dir.is_some();
        // A shifter drives all its lines, whether or not the bridge drives its inputs.
        let data = if !outwards {
            0
        } else if has_shifter {
            self.wiring.lines_of(u16::MAX) & Line::DATA_MASK
        } else {
            own
        };
        self.contentions += u64::from(has_shifter && inwards && own != 0);
        // Its inputs keep their charge for the moment between the bridge letting go and DIR turning.
        let held =
            (self.wiring.lines_of(self.levels) & Line::DATA_MASK) | (lines & !Line::DATA_MASK);
        self.host = (data | Line::CONTROL_MASK | Line::E.mask(), held);
        let closed = self.wiring.pins.power.is_none()
            || (lines & Line::Vdd.mask() != 0) == self.wiring.pins.power_active_high;
        if std::mem::replace(&mut self.switch_closed, closed) == closed {
            self.settle()
        } else {
            self.refresh()
        }
    }

    #[inline]
    pub(crate) fn read_port(&self, port: u8) -> u8 {
        let seen = if self.shifter().1 {
            !self.wiring.pins_of_data[usize::from(!self.bus as u8)]
        } else {
            u16::MAX
        };
        ((self.pin_levels() & (seen | self.outputs)) >> (8 * port)) as u8
    }

    #[inline]
    fn settle(&mut self) {
        self.settle_with(self.bus);
    }

    /// Works out the bus. The host is the stronger driver, and undriven lines are at `idle`.
    #[inline]
    fn settle_with(&mut self, idle: u32) {
        let ((host, host_levels), (module, module_levels)) = (self.host, self.module.output);
        let driven = host as u8 | module;
        if self.driven & !driven != 0 {
            self.float_at = self.now + FLOAT_TIME;
        }
        self.contentions += u64::from(host as u8 & module != 0);
        let data = (module_levels & module) | (idle as u8 & !module);
        let supply = if self.supply.on && self.switch_closed {
            Line::Vdd.mask()
        } else {
            0
        };
        let bus = (host_levels & host) | (u32::from(data) & !host) | supply;
        self.driven = driven;
        if std::mem::replace(&mut self.bus, bus) != bus {
            self.module.sense(self.now, bus);
            if let Some(history) = &mut self.history {
                history.push(Edge::new(self.now, bus & !self.loose_probes));
            }
        }
    }

    /// Starts keeping the changes at the probes, beginning with the present levels.
    pub fn start_history(&mut self) {
        self.history = Some(vec![Edge::new(self.now, self.bus & !self.loose_probes)]);
    }

    /// The changes since the last call.
    pub fn take_history(&mut self, stop: bool) -> Vec<Edge> {
        if stop {
            self.history.take()
        } else {
            self.history.as_mut().map(std::mem::take)
        }
        .unwrap_or_default()
    }
}
