//! Sampling plans, and lots judged from run folders.

use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::Desk;
use crate::inspection::answer_all;
use crate::record::find_by;
use crate::text::{assert_contains, assert_lacks};

const CONFIG: &str = "
module = 'WH2004A'
default_bench = 'virtual'
plan = 'p'
[plans]
p = ['lines']
";

struct Plan {
    sample_size: u32,
    accept: u32,
    reject: u32,
}

fn plan(sample_size: u32, accept: u32, reject: u32) -> Plan {
    Plan {
        sample_size,
        accept,
        reject,
    }
}

/// At inspection level II.
#[rstest]
#[case(20, "0.65", plan(20, 0, 1), plan(20, 0, 1), plan(8, 0, 1))]
#[case(20, "1.5", plan(8, 0, 1), plan(13, 0, 1), plan(3, 0, 1))]
#[case(20, "2.5", plan(5, 0, 1), plan(8, 0, 1), plan(2, 0, 1))]
#[case(150, "0.65", plan(20, 0, 1), plan(32, 0, 1), plan(8, 0, 1))]
#[case(150, "1.5", plan(32, 1, 2), plan(50, 1, 2), plan(13, 0, 2))]
#[case(150, "2.5", plan(20, 1, 2), plan(32, 1, 2), plan(8, 0, 2))]
#[case(500, "0.65", plan(80, 1, 2), plan(125, 1, 2), plan(32, 0, 2))]
#[case(500, "1.5", plan(50, 2, 3), plan(50, 1, 2), plan(20, 1, 3))]
#[case(500, "2.5", plan(50, 3, 4), plan(50, 2, 3), plan(20, 1, 4))]
#[case(2000, "0.65", plan(125, 2, 3), plan(125, 1, 2), plan(50, 1, 3))]
#[case(2000, "1.5", plan(125, 5, 6), plan(125, 3, 4), plan(50, 2, 5))]
#[case(2000, "2.5", plan(125, 7, 8), plan(125, 5, 6), plan(50, 3, 6))]
#[case(40000, "0.65", plan(500, 7, 8), plan(500, 5, 6), plan(200, 3, 6))]
#[case(40000, "1.5", plan(500, 14, 15), plan(500, 12, 13), plan(200, 7, 10))]
#[case(40000, "2.5", plan(500, 21, 22), plan(500, 18, 19), plan(200, 10, 13))]
fn plans_are_the_standards(
    #[case] size: u32,
    #[case] aql: &str,
    #[case] normal: Plan,
    #[case] tightened: Plan,
    #[case] reduced: Plan,
) {
    for (inspection, expected) in [
        ("normal", normal),
        ("tightened", tightened),
        ("reduced", reduced),
    ] {
        let line = format!("lot plan --size {size} --aql {aql} --inspection {inspection}");
        let found = Desk::new().json(&line, 0);
        assert_eq!(found["sample_size"], expected.sample_size, "{inspection}");
        assert_eq!(found["accept"], expected.accept, "{inspection}");
        assert_eq!(found["reject"], expected.reject, "{inspection}");
    }
}

fn test_units(desk: &Desk, lot: &str, serials: &[&str], flags: &str, code: i32) {
    for serial in serials {
        desk.run(&format!("run --lot {lot} --serial '{serial}' {flags}"))
            .exits(code);
    }
}

/// A lot of 20 at AQL 2.5 takes five, and none may be defective.
fn judge(desk: &Desk, flags: &str, code: i32) -> Value {
    desk.json(
        &format!("lot judge reports --size 20 --aql 2.5 --allow-simulated {flags}"),
        code,
    )
}

fn warnings(lot: &Value) -> String {
    lot["warnings"].to_string()
}

fn links_to_pages(html: &str) -> Vec<&str> {
    let mut links = Vec::new();
    for rest in html.split("href=\"").skip(1) {
        let (link, _) = rest.split_once('"').unwrap();
        if link.ends_with(".html") {
            links.push(link);
        }
    }
    links
}

