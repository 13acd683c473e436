//! What a controller holds when its supply returns. Source: the HD44780U's conditions for its
//! internal reset, which "will fail" outside them.

use lcdhil_base::{Time, Volts};
use lcdhil_protocol::{Controller, NibbleState, Operation};
use lcdhil_spec::Profile;

/// The supply has to start from below this.
const OFF_LEVEL: Volts = Volts(0.2);
/// No datasheet gives the supply down to which the memory holds. This is usual for static RAM.
const RETENTION_LEVEL: Volts = Volts(1.0);
/// Hitachi's, for a profile that gives none.
const MIN_RISE: Time = Time::us(100);
const MAX_RISE: Time = Time::ms(10);

const NIBBLE_STATES: [NibbleState; 3] = [
    NibbleState::EightBit,
    NibbleState::AwaitingHigh,
    NibbleState::AwaitingLow(0),
];
/// Enough random instructions to set every register.
const RANDOM_INSTRUCTIONS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wakening {
    /// The supply never fell far enough to change anything.
    AsBefore,
    Reset,
    AnyState,
}

pub(crate) struct ResetCircuit {
    min_rise: Time,
    max_rise: Time,
    /// Since the controller last ran.
    lowest_supply: Volts,
}

impl ResetCircuit {
    pub(crate) fn new(profile: &Profile) -> Self {
        let rise = profile.init.supply_rise;
        Self {
            min_rise: rise.map_or(MIN_RISE, |rise| rise.min),
            max_rise: rise.map_or(MAX_RISE, |rise| rise.max),
            lowest_supply: Volts(0.0),
        }
    }

    pub(crate) fn follow(&mut self, supply: Volts) {
        self.lowest_supply = Volts(self.lowest_supply.0.min(supply.0));
    }

    /// For when the supply is high enough again. `rise` is `None` if it was on before the test.
    pub(crate) fn wake(&mut self, rise: Option<Time>) -> Wakening {
        let lowest = std::mem::replace(&mut self.lowest_supply, Volts(f64::MAX));
        let has_right_rise =
            rise.is_none_or(|rise| (self.min_rise..=self.max_rise).contains(&rise));
        if lowest >= RETENTION_LEVEL {
            Wakening::AsBefore
        } else if lowest <= OFF_LEVEL && has_right_rise {
            Wakening::Reset
        } else {
            Wakening::AnyState
        }
    }
}

/// Gives the registers and DDRAM random contents, and returns a state of the interface.
pub(crate) fn scramble(controller: &mut Controller, random: &mut fastrand::Rng) -> NibbleState {
    for _ in 0..RANDOM_INSTRUCTIONS {
        // The highest bit that is set selects the instruction, so each is as likely as another.
        let instruction = random.u8(..) >> random.u8(..8);
        controller.apply(Operation::Instruction, instruction);
    }
    random.fill(&mut controller.ddram);
    NIBBLE_STATES[random.usize(..NIBBLE_STATES.len())]
}
