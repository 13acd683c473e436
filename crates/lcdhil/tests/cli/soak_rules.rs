//! A resumed soak keeps its rules, its failures and any damage to its folder.

use rstest::rstest;

use crate::desk::{Desk, KILLED, wait_until};
use crate::record::check;
use crate::text::assert_contains;

const BENCH: &str = "module = 'ELC1602Q8'\ndefault_bench = 'virtual'\nplan = 'short'\n";
const STEPS: &str = "plans.short = ['read-timing', 'electrical']\n";
/// The module's current is in its range before the stress, and too high after it.
const STORAGE: &str = "soak --test high-temperature-storage --fault current-drift --out soak";
const RULES: &str = "
limits.supply-current = { max = '2.125 mA' }
waive.'soak.current-ratio' = 'So that only the limit fails the module.'
";

/// Kills the soak once the journal has `text` in it.
fn kill_after(desk: &Desk, line: &str, text: &str) {
    let mut soak = desk.start(line);
    wait_until(|| desk.journal("soak").contains(text));
    soak.child().kill().unwrap();
    soak.finish().exits(KILLED);
}

/// The journal of the storage test passes 200 KiB early in the stress.
fn stopped_in_the_stress() -> Desk {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}{RULES}"));
    desk.shell(&format!("ulimit -f 200; lcdhil {STORAGE}"))
        .exits(2);
    assert_contains(&desk.journal("soak"), "\"sample\"");
    desk
}

/// Rewrites the journal as an early release wrote it: with no settings, and with no hash for it.
fn remove_the_settings(desk: &Desk) {
    let journal = desk.journal("soak");
    let (first, rest) = journal.split_once('\n').unwrap();
    let (_checksum, entry) = first.split_once(' ').unwrap();
    let mut entry: serde_json::Value = serde_json::from_str(entry).unwrap();
    let origin = entry["begin"]["origin"].as_object_mut().unwrap();
    origin.remove("settings").unwrap();
    let path = desk.path("soak/journal.log");
    let mut rewritten = lcdhil_record::journal::Journal::open(&path, 0).unwrap();
    rewritten.append(&entry).unwrap();
    desk.write("soak/journal.log", desk.journal("soak") + rest);
    desk.shell("sed -i /journal.log/d soak/SHA256SUMS").exits(0);
}

#[rstest]
fn a_soak_keeps_its_limits_waivers_and_steps(
    #[values(
        "plans.short = ['read-timing', 'electrical']\nlimits.supply-current = { max = '1 A' }",
        "plans.short = ['read-timing', 'electrical']\nwaive.'electrical.supply-current' = 'Late'",
        "plans.short = ['read-timing']"
    )]
    later: &str,
    #[values(false, true)] is_from_an_early_release: bool,
) {
    let desk = stopped_in_the_stress();
    if is_from_an_early_release {
        remove_the_settings(&desk);
    }
    desk.write("hil.toml", format!("{BENCH}{later}"));
    let record = desk.json("soak --resume soak", 1);
    let current = check(&record, "electrical.supply-current");
    assert_eq!(current["verdict"], "fail");
    assert_eq!(current["reading"]["max"], 2.125);
    assert!(check(&record, "soak.current-ratio")["waived"].is_string());
    desk.run("verify soak").exits(0);
}

#[rstest]
#[case::the_file_is_gone("rm hil.toml")]
#[case::the_meter_measures_less(
    "echo \"bench.virtual.meter = [{ address = 'serial:unused@9600', \
     measures = ['lcd-voltage'] }]\" >> hil.toml"
)]
fn a_soak_keeps_its_bench(#[case] script: &str) {
    let desk = stopped_in_the_stress();
    desk.shell(script).exits(0);
    let record = desk.json("soak --resume soak", 1);
    assert_eq!(
        check(&record, "electrical.supply-current")["verdict"],
        "fail"
    );
}

#[test]
fn a_soak_keeps_what_it_requires() {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}require = ['margin.*']"));
    let soak = "soak --test burn-in --duration 10h --out soak";
    kill_after(&desk, soak, "\"sample\"");
    desk.write("hil.toml", format!("{BENCH}{STEPS}"));
    assert_eq!(desk.json("soak --resume soak", 3)["require"][0], "margin.*");
}

