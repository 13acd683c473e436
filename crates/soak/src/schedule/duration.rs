//! Makes a reliability test shorter or longer than its datasheet says.

use lcdhil_base::{Error, Result, Time};
use lcdhil_spec::reliability::Test;

const MIN_DURATION: Time = Time::seconds(1);
/// As many as a profile may ask for.
const MAX_CYCLES: i64 = 10_000;
const MS_PER_S: f64 = 1e3;

/// A cycling test keeps its dwells and changes its number of cycles, if one whole cycle fits.
pub(super) fn with_duration(mut test: Test, duration: Time) -> Result<Test> {
    if duration < MIN_DURATION {
        return Err(Error::input("the duration is too short", "Use 1s or more."));
    }
    if test.duration() == Time::ZERO {
        return Err(Error::input(
            format!("the test \"{}\" has no duration to change", test.title),
            "Do not use --duration with this test.",
        ));
    }

    let one_cycle = test.duration() / test.cycles.into();
    if test.stages.len() > 1 && duration >= one_cycle {
        test.cycles = (duration.0 / one_cycle.0).min(MAX_CYCLES) as u32;
        return Ok(test);
    }

    test.cycles = 1;
    for stage in &mut test.stages {
        stage.dwell = scale(stage.dwell, one_cycle, duration);
    }
    for action in &mut test.actions {
        action.takes = scale(action.takes, one_cycle, duration);
    }
    Ok(test)
}

/// The same share of `new_whole` as `part` is of `old_whole`, to the millisecond.
fn scale(part: Time, old_whole: Time, new_whole: Time) -> Time {
    let share = part.0 as f64 / old_whole.0 as f64;
    Time::ms((share * new_whole.as_seconds() * MS_PER_S).round() as i64)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// The WH2004A's thermal cycle is ten times 30, 5 and 30 minutes.
    #[rstest]
    #[case("thermal-cycle", 194, 2, &[30, 5, 30])]
    #[case("thermal-cycle", 65, 1, &[30, 5, 30])]
    #[case("thermal-cycle", 13, 1, &[6, 1, 6])]
    #[case("high-temperature-operation", 18_000, 1, &[18_000])]
    fn another_duration_keeps_whole_cycles_where_one_fits(
        #[case] name: &str,
        #[case] minutes: i64,
        #[case] cycles: u32,
        #[case] dwell_minutes: &[i64],
    ) {
        let profile = lcdhil_spec::load_profile("WH2004A").unwrap();
        let in_datasheet = profile.reliability[name].clone();
        let test = with_duration(in_datasheet, Time::minutes(minutes)).unwrap();

        let dwells: Vec<Time> = test.stages.iter().map(|stage| stage.dwell).collect();
        let expected: Vec<Time> = dwell_minutes.iter().copied().map(Time::minutes).collect();
        assert_eq!(test.cycles, cycles);
        assert_eq!(dwells, expected);
    }
}
