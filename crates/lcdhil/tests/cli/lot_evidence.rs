//! A lot finds every failure of its units, and trusts only intact records.

use serde_json::{Value, json};

use crate::desk::{Desk, wait_until};
use crate::record::find_by;
use crate::text::{assert_contains, assert_lacks};

const CONFIG: &str = "
module = 'WH2004A'
default_bench = 'virtual'
plan = 'p'
[plans]
p = ['lines']
e = ['read-back', 'electrical']
";
const JUDGE: &str = "lot judge reports --allow-simulated";
const RULE: &str = "lot rule reports/doubt --by Ana --reason 'the <b>lead</b> was loose'";

fn run_unit(desk: &Desk, serial: &str, flags: &str, code: i32) {
    desk.run(&format!("run --lot V --serial '{serial}' {flags}"))
        .exits(code);
}

fn desk_with_one_good_unit() -> Desk {
    let desk = Desk::with_config(CONFIG);
    run_unit(&desk, "1", "--out reports/good", 0);
    desk
}

fn reason_for(lot: &Value, id: &str) -> String {
    find_by(&lot["not_covered"], "id", id)["reason"].to_string()
}

#[test]
fn a_killed_soak_with_no_lot_is_judged_by_its_journal() {
    let desk = desk_with_one_good_unit();
    // The first release did not save the record at a failure, so an earlier save is put back.
    let soak = "lcdhil soak --test high-temperature-operation --duration 2000h --serial 1 \
                --fault hot-bit --out reports/soak";
    desk.shell(&format!("ulimit -f 100; {soak}")).exits(2);
    desk.run("report reports/soak").exits(0);
    desk.shell("cp -r reports/soak earlier && rm earlier/journal.log")
        .exits(0);

    let mut soak = desk.start("soak --resume reports/soak");
    wait_until(|| desk.journal("reports/soak").matches("\"error\":{").count() > 3);
    soak.signal("KILL");
    let _ = soak.finish();
    desk.shell(
        "mv reports/soak/journal.log earlier && rm -r reports/soak && mv earlier reports/soak",
    )
    .exits(0);

    assert_eq!(desk.record("reports/soak")["soak"]["errors"], 0);

    for line in [
        format!("{JUDGE} --lot V"),
        "lot judge reports/good --allow-simulated".into(),
    ] {
        let lot = desk.json(&line, 1);
        assert_eq!(
            lot["units"][0]["major"],
            json!(["Failed high-temperature-operation"])
        );
    }
    assert_eq!(desk.json("history", 0)["runs"][1]["verdict"], "fail");
    desk.shell("rm reports/soak/journal.log").exits(0);
    desk.refuses(&format!("{JUDGE} --lot V"), &["journal is missing"]);
}

#[test]
fn a_failure_beside_a_bench_fault_waits_for_a_ruling_on_that_record() {
    let desk = desk_with_one_good_unit();
    desk.write("supply.csv", "quantity,value\nsupply-voltage,3.3 V\n");
    let flags = "--plan e --fault ddram-bit --readings supply.csv";
    run_unit(&desk, "1", &format!("{flags} --out reports/doubt"), 2);
    let held = desk.run(JUDGE).exits(3).out;
    assert_contains(&held, "RULING NEEDED");
    assert_contains(&held, "lcdhil lot rule reports/doubt");

    desk.refuses(
        "lot rule reports/doubt --decision no-defect --by ' ' --reason x",
        &["name is empty"],
    );
    desk.refuses(
        "lot rule reports/good --decision no-defect --by Ana --reason x",
        &["no failure"],
    );
    desk.run(&format!("{RULE} --decision no-defect")).exits(0);
    desk.run("verify reports/doubt").exits(0);
    let lot = desk.json(&format!("{JUDGE} --out lot"), 0);
    assert_eq!(lot["rulings"][0]["by"], "Ana");
    assert_contains(&desk.read("lot/report.html"), "the &lt;b&gt;lead");
    desk.run(&format!("{RULE} --decision defect")).exits(0);
    desk.run(JUDGE).exits(1);

    // The same failure in another record needs a ruling of its own.
    run_unit(&desk, "1", &format!("{flags} --out reports/again"), 2);
    desk.shell("mv reports/doubt/rulings reports/again; rm -r reports/doubt")
        .exits(0);
    desk.run(JUDGE).exits(3);
}

