//! What a lab's instruments may be set to, or be wrong with, before lcdhil meets them.

use lcdhil_base::{Celsius, Time, Volts};

#[derive(Clone, Copy, Debug)]
pub struct Quirks {
    /// An Espec and a Binder always use °C.
    pub chamber_is_in_fahrenheit: bool,
    /// A Watlow F4T takes no notice of `:UNIT:TEMPERATURE C`.
    pub chamber_keeps_its_unit: bool,
    /// A chamber of no particular make has no query for its unit or its set points.
    pub chamber_has_few_queries: bool,
    /// A higher set point becomes this. An Espec refuses it.
    pub max_set_point: Celsius,
    /// The controller shows this set point, whatever it is told.
    pub forced_set_point: Option<Celsius>,
    /// As with an open door.
    pub chamber_does_not_start: bool,
    /// Of the values in a Watlow F4's registers.
    pub decimals: u16,
    pub scope_probe_is_off: bool,
    /// E is a straight ramp between 0 V and its high level, which takes this long.
    pub e_ramp: Time,
    /// By default, the module's supply.
    pub e_high: Option<Volts>,
}

impl Default for Quirks {
    fn default() -> Self {
        Self {
            chamber_is_in_fahrenheit: false,
            chamber_keeps_its_unit: false,
            chamber_has_few_queries: false,
            max_set_point: Celsius(150.0),
            forced_set_point: None,
            chamber_does_not_start: false,
            decimals: 1,
            scope_probe_is_off: false,
            e_ramp: Time::ns(10),
            e_high: None,
        }
    }
}
