//! One decoded byte.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;

/// A whole byte, written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The fall of E that completed it.
    pub time: Time,
    pub operation: Operation,
    /// `None` where a line was undefined, or the capture began after the first nibble.
    pub byte: Option<u8>,
    /// Only DB4-7 were sent, to a controller in 8-bit mode.
    pub upper_half_only: bool,
    /// Where data goes to or comes from. `None` until an address is set.
    pub address: Option<RamAddress>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RamAddress {
    Ddram(u8),
    Cgram(u8),
}
