//! What faults do to the cells of the module's memory.

use lcdhil_base::Celsius;
use lcdhil_protocol::Controller;

use crate::fault::Fault;

/// One bit of one cell of memory.
struct MemoryBit {
    address: usize,
    mask: u8,
}

const STUCK_LOW_IN_DDRAM: MemoryBit = MemoryBit {
    address: 0x4A,
    mask: 0x08,
};
const STUCK_HIGH_IN_CGRAM: MemoryBit = MemoryBit {
    address: 0x2B,
    mask: 0x04,
};
const STUCK_HIGH_WHEN_HOT: MemoryBit = MemoryBit {
    address: 0x1C,
    mask: 0x40,
};
const HOT: Celsius = Celsius(45.0);
const ALIASED_ADDRESSES: [u8; 2] = [0x13, 0x53];

/// With `Fault::AddressAlias`, a write to either of two cells reaches both.
pub(super) fn write_aliases(controller: &mut Controller, address: u8, byte: u8) {
    if ALIASED_ADDRESSES.contains(&address) {
        for alias in ALIASED_ADDRESSES {
            controller.ddram[usize::from(alias)] = byte;
        }
    }
}

#[inline]
pub(super) fn apply_stuck_bits(
    controller: &mut Controller,
    faults: &[Fault],
    temperature: Celsius,
) {
    let Controller { ddram, cgram, .. } = controller;
    for fault in faults {
        match fault {
            Fault::DdramBit => ddram[STUCK_LOW_IN_DDRAM.address] &= !STUCK_LOW_IN_DDRAM.mask,
            Fault::CgramBit => cgram[STUCK_HIGH_IN_CGRAM.address] |= STUCK_HIGH_IN_CGRAM.mask,
            Fault::HotBit if temperature > HOT => {
                ddram[STUCK_HIGH_WHEN_HOT.address] |= STUCK_HIGH_WHEN_HOT.mask;
            }
            _ => {}
        }
    }
}
