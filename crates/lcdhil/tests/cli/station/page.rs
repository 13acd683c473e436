//! The operator's page in Chromium, by keyboard and by touch.

use serde_json::{Value, json};

use super::{CONFIG, QUICK_INSPECTION, Station};
use crate::browser::{Browser, DOWN, LEFT, PAGE_UP, RIGHT};
use crate::desk::{Desk, wait_until};
use crate::record::find_by;
use crate::text::assert_contains;

const MARKUP: &str = "<img src=x onerror=alert(1)>&amp;";

pub(super) fn item<'a>(record: &'a Value, id: &str) -> &'a Value {
    find_by(&record["inspection"]["items"], "id", id)
}

pub(super) fn open_page(desk: &Desk, station: &Station) -> Browser {
    let browser = Browser::open(desk);
    browser.go(&station.url());
    browser.wait_for("#simulated", "SIMULATED");
    browser
}

/// Fills in the operator, the lot and its size, and scans with no field in focus.
pub(super) fn scan_first(browser: &Browser, serial: &str) {
    browser.press("Op\tL7\t20");
    browser.eval("document.activeElement.blur()");
    browser.press(&format!("{serial}\n"));
}

pub(super) fn wait_for_group(browser: &Browser, title: &str) {
    browser.wait_for("#group-title", title);
    browser.wait_for("#confirm", "(Enter)");
}

fn confirm(browser: &Browser, title: &str) {
    wait_for_group(browser, title);
    browser.press("\n");
}

