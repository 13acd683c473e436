//! Reads in which the module has to move every line, each way, for tDDR and the read hold.

mod rising_edges;

use lcdhil_analysis::Strobe;
use lcdhil_base::{Result, Time};
use lcdhil_bus::{BusTiming, LcdSequence, Ram};
use lcdhil_record::Check;
use lcdhil_spec::{FunctionCheck, Line, Verdict};

use super::bus_modes::every_nibble;
use super::margins::TYPICAL_COMMAND_TIME;
use crate::job::Job;
use crate::run::{CaptureTiming, Run};

/// The analyser's clock falls differently on each cycle, so repeats find the worst.
const ROUNDS: usize = 8;
/// Longer than any read, so a line that is still low then is never raised by its pull-up in one.
const FLOAT_WATCH: Time = Time::us(5);
/// A pull-up of 125 µA brings 30 pF to 1.5 V in this time.
const TYPICAL_FLOAT_TIME: Time = Time::ns(360);
const RISING_EDGE_HINT: &str =
    "Measure tDDR of a rising edge with an oscilloscope, with 10 kΩ from the line to ground.";

pub(super) fn take(run: &mut Run) -> Result<()> {
    let mut sequence = run.sequence();
    sequence.check = Some(FunctionCheck::BothWays);
    for round in 0..ROUNDS {
        move_every_line(&mut sequence);
        // Between pulses, so that a triggered capture holds it too.
        if round == 0 {
            sequence.float_low_lines(FLOAT_WATCH);
        }
    }
    let captured = run.verify("read-timing", sequence, CaptureTiming::Judged)?;

    let bus = &run.session.bus;
    let wired = bus.width().mask();
    let edges = captured.result.captures.iter();
    let raised_by_module =
        rising_edges::raised_by_module(edges.map(|capture| &capture.edges[..]), bus.uncertainty());
    let check = run.check(FunctionCheck::BothWays)?;
    judge_falling(check, &captured.strobes, wired);
    judge_rising(check, wired & !raised_by_module);
    Ok(())
}

pub(crate) fn move_every_line(sequence: &mut LcdSequence) {
    let mut bytes = vec![0x00, 0xFF, 0x55, 0xAA];
    bytes.extend(every_nibble());
    sequence.write_at(Ram::Ddram, 0x00, &bytes);
    sequence.precharge_opposite = true;
    sequence.expect_at(Ram::Ddram, 0x00, &bytes);
    sequence.precharge_opposite = false;
}

/// A line that never fell in a read makes the check inconclusive.
fn judge_falling(check: &mut Check, strobes: &[Strobe], wired: u8) {
    let mut fell = 0;
    for strobe in strobes {
        if strobe.operation.is_read() {
            fell |= strobe.data_before & !strobe.data;
        }
    }

    let never_fell = wired & !fell;
    if never_fell != 0 && check.verdict == Verdict::Pass {
        let lines = Line::list(never_fell.into());
        check.judge(
            Verdict::Inconclusive,
            format!(
                "The capture never shows {lines} falling in a read, so tDDR does not cover it."
            ),
        );
    }
}

/// Where the pull-ups are quicker than the module, a slow or dead output that should go high
/// looks good. That is usual and no defect, so the check is listed as not covered.
fn judge_rising(check: &mut Check, unproved: u8) {
    if unproved == 0 || check.verdict != Verdict::Pass {
        return;
    }
    *check = Check::new(FunctionCheck::BothWays);
    check.detail = Some(format!(
        "Every read was right. But the pull-ups can raise {} before the module does, so tDDR \
         covers only falling edges there.",
        Line::list(unproved.into())
    ));
    check.hint = Some(RISING_EDGE_HINT.into());
}

/// Says so in the check, if a module that needs half of its tDDR is not expected to beat typical
/// pull-ups. Returns whether it is. A run measures both.
pub(crate) fn forecast_rising(check: &mut Check, job: Job, uncertainty: Time) -> bool {
    // With no shifter to hold them, the lines float from one command before RW rises.
    let commands = if job.bench.bridge.pins.dir.is_some() {
        1
    } else {
        2
    };
    let setup = BusTiming::new(job.profile, uncertainty).setup;
    let answer = TYPICAL_COMMAND_TIME * commands + setup + job.profile.read.data_delay / 2;
    if answer + uncertainty * 2 < TYPICAL_FLOAT_TIME {
        return true;
    }
    check.detail = Some(
        "The pull-ups will probably raise the data lines before the module does, so that tDDR \
         covers only falling edges."
            .into(),
    );
    check.hint = Some(RISING_EDGE_HINT.into());
    false
}

#[cfg(test)]
mod tests {
    use lcdhil_waveform::Edge;
    use rstest::rstest;

    use super::*;

    /// Each read is the bus before E rises, and the module's answer.
    #[rstest]
    #[case(&[(0xF0, 0x00), (0x00, 0xF0)], Verdict::Pass)]
    #[case(&[(0x30, 0x00), (0x40, 0xF0), (0x00, 0x40)], Verdict::Inconclusive)]
    fn every_line_must_be_seen_to_fall(#[case] reads: &[(u32, u32)], #[case] verdict: Verdict) {
        let mut edges = Vec::new();
        for &(before, answer) in reads {
            for levels in [before, answer | Line::E.mask(), answer] {
                edges.push(Edge::new(
                    Time::us(edges.len() as i64),
                    levels | Line::Rw.mask(),
                ));
            }
        }
        let mut check = Check::new(FunctionCheck::BothWays);
        check.add(Verdict::Pass);
        judge_falling(&mut check, &lcdhil_analysis::strobes_of(&edges), 0xF0);

        assert_eq!(check.verdict, verdict);
        let names_lines = check.explanation().contains("DB6, DB7 falling");
        assert_eq!(names_lines, verdict == Verdict::Inconclusive);
    }
}
