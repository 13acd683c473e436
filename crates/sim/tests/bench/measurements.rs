//! What the bench measures, against the virtual module's true values.

use lcdhil_base::Time;
use lcdhil_instruments::Readings;
use lcdhil_spec::Verdict;
use rstest::rstest;

use crate::setup::*;

#[rstest]
fn execution_times_bracket_the_truth(
    #[values(200.0, 270.0, 340.0)] khz: f64,
    #[values(4, 8)] bus: u8,
) {
    let record = Setup::new(
        "WH1602B",
        bus,
        &format!("plan = 'p'\nplans.p = ['execution-time']\n@.simulation.oscillator = '{khz} kHz'"),
        "",
    )
    .run();
    for (id, printed_us) in [
        ("module.clear", 1530.0),
        ("module.home", 1530.0),
        ("module.shift", 39.0),
        ("module.write", 43.0),
        ("module.read", 43.0),
    ] {
        let (check, truth) = (
            record
                .check(id.parse::<lcdhil_spec::CheckId>().unwrap())
                .unwrap(),
            printed_us * 1e3 * 270.0 / khz,
        );
        assert!(
            (check.worst_ns.unwrap() - truth).abs() <= check.uncertainty_ns.unwrap() + truth * 1e-4,
            "{check:?}"
        );
        assert!(check.uncertainty_ns.unwrap() < truth * 0.05, "{check:?}");
    }
    let oscillator = record
        .check("module.oscillator".parse::<lcdhil_spec::CheckId>().unwrap())
        .unwrap()
        .reading
        .as_ref()
        .unwrap()
        .value
        .unwrap();
    assert!((oscillator / khz - 1.0).abs() < 0.005, "{oscillator}");
}

const AVERAGING: &str = "plan = 'p'\nplans.p = ['averaging']\n@.analyser.sample_rate = '12 MHz'\n";

#[test]
fn averaging_at_12_mhz_is_within_3_ns_over_60_seeds() {
    let errors: Vec<f64> = (0..60)
        .filter_map(|seed| {
            let setup = Setup::new(
                MODULES[seed % 5],
                [4, 8][seed % 2],
                &format!("{AVERAGING}@.simulation.seed = {seed}"),
                "",
            );
            let truth = setup.rig(None).world().read_delay_as_made().as_ns();
            Some((setup.run().estimates[0].mean_ns? - truth).abs())
        })
        .collect();
    assert!(
        errors.len() >= 57 && errors.iter().all(|&error| error < 3.0),
        "{errors:?}"
    );
}

#[test]
fn locked_clocks_give_no_estimate_and_settle_nothing() {
    let record = Setup::new(
        "WH1602B",
        8,
        &format!("accept_averaging = true\n{AVERAGING}@.simulation.clock_ppm = 0.0"),
        "",
    )
    .run();
    assert_eq!(
        (record.estimates[0].mean_ns, record.verdict),
        (None, Verdict::Inconclusive)
    );
}

#[rstest]
#[case(false, "", Verdict::Inconclusive)]
#[case(true, "", Verdict::Pass)]
#[case(true, "slow-read", Verdict::Fail)]
fn the_average_settles_a_check_only_where_that_is_allowed(
    #[case] allowed: bool,
    #[case] fault: &str,
    #[case] verdict: Verdict,
) {
    let record = Setup::new(
        "WH1602B",
        8,
        &format!("accept_averaging = {allowed}\n{AVERAGING}"),
        fault,
    )
    .run();
    assert_eq!(
        (record.verdict, record.estimates[0].settled),
        (verdict, allowed)
    );
    assert!(
        record
            .reasons
            .concat()
            .contains("a typical value and not a worst case")
    );
}

/// A typical virtual module needs 60 % of the datasheet's pulse and cycle, and the bridge's floor is 200 ns.
#[rstest]
fn the_sweep_finds_where_the_module_stops_working(#[values(4, 8)] bus: u8) {
    let record = Setup::new("RC1604A", bus, "plan = 'p'\nplans.p = ['margins']", "").run();
    assert_eq!(
        (
            record.verdict,
            record
                .check("write.tPW".parse::<lcdhil_spec::CheckId>().unwrap())
                .unwrap()
                .failed
        ),
        (Verdict::Pass, 0)
    );
    for (shmoo, truth) in [
        (&record.plots.shmoos[0], 0.6 * 460.0),
        (&record.plots.shmoos[3], 43e3 / 1.03),
    ] {
        let nominal = shmoo
            .rows
            .iter()
            .find(|row| row.supply_v == Some(5.0))
            .unwrap();
        assert!(
            nominal
                .points
                .iter()
                .all(|point| point.works == (point.interval_ns > truth)),
            "{nominal:?}"
        );
        assert!(nominal.points.iter().any(|point| !point.works));
    }
    let cycles = &record.plots.shmoos[1].rows[1].points;
    assert!(
        cycles[0].interval_ns > 1.5 * 1200.0 && cycles.last().unwrap().interval_ns < 1200.0,
        "{cycles:?}"
    );
    assert_eq!(
        record
            .check("margin.tDSW".parse::<lcdhil_spec::CheckId>().unwrap())
            .unwrap()
            .detail
            .as_deref(),
        Some("Works down to the bench's floor of 200 ns.")
    );
}