#[test]
fn a_bench_that_can_test_less_is_refused() {
    let desk = stopped_in_the_stress();
    let weaker = "bench.virtual.simulation.instruments = false";
    desk.write("hil.toml", format!("{BENCH}{STEPS}{weaker}"));
    desk.refuses("soak --resume soak", &["not the bench", "power switch"]);
}

#[test]
fn a_soak_with_no_stored_settings_refuses_a_new_tare() {
    let meter = "bench.virtual.meter = [{ address = 'serial:unused@9600', \
                 measures = ['supply-current'] }]";
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}{RULES}{meter}"));
    let soak = "soak --test burn-in --duration 200h --out soak";
    desk.shell(&format!("ulimit -f 200; lcdhil {soak}"))
        .exits(2);
    remove_the_settings(&desk);
    let with_tare = meter.replace(" }", ", tare = '0.5 mA' }");
    desk.write("hil.toml", format!("{BENCH}{STEPS}{RULES}{with_tare}"));
    let output = desk.run("soak --resume soak").exits(2);
    assert_contains(&output.err, "another tare");
}

#[test]
fn a_failure_in_a_killed_qualification_stays() {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}"));
    let soak = "soak --test burn-in --duration 1h --plan full --fault ddram-bit --out soak";
    kill_after(&desk, soak, "\"failing\"");
    assert_eq!(desk.json("report soak", 0)["verdict"], "fail");
}

#[test]
fn a_killed_soak_verifies_and_no_command_hides_damage_to_it() {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}"));
    let soak = "soak --test burn-in --duration 10h --fault intermittent --out soak";
    kill_after(&desk, soak, "error-02");
    desk.run("verify soak").exits(0);
    assert_eq!(desk.record("soak")["verdict"], "fail");

    desk.shell("cd soak/captures; echo >> error-01.sr; rm error-02.sr")
        .exits(0);
    for (line, code) in [("report soak", 0), ("soak --resume soak", 1)] {
        assert_contains(&desk.run(line).exits(code).err, "error-01.sr is changed");
        assert_eq!(
            desk.run("verify soak").exits(1).out,
            "captures/error-01.sr is changed\ncaptures/error-02.sr is missing\n"
        );
    }
}

#[test]
fn a_journal_whose_errors_were_removed_is_refused() {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}"));
    let soak = "soak --test burn-in --duration 10h --fault intermittent --out soak";
    kill_after(&desk, soak, "error-02");
    desk.shell("sed -i '/\"error\":{/d' soak/journal.log")
        .exits(0);
    desk.refuses("soak --resume soak", &["journal.log is changed"]);
    desk.refuses("report soak", &["journal.log is changed"]);
    desk.run("verify soak").exits(1);
}

#[test]
fn the_record_of_a_soak_is_made_again_only_if_nothing_is_lost() {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}"));
    desk.run("soak --module WH2004A --test burn-in --duration 1s --out soak")
        .exits(0);
    desk.shell("rm soak/record.json; lcdhil report soak; lcdhil verify soak")
        .exits(0);

    desk.write("ng.csv", "item,answer\n1.1,ng\n");
    desk.run("inspect soak --answers ng.csv").exits(1);
    desk.shell("rm soak/record.json").exits(0);
    desk.refuses("report soak", &["record.json is missing"]);
    desk.refuses("soak --resume soak", &["record.json is missing"]);
}

#[test]
fn a_soak_longer_than_the_clock_is_refused_before_it_starts() {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}"));
    let soak = "soak --module WH2004A --test thermal-cycle --duration 2400h --out soak";
    desk.refuses(soak, &["2500 h", "--duration"]);
    assert!(!desk.path("soak").exists());
}

#[test]
fn a_short_burn_in_says_that_it_is_short() {
    let desk = Desk::with_config(&format!("{BENCH}{STEPS}"));
    let record = desk.json("soak --module WH2004A --test burn-in --duration 1s", 0);
    assert_eq!(record["soak"]["datasheet_condition_met"], false);
    assert_eq!(record["soak"]["datasheet_s"], 24 * 3600);
    assert_eq!(check(&record, "soak.duration")["marginal"], true);
}
