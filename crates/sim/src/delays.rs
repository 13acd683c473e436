//! The delays of the bridge and the fixture, which no datasheet gives.

use lcdhil_base::Time;
use lcdhil_devices::settings::Simulation;

use crate::dice::{Dice, Spread, spread};

/// What FTDI's SPI example (AN_114) counts for one pin command.
const DEFAULT_COMMAND_TIME: Time = Time::ns(200);
/// E passes a buffer of the flip-flop's own family, so only their mismatch is left.
const LATCH_SKEW_NS: Spread = spread(-1.0, 0.0, 1.0);
/// Keeps these random numbers apart from the module's.
const SEED_SALT: u64 = 0x1A7C;

#[derive(Clone, Copy)]
pub(crate) struct BridgeDelays {
    pub(crate) pin_command: Time,
    /// Before each command that runs or sets the clock.
    pub(crate) clocked_overhead: Time,
    /// How much later than E the lines behind the latch follow the clock.
    pub(crate) latch_skew: Time,
}

impl BridgeDelays {
    pub(crate) fn new(simulation: Simulation) -> Self {
        let mut dice = Dice::new(simulation.seed.map(|seed| seed ^ SEED_SALT));
        let drawn_skew = Time::from_ns(dice.draw(LATCH_SKEW_NS));
        Self {
            pin_command: simulation.command_time.unwrap_or(DEFAULT_COMMAND_TIME),
            clocked_overhead: simulation.clocked_overhead,
            latch_skew: simulation.latch_skew.unwrap_or(drawn_skew),
        }
    }
}
