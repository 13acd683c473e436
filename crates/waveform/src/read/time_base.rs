//! Decides a capture's resolution, from what the user states and what the file shows.

use lcdhil_base::{Error, Hertz, Result, Time};

use crate::channel::Channel;
use crate::clock::SampleClock;
use crate::grid::{self, Grid};
use crate::info::{Info, StatedRate};
use crate::resolution::{Basis, Resolution};

/// A few round time stamps are chance. This many show a file written with too few digits.
const MIN_STAMPS_TO_SHOW_ROUNDING: usize = 16;
/// A finer grid than this is more likely the stamps' last digit than an analyser's clock.
const MIN_LIKELY_PERIOD: Time = Time::ns(2);

/// The rate in text such as "24 MHz" or "2e+06Hz", where it is a usable one.
pub(super) fn parse_rate(text: &str) -> Option<Hertz> {
    text.parse::<Hertz>().and_then(Hertz::as_sample_rate).ok()
}

/// The clock of a file that numbers its samples and has no time stamps.
pub(super) fn sample_clock(file: Option<Hertz>, stated: Option<StatedRate>) -> Result<SampleClock> {
    match (file, stated) {
        (Some(rate), _) | (None, Some(StatedRate::Rate(rate))) => Ok(SampleClock::new(rate)),
        _ => Err(Error::input(
            "the file has neither time stamps nor a sample rate",
            "Use --sample-rate with the rate of the capture, such as --sample-rate 24MHz.",
        )),
    }
}

/// What a file says or shows about its own time base.
#[derive(Default)]
pub(super) struct TimeEvidence {
    pub(super) rate: Option<Hertz>,
    /// The first time stamps, where the file has any.
    pub(super) stamps: Vec<Time>,
    /// What larger stamps than those are rounded to, where the file is seen to lose digits.
    pub(super) rounded_to: Time,
    pub(super) exact: bool,
    pub(super) simulated: bool,
    pub(super) from_simulator: bool,
    pub(super) instruction_level: bool,
}

struct TimeBaseWarning {
    /// No full stop.
    cause: String,
    advice: &'static str,
}

impl TimeEvidence {
    pub(super) fn into_info(
        self,
        format: &'static str,
        channels: Vec<Channel>,
        stated: Option<StatedRate>,
    ) -> Info {
        let grid = grid::infer(&self.stamps);
        let resolution = self.resolution(&grid, stated);
        let warnings = self.warnings(&grid, resolution);
        let rate_conflict = match warnings.first() {
            Some(warning) if stated.is_some() => Some(warning.cause.clone()),
            _ => None,
        };
        Info {
            format,
            channels,
            resolution,
            simulated: self.simulated || self.from_simulator,
            from_simulator: self.from_simulator,
            instruction_level: self.instruction_level,
            warnings: warnings
                .iter()
                .map(|warning| format!("{}. {}", warning.cause, warning.advice))
                .collect(),
            rate_conflict,
        }
    }

    /// What the user states counts first, then what the file states, then the grid.
    fn resolution(&self, grid: &Grid, stated: Option<StatedRate>) -> Resolution {
        match (stated, self.rate) {
            (Some(StatedRate::Exact), _) => Resolution::exact(Basis::User),
            (Some(StatedRate::Rate(rate)), _) => self.resolution_at(rate, grid, Basis::User),
            (None, _) if self.exact => Resolution::exact(Basis::Simulator),
            (None, Some(rate)) => self.resolution_at(rate, grid, Basis::File),
            (None, None) => {
                Resolution::stamped(grid.clock, grid.step.max(self.rounded_to), Basis::Grid)
            }
        }
    }

    fn resolution_at(&self, rate: Hertz, grid: &Grid, basis: Basis) -> Resolution {
        let shows_rounding =
            grid.step < rate.period() || self.stamps.len() >= MIN_STAMPS_TO_SHOW_ROUNDING;
        let step = if shows_rounding { grid.step } else { Time(1) };
        Resolution::stamped(SampleClock::new(rate), step.max(self.rounded_to), basis)
    }

    fn warnings(&self, grid: &Grid, resolution: Resolution) -> Vec<TimeBaseWarning> {
        let mut warnings = Vec::new();
        if let Some(rate) = self.rate
            && resolution.uncertainty() < rate.period()
        {
            warnings.push(TimeBaseWarning {
                cause: format!(
                    "The file was sampled at {rate}, but --sample-rate claims a finer resolution"
                ),
                advice: "A pass near a limit is correct only if --sample-rate is correct.",
            });
        }
        let period = grid.clock.period();
        if resolution.basis == Basis::Grid && period < MIN_LIKELY_PERIOD {
            warnings.push(TimeBaseWarning {
                cause: format!("The time stamps show no sample grid coarser than {period}"),
                advice: "If the analyser was slower, use --sample-rate with its rate.",
            });
        }
        if let Some(step) = resolution.coarse_rounding() {
            warnings.push(TimeBaseWarning {
                cause: format!(
                    "The time stamps are rounded to {step}, which is added to the uncertainty"
                ),
                advice: "Export with more digits to make the uncertainty smaller.",
            });
        }
        warnings
    }
}
