//! Every cell of DDRAM and CGRAM: that it is its own, and that it holds what it is given.

use lcdhil_base::Result;
use lcdhil_bus::{LcdSequence, Ram};
use lcdhil_spec::FunctionCheck;

use crate::run::{CaptureTiming, Run};
use crate::signature::{SIGNATURE_LENGTH, signature};

/// What the march takes as its 0. The second also sets neighbouring bits against each other.
const MARCH_BACKGROUNDS: [u8; 2] = [0x00, 0x55];

pub(super) fn read_back(run: &mut Run) -> Result<()> {
    let mut sequence = run.sequence();
    add_address_test(&mut sequence);
    run.verify("read-back", sequence, CaptureTiming::Judged)?;
    Ok(())
}

pub(super) fn add_address_test(sequence: &mut LcdSequence) {
    for (ram, check) in [
        (Ram::Ddram, FunctionCheck::Ddram),
        (Ram::Cgram, FunctionCheck::Cgram),
    ] {
        sequence.check = Some(check);
        for pass in 0..SIGNATURE_LENGTH {
            sequence.fill(ram, |address| signature(address)[pass]);
            sequence.expect_all(ram, |address| signature(address)[pass]);
        }
    }
}

pub(super) fn march(run: &mut Run) -> Result<()> {
    let mut sequence = run.sequence();
    for (ram, check) in [
        (Ram::Ddram, FunctionCheck::MarchDdram),
        (Ram::Cgram, FunctionCheck::MarchCgram),
    ] {
        sequence.check = Some(check);
        for background in MARCH_BACKGROUNDS {
            add_march(&mut sequence, ram, background);
        }
    }
    run.verify("march", sequence, CaptureTiming::Judged)?;
    Ok(())
}

/// March C−: ⇕(w0) ⇑(r0,w1) ⇑(r1,w0) ⇓(r0,w1) ⇓(r1,w0) ⇕(r0). It finds stuck bits, missed
/// transitions, decoder faults and coupling between cells.
fn add_march(sequence: &mut LcdSequence, ram: Ram, zero: u8) {
    let ascending = ram.addresses();
    let descending: Vec<u8> = ascending.iter().rev().copied().collect();

    sequence.fill(ram, |_| zero);
    for addresses in [ascending, descending] {
        for held in [zero, !zero] {
            for &address in &addresses {
                sequence.expect_at(ram, address, &[held]);
                sequence.write_at(ram, address, &[!held]);
            }
        }
    }
    sequence.expect_all(ram, |_| zero);
}
