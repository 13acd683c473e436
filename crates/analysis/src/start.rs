//! The state of the controller's interface when a capture starts.

use lcdhil_protocol::NibbleState;
use lcdhil_spec::BusWidth;

/// The state of a controller that the bench itself drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownState {
    /// The first capture starts with an initialisation.
    Uninitialised,
    /// The initialisation came before the first capture.
    Initialised,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Start {
    pub(crate) nibble_state: NibbleState,
    /// The data lines that are connected to the host.
    pub(crate) wired: BusWidth,
    /// Whether `Setup::powered_at` resets the controller. It does not if the initialisation came
    /// between that time and the start of the capture.
    pub(crate) is_reset: bool,
    /// How many function sets of an initialisation may have come just before the capture.
    pub(crate) earlier_function_sets: usize,
}

impl Start {
    pub(crate) const EIGHT_LINES: Self = Self {
        nibble_state: NibbleState::EightBit,
        wired: BusWidth::Eight,
        is_reset: true,
        earlier_function_sets: 0,
    };

    pub(crate) fn four_lines(nibble_state: NibbleState) -> Self {
        Self {
            nibble_state,
            wired: BusWidth::Four,
            is_reset: true,
            earlier_function_sets: 0,
        }
    }

    pub(crate) fn known(bus: BusWidth, state: KnownState) -> Self {
        match (bus, state) {
            (BusWidth::Eight, _) => Self::EIGHT_LINES,
            (BusWidth::Four, KnownState::Uninitialised) => Self::four_lines(NibbleState::EightBit),
            (BusWidth::Four, KnownState::Initialised) => {
                Self::four_lines(NibbleState::AwaitingHigh)
            }
        }
    }

    pub(crate) fn description(self) -> &'static str {
        match self.nibble_state {
            NibbleState::EightBit => "8-bit mode",
            NibbleState::AwaitingHigh => "4-bit mode, at the start of a byte",
            NibbleState::AwaitingLow(_) => "4-bit mode, between the nibbles of a byte",
        }
    }
}
