//! Compares what was captured with what was driven. A difference is the bench's fault.

use lcdhil_analysis::Strobe;
use lcdhil_base::{Error, Result, Time};
use lcdhil_record::Check;
use lcdhil_spec::{Line, Parameter, Profile, Verdict};

use super::program::Pulse;

/// The bridge's clock against the analyser's: a share of an interval, well above any crystal's error.
const CLOCK_TOLERANCE: i64 = 2_000;
/// Thresholds and slow edges move an edge by up to this.
const EDGE_TOLERANCE: Time = Time::ns(30);

/// `answers` is the bus as the bridge sampled it in each pulse.
pub(crate) fn compare(
    pulses: &[Pulse],
    answers: &[u8],
    strobes: &[Strobe],
    uncertainty: Time,
) -> Result<()> {
    let is_right = |pulse: &Pulse, data: u8| {
        pulse
            .expected
            .is_none_or(|(levels, lines)| (data ^ levels) & lines & pulse.mask == 0)
    };
    let reads = || {
        pulses
            .iter()
            .zip(answers)
            .filter(|(pulse, _)| pulse.sampled)
    };
    let module_got_it =
        reads().count() > 0 && reads().all(|(pulse, &answer)| is_right(pulse, answer));
    let fault = |what: String, lines: u32| {
        let lines = Line::list(lines);
        let cure = if module_got_it {
            format!(
                "The module read back correctly, so check the probe on {lines} and the channel map with `lcdhil doctor`."
            )
        } else {
            format!(
                "Check the wiring and the probe on {lines}; run `lcdhil doctor` with the module unplugged to rule out a dead short in it."
            )
        };
        Err(Error::new(
            format!("the capture differs from what was driven: {what}"),
            cure,
        ))
    };
    if strobes.len() != pulses.len() {
        let what = format!(
            "{} pulses of E were driven and {} captured",
            pulses.len(),
            strobes.len()
        );
        if (1..pulses.len()).contains(&strobes.len()) {
            let cure = "The analyser lost samples or stopped too soon: lower its rate, give it a USB port of its own, or raise its `slack`.";
            return Err(Error::new(
                format!("the capture differs from what was driven: {what}"),
                cure,
            ));
        }
        return fault(what, Line::E.mask());
    }
    let differences = |(pulse, strobe): (&Pulse, &Strobe)| {
        let rs = u32::from(pulse.operation.rs() != strobe.operation.rs()) * Line::Rs.mask();
        let rw =
            u32::from(pulse.operation.is_read() != strobe.operation.is_read()) * Line::Rw.mask();
        rs | rw
            | if pulse.operation.is_read() {
                0
            } else {
                ((pulse.data ^ strobe.data) & pulse.mask).into()
            }
    };
    let wrong = pulses
        .iter()
        .zip(strobes)
        .map(differences)
        .fold(0, |all, lines| all | lines);
    if wrong != 0 {
        return fault(
            format!("the wrong level is on {}", Line::list(wrong)),
            wrong,
        );
    }
    check_intervals(pulses, strobes, uncertainty)?;

    // A faulty module can leave a line floating, which the two devices may read differently.
    // They must agree only where one of them always sees a good module.
    let sampled = || {
        pulses
            .iter()
            .zip(answers)
            .zip(strobes)
            .filter(|((pulse, _), _)| pulse.sampled)
    };
    let is_settled = |pulse: &Pulse, strobe: &Strobe| {
        strobe
            .data_changed(lcdhil_spec::BusWidth::Eight)
            .is_none_or(|changed| changed + uncertainty < strobe.rise + pulse.width)
    };
    let analyser_saw_it = sampled().all(|((pulse, _), strobe)| is_right(pulse, strobe.data));
    let settled = sampled().filter(|((pulse, _), strobe)| is_settled(pulse, strobe));
    let disputed = settled.fold(0, |all, ((pulse, answer), strobe)| {
        all | ((answer ^ strobe.data) & pulse.expected.map_or(0, |(_, lines)| lines) & pulse.mask)
    });
    if disputed != 0 && (module_got_it || analyser_saw_it) {
        return fault(
            format!(
                "the bridge and the analyser read {} differently",
                Line::list(disputed.into())
            ),
            disputed.into(),
        );
    }
    Ok(())
}

