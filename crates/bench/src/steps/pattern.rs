//! The last step: leaves a pattern on the display, and reads it back.

use lcdhil_base::Result;
use lcdhil_bus::{DISPLAY_ON, Ram};
use lcdhil_protocol::Instruction;
use lcdhil_spec::{FunctionCheck, Profile};

use crate::run::{CaptureTiming, Run};

/// CGRAM holds this many characters, each of this many rows.
const GLYPH_SIZE: u8 = 8;
const ALL_DOTS: u8 = 0b11111;

pub(super) fn take(run: &mut Run) -> Result<()> {
    let glass = &run.job.profile.glass;
    let mut sequence = run.sequence();
    sequence.check = Some(FunctionCheck::Pattern);
    sequence.instruction(Instruction::Clear);
    sequence.write_at(Ram::Cgram, 0, &rising_bars());
    for (&address, mut row) in glass.row_addresses.iter().zip(rows(run.job.profile)) {
        row.truncate(glass.size.columns.into());
        sequence.write_at(Ram::Ddram, address, &row);
        sequence.expect_at(Ram::Ddram, address, &row);
    }
    sequence.instruction(DISPLAY_ON);
    run.verify("pattern", sequence, CaptureTiming::Judged)?;
    Ok(())
}

/// Makes codes 0 to 7 into bars of rising height.
fn rising_bars() -> Vec<u8> {
    let mut rows = Vec::new();
    for height in 1..=GLYPH_SIZE {
        for row in 0..GLYPH_SIZE {
            let is_lit = row >= GLYPH_SIZE - height;
            rows.push(if is_lit { ALL_DOTS } else { 0 });
        }
    }
    rows
}

fn rows(profile: &Profile) -> [Vec<u8>; 4] {
    // These characters are the same in every ROM.
    let mut name = profile.id.clone();
    name.retain(|character| character.is_ascii_alphanumeric() || character == '-');
    [
        format!("lcdhil {name}").into_bytes(),
        (0..GLYPH_SIZE).chain(*b"0123456789+-").collect(),
        (b'A'..=b'Z').collect(),
        (b'a'..=b'z').collect(),
    ]
}