#[test]
fn a_proved_failure_cannot_be_ruled_away_or_edited_away() {
    let desk = desk_with_one_good_unit();
    run_unit(&desk, "2", "--fault db0-open --out reports/doubt", 1);
    desk.refuses(&format!("{RULE} --decision no-defect"), &["sound bench"]);

    desk.shell("sed -i 's/\"fail\"/\"pass\"/' reports/doubt/record.json")
        .exits(0);
    desk.refuses(JUDGE, &["reports/doubt was altered", "hash"]);
    desk.refuses("compare reports/good reports/doubt", &["altered"]);
    assert_contains(&desk.run("history").exits(0).out, "ALTERED");
    let history = desk.json("history", 0);
    assert_eq!(history["runs"][0]["altered"], Value::Null);
    assert_contains(&history["runs"][1]["altered"].to_string(), "hash");

    desk.shell("cd reports/doubt; sha256sum record.json > SHA256SUMS")
        .exits(0);
    desk.refuses(JUDGE, &["has failures, but says pass"]);
    desk.shell("rm reports/doubt/SHA256SUMS").exits(0);
    desk.refuses(JUDGE, &["SHA256SUMS is missing"]);
    desk.shell("rm reports/doubt/record.json").exits(0);
    desk.refuses(JUDGE, &["has no record.json"]);
}

#[test]
fn a_verdict_has_to_follow_from_its_checks() {
    let desk = Desk::with_config(CONFIG);
    run_unit(&desk, "1", "--fault db0-open --out reports/bad", 1);
    desk.shell(
        "cd reports/bad; sed -i '0,/\"fail\"/s//\"pass\"/' record.json; \
         sha256sum record.json > SHA256SUMS",
    )
    .exits(0);
    desk.refuses(JUDGE, &["the verdict is pass, but the checks give fail"]);
}

#[test]
fn the_lot_names_each_unit_that_was_held_to_less() {
    let desk = Desk::with_config(CONFIG);
    let wide = format!("{CONFIG}[limits]\nsupply-current = {{ max = '9 mA' }}");
    desk.write("wide.toml", wide);
    desk.shell(
        "lcdhil modules WH2004A --toml \
         | sed 's/^tDDR = .*/tDDR = \"130 ns\"/; s/^major = .*/major = \"10\"/' > easy.toml",
    )
    .exits(0);
    run_unit(&desk, "good", "--plan e --out reports/good", 0);
    run_unit(
        &desk,
        "wide",
        "--plan e --config wide.toml --out reports/wide",
        0,
    );
    run_unit(&desk, "narrow", "--plan e --bus 4", 0);
    run_unit(&desk, "unmetered", "", 0);
    run_unit(&desk, "edited", "--plan e --module easy.toml", 0);

    let lot = desk.json(&format!("{JUDGE} --out lot"), 0);
    assert_eq!(lot["classes"][0]["aql"], "0.65");
    let current = find_by(&lot["not_covered"], "id", "electrical.supply-current");
    assert_eq!(current["units"], json!(["unmetered", "wide"]));
    let reason = current["reason"].to_string();
    assert_contains(&reason, "(wide): The limits were wider: ≤ 9 mA");
    assert_contains(&reason_for(&lot, "function.db0-3"), "1 unit (narrow)");
    assert_contains(
        &reason_for(&lot, "read.tDDR"),
        "(edited): The limit was easier",
    );
    assert_contains(&reason_for(&lot, "edge.tR"), "All 5 good units");
    assert_contains(&reason_for(&lot, "reliability.vibration"), "No unit passed");
    assert_contains(&desk.read("lot/report.html"), "1 unit (narrow)");

    let compared = desk.run("compare reports/good reports/wide").exits(0).out;
    assert_contains(&compared, "The limits of electrical.supply-current differ");

    run_unit(&desk, "narrow", "--plan e", 0);
    let retested = desk.json(JUDGE, 0);
    assert_lacks(&retested["not_covered"].to_string(), "function.db0-3");
}

