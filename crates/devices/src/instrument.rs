//! Supplies, meters and chambers.

use lcdhil_base::{Celsius, Error, Humidity, Result, Time, named_enum};

named_enum! {
    pub enum Role as "instrument" {
        Supply = "supply",
        Meter = "meter",
        Chamber = "chamber",
    }
}

/// Lines of text, or Modbus frames, each way to an instrument.
pub trait Link {
    fn send(&mut self, line: &str) -> Result<()>;

    /// A whole line, without its end.
    fn receive(&mut self) -> Result<String>;

    fn send_bytes(&mut self, _bytes: &[u8]) -> Result<()> {
        Err(only_text())
    }

    /// Exactly `count` bytes.
    fn receive_bytes(&mut self, _count: usize) -> Result<Vec<u8>> {
        Err(only_text())
    }

    /// Fails if the instrument has sent more than was read, or does so within `time`. A link on
    /// which an instrument can speak only when it is asked has nothing to check.
    fn require_silence(&mut self, _time: Time) -> Result<()> {
        Ok(())
    }
}

fn only_text() -> Error {
    Error::internal("a Modbus frame was given to a link for text")
}

/// A climate chamber that can be read, and perhaps set. Whatever it is told is read back, if it has
/// a command for that.
pub trait Chamber {
    /// The address, and what the chamber calls itself.
    fn name(&self) -> String;

    /// False if the chamber cannot be asked for its unit, so that °C is assumed.
    fn states_its_unit(&self) -> bool;

    fn temperature(&mut self) -> Result<Celsius>;

    fn humidity(&mut self) -> Result<Humidity>;

    fn set_temperature(&mut self, target: Celsius) -> Result<()>;

    fn set_humidity(&mut self, target: Humidity) -> Result<()>;

    /// Fails if the chamber no longer has the set points that it was last given.
    fn require_set_points(&mut self) -> Result<()>;

    fn start(&mut self) -> Result<()>;

    /// Some chambers have no way to do this, and keep their set point.
    fn stop(&mut self) -> Result<()>;
}
