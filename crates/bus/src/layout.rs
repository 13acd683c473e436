//! A pin map as masks of the bridge's sixteen pins.

use lcdhil_base::Time;
use lcdhil_devices::settings::{BenchSettings, Pin, PinMap};
use lcdhil_spec::{BusWidth, Line, SocketNumber};

use crate::mpsse::{self, CLOCK, Pins, Port, TMS};
use crate::rack::{RackLayout, SocketPower, register_byte};

/// Long enough for any module to release the bus after E falls.
const SAFE_STEP: Time = Time::us(2);

/// A mask is 0 where the bench has no such pin.
#[derive(Clone, Debug)]
pub(crate) struct PinLayout {
    pub(crate) rs: u16,
    pub(crate) rw: u16,
    pub(crate) e: u16,
    /// The level shifter's direction: high towards the module.
    pub(crate) dir: u16,
    /// The level shifter's /OE: low connects the data lines.
    pub(crate) oe: u16,
    /// Opens the latch on RS, RW and the data lines.
    latch: u16,
    power: u16,
    power_active_high: bool,
    /// DB0-3, where they are wired and the bus has four bits.
    pub(crate) unused_data: u16,
    /// The pins that each data byte sets.
    pins_of_byte: Box<[u16; 256]>,
    pub(crate) bus: BusWidth,
    rack: Option<RackLayout>,
}

impl PinLayout {
    pub(crate) fn new(pins: &PinMap, bus: BusWidth) -> Self {
        let mut pins_of_byte = Box::new([0; 256]);
        for (byte, mask) in pins_of_byte.iter_mut().enumerate() {
            for line in Line::in_mask(u32::from(byte as u8 & bus.mask())) {
                *mask |= mask_of(pins.pin_of(line));
            }
        }
        let mut unused_data = 0;
        for line in Line::in_mask(u32::from(!bus.mask())) {
            unused_data |= mask_of(pins.pin_of(line));
        }
        Self {
            rs: pins.rs.mask(),
            rw: mask_of(pins.rw),
            e: pins.e.mask(),
            dir: mask_of(pins.dir),
            oe: mask_of(pins.oe),
            latch: mask_of(pins.latch),
            power: mask_of(pins.power),
            power_active_high: pins.power_active_high,
            unused_data,
            pins_of_byte,
            bus,
            rack: None,
        }
    }

    pub(crate) fn of(bench: &BenchSettings) -> Self {
        let mut layout = Self::new(&bench.bridge.pins, bench.bus());
        layout.rack = bench.rack.as_ref().map(RackLayout::new);
        layout.select(bench.socket);
        layout
    }

    /// The socket that later commands are for. It sends nothing.
    pub(crate) fn select(&mut self, socket: SocketNumber) {
        match &mut self.rack {
            Some(RackLayout::Switched(selected)) => *selected = socket,
            Some(RackLayout::Direct(e_pins)) => self.e = e_pins[socket.index()],
            None => {}
        }
    }

    pub(crate) fn is_rack(&self) -> bool {
        self.rack.is_some()
    }

    /// `None` unless this is a switched rack.
    pub(crate) fn switched_socket(&self) -> Option<SocketNumber> {
        match self.rack {
            Some(RackLayout::Switched(socket)) => Some(socket),
            _ => None,
        }
    }

    /// The states that write a switched rack's registers. In `pins`, the bridge may drive the data.
    pub(crate) fn register_write(&self, pins: Pins, byte: u8) -> [Pins; 4] {
        let addressed = pins.driving(self.data_pins(), self.pins_of_byte(byte));
        [
            addressed,
            addressed.low(self.power),
            addressed,
            addressed.low(self.data_pins()),
        ]
    }

    fn all_e_pins(&self) -> u16 {
        match self.rack {
            Some(RackLayout::Direct(e_pins)) => e_pins.iter().sum(),
            _ => self.e,
        }
    }

    pub(crate) fn can_read(&self) -> bool {
        self.rw != 0
    }

    pub(crate) fn has_latch(&self) -> bool {
        self.latch != 0
    }

    pub(crate) fn has_e_on_tms(&self) -> bool {
        self.e == TMS
    }

    pub(crate) fn has_power_switch(&self) -> bool {
        self.power != 0
    }

    #[inline]
    pub(crate) fn pins_of_byte(&self, byte: u8) -> u16 {
        self.pins_of_byte[usize::from(byte)]
    }

    #[inline]
    pub(crate) fn data_pins(&self) -> u16 {
        self.pins_of_byte(0xFF)
    }

    pub(crate) fn pin_of(&self, line: Line) -> u16 {
        match line {
            Line::Rs => self.rs,
            Line::Rw => self.rw,
            Line::E => self.e,
            Line::Vdd => self.power,
            data_line => self.pins_of_byte(data_line.mask() as u8),
        }
    }

    pub(crate) fn with_power(&self, pins: Pins, on: bool) -> Pins {
        pins.with_level(self.power, on == self.power_active_high)
    }

    /// Takes the replies to one sampling of the bus, and returns the data byte.
    #[inline]
    pub(crate) fn take_byte(&self, replies: &mut impl Iterator<Item = u8>) -> u8 {
        let mut pins = 0;
        for port in Port::holding(self.data_pins()) {
            pins |= port.pins_of(replies.next().unwrap_or(0));
        }
        let mut byte = 0;
        for bit in 0..8 {
            if self.pins_of_byte(1 << bit) & pins != 0 {
                byte |= 1 << bit;
            }
        }
        byte
    }

    /// The data pins to hold low while the power is off. With no /OE to cut them off, the bridge's
    /// pull-ups would feed the module through its inputs.
    pub(crate) fn feeding_pins(&self) -> u16 {
        if self.oe != 0 {
            return 0;
        }
        self.data_pins() | self.unused_data
    }

    /// E, RS and RW low, the data lines low or cut off by the shifter, and the power off.
    pub(crate) fn safe_pins(&self) -> Pins {
        self.released_pins().low(self.feeding_pins())
    }

    /// The safe state, but with no data pin driven.
    fn released_pins(&self) -> Pins {
        let mut pins = Pins::default()
            .low(self.rs | self.rw | self.all_e_pins())
            .high(self.dir | self.oe);
        if self.has_latch() {
            // The latch opens at the next pulse of the clock, which every delay gives it.
            pins = pins.high(self.latch).low(CLOCK);
        }
        self.with_power(pins, false)
    }

    /// Commands that reach `safe_pins` from any state. E's port goes first.
    pub(crate) fn safe_commands(&self) -> Vec<u8> {
        let released = self.released_pins();
        // The shifter points at the bridge, which has released the bus, until E has been low a while.
        let mut states = vec![released.low(self.dir), released];
        if self.feeding_pins() != 0 {
            states.push(self.safe_pins());
        }
        if self.switched_socket().is_some() {
            for socket in SocketNumber::all() {
                let off = register_byte(socket, SocketPower::Off);
                states.extend(self.register_write(released, off));
            }
            states.push(self.safe_pins());
        }
        let mut commands = Vec::new();
        for pins in states {
            for port in Port::holding(pins.outputs() | self.data_pins()) {
                mpsse::set_port(&mut commands, port, pins);
            }
            mpsse::delay(&mut commands, SAFE_STEP);
        }
        commands
    }
}

fn mask_of(pin: Option<Pin>) -> u16 {
    pin.map_or(0, Pin::mask)
}