#[test]
fn an_early_record_joins_a_lot_and_covers_only_what_it_proved() {
    let desk = Desk::new();
    desk.shell("cp -r fixtures/format-1/run old").exits(0);
    // As it was before its inspection began.
    let mut record = desk.record("old");
    record["inspection"] = Value::Null;
    record["verdict"] = json!("pass");
    desk.write("old/record.json", record.to_string());
    desk.shell("cd old; sha256sum record.json > SHA256SUMS")
        .exits(0);
    let lot = desk.json("lot judge old --allow-simulated", 0);
    assert_eq!(lot["units"][0]["serial"], "F1");
    assert_contains(
        &reason_for(&lot, "electrical.supply-current"),
        "1 unit (F1)",
    );
    assert_contains(&reason_for(&lot, "margin.tPW"), "1 unit (F1)");
    assert_lacks(&lot["not_covered"].to_string(), "profile differs");
}

#[test]
fn unseen_characters_are_removed_and_near_twins_are_named() {
    let desk = Desk::with_config(CONFIG);
    for serial in ["A7", "A 7", "A07", "A7\u{200b}"] {
        run_unit(&desk, serial, "", 0);
    }
    let lot = desk.json(JUDGE, 0);
    assert_eq!(lot["units"].as_array().unwrap().len(), 3);
    let warnings = lot["warnings"].to_string().replace('\\', "");
    assert_contains(&warnings, "\"A7\" and \"A 7\" and \"A07\"");
}

#[test]
fn a_rejection_that_is_stored_elsewhere_counts_towards_tightened_inspection() {
    let desk = desk_with_one_good_unit();
    desk.run(JUDGE).exits(0);
    run_unit(&desk, "2", "--fault db0-open", 1);
    desk.run(&format!("{JUDGE} --size 20 --out first")).exits(1);
    desk.run("run --lot W --serial 3 --fault db0-open").exits(1);
    let lot = desk.json(&format!("{JUDGE} --lot W --out second"), 1);
    assert_contains(&lot["warnings"].to_string(), "use tightened inspection");
    assert_eq!(lot["runs_left_out"], 2);
    desk.refuses(
        &format!("{JUDGE} --lot W --resumed-by Ana --reason fixed"),
        &["not discontinued"],
    );
}

#[test]
fn compare_tells_the_module_from_the_plan_and_sees_a_new_ng() {
    let desk = Desk::with_config(CONFIG);
    run_unit(&desk, "1", "--plan quick --out quick", 0);
    run_unit(&desk, "1", "--plan full --out full", 0);
    for line in ["compare quick full", "compare full quick"] {
        let out = desk.run(&format!("{line} --fail-on-loss")).exits(0).out;
        assert_contains(&out, "The plans differ");
    }

    desk.write("one.csv", "item,answer\n3.1,0.3\n");
    desk.write("two.csv", "item,answer\n1.8,ng\n");
    desk.run("inspect quick --answers one.csv").exits(1);
    desk.shell("cp -r quick later").exits(0);
    desk.run("inspect later --answers two.csv").exits(1);
    let found = desk.json("compare quick later --fail-on-loss", 1);
    assert_eq!(found["items"].as_array().unwrap().len(), 1);
    assert_eq!(found["items"][0]["id"], "1.8");
    desk.run("compare later quick --fail-on-loss").exits(0);
}
