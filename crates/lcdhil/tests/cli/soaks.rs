//! Reliability tests on the virtual bench.

use rstest::rstest;
use serde_json::Value;

use crate::desk::{Desk, KILLED, Running, wait_until};
use crate::record::check;
use crate::text::assert_contains;

const CONFIG: &str = "
module = 'WH1602B'
default_bench = 'virtual'
plan = 'short'
[plans]
short = ['read-timing', 'electrical']
";
const HOT: &str = "soak --test high-temperature-operation --out soak";
const SECONDS_PER_HOUR: u64 = 3600;
/// A line of the journal starts with a checksum of eight digits and a space.
const CHECKSUM_WIDTH: usize = 9;

/// The whole entries, without their checksums.
pub(crate) fn entries(journal: &str) -> Vec<Value> {
    let mut entries = Vec::new();
    for line in journal.split_inclusive('\n') {
        if line.ends_with('\n') {
            entries.push(serde_json::from_str(&line[CHECKSUM_WIDTH..]).unwrap());
        }
    }
    entries
}

fn number(record: &Value, field: &str) -> u64 {
    record["soak"][field].as_u64().unwrap()
}

/// Starts a long soak and returns once it is well under way.
fn under_way(desk: &Desk) -> Running {
    let soak = desk.start(&format!("{HOT} --duration 50h"));
    wait_until(|| desk.journal("soak").matches("\"cycles\":").count() > 20);
    soak
}

#[rstest]
fn every_test_of_a_module_runs_in_full(
    #[values("WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8")] module: &str,
) {
    let desk = Desk::with_config(&format!(
        "{CONFIG}[soak]\ncycle_every = '1 min'\nsample_every = '10 min'\ncapture_every = '4 h'"
    ));
    let tests = lcdhil_spec::load_profile(module).unwrap().reliability;
    assert!(tests.len() >= 6);
    for test in tests.keys() {
        let record = desk.json(
            &format!("soak --module {module} --test {test} --out {test}"),
            0,
        );
        assert_eq!(record["soak"]["datasheet_condition_met"], true, "{test}");
        assert_eq!(
            number(&record, "credited_s"),
            number(&record, "datasheet_s"),
            "{test}"
        );
        let has_cycles = number(&record, "cycles") > 0;
        let has_error_bound = record["soak"]["error_rate_bound"].is_f64();
        let must_have_cycles = test.ends_with("operation") || has_error_bound;
        assert_eq!(has_cycles, must_have_cycles, "{test}");
        let page_bytes = desk.read(&format!("{test}/report.html")).len();
        assert!(page_bytes < 2_000_000, "{test}: {page_bytes} bytes");
    }
}

#[test]
fn a_shortened_test_says_so_and_bounds_the_error_rate() {
    let record = Desk::with_config(CONFIG).json(&format!("{HOT} --duration 5h"), 0);
    assert_eq!(record["soak"]["datasheet_condition_met"], false);
    assert_eq!(number(&record, "credited_s"), 5 * SECONDS_PER_HOUR);
    assert!(
        number(&record, "elapsed_s") > 5 * SECONDS_PER_HOUR,
        "the chamber's lag is not credited"
    );
    let cycles = number(&record, "cycles") as f64;
    assert!(cycles >= 300.0, "only {cycles} cycles ran");
    // The rule of three.
    let bound = record["soak"]["error_rate_bound"].as_f64().unwrap();
    assert!((bound * cycles - 3.0).abs() < 0.03, "{bound} in {cycles}");
}

#[test]
fn a_bit_that_fails_only_when_hot_is_caught_with_its_capture() {
    let desk = Desk::with_config(&format!("{CONFIG}[soak]\nstop_on_error = true"));
    desk.json("soak --test burn-in --duration 1h --fault hot-bit", 0);
    let record = desk.json(&format!("{HOT} --duration 1h --fault hot-bit"), 1);
    let error = &record["soak"]["error_list"][0];
    assert_eq!(number(&record, "errors"), 1);
    assert!(error["temperature_c"].as_f64().unwrap() > 45.0);
    let capture = error["capture"].as_str().unwrap();
    assert!(
        desk.path("soak").join(capture).is_file(),
        "{capture} is missing"
    );
}

