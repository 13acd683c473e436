//! The uncertainty that a file is given. One that is too small lets a violation pass.

use lcdhil_base::Time;
use lcdhil_waveform::{Info, IntervalBounds};
use proptest::prelude::*;
use proptest::sample::select;
use rstest::rstest;

use crate::{Contents, read_at, seeded};

/// One channel that toggles at each stamp, which is in nanoseconds.
fn csv(
    comment: &str,
    stamps: impl IntoIterator<Item = impl std::fmt::Display>,
    levels: [&str; 2],
) -> String {
    let rows = stamps
        .into_iter()
        .zip(levels.iter().cycle())
        .map(|(stamp, level)| format!("{stamp},{level}\n"));
    format!("{comment}\nTime[ns],E\n{}", rows.collect::<String>())
}

fn info(text: &str, stated: &str) -> Info {
    read_at(text.as_bytes(), stated).unwrap().info
}

/// Multiples of `step` with no coarser grid.
fn uneven(step: i64, count: i64) -> impl Iterator<Item = i64> {
    (0..count).map(move |index| index * (index + 9) / 2 * step)
}

const AT_25_MHZ: &str = "# Sample rate: 25 MHz";

#[rstest]
#[case::the_files_rate(AT_25_MHZ, "", 40, 30, 40, "file", "")]
#[case::the_users_goes_first(AT_25_MHZ, "10MHz", 40, 30, 100, "user", "")]
#[case::the_same_rate(AT_25_MHZ, "25MHz", 40, 30, 40, "user", "")]
#[case::a_finer_claim(AT_25_MHZ, "100MHz", 40, 30, 10, "user", "only if --sample-rate")]
#[case::an_exact_claim(AT_25_MHZ, "exact", 40, 30, 0, "user", "only if --sample-rate")]
#[case::the_grid("", "", 40, 30, 40, "grid", "")]
#[case::no_grid("", "", 1, 30, 1, "grid", "no sample grid")]
#[case::no_grid_but_a_rate("", "1GHz", 1, 30, 1, "user", "")]
#[case::too_few_decimals(AT_25_MHZ, "", 100, 16, 140, "file", "rounded to 100 ns")]
#[case::whoever_states_the_rate("", "25MHz", 100, 16, 140, "user", "rounded to 100 ns")]
#[case::round_by_chance(AT_25_MHZ, "", 100, 15, 40, "file", "")]
#[case::a_step_below_the_period_counts_at_once(
    "",
    "8MHz",
    100,
    8,
    225,
    "user",
    "rounded to 100 ns"
)]
fn where_the_uncertainty_comes_from(
    #[case] comment: &str,
    #[case] stated: &str,
    #[case] step: i64,
    #[case] count: i64,
    #[case] uncertainty: i64,
    #[case] basis: &str,
    #[case] warning: &str,
) {
    let Info {
        resolution,
        warnings,
        rate_conflict,
        ..
    } = info(&csv(comment, uneven(step, count), ["0", "1"]), stated);
    assert_eq!(resolution.uncertainty(), Time::ns(uncertainty));
    assert_eq!(resolution.basis.name(), basis);
    assert_eq!(
        warnings.len(),
        usize::from(!warning.is_empty()),
        "{warnings:?}"
    );
    assert!(warnings.concat().contains(warning), "{warnings:?}");
    let has_conflict = !stated.is_empty() && !warning.is_empty();
    assert_eq!(rate_conflict.is_some(), has_conflict, "{rate_conflict:?}");
    if let Some(cause) = rate_conflict {
        assert!(warnings[0].starts_with(&format!("{cause}. ")), "{cause}");
    }
}

/// Gaps within a factor of two are an oscilloscope's jitter, and the longest is its period.
#[rstest]
#[case(&[0, 33, 67, 100, 133, 167], ["0.1", "3.3"], 34)]
#[case::not_for_levels(&[0, 30, 70, 100, 130, 170], ["0", "1"], 10)]
#[case::rows_are_missing(&[0, 5, 10, 20, 25, 30], ["0.1", "3.3"], 5)]
fn an_oscilloscope_is_timed_by_its_rows(
    #[case] stamps: &[i64],
    #[case] levels: [&str; 2],
    #[case] ns: i64,
) {
    assert_eq!(
        info(&csv("", stamps, levels), "").resolution.uncertainty(),
        Time::ns(ns)
    );
}

