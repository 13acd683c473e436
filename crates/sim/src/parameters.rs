//! The virtual module's own physical values, and how they move with supply, heat and age.

use lcdhil_base::{Amps, Celsius, Hertz, Time, Volts};
use lcdhil_devices::settings::Simulation;
use lcdhil_spec::{InstructionClass, Magnitude, Profile, Quantity};

use crate::fault::Fault;

/// What good modules have of one value.
#[derive(Clone, Copy)]
struct Spread {
    min: f64,
    typical: f64,
    max: f64,
}

const fn spread(min: f64, typical: f64, max: f64) -> Spread {
    Spread { min, typical, max }
}

// As shares of the datasheet's limit.
const READ_DELAY: Spread = spread(0.35, 0.6, 0.75);
const MIN_PULSE: Spread = spread(0.4, 0.6, 0.8);
const MIN_CYCLE: Spread = spread(0.3, 0.6, 0.7);
const MIN_DATA_SETUP: Spread = spread(0.3, 0.5, 0.8);
/// As a share of the datasheet's typical figure.
const CURRENT: Spread = spread(0.88, 1.0, 1.1);
const READ_HOLD_NS: Spread = spread(25.0, 35.0, 60.0);
/// As a share of the nominal rate, so that a typical module is not exactly on the printed times.
const TYPICAL_OSCILLATOR: f64 = 1.03;
/// For a profile that gives none.
const BARE_CONTROLLER_CURRENT: Amps = Amps(0.35e-3);

// What faults do.
const SLOW_READ_SHARE_OF_LIMIT: f64 = 1.6;
const SLOW_OSCILLATOR_SHARE_OF_MIN: f64 = 0.75;
const OVERCURRENT: Amps = Amps(0.12);
const READ_DELAY_DRIFT_PER_HOUR: f64 = 0.008;
const OSCILLATOR_DRIFT_PER_HOUR: f64 = 0.001;
const CURRENT_DRIFT_PER_HOUR: f64 = 0.015;

// What the surroundings do.
const NOMINAL_TEMPERATURE: Celsius = Celsius(25.0);
const LOGIC_DELAY_PER_KELVIN: f64 = 0.003;
const OSCILLATOR_PERIOD_PER_KELVIN: f64 = 0.0015;
const CURRENT_PER_KELVIN: f64 = 0.001;
/// The RC oscillator's rate follows the supply to this power.
const OSCILLATOR_SUPPLY_EXPONENT: f64 = 0.1;
/// Keeps the values finite while the supply is off.
const MIN_MODELLED_SUPPLY: Volts = Volts(1.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Surroundings {
    pub(crate) supply: Volts,
    pub(crate) temperature: Celsius,
    /// The time on the bench.
    pub(crate) age: Time,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ModuleParameters {
    pub(crate) read_delay: Time,
    pub(crate) read_hold: Time,
    /// A shorter pulse is not noticed.
    pub(crate) min_pulse: Time,
    /// Nor is one that follows sooner.
    pub(crate) min_cycle: Time,
    /// Data that changes later than this before E falls is not taken.
    pub(crate) min_data_setup: Time,
    /// Indexed by `InstructionClass`.
    pub(crate) execution_times: [Time; InstructionClass::ALL.len()],
    pub(crate) oscillator: Hertz,
    pub(crate) current: Amps,
}

/// Draws a module's values. With no seed, each is the typical one.
struct Dice(Option<fastrand::Rng>);

impl Dice {
    fn draw(&mut self, spread: Spread) -> f64 {
        match &mut self.0 {
            Some(random) => spread.min + (spread.max - spread.min) * random.f64(),
            None => spread.typical,
        }
    }
}

impl ModuleParameters {
    /// At the nominal supply and temperature.
    pub(crate) fn new(profile: &Profile, simulation: Simulation, faults: &[Fault]) -> Self {
        let mut dice = Dice(simulation.seed.map(fastrand::Rng::with_seed));
        let execution = &profile.execution;

        let drawn_oscillator = Hertz(dice.draw(Spread {
            min: execution.oscillator_min.0,
            typical: execution.oscillator.0 * TYPICAL_OSCILLATOR,
            max: execution.oscillator_max.0,
        }));
        let mut oscillator = simulation.oscillator.unwrap_or(drawn_oscillator);
        if faults.contains(&Fault::SlowOscillator) {
            oscillator = Hertz(execution.oscillator_min.0 * SLOW_OSCILLATOR_SHARE_OF_MIN);
        }

        let mut parameters = Self {
            read_delay: profile.read.data_delay.scaled(dice.draw(READ_DELAY)),
            read_hold: Time::from_ns(dice.draw(READ_HOLD_NS)),
            min_pulse: profile.write.pulse.scaled(dice.draw(MIN_PULSE)),
            min_cycle: profile.write.cycle.scaled(dice.draw(MIN_CYCLE)),
            min_data_setup: profile.write.data_setup.scaled(dice.draw(MIN_DATA_SETUP)),
            execution_times: InstructionClass::ALL.map(|class| execution.at(class, oscillator)),
            oscillator,
            current: Amps(typical_current(profile).0 * dice.draw(CURRENT)),
        };
        if faults.contains(&Fault::SlowRead) {
            parameters.read_delay = profile.read.data_delay.scaled(SLOW_READ_SHARE_OF_LIMIT);
        }
        if faults.contains(&Fault::Overcurrent) {
            parameters.current.0 += OVERCURRENT.0;
        }
        parameters
    }

    /// Logic slows as the supply falls and the temperature rises, and so does the RC oscillator.
    pub(crate) fn under(
        self,
        surroundings: Surroundings,
        nominal: Volts,
        faults: &[Fault],
    ) -> Self {
        let supply_share = surroundings.supply.0.max(MIN_MODELLED_SUPPLY.0) / nominal.0;
        let warming = surroundings.temperature.0 - NOMINAL_TEMPERATURE.0;
        let hours = surroundings.age.as_seconds() / Time::hours(1).as_seconds();

        let logic_delay = (1.0 + LOGIC_DELAY_PER_KELVIN * warming) / supply_share;
        let mut read_delay = logic_delay;
        let mut period = (1.0 + OSCILLATOR_PERIOD_PER_KELVIN * warming)
            / supply_share.powf(OSCILLATOR_SUPPLY_EXPONENT);
        let mut current = self.current.0 * supply_share * (1.0 + CURRENT_PER_KELVIN * warming);
        if faults.contains(&Fault::Drift) {
            read_delay *= 1.0 + READ_DELAY_DRIFT_PER_HOUR * hours;
            period *= 1.0 + OSCILLATOR_DRIFT_PER_HOUR * hours;
        }
        if faults.contains(&Fault::CurrentDrift) {
            current *= 1.0 + CURRENT_DRIFT_PER_HOUR * hours;
        }

        Self {
            read_delay: self.read_delay.scaled(read_delay),
            read_hold: self.read_hold.scaled(logic_delay),
            min_pulse: self.min_pulse.scaled(logic_delay),
            min_cycle: self.min_cycle.scaled(logic_delay),
            min_data_setup: self.min_data_setup.scaled(logic_delay),
            execution_times: self.execution_times.map(|time| time.scaled(period)),
            oscillator: Hertz(self.oscillator.0 / period),
            current: Amps(current),
        }
    }
}

fn typical_current(profile: &Profile) -> Amps {
    match profile
        .range(Quantity::SupplyCurrent)
        .and_then(|range| range.typ)
    {
        Some(Magnitude::Amps(amps)) => amps,
        _ => BARE_CONTROLLER_CURRENT,
    }
}