#[test]
fn an_intermittent_line_is_not_taken_for_bad_cells() {
    let record = Desk::with_config(CONFIG).json(
        "soak --test burn-in --duration 1h --plan full --fault intermittent",
        1,
    );
    let codes = record["diagnosis_codes"].as_array().unwrap();
    assert!(codes.contains(&"intermittent".into()), "{codes:?}");
    assert!(!codes.contains(&"ddram-cell".into()), "{codes:?}");
    assert!(!codes.contains(&"cgram-cell".into()), "{codes:?}");
}

#[rstest]
#[case("--test burn-in --duration 20h --fault intermittent", "soak.errors")]
#[case("--test burn-in --duration 200h --fault drift", "read.tDDR")]
#[case(
    "--module ELC1602Q8 --test high-temperature-storage --fault current-drift",
    "soak.current-ratio"
)]
fn a_module_that_degrades_fails(#[case] flags: &str, #[case] id: &str) {
    let record = Desk::with_config(&format!("{CONFIG}[soak]\nsample_every = '10 min'"))
        .json(&format!("soak {flags}"), 1);
    assert_eq!(check(&record, id)["verdict"], "fail");
}

#[rstest]
#[case::in_tolerance("Time,Temperature [°C]\n10:00,71.9\n", true)]
#[case::in_fahrenheit("Chamber 2\r\nDate;Temp (°F)\r\n10:00;158,0\r\n", true)]
#[case::too_cool("Time,Temperature [°C]\n10:00,67.9\n", false)]
#[case::one_sensor_too_cool("Time,Temp 1,Temp 2\n10:00,70,60\n", false)]
fn a_logger_that_has_stopped_counts_for_five_minutes_at_most(
    #[case] log: &str,
    #[case] counts: bool,
) {
    let desk = Desk::with_config(&format!(
        "{CONFIG}[soak]\nsettle_within = '10 min'\n[bench.virtual.chamber]\nlog = 'log.csv'"
    ));
    desk.write("log.csv", log);
    let credited = number(
        &desk.json(&format!("{HOT} --duration 20min"), 2),
        "credited_s",
    );
    assert!(credited <= 300, "{credited} s were counted");
    assert_eq!(credited > 0, counts, "{credited} s were counted");
}

/// Whether the journal has more than `size` bytes, and at least one whole entry.
fn journal_has_grown(desk: &Desk, size: u64) -> bool {
    let Ok(file) = desk.path("soak/journal.log").metadata() else {
        return false;
    };
    file.len() > size && desk.journal("soak").contains('\n')
}

/// An error is either an entry of its own, or counted in a sample.
fn count_errors(entries: &[Value]) -> u64 {
    let mut errors = 0;
    for entry in entries {
        if entry.get("error").is_some() {
            errors += 1;
        } else if let Some(count) = entry["sample"]["errors"].as_u64() {
            errors += count;
        }
    }
    errors
}

/// Adds up the samples. None may count for more than the time since the sample before.
fn credited_seconds(entries: &[Value]) -> f64 {
    let mut previous_s = 0.0;
    let mut total_s = 0.0;
    for entry in entries {
        let Some(credit_ms) = entry["sample"].get("credit_ms") else {
            continue;
        };
        let credit_s = credit_ms.as_f64().unwrap() / 1e3;
        let elapsed_s = entry["elapsed_s"].as_f64().unwrap();
        assert!(credit_s <= elapsed_s - previous_s + 0.002, "{entry}");
        previous_s = elapsed_s;
        total_s += credit_s;
    }
    total_s
}