fn wait_for_focus(browser: &Browser, id: &str) {
    wait_until(|| browser.eval("document.activeElement.id") == id);
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Chromium and chromedriver")]
fn a_good_and_a_faulty_module_go_from_scan_to_report_by_keyboard() {
    let desk = Desk::with_config(&format!("{CONFIG}{QUICK_INSPECTION}"));
    desk.shell("ulimit -f 400; lcdhil soak --test high-temperature-operation --serial S9")
        .exits(2);
    let station = Station::start(&desk, "");
    let browser = open_page(&desk, &station);
    browser.wait_for("#soak-list", "STOPPED");
    browser.screenshot(&desk, "ready");
    // The second Enter is that of a scanner which ends with CR and LF.
    scan_first(&browser, &format!("{MARKUP}\n"));
    browser.screenshot(&desk, "testing");

    watch_the_patterns(&desk, &station, &browser);
    enter_a_small_spot(&desk, &browser);
    confirm(&browser, "Frame");
    wait_for_group(&browser, "Board");
    browser.screenshot(&desk, "board");
    browser.press("\n");
    measure(&desk, &browser);
    see_the_pass_and_its_report(&desk, &station, &browser);

    browser.go(&station.url());
    browser.wait_for("#verdict", "PASS");
    test_a_faulty_module(&desk, &station, &browser);

    browser.press("B3\t\t\t\tprobe-e-open\n");
    browser.wait_for("#verdict", "ERROR");
    browser.screenshot(&desk, "bench-fault");

    drop(station);
    browser.wait_for("#offline", "out of date");
    browser.screenshot(&desk, "offline");
}

fn watch_the_patterns(desk: &Desk, station: &Station, browser: &Browser) {
    browser.wait_for("#group-title", "Lit display");
    browser.go(&station.url());
    browser.wait_for("#work-title", &format!("Inspecting {MARKUP}"));
    browser.press(LEFT);
    browser.wait_for("#frame-hold", "Play");
    browser.screenshot(desk, "pattern-held");
    browser.press(RIGHT);
    wait_for_group(browser, "Lit display");
    browser.screenshot(desk, "lit-display");

    browser.press("NEXT 0042\n");
    browser.wait_for("#problem", "A scan confirms nothing");
    browser.screenshot(desk, "scanned-too-early");
    confirm(browser, "Lit display");
}

/// The first two lines are those of items 6.2.2a and 7, and the third is that of item 3.1.
fn enter_a_small_spot(desk: &Desk, browser: &Browser) {
    wait_for_group(browser, "Unlit glass");
    browser.press(&format!("{DOWN}{DOWN}{DOWN}\n"));
    browser.wait_for("#defect-title", "3.1");
    assert_contains(&browser.text("#sizes"), "Limit: up to 0.25 mm");
    browser.press(&format!("{LEFT}{LEFT}{DOWN}\n0.2\n0.1\n{MARKUP}\n"));
    browser.screenshot(desk, "defect");
    browser.press("\n");
    browser.wait_for("#confirm", "no other defect");
    wait_for_focus(browser, "confirm");
    browser.screenshot(desk, "defect-within-limits");
    browser.press("\n");
}

/// The run has measured the currents, so the first line is that of the packaging.
fn measure(desk: &Desk, browser: &Browser) {
    wait_for_group(browser, "Measurements");
    assert_contains(&browser.text("#group-advice"), "unit 1 of the 1");
    browser.press("p\n98\n60\n13\n77\n25.2\n7O.4\n");
    browser.wait_for("[data-item=\"D6\"] .problem", "number");
    browser.screenshot(desk, "measurements");
    browser.tap("#confirm");
    browser.wait_for("#problem", "D6 was refused");

    browser.eval("document.querySelector('[data-item=D6] input').select()");
    browser.press("70.4\n");
    browser.wait_for("[data-item=\"D6\"] .state", "pass");
    wait_for_group(browser, "Measurements");
    browser.tap("#confirm");
}

/// If `MARKUP` were taken as HTML, it would add an image.
fn see_the_pass_and_its_report(desk: &Desk, station: &Station, browser: &Browser) {
    browser.wait_for("#verdict", "PASS");
    browser.wait_for("#lot-state", "19 MORE NEEDED");
    assert_eq!(browser.text("#result-serial"), MARKUP);
    assert_eq!(browser.eval("document.images.length"), 0);
    browser.screenshot(desk, "pass");

    // The middle of a board of 98 x 60 mm, and then three steps of 2 mm.
    let record = station.last_record();
    assert_eq!(item(&record, "3.1")["answers"][0]["text"], "0.2x0.1@45/32");
    assert_eq!(
        item(&record, "7")["answers"][0]["confirmed_in_group"],
        "Unlit glass"
    );
    assert_eq!(item(&record, "O1")["left_out"], "not-measured");

    let report_url = browser.eval("document.querySelector('#report').href");
    browser.go(report_url.as_str().unwrap());
    let report = browser.text("body");
    assert!(
        report.matches(MARKUP).count() >= 2,
        "the serial or the remark is not shown"
    );
    assert_contains(&report, "12 items confirmed as a group by Op");
    assert_contains(&report, "front, 45 mm from the left, 32 mm from the top");
    assert_eq!(
        browser.eval("document.querySelectorAll('circle[cx=\"45\"][cy=\"32\"]').length"),
        1
    );
    assert_eq!(browser.eval("document.images.length"), 0);
}

fn test_a_faulty_module(desk: &Desk, station: &Station, browser: &Browser) {
    browser.press("B2\t\t\t\tdb3-stuck-low\n");
    browser.wait_for("#verdict", "FAIL");
    browser.wait_for("#lot-state", "REJECT");
    assert_contains(&browser.text("#reasons"), "DB3 is stuck low");
    browser.screenshot(desk, "fail");

    let report_path = browser.eval("document.querySelector('#report').pathname");
    let report = station.get(report_path.as_str().unwrap());
    assert_contains(&report, "DB3 is stuck low");
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Chromium and chromedriver")]
fn on_a_tablet_a_defect_is_placed_and_taken_back_by_touch() {
    let desk = Desk::with_config(&format!("{CONFIG}{QUICK_INSPECTION}"));
    let station = Station::start(&desk, "--plan quick");
    let browser = open_page(&desk, &station);
    browser.resize(800, 1200);
    scan_first(&browser, "T1");
    for title in ["Lit display", "Unlit glass", "Frame"] {
        wait_for_group(&browser, title);
        browser.screenshot(&desk, &format!("tablet-{title}"));
        browser.tap("#confirm");
    }

    wait_for_group(&browser, "Board");
    browser.tap("button[value=\"11.4\"]");
    browser.wait_for("#defect-title", "short circuit");
    browser.tap("#surface");
    browser.screenshot(&desk, "tablet-defect");
    browser.tap("#defect-ng");
    browser.wait_for("#has-failed", "This module fails");
    browser.screenshot(&desk, "tablet-ng");
    browser.tap("#confirm");
    wait_for_group(&browser, "Measurements");
    browser.screenshot(&desk, "tablet-measurements");
    browser.tap("#skip");
    browser.wait_for("#verdict", "FAIL");
    browser.screenshot(&desk, "tablet-fail");
    let place = item(&station.last_record(), "11.4")["answers"][0]["defects"][0]["place"].clone();
    assert_eq!(place["back"], json!(true));
    assert!(
        (place["x_mm"].as_f64().unwrap() - 49.0).abs() < 0.5,
        "{place}"
    );
    assert!(
        (place["y_mm"].as_f64().unwrap() - 30.0).abs() < 0.5,
        "{place}"
    );

    take_the_defect_back(&browser);
    let record = station.last_record();
    let answers = &item(&record, "11.4")["answers"];
    assert_eq!([&answers[0]["text"], &answers[1]["text"]], ["ng", "pass"]);
}

/// The lot still needs a measured unit, so the checklist opens there.
fn take_the_defect_back(browser: &Browser) {
    browser.tap("#reopen");
    wait_for_group(browser, "Measurements");
    browser.press(PAGE_UP);
    wait_for_group(browser, "Board");
    browser.tap(".entered button");
    browser.wait_for("#confirm", "Board: no defect");
    browser.tap("#confirm");
    wait_for_group(browser, "Measurements");
    browser.tap("#skip");
    browser.wait_for("#verdict", "PASS");
}
