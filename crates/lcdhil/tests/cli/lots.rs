//! Sampling plans, and lots judged from run folders.

use rstest::rstest;
use serde_json::{Value, json};

use crate::desk::Desk;
use crate::inspection::answer_all;

const CONFIG: &str =
    "module = 'WH2004A'\ndefault_bench = 'virtual'\nplan = 'p'\n[plans]\np = ['lines']\n";

/// Level II, as sample size, accept and reject numbers under normal, tightened and reduced inspection.
#[rstest]
#[case(20, "0.65", [[20, 0, 1], [20, 0, 1], [8, 0, 1]])]
#[case(20, "1.5", [[8, 0, 1], [13, 0, 1], [3, 0, 1]])]
#[case(20, "2.5", [[5, 0, 1], [8, 0, 1], [2, 0, 1]])]
#[case(150, "0.65", [[20, 0, 1], [32, 0, 1], [8, 0, 1]])]
#[case(150, "1.5", [[32, 1, 2], [50, 1, 2], [13, 0, 2]])]
#[case(150, "2.5", [[20, 1, 2], [32, 1, 2], [8, 0, 2]])]
#[case(500, "0.65", [[80, 1, 2], [125, 1, 2], [32, 0, 2]])]
#[case(500, "1.5", [[50, 2, 3], [50, 1, 2], [20, 1, 3]])]
#[case(500, "2.5", [[50, 3, 4], [50, 2, 3], [20, 1, 4]])]
#[case(2000, "0.65", [[125, 2, 3], [125, 1, 2], [50, 1, 3]])]
#[case(2000, "1.5", [[125, 5, 6], [125, 3, 4], [50, 2, 5]])]
#[case(2000, "2.5", [[125, 7, 8], [125, 5, 6], [50, 3, 6]])]
#[case(40000, "0.65", [[500, 7, 8], [500, 5, 6], [200, 3, 6]])]
#[case(40000, "1.5", [[500, 14, 15], [500, 12, 13], [200, 7, 10]])]
#[case(40000, "2.5", [[500, 21, 22], [500, 18, 19], [200, 10, 13]])]
fn plans_are_the_standards(#[case] size: u32, #[case] aql: &str, #[case] expected: [[u32; 3]; 3]) {
    let plan = |inspection: &str| {
        let plan = Desk::new().json(
            &format!("lot plan --size {size} --aql {aql} --inspection {inspection}"),
            0,
        );
        json!([plan["sample_size"], plan["accept"], plan["reject"]])
    };
    assert_eq!(
        json!(["normal", "tightened", "reduced"].map(plan)),
        json!(expected)
    );
}

fn test(desk: &Desk, lot: &str, serials: &[&str], flags: &str, code: i32) {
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

#[test]
fn a_lot_is_accepted_only_on_a_whole_sample_of_different_units() {
    let desk = Desk::with_config(CONFIG);
    test(&desk, "L1", &["A", "B", "C", "c"], "", 0);
    test(&desk, "L1", &["D"], "--fault probe-e-open", 2);
    desk.refuses(
        "lot judge reports --size 20",
        &["simulated", "--allow-simulated"],
    );
    assert_eq!(judge(&desk, "", 3)["decision"], "2 more needed");
    test(&desk, "L1", &["D", "=HYPERLINK(\"<b>\")"], "", 0);
    let lot = judge(&desk, "--out lot", 0);
    assert_eq!(
        json!([lot["decision"], lot["simulated"], lot["first_pass_yield"]]),
        json!(["accept", true, 1.0])
    );
    assert!(desk.read("lot/units.csv").contains("\"'=HYPERLINK"));
    assert!(
        desk.read("lot/report.html")
            .contains("the plan &quot;p&quot;, not &quot;full&quot;: 5 units")
    );
    let page = desk.read("lot/report.html");
    let links: Vec<&str> = page
        .split("href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .filter(|link| link.ends_with(".html"))
        .collect();
    assert!(links.len() >= 5, "{links:?}");
    for link in links {
        assert!(desk.path("lot").join(link).is_file(), "{link} is missing");
    }
}

#[test]
fn a_retest_never_hides_a_failure() {
    let desk = Desk::with_config(CONFIG);
    test(&desk, "L1", &["A"], "--fault db0-open", 1);
    test(&desk, "L1", &["A", "B", "C", "D", "E"], "", 0);
    let lot = judge(&desk, "", 1);
    assert_eq!(
        json!([
            lot["classes"][0]["defective"],
            lot["classes"][0]["judged"],
            lot["first_pass_yield"]
        ]),
        json!([1, 5, 0.8])
    );
}

#[test]
fn a_cosmetic_defect_counts_as_minor() {
    let desk = Desk::with_config(CONFIG);
    desk.run("run --plan full --serial A --out reports/a")
        .exits(0);
    answer_all(&desk, "reports/a", &[("3.1", "0.3")], 1);
    let lot = judge(&desk, "", 1);
    assert_eq!(
        json!([
            lot["classes"][0]["defective"],
            lot["classes"][1]["defective"]
        ]),
        json!([0, 1])
    );
    assert!(!lot["warnings"].to_string().contains("the plan"));
}

#[test]
fn two_rejected_lots_call_for_tightened_inspection() {
    let desk = Desk::with_config(CONFIG);
    test(&desk, "L1", &["A"], "--fault db0-open", 1);
    test(&desk, "L2", &["B"], "--fault db0-open", 1);
    desk.refuses("lot judge reports --allow-simulated", &["L1, L2", "--lot"]);
    let calls = |lot: &str| {
        judge(&desk, &format!("--lot {lot}"), 1)["warnings"]
            .to_string()
            .contains("tightened")
    };
    assert_eq!(
        [calls("L1"), calls("L1"), calls("L2")],
        [false, false, true]
    );
}

#[test]
fn a_damaged_record_stops_the_judgement() {
    let desk = Desk::with_config(CONFIG);
    test(&desk, "L1", &["A", "B", "C", "D", "E"], "", 0);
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
    test(&desk, "L1", &["A", "B", "C", "D", "E"], "", 0);
    judge(&desk, "", 0);
    desk.run("soak --test burn-in --duration 2h --lot L1 --serial C --fault intermittent")
        .exits(1);
    let lot = judge(&desk, "", 1);
    assert_eq!(lot["units"][2]["major"], json!(["Failed burn-in"]));
}

#[test]
fn eight_pieces_of_each_reliability_test_are_looked_for() {
    let desk = Desk::with_config(&CONFIG.replace("WH2004A", "ELC1602Q8"));
    test(&desk, "L1", &["A"], "", 0);
    // This datasheet compares the supply current before and after, which the full plan measures.
    desk.run("soak --test vibration --plan full --lot L1 --serial A")
        .exits(0);
    let lot = judge(&desk, "", 3);
    let tests = lot["reliability"].as_array().unwrap();
    let vibration = tests.iter().find(|row| row["test"] == "vibration").unwrap();
    assert_eq!(vibration["passed"], 1);
    assert_eq!(vibration["required"], 8);
    assert!(
        lot["warnings"]
            .to_string()
            .contains("8 pieces were NOT reached"),
        "{}",
        lot["warnings"]
    );
}
