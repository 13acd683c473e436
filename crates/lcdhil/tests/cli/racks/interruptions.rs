//! Kills, a full disk, and modules that are taken out.

use serde_json::Value;

use super::{BURN_IN, SWITCHED, record_of, sockets, verdicts};
use crate::desk::{Desk, KILLED, Running, wait_until};
use crate::soaks::entries;
use crate::text::assert_contains;

const KILLS: usize = 50;
const RESUME: &str = "soak --resume rack";

fn journal(desk: &Desk, socket: u8) -> String {
    desk.journal(&format!("rack/socket-{socket}"))
}

/// Returns once socket 2 has had an error.
fn failing_soak(desk: &Desk, hours: u32) -> Running {
    let flags = format!(
        "--duration {hours}h --fault 2:intermittent {}",
        sockets(1..=3)
    );
    let soak = desk.start(&format!("{BURN_IN} {flags}"));
    wait_until(|| journal(desk, 2).contains("\"error\":{"));
    soak
}

fn kill(mut soak: Running) {
    soak.signal("KILL");
    soak.finish().exits(KILLED);
}

/// No sample credits more than the time since the entry that last gave or ended credit.
fn credited_ms(entries: &[Value]) -> u64 {
    let mut total_ms = 0;
    let mut since_s = 0.0;
    for entry in entries {
        let now_s = entry["elapsed_s"].as_f64().unwrap();
        if let Some(credit_ms) = entry["sample"]["credit_ms"].as_u64() {
            // A sample is written a moment after it is taken, and that moment varies.
            assert!(credit_ms as f64 <= (now_s - since_s) * 1e3 + 5e3, "{entry}");
            total_ms += credit_ms;
        }
        if !entry["sample"].is_null() || !entry["gap"].is_null() {
            since_s = now_s;
        }
    }
    total_ms
}

#[test]
fn seeded_kills_lose_no_error_and_credit_no_time_twice() {
    const HOURS: u32 = 40;
    let desk = Desk::with_config(&format!(
        "{SWITCHED}[soak]\ncycle_every = '1 min'\ncapture_every = '10 h'"
    ));
    let mut random = fastrand::Rng::with_seed(44780);
    let mut soak = failing_soak(&desk, HOURS);
    let mut kept = [const { String::new() }; 3];
    for _ in 0..KILLS {
        let socket = random.u8(1..=3);
        let target = kept[usize::from(socket - 1)].len() + random.usize(1..1500);
        wait_until(|| journal(&desk, socket).len() >= target);
        kill(soak);
        for (socket, kept) in (1..).zip(&mut kept) {
            let mut now = journal(&desk, socket);
            assert!(
                now.starts_with(kept.as_str()),
                "socket {socket} lost an entry"
            );
            now.truncate(now.rfind('\n').unwrap() + 1);
            *kept = now;
        }
        soak = desk.start(&format!("{RESUME} --json"));
    }

    assert_eq!(
        verdicts(&soak.finish().exits(1).json()),
        ["pass", "fail", "pass"]
    );
    for socket in 1..=3 {
        let entries = entries(&journal(&desk, socket));
        let soak = &record_of(&desk, socket)["soak"];
        let errors = entries.iter().filter(|entry| entry["error"].is_object());
        assert_eq!(soak["errors"], errors.count());
        assert_eq!(soak["credited_s"], HOURS * 3600);
        let surplus_ms = credited_ms(&entries) - u64::from(HOURS) * 3_600_000;
        assert!(surplus_ms < 60_000, "{surplus_ms} ms");
        desk.run(&format!("verify rack/socket-{socket}")).exits(0);
    }
}

#[test]
fn a_full_disk_loses_nothing_in_any_socket() {
    let desk = Desk::with_config(SWITCHED);
    let soak = format!(
        "{BURN_IN} --duration 30h --fault 2:intermittent {}",
        sockets(1..=3)
    );
    // The journals reach this size before any report does.
    let outcome = desk.shell(&format!("trap '' XFSZ; ulimit -f 250; lcdhil {soak}"));
    assert_contains(&outcome.exits(2).err, "journal.log");
    let errors = journal(&desk, 2).matches("\"error\":{").count();
    assert!(errors > 0);

    assert_eq!(verdicts(&desk.json(RESUME, 1)), ["pass", "fail", "pass"]);
    assert!(record_of(&desk, 2)["soak"]["errors"].as_u64().unwrap() > errors as u64);
    assert_eq!(record_of(&desk, 1)["soak"]["credited_s"], 30 * 3600);
}

#[test]
fn only_a_failed_module_can_be_taken_out_and_none_takes_its_place() {
    let desk = Desk::with_config(SWITCHED);
    kill(failing_soak(&desk, 10));
    desk.refuses("soak --take-out rack/socket-1", &["has not failed"]);
    let answer = desk.json("soak --take-out rack/socket-2 --operator Ana", 0);
    assert_eq!(answer["ended"], false);
    desk.refuses(&format!("{RESUME} --socket 2=S2"), &["--socket"]);

    let cycles = journal(&desk, 2).matches("\"cycles\":").count();
    let outcome = desk.run(&format!("{RESUME} --json")).exits(1);
    assert_contains(&outcome.err, "Socket 2 (S2): its test has ended");
    assert_eq!(verdicts(&outcome.json()), ["pass", "fail", "pass"]);
    assert_eq!(journal(&desk, 2).matches("\"cycles\":").count(), cycles);
    assert_contains(
        &record_of(&desk, 2)["warnings"].to_string(),
        "Ana took it out",
    );
}

#[test]
fn a_rack_is_resumed_whole_with_its_own_folders() {
    let desk = Desk::with_config(SWITCHED);
    kill(failing_soak(&desk, 10));
    desk.refuses(
        "soak --resume rack/socket-1",
        &["lcdhil soak --resume ./rack"],
    );

    desk.shell("mv rack/socket-2 failed").exits(0);
    desk.refuses(RESUME, &["Socket 2 is part of this soak"]);
    desk.shell("cp -r rack/socket-1 rack/socket-2").exits(0);
    desk.refuses(RESUME, &["socket-2 is from another socket"]);
}

#[test]
fn a_stop_ends_every_socket_with_a_partial_record() {
    let desk = Desk::with_config(SWITCHED);
    let mut soak = failing_soak(&desk, 500);
    let during = desk.json("report rack", 0);
    assert_eq!(verdicts(&during), ["inconclusive", "fail", "inconclusive"]);
    soak.signal("INT");
    soak.finish().exits(130);
    for socket in 1..=3 {
        assert_eq!(record_of(&desk, socket)["completed"], false);
    }
}
