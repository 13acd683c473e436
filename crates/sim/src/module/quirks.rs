//! What a good controller may do where its datasheet promises nothing.

use lcdhil_base::Time;
use lcdhil_devices::settings::{FlagLevel, Simulation};
use lcdhil_protocol::{Controller, Instruction, Operation};
use lcdhil_spec::Profile;

const LINE_1_LAST: u8 = 0x27;
const LINE_2_FIRST: u8 = 0x40;
const LINE_2_LAST: u8 = 0x67;
/// A CGRAM address has six bits, and the address counter seven.
const SPARE_ADDRESS_BIT: u8 = 0x40;

pub(super) struct Quirks {
    is_odd_clone: bool,
    invalid_busy_flag: Option<FlagLevel>,
    busy_flag_delay: Time,
    busy_flag_valid_at: Time,
}

impl Quirks {
    pub(super) fn new(profile: &Profile, simulation: Simulation) -> Self {
        Self {
            is_odd_clone: simulation.odd_clone,
            invalid_busy_flag: simulation.invalid_busy_flag,
            busy_flag_delay: profile.read.busy_flag_delay.unwrap_or_default(),
            busy_flag_valid_at: Time::ZERO,
        }
    }

    /// For after each byte but a status read. `address` is the counter before it.
    #[inline]
    pub(super) fn follow(
        &mut self,
        now: Time,
        operation: Operation,
        address: u8,
        controller: &mut Controller,
    ) {
        self.busy_flag_valid_at = now + self.busy_flag_delay;
        let has_wrapped_down = operation != Operation::Instruction
            && address == LINE_2_FIRST
            && controller.address == LINE_1_LAST;
        if self.is_odd_clone && has_wrapped_down {
            let end_of_same_line = Instruction::DdramAddress(LINE_2_LAST);
            controller.apply(Operation::Instruction, end_of_same_line.encode());
        }
    }

    /// What the flag shows in place of the truth, if it is not valid yet.
    pub(super) fn false_busy_flag(&self, now: Time) -> Option<bool> {
        let level = self.invalid_busy_flag?;
        if now >= self.busy_flag_valid_at {
            return None;
        }
        Some(level == FlagLevel::High)
    }

    /// Bits that the status shows beside the address.
    pub(super) fn spare_status_bits(&self, controller: &Controller) -> u8 {
        if self.is_odd_clone && controller.in_cgram {
            SPARE_ADDRESS_BIT
        } else {
            0
        }
    }
}
