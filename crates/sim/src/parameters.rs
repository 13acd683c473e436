//! The virtual module's own physical values, and how they move with supply, heat and age.

use lcdhil_base::{Amps, Celsius, Hertz, Time, Volts};
use lcdhil_devices::settings::Simulation;
use lcdhil_spec::{Inputs, InstructionClass, Magnitude, Profile, Quantity};

use crate::dice::{Dice, Spread, spread};
use crate::fault::Fault;
use crate::needs::Intervals;

/// As a share of the datasheet's limit.
const READ_DELAY: Spread = spread(0.35, 0.6, 0.75);
/// As a share of the datasheet's typical figure.
const CURRENT: Spread = spread(0.88, 1.0, 1.1);
const READ_HOLD_NS: Spread = spread(25.0, 35.0, 60.0);
/// From a threshold of 1.5 V to VOH or VOL: 1.3 time constants of 250 to 500 Ω and 30 pF.
const OUTPUT_SLOPE_NS: Spread = spread(10.0, 13.0, 20.0);
/// The HD44780U's pull-up current.
const PULL_UP_AMPS: Spread = spread(50e-6, 125e-6, 250e-6);
/// As a share of the nominal rate, so that a typical module is not exactly on the printed times.
const TYPICAL_OSCILLATOR: f64 = 1.03;
/// For a profile that gives none.
const BARE_CONTROLLER_CURRENT: Amps = Amps(0.35e-3);

// What faults do.
const SLOW_READ_SHARE_OF_LIMIT: f64 = 1.6;
const SLOW_OSCILLATOR_SHARE_OF_MIN: f64 = 0.75;
const NEEDS_AT_LOW_SUPPLY: f64 = 2.2;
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
    /// How fast the supply last came on. `None` if it was on before the test.
    pub(crate) supply_rise: Option<Time>,
    pub(crate) temperature: Celsius,
    /// The time on the bench.
    pub(crate) age: Time,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ModuleParameters {
    /// To VOH or VOL, as a datasheet defines it.
    pub(crate) read_delay: Time,
    /// The part of `read_delay` that comes after the threshold of a probe.
    output_slope: Time,
    pub(crate) pull_up: Amps,
    pub(crate) read_hold: Time,
    pub(crate) write_needs: Intervals,
    pub(crate) read_needs: Intervals,
    /// Indexed by `InstructionClass`.
    pub(crate) execution_times: [Time; InstructionClass::ALL.len()],
    pub(crate) oscillator: Hertz,
    pub(crate) current: Amps,
}

impl ModuleParameters {
    /// At the nominal supply and temperature.
    pub(crate) fn new(profile: &Profile, simulation: Simulation, faults: &[Fault]) -> Self {
        let mut dice = Dice::new(simulation.seed);
        let execution = &profile.execution;

        let drawn_oscillator = Hertz(dice.draw(spread(
            execution.oscillator_min.0,
            execution.oscillator.0 * TYPICAL_OSCILLATOR,
            execution.oscillator_max.0,
        )));
        let mut oscillator = simulation.oscillator.unwrap_or(drawn_oscillator);
        if faults.contains(&Fault::SlowOscillator) {
            oscillator = Hertz(execution.oscillator_min.0 * SLOW_OSCILLATOR_SHARE_OF_MIN);
        }

        let shares = Intervals::draw(&mut dice);
        let mut parameters = Self {
            read_delay: profile.read.data_delay.scaled(dice.draw(READ_DELAY)),
            read_hold: Time::from_ns(dice.draw(READ_HOLD_NS)),
            write_needs: Intervals::of_writes(profile).needs(shares, simulation.needs),
            read_needs: Intervals::of_reads(profile).needs(shares, simulation.needs),
            execution_times: InstructionClass::ALL.map(|class| execution.at(class, oscillator)),
            oscillator,
            current: Amps(typical_current(profile).0 * dice.draw(CURRENT)),
            output_slope: Time::from_ns(dice.draw(OUTPUT_SLOPE_NS)),
            pull_up: simulation.pull_up.unwrap_or(Amps(dice.draw(PULL_UP_AMPS))),
        };
        if let Some(read_delay) = simulation.read_delay {
            parameters.read_delay = read_delay;
        }
        if faults.contains(&Fault::SlowRead) {
            parameters.read_delay = profile.read.data_delay.scaled(SLOW_READ_SHARE_OF_LIMIT);
        }
        if faults.contains(&Fault::Overcurrent) {
            parameters.current.0 += OVERCURRENT.0;
        }
        parameters
    }

    /// When a probe sees the answer.
    #[inline]
    pub(crate) fn read_delay_at_threshold(&self) -> Time {
        (self.read_delay - self.output_slope).max(Time::ZERO)
    }

    /// Logic slows as the supply falls and the temperature rises, and so does the RC oscillator.
    pub(crate) fn under(
        self,
        surroundings: Surroundings,
        inputs: &Inputs,
        faults: &[Fault],
    ) -> Self {
        let supply_share = surroundings.supply.0.max(MIN_MODELLED_SUPPLY.0) / inputs.supply.0;
        let warming = surroundings.temperature.0 - NOMINAL_TEMPERATURE.0;
        let hours = surroundings.age.as_seconds() / Time::hours(1).as_seconds();

        let logic_delay = (1.0 + LOGIC_DELAY_PER_KELVIN * warming) / supply_share;
        let mut read_delay = logic_delay;
        let mut period = (1.0 + OSCILLATOR_PERIOD_PER_KELVIN * warming)
            / supply_share.powf(OSCILLATOR_SUPPLY_EXPONENT);
        let mut current = self.current.0 * supply_share * (1.0 + CURRENT_PER_KELVIN * warming);
        // The module needs its worst all through the range of its timing table, and more outside it.
        let lowest_timed = inputs.nearest_timed_supply(Volts(0.0));
        let mut needs = (logic_delay * lowest_timed.0 / inputs.supply.0).max(1.0);
        if faults.contains(&Fault::SlowAtLowSupply) && supply_share < 1.0 {
            needs *= NEEDS_AT_LOW_SUPPLY;
        }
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
            write_needs: self.write_needs.scaled(needs),
            read_needs: self.read_needs.scaled(needs),
            execution_times: self.execution_times.map(|time| time.scaled(period)),
            oscillator: Hertz(self.oscillator.0 / period),
            current: Amps(current),
            ..self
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
