//! The wires, the latch, the level shifter and the power switch between the bridge and the module.

use lcdhil_devices::settings::{Pin, PinMap};
use lcdhil_spec::Line;

use crate::levels::Drive;
use crate::rail::HighInputs;

const CLOCK_PIN: u16 = 1 << 0;
/// E does not pass the latch.
const LATCHED_LINES: u32 = Line::DATA_MASK | Line::CONTROL_MASK;

/// Eight of the bridge's pins, which one command sets or reads.
#[derive(Clone, Copy)]
pub(crate) enum BridgePort {
    Adbus,
    Acbus,
}

impl BridgePort {
    pub(crate) const ALL: [Self; 2] = [Self::Adbus, Self::Acbus];

    /// Where its byte is among the sixteen pins.
    #[inline]
    fn shift(self) -> u16 {
        8 * self as u16
    }
}

pub(crate) struct Fixture {
    pins: PinMap,
    /// Each has its pull-down.
    e_pins: u16,
    /// The lines that each value of each port sets, worked out once.
    lines_of_port: [[u32; 256]; 2],
    /// The pins that each data byte reaches.
    pins_of_data: [u16; 256],
    /// What the bridge was last told: the level of each pin, and which are outputs.
    levels: u16,
    outputs: u16,
    /// The levels that the latch holds while it is closed.
    latched: Option<u32>,
}

impl Fixture {
    /// `broken` has the lines whose wires from the bridge are broken. `rack_e` has the E pins of a
    /// directly wired rack, which a gate joins for the probe.
    pub(crate) fn new(pins: &PinMap, rack_e: &[Pin], broken: u32) -> Self {
        let mut fixture = Self {
            pins: pins.clone(),
            e_pins: pins.e.mask(),
            lines_of_port: [[0; 256]; 2],
            pins_of_data: [0; 256],
            levels: 0,
            outputs: 0,
            latched: None,
        };
        for line in Line::in_mask(!broken) {
            if let Some(pin) = pins.pin_of(line) {
                fixture.connect(line, pin);
            }
        }
        for &pin in rack_e {
            fixture.connect(Line::E, pin);
            fixture.e_pins |= pin.mask();
        }
        // The flip-flop comes up in either state, so the awkward one is taken.
        if pins.latch.is_some() {
            fixture.latched = Some(LATCHED_LINES);
        }
        fixture
    }

    fn connect(&mut self, line: Line, pin: Pin) {
        for byte in 0..=u8::MAX {
            for port in BridgePort::ALL {
                if (u16::from(byte) << port.shift()) & pin.mask() != 0 {
                    self.lines_of_port[port as usize][usize::from(byte)] |= line.mask();
                }
            }
            if u32::from(byte) & line.mask() != 0 {
                self.pins_of_data[usize::from(byte)] |= pin.mask();
            }
        }
    }

    #[inline]
    pub(crate) fn set_port(&mut self, port: BridgePort, levels: u8, outputs: u8) {
        let other_port = !(0xFF << port.shift());
        self.levels = (self.levels & other_port) | u16::from(levels) << port.shift();
        self.outputs = (self.outputs & other_port) | u16::from(outputs) << port.shift();
    }

    /// The serial engine sets the levels of some pins. One that is an input does not move.
    #[inline]
    pub(crate) fn set_level(&mut self, pin: u16, high: bool) {
        if high {
            self.levels |= pin;
        } else {
            self.levels &= !pin;
        }
    }

    /// Whether the next rise of the clock on AD0 opens or closes the latch.
    #[inline]
    pub(crate) fn latch_awaits_clock(&self) -> bool {
        let Some(pin) = self.pins.latch else {
            return false;
        };
        let has_clock = self.outputs & CLOCK_PIN != 0;
        has_clock && self.is_high(pin) == self.latched.is_some()
    }

    pub(crate) fn toggle_latch(&mut self) {
        self.latched = match self.latched {
            Some(_) => None,
            None => Some(self.levels_before_latch()),
        };
    }

