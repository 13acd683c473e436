//! The instruction set, the bus modes and the closing pattern, each judged by read-back.
//!
//! The bus cannot show whether the display shifts or the cursor appears. Those instructions are
//! checked only for leaving memory and the address alone; the checklist covers the rest.

use lcdhil_analysis::Strobe;
use lcdhil_protocol::Instruction::{self, Clear, EntryMode, Home, MoveCursor, ShiftDisplay};
use lcdhil_record::Check;
use lcdhil_spec::{BusWidth, Line, Verdict, Work};

use super::memory;
use crate::Halt;
use crate::bus::script::Ram::{Characters, Display};
use crate::bus::script::{DISPLAY_ON, INCREMENT, Script, function_set};
use crate::plan::{Run, Timing};

const CLEAR: &str = "function.clear";
const HOME: &str = "function.home";
const ENTRY_MODE: &str = "function.entry-mode";
const COUNTER: &str = "function.address-counter";
const CURSOR: &str = "function.cursor-move";
const HARMLESS: &str = "function.display-instructions";
pub(super) const FOUR_BIT: &str = "function.four-bit";
pub(super) const RESYNC: &str = "function.resync";
pub(super) const BOTH_WAYS: &str = "function.both-ways";
pub(super) const PATTERN: &str = "function.pattern";

pub(super) const INSTRUCTION_CHECKS: &[(&str, &str)] = &[
    (CLEAR, "Clear display"),
    (HOME, "Return home"),
    (ENTRY_MODE, "All four entry modes"),
    (COUNTER, "Address counter steps and wraps"),
    (CURSOR, "Cursor moves step the address"),
    (HARMLESS, "Display control and shift leave memory alone"),
];

pub(super) fn instructions(run: &mut Run) -> Result<(), Halt> {
    let mut script = run.session.script();
    try_instructions(&mut script);
    run.verify("instructions", script, Timing::Judged).map(drop)
}

pub(super) fn try_instructions(script: &mut Script) {
    let decrement = EntryMode {
        increment: false,
        shift: false,
    };

    script.check = CLEAR;
    memory::fill(script, Display, |_| 0xDF);
    script.instruction(decrement);
    script.instruction(Clear);
    script.expect_address("after clear", 0x00);
    script.write(b' ');
    script.expect_address("after clear has restored increment", 0x01);
    memory::expect_all(script, Display, |_| b' ');

    script.check = HOME;
    script.write_at(Display, 0x00, b"home");
    script.point_at(Characters, 0x15);
    script.instruction(Home);
    script.expect_address("after return home", 0x00);
    script.write(b'H');
    script.expect_at(Display, 0x00, b"Home");

    script.check = ENTRY_MODE;
    for (start, increment, shift) in [
        (0x04, true, false),
        (0x14, false, false),
        (0x44, true, true),
        (0x54, false, true),
    ] {
        script.instruction(EntryMode { increment, shift });
        script.write_at(Display, start, &[start, !start]);
        let (second, after) = if increment {
            (start + 1, start + 2)
        } else {
            (start - 1, start - 2)
        };
        script.expect_address("after two writes", after);
        script.point_at(Display, start);
        script.expect_next(Display, start, start);
        script.expect_next(Display, second, !start);
        script.expect_address("after two reads", after);
    }
    script.instruction(Home);

    // Only the wraps that the datasheet describes: from line 1 to line 2, and back.
    script.check = COUNTER;
    for (mode, from, to) in [
        (decrement, 0x40, 0x27),
        (decrement, 0x20, 0x1F),
        (INCREMENT, 0x27, 0x40),
        (INCREMENT, 0x5F, 0x60),
    ] {
        script.instruction(mode);
        script.write_at(Display, from, &[0x5A, 0xA5]);
        script.expect_at(Display, to, &[0xA5]);
        script.write_at(Display, from, &[0x5A]);
        script.expect_address("after a write that carries", to);
    }
    script.write_at(Characters, 0x1F, &[0x15]);
    script.expect_address("after a CGRAM write that carries", 0x20);

    script.check = CURSOR;
    script.write_at(Display, 0x26, b"<>");
    script.write(b'!');
    script.point_at(Display, 0x27);
    script.instruction(MoveCursor { right: true });
    script.expect_address("after moving right from the end of line 1", 0x40);
    script.expect_next(Display, 0x40, b'!');
    script.point_at(Display, 0x27);
    script.instruction(MoveCursor { right: false });
    script.expect_address("after moving left", 0x26);
    script.expect_next(Display, 0x26, b'<');

    script.check = HARMLESS;
    script.write_at(Display, 0x08, b"stay");
    let controls = (0x08..=0x0F).map(Instruction::decode);
    let others = [
        ShiftDisplay { right: true },
        ShiftDisplay { right: false },
        function_set(script.mode, true),
        DISPLAY_ON,
    ];
    for instruction in controls.chain(others) {
        script.instruction(instruction);
        script.expect_address("after an instruction that leaves the address alone", 0x0C);
    }
    script.expect_at(Display, 0x08, b"stay");
}