/// `checks` are the checker's, in its order. A failed one that tests the host is the bench's fault.
pub(crate) fn require_sound_driving(checks: &[Check], profile: &Profile) -> Result<()> {
    let is_the_benchs = |(check, parameter): &(&Check, Parameter)| {
        check.verdict == Verdict::Fail && check.reading.is_none() && !parameter.tests_the_module()
    };
    checks
        .iter()
        .zip(profile.parameters())
        .find(is_the_benchs)
        .map_or(Ok(()), |(check, _)| {
            Err(Error::new(
                format!(
                    "the bench's own signals break the datasheet ({})",
                    check.explanation()
                ),
                "Look for ringing or crosstalk, and run `lcdhil doctor`.",
            ))
        })
}

/// The chip clocks every delay, so an interval that is too short means that samples are missing.
fn check_intervals(pulses: &[Pulse], strobes: &[Strobe], uncertainty: Time) -> Result<()> {
    let widths = pulses
        .iter()
        .zip(strobes)
        .map(|(pulse, strobe)| (strobe.rise, pulse.width, strobe.fall - strobe.rise));
    let gaps = pulses
        .windows(2)
        .zip(strobes.windows(2))
        .map(|(pulses, strobes)| {
            (
                strobes[0].rise,
                pulses[1].rise - pulses[0].rise,
                strobes[1].rise - strobes[0].rise,
            )
        });
    match widths.chain(gaps).find(|&(_, driven, captured)| {
        captured + uncertainty + EDGE_TOLERANCE + driven / CLOCK_TOLERANCE < driven
    }) {
        Some((at, driven, captured)) => Err(Error::new(
            format!(
                "the capture differs from what was driven: an interval of at least {driven} shows as {captured}, at {}",
                at.precise()
            ),
            "The analyser lost samples, or does not sample at the rate that it reports: lower its rate, or give it a USB port of its own.",
        )),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdhil_protocol::Operation;
    use lcdhil_waveform::Edge;
    use rstest::rstest;

    const RS: u32 = Line::Rs.mask();
    const RW: u32 = Line::Rw.mask();

    /// A data write of 0x5_ and, 2 ms later, a read that should give it back, on DB4-7.
    /// Both pulses are 500 ns wide, and the analyser is good to 10 ns.
    #[derive(Clone, Copy)]
    struct Seen {
        write: u32,
        read: u32,
        by_bridge: u8,
        write_width_ns: i64,
        spacing_ns: i64,
        read_delay_ns: i64,
    }

    const FAITHFUL: Seen = Seen {
        write: RS | 0x5F,
        read: RS | RW | 0x5F,
        by_bridge: 0x50,
        write_width_ns: 500,
        spacing_ns: 2_000_000,
        read_delay_ns: 100,
    };

    fn pulses() -> [Pulse; 2] {
        let (operation, rise, width) = (Operation::WriteData, Time::us(7), Time::ns(500));
        let write = Pulse {
            operation,
            data: 0x50,
            mask: 0xF0,
            sampled: false,
            expected: None,
            rise,
            width,
        };
        let (operation, rise, expected) =
            (Operation::ReadData, rise + Time::ms(2), Some((0x50, 0x7F)));
        [
            write,
            Pulse {
                operation,
                data: 0xFF,
                sampled: true,
                expected,
                rise,
                ..write
            },
        ]
    }

    fn strobes(seen: Seen) -> Vec<Strobe> {
        let (e, waiting) = (Line::E.mask(), seen.read | 0xFF);
        let edges = [
            (-100, seen.write),
            (0, seen.write | e),
            (seen.write_width_ns, seen.write),
            (seen.spacing_ns, waiting | e),
            (seen.spacing_ns + seen.read_delay_ns, seen.read | e),
            (seen.spacing_ns + 600, seen.read),
        ];
        lcdhil_analysis::strobes_of(
            &edges.map(|(ns, levels)| Edge::new(Time::ns(1000 + ns), levels)),
        )
    }

    fn complaint(seen: Seen, strobes: &[Strobe]) -> Option<String> {
        compare(&pulses(), &[0, seen.by_bridge], strobes, Time::ns(10))
            .err()
            .map(|error| error.to_string())
    }

    #[rstest]
    #[case(FAITHFUL, None)]
    #[case(Seen { write: RS | 0x40, ..FAITHFUL }, Some("wrong level is on DB4. The module read back correctly"))]
    #[case(Seen { write: RS | 0x40, by_bridge: 0x40, ..FAITHFUL }, Some("wrong level is on DB4. Check the wiring"))]
    #[case(Seen { write: RW | 0x70, read: 0x50, ..FAITHFUL }, Some("wrong level is on DB5, RS, RW."))]
    // 10 ns of uncertainty, 30 ns for thresholds, and 1 µs in 2 ms for the clocks.
    #[case(Seen { write_width_ns: 460, ..FAITHFUL }, None)]
    #[case(Seen { write_width_ns: 459, ..FAITHFUL }, Some("at least 500 ns shows as 459 ns"))]
    #[case(Seen { spacing_ns: 1_998_960, ..FAITHFUL }, None)]
    #[case(Seen { spacing_ns: 1_998_959, ..FAITHFUL }, Some("at least 2 ms"))]
    #[case::only_the_bridge_is_right(Seen { read: RS | RW | 0x70, ..FAITHFUL }, Some("read DB5 differently"))]
    #[case::only_the_analyser_is_right(Seen { by_bridge: 0x10, ..FAITHFUL }, Some("read DB6 differently"))]
    #[case::neither_sees_a_good_module(Seen { read: RS | RW | 0x70, by_bridge: 0x10, ..FAITHFUL }, None)]
    #[case::a_line_that_does_not_count(Seen { by_bridge: 0xD0, ..FAITHFUL }, None)]
    #[case::a_late_answer_is_the_modules_fault(Seen { by_bridge: 0x70, read_delay_ns: 490, ..FAITHFUL }, None)]
    #[case(Seen { by_bridge: 0x70, read_delay_ns: 489, ..FAITHFUL }, Some("read DB5 differently"))]
    fn a_capture_must_show_what_was_driven_and_read(
        #[case] seen: Seen,
        #[case] expected: Option<&str>,
    ) {
        let found = complaint(seen, &strobes(seen));
        assert_eq!(found.is_some(), expected.is_some(), "{found:?}");
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(found, words)| found.contains(words)),
            "{found:?}"
        );
    }

    #[rstest]
    #[case(0, "check the probe on E")]
    #[case(1, "lost samples")]
    #[case(3, "check the probe on E")]
    fn the_pulses_are_counted(#[case] count: usize, #[case] words: &str) {
        assert!(
            complaint(FAITHFUL, &strobes(FAITHFUL).repeat(2)[..count])
                .unwrap()
                .contains(words)
        );
    }

    #[rstest]
    #[case(Parameter::WritePulse, Verdict::Fail, false, false)]
    #[case(Parameter::WritePulse, Verdict::Inconclusive, false, true)]
    #[case(Parameter::ReadDelay, Verdict::Fail, false, true)]
    #[case(Parameter::RiseTime, Verdict::Fail, true, true)]
    fn only_a_captured_violation_by_the_host_blames_the_bench(
        #[case] parameter: Parameter,
        #[case] verdict: Verdict,
        #[case] is_reading: bool,
        #[case] is_sound: bool,
    ) {
        let mut checks = vec![Check::default(); parameter as usize];
        checks.push(Check {
            verdict,
            reading: is_reading.then(Default::default),
            ..Check::default()
        });
        assert_eq!(
            require_sound_driving(&checks, &lcdhil_spec::load_profile("WH1602B").unwrap()).is_ok(),
            is_sound
        );
    }
}
