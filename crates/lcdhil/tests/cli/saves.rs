//! A run folder after a kill, a full disk or damage, and output that cannot be written.

use std::time::Instant;

use rstest::rstest;
use serde_json::Value;

use crate::desk::{Desk, KILLED, wait_until};
use crate::record::check;
use crate::text::{assert_contains, assert_lacks};

const CONFIG: &str = "
module = 'WH2004A'
default_bench = 'virtual'
plan = 'short'
[plans]
short = ['read-timing']
";
const KILLS: usize = 50;
const NG_REMARK: &str = "a-mark-of-the-NG-answer";
const INSPECT: &str = "inspect run --answers ng.csv";

/// `passed` holds a run that passed. `ng.csv` fails it.
fn with_a_passed_run() -> Desk {
    let desk = Desk::with_config(CONFIG);
    desk.run("run --out passed").exits(0);
    desk.write(
        "ng.csv",
        format!("item,answer,remark\n1.1,ng,{NG_REMARK}\n"),
    );
    desk
}

fn copy_the_passed_run(desk: &Desk) {
    desk.shell("rm -rf run; cp -r passed run").exits(0);
}

/// Calls `after` with the exit code of each killed command. The moments are spread over the time
/// that the command takes on this machine.
fn kill_at_seeded_moments(desk: &Desk, line: &str, before: fn(&Desk), after: fn(&Desk, i32)) {
    before(desk);
    let start = Instant::now();
    let code = desk.run(line).code;
    let whole_time = start.elapsed();
    after(desk, code);

    let mut random = fastrand::Rng::with_seed(7066);
    let mut kills = 0;
    while kills < KILLS {
        before(desk);
        let mut running = desk.start(line);
        std::thread::sleep(whole_time.mul_f64(random.f64()));
        running.child().kill().unwrap();
        let code = running.finish().code;
        after(desk, code);
        if code == KILLED {
            kills += 1;
        }
    }
}

/// The page is the one that `report` draws from the record, and every hash matches.
#[track_caller]
fn assert_whole(desk: &Desk) {
    let record = desk.read("run/record.json");
    let page = std::fs::read_to_string(desk.path("run/report.html"));
    desk.run("report run").exits(0);
    // A kill in the moment of the renames leaves no page, and the next command finishes the save.
    if let Ok(page) = page
        && record == desk.read("run/record.json")
    {
        assert!(page == desk.read("run/report.html"), "the page is stale");
    }
    desk.shell("cd run; sha256sum --check --quiet SHA256SUMS")
        .exits(0);
    desk.run("verify run").exits(0);
}

fn remove_the_run(desk: &Desk) {
    desk.shell("rm -rf run").exits(0);
}

fn assert_the_run_is_whole_or_not_there(desk: &Desk, code: i32) {
    let saved = ["run/record.json", "run/.SHA256SUMS.saving"];
    if !saved.iter().any(|name| desk.path(name).exists()) {
        assert_ne!(code, 0, "a run that passed left no record");
        desk.run("run --out run").exits(0);
    }
    if !desk.path("run/record.json").exists() {
        desk.run("verify run").exits(0);
    }
    assert_whole(desk);
}

/// Exit code 1 acknowledges the answer.
fn assert_the_answer_is_whole_or_not_there(desk: &Desk, code: i32) {
    let has_answer = desk.read("run/record.json").contains(NG_REMARK);
    assert!(has_answer || code != 1, "an acknowledged answer is lost");
    if let Ok(page) = std::fs::read_to_string(desk.path("run/report.html")) {
        assert_eq!(page.contains(NG_REMARK), has_answer);
    }
    desk.run(INSPECT).exits(1);
    assert_whole(desk);
}

fn assert_the_report_is_whole(desk: &Desk, _code: i32) {
    assert_eq!(desk.record("run")["verdict"], "pass");
    assert_whole(desk);
}

