//! The FTDI chip that drives the bus.

use lcdhil_base::{Result, Time, named_enum};

named_enum! {
    /// The FTDI chips whose MPSSE can clock a delay.
    pub enum Chip as "chip" {
        Ft232h = "FT232H",
        Ft2232h = "FT2232H",
        Ft4232h = "FT4232H",
    }
}

/// An FTDI channel in MPSSE mode.
pub trait Bridge {
    fn chip(&self) -> Chip;

    fn name(&self) -> String;

    /// Sends commands that run for up to `duration`, and waits for `replies` bytes.
    fn exchange(&mut self, commands: &[u8], replies: usize, duration: Time) -> Result<Vec<u8>>;
}
