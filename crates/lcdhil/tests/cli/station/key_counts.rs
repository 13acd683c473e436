//! What a good module takes after its scan, counted in Chromium.

use rstest::rstest;

use super::page::{item, open_page, scan_first, wait_for_group};
use super::{QUICK_INSPECTION, Station};
use crate::browser::Browser;
use crate::desk::{Desk, wait_until};
use crate::inspection::answer_all;
use crate::record::find_by;
use crate::text::assert_contains;

const MAX_INPUTS: usize = 15;
const MAX_INPUTS_WITH_CAMERA: usize = 6;

/// Lot L7 has the one measured unit that it needs.
fn desk_with_a_measured_unit(module: &str) -> Desk {
    let desk = Desk::with_config(&format!("module = '{module}'\n{QUICK_INSPECTION}"));
    desk.run("run --bench virtual --plan quick --serial A1 --lot L7 --out reports/A1")
        .exits(0);
    answer_all(&desk, "reports/A1", &[], 0);
    desk
}

/// Does what the page asks, and returns how many keys that took.
fn pass_a_module(browser: &Browser) -> usize {
    scan_first(browser, "A2");
    browser.inputs.set(0);
    wait_until(|| {
        if browser.text("#confirm").contains("(Enter)") {
            let title = browser.text("#group-title");
            browser.press("\n");
            wait_until(|| browser.text("#group-title") != title);
        }
        !browser.text("#verdict").is_empty()
    });
    assert_eq!(browser.text("#verdict"), "✓ PASS");
    assert_eq!(
        browser.text("#lot-counts"),
        "2 of 20 · ✓ 2 passed · ✗ 0 failed · 1 measured"
    );
    browser.inputs.get()
}

/// The manual gives these counts.
#[rstest]
#[case("WH1604A", 4)]
#[case("WH2004A", 4)]
#[case("WH1602B", 2)]
#[case("RC1604A", 4)]
#[case("ELC1602Q8", 4)]
#[cfg_attr(not(tools), ignore = "needs Chromium and chromedriver")]
fn a_good_module_takes_one_key_for_each_group(#[case] module: &str, #[case] groups: usize) {
    let desk = desk_with_a_measured_unit(module);
    let station = Station::start(&desk, "--bench virtual --plan quick");
    let inputs = pass_a_module(&open_page(&desk, &station));
    assert!(inputs <= MAX_INPUTS, "it took {inputs} keys");
    assert_eq!(inputs, groups);

    let record = station.last_record();
    assert_eq!(item(&record, "D1")["left_out"], "first-units");
    let gap = find_by(&record["not_covered"], "id", "inspection.measurements");
    assert_contains(gap["reason"].as_str().unwrap(), "D1, D2, D3");
}

#[test]
#[cfg_attr(not(tools), ignore = "needs Chromium and chromedriver")]
fn a_camera_answers_its_items_and_its_picture_takes_a_place() {
    let desk = desk_with_a_measured_unit("WH2004A");
    let station = Station::start(&desk, "--bench virtual-camera --plan quick");
    let browser = open_page(&desk, &station);
    let inputs = pass_a_module(&browser);
    assert!(inputs <= MAX_INPUTS_WITH_CAMERA, "it took {inputs} keys");
    let record = station.last_record();
    assert_eq!(item(&record, "1.2")["by_camera"], true);
    assert_eq!(item(&record, "1.3")["by_camera"], true);
    assert_eq!(
        item(&record, "1.7")["answers"][0]["confirmed_in_group"],
        "Lit display"
    );

    browser.tap("#reopen");
    wait_for_group(&browser, "Lit display");
    browser.screenshot(&desk, "camera-group");
    browser.tap("button[value=\"2\"]");
    browser.wait_for("#surfaces", "Camera");
    let picture = browser.eval("document.querySelector('#surface image').getAttribute('href')");
    let head = format!(
        "HEAD /{} HTTP/1.1\r\nConnection: close",
        picture.as_str().unwrap()
    );
    assert_eq!(station.status_of(&head, ""), 200);

    // An active area of 70.4 x 20.8 mm, in the middle of 98 x 60 mm.
    let corners_mm = [(13.8, 19.6), (84.2, 19.6), (84.2, 40.4), (13.8, 40.4)];
    for (index, (x_mm, y_mm)) in corners_mm.into_iter().enumerate() {
        let corner = &record["camera"]["corners"][index];
        browser.tap_point(&format!(
            "new DOMPoint(...{corner}).matrixTransform(document.querySelector('#surface').getScreenCTM())"
        ));
        wait_until(|| is_near(&browser, "x", x_mm) && is_near(&browser, "y", y_mm));
    }
    browser.screenshot(&desk, "camera-defect");
}

/// A pixel of the screen is about 0.2 mm.
fn is_near(browser: &Browser, field: &str, expected_mm: f64) -> bool {
    let value = browser.eval(&format!(
        "Number(document.querySelector('[name={field}]').value)"
    ));
    (value.as_f64().unwrap() - expected_mm).abs() < 0.35
}