#[rstest]
#[case::run("run --out run", remove_the_run, assert_the_run_is_whole_or_not_there)]
#[case::inspect(INSPECT, copy_the_passed_run, assert_the_answer_is_whole_or_not_there)]
#[case::report("report run", copy_the_passed_run, assert_the_report_is_whole)]
fn after_a_kill_or_a_full_disk_the_next_command_works(
    #[case] line: &str,
    #[case] before: fn(&Desk),
    #[case] after: fn(&Desk, i32),
) {
    let desk = with_a_passed_run();
    kill_at_seeded_moments(&desk, line, before, after);

    // Each limit stops a later write: the profile, the record or a capture, and the page.
    let page_kib = desk.read("passed/report.html").len() / 1024;
    for limit_kib in [0, 8, 32, page_kib - 1] {
        before(&desk);
        let outcome = desk.shell(&format!("ulimit -f {limit_kib}; lcdhil {line}"));
        assert_contains(&outcome.exits(2).err, "cannot write");
        after(&desk, 2);
    }
}

#[test]
fn a_killed_run_keeps_the_failure_that_it_had_found() {
    let desk = Desk::with_config(CONFIG);
    let mut run = desk.start("run --plan full --fault ddram-bit --out run");
    wait_until(|| {
        let record = std::fs::read_to_string(desk.path("run/record.json"));
        record.is_ok_and(|record| record.contains("\"fail\""))
    });
    run.signal("KILL");
    run.finish().exits(KILLED);
    desk.run("verify run").exits(0);
    let record: Value = desk.record("run");
    assert_eq!(record["completed"], false);
    assert_eq!(record["verdict"], "fail");
    assert_eq!(check(&record, "function.ddram")["verdict"], "fail");
}

#[rstest]
#[case::edited("sed -i 's/\"fail\"/\"pass\"/' record.json", "was changed")]
#[case::with_no_hashes("sed -i 's/\"fail\"/\"pass\"/' record.json; rm SHA256SUMS", "no hash")]
#[case::hashed_again(
    "sed -i '0,/\"fail\"/s//\"pass\"/' record.json; sha256sum record.json > SHA256SUMS",
    "its checks do not"
)]
fn an_altered_record_is_not_drawn(#[case] script: &str, #[case] words: &str) {
    let desk = Desk::with_config(CONFIG);
    desk.run("run --fault db3-open --out run").exits(1);
    let page = desk.read("run/report.html");
    desk.shell(&format!("cd run; {script}")).exits(0);
    desk.refuses("report run", &["record.json", words]);
    assert!(desk.read("run/report.html") == page, "the page changed");
    assert_ne!(desk.run("verify run").code, 0);
}

#[test]
fn a_file_manager_does_not_damage_a_run() {
    let desk = with_a_passed_run();
    copy_the_passed_run(&desk);
    desk.write("run/captures/Thumbs.db", "pictures");
    desk.run("verify run").exits(0);
    desk.run(INSPECT).exits(1);
    assert_lacks(&desk.read("run/SHA256SUMS"), "Thumbs.db");
}

#[rstest]
#[case("check fixtures/captures/hello-4bit.sr --json")]
#[case("check fixtures/captures/short-pulse.vcd")]
#[case("decode fixtures/captures/hello-4bit.sr")]
#[case("modules WH1602B --toml")]
#[case("generate schema")]
#[case("serve --listen 127.0.0.1:0")]
#[case("--help")]
#[case("--version")]
fn output_that_is_lost_is_an_error(#[case] line: &str) {
    let desk = Desk::with_config(CONFIG);
    for script in ["lcdhil $ > /dev/full", "ulimit -f 0; lcdhil $ > out"] {
        let outcome = desk.shell(&script.replace('$', line)).exits(2);
        assert_contains(&outcome.err, "cannot write standard output");
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let desk = Desk::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = desk.command(env!("CARGO_BIN_EXE_lcdhil"));
    let output = command.arg("modules").stdout(writer).output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}

#[test]
fn a_line_end_in_a_waiver_does_not_start_a_line() {
    let desk = Desk::with_config(&format!("{CONFIG}[waive]\n'write.tPW' = \"Known\\nPASS\""));
    let out = desk.run("run --fault db3-open").exits(1).out;
    assert_contains(&out, "Known PASS");
    assert_lacks(&out, "\nPASS");
}
