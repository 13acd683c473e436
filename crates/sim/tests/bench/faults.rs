//! Every fault is caught, and named, wherever it can show.

use lcdhil_spec::Verdict;
use rstest::rstest;

use crate::setup::*;

/// `(fault, what the diagnosis must say)`. DB0 is pin 7, or pin 9 on the ELC1602Q8.
fn matrix(module: &str, bus: u8) -> Vec<(String, String)> {
    let pin = |offset: u8| offset + if module == "ELC1602Q8" { 2 } else { 0 };
    let mut faults = Vec::new();
    for bit in 8 - bus..8 {
        for (fault, words) in [
            ("stuck-low", "is stuck low"),
            ("stuck-high", "is stuck high"),
            ("open", "is open"),
        ] {
            faults.push((
                format!("db{bit}-{fault}"),
                format!("DB{bit} {words}: check module pin {}", pin(7 + bit)),
            ));
        }
        faults.extend((bit + 1..8).map(|other| {
            (
                format!("db{bit}-db{other}-short"),
                format!("DB{bit} and DB{other} are shorted"),
            )
        }));
    }
    let others = [
        (
            "e-open",
            format!(
                "E is open, as the module draws current but never answers: check module pin {}",
                pin(6)
            ),
        ),
        (
            "rs-open",
            format!("RS is open or stuck high: check module pin {}", pin(4)),
        ),
        (
            "rw-open",
            format!("RW is open or stuck high: check module pin {}", pin(5)),
        ),
        ("ddram-bit", "DDRAM cell 0x4A has bit 3 stuck low".into()),
        ("cgram-bit", "CGRAM cell 0x2B has bit 2 stuck high".into()),
        (
            "address-alias",
            "DDRAM addresses 0x13 and 0x53 are one cell".into(),
        ),
        ("slow-read", "Slow read".into()),
        ("slow-oscillator", "Slow oscillator, at about 14".into()),
        ("busy-stuck", "The busy flag is stuck high".into()),
        (
            "overcurrent",
            format!(
                "too much current: look for a short from module pin {}",
                pin(2)
            ),
        ),
        (
            "no-module",
            "No module answers, and no current flows".into(),
        ),
    ];
    faults.extend(others.map(|(fault, words)| (fault.to_owned(), words)));
    faults
}

#[rstest]
fn the_default_plan_names_every_fault_and_nothing_else(
    #[values(0, 1, 2, 3, 4)] module: usize,
    #[values(4, 8)] bus: u8,
) {
    let mut misnamed = Vec::new();
    for (fault, words) in matrix(MODULES[module], bus) {
        let record = Setup::new(MODULES[module], bus, "", &fault).run();
        assert_eq!(
            (record.verdict, record.completed),
            (Verdict::Fail, true),
            "{fault}: {:?}",
            record.reasons
        );
        if !matches!(&record.diagnosis[..], [only] if only.contains(&words) && !only.contains("Or else"))
        {
            misnamed.push((fault, record.diagnosis));
        }
    }
    assert_eq!(misnamed, []);
}

#[rstest]
#[case("probe-db5-open", "read back correctly, so check the probe on DB5")]
#[case("probe-rs-open", "read back correctly, so check the probe on RS")]
#[case("probe-e-open", "read back correctly, so check the probe on E")]
#[case("wire-db6-open", "Check the wiring and the probe on DB6")]
fn a_fault_of_the_bench_is_an_error_and_not_the_modules(
    #[case] fault: &str,
    #[case] words: &str,
    #[values(4, 8)] bus: u8,
) {
    let record = Setup::new("WH1602B", bus, "", fault).run();
    assert_eq!(
        (
            record.verdict,
            record.completed,
            with_verdict(&record, Verdict::Fail)
        ),
        (Verdict::Error, false, vec![])
    );
    assert!(
        record.error.as_ref().unwrap().contains(words),
        "{:?}",
        record.error
    );
}

#[test]
fn a_fault_on_an_unused_line_does_not_fail_a_4_bit_bus() {
    assert_eq!(
        Setup::new("WH1602B", 4, "", "db1-stuck-low").run().verdict,
        Verdict::Pass
    );
}

#[test]
fn waiving_the_check_that_ended_a_run_does_not_make_it_pass() {
    assert_eq!(
        Setup::new("WH1602B", 8, "waive.'function.lines' = 'known'", "db3-open")
            .run()
            .verdict,
        Verdict::Inconclusive
    );
}

#[test]
fn with_no_meter_an_empty_socket_is_not_told_from_an_open_e() {
    let record = Setup::new(
        "WH1602B",
        8,
        "@.simulation.instruments = false",
        "no-module",
    )
    .run();
    assert!(record.diagnosis[0].contains("it is missing, has no supply, or E is open"));
}
