//! The virtual module's own physical values, and how they move with supply, heat and age.

use lcdhil_base::{Amps, Celsius, Hertz, Time, Volts};
use lcdhil_devices::settings::Simulation;
use lcdhil_spec::{InstructionClass, Magnitude, Profile, Quantity};

use crate::Fault;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Surroundings {
    pub(crate) supply: Volts,
    pub(crate) temperature: Celsius,
    /// Time on the bench.
    pub(crate) age: Time,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ModuleParameters {
    pub(crate) read_delay: Time,
    pub(crate) read_hold: Time,
    /// A shorter pulse, or one that follows sooner, is not noticed.
    pub(crate) least_pulse: Time,
    pub(crate) least_cycle: Time,
    /// Data that changes later than this before E falls is not taken.
    pub(crate) least_setup: Time,
    /// By `InstructionClass`.
    pub(crate) work: [Time; 4],
    pub(crate) oscillator: Hertz,
    pub(crate) current: Amps,
}

impl ModuleParameters {
    /// At the nominal supply and 25 °C. A seed draws each value from within the datasheet's limits.
    pub(crate) fn new(profile: &Profile, simulation: Simulation, faults: &[Fault]) -> Self {
        let mut random = simulation.seed.map(fastrand::Rng::with_seed);
        let mut draw = |least: f64, typical: f64, most: f64| {
            random
                .as_mut()
                .map_or(typical, |random| least + (most - least) * random.f64())
        };
        let has = |fault| faults.contains(&fault);
        let execution = &profile.execution;
        let drawn = Hertz(draw(
            execution.oscillator_min.0,
            execution.oscillator.0 * 1.03,
            execution.oscillator_max.0,
        ));
        let oscillator = if has(Fault::SlowOscillator) {
            Hertz(execution.oscillator_min.0 * 0.75)
        } else {
            simulation.oscillator.unwrap_or(drawn)
        };
        let delay_share = draw(0.35, 0.6, 0.75);
        let typical_current = match profile
            .range(Quantity::SupplyCurrent)
            .and_then(|range| range.typ)
        {
            Some(Magnitude::Amps(amps)) => amps.0,
            _ => 0.35e-3,
        };
        Self {
            read_delay: profile.read.data_delay.scaled(if has(Fault::SlowRead) {
                1.6
            } else {
                delay_share
            }),
            read_hold: Time::from_ns(draw(25.0, 35.0, 60.0)),
            least_pulse: profile.write.pulse.scaled(draw(0.4, 0.6, 0.8)),
            least_cycle: profile.write.cycle.scaled(draw(0.3, 0.6, 0.7)),
            least_setup: profile.write.data_setup.scaled(draw(0.3, 0.5, 0.8)),
            work: InstructionClass::ALL.map(|work| execution.at(work, oscillator)),
            oscillator,
            current: Amps(
                typical_current * draw(0.88, 1.0, 1.1)
                    + if has(Fault::Overcurrent) { 0.12 } else { 0.0 },
            ),
        }
    }

    /// Logic slows as the supply falls and the temperature rises, and so does the RC oscillator.
    pub(crate) fn under(
        self,
        surroundings: Surroundings,
        nominal: Volts,
        faults: &[Fault],
    ) -> Self {
        let (supply, warmth) = (
            surroundings.supply.0.max(1.0) / nominal.0,
            surroundings.temperature.0 - 25.0,
        );
        let aged = |fault, per_hour: f64| {
            1.0 + if faults.contains(&fault) {
                per_hour * surroundings.age.as_seconds() / 3600.0
            } else {
                0.0
            }
        };
        let logic = (1.0 + 0.003 * warmth) / supply;
        let slowness = (1.0 + 0.0015 * warmth) / supply.powf(0.1) * aged(Fault::Drift, 0.001);
        Self {
            read_delay: self.read_delay.scaled(logic * aged(Fault::Drift, 0.008)),
            read_hold: self.read_hold.scaled(logic),
            least_pulse: self.least_pulse.scaled(logic),
            least_cycle: self.least_cycle.scaled(logic),
            least_setup: self.least_setup.scaled(logic),
            work: self.work.map(|time| time.scaled(slowness)),
            oscillator: Hertz(self.oscillator.0 / slowness),
            current: Amps(
                self.current.0 * supply * (1.0 + 0.001 * warmth) * aged(Fault::CurrentDrift, 0.015),
            ),
        }
    }
}
