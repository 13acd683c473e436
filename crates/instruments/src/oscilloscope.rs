//! Measures an edge of E with one single-shot capture, so that an old trace never counts.

use std::ops::RangeInclusive;

use lcdhil_base::{Result, Volts, significant};
use lcdhil_spec::{InputLevels, Magnitude, Quantity};

use crate::instrument::Instrument;
use crate::number::Unit;

const LEVEL_DIGITS: i32 = 4;
/// What a Rigol accepts as a threshold.
const PERCENTAGES: RangeInclusive<f64> = 5.0..=95.0;
/// For the capture that only finds the pulse's height.
const USUAL_THRESHOLDS: Percentages = Percentages {
    low: 10.0,
    high: 90.0,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EdgeReading {
    Measured(Magnitude),
    Missed(MissedEdge),
}

/// Why an oscilloscope that answers well has no reading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MissedEdge {
    NotArmed,
    NotTriggered,
    /// It triggered, but its trace does not cross both thresholds.
    NoEdge,
    /// The pulse is so low that VIL and VIH cannot be set as percentages of it.
    PulseTooSmall {
        base: Volts,
        top: Volts,
    },
    /// It cannot be asked whether it triggered, and gives the same value as before the pulses.
    Unchanged,
}

/// The thresholds, as whole percentages of the pulse's height.
#[derive(Clone, Copy)]
struct Percentages {
    low: f64,
    high: f64,
}

impl Percentages {
    /// Rounded outwards, which can only make an edge look slower.
    fn of(levels: InputLevels, base: f64, top: f64) -> Option<Self> {
        let percent = |level: Volts| (level.0 - base) / (top - base) * 100.0;
        let low = percent(levels.vil).floor();
        let high = percent(levels.vih).ceil();
        let has_middle = high - low >= 2.0;
        let fits = has_middle && PERCENTAGES.contains(&low) && PERCENTAGES.contains(&high);
        fits.then_some(Self { low, high })
    }
}

struct Capture<'a> {
    scope: &'a mut Instrument,
    quantity: Quantity,
    levels: InputLevels,
    percentages: Percentages,
    pulse: &'a mut dyn FnMut() -> Result<()>,
}

pub(crate) fn measure_edge(
    scope: &mut Instrument,
    quantity: Quantity,
    levels: InputLevels,
    pulse: &mut dyn FnMut() -> Result<()>,
) -> Result<EdgeReading> {
    let mut capture = Capture {
        scope,
        quantity,
        levels,
        percentages: USUAL_THRESHOLDS,
        pulse,
    };
    if capture.scope.text_of("arm").contains("-percent}")
        && let Some(missed) = capture.find_percentages()?
    {
        return Ok(EdgeReading::Missed(missed));
    }
    capture.time_edge()
}

impl Capture<'_> {
    fn find_percentages(&mut self) -> Result<Option<MissedEdge>> {
        if let Some(missed) = self.take()? {
            return Ok(Some(missed));
        }
        let base = self.read("base", Unit::Volt)?;
        let top = self.read("top", Unit::Volt)?;
        let (Some(base), Some(top)) = (base, top) else {
            return Ok(Some(MissedEdge::NoEdge));
        };
        let Some(percentages) = Percentages::of(self.levels, base, top) else {
            return Ok(Some(MissedEdge::PulseTooSmall {
                base: Volts(base),
                top: Volts(top),
            }));
        };
        self.percentages = percentages;
        Ok(None)
    }

    fn time_edge(&mut self) -> Result<EdgeReading> {
        let key = self.quantity.name();
        let mut before = None;
        if !self.scope.has_command("is-triggered") {
            before = self.read(key, Unit::Second)?;
        }
        if let Some(missed) = self.take()? {
            return Ok(EdgeReading::Missed(missed));
        }
        Ok(match self.read(key, Unit::Second)? {
            None => EdgeReading::Missed(MissedEdge::NoEdge),
            after if after == before => EdgeReading::Missed(MissedEdge::Unchanged),
            Some(seconds) => EdgeReading::Measured(self.quantity.of(seconds)),
        })
    }

    /// Arms the oscilloscope, makes the pulses, and waits for its trace.
    fn take(&mut self) -> Result<Option<MissedEdge>> {
        let values = self.values();
        self.scope.command_with("arm", &values)?;
        if !self.scope.wait_until(|scope| scope.holds("is-armed"))? {
            return Ok(Some(MissedEdge::NotArmed));
        }
        (self.pulse)()?;
        if !self.scope.wait_until(|scope| scope.holds("is-triggered"))? {
            return Ok(Some(MissedEdge::NotTriggered));
        }
        Ok(None)
    }

    fn read(&mut self, key: &str, unit: Unit) -> Result<Option<f64>> {
        let values = self.values();
        self.scope.try_measure(key, &values, unit)
    }

    fn values(&self) -> Vec<(&'static str, String)> {
        let slope = match self.quantity {
            Quantity::FallTime => "NEG",
            _ => "POS",
        };
        let (Volts(vil), Volts(vih)) = (self.levels.vil, self.levels.vih);
        let Percentages { low, high } = self.percentages;
        let query = self.scope.text_of(self.quantity.name());
        vec![
            ("{channel}", channel_in(query).to_string()),
            ("{slope}", slope.into()),
            ("{vil}", significant(vil, LEVEL_DIGITS)),
            ("{vih}", significant(vih, LEVEL_DIGITS)),
            ("{level}", significant(vil.midpoint(vih), LEVEL_DIGITS)),
            ("{vil-percent}", low.to_string()),
            ("{vih-percent}", high.to_string()),
            ("{level-percent}", low.midpoint(high).round().to_string()),
        ]
    }
}

/// The channel that a query names, as in `CHAN2` or `CHANnel2`, or else 1.
fn channel_in(query: &str) -> u32 {
    let query = query.to_ascii_uppercase();
    let Some((_, after)) = query.rsplit_once("CHAN") else {
        return 1;
    };
    let first = after.trim_start_matches("NEL").chars().next();
    first.and_then(|digit| digit.to_digit(10)).unwrap_or(1)
}
