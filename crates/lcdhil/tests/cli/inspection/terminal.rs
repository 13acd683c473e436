//! The checklist in a terminal, which `script` provides.

use std::io::{Read, Write};
use std::process::Stdio;

use serde_json::Value;

use super::{item, tested};
use crate::desk::{Desk, Running};
use crate::text::assert_contains;

const CTRL_D: &str = "\u{4}";
const NEXT_PATTERN: &str = "or type NG: ";

/// Waits for each prompt, and types its reply. Returns all that was printed, and the record.
fn converse(desk: &Desk, flags: &str, replies: &[(&str, &str)]) -> (String, Value) {
    let line = format!("timeout --foreground 60 lcdhil inspect run {flags}");
    let mut command = desk.command("script");
    command
        .args(["-qec", &line, "/dev/null"])
        .stdin(Stdio::piped());
    let mut script = Running::new(&mut command);
    let mut keyboard = script.child().stdin.take().unwrap();
    let mut screen = script.child().stdout.take().unwrap();
    let mut printed = Vec::new();
    for (prompt, reply) in replies {
        let start = printed.len();
        while !printed[start..].ends_with(prompt.as_bytes()) {
            let mut byte = [0];
            let has_more = screen.read(&mut byte).unwrap() == 1;
            assert!(
                has_more,
                "no `{prompt}` in {}",
                String::from_utf8_lossy(&printed)
            );
            printed.push(byte[0]);
        }
        keyboard.write_all(reply.as_bytes()).unwrap();
    }
    screen.read_to_end(&mut printed).unwrap();
    (
        String::from_utf8_lossy(&printed).into_owned(),
        desk.record("run"),
    )
}

/// The refusal shows which socket was to have the patterns.
#[test]
#[cfg_attr(not(tools), ignore = "needs script")]
fn a_module_of_a_rack_is_inspected_in_its_own_socket() {
    let config = "module = 'WH2004A'\ndefault_bench = 'virtual-rack'\n";
    let desk = Desk::with_config(config);
    desk.json("run --plan quick --socket 3=C --out rack", 0);
    desk.shell("mv rack/socket-3 run").exits(0);
    desk.write(
        "hil.toml",
        format!("{config}bench.virtual-rack.rack.sockets = 2"),
    );
    let (printed, _) = converse(&desk, "--operator Op", &[]);
    assert_contains(&printed, "the rack has no socket 3");
}

#[test]
#[cfg_attr(not(tools), ignore = "needs script")]
fn with_no_flag_each_item_is_asked() {
    let desk = tested("WH2004A", "", 0);
    let replies = [
        (NEXT_PATTERN, "\n"),
        ("\n> ", "pass # even\n"),
        (NEXT_PATTERN, "ng\n"),
        (NEXT_PATTERN, CTRL_D),
    ];
    let (_, record) = converse(&desk, "", &replies);
    assert_eq!(item(&record, "1.1")["answers"][0]["remark"], "even");
    assert_eq!(item(&record, "1.2")["verdict"], "fail");
    assert_eq!(item(&record, "1.3")["verdict"], "inconclusive");
}

#[test]
#[cfg_attr(not(tools), ignore = "needs script")]
fn groups_are_confirmed_and_a_defect_is_entered_in_fields() {
    let desk = tested("WH2004A", "", 0);
    desk.write("hil.toml", "[inspection]\npattern_time = '0.5 s'\n");
    let replies = [
        (NEXT_PATTERN, "g\n"),
        ("Lit display> ", "p\n"),
        ("Unlit glass> ", "3.1\n"),
        ("Diameter or length, mm [up to 0.25 mm]: ", "0,3\n"),
        ("(optional): ", "\n"),
        ("left edge of the board, mm: ", "12\n"),
        ("top edge of the board, mm: ", "5\n"),
        ("Remark (optional): ", "\n"),
        ("Unlit glass> ", "undo 3.1\n"),
        ("Unlit glass> ", "p\n"),
        ("Frame> ", "p\n"),
        ("Board> ", "p\n"),
        ("\n> ", "skip\n"),
    ];
    let (printed, record) = converse(&desk, "", &replies);
    assert_contains(&printed, "NG A defect of 0.3 mm is too large.");
    assert_contains(&printed, "(12 of 12)");
    let answers = &item(&record, "3.1")["answers"];
    assert_eq!(
        [&answers[0]["text"], &answers[1]["text"]],
        ["0.3@12/5", "none"]
    );
    assert_eq!(
        item(&record, "9.1")["answers"][0]["confirmed_in_group"],
        "Frame"
    );
    assert_eq!(record["verdict"], "pass");
}

#[test]
#[cfg_attr(not(tools), ignore = "needs script")]
fn a_run_of_the_first_release_has_the_same_groups() {
    let desk = Desk::with_config("[inspection]\npattern_time = '0.5 s'\n");
    desk.shell("cp -r fixtures/format-1/run run").exits(0);
    let replies = [
        ("Lit display> ", "p\n"),
        ("Unlit glass> ", "p\n"),
        ("Frame> ", "p\n"),
        ("Board> ", "p\n"),
        ("\n> ", "skip\n"),
    ];
    let (_, record) = converse(&desk, "--groups --operator Op", &replies);
    assert_eq!(record["verdict"], "pass");
    desk.run("verify run").exits(0);

    let lot = desk.json("lot judge run --allow-simulated", 3);
    assert_eq!(lot["decision"], "measurements needed");
}
