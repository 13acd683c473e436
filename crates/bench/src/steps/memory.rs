//! Every cell of DDRAM and CGRAM: that it is its own, and that it holds what it is given.

use crate::Halt;
use crate::bus::script::{Ram, Script};
use crate::plan::{Run, Timing};

const RAMS: [Ram; 2] = [Ram::Display, Ram::Characters];

pub(crate) const READ_BACK_CHECKS: &[(&str, &str)] = &[
    ("function.ddram", "Each DDRAM address is its own cell"),
    ("function.cgram", "Each CGRAM address is its own cell"),
];
pub(super) const MARCH_CHECKS: &[(&str, &str)] = &[
    ("function.march-ddram", "March C− over DDRAM"),
    ("function.march-cgram", "March C− over CGRAM"),
];

pub(crate) fn fill(script: &mut Script, ram: Ram, value: impl Fn(u8) -> u8) {
    script.point_at(ram, 0);
    ram.addresses()
        .into_iter()
        .for_each(|address| script.write(value(address)));
}

pub(crate) fn expect_all(script: &mut Script, ram: Ram, value: impl Fn(u8) -> u8) {
    script.point_at(ram, 0);
    ram.addresses()
        .into_iter()
        .for_each(|address| script.expect_next(ram, address, value(address)));
}

/// The values that a cell is given in turn. Together they differ for every two cells, even
/// in the five bits that CGRAM is judged on, and they set and clear every bit.
pub(crate) fn signature(address: u8) -> [u8; 3] {
    [address, !address, address >> 2]
}

pub(super) fn try_addresses(script: &mut Script) {
    for (ram, (check, _)) in RAMS.into_iter().zip(READ_BACK_CHECKS) {
        script.check = check;
        for pass in 0..3 {
            fill(script, ram, |address| signature(address)[pass]);
            expect_all(script, ram, |address| signature(address)[pass]);
        }
    }
}

pub(super) fn read_back(run: &mut Run) -> Result<(), Halt> {
    let mut script = run.session.script();
    try_addresses(&mut script);
    run.verify("read-back", script, Timing::Judged).map(drop)
}

/// March C−: ⇕(w0) ⇑(r0,w1) ⇑(r1,w0) ⇓(r0,w1) ⇓(r1,w0) ⇕(r0). It finds stuck bits, missed
/// transitions, decoder faults and coupling between cells. The second background also sets
/// neighbouring bits against each other.
pub(super) fn march(run: &mut Run) -> Result<(), Halt> {
    let mut script = run.session.script();
    for (ram, (check, _)) in RAMS.into_iter().zip(MARCH_CHECKS) {
        script.check = check;
        for zero in [0x00, 0x55] {
            fill(&mut script, ram, |_| zero);
            for (descending, held) in [(false, zero), (false, !zero), (true, zero), (true, !zero)] {
                let mut addresses = ram.addresses();
                if descending {
                    addresses.reverse();
                }
                for address in addresses {
                    script.expect_at(ram, address, &[held]);
                    script.write_at(ram, address, &[!held]);
                }
            }
            expect_all(&mut script, ram, |_| zero);
        }
    }
    run.verify("march", script, Timing::Judged).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn signatures_tell_all_cells_apart_and_move_every_bit() {
        for ram in RAMS {
            let stored = |address| signature(address).map(|value| value & ram.mask());
            let all: HashSet<[u8; 3]> = ram.addresses().into_iter().map(stored).collect();
            assert_eq!(all.len(), ram.addresses().len());
            assert!(
                all.iter()
                    .all(|[a, b, c]| a | b | c == ram.mask() && a & b & c == 0)
            );
        }
    }
}
