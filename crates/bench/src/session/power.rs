//! Switches the module's supply, and waits until VDD has followed.

use lcdhil_base::{Error, Result, Time, Volts};
use lcdhil_bus::LcdSequence;
use lcdhil_devices::Role;
use lcdhil_spec::Quantity;

use super::Session;
use crate::measurement::Instrument;

/// For a bench supply's output to ramp, where nothing reads it or says how long it takes.
const SUPPLY_SETTLING: Time = Time::ms(300);
/// The longest wait for a supply with a large capacitor and little load.
const PATIENT_WAIT: Time = Time::seconds(3);
const POLL_INTERVAL: Time = Time::ms(25);
/// For the last part of a ramp, which a reading cannot tell from its end.
const FINAL_SETTLING: Time = Time::ms(10);
/// A supply has arrived when its reading may be within this share of the set point.
const SET_POINT_TOLERANCE: f64 = 0.01;

/// The HD44780U counts the supply as off below this level, and needs it there for 1 ms.
const OFF_LEVEL: Volts = Volts(0.2);
const MIN_OFF_TIME: Time = Time::ms(1);
/// For a switch whose rise time is not given.
const ASSUMED_SWITCH_RISE: Time = Time::ms(10);
/// A switch waits before it starts to rise, and a rise time leaves out both ends of the ramp.
const RISE_TIMES_UNTIL_ON: i64 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OffWait {
    Usual,
    /// For a second try, in case VDD falls more slowly than the settings say.
    Patient,
}

/// What is known of VDD after the power was switched off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Discharge {
    /// An instrument has read it as off.
    Measured(Volts),
    /// The last reading, when the wait for it to fall was given up.
    StillAt(Volts),
    /// Nothing reads it, but the `fall` of the settings has passed.
    Declared,
    Unknown,
}

/// For when the power was off for a patient wait. `sign` is what shows that it stayed on.
pub(crate) fn power_stays_on(sign: &str, has_switch: bool) -> Error {
    let hint = if has_switch {
        "Check the switch and `power_active_high`. A bare MOSFET on 5 V does not turn off with \
         3.3 V on its gate: use a load switch with a discharge pin (docs/bench.md). If this bench \
         has no switch, remove `power` from its pins in hil.toml."
    } else {
        "Check the supply's `off` command and its channel, and that no other supply reaches VDD. \
         Put 1 kΩ from VDD to ground, before the current meter, to empty the capacitors."
    };
    Error::device(
        format!("the module's power does not go off: {sign} after {PATIENT_WAIT}"),
        hint,
    )
}

