//! The HD44780 instruction set, the controller's state, and its character ROMs.
//! Source: Hitachi HD44780U datasheet, pp. 9-33.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod controller;
mod font;
mod instruction;
mod nibble;
mod operation;
mod rom;

pub use controller::Controller;
pub use font::Glyph;
pub use instruction::Instruction;
pub use nibble::NibbleState;
pub use operation::Operation;
pub use rom::{CGRAM_CODES, character, codes_of, is_confirmed};
