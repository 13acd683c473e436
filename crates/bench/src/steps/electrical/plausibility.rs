//! Finds readings that say more about the leads than about the module.

use lcdhil_base::Volts;
use lcdhil_record::{Reading, ReadingInterval};
use lcdhil_spec::{Dimension, Profile, Quantity};

use crate::measurement::MIN_SUPPLY_CURRENT_MA;

/// In volts or milliamperes. An offset can make a reading of zero a little negative, but a lower
/// one means that the leads are swapped.
const MIN_POSSIBLE: f64 = -0.1;
/// A pin's protection diode holds it within this much of the supply.
const DIODE_DROP: Volts = Volts(0.3);

/// As shares of the typical figure.
const VOLTAGE_SHARES: ReadingInterval = ReadingInterval { min: 0.5, max: 2.0 };
const CURRENT_SHARES: ReadingInterval = ReadingInterval { min: 0.1, max: 5.0 };
/// With no typical figure: more than any module of this kind uses.
const MAX_VOLTS: f64 = 15.0;
const MAX_MILLIAMPS: f64 = 1000.0;

/// Why no module, good or faulty, can give this reading. Such a reading fails no limit.
pub(super) fn why_impossible(
    quantity: Quantity,
    reading: &Reading,
    profile: &Profile,
) -> Option<&'static str> {
    let interval = reading.interval()?;
    let max_output = profile.inputs.supply_max.0 + DIODE_DROP.0;
    match quantity {
        Quantity::RiseTime | Quantity::FallTime if reading.value? <= 0.0 => {
            Some("but every edge takes some time")
        }
        _ if interval.max < MIN_POSSIBLE => Some("but it cannot be negative"),
        Quantity::SupplyCurrent if interval.max < MIN_SUPPLY_CURRENT_MA => {
            Some("too low for a working module")
        }
        Quantity::OutputHigh | Quantity::OutputLow if interval.min > max_output => {
            Some("but an output cannot be higher than the supply")
        }
        _ => None,
    }
}

/// Why the reading is hard to believe, on a side where it has no limit.
pub(super) fn why_unlikely(
    quantity: Quantity,
    reading: &Reading,
    profile: &Profile,
) -> Option<&'static str> {
    let interval = reading.interval()?;
    // A limit in hil.toml replaces the profile's range, and may leave out the typical figure.
    let in_profile = profile.range(quantity).and_then(|range| range.typ);
    let typical = reading.typ.or(in_profile.map(|typical| typical.number()));
    let likely = likely_values(quantity.dimension(), typical)?;
    if reading.min.is_none() && interval.max < likely.min {
        return Some("too low for a working module");
    }
    if reading.max.is_none() && interval.min > likely.max {
        return Some("too high for a working module");
    }
    None
}

fn likely_values(dimension: Dimension, typical: Option<f64>) -> Option<ReadingInterval> {
    let (shares, max) = match dimension {
        Dimension::Voltage => (VOLTAGE_SHARES, MAX_VOLTS),
        Dimension::Current => (CURRENT_SHARES, MAX_MILLIAMPS),
        Dimension::Time => return None,
    };
    match typical {
        Some(typical) if typical > 0.0 => Some(ReadingInterval {
            min: typical * shares.min,
            max: typical * shares.max,
        }),
        _ => Some(ReadingInterval {
            min: MIN_POSSIBLE,
            max,
        }),
    }
}