/// Every nibble value, in both halves of a byte.
const NIBBLES: [u8; 8] = [0x0F, 0x1E, 0x2D, 0x3C, 0x4B, 0x5A, 0x69, 0x78];

fn both_halves() -> Vec<u8> {
    NIBBLES.into_iter().flat_map(|byte| [byte, !byte]).collect()
}

pub(super) fn four_bit_mode(run: &mut Run) -> Result<(), Halt> {
    let mut script = run.session.script();
    script.check = FOUR_BIT;
    let bytes = both_halves();
    script.resynchronise(BusWidth::Four);
    script.write_at(Display, 0x40, &bytes);
    script.expect_address("in 4-bit mode", 0x50);
    script.expect_at(Display, 0x40, &bytes);
    script.resynchronise(BusWidth::Eight);
    script.expect_at(Display, 0x40, &bytes);
    run.verify("four-bit", script, Timing::Judged).map(drop)
}

pub(super) fn resync(run: &mut Run) -> Result<(), Halt> {
    let mut script = run.session.script();
    script.check = RESYNC;
    // With the first 3, these make a slow instruction, a function set and an address.
    for (address, stray) in [(0x00, 0x00), (0x04, 0x20), (0x08, 0x80)] {
        script.write_at(Display, address, &[0; 4]);
        script.resynchronise(BusWidth::Four);
        script.pulse(false, stray);
        script.wait(script.pace.wait(Work::Home));
        script.resynchronise(BusWidth::Four);
        script.write_at(Display, address, &NIBBLES[..4]);
        script.expect_at(Display, address, &NIBBLES[..4]);
    }
    script.resynchronise(run.session.layout.bus);
    run.verify("resync", script, Timing::Exempt).map(drop)
}

/// Reads in which the module has to move every line, each way, for tDDR and the read hold.
pub(crate) fn move_every_line(script: &mut Script) {
    let bytes = [&[0x00, 0xFF, 0x55, 0xAA][..], &both_halves()].concat();
    script.write_at(Display, 0x00, &bytes);
    script.contrary = true;
    script.expect_at(Display, 0x00, &bytes);
    script.contrary = false;
}

pub(super) fn both_ways(run: &mut Run) -> Result<(), Halt> {
    let mut script = run.session.script();
    script.check = BOTH_WAYS;
    // The analyser's clock falls differently on each cycle, so repeats find the worst.
    (0..8).for_each(|_| move_every_line(&mut script));
    let (_, strobes) = run.verify("read-timing", script, Timing::Judged)?;
    let wired = run.session.layout.bus.mask();
    let warning = judge_movement(run.check(BOTH_WAYS), &strobes, wired);
    run.record.warnings.extend(warning);
    Ok(())
}

