//! Pairs strobes into bytes as the controller would.

mod display;
mod nibble_sync;

use lcdhil_base::Time;
use lcdhil_protocol::{Controller, NibbleState, Operation};
use lcdhil_record::Display;
use lcdhil_spec::{BusWidth, Glass, Line, Profile};

use crate::collector::CheckCollector;
use crate::start::Start;
use crate::strobe::Strobe;
use crate::transfer::Transfer;
use display::DisplayTracker;
use nibble_sync::{Episodes, FirstNibble, SyncRules};

pub use display::display_of;
pub(crate) use display::text_of;

/// The upper nibble of the function set that selects 4 bits.
const FUNCTION_SET_4_BIT: u8 = 0x20;

pub(crate) struct Decoder {
    nibble_state: NibbleState,
    /// The data lines that are connected to the host.
    wired: BusWidth,
    first_nibble: Option<FirstNibble>,
    sync: SyncRules,
    display: DisplayTracker,
}

impl Decoder {
    pub(crate) fn new(profile: &Profile, start: Start, is_foreign: bool) -> Self {
        Self {
            nibble_state: start.nibble_state,
            wired: start.wired,
            first_nibble: None,
            sync: SyncRules::new(profile, is_foreign),
            display: DisplayTracker::unknown(&profile.glass),
        }
    }

    pub(crate) fn power_on(&mut self, time: Time) {
        self.nibble_state = NibbleState::EightBit;
        self.first_nibble = None;
        self.sync.power_on(time);
        self.display = DisplayTracker::after_reset();
    }

    #[inline]
    pub(crate) fn nibble_state(&self) -> NibbleState {
        self.nibble_state
    }

    pub(crate) fn wired(&self) -> BusWidth {
        self.wired
    }

    pub(crate) fn episodes(&self) -> &Episodes {
        &self.sync.episodes
    }

    pub(crate) fn controller(&self) -> &Controller {
        self.display.controller()
    }

    /// The data lines that count in the next strobe.
    #[inline]
    pub(crate) fn width(&self) -> BusWidth {
        match self.wired {
            BusWidth::Four => BusWidth::Four,
            BusWidth::Eight => self.nibble_state.width(),
        }
    }

    /// Whether `strobe` is the second nibble of the function set that selected 4 bits.
    /// Sitronix's chart sends even that one as two nibbles.
    #[inline]
    pub(crate) fn completes_switch(&self, strobe: &Strobe) -> bool {
        self.sync.completes_switch(strobe)
    }

    /// Returns the byte that the strobe completes.
    #[inline(always)]
    pub(crate) fn on_strobe(
        &mut self,
        strobe: &Strobe,
        collector: &mut CheckCollector,
    ) -> Option<Transfer> {
        let completes_switch = self.completes_switch(strobe);
        self.sync.on_any_strobe(strobe, collector);
        if completes_switch {
            let byte = FUNCTION_SET_4_BIT | strobe.data >> 4;
            return Some(self.complete(strobe, Some(byte), collector));
        }

        let data_lines = self.width().mask();
        let ignored_lines = Line::DATA_MASK & !u32::from(data_lines);
        let is_defined = strobe.undefined & !ignored_lines == 0;
        // Open data lines are pulled up inside the module.
        let data = strobe.data | !data_lines;
        // An undefined strobe is latched as a status read, which cannot change the mode.
        let latched_as = if is_defined {
            strobe.operation
        } else {
            Operation::Status
        };
        let was_8_bit_mode = self.nibble_state == NibbleState::EightBit;
        let byte = self.nibble_state.latch(latched_as, data);

        if was_8_bit_mode {
            let byte = if is_defined { byte } else { None };
            return Some(self.on_8_bit_strobe(strobe, byte, collector));
        }
        self.sync.check_glitch(strobe, collector);
        let Some(byte) = byte else {
            self.sync.check_rhythm(strobe, collector);
            self.first_nibble = Some(FirstNibble {
                operation: strobe.operation,
                rise: strobe.rise,
                fall: strobe.fall,
                data: strobe.data,
                is_defined,
            });
            return None;
        };

        let mut known_byte = None;
        if let Some(first) = self.first_nibble.take() {
            self.sync.check_pair(first, strobe, byte, collector);
            if first.is_defined && is_defined {
                known_byte = Some(byte);
            }
        }
        Some(self.complete(strobe, known_byte, collector))
    }

    #[inline(always)]
    fn on_8_bit_strobe(
        &mut self,
        strobe: &Strobe,
        byte: Option<u8>,
        collector: &mut CheckCollector,
    ) -> Transfer {
        self.sync.forget_last_byte();
        let upper_half_only = self.wired == BusWidth::Four;
        if upper_half_only && byte.is_some() && strobe.control_moved.is_none() {
            self.sync.check_lone_nibble(strobe, collector);
        } else if !upper_half_only && self.nibble_state != NibbleState::EightBit {
            self.sync.on_switch_on_eight_lines(strobe);
        }
        Transfer {
            upper_half_only,
            ..self.complete(strobe, byte, collector)
        }
    }

    #[inline(always)]
    fn complete(
        &mut self,
        strobe: &Strobe,
        byte: Option<u8>,
        collector: &mut CheckCollector,
    ) -> Transfer {
        let address = self.display.address_for(strobe.operation);
        self.display.apply(strobe, byte, collector);
        Transfer {
            time: strobe.fall,
            operation: strobe.operation,
            byte,
            upper_half_only: false,
            address,
        }
    }

    pub(crate) fn end_capture(&mut self, end: Time, collector: &mut CheckCollector) {
        self.sync.forget_last_byte();
        self.sync.give_up_restart(collector);
        if let Some(first) = self.first_nibble {
            nibble_sync::check_unfinished_byte(first, end, collector);
        }
    }

    pub(crate) fn display(&self, glass: &Glass) -> Display {
        self.display.display(glass)
    }

    /// For one row that the controller drives as the two rows of `halves`.
    pub(crate) fn display_in_halves(&self, halves: &Glass) -> Display {
        self.display.display_in_halves(halves)
    }
}
