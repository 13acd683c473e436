//! A bench's own captures, and what the analysis leaves in a record.

use lcdhil_analysis::{Checker, KnownState, Setup};
use lcdhil_base::Hertz;
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_spec::{BusWidth, Parameter, Verdict, load_profile};
use lcdhil_waveform::{Basis, Resolution};
use rstest::rstest;

use crate::host::*;

fn record_of(captures: &[&Host], bus: BusWidth, state: KnownState) -> Record {
    let profile = load_profile("WH1602B").unwrap();
    let setup = Setup::new(
        &profile,
        Resolution::sampled(Hertz::mhz(100), Basis::Analyser),
        captures[0].lines,
    );
    let mut checker = Checker::starting_from(setup, bus, state);
    for (number, host) in captures.iter().enumerate() {
        checker.add_capture(Some(format!("part {number}")), &host.edges, host.now);
    }
    let mut record = Record::begin(Kind::Run, &profile, RunMetadata::default());
    checker.finish().add_to(&mut record);
    record
}

#[rstest]
fn the_controllers_state_carries_over_but_no_interval_does(
    #[values(BusWidth::Four, BusWidth::Eight)] bus: BusWidth,
    #[values(KnownState::Uninitialised, KnownState::Initialised)] state: KnownState,
) {
    let initialised = state == KnownState::Initialised;
    let lines = bus.mask().into();
    let mut first = if initialised {
        Host::new(lines)
    } else {
        Host::initialised(lines)
    };
    let mut second = Host::new(lines);
    first.command(0x80).byte(RS, b'A');
    second
        .text("B")
        .set(E, E)
        .ns(100)
        .set(E, 0)
        .us(2)
        .set(E, E)
        .ns(700)
        .set(E, 0);
    let record = record_of(&[&first, &second], bus, state);
    assert!(record.display.as_ref().unwrap().rows[0].starts_with("AB"));
    assert!(record.warnings.is_empty());
    let pulse = record.check(Parameter::WritePulse).unwrap();
    assert_eq!(pulse.verdict, Verdict::Fail);
    assert_eq!(pulse.worst_capture.as_deref(), Some("part 1"));
    assert_eq!(
        record.check(Parameter::WriteCycle).unwrap().count,
        record.capture.strobes - 2
    );
    let capture = &record.capture;
    // An initialisation's first four pulses are no halves of bytes.
    let pairs = if bus == BusWidth::Eight {
        0
    } else {
        (capture.strobes - if initialised { 0 } else { 4 }) / 2
    };
    let sync = record.check(Parameter::NibbleSync).unwrap();
    assert_eq!(sync.count - sync.failed, pairs);
    assert_eq!(capture.bus_width, bus as u8);
    assert_eq!(capture.resolution_ns, 10.0);
    assert_eq!(capture.sample_rate_hz, Some(100e6));
    assert!(
        record
            .plots
            .diagrams
            .iter()
            .all(|diagram| diagram.lines == first.lines)
    );
}

#[rstest]
fn an_idle_bus_measures_nothing_and_is_as_wide_as_its_probes(#[values(0xF0, 0xFF)] lines: u32) {
    let analysis = Host::new(lines).check("WH1602B").analysis;
    assert_eq!(analysis.bus as u32, lines.count_ones());
    assert_eq!(analysis.warnings, NOTHING);
    assert!(
        analysis
            .checks
            .iter()
            .all(|check| check.verdict == Verdict::NotMeasured && check.detail.is_some())
    );
}

#[rstest]
#[case("write.tPW", Some("write"))]
#[case("protocol.busy", Some("execution"))]
#[case("protocol.power-on", Some("init"))]
#[case("protocol.address", None)]
fn a_check_cites_the_table_that_holds_its_limit(#[case] id: &str, #[case] table: Option<&str>) {
    let source = table.map(|table| load_profile("WH1602B").unwrap().source(table).unwrap());
    assert_eq!(Host::new(0xFF).check("WH1602B").get(id).source, source);
}
