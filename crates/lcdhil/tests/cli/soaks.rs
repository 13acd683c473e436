//! Reliability tests on the virtual bench.

use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::{Desk, ids_with, wait_until};

const CONFIG: &str = "module = 'WH1602B'\ndefault_bench = 'virtual'\nplan = 'short'\n[plans]\nshort = ['read-timing', 'electrical']\n";
const HOT: &str = "soak --test high-temperature-operation --out soak";

fn journal(desk: &Desk) -> String {
    std::fs::read_to_string(desk.path("soak/journal.log")).unwrap_or_default()
}

/// The whole entries, without their checksums.
fn entries(journal: &str) -> Vec<Value> {
    let whole = journal
        .split_inclusive('\n')
        .filter(|line| line.ends_with('\n'));
    whole
        .map(|line| serde_json::from_str(&line[9..]).unwrap())
        .collect()
}

fn number(record: &Value, field: &str) -> u64 {
    record["soak"][field].as_u64().unwrap()
}

/// Starts a long soak and returns once it is well under way.
fn under_way(desk: &Desk) -> crate::desk::Running {
    let soak = desk.start(&format!("{HOT} --duration 50h"));
    wait_until(|| journal(desk).matches("\"cycles\":").count() > 20);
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
        assert_eq!(
            number(&record, "cycles") > 0,
            test.ends_with("operation") || record["soak"]["error_rate_bound"].is_f64(),
            "{test}"
        );
        assert!(desk.read(&format!("{test}/report.html")).len() < 2_000_000);
    }
}

#[test]
fn a_shortened_test_says_so_and_bounds_the_error_rate() {
    let record = Desk::with_config(CONFIG).json(&format!("{HOT} --duration 5h"), 0);
    assert_eq!(
        (
            &record["soak"]["datasheet_condition_met"],
            number(&record, "credited_s")
        ),
        (&json!(false), 18_000)
    );
    assert!(
        number(&record, "elapsed_s") > 18_000,
        "the chamber's lag is not credited"
    );
    let cycles = number(&record, "cycles") as f64;
    assert!(cycles >= 300.0);
    // The rule of three.
    assert!((record["soak"]["error_rate_bound"].as_f64().unwrap() * cycles - 3.0).abs() < 0.03);
}

#[test]
fn a_bit_that_fails_only_when_hot_is_caught_with_its_capture() {
    let desk = Desk::with_config(&format!("{CONFIG}[soak]\nstop_on_error = true"));
    desk.json("soak --test burn-in --duration 1h --fault hot-bit", 0);
    let record = desk.json(&format!("{HOT} --duration 1h --fault hot-bit"), 1);
    let error = &record["soak"]["error_list"][0];
    assert_eq!(number(&record, "errors"), 1);
    assert!(error["temperature_c"].as_f64().unwrap() > 45.0);
    assert!(
        desk.path("soak")
            .join(error["capture"].as_str().unwrap())
            .is_file()
    );
}

#[test]
fn an_intermittent_line_is_not_taken_for_bad_cells() {
    let record = Desk::with_config(CONFIG).json(
        "soak --test burn-in --duration 1h --plan full --fault intermittent",
        1,
    );
    let diagnosis = record["diagnosis"].to_string();
    assert!(diagnosis.contains("now and then"), "{diagnosis}");
    assert!(!diagnosis.contains("RAM is faulty"), "{diagnosis}");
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
    assert!(
        ids_with(&record, "fail").contains(&id.into()),
        "{:?}",
        ids_with(&record, "fail")
    );
}

#[rstest]
#[case::in_tolerance("Time,Temperature [°C]\n10:00,71.9\n", true)]
#[case::in_fahrenheit("Chamber 2\r\nDate;Temp (°F)\r\n10:00;158,0\r\n", true)]
#[case::too_cool("Time,Temperature [°C]\n10:00,67.9\n", false)]
#[case::one_sensor_too_cool("Time,Temp 1,Temp 2\n10:00,70,60\n", false)]
fn a_logger_that_has_stopped_earns_five_minutes_at_most(#[case] log: &str, #[case] earns: bool) {
    let desk = Desk::with_config(&format!(
        "{CONFIG}[soak]\nsettle_within = '10 min'\n[bench.virtual.chamber]\nlog = 'log.csv'"
    ));
    desk.write("log.csv", log);
    let credited = number(
        &desk.json(&format!("{HOT} --duration 20min"), 2),
        "credited_s",
    );
    assert!(credited <= 300, "{credited} s were counted");
    assert_eq!(credited > 0, earns, "{credited} s were counted");
}

