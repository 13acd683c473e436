//! What a driver says of an analyser that is connected.

use std::fmt::{self, Display};

use lcdhil_base::{Error, Hertz, Result, Volts};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AnalyserCapabilities {
    /// The driver's name, without options.
    pub driver: String,
    /// As the driver names it, such as `DSLogic Plus`. It may be empty.
    pub model: String,
    /// `None` if the driver lists none.
    pub rates: Option<SampleRates>,
    /// Empty if the threshold is fixed.
    pub thresholds: Vec<ThresholdChoice>,
    /// The names of its logic channels, in order.
    pub channels: Vec<String>,
    /// The most samples in one capture. Few drivers list it.
    pub sample_limit: Option<u64>,
    /// It can record without end. That does not mean that its first samples come soon.
    pub can_stream: bool,
    /// The USB port that it is plugged into, as Linux names it: `1-4.2`.
    pub port: Option<String>,
    pub serial: Option<String>,
}

/// The rates that a driver lists. It may list more than it keeps up with on many channels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum SampleRates {
    List(Vec<Hertz>),
    Range { min: Hertz, max: Hertz, step: Hertz },
}

impl SampleRates {
    /// Drivers count in whole hertz.
    pub fn contains(&self, rate: Hertz) -> bool {
        let rate = rate.0.round();
        match self {
            Self::List(rates) => rates.contains(&Hertz(rate)),
            Self::Range { min, max, step } => {
                let is_on_a_step = step.0 <= 1.0 || (rate - min.0) % step.0 == 0.0;
                (min.0..=max.0).contains(&rate) && is_on_a_step
            }
        }
    }

    /// The highest rate that is not above `limit`.
    pub fn highest_up_to(&self, limit: Hertz) -> Option<Hertz> {
        match self {
            Self::List(rates) => {
                let allowed = rates.iter().copied().filter(|&rate| rate <= limit);
                allowed.max_by(|a, b| a.0.total_cmp(&b.0))
            }
            Self::Range { min, .. } if limit < *min => None,
            Self::Range { min, max, step } => {
                let step = step.0.max(1.0);
                let steps = ((limit.0.min(max.0) - min.0) / step).floor();
                Some(Hertz(min.0 + steps * step))
            }
        }
    }

    /// Refuses a rate that is not listed. Some drivers would take it, and sample at another.
    pub fn require(&self, rate: Hertz) -> Result<()> {
        if self.contains(rate) {
            return Ok(());
        }
        Err(Error::input(
            format!("it cannot sample at {rate}"),
            format!("Choose from {self}."),
        ))
    }
}

impl Display for SampleRates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List(rates) => {
                let names: Vec<String> = rates.iter().map(Hertz::to_string).collect();
                f.write_str(&names.join(", "))
            }
            Self::Range { min, max, step } if step.0 <= 1.0 => write!(f, "{min} to {max}"),
            Self::Range { min, max, step } => write!(f, "{min} to {max}, in steps of {step}"),
        }
    }
}

/// A setting of the inputs. They switch somewhere from `low` to `high`, which may be equal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ThresholdChoice {
    pub low: Volts,
    pub high: Volts,
}

impl ThresholdChoice {
    /// The setting for a threshold of `wanted`: the listed range whose middle is nearest.
    ///
    /// A driver that lists single voltages, or nothing, is asked for `wanted` itself, since such
    /// drivers also take the voltages between those that they list.
    pub fn choose(choices: &[Self], wanted: Volts) -> Result<Self> {
        let distance = |choice: &Self| (choice.middle().0 - wanted.0).abs();
        let ranges = choices.iter().filter(|choice| choice.is_range());
        let Some(&nearest) = ranges.min_by(|a, b| distance(a).total_cmp(&distance(b))) else {
            return Ok(Self {
                low: wanted,
                high: wanted,
            });
        };
        if choices.iter().any(|choice| choice.contains(wanted)) {
            return Ok(nearest);
        }
        let names: Vec<String> = choices.iter().map(Self::to_string).collect();
        Err(Error::input(
            format!("it has no threshold of {wanted}"),
            format!("Choose a voltage from {}.", names.join(", or from ")),
        ))
    }

    pub fn is_range(self) -> bool {
        self.low < self.high
    }

    fn middle(self) -> Volts {
        Volts(self.low.0.midpoint(self.high.0))
    }

    fn contains(self, voltage: Volts) -> bool {
        (self.low..=self.high).contains(&voltage)
    }
}

impl Display for ThresholdChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_range() {
            write!(f, "{} to {}", self.low, self.high)
        } else {
            write!(f, "{}", self.low)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choice(low: f64, high: f64) -> ThresholdChoice {
        ThresholdChoice {
            low: Volts(low),
            high: Volts(high),
        }
    }

    #[test]
    fn a_list_holds_only_its_own_rates() {
        let rates = SampleRates::List(vec![Hertz::mhz(10), Hertz::mhz(50), Hertz::mhz(25)]);
        assert!(rates.require(Hertz::mhz(25)).is_ok());
        let error = rates.require(Hertz::mhz(24)).unwrap_err();
        assert_eq!(error.hint(), "Choose from 10 MHz, 50 MHz, 25 MHz.");
        assert_eq!(rates.highest_up_to(Hertz::mhz(49)), Some(Hertz::mhz(25)));
        assert_eq!(rates.highest_up_to(Hertz::mhz(50)), Some(Hertz::mhz(50)));
        assert_eq!(rates.highest_up_to(Hertz::mhz(9)), None);
    }

    #[test]
    fn a_range_holds_its_steps_and_both_ends() {
        let rates = SampleRates::Range {
            min: Hertz::mhz(2),
            max: Hertz::mhz(20),
            step: Hertz::mhz(3),
        };
        let listed: Vec<u32> = (0..30)
            .filter(|&mhz| rates.contains(Hertz::mhz(mhz)))
            .collect();
        assert_eq!(listed, [2, 5, 8, 11, 14, 17, 20]);
        assert_eq!(rates.highest_up_to(Hertz::mhz(10)), Some(Hertz::mhz(8)));
        assert_eq!(rates.highest_up_to(Hertz::mhz(99)), Some(Hertz::mhz(20)));
        assert_eq!(rates.highest_up_to(Hertz::mhz(1)), None);
    }

    /// The two ranges of the Logic16 and the original DSLogic have their middles at 1.05 V and 2.5 V.
    #[test]
    fn the_range_with_the_nearest_middle_is_chosen() {
        let choices = [choice(0.7, 1.4), choice(1.4, 3.6)];
        for (wanted, index) in [(0.7, 0), (1.5, 0), (1.77, 0), (1.78, 1), (3.6, 1)] {
            let chosen = ThresholdChoice::choose(&choices, Volts(wanted));
            assert_eq!(chosen, Ok(choices[index]), "{wanted} V");
        }
        for wanted in [0.69, 3.61] {
            assert!(ThresholdChoice::choose(&choices, Volts(wanted)).is_err());
        }
    }

    #[test]
    fn a_driver_of_single_voltages_is_asked_for_the_voltage_itself() {
        for choices in [&[choice(1.6, 1.6), choice(1.7, 1.7)][..], &[]] {
            let chosen = ThresholdChoice::choose(choices, Volts(1.65));
            assert_eq!(chosen, Ok(choice(1.65, 1.65)));
        }
    }
}
