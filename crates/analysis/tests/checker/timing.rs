//! Every row of the timing tables, against waveforms built from known intervals.

use lcdhil_base::{Hertz, Time};
use lcdhil_record::DiagramKind;
use lcdhil_spec::{Access, Parameter, Verdict};
use lcdhil_waveform::{Basis, Edge, Resolution, SampleClock};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use crate::host::*;

/// The limits of the HD44780U at 3 V, in ns.
const WRITE: [(&str, f64); 6] = [
    ("write.tC", 1000.0),
    ("write.tPW", 450.0),
    ("write.tAS", 60.0),
    ("write.tAH", 20.0),
    ("write.tDSW", 195.0),
    ("write.tH", 10.0),
];
const READ: [(&str, f64); 6] = [
    ("read.tC", 1000.0),
    ("read.tPW", 450.0),
    ("read.tAS", 60.0),
    ("read.tAH", 20.0),
    ("read.tDDR", 360.0),
    ("read.tH", 5.0),
];

/// The intervals of one bus cycle, in ns.
struct Intervals {
    cycle: f64,
    pulse: f64,
    address_setup: f64,
    address_hold: f64,
    /// The set-up time in a write, and the delay in a read.
    data: f64,
    data_hold: f64,
}

const LONG_INTERVALS: Intervals = Intervals {
    cycle: 4000.0,
    pulse: 1500.0,
    address_setup: 600.0,
    address_hold: 600.0,
    data: 700.0,
    data_hold: 600.0,
};

/// One cycle with the given intervals, and a second, long one that ends its tC.
fn cycle(access: Access, intervals: Intervals) -> Host {
    let is_read = access == Access::Read;
    let rise = 10_000.0;
    let fall = rise + intervals.pulse;
    let rw = if is_read { RW } else { 0 };
    let data_time = if is_read {
        rise + intervals.data
    } else {
        fall - intervals.data
    };
    let mut events = [
        (rise - intervals.address_setup, RS | RW, RS | rw),
        (rise, E, E),
        (data_time, 0xFF, 0x5A),
        (fall, E, 0),
        (fall + intervals.address_hold, RS | RW, rw ^ RW),
        (fall + intervals.data_hold, 0xFF, 0xA5),
        (rise + intervals.cycle, E, E),
        (rise + intervals.cycle + 3000.0, E, 0),
    ];
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut host = Host::new(0xFF);
    for (time, mask, levels) in events {
        host.now = Time::from_ns(time);
        host.set(mask, levels);
    }
    host
}

/// What an analyser sees of the host.
fn sampled(mut host: Host, rate: Hertz, phase: f64) -> Host {
    let clock = SampleClock::new(rate);
    let mut edges = Vec::<Edge>::new();
    for edge in &host.edges {
        let time = clock.time_of((edge.time.as_seconds() * rate.0 + phase).ceil() as u64);
        edges.pop_if(|last| last.time == time);
        edges.push(Edge { time, ..*edge });
    }
    host.edges = edges;
    host
}

/// A cycle in which the check `id` measures `value`, and the other intervals are long.
fn with_row(id: &str, value: f64) -> Host {
    let parameter: Parameter = id.parse().unwrap();
    let access = parameter.table().unwrap();
    let mut intervals = LONG_INTERVALS;
    if access == Access::Read {
        intervals.data = 100.0;
    }
    match parameter.symbol() {
        // The other intervals must fit within a short cycle.
        "tC" => {
            intervals = Intervals {
                cycle: value,
                pulse: 350.0,
                address_setup: 600.0,
                address_hold: 100.0,
                data: 100.0,
                data_hold: 100.0,
            }
        }
        "tPW" => intervals.pulse = value,
        "tAS" => intervals.address_setup = value,
        "tAH" => intervals.address_hold = value,
        "tDSW" | "tDDR" => intervals.data = value,
        "tH" => intervals.data_hold = value,
        other => panic!("{other} is not a row"),
    }
    cycle(access, intervals)
}