#[test]
fn fifty_kills_lose_no_error_and_count_no_time_twice() {
    let desk = Desk::with_config(CONFIG);
    let mut random = fastrand::Rng::with_seed(44780);
    let mut soak = desk.start("soak --test burn-in --duration 60h --fault intermittent --out soak");
    let mut whole_entries = String::new();
    for _ in 0..50 {
        let size = whole_entries.len() as u64 + random.u64(1..6000);
        wait_until(|| journal_has_grown(&desk, size));
        soak.signal("KILL");
        soak.finish().exits(KILLED);

        let journal = desk.journal("soak");
        assert!(
            journal.starts_with(&whole_entries),
            "an entry was lost or changed"
        );
        whole_entries = journal[..=journal.rfind('\n').unwrap()].into();
        if random.bool() {
            desk.write("soak/journal.log", format!("{journal}{{\"torn\":\0\0"));
        }
        soak = desk.start("soak --resume soak");
    }
    soak.finish().exits(1);

    let journal = desk.journal("soak");
    assert!(
        journal.starts_with(&whole_entries),
        "an entry was lost or changed"
    );
    let entries = entries(&journal);
    let record = desk.record("soak");

    let errors = count_errors(&entries);
    assert!(errors > 0, "the journal holds no error");
    assert_eq!(number(&record, "errors"), errors);

    let duration_s = 60 * SECONDS_PER_HOUR;
    let credited_s = credited_seconds(&entries);
    assert!(
        (credited_s - duration_s as f64).abs() < 0.01,
        "{credited_s}"
    );
    assert_eq!(number(&record, "credited_s"), duration_s);
    assert!(record["soak"]["gaps"].as_array().unwrap().len() >= 40);
}

#[rstest]
fn a_stopped_soak_is_no_pass_until_it_is_resumed(#[values("INT", "TERM")] signal: &str) {
    let desk = Desk::with_config(CONFIG);
    let mut soak = under_way(&desk);
    soak.signal("STOP");
    desk.refuses("soak --resume soak", &["another"]);
    assert_eq!(desk.json("report soak", 0)["completed"], false);
    soak.signal(signal);
    soak.signal("CONT");
    soak.finish().exits(130);
    assert_eq!(desk.record("soak")["verdict"], "inconclusive");
    assert_contains(&desk.read("soak/junit.xml"), "<error");

    let record = desk.json("soak --resume soak", 0);
    let finished = desk.journal("soak");
    assert_eq!(desk.json("soak --resume soak", 0), record);
    assert!(desk.journal("soak") == finished, "the journal changed");
    desk.run("verify soak").exits(0);
}

#[test]
fn a_full_disk_ends_in_an_error_and_resumes() {
    let desk = Desk::with_config(CONFIG);
    let outcome = desk
        .shell(&format!("ulimit -f 300; lcdhil {HOT} --duration 50h"))
        .exits(2);
    assert_contains(&(outcome.out + &outcome.err), "journal");
    assert_eq!(
        number(&desk.json("soak --resume soak", 0), "credited_s"),
        50 * SECONDS_PER_HOUR
    );
}

#[test]
fn a_changed_profile_or_journal_is_refused() {
    let desk = Desk::with_config(&CONFIG.replace("'WH1602B'", "'own.toml'"));
    desk.shell("lcdhil modules WH1602B --toml > own.toml")
        .exits(0);
    drop(under_way(&desk));
    let profile = desk.read("own.toml");
    let journal = desk.journal("soak");
    desk.write("own.toml", profile.replace("140 ns", "130 ns"));
    desk.refuses("soak --resume soak", &["profile"]);
    desk.write("own.toml", profile);
    desk.write(
        "soak/journal.log",
        journal.replacen("\"credit_ms\":0", "\"credit_ms\":9", 1),
    );
    desk.refuses("soak --resume soak", &["journal"]);
}

#[rstest]
#[case("+30d")]
#[case("-30d")]
#[cfg_attr(not(tools), ignore = "needs faketime")]
fn a_change_of_the_wall_clock_does_not_count(#[case] shift: &str) {
    let desk = Desk::with_config(CONFIG);
    drop(under_way(&desk));
    let record = desk
        .shell(&format!(
            "faketime --exclude-monotonic -f {shift} lcdhil soak --resume soak --json"
        ))
        .exits(0)
        .json();
    assert_eq!(number(&record, "credited_s"), 50 * SECONDS_PER_HOUR);
    let cycles = number(&record, "cycles");
    assert!(cycles >= 3000, "only {cycles} cycles ran");
}
