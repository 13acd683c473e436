//! The module's VDD: a supply and a switch that each take time, and what the inputs feed in.

use lcdhil_base::{Time, Volts};
use lcdhil_devices::settings::Simulation;

/// An unloaded bench supply, by the figures of the Rigol DP1308A.
const SUPPLY_SLEW: Slew = Slew {
    rise: Time::ms(30),
    fall: Time::ms(400),
};
/// The reference wiring's TPS22918, with 1 nF on CT and up to 100 µF to discharge.
const SWITCH_SLEW: Slew = Slew {
    rise: Time::us(2500),
    fall: Time::ms(5),
};
/// A rise time is from 10 % to 90 %.
const SHARE_IN_RISE_TIME: f64 = 0.8;
/// The module and the probes follow a ramp in this many steps.
const STEPS_IN_RAMP: i64 = 16;

/// A high pin of the bridge, less the drop of the input's protection diode.
const FEEDING_LEVEL: Volts = Volts(2.7);
const BRIDGE_PULL_UP_OHMS: f64 = 75e3;
/// A module that draws 1.25 mA at 5 V.
const MODULE_OHMS: f64 = 4e3;

/// The lines that a bridge with no level shifter holds high at the module's inputs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct HighInputs {
    pub(crate) driven: u32,
    pub(crate) pulled_up: u32,
}

impl HighInputs {
    fn fed_supply(self) -> Volts {
        if self.driven > 0 {
            return FEEDING_LEVEL;
        }
        let siemens = f64::from(self.pulled_up) / BRIDGE_PULL_UP_OHMS;
        Volts(FEEDING_LEVEL.0 * siemens / (siemens + 1.0 / MODULE_OHMS))
    }
}

/// The times of a change between nothing and the full level.
#[derive(Clone, Copy)]
struct Slew {
    rise: Time,
    fall: Time,
}

/// A level that moves in a straight line. 1 is the full level.
#[derive(Clone, Copy)]
struct Ramp {
    slew: Slew,
    from: f64,
    to: f64,
    start: Time,
    duration: Time,
}

impl Ramp {
    fn at_rest(level: f64, slew: Slew) -> Self {
        Self {
            slew,
            from: level,
            to: level,
            start: Time::ZERO,
            duration: Time::ZERO,
        }
    }

    fn is_moving(&self, age: Time) -> bool {
        age < self.start + self.duration
    }

    fn level(&self, age: Time) -> f64 {
        if !self.is_moving(age) {
            return self.to;
        }
        let done = (age - self.start).as_seconds() / self.duration.as_seconds();
        self.from + (self.to - self.from) * done
    }

    fn aim(&mut self, to: f64, age: Time) {
        if to == self.to {
            return;
        }
        self.from = self.level(age);
        self.to = to;
        self.start = age;
        self.duration = if to > self.from {
            self.slew.rise.scaled((to - self.from) / SHARE_IN_RISE_TIME)
        } else {
            self.slew.fall.scaled(self.from - to)
        };
    }
}

pub(crate) struct Rail {
    nominal: Volts,
    supply: Ramp,
    switch: Ramp,
    pub(crate) high_inputs: HighInputs,
}

impl Rail {
    /// A supply that nothing switches has been on for long. A switch starts open.
    pub(crate) fn new(
        nominal: Volts,
        is_supply_on: bool,
        has_switch: bool,
        simulation: Simulation,
    ) -> Self {
        let mut supply = Ramp::at_rest(f64::from(is_supply_on), SUPPLY_SLEW);
        let mut switch = Ramp::at_rest(f64::from(!has_switch), SWITCH_SLEW);
        let slew = if has_switch {
            &mut switch.slew
        } else {
            &mut supply.slew
        };
        slew.rise = simulation.power_rise.unwrap_or(slew.rise);
        slew.fall = simulation.power_fall.unwrap_or(slew.fall);
        Self {
            nominal,
            supply,
            switch,
            high_inputs: HighInputs::default(),
        }
    }

    /// Takes what the supply and the switch have been told.
    pub(crate) fn follow(&mut self, set_point: Volts, is_switch_closed: bool, age: Time) {
        self.supply.aim(set_point.0 / self.nominal.0, age);
        self.switch.aim(f64::from(is_switch_closed), age);
    }

    /// At the supply's terminals, ahead of the switch. Whole microvolts keep a set point exact.
    pub(crate) fn supply_volts(&self, age: Time) -> Volts {
        Volts((self.supply.level(age) * self.nominal.0 * 1e6).round() / 1e6)
    }

    pub(crate) fn volts(&self, age: Time) -> Volts {
        let switched = self.supply_volts(age).0 * self.switch.level(age);
        Volts(switched.max(self.high_inputs.fed_supply().0))
    }

    /// The rise time of whichever came on last. `None` if neither has moved.
    pub(crate) fn rise_time(&self) -> Option<Time> {
        let moved = [self.supply, self.switch]
            .into_iter()
            .filter(|ramp| ramp.duration > Time::ZERO);
        Some(moved.max_by_key(|ramp| ramp.start)?.slew.rise)
    }

    /// How soon the level has to be looked at again. `None` while it is steady.
    pub(crate) fn next_step(&self, age: Time) -> Option<Time> {
        let moving = [self.supply, self.switch]
            .into_iter()
            .filter(|ramp| ramp.is_moving(age));
        moving
            .map(|ramp| ramp.duration / STEPS_IN_RAMP + Time::ns(1))
            .min()
    }
}