#[test]
fn a_lot_is_accepted_only_on_a_whole_sample_of_different_units() {
    let desk = Desk::with_config(CONFIG);
    test_units(&desk, "L1", &["A", "B", "C", "c"], "", 0);
    test_units(&desk, "L1", &["D"], "--fault probe-e-open", 2);
    desk.refuses(
        "lot judge reports --size 20",
        &["simulated", "--allow-simulated"],
    );
    let undecided = judge(&desk, "", 3);
    assert_eq!(undecided["more_needed"], 2);
    assert_eq!(undecided["decision"], "2 more needed");

    test_units(&desk, "L1", &["D", "=HYPERLINK(\"<b>\")"], "", 0);
    let lot = judge(&desk, "--out lot", 0);
    assert_eq!(lot["decision"], "accept");
    assert_eq!(lot["simulated"], true);
    assert_eq!(lot["first_pass_yield"], 1.0);
    assert_contains(&desk.read("lot/units.csv"), "\"'=HYPERLINK");

    let page = desk.read("lot/report.html");
    assert_contains(
        &page,
        "the plan &quot;p&quot;, not &quot;full&quot;: 5 units",
    );
    let links = links_to_pages(&page);
    assert!(links.len() >= 5, "{links:?}");
    for link in links {
        assert!(desk.path("lot").join(link).is_file(), "{link} is missing");
    }
}

#[test]
fn a_retest_never_hides_a_failure() {
    let desk = Desk::with_config(CONFIG);
    test_units(&desk, "L1", &["A"], "--fault db0-open", 1);
    test_units(&desk, "L1", &["A", "B", "C", "D", "E"], "", 0);
    let lot = judge(&desk, "", 1);
    assert_eq!(lot["classes"][0]["defective"], 1);
    assert_eq!(lot["classes"][0]["judged"], 5);
    assert_eq!(lot["first_pass_yield"], 0.8);
}

#[test]
fn a_cosmetic_defect_counts_as_minor() {
    let desk = Desk::with_config(CONFIG);
    desk.run("run --plan full --serial A --out reports/a")
        .exits(0);
    answer_all(&desk, "reports/a", &[("3.1", "0.3")], 1);
    let lot = judge(&desk, "", 1);
    assert_eq!(find_by(&lot["classes"], "class", "major")["defective"], 0);
    assert_eq!(find_by(&lot["classes"], "class", "minor")["defective"], 1);
    assert_lacks(&warnings(&lot), "the plan");
}

#[test]
fn two_rejected_lots_ask_for_tightened_inspection() {
    let desk = Desk::with_config(CONFIG);
    test_units(&desk, "L1", &["A"], "--fault db0-open", 1);
    test_units(&desk, "L2", &["B"], "--fault db0-open", 1);
    desk.refuses("lot judge reports --allow-simulated", &["L1, L2", "--lot"]);
    assert_lacks(&warnings(&judge(&desk, "--lot L1", 1)), "tightened");
    // A lot that is judged twice is still one rejected lot.
    assert_lacks(&warnings(&judge(&desk, "--lot L1", 1)), "tightened");
    assert_contains(&warnings(&judge(&desk, "--lot L2", 1)), "tightened");
}

#[test]
fn a_damaged_record_stops_the_judgement() {
    let desk = Desk::with_config(CONFIG);
    test_units(&desk, "L1", &["A", "B", "C", "D", "E"], "", 0);
    desk.write(
        "reports/lost/record.json",
        "{\"format\": 1, \"verdict\": \"fa",
    );
    desk.refuses(
        "lot judge reports --size 20 --aql 2.5 --allow-simulated",
        &["lost"],
    );
}

#[test]
fn a_unit_that_passes_its_run_and_fails_burn_in_rejects_the_lot() {
    let desk = Desk::with_config(CONFIG);
    test_units(&desk, "L1", &["A", "B", "C", "D", "E"], "", 0);
    judge(&desk, "", 0);
    desk.run("soak --test burn-in --duration 2h --lot L1 --serial C --fault intermittent")
        .exits(1);
    let lot = judge(&desk, "", 1);
    assert_eq!(lot["units"][2]["major"], json!(["Failed burn-in"]));
}

#[test]
fn eight_units_of_each_reliability_test_are_looked_for() {
    let desk = Desk::with_config(&CONFIG.replace("WH2004A", "ELC1602Q8"));
    test_units(&desk, "L1", &["A"], "", 0);
    // This datasheet compares the supply current before and after, which the full plan measures.
    desk.run("soak --test vibration --plan full --lot L1 --serial A")
        .exits(0);
    let lot = judge(&desk, "", 3);
    let vibration = find_by(&lot["reliability"], "test", "vibration");
    assert_eq!(vibration["passed"], 1);
    assert_eq!(vibration["required"], 8);
    assert_contains(&warnings(&lot), "These tests do NOT have enough units");
}