#[test]
fn a_module_that_needs_more_than_its_datasheet_promises_fails_the_sweep() {
    let mut setup = Setup::new("RC1604A", 8, "plan = 'p'\nplans.p = ['margins']", "");
    let mut rig = setup.rig(None);
    setup.profile.write.pulse = Time::ns(150);
    let mut record =
        lcdhil_record::Record::begin(lcdhil_record::Kind::Run, &setup.profile, Default::default());
    lcdhil_bench::qualify(
        &mut rig,
        setup.job(None),
        &mut Operator::default(),
        &mut record,
    );
    // The sweep of the cycle uses the datasheet's shortest pulse, so it fails too.
    assert_eq!(
        with_verdict(&record, Verdict::Fail),
        ["margin.tPW", "margin.tC"]
    );
}

const ELECTRICAL: &str = "plan = 'p'\nplans.p = ['electrical']\n";

#[rstest]
#[case("", Verdict::NotMeasured)]
#[case("limits.supply-current = { max = '1.2 mA' }", Verdict::Pass)]
#[case("limits.supply-current = { max = '1.19 mA' }", Verdict::Fail)]
fn a_typical_figure_is_shown_and_judged_only_against_the_users_limit(
    #[case] limit: &str,
    #[case] verdict: Verdict,
) {
    let record = Setup::new("WH1602B", 8, &format!("{ELECTRICAL}{limit}"), "").run();
    let check = record
        .check(
            "electrical.supply-current"
                .parse::<lcdhil_spec::CheckId>()
                .unwrap(),
        )
        .unwrap();
    assert_eq!(
        (check.verdict, check.value_text().as_str()),
        (verdict, "1.2 mA")
    );
}

#[rstest]
#[case("supply-current,1.49 mA", "electrical.supply-current", Verdict::Pass)]
#[case("supply-current,1491 uA", "electrical.supply-current", Verdict::Fail)]
#[case("Supply Current,1.01mA", "electrical.supply-current", Verdict::Fail)]
#[case("e-rise,25 ns", "edge.tR", Verdict::Pass)]
#[case("e-fall,26 ns", "edge.tF", Verdict::Fail)]
#[case("e-fall,0 ns", "edge.tF", Verdict::Inconclusive)]
#[case("supply-voltage,5.6 V", "electrical.supply-voltage", Verdict::Error)]
fn a_readings_file_is_judged(#[case] row: &str, #[case] id: &str, #[case] verdict: Verdict) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("quantity,value\n{row}\n")).unwrap();
    let record = Setup {
        readings: Readings::load(file.path()).unwrap(),
        ..Setup::new("WH2004A", 8, ELECTRICAL, "")
    }
    .run();
    assert_eq!(
        (
            record
                .check(id.parse::<lcdhil_spec::CheckId>().unwrap())
                .unwrap()
                .verdict,
            record.verdict
        ),
        (verdict, verdict)
    );
    assert_eq!(
        record
            .checks
            .iter()
            .filter(|check| check.id.name() == id)
            .count(),
        1
    );
}

#[test]
fn the_operator_is_asked_again_after_a_wrong_unit_and_silence_is_no_pass() {
    let setup = Setup::new("WH2004A", 8, &format!("{ELECTRICAL}@.ask = ['voh']"), "");
    let mut operator = Operator {
        answers: vec!["4.2 mA", "3,8 V"],
        ..Operator::default()
    };
    assert_eq!(
        with_verdict(&setup.run_with(&mut operator).0, Verdict::Fail),
        ["electrical.voh"]
    );
    assert!(
        operator.heard[0].contains("module pin 14") && operator.heard[1].contains("Give it in V")
    );
    assert_eq!(setup.run().verdict, Verdict::Inconclusive);
}

/// The virtual module stops at 2 V.
#[test]
fn a_module_that_needs_more_supply_than_its_datasheet_promises_fails_there() {
    let mut setup = Setup::new("WH1602B", 8, "plan = 'p'\nplans.p = ['supply-range']", "");
    setup.profile.inputs.supply_min = lcdhil_base::Volts(1.8);
    let (record, rig) = setup.run_with(&mut Operator::default());
    assert_eq!(
        with_verdict(&record, Verdict::Fail),
        ["function.supply-min"]
    );
    assert!(
        record.diagnosis.concat().contains("not at 1.8 V"),
        "{:?}",
        record.diagnosis
    );
    // The supply has 300 ms to settle when it comes on, at either end, and back at its nominal value.
    assert!(rig.world().now() > Time::ms(4 * 300));
}