impl Session<'_> {
    pub(crate) fn can_switch_power(&self) -> bool {
        self.bus.has_power_switch() || self.supply.is_some()
    }

    /// Switches the module on, and waits until it may be used. The supply comes first, so that
    /// the switch sets the rise.
    pub fn power_on(&mut self) -> Result<()> {
        tracing::info!("switching the module on");
        let mut sequence = self.bus.sequence();
        sequence.lower_all();
        self.bus.play(sequence)?;
        if let Some(supply) = &mut self.supply {
            supply.switch_on()?;
            // A module that holds the supply down must not stay on for long. The caller finds it.
            let patience = SUPPLY_SETTLING.max(self.declared_rise());
            self.await_supply(self.profile.inputs.supply, patience)?;
        }
        self.bus.play(self.closing_sequence())?;
        Ok(())
    }

    /// Opens the power switch. On a bench with none, switches the supply off.
    pub(crate) fn power_off(&mut self, wait: OffWait) -> Result<Discharge> {
        tracing::info!("switching the module off");
        let mut sequence = self.bus.sequence();
        // No line may feed the module.
        sequence.lower_all();
        sequence.switch_power(false);
        self.bus.play(sequence)?;
        if !self.bus.has_power_switch()
            && let Some(supply) = &mut self.supply
        {
            supply.switch_off()?;
        }

        let declared = self.bench.power.fall;
        // Some supplies read 0 V as soon as their output is off, so only a meter replaces the wait.
        let usual = match declared {
            Some(fall) => fall,
            None if self.has_voltmeter() => Time::ZERO,
            None => SUPPLY_SETTLING,
        };
        match wait {
            OffWait::Usual => self.idle(usual)?,
            OffWait::Patient => self.idle(usual + PATIENT_WAIT)?,
        }
        let discharge = match self.await_discharge()? {
            Some(volts) if volts <= OFF_LEVEL => Discharge::Measured(volts),
            Some(volts) => Discharge::StillAt(volts),
            None if declared.is_some() => Discharge::Declared,
            None => Discharge::Unknown,
        };
        self.idle(MIN_OFF_TIME)?;
        Ok(discharge)
    }

    /// Follows `power_off`. Returns a sequence that starts as soon as the module may be used. That
    /// sequence closes any power switch, so that the bridge times the wait and a capture holds it.
    pub(crate) fn restore_power(&mut self) -> Result<LcdSequence> {
        if !self.bus.has_power_switch() {
            self.power_on()?;
            return Ok(self.bus.sequence());
        }
        Ok(self.closing_sequence())
    }

    /// Returns once the supply gives `volts`, so that no test is credited to the wrong voltage.
    pub(crate) fn set_supply(&mut self, volts: Volts) -> Result<()> {
        let Some(supply) = &mut self.supply else {
            return Ok(());
        };
        self.bench.bridge.require_shifter_range(volts)?;
        tracing::info!("setting the supply to {volts}");
        supply.set(volts)?;
        match self.await_supply(volts, PATIENT_WAIT)? {
            None => Ok(()),
            Some(reading) => Err(Error::device(
                format!("the supply was set to {volts}, but still reads {reading}"),
                "Check its `accuracy` and `current_limit`. If it falls too slowly, put 1 kΩ \
                 across it, before the current meter.",
            )),
        }
    }

    /// Closes any switch, and waits. A datasheet's power-on wait starts only once VDD is up.
    fn closing_sequence(&self) -> LcdSequence {
        let mut sequence = self.bus.sequence();
        if self.bus.has_power_switch() {
            let rise = self.bench.power.rise.unwrap_or(ASSUMED_SWITCH_RISE);
            sequence.switch_power(true);
            sequence.wait(rise * RISE_TIMES_UNTIL_ON);
        }
        sequence.wait(sequence.timing.power_on);
        sequence
    }

    fn declared_rise(&self) -> Time {
        self.bench.power.rise.unwrap_or_default() * RISE_TIMES_UNTIL_ON
    }

    /// Returns the last reading, if the supply did not reach `target`.
    fn await_supply(&mut self, target: Volts, patience: Time) -> Result<Option<Volts>> {
        let tolerance = target.0 * SET_POINT_TOLERANCE;
        let mut waited = Time::ZERO;
        loop {
            let Some(measurement) = self.read_supply(Quantity::SupplyVoltage)? else {
                let declared_fall = self.bench.power.fall.unwrap_or_default();
                self.idle(SUPPLY_SETTLING.max(self.declared_rise()).max(declared_fall))?;
                return Ok(None);
            };
            let has_arrived = measurement.reading().interval().is_some_and(|reading| {
                reading.min <= target.0 + tolerance && reading.max >= target.0 - tolerance
            });
            if has_arrived {
                self.idle(FINAL_SETTLING)?;
                return Ok(None);
            }
            if waited >= patience {
                return Ok(Some(Volts(measurement.shown.number())));
            }
            self.idle(POLL_INTERVAL)?;
            waited += POLL_INTERVAL;
        }
    }

    /// Returns the last reading of VDD, if anything reads it.
    fn await_discharge(&mut self) -> Result<Option<Volts>> {
        let mut waited = Time::ZERO;
        loop {
            let reading = self.read_vdd()?;
            if waited >= PATIENT_WAIT || reading.is_none_or(|volts| volts <= OFF_LEVEL) {
                return Ok(reading);
            }
            self.idle(POLL_INTERVAL)?;
            waited += POLL_INTERVAL;
        }
    }

    fn has_voltmeter(&self) -> bool {
        let instrument = Instrument::wired_for(Quantity::SupplyVoltage, self.bench);
        instrument.is_some_and(|instrument| instrument.role == Role::Meter)
    }

    /// The supply's own reading is taken before any switch, so there it says nothing of VDD.
    fn read_vdd(&mut self) -> Result<Option<Volts>> {
        let measurement = if self.has_voltmeter() {
            self.measure(Quantity::SupplyVoltage)?
        } else if self.bus.has_power_switch() {
            None
        } else {
            self.read_supply(Quantity::SupplyVoltage)?
        };
        Ok(measurement.map(|measurement| Volts(measurement.shown.number())))
    }
}
