//! The MPSSE engine of a virtual FT232H. Source: FTDI application note AN_108.
//!
//! The opcodes are written out here apart from the bus driver's, so that a wrong one there shows.

use std::collections::VecDeque;

use lcdhil_base::Time;

use crate::circuit::Circuit;
use crate::fixture::BridgePort;

/// TMS changes on the falling edge of the clock, which then has to idle low.
const CLOCK_TMS: u8 = 0x4B;
const SET_ADBUS: u8 = 0x80;
const READ_ADBUS: u8 = 0x81;
const SET_ACBUS: u8 = 0x82;
const READ_ACBUS: u8 = 0x83;
const SET_DIVISOR: u8 = 0x86;
const DIVIDE_BY_FIVE_OFF: u8 = 0x8A;
const DIVIDE_BY_FIVE_ON: u8 = 0x8B;
const CLOCK_BITS: u8 = 0x8E;
const CLOCK_BYTES: u8 = 0x8F;
/// Loopback, "send now", three-phase clocking and adaptive clocking, each on and off.
const NOT_MODELLED: [u8; 7] = [0x84, 0x85, 0x87, 0x8C, 0x8D, 0x96, 0x97];
/// An opcode without this bit shifts data on the serial pins.
const NOT_A_SHIFT: u8 = 0x80;
/// The reply to an unknown opcode is this and the opcode.
const BAD_COMMAND: u8 = 0xFA;
const MAX_REPLY_LENGTH: usize = 2;

const TDI_PIN: u16 = 1 << 1;
const TMS_PIN: u16 = 1 << 3;
/// This bit of a TMS command's data goes to TDI, so only those below it can go to TMS.
const TDI_BIT: u8 = 7;

/// Two cycles of 60 MHz, in thirds of a picosecond.
const BASE_PERIOD_THIRDS: i64 = 100_000;

pub struct Mpsse {
    pub replies: VecDeque<u8>,
    /// The last opcode that was answered as unknown.
    pub last_echo: Option<u8>,
    /// Commands that would shift data out on pins of the bus.
    pub(crate) stray_commands: u64,
    /// The start of a command whose other bytes have not come yet.
    pending: Vec<u8>,
    divide_by_five: bool,
    divisor: u16,
    /// Thirds of a picosecond left over from delays, so that the clock does not drift.
    spare_thirds: i64,
}

/// The chip's state on entering MPSSE mode.
impl Default for Mpsse {
    fn default() -> Self {
        Self {
            replies: VecDeque::new(),
            last_echo: None,
            stray_commands: 0,
            pending: Vec::new(),
            divide_by_five: true,
            divisor: 0,
            spare_thirds: 0,
        }
    }
}

impl Mpsse {
    /// A change of mode makes every pin an input.
    pub fn release_pins(circuit: &mut Circuit) {
        for port in BridgePort::ALL {
            circuit.set_port(port, 0, 0);
        }
    }

    /// Carries out commands while the replies fit in `fifo_size`. Returns how many bytes it took.
    pub fn execute(&mut self, circuit: &mut Circuit, bytes: &[u8], fifo_size: usize) -> usize {
        let mut rest = bytes;
        while !rest.is_empty() && self.replies.len() + MAX_REPLY_LENGTH <= fifo_size {
            if self.pending.is_empty()
                && let Some((command, after)) = rest.split_at_checked(length_of(rest[0]))
            {
                self.carry_out(circuit, command);
                rest = after;
                continue;
            }
            self.pending.push(rest[0]);
            rest = &rest[1..];
            if self.pending.len() == length_of(self.pending[0]) {
                let command = std::mem::take(&mut self.pending);
                self.carry_out(circuit, &command);
            }
        }
        bytes.len() - rest.len()
    }

    #[inline]
    fn carry_out(&mut self, circuit: &mut Circuit, command: &[u8]) {
        match *command {
            [SET_ADBUS, levels, outputs] => set_port(circuit, BridgePort::Adbus, levels, outputs),
            [SET_ACBUS, levels, outputs] => set_port(circuit, BridgePort::Acbus, levels, outputs),
            [READ_ADBUS] => self.read_port(circuit, BridgePort::Adbus),
            [READ_ACBUS] => self.read_port(circuit, BridgePort::Acbus),
            [CLOCK_BITS, count] => self.delay(circuit, i64::from(count % 8) + 1),
            [CLOCK_BYTES, low, high] => {
                let bytes = i64::from(u16::from_le_bytes([low, high])) + 1;
                self.delay(circuit, 8 * bytes);
            }
            [CLOCK_TMS, last_bit, data] if last_bit < TDI_BIT => {
                self.clock_tms(circuit, last_bit, data)
            }
            [SET_DIVISOR, low, high] => {
                circuit.advance(circuit.delays.clocked_overhead);
                self.divisor = u16::from_le_bytes([low, high]);
            }
            [DIVIDE_BY_FIVE_OFF] => self.divide_by_five = false,
            [DIVIDE_BY_FIVE_ON] => self.divide_by_five = true,
            [opcode] if NOT_MODELLED.contains(&opcode) => {}
            [opcode] if opcode & NOT_A_SHIFT != 0 => {
                self.replies.extend([BAD_COMMAND, opcode]);
                self.last_echo = Some(opcode);
            }
            _ => self.stray_commands += 1,
        }
    }

    #[inline]
    fn read_port(&mut self, circuit: &mut Circuit, port: BridgePort) {
        self.replies.push_back(circuit.read_port(port));
        circuit.advance(circuit.delays.pin_command);
    }

    #[inline]
    fn delay(&mut self, circuit: &mut Circuit, periods: i64) {
        circuit.advance(circuit.delays.clocked_overhead);
        self.clock(circuit, periods);
    }

    /// TDI is set before the first clock. TMS gets the bits, lowest first. Both keep their levels.
    fn clock_tms(&mut self, circuit: &mut Circuit, last_bit: u8, data: u8) {
        circuit.advance(circuit.delays.clocked_overhead);
        circuit.set_level(TDI_PIN, data >> TDI_BIT == 1);
        for bit in 0..=last_bit {
            circuit.set_level(TMS_PIN, data >> bit & 1 == 1);
            self.clock(circuit, 1);
        }
    }

    /// The clock idles low, so it rises in the middle of each period.
    #[inline]
    fn clock(&mut self, circuit: &mut Circuit, periods: i64) {
        let prescaler = if self.divide_by_five { 5 } else { 1 };
        let period = BASE_PERIOD_THIRDS * prescaler * (i64::from(self.divisor) + 1);
        let thirds = self.spare_thirds + periods * period;
        circuit.run_clock(Time(period / 6), Time(thirds / 3));
        self.spare_thirds = thirds % 3;
    }
}

/// The length of a command, with its opcode.
#[inline]
fn length_of(opcode: u8) -> usize {
    match opcode {
        SET_ADBUS | SET_ACBUS | SET_DIVISOR | CLOCK_BYTES | CLOCK_TMS => 3,
        CLOCK_BITS => 2,
        _ => 1,
    }
}

#[inline]
fn set_port(circuit: &mut Circuit, port: BridgePort, levels: u8, outputs: u8) {
    circuit.advance(circuit.delays.pin_command);
    circuit.set_port(port, levels, outputs);
}
