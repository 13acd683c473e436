//! Supplies, meters and chambers.

use lcdhil_base::{Celsius, Humidity, Result, named_enum};

named_enum! {
    pub enum Role as "instrument" {
        Supply = "supply",
        Meter = "meter",
        Chamber = "chamber",
    }
}

/// A line of text each way to an instrument.
pub trait Link {
    fn send(&mut self, line: &str) -> Result<()>;

    fn receive(&mut self) -> Result<String>;
}

/// A climate chamber that can be read, and perhaps set.
pub trait Chamber {
    /// The address, and what the chamber calls itself.
    fn name(&self) -> String;

    fn temperature(&mut self) -> Result<Celsius>;

    fn humidity(&mut self) -> Result<Humidity>;

    fn set_temperature(&mut self, target: Celsius) -> Result<()>;

    fn set_humidity(&mut self, target: Humidity) -> Result<()>;

    fn start(&mut self) -> Result<()>;

    /// Some chambers have no way to do this, and keep their set point.
    fn stop(&mut self) -> Result<()>;
}
