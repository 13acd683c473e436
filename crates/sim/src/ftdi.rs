//! The MPSSE engine of a virtual FT232H. Source: FTDI application note AN_108.

use std::collections::VecDeque;

use lcdhil_base::Time;

use crate::Circuit;

/// What FTDI's SPI example (AN_114) counts for one pin command.
const PIN_COMMAND: Time = Time::ns(200);

pub struct Mpsse {
    /// The start of a command whose other bytes have not come yet.
    pending: Vec<u8>,
    pub replies: VecDeque<u8>,
    divide_by_five: bool,
    divisor: u16,
    /// Thirds of a picosecond left over from delays, so that the clock does not drift.
    thirds: i64,
    /// Commands that would shift data out on pins of the bus.
    pub(crate) stray_commands: u64,
    /// The last opcode that was answered as unknown.
    pub last_echo: Option<u8>,
}

/// The chip's state on entering MPSSE mode.
impl Default for Mpsse {
    fn default() -> Self {
        Self {
            pending: Vec::new(),
            replies: VecDeque::new(),
            divide_by_five: true,
            divisor: 0,
            thirds: 0,
            stray_commands: 0,
            last_echo: None,
        }
    }
}

impl Mpsse {
    /// A change of mode makes every pin an input.
    pub fn release_pins(world: &mut Circuit) {
        (0..2).for_each(|port| world.set_port(port, 0, 0));
    }
    /// Carries out commands while `replies` has room, and returns how many bytes it took.
    pub fn execute(&mut self, world: &mut Circuit, bytes: &[u8], room: usize) -> usize {
        let mut taken = 0;
        while taken < bytes.len() && self.replies.len() + 2 <= room {
            let length = match *self.pending.first().unwrap_or(&bytes[taken]) {
                0x80 | 0x82 | 0x86 | 0x8F => 3,
                0x8E => 2,
                _ => 1,
            };
            if let Some(command) = bytes
                .get(taken..taken + length)
                .filter(|_| self.pending.is_empty())
            {
                self.carry_out(world, command);
                taken += length;
                continue;
            }
            self.pending.push(bytes[taken]);
            taken += 1;
            if self.pending.len() == length {
                let command = std::mem::take(&mut self.pending);
                self.carry_out(world, &command);
            }
        }
        taken
    }

    #[inline]
    fn carry_out(&mut self, world: &mut Circuit, command: &[u8]) {
        match *command {
            [opcode @ (0x80 | 0x82), levels, outputs] => {
                world.advance(PIN_COMMAND);
                world.set_port((opcode - 0x80) / 2, levels, outputs);
            }
            [opcode @ (0x81 | 0x83)] => {
                self.replies.push_back(world.read_port((opcode - 0x81) / 2));
                world.advance(PIN_COMMAND);
            }
            [0x8E, count] => self.clock(world, i64::from(count % 8) + 1),
            [0x8F, low, high] => {
                self.clock(world, 8 * (i64::from(u16::from_le_bytes([low, high])) + 1))
            }
            [0x86, low, high] => self.divisor = u16::from_le_bytes([low, high]),
            [opcode @ (0x8A | 0x8B)] => self.divide_by_five = opcode == 0x8B,
            [0x84 | 0x85 | 0x87 | 0x8C | 0x8D | 0x96 | 0x97] => {}
            [opcode @ 0x80..=0xFF] => {
                self.replies.extend([0xFA, opcode]);
                self.last_echo = Some(opcode);
            }
            _ => self.stray_commands += 1,
        }
    }

    /// A period is two cycles of 60 MHz, or of 12 MHz, times the divisor plus one.
    #[inline]
    fn clock(&mut self, world: &mut Circuit, periods: i64) {
        self.thirds += periods
            * 100_000
            * (i64::from(self.divisor) + 1)
            * if self.divide_by_five { 5 } else { 1 };
        world.advance(Time(self.thirds / 3));
        self.thirds %= 3;
    }
}
