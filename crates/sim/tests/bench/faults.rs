//! Every fault is caught, and named, wherever it can show.

use lcdhil_spec::Verdict;
use rstest::rstest;

use crate::setup::*;

/// A fault, with the code and the words that its diagnosis must have.
struct Case {
    fault: String,
    code: String,
    words: String,
}

/// For a fault whose diagnosis has its name as the code.
fn case(fault: &str, words: &str) -> Case {
    coded_case(fault, fault, words)
}

fn coded_case(fault: &str, code: &str, words: &str) -> Case {
    Case {
        fault: fault.into(),
        code: code.into(),
        words: words.into(),
    }
}

/// The usual header has VDD on pin 2, RS on 4 and DB0 on 7. The ELC1602Q8's are two further on.
fn pin(module: &str, usual: u8) -> String {
    let offset = if module == "ELC1602Q8" { 2 } else { 0 };
    format!("module pin {}", usual + offset)
}

fn data_line_cases(module: &str, bus: u8) -> Vec<Case> {
    let mut cases = Vec::new();
    for bit in 8 - bus..8 {
        for (fault, state) in [
            ("stuck-low", "stuck low"),
            ("stuck-high", "stuck high"),
            ("open", "open"),
        ] {
            let words = format!("DB{bit} is {state}: check {}", pin(module, 7 + bit));
            cases.push(case(&format!("db{bit}-{fault}"), &words));
        }
        for other in bit + 1..8 {
            let words = format!("DB{bit} and DB{other} are shorted");
            cases.push(case(&format!("db{bit}-db{other}-short"), &words));
        }
    }
    cases
}

fn other_cases(module: &str) -> Vec<Case> {
    let e_open = "E is open, as the module draws current but never answers";
    let overcurrent = "too much current: look for a short from";
    vec![
        case("e-open", &format!("{e_open}: check {}", pin(module, 6))),
        case(
            "rs-open",
            &format!("RS is open or stuck high: check {}", pin(module, 4)),
        ),
        case(
            "rw-open",
            &format!("RW is open or stuck high: check {}", pin(module, 5)),
        ),
        coded_case(
            "ddram-bit",
            "ddram-cell",
            "DDRAM cell 0x4A has bit 3 stuck low",
        ),
        coded_case(
            "cgram-bit",
            "cgram-cell",
            "CGRAM cell 0x2B has bit 2 stuck high",
        ),
        case(
            "address-alias",
            "DDRAM addresses 0x13 and 0x53 are one cell",
        ),
        case("slow-read", "Slow read"),
        case("slow-oscillator", "Slow oscillator, at about 14"),
        case("busy-stuck", "The busy flag is stuck high"),
        case("overcurrent", &format!("{overcurrent} {}", pin(module, 2))),
        coded_case(
            "no-module",
            "no-answer",
            "No module answers, and no current flows",
        ),
    ]
}

#[rstest]
fn the_default_plan_names_every_fault_and_nothing_else(
    #[values(0, 1, 2, 3, 4)] module: usize,
    #[values(4, 8)] bus: u8,
) {
    let module = MODULES[module];
    for Case { fault, code, words } in data_line_cases(module, bus)
        .into_iter()
        .chain(other_cases(module))
    {
        let record = Setup::new(module, bus, "", &fault).run();
        assert_eq!(
            record.verdict,
            Verdict::Fail,
            "{fault}: {:?}",
            record.reasons
        );
        assert!(record.completed, "{fault}");

        let codes: Vec<String> = record
            .diagnosis_codes
            .iter()
            .map(ToString::to_string)
            .collect();
        assert_eq!(codes, [code], "{fault}: {:?}", record.diagnosis);
        assert_mentions(&record.diagnosis[0], &words);
        assert!(
            !record.diagnosis[0].contains("Or else"),
            "{:?}",
            record.diagnosis
        );
    }
}

#[rstest]
#[case("probe-db5-open", "read back correctly, so check the probe on DB5")]
#[case("probe-rs-open", "read back correctly, so check the probe on RS")]
#[case("probe-e-open", "read back correctly, so check the probe on E")]
#[case("wire-db6-open", "Check the wiring and the probe on DB6")]
#[case("no-latch", "remove `latch` from hil.toml")]
fn a_fault_of_the_bench_is_an_error_and_not_the_modules(
    #[case] fault: &str,
    #[case] words: &str,
    #[values(4, 8)] bus: u8,
) {
    let (record, rig) = Setup::new("WH1602B", bus, "", fault).run_with(&mut Operator::default());
    assert_verdict(&record, Verdict::Error);
    assert_eq!(rig.circuit().contentions(), 0);
    assert!(!record.completed);
    assert_eq!(with_verdict(&record, Verdict::Fail), [""; 0]);
    assert_mentions(&record.error.unwrap(), words);
}

#[test]
fn a_fault_on_an_unused_line_does_not_fail_a_4_bit_bus() {
    let record = Setup::new("WH1602B", 4, "", "db1-stuck-low").run();
    assert_verdict(&record, Verdict::Pass);
}

#[test]
fn waiving_the_check_that_ended_a_run_does_not_make_it_pass() {
    let record = Setup::new("WH1602B", 8, "waive.'function.lines' = 'known'", "db3-open").run();
    assert_verdict(&record, Verdict::Inconclusive);
}

#[test]
fn with_no_meter_an_empty_socket_looks_like_an_open_e() {
    let settings = "@.simulation.instruments = false";
    let record = Setup::new("WH1602B", 8, settings, "no-module").run();
    assert_mentions(
        &record.diagnosis[0],
        "it is missing, has no supply, or E is open",
    );
}
