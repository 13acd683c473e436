//! A fault in one socket fails that socket only, and a fault in all is the bench's.

use rstest::rstest;
use serde_json::json;

use super::{BURN_IN, DIRECT, SWITCHED, record_of, sockets, verdicts};
use crate::desk::Desk;
use crate::record::check;
use crate::text::assert_contains;

/// The module's two neighbours pass with all of their time, and with no gap.
#[track_caller]
fn assert_only_socket_2_fails(desk: &Desk, command: &str, seconds: u64) {
    let summary = desk.json(&format!("{command} {}", sockets(1..=3)), 1);
    assert_eq!(verdicts(&summary), ["pass", "fail", "pass"]);
    for socket in [1, 3] {
        let soak = &record_of(desk, socket)["soak"];
        assert_eq!(soak["credited_s"], seconds, "socket {socket}");
        assert_eq!(soak["errors"], 0, "socket {socket}");
        assert_eq!(soak["gaps"], json!([]), "socket {socket}");
    }
}

#[rstest]
#[case("db3-stuck-low", "lines")]
#[case("db7-stuck-high", "lines")]
#[case("db5-open", "lines")]
#[case("db1-db2-short", "lines")]
#[case("e-open", "lines")]
#[case("rs-open", "lines")]
#[case("rw-open", "lines")]
#[case("busy-stuck", "lines")]
#[case("overcurrent", "lines")]
#[case("no-module", "lines")]
#[case("ddram-bit", "march")]
#[case("cgram-bit", "march")]
#[case("address-alias", "march")]
#[case("slow-read", "read-timing")]
#[case("slow-oscillator", "execution-time")]
fn a_module_that_is_faulty_from_the_start_fails_alone(#[case] fault: &str, #[case] step: &str) {
    let desk = Desk::with_config(&SWITCHED.replace("'lines'", &format!("'{step}'")));
    let command = format!("{BURN_IN} --duration 3min --fault 2:{fault}");
    assert_only_socket_2_fails(&desk, &command, 180);
    let record = record_of(&desk, 2);
    assert_eq!(check(&record, "soak.baseline")["verdict"], "fail");
    assert_eq!(record["soak"]["credited_s"], 0);
}

#[rstest]
#[case("hang", "10 cycles in a row")]
#[case("line-short", "10 cycles in a row")]
#[case("supply-short", "stopped every module")]
fn a_module_that_dies_is_switched_off_and_costs_the_others_nothing(
    #[case] fault: &str,
    #[case] reason: &str,
) {
    let desk = Desk::with_config(SWITCHED);
    let command = format!("{BURN_IN} --duration 30min --fault 2:{fault}");
    assert_only_socket_2_fails(&desk, &command, 1800);
    let record = record_of(&desk, 2);
    assert_eq!(check(&record, "soak.errors")["verdict"], "fail");
    assert_contains(&record["warnings"].to_string(), reason);
    assert!(record["soak"]["credited_s"].as_u64().unwrap() < 900);
}

/// The current is 1.28 mA, and rises by 1.5 % an hour to pass 1.49 mA after 11 h.
#[rstest]
#[case("intermittent", "burn-in", 1, "soak.errors")]
#[case("hot-bit", "high-temperature-operation", 1, "soak.errors")]
#[case("current-drift", "burn-in", 16, "soak.current")]
#[case("drift", "burn-in", 150, "soak.timing")]
fn a_module_that_degrades_fails_alone(
    #[case] fault: &str,
    #[case] test: &str,
    #[case] hours: u64,
    #[case] id: &str,
) {
    let sample_every = hours.min(30);
    let desk = Desk::with_config(&format!(
        "{SWITCHED}[soak]\ncycle_every = '1 min'\nsample_every = '{sample_every} min'\n\
         capture_every = '9 h'"
    ));
    let command = format!("soak --test {test} --duration {hours}h --fault 2:{fault} --out rack");
    assert_only_socket_2_fails(&desk, &command, hours * 3600);
    assert_eq!(check(&record_of(&desk, 2), id)["verdict"], "fail");
}

#[test]
fn each_module_has_its_own_current_and_is_told_how_it_was_measured() {
    let desk = Desk::with_config(SWITCHED);
    desk.json(&format!("{BURN_IN} --duration 5min {}", sockets(1..=3)), 0);
    let record = record_of(&desk, 3);
    let current_ma = check(&record, "soak.current")["reading"]["value"].as_f64();
    assert!(
        (1.02..1.49).contains(&current_ma.unwrap()),
        "{current_ma:?}"
    );
    assert_contains(&record["warnings"].to_string(), "only the sum was watched");
}

