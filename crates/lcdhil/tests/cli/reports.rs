//! Snapshots of how a result is shown: the terminal summary, the HTML report and JUnit.
//!
//! Each test also checks the page's verdict directly, so that accepting a changed snapshot cannot
//! turn a failure into a pass.

use insta::assert_snapshot;

use crate::desk::Desk;
use crate::page::Page;
use crate::redact::redact;

const CONFIG: &str = "
module = 'WH1602B'
default_bench = 'virtual'
operator = 'Ana'
[plans]
short = ['read-timing', 'electrical']
[bench.slow.simulation]
[bench.slow.analyser]
sample_rate = '12 MHz'
";

const VERDICT_WORDS: [&str; 7] = [
    "PASS",
    "FAIL",
    "INCONCLUSIVE",
    "ERROR",
    "ACCEPT",
    "REJECT",
    "MORE NEEDED",
];

/// The report in `folder`, whose title and headline must name this verdict and no other.
#[track_caller]
fn page_saying(desk: &Desk, folder: &str, verdict: &str) -> Page {
    let page = Page::new(desk.read(&format!("{folder}/report.html")));
    assert_eq!(verdicts_in(&page.title()), [verdict], "in the title");
    assert_eq!(verdicts_in(&page.headline()), [verdict], "in the headline");
    page
}

fn verdicts_in(text: &str) -> Vec<&'static str> {
    let capitals = text.to_uppercase();
    VERDICT_WORDS
        .into_iter()
        .filter(|word| capitals.contains(word))
        .collect()
}

#[test]
fn a_pass() {
    let desk = Desk::with_config(CONFIG);
    let outcome = desk.run("run --serial S1 --lot L1 --out run").exits(0);
    let page = page_saying(&desk, "run", "PASS");
    assert_snapshot!("pass_terminal", outcome.out);
    assert_snapshot!("pass_page", redact(&page.text()));
    assert_snapshot!("pass_junit", redact(&desk.read("run/junit.xml")));
}

#[test]
fn a_failure() {
    let desk = Desk::with_config(CONFIG);
    let outcome = desk
        .run("run --plan quick --fault db3-stuck-low --serial S1 --out run")
        .exits(1);
    let page = page_saying(&desk, "run", "FAIL");
    assert_snapshot!("failure_terminal", outcome.out);
    assert_snapshot!("failure_page", redact(&page.text()));
    assert_snapshot!("failure_junit", redact(&desk.read("run/junit.xml")));
}

#[test]
fn a_capture_that_fails() {
    let desk = Desk::with_config(CONFIG);
    desk.run("check fixtures/captures/short-pulse.vcd --out run")
        .exits(1);
    let page = page_saying(&desk, "run", "FAIL");
    assert_snapshot!("failed_capture_page", redact(&page.text()));
}

#[test]
fn an_inconclusive_run() {
    let desk = Desk::with_config(CONFIG);
    let outcome = desk.run("run --bench slow --plan quick --out run").exits(3);
    let page = page_saying(&desk, "run", "INCONCLUSIVE");
    assert_snapshot!("inconclusive_terminal", outcome.out);
    assert_snapshot!("inconclusive_page", redact(&page.text()));
}

#[test]
fn a_bench_fault() {
    let desk = Desk::with_config(CONFIG);
    let outcome = desk
        .run("run --plan quick --fault probe-db3-open --out run")
        .exits(2);
    page_saying(&desk, "run", "ERROR");
    assert_snapshot!("bench_fault_terminal", outcome.out);
}

#[test]
fn a_soak() {
    let desk = Desk::with_config(CONFIG);
    let outcome = desk
        .run("soak --test high-temperature-operation --duration 1h --plan short --out soak")
        .exits(0);
    let page = page_saying(&desk, "soak", "PASS");
    assert_snapshot!("soak_terminal", outcome.out);
    assert_snapshot!("soak_page", redact(&page.text()));
}

#[test]
fn a_soak_that_fails_says_fail() {
    let desk = Desk::with_config(&format!("{CONFIG}[soak]\nstop_on_error = true"));
    let soak = "soak --test high-temperature-operation --duration 1h --plan short";
    desk.run(&format!("{soak} --fault hot-bit --out soak"))
        .exits(1);
    page_saying(&desk, "soak", "FAIL");
}

#[test]
fn a_passed_run_says_fail_once_its_inspection_fails() {
    let desk = Desk::with_config(CONFIG);
    desk.run("run --module WH2004A --plan quick --out run")
        .exits(0);
    page_saying(&desk, "run", "PASS");
    desk.write("answers.csv", "item,answer\n3.1,0.3\n");
    desk.run("inspect run --answers answers.csv").exits(1);
    page_saying(&desk, "run", "FAIL");
}

fn test_unit(desk: &Desk, serial: &str, flags: &str, code: i32) {
    let labels = format!("--lot L1 --serial {serial} --out runs/{serial}");
    desk.run(&format!("run --plan quick {labels} {flags}"))
        .exits(code);
}

/// A lot of 20 at AQL 2.5 needs five units, and none may be defective.
#[test]
fn a_lot() {
    let desk = Desk::with_config(CONFIG);
    let judge = "lot judge runs --size 20 --aql 2.5 --allow-simulated";
    for serial in ["S1", "S2", "S3", "S4"] {
        test_unit(&desk, serial, "", 0);
    }
    desk.run(&format!("{judge} --out open")).exits(3);
    page_saying(&desk, "open", "MORE NEEDED");

    test_unit(&desk, "S5", "", 0);
    desk.run(&format!("{judge} --out accepted")).exits(0);
    page_saying(&desk, "accepted", "ACCEPT");

    desk.run("run --plan quick --lot L1 --serial S2 --fault db3-stuck-low --out runs/again")
        .exits(1);
    let outcome = desk.run(&format!("{judge} --out rejected")).exits(1);
    let page = page_saying(&desk, "rejected", "REJECT");
    assert_snapshot!("lot_terminal", outcome.out);
    assert_snapshot!("lot_page", redact(&page.text()));
}
