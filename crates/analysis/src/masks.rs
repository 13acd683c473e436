//! Groups of data lines, as masks over a word of levels.

pub(crate) const DB0_TO_3: u32 = 0x0F;
pub(crate) const DB4_TO_7: u32 = 0xF0;