#[rstest]
#[case("run --out rack")]
#[case("soak --test burn-in --duration 1min --out rack")]
fn modules_that_all_fail_alike_are_not_blamed(#[case] command: &str) {
    let desk = Desk::with_config(SWITCHED);
    let summary = desk.json(
        &format!("{command} --fault db3-stuck-low {}", sockets(1..=3)),
        2,
    );
    assert_eq!(verdicts(&summary), ["error"; 3]);
    let error = record_of(&desk, 1)["error"].to_string();
    assert_contains(&error, "all 3 modules of the rack failed in the same way");
}

#[test]
fn modules_that_all_fail_in_their_own_ways_are_blamed() {
    let faults = "--fault 1:db3-stuck-low --fault 2:db4-stuck-low";
    let summary = Desk::with_config(SWITCHED).json(&format!("run {faults} {}", sockets(1..=2)), 1);
    assert_eq!(verdicts(&summary), ["fail"; 2]);
}

#[test]
fn modules_that_all_read_wrong_at_once_have_no_error_counted() {
    let desk = Desk::with_config(&format!("{SWITCHED}[soak]\nretry_for = '10 s'"));
    let command = "soak --test high-temperature-operation --fault hot-bit --out rack";
    let summary = desk.json(&format!("{command} {}", sockets(1..=3)), 2);
    assert_eq!(verdicts(&summary), ["error"; 3]);
    for socket in 1..=3 {
        let record = record_of(&desk, socket);
        assert_eq!(record["soak"]["errors"], 0);
        assert_contains(&record["error"].to_string(), "wrong at the same time");
    }
}

#[rstest]
fn crossed_sockets_give_no_module_a_verdict(
    #[values(SWITCHED, DIRECT)] config: &str,
    #[values("run --out rack", "soak --test burn-in --duration 1min --out rack")] command: &str,
) {
    let desk = Desk::with_config(config);
    let summary = desk.json(
        &format!("{command} --fault 2:crossed {}", sockets(1..=2)),
        2,
    );
    assert_eq!(verdicts(&summary), ["error"; 2]);
    let error = record_of(&desk, 1)["error"].to_string();
    assert_contains(&error, "sockets 2 and 3 are crossed");
}

/// The plan has no step `power-on`, so only the survey of the sockets can find this.
#[test]
fn power_switches_that_stay_on_give_no_module_a_verdict() {
    let desk = Desk::with_config(SWITCHED);
    let command = "soak --test high-temperature-storage --duration 1h --fault switch-stuck-on";
    let summary = desk.json(&format!("{command} --out rack {}", sockets(1..=2)), 2);
    assert_eq!(verdicts(&summary), ["error"; 2]);
    let error = record_of(&desk, 1)["error"].to_string();
    assert_contains(&error, "each power switch opens");
}

#[rstest]
fn doctor_finds_empty_and_crossed_sockets(#[values(SWITCHED, DIRECT)] config: &str) {
    let desk = Desk::with_config(config);
    let findings = desk.json("doctor --fault 1:no-module", 0);
    assert_eq!(findings["sockets"]["silent"], json!([1]));
    let filled = findings["sockets"]["filled"].as_array().unwrap();
    assert_eq!(filled[..2], [2, 3]);

    let findings = desk.json("doctor --fault 2:crossed", 2);
    assert_contains(
        &findings["problems"].to_string(),
        "sockets 2 and 3 are crossed",
    );
}

#[test]
fn a_directly_wired_rack_judges_each_module_and_says_what_it_cannot_isolate() {
    let desk = Desk::with_config(DIRECT);
    let command = format!("{BURN_IN} --duration 30min --fault 2:intermittent");
    assert_only_socket_2_fails(&desk, &command, 1800);
    let record = record_of(&desk, 1);
    assert_contains(
        &record["warnings"].to_string(),
        "cannot be put down to one socket",
    );
    let current = check(&record, "electrical.supply-current");
    assert!(current["reading"]["value"].is_null(), "{current}");
}

#[test]
fn on_shared_wires_one_shorted_line_fails_no_module() {
    let command = format!("run --fault 2:db4-db5-short {}", sockets(1..=3));
    let summary = Desk::with_config(DIRECT).json(&command, 2);
    assert_eq!(verdicts(&summary), ["error"; 3]);
}

/// Socket 2 answers in 160 ns against a limit of 100 ns. The gates add 7 ns to the uncertainty of
/// one 10 ns sample.
#[test]
fn timing_is_judged_for_each_socket_with_the_delay_of_its_gates() {
    let desk = Desk::with_config(&SWITCHED.replace("'lines'", "'read-timing'"));
    let command = format!("run --fault 2:slow-read --out rack {}", sockets(1..=2));
    assert_eq!(verdicts(&desk.json(&command, 1)), ["pass", "fail"]);
    let record = record_of(&desk, 2);
    assert_eq!(record["capture"]["resolution_ns"], 17.0);
    assert_eq!(check(&record, "read.tDDR")["verdict"], "fail");
}
