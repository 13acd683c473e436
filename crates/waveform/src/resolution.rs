//! How well a capture knows the length of an interval.

use lcdhil_base::{Hertz, Time};

use crate::clock::SampleClock;

/// A stamp still tells which sample it was if a period is longer than this many rounding steps.
pub(crate) const MIN_STEPS_PER_PERIOD: i64 = 4;

/// What an interval can truly be, given what was measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntervalBounds {
    pub min: Time,
    pub max: Time,
}

/// Where the sample period was learnt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    User,
    File,
    Grid,
    Simulator,
    Analyser,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::User => "user",
            Self::File => "file",
            Self::Grid => "grid",
            Self::Simulator => "simulator",
            Self::Analyser => "analyser",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resolution {
    pub basis: Basis,
    /// `None` where times are exact.
    clock: Option<SampleClock>,
    /// The step that stamps were rounded to; zero where that loses nothing.
    rounding: Time,
    skew: Time,
    /// One period and the skew.
    uncertainty: Time,
}

impl Resolution {
    pub fn exact(basis: Basis) -> Self {
        Self {
            basis,
            clock: None,
            rounding: Time::ZERO,
            skew: Time::ZERO,
            uncertainty: Time::ZERO,
        }
    }

    pub fn sampled(rate: Hertz, basis: Basis) -> Self {
        Self::stamped(SampleClock::new(rate), Time(1), basis)
    }

    /// For samples whose times were written as multiples of `step`.
    pub(crate) fn stamped(clock: SampleClock, step: Time, basis: Basis) -> Self {
        let rounding = if clock.period_is_multiple_of(step) {
            Time::ZERO
        } else {
            step
        };
        Self {
            basis,
            clock: Some(clock),
            rounding,
            skew: Time::ZERO,
            uncertainty: clock.period(),
        }
    }

    /// Adds the analyser's skew between channels.
    #[must_use]
    pub fn with_skew(self, skew: Time) -> Self {
        Self {
            skew,
            uncertainty: self.uncertainty - self.skew + skew,
            ..self
        }
    }

    pub fn clock(self) -> Option<SampleClock> {
        self.clock
    }

    pub fn skew(self) -> Time {
        self.skew
    }

    /// The `u` of the verdict rule.
    pub fn uncertainty(self) -> Time {
        if self.rounding_is_fine() {
            self.uncertainty
        } else {
            self.uncertainty + self.rounding
        }
    }

    /// No bound lies further from the measured interval than this.
    pub fn max_uncertainty(self) -> Time {
        self.uncertainty + self.rounding
    }

    /// Whether stamps that are rounded to `step` stay within the bounds.
    pub(crate) fn allows_for(self, step: Time) -> bool {
        self.clock
            .is_none_or(|clock| step <= self.rounding || clock.period_is_multiple_of(step))
    }

    /// The step that the stamps were rounded to, where that adds to the uncertainty.
    pub fn coarse_rounding(self) -> Option<Time> {
        if self.rounding_is_fine() {
            None
        } else {
            Some(self.rounding)
        }
    }

    /// Fine enough that a stamp still tells which sample it was.
    fn rounding_is_fine(self) -> bool {
        self.clock
            .is_none_or(|clock| self.rounding * MIN_STEPS_PER_PERIOD < clock.period())
    }

    #[inline]
    pub fn interval_bounds(self, measured: Time) -> IntervalBounds {
        // Counting whole samples keeps a rounded stamp from tipping a value that is on a limit.
        if let Some(clock) = self.clock
            && self.rounding > Time::ZERO
            && self.rounding_is_fine()
        {
            let samples = clock.nearest_sample(measured);
            if samples > 0 && (clock.time_of(samples) - measured).abs() <= self.rounding {
                return IntervalBounds {
                    min: clock.time_of(samples - 1) - self.skew,
                    max: clock.time_of(samples + 1) + self.skew,
                };
            }
        }
        IntervalBounds {
            min: measured - self.max_uncertainty(),
            max: measured + self.max_uncertainty(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn between(min: Time, max: Time) -> IntervalBounds {
        IntervalBounds { min, max }
    }

    #[test]
    fn one_sample_at_24_mhz_proves_a_setup_of_zero_however_it_was_rounded() {
        let resolution = Resolution::sampled(Hertz::mhz(24), Basis::File);
        for measured in [41_666, 41_667] {
            assert_eq!(
                resolution.interval_bounds(Time(measured)),
                between(Time::ZERO, Time(83_333))
            );
        }
    }

    #[test]
    fn a_new_skew_replaces_the_old_also_where_whole_samples_are_counted() {
        let resolution = Resolution::sampled(Hertz::mhz(24), Basis::File)
            .with_skew(Time::ns(9))
            .with_skew(Time::ns(2));
        assert_eq!(resolution.skew(), Time::ns(2));
        assert_eq!(
            resolution.clock().map(SampleClock::rate),
            Some(Hertz::mhz(24))
        );
        assert_eq!(
            resolution.interval_bounds(Time(166_667)),
            between(Time::ns(123), Time(210_333))
        );
        assert!((resolution.uncertainty() - Time(43_667)).abs() <= Time(1));
    }

    /// At 24 MHz a sample is 41.667 ns. Stamps that do not show their sample add their step.
    #[rstest::rstest]
    #[case(10, 130, 83_333, 166_667)]
    #[case::off_the_grid(10, 140, 88_333, 191_667)]
    #[case::within_one_sample(10, 10, -41_667, 61_667)]
    #[case::too_coarse(11, 121, 68_333, 173_667)]
    fn whole_samples_are_counted_only_where_the_stamps_show_them(
        #[case] step: i64,
        #[case] ns: i64,
        #[case] min_ps: i64,
        #[case] max_ps: i64,
    ) {
        let resolution = Resolution::stamped(
            SampleClock::new(Hertz::mhz(24)),
            Time::ns(step),
            Basis::File,
        );
        assert_eq!(
            resolution.interval_bounds(Time::ns(ns)),
            between(Time(min_ps), Time(max_ps))
        );
    }

    #[test]
    fn coarse_stamps_and_skew_widen_the_bounds() {
        let clock = SampleClock::new(Hertz::mhz(100));
        let resolution =
            Resolution::stamped(clock, Time::us(1), Basis::File).with_skew(Time::ns(2));
        assert_eq!(
            resolution.interval_bounds(Time::us(5)),
            between(Time::ns(3988), Time::ns(6012))
        );
        assert_eq!(resolution.uncertainty(), Time::ns(1012));
    }
}
