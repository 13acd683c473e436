//! The instruction set, judged by read-back.
//!
//! The bus cannot show whether the display shifts or the cursor appears. Those instructions are
//! checked only for leaving memory and the address alone. The checklist covers the rest.

use std::ops::RangeInclusive;

use lcdhil_base::Result;
use lcdhil_bus::Ram::{Cgram, Ddram};
use lcdhil_bus::{DISPLAY_ON, INCREMENT, LcdSequence, function_set};
use lcdhil_protocol::Instruction::{self, Clear, EntryMode, Home, MoveCursor, ShiftDisplay};
use lcdhil_spec::FunctionCheck;

use crate::run::{CaptureTiming, Run};

pub(super) const CHECKS: &[FunctionCheck] = &[
    FunctionCheck::Clear,
    FunctionCheck::Home,
    FunctionCheck::EntryMode,
    FunctionCheck::AddressCounter,
    FunctionCheck::CursorMove,
    FunctionCheck::DisplayInstructions,
];

pub(super) const DECREMENT: Instruction = EntryMode {
    increment: false,
    shift: false,
};
/// Differs from a space in every bit, so a clear that misses one bit shows.
pub(super) const NOT_SPACE: u8 = !b' ';
/// Every combination of display, cursor and blink.
const DISPLAY_CONTROLS: RangeInclusive<u8> = 0x08..=0x0F;

pub(super) fn take(run: &mut Run) -> Result<()> {
    let mut sequence = run.sequence();
    add_instruction_test(&mut sequence);
    run.verify("instructions", sequence, CaptureTiming::Judged)?;
    Ok(())
}

pub(super) fn add_instruction_test(sequence: &mut LcdSequence) {
    try_clear(sequence);
    try_home(sequence);
    try_entry_modes(sequence);
    try_address_counter(sequence);
    try_cursor_moves(sequence);
    try_display_instructions(sequence);
}

fn try_clear(sequence: &mut LcdSequence) {
    sequence.check = Some(FunctionCheck::Clear);
    sequence.fill(Ddram, |_| NOT_SPACE);
    sequence.instruction(DECREMENT);
    sequence.instruction(Clear);
    sequence.expect_address("after clear", 0x00);
    sequence.write(b' ');
    sequence.expect_address("after clear has restored increment", 0x01);
    sequence.expect_all(Ddram, |_| b' ');
}

fn try_home(sequence: &mut LcdSequence) {
    sequence.check = Some(FunctionCheck::Home);
    sequence.write_at(Ddram, 0x00, b"home");
    sequence.set_address(Cgram, 0x15);
    sequence.instruction(Home);
    sequence.expect_address("after return home", 0x00);
    sequence.write(b'H');
    sequence.expect_at(Ddram, 0x00, b"Home");
}

fn try_entry_modes(sequence: &mut LcdSequence) {
    sequence.check = Some(FunctionCheck::EntryMode);
    for (start, increment, shift) in [
        (0x04, true, false),
        (0x14, false, false),
        (0x44, true, true),
        (0x54, false, true),
    ] {
        let step = if increment { 1 } else { -1 };
        let second = u8::wrapping_add_signed(start, step);
        let after = u8::wrapping_add_signed(second, step);

        sequence.instruction(EntryMode { increment, shift });
        sequence.write_at(Ddram, start, &[start, !start]);
        sequence.expect_address("after two writes", after);
        sequence.set_address(Ddram, start);
        sequence.expect_next(Ddram, start, start);
        sequence.expect_next(Ddram, second, !start);
        sequence.expect_address("after two reads", after);
    }
    sequence.instruction(Home);
}

/// The datasheet describes only the wrap from line 1 to line 2, so no other is tried.
fn try_address_counter(sequence: &mut LcdSequence) {
    sequence.check = Some(FunctionCheck::AddressCounter);
    for (mode, from, to) in [
        (DECREMENT, 0x60, 0x5F),
        (DECREMENT, 0x20, 0x1F),
        (INCREMENT, 0x27, 0x40),
        (INCREMENT, 0x5F, 0x60),
    ] {
        sequence.instruction(mode);
        sequence.write_at(Ddram, from, &[0x5A, 0xA5]);
        sequence.expect_at(Ddram, to, &[0xA5]);
        sequence.write_at(Ddram, from, &[0x5A]);
        sequence.expect_address("after a write that carries", to);
    }
    sequence.write_at(Cgram, 0x1F, &[0x15]);
    sequence.expect_cgram_address("after a CGRAM write that carries", 0x20);
}

fn try_cursor_moves(sequence: &mut LcdSequence) {
    sequence.check = Some(FunctionCheck::CursorMove);
    sequence.write_at(Ddram, 0x26, b"<>");
    sequence.write(b'!');

    sequence.set_address(Ddram, 0x27);
    sequence.instruction(MoveCursor { right: true });
    sequence.expect_address("after moving right from the end of line 1", 0x40);
    sequence.expect_next(Ddram, 0x40, b'!');

    sequence.set_address(Ddram, 0x27);
    sequence.instruction(MoveCursor { right: false });
    sequence.expect_address("after moving left", 0x26);
    sequence.expect_next(Ddram, 0x26, b'<');
}

fn try_display_instructions(sequence: &mut LcdSequence) {
    sequence.check = Some(FunctionCheck::DisplayInstructions);
    sequence.write_at(Ddram, 0x08, b"stay");
    let others = [
        ShiftDisplay { right: true },
        ShiftDisplay { right: false },
        function_set(sequence.mode),
        DISPLAY_ON,
    ];
    for instruction in DISPLAY_CONTROLS.map(Instruction::decode).chain(others) {
        sequence.instruction(instruction);
        sequence.expect_address(
            "after an instruction that does not change the address",
            0x0C,
        );
    }
    sequence.expect_at(Ddram, 0x08, b"stay");
}