#[test]
fn fifty_kills_lose_no_error_and_credit_no_time_twice() {
    let (desk, mut random) = (Desk::with_config(CONFIG), fastrand::Rng::with_seed(44780));
    let mut soak = desk.start("soak --test burn-in --duration 60h --fault intermittent --out soak");
    let mut kept = String::new();
    for _ in 0..50 {
        let size = kept.len() as u64 + random.u64(1..6000);
        wait_until(|| {
            desk.path("soak/journal.log")
                .metadata()
                .is_ok_and(|file| file.len() > size)
                && journal(&desk).contains('\n')
        });
        soak.signal("KILL");
        soak.finish().exits(-1);
        let now = journal(&desk);
        assert!(now.starts_with(&kept), "an entry was lost or changed");
        kept = now[..=now.rfind('\n').unwrap()].into();
        if random.bool() {
            desk.write("soak/journal.log", format!("{now}{{\"torn\":\0\0"));
        }
        soak = desk.start("soak --resume soak");
    }
    soak.finish().exits(1);
    let (record, all) = (desk.record("soak"), entries(&journal(&desk)));
    assert!(journal(&desk).starts_with(&kept));
    let field = |entry: &Value, pointer: &str| entry.pointer(pointer).cloned();
    let errors_in = |entry: &Value| {
        field(entry, "/error")
            .map(|_| 1)
            .or(field(entry, "/sample/errors").and_then(|count| count.as_u64()))
    };
    let errors: u64 = all.iter().filter_map(errors_in).sum();
    assert!(errors > 0, "the journal holds no error");
    assert_eq!(number(&record, "errors"), errors);

    // No sample is credited with more than the time since the sample before.
    let (mut last, mut credited) = (0.0, 0.0);
    for entry in &all {
        if let Some(credit) = field(entry, "/sample/credit_ms") {
            let (now, credit) = (
                field(entry, "/elapsed_s").unwrap().as_f64().unwrap(),
                credit.as_f64().unwrap() / 1e3,
            );
            assert!(credit <= now - last + 0.002, "{entry}");
            (last, credited) = (now, credited + credit);
        }
    }
    assert!((credited - 216_000.0).abs() < 0.01, "{credited}");
    assert_eq!(number(&record, "credited_s"), 216_000);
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
    assert!(desk.read("soak/junit.xml").contains("<error"));

    let record = desk.json("soak --resume soak", 0);
    let finished = journal(&desk);
    assert_eq!(desk.json("soak --resume soak", 0), record);
    assert!(journal(&desk) == finished);
    desk.run("verify soak").exits(0);
}

#[test]
fn a_full_disk_ends_in_an_error_and_resumes() {
    let desk = Desk::with_config(CONFIG);
    let outcome = desk
        .shell(&format!("ulimit -f 300; lcdhil {HOT} --duration 50h"))
        .exits(2);
    assert!((outcome.out + &outcome.err).contains("journal"));
    assert_eq!(
        number(&desk.json("soak --resume soak", 0), "credited_s"),
        180_000
    );
}

#[test]
fn a_changed_profile_or_journal_is_refused() {
    let desk = Desk::with_config(&CONFIG.replace("'WH1602B'", "'own.toml'"));
    desk.shell("lcdhil modules WH1602B --toml > own.toml")
        .exits(0);
    drop(under_way(&desk));
    let (profile, whole) = (desk.read("own.toml"), journal(&desk));
    desk.write("own.toml", profile.replace("140 ns", "130 ns"));
    desk.refuses("soak --resume soak", &["profile"]);
    desk.write("own.toml", profile);
    desk.write(
        "soak/journal.log",
        whole.replacen("\"credit_ms\":0", "\"credit_ms\":9", 1),
    );
    desk.refuses("soak --resume soak", &["journal"]);
}

#[rstest]
#[case("+30d")]
#[case("-30d")]
#[cfg_attr(not(tools), ignore = "needs faketime")]
fn a_change_of_the_wall_clock_earns_no_credit(#[case] shift: &str) {
    let desk = Desk::with_config(CONFIG);
    drop(under_way(&desk));
    let record = desk
        .shell(&format!(
            "faketime --exclude-monotonic -f {shift} lcdhil soak --resume soak --json"
        ))
        .exits(0)
        .json();
    assert_eq!(number(&record, "credited_s"), 180_000);
    let cycles = number(&record, "cycles");
    assert!(cycles >= 3000, "only {cycles} cycles ran");
}
