//! The time since a soak began, across every process that has run it.

use jiff::Timestamp;
use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_devices::{CancelToken, Clock};

use crate::schedule::Schedule;

/// 90 days. A longer pause between two processes is taken for a change of the wall clock.
const MAX_PAUSE_S: f64 = 90.0 * 86_400.0;
const MS_PER_S: f64 = 1e3;
const SECONDS_PER_HOUR: f64 = 3600.0;
/// `Time` ends at 2,562 h, and no time would count after that.
const MAX_READING: Time = Time::hours(2550);
/// The longest soak that may start. The rest of `MAX_READING` is for waits that nobody planned.
const MAX_PLANNED: Time = Time::hours(2500);
/// What is planned for a chamber to reach each new temperature.
const RAMP_ALLOWANCE: Time = Time::minutes(15);

/// Refuses a soak that is longer than the clock can count.
pub fn require_countable(schedule: &Schedule) -> Result<()> {
    let mut planned = Time::ZERO;
    for dwell in schedule.dwells() {
        planned += dwell.stage.dwell;
        if dwell.stage.temperature.is_some() {
            planned += RAMP_ALLOWANCE;
        }
    }
    if planned <= MAX_PLANNED {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "this soak would last more than {MAX_PLANNED}, with its recovery and \
             {RAMP_ALLOWANCE} for each change of temperature"
        ),
        "Use a shorter --duration, and run several soaks one after another.",
    ))
}

/// The time since a soak began, in words. With its pauses, it can be more than a `Time` holds.
pub(crate) fn elapsed_text(elapsed_s: f64) -> String {
    if elapsed_s > MAX_READING.as_seconds() {
        return format!("{:.0} h", elapsed_s / SECONDS_PER_HOUR);
    }
    Time::from_seconds(elapsed_s).to_string()
}

/// When something happened in a soak.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SoakMoment {
    pub(crate) wall: Timestamp,
    pub(crate) elapsed_s: f64,
}

pub(crate) struct SoakClock {
    clock: Box<dyn Clock>,
    /// The reading of `clock` when this process took the soak over.
    start: Time,
    /// The soak's elapsed time at `start`.
    elapsed_at_start_s: f64,
}

impl SoakClock {
    pub(crate) fn starting_at(clock: Box<dyn Clock>, elapsed_s: f64) -> Self {
        Self {
            start: clock.now(),
            elapsed_at_start_s: elapsed_s,
            clock,
        }
    }

    /// Adds the time that the wall clock shows since `last`, and returns it in seconds. Adds
    /// nothing, and returns `None`, if the wall clock must have been changed meanwhile.
    pub(crate) fn add_pause_since(&mut self, last: Timestamp) -> Option<f64> {
        let pause_s = self.wall().duration_since(last).as_secs_f64();
        if !(0.0..MAX_PAUSE_S).contains(&pause_s) {
            return None;
        }
        self.elapsed_at_start_s += pause_s;
        Some(pause_s)
    }

    /// Never goes back. It has a meaning only within this process.
    pub(crate) fn now(&self) -> Time {
        self.clock.now()
    }

    /// On a real bench, the next process has a clock that starts at zero.
    pub(crate) fn require_time_left(&self) -> Result<()> {
        if self.now() < MAX_READING {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Unsupported,
            format!("lcdhil has run for {MAX_READING}, which is the most that it can count"),
            "Resume the soak. On a virtual bench, start a shorter one.",
        ))
    }

    pub(crate) fn wall(&self) -> Timestamp {
        self.clock.wall()
    }

    /// To the millisecond.
    pub(crate) fn elapsed_s(&self) -> f64 {
        let elapsed_s = self.elapsed_at_start_s + (self.now() - self.start).as_seconds();
        (elapsed_s * MS_PER_S).round() / MS_PER_S
    }

    /// To the millisecond, which keeps the journal's lines short.
    pub(crate) fn moment(&self) -> SoakMoment {
        let wall = self.wall();
        SoakMoment {
            wall: wall.round(jiff::Unit::Millisecond).unwrap_or(wall),
            elapsed_s: self.elapsed_s(),
        }
    }

    pub(crate) fn sleep_until(&self, time: Time, cancel: &CancelToken) -> Result<()> {
        while self.now() < time {
            cancel.check()?;
            self.clock.sleep(time - self.now());
        }
        cancel.check()
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    struct StoppedClock(Time);

    impl Clock for StoppedClock {
        fn now(&self) -> Time {
            self.0
        }

        fn wall(&self) -> Timestamp {
            Timestamp::UNIX_EPOCH
        }

        fn sleep(&self, _: Time) {}
    }

    #[rstest]
    #[case(Time::hours(2549), true)]
    #[case(Time::hours(2550), false)]
    #[case(Time::MAX, false)]
    fn a_process_stops_before_its_clock_does(#[case] now: Time, #[case] continues: bool) {
        let clock = SoakClock::starting_at(Box::new(StoppedClock(now)), 0.0);
        assert_eq!(clock.require_time_left().is_ok(), continues);
    }

    #[test]
    fn the_elapsed_time_has_no_limit() {
        let clock = SoakClock::starting_at(Box::new(StoppedClock(Time::ZERO)), 3000.0 * 3600.0);
        assert_eq!(elapsed_text(clock.elapsed_s()), "3000 h");
        assert_eq!(elapsed_text(90.0), "90 s");
    }

    /// 2,400 h of the thermal cycle are 2,215 cycles, with 6,645 changes of temperature.
    #[rstest]
    #[case("high-temperature-operation", 2400, true)]
    #[case("thermal-cycle", 1000, true)]
    #[case("thermal-cycle", 2400, false)]
    fn a_soak_that_is_too_long_is_refused(
        #[case] test: &str,
        #[case] hours: i64,
        #[case] starts: bool,
    ) {
        let profile = lcdhil_spec::load_profile("WH2004A").unwrap();
        let duration = Some(Time::hours(hours));
        let schedule = Schedule::new(&profile, test, duration, &Default::default()).unwrap();
        assert_eq!(require_countable(&schedule).is_ok(), starts);
    }
}