#[rstest]
fn exact_times_pass_on_the_limit_and_fail_a_picosecond_beyond(
    #[values(false, true)] is_read: bool,
    #[values(0, 1, 2, 3, 4, 5)] row: usize,
) {
    let (id, limit) = if is_read { READ[row] } else { WRITE[row] };
    let beyond = limit + if id == "read.tDDR" { 0.001 } else { -0.001 };
    for (value, verdict) in [(limit, Verdict::Pass), (beyond, Verdict::Fail)] {
        let outcome = with_row(id, value).check("HD44780U-3V");
        let check = outcome.get(id);
        assert_eq!(check.verdict, verdict, "{id}");
        assert_eq!(check.limit_ns, Some(limit), "{id}");
        assert_eq!(check.marginal, verdict == Verdict::Pass, "{id}");
        assert!((check.worst_ns.unwrap() - value).abs() < 1e-6, "{check:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn sampling_never_gives_a_false_verdict_and_decides_beyond_two_samples(
        is_read in any::<bool>(),
        row in 0_usize..6,
        mhz in prop_oneof![12_u32..=200, Just(12), Just(24), Just(100)],
        phase in 0.0..1.0,
        samples_off in -3.5..3.5,
    ) {
        let (id, limit) = if is_read { READ[row] } else { WRITE[row] };
        let period = 1e3 / f64::from(mhz);
        let truth = Time::from_ns(f64::max(limit + samples_off * period, 0.001)).as_ns();
        let host = sampled(with_row(id, truth), Hertz::mhz(mhz), phase);
        let resolution = Resolution::sampled(Hertz::mhz(mhz), Basis::File);
        let outcome = host.check_with("HD44780U-3V", resolution, |_| {});
        let check = outcome.get(id);
        let margin = if id == "read.tDDR" { limit - truth } else { truth - limit };
        match check.verdict {
            Verdict::Pass => prop_assert!(margin >= 0.0, "false pass: {check:?}"),
            Verdict::Fail => prop_assert!(margin < 0.0, "false fail: {check:?}"),
            _ => {
                // Data that moves in E's own sample may be a late set-up or an early end of
                // the hold.
                let order_is_unknown = id == "write.tDSW" && check.worst_ns == Some(0.0);
                prop_assert_eq!(check.verdict, Verdict::Inconclusive);
                let is_near_limit = margin.abs() <= 2.0 * period;
                prop_assert!(is_near_limit || order_is_unknown, "inconclusive: {check:?}");
                prop_assert!(check.settling_rate_hz.unwrap() > f64::from(mhz) * 1e6);
            }
        }
        prop_assert!((check.worst_ns.unwrap() - truth).abs() <= period + 0.002);
    }
}

#[test]
fn every_strobe_is_measured_even_where_rs_stays_put_for_a_thousand() {
    let mut host = Host::new(0xFF);
    for index in 0..1000 {
        host.byte(RS, b'A' + index as u8 % 2).us(70);
    }
    let outcome = host.set(RS | 0xFF, 0).check("WH1602B");
    let counts = WRITE.map(|(id, _)| outcome.get(id).count);
    assert_eq!(counts, [999, 1000, 1000, 1000, 1000, 1000]);
    assert_eq!(
        outcome.analysis.plots.histograms[1]
            .bins
            .iter()
            .map(|bin| bin.count)
            .sum::<u64>(),
        1000
    );
}

#[test]
fn a_hold_that_outlasts_later_writes_is_counted_too() {
    assert_eq!(
        Host::new(0xFF)
            .text("AAAB")
            .check("WH1602B")
            .get("write.tH")
            .count,
        3
    );
}

#[test]
fn pulses_cut_by_the_ends_of_the_capture_are_not_strobes() {
    let mut host = Host::new(0xFF);
    host.edges[0].levels = E;
    host.set(E, 0).us(70).text("A").set(E, E).ns(10);
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.analysis.strobes, 1);
    assert_eq!(outcome.get("write.tPW").worst_ns, Some(700.0));
}

#[test]
fn db0_to_3_do_not_count_in_4_bit_mode() {
    let mut host = Host::initialised(0xF0);
    host.lines |= 0x0F;
    for data in [0x40, 0x10] {
        host.set(RS | 0xFF, RS | data)
            .us(1)
            .set(E, E)
            .ns(695)
            .set(0x0F, 0x05)
            .ns(5)
            .set(E, 0)
            .ns(2)
            .set(0x0F, 0x0A)
            .us(1);
    }
    let outcome = host.check("WH1602B");
    assert_eq!(outcome.fired(), NOTHING);
    assert_eq!(outcome.row(0), "A");
}

#[test]
fn a_read_that_moves_no_line_measures_no_delay() {
    let outcome = Host::initialised(0xFF).byte(RS | RW, 0xFF).check("WH1602B");
    assert_eq!(outcome.get("read.tPW").count, 1);
    assert_eq!(outcome.get("read.tDDR").verdict, Verdict::NotMeasured);
}

#[test]
fn skew_widens_the_uncertainty() {
    let verdict = |skew| {
        let resolution =
            Resolution::sampled(Hertz::mhz(100), Basis::File).with_skew(Time::ns(skew));
        with_row("write.tPW", 460.0)
            .check_with("HD44780U-3V", resolution, |_| {})
            .get("write.tPW")
            .verdict
    };
    assert_eq!([0, 1].map(verdict), [Verdict::Pass, Verdict::Inconclusive]);
}

#[test]
fn an_analogue_e_gives_its_rise_and_fall_times() {
    let mut host = Host::new(0xFF);
    host.set(RS | 0xFF, RS | 0x41)
        .us(1)
        .float(E)
        .ns(12)
        .set(E, E)
        .ns(500)
        .float(E)
        .ns(40)
        .set(E, 0)
        .ns(30)
        .set(0xFF, 0);
    let outcome = host.check_with(
        "WH1602B",
        Resolution::sampled(Hertz::mhz(1000), Basis::File),
        |setup| setup.analog = E,
    );
    assert_eq!(outcome.fired(), ["edge.tF fail", TOO_LITTLE]);
    assert_eq!(
        ["edge.tR", "edge.tF", "write.tPW", "write.tH"].map(|id| outcome.get(id).worst_ns.unwrap()),
        [12.0, 40.0, 500.0, 30.0]
    );
}

#[test]
fn the_worst_cycle_is_drawn_with_all_its_intervals() {
    let outcome = with_row("write.tDSW", 100.0).check("HD44780U-3V");
    let marks = |kind| {
        let diagram = outcome
            .analysis
            .plots
            .diagrams
            .iter()
            .find(|diagram| diagram.kind == kind && diagram.check.name() == "write.tDSW")
            .unwrap();
        diagram
            .marks
            .iter()
            .map(|mark| mark.to_ns - mark.from_ns)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        marks(DiagramKind::WorstWrite),
        [4000.0, 1500.0, 600.0, 600.0, 100.0, 600.0]
    );
    assert_eq!(marks(DiagramKind::Violation), [100.0]);
}

#[test]
fn the_ks0066u_needs_e_low_for_as_long_as_high() {
    let host = cycle(
        Access::Write,
        Intervals {
            cycle: 1700.0,
            address_hold: 50.0,
            data_hold: 50.0,
            ..LONG_INTERVALS
        },
    );
    assert_eq!(
        host.check("KS0066U-5V").get("edge.tPWL").verdict,
        Verdict::Fail
    );
}
