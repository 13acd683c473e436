//! Reads in which the module has to move every line, each way, for tDDR and the read hold.

use lcdhil_analysis::Strobe;
use lcdhil_base::Result;
use lcdhil_bus::{LcdSequence, Ram};
use lcdhil_record::Check;
use lcdhil_spec::{FunctionCheck, Line, Verdict};

use super::bus_modes::every_nibble;
use crate::run::{CaptureTiming, Run};

/// The analyser's clock falls differently on each cycle, so repeats find the worst.
const ROUNDS: usize = 8;

pub(super) fn take(run: &mut Run) -> Result<()> {
    let mut sequence = run.sequence();
    sequence.check = Some(FunctionCheck::BothWays);
    for _ in 0..ROUNDS {
        move_every_line(&mut sequence);
    }
    let captured = run.verify("read-timing", sequence, CaptureTiming::Judged)?;

    let wired = run.session.bus.width().mask();
    if let Some(warning) = judge_movement(
        run.check(FunctionCheck::BothWays)?,
        &captured.strobes,
        wired,
    ) {
        run.record.warnings.push(warning);
    }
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

/// A line that never fell in a read makes the check inconclusive. For one that never rose, this
/// returns a warning.
fn judge_movement(check: &mut Check, strobes: &[Strobe], wired: u8) -> Option<String> {
    let mut fell = 0;
    let mut rose = 0;
    for strobe in strobes {
        if strobe.operation.is_read() {
            fell |= strobe.data_before & !strobe.data;
            rose |= !strobe.data_before & strobe.data;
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
    let never_rose = wired & !rose;
    if never_rose == 0 {
        return None;
    }
    Some(format!(
        "The pull-ups raised {} before each read began, so tDDR covers only falling edges there.",
        Line::list(never_rose.into())
    ))
}

#[cfg(test)]
mod tests {
    use lcdhil_base::Time;
    use lcdhil_waveform::Edge;
    use rstest::rstest;

    use super::*;

    fn assert_mentions(text: Option<String>, words: Option<&str>) {
        match (text, words) {
            (Some(text), Some(words)) => assert!(text.contains(words), "{text}"),
            (text, words) => assert_eq!(text.as_deref(), words),
        }
    }

    /// Each read is the bus before E rises, and the module's answer.
    #[rstest]
    #[case(&[(0xF0, 0x00), (0x00, 0xF0)], None, None)]
    #[case(&[(0x30, 0x00), (0x40, 0xF0), (0x00, 0x40)], Some("DB6, DB7 falling"), None)]
    #[case(&[(0xF0, 0x00), (0x10, 0xD0)], None, Some("raised DB4, DB5 before"))]
    fn every_line_must_be_seen_to_move(
        #[case] reads: &[(u32, u32)],
        #[case] detail: Option<&str>,
        #[case] warning: Option<&str>,
    ) {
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
        let warned = judge_movement(&mut check, &lcdhil_analysis::strobes_of(&edges), 0xF0);

        let verdict = if detail.is_some() {
            Verdict::Inconclusive
        } else {
            Verdict::Pass
        };
        assert_eq!(check.verdict, verdict);
        assert_mentions(check.detail, detail);
        assert_mentions(warned, warning);
    }
}
