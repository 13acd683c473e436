//! `lcdhil tare`, and what a report says of a tare.

use crate::desk::Desk;
use crate::record::check;
use crate::text::assert_contains;

/// The virtual bench never connects to an address.
const SETTINGS: &str = "
module = 'WH2004A'
default_bench = 'virtual'
plan = 'short'
plans.short = ['electrical']
[[bench.virtual.meter]]
address = 'tcp:127.0.0.1:1'
measures = ['supply-current']
accuracy = '0.01 mA'
";

#[test]
fn the_printed_setting_is_accepted_and_the_report_shows_it() {
    let desk = Desk::with_config(SETTINGS);
    desk.refuses("tare", &["a module answers", "Remove the module"]);
    let measured = desk.json("tare --fault no-module", 0);
    assert_eq!(measured["uncertainty_ma"], 0.01);
    assert_eq!(measured["simulated"], true);

    let printed = desk.run("tare --fault no-module").exits(0).out;
    let setting = printed.lines().last().unwrap();
    assert_eq!(setting, "tare = \"0 mA ± 0.01 mA\"");
    desk.write("hil.toml", format!("{SETTINGS}{setting}"));
    let record = desk.json("run --out run", 0);
    let reading = &check(&record, "electrical.supply-current")["reading"];
    assert_eq!(reading["uncertainty"], 0.02);
    assert_eq!(reading["tare"]["uncertainty"], 0.01);
    let page = desk.read("run/report.html");
    assert_contains(&page, "1.28 ± 0.02 mA");
    assert_contains(&page, "A tare of 0 ± 0.01 mA is subtracted");
}

#[test]
fn a_bench_with_no_meter_has_no_tare() {
    let desk = Desk::with_config("bench.virtual.simulation.instruments = false");
    desk.refuses(
        "tare --bench virtual --module WH2004A --fault no-module",
        &["no instrument", "`measures`"],
    );
}