    /// What the bridge reads on a port while the module's connector is at `bus`.
    #[inline]
    pub(crate) fn read_port(&self, port: BridgePort, bus: u32) -> u8 {
        let mut pulled_low = 0;
        if self.connects_towards_bridge() {
            pulled_low = self.pins_of_data[usize::from(!bus as u8)] & !self.outputs;
        }
        ((self.pin_levels() & !pulled_low) >> port.shift()) as u8
    }

    /// What reaches the module's connector from the bridge.
    #[inline]
    pub(crate) fn drive(&self) -> Drive {
        let data_lines = if !self.connects_towards_module() {
            0
        } else if self.has_shifter() {
            // A shifter drives all its lines, whether or not the bridge drives its inputs.
            self.lines_of(u16::MAX) & Line::DATA_MASK
        } else {
            self.data_lines_driven_by_bridge()
        };
        let mut levels = self.levels_before_latch();
        if let Some(latched) = self.latched {
            levels = (latched & LATCHED_LINES) | (levels & !LATCHED_LINES);
        }
        Drive {
            lines: data_lines | Line::CONTROL_MASK | Line::E.mask(),
            levels,
        }
    }

    #[inline]
    pub(crate) fn levels_before_latch(&self) -> u32 {
        // The shifter's inputs keep their charge from when the bridge releases them until DIR turns.
        let data_levels = self.lines_of(self.levels) & Line::DATA_MASK;
        let control_levels = self.lines_of(self.pin_levels()) & !Line::DATA_MASK;
        data_levels | control_levels
    }

    /// For a module that is wired straight to the bridge.
    pub(crate) fn high_inputs(&self) -> HighInputs {
        let high_lines = |pins: u16| {
            let lines = self.lines_of(self.pin_levels() & pins) & !Line::Vdd.mask();
            lines.count_ones()
        };
        HighInputs {
            driven: high_lines(self.outputs),
            pulled_up: high_lines(!self.outputs),
        }
    }

    /// Whether the bridge and the shifter both drive the wires between them.
    #[inline]
    pub(crate) fn has_contention(&self) -> bool {
        self.has_shifter()
            && self.connects_towards_bridge()
            && self.data_lines_driven_by_bridge() != 0
    }

    pub(crate) fn has_power_switch(&self) -> bool {
        self.pins.power.is_some()
    }

    /// With no switch, the module is always connected to its supply.
    #[inline]
    pub(crate) fn connects_supply(&self) -> bool {
        let Some(pin) = self.pins.power else {
            return true;
        };
        self.is_high(pin) == self.pins.power_active_high
    }

    pub(crate) fn drives_e_low(&self) -> bool {
        self.outputs & !self.levels & self.e_pins == self.e_pins
    }

    /// A pin that is not an output is pulled up, but E has its pull-down.
    #[inline]
    fn pin_levels(&self) -> u16 {
        (self.levels & self.outputs) | (!self.outputs & !self.e_pins)
    }

    #[inline]
    pub(crate) fn is_high(&self, pin: Pin) -> bool {
        self.pin_levels() & pin.mask() != 0
    }

    #[inline]
    fn has_shifter(&self) -> bool {
        self.pins.dir.is_some()
    }

    #[inline]
    fn is_shifter_enabled(&self) -> bool {
        self.pins.oe.is_none_or(|oe| !self.is_high(oe))
    }

    #[inline]
    fn connects_towards_module(&self) -> bool {
        self.is_shifter_enabled() && self.pins.dir.is_none_or(|dir| self.is_high(dir))
    }

    #[inline]
    fn connects_towards_bridge(&self) -> bool {
        self.is_shifter_enabled() && self.pins.dir.is_none_or(|dir| !self.is_high(dir))
    }

    #[inline]
    fn data_lines_driven_by_bridge(&self) -> u32 {
        self.lines_of(self.outputs) & Line::DATA_MASK
    }

    #[inline]
    fn lines_of(&self, pins: u16) -> u32 {
        let [adbus, acbus] = pins.to_le_bytes();
        let [lines_of_adbus, lines_of_acbus] = &self.lines_of_port;
        lines_of_adbus[usize::from(adbus)] | lines_of_acbus[usize::from(acbus)]
    }
}