#[rstest]
#[case("$version Icarus Verilog $end", 0, true)]
#[case::a_simulator_that_samples(
    "$version Wokwi $end $comment with 1/1 channels at 25 MHz $end",
    40,
    true
)]
#[case(
    "$version libsigrok $end $comment with 1/1 channels at 50 MHz $end",
    20,
    false
)]
#[case("$version unknown $end", 40, false)]
#[case("$comment lcdhil: times are exact $end", 0, false)]
#[case("$comment lcdhil: simulated $end", 40, true)]
fn only_a_simulators_dump_is_exact(#[case] head: &str, #[case] ns: i64, #[case] simulated: bool) {
    let body: String = uneven(40, 30)
        .enumerate()
        .map(|(index, at)| format!("#{at}\n{}!\n", index % 2))
        .collect();
    let info = info(
        &format!("{head}\n$timescale 1ns $end $var wire 1 ! E $end $enddefinitions $end\n{body}"),
        "",
    );
    assert_eq!(info.resolution.uncertainty(), Time::ns(ns));
    assert_eq!(info.simulated, simulated);
}

/// The first megabyte is whole, and from 100 ms on the stamps keep only hundreds of nanoseconds.
#[rstest]
#[case("", false)]
#[case("25MHz", false)]
#[case("10MHz", true)]
#[case("exact", true)]
fn digits_that_are_lost_late_are_refused_unless_allowed_for(
    #[case] stated: &str,
    #[case] is_read: bool,
) {
    let stamps = (0..110_000)
        .map(|index| index * 900 + index % 7 * 10)
        .chain((0..9).map(|i| 100_000_100 + i * 300));
    match read_at(csv("", stamps, ["0", "1"]).as_bytes(), stated) {
        Ok(_) => assert!(is_read),
        Err(error) => {
            assert!(!is_read, "{error}");
            let words = "from 100 ms on, and are rounded to 100 ns";
            assert!(error.cause().contains(words), "{error}");
        }
    }
}

fn running_totals(gaps: &[i64]) -> Vec<i64> {
    let mut totals = Vec::new();
    let mut total = 0;
    for gap in gaps {
        total += gap;
        totals.push(total);
    }
    totals
}

fn count_in_last_decade(times: &[i64]) -> usize {
    let last_decade = times[times.len() - 1].ilog10();
    times
        .iter()
        .filter(|time| time.ilog10() == last_decade)
        .count()
}

/// The time of the next sample in ns, written with `digits` significant digits.
fn sampled_stamp(ns: i64, mhz: u32, digits: usize) -> String {
    let period = 1e3 / f64::from(mhz);
    format!("{:.*e}", digits - 1, (ns as f64 / period).ceil() * period)
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn the_bounds_hold_however_many_digits_were_written(
        mhz in select(&[8_u32, 12, 16, 20, 24, 25, 50, 100][..]),
        is_stated in any::<bool>(),
        digits in 5..11_usize,
        gaps in prop::collection::vec(prop_oneof![2_000..9_000_i64, 20_000..900_000_i64], 60..300),
    ) {
        let truth = running_totals(&gaps);
        prop_assume!(count_in_last_decade(&truth) > 8);
        let stamps = truth.iter().map(|&ns| sampled_stamp(ns, mhz, digits));
        let stated = if is_stated { format!("{mhz}MHz") } else { String::new() };
        let text = csv("", stamps, ["0", "1"]);
        let Contents { info, edges } = read_at(text.as_bytes(), &stated).unwrap();
        prop_assume!(!info.warnings.concat().contains("no sample grid"));
        prop_assert_eq!(edges.len(), truth.len());
        for (pair, &gap) in edges.windows(2).zip(&gaps[1..]) {
            let resolution = info.resolution;
            let measured = pair[1].time - pair[0].time;
            let IntervalBounds { min, max } = resolution.interval_bounds(measured);
            // Rounding to a nanosecond or less is not counted.
            let allowed = min - Time::ns(1)..=max + Time::ns(1);
            prop_assert!(
                allowed.contains(&Time::ns(gap)),
                "{gap} ns: {min} to {max} by {resolution:?}"
            );
        }
    }
}