/// A line that never fell in a read leaves the check open. One that never rose gives a warning.
fn judge_movement(check: &mut Check, strobes: &[Strobe], wired: u8) -> Option<String> {
    let reads = || strobes.iter().filter(|strobe| strobe.operation.is_read());
    let never_fell = reads().fold(wired, |lines, strobe| {
        lines & !(strobe.data_before & !strobe.data)
    });
    let never_rose = reads().fold(wired, |lines, strobe| {
        lines & !(!strobe.data_before & strobe.data)
    });
    if never_fell != 0 && check.verdict == Verdict::Pass {
        let lines = Line::list(never_fell.into());
        check.judge(
            Verdict::Inconclusive,
            format!(
                "The capture never shows {lines} falling in a read, so tDDR does not cover it."
            ),
        );
    }
    let lines = Line::list(never_rose.into());
    (never_rose != 0).then(|| {
        format!("The pull-ups raised {lines} before each read began, so tDDR covers only falling edges there.")
    })
}

pub(super) fn pattern(run: &mut Run) -> Result<(), Halt> {
    let (mut script, profile) = (run.session.script(), run.job.profile);
    script.check = PATTERN;
    script.instruction(Clear);
    // Codes 0 to 7 become bars of rising height.
    let bars: Vec<u8> = (0..64)
        .map(|row| if row % 8 >= 7 - row / 8 { 0x1F } else { 0x00 })
        .collect();
    script.write_at(Characters, 0, &bars);
    let name = profile
        .id
        .bytes()
        .filter(|byte| byte.is_ascii_alphanumeric() || *byte == b'-');
    let rows: [Vec<u8>; 4] = [
        b"lcdhil ".iter().copied().chain(name).collect(),
        (0..8).chain(b'0'..=b'9').chain(*b"+-").collect(),
        (b'A'..=b'Z').collect(),
        (b'a'..=b'z').collect(),
    ];
    for (&address, row) in profile.glass.row_addresses.iter().zip(&rows) {
        let shown = &row[..row.len().min(profile.glass.size.columns.into())];
        script.write_at(Display, address, shown);
        script.expect_at(Display, address, shown);
    }
    script.instruction(DISPLAY_ON);
    run.verify("pattern", script, Timing::Judged).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdhil_base::Time;
    use lcdhil_waveform::Edge;
    use rstest::rstest;

    /// Each read is the bus before E rises, and the module's answer.
    #[rstest]
    #[case(&[(0xF0, 0x00), (0x00, 0xF0)], None, None)]
    #[case(&[(0x30, 0x00), (0x40, 0xF0), (0x00, 0x40)], Some("DB6, DB7 falling"), None)]
    #[case(&[(0xF0, 0x00), (0x10, 0xD0)], None, Some("raised DB4, DB5 before"))]
    fn every_line_must_be_seen_to_move(
        #[case] reads: &[(u32, u32)],
        #[case] doubt: Option<&str>,
        #[case] warning: Option<&str>,
    ) {
        let levels = reads
            .iter()
            .flat_map(|&(before, answer)| [before, answer | Line::E.mask(), answer]);
        let edges: Vec<Edge> = (0..)
            .zip(levels)
            .map(|(us, levels)| Edge::new(Time::us(us), levels | Line::Rw.mask()))
            .collect();
        let mut check = Check {
            verdict: Verdict::Pass,
            ..Check::default()
        };
        let warned = judge_movement(&mut check, &lcdhil_analysis::strobes_of(&edges), 0xF0);
        assert_eq!(
            check.verdict,
            doubt.map_or(Verdict::Pass, |_| Verdict::Inconclusive)
        );
        for (text, words) in [(check.detail, doubt), (warned, warning)] {
            assert_eq!(
                text.as_ref().map(|text| text.contains(words.unwrap())),
                words.map(|_| true),
                "{text:?}"
            );
        }
    }
}
