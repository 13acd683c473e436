//! The 4-bit mode, and the way back into it after a lost nibble.

use lcdhil_base::Result;
use lcdhil_bus::Ram::Ddram;
use lcdhil_spec::{BusWidth, FunctionCheck, InstructionClass};

use crate::run::{CaptureTiming, Run};

/// With their inverses, these have every nibble value in both halves of a byte.
const NIBBLE_PAIRS: [u8; 8] = [0x0F, 0x1E, 0x2D, 0x3C, 0x4B, 0x5A, 0x69, 0x78];
/// With the first nibble of a resynchronisation, these make a slow instruction, a function set
/// and an address.
const STRAY_NIBBLES: [u8; 3] = [0x00, 0x20, 0x80];
const SECOND_LINE: u8 = 0x40;

/// Bytes that have every nibble value in both halves.
pub(super) fn every_nibble() -> Vec<u8> {
    NIBBLE_PAIRS
        .into_iter()
        .flat_map(|byte| [byte, !byte])
        .collect()
}

pub(super) fn four_bit_mode(run: &mut Run) -> Result<()> {
    let bytes = every_nibble();
    let mut sequence = run.sequence();
    sequence.check = Some(FunctionCheck::FourBit);
    sequence.resynchronise(BusWidth::Four);
    sequence.write_at(Ddram, SECOND_LINE, &bytes);
    sequence.expect_address("in 4-bit mode", SECOND_LINE + bytes.len() as u8);
    sequence.expect_at(Ddram, SECOND_LINE, &bytes);
    sequence.resynchronise(BusWidth::Eight);
    sequence.expect_at(Ddram, SECOND_LINE, &bytes);
    run.verify("four-bit", sequence, CaptureTiming::Judged)?;
    Ok(())
}

pub(super) fn resync(run: &mut Run) -> Result<()> {
    let bytes = &NIBBLE_PAIRS[..4];
    let mut sequence = run.sequence();
    sequence.check = Some(FunctionCheck::Resync);
    let mut address = 0;
    for stray in STRAY_NIBBLES {
        sequence.write_at(Ddram, address, &vec![0; bytes.len()]);
        sequence.resynchronise(BusWidth::Four);
        sequence.pulse(false, stray);
        sequence.wait(sequence.timing.wait_after(InstructionClass::Home));
        sequence.resynchronise(BusWidth::Four);
        sequence.write_at(Ddram, address, bytes);
        sequence.expect_at(Ddram, address, bytes);
        address += bytes.len() as u8;
    }
    sequence.resynchronise(run.session.bus.width());
    run.verify("resync", sequence, CaptureTiming::Exempt)?;
    Ok(())
}
