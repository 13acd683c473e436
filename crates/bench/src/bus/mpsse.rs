//! MPSSE command bytes. Source: FTDI application note AN_108, sections 3.6, 5 and 6.

use lcdhil_base::Time;

const SET_PORT: [u8; 2] = [0x80, 0x82];
const READ_PORT: [u8; 2] = [0x81, 0x83];
const SEND_REPLIES_NOW: u8 = 0x87;
const CLOCK_BITS: u8 = 0x8E;
const CLOCK_BYTES: u8 = 0x8F;
/// The chip answers an unknown opcode with this and the opcode.
const BAD_COMMAND: u8 = 0xFA;

/// 60 MHz base, no adaptive or three-phase clocking, no loopback, divisor 0: a 30 MHz clock.
pub(crate) const SETUP: [u8; 7] = [0x8A, 0x97, 0x8D, 0x85, 0x86, 0x00, 0x00];

/// Ends each batch. Its echo shows that the batch has run and that replies are in step.
#[derive(Clone, Copy)]
pub(crate) enum Fence {
    Batch = 0xAA,
    /// The last batch of a capture.
    Last = 0xAB,
}

impl Fence {
    pub(crate) fn commands(self) -> [u8; 2] {
        [self as u8, SEND_REPLIES_NOW]
    }

    pub(crate) fn echo(self) -> [u8; 2] {
        [BAD_COMMAND, self as u8]
    }
}

/// The sixteen pins: ADBUS in the low byte, ACBUS in the high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pins {
    pub(crate) levels: u16,
    pub(crate) outputs: u16,
}

impl Pins {
    #[inline]
    pub(crate) fn driving(self, mask: u16, levels: u16) -> Self {
        Self {
            levels: (self.levels & !mask) | (levels & mask),
            outputs: self.outputs | mask,
        }
    }

    #[inline]
    pub(crate) fn releasing(self, mask: u16) -> Self {
        Self {
            outputs: self.outputs & !mask,
            ..self
        }
    }
}

/// The ports that hold a pin of `mask`.
#[inline]
pub(crate) fn ports(mask: u16) -> impl Iterator<Item = usize> {
    (0..2).filter(move |port| mask.to_le_bytes()[*port] != 0)
}

#[inline]
pub(crate) fn set_port(out: &mut Vec<u8>, port: usize, pins: Pins) {
    out.extend([
        SET_PORT[port],
        pins.levels.to_le_bytes()[port],
        pins.outputs.to_le_bytes()[port],
    ]);
}

#[inline]
pub(crate) fn read_port(out: &mut Vec<u8>, port: usize) {
    out.push(READ_PORT[port]);
}

/// Clocks out at least `time`, in periods of 33⅓ ns. Returns the time, and the commands it took.
#[inline]
pub(crate) fn delay(out: &mut Vec<u8>, time: Time) -> (Time, i64) {
    let periods = (time.0.max(0) as u64 * 3).div_ceil(100_000);
    let (mut bytes, mut commands) = (periods / 8, 0);
    while bytes > 0 {
        let count = bytes.min(0x1_0000);
        let [low, high] = ((count - 1) as u16).to_le_bytes();
        out.extend([CLOCK_BYTES, low, high]);
        (bytes, commands) = (bytes - count, commands + 1);
    }
    if !periods.is_multiple_of(8) {
        out.extend([CLOCK_BITS, (periods % 8 - 1) as u8]);
        commands += 1;
    }
    (Time((periods * 100_000 / 3) as i64), commands)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(0, &[])]
    #[case(1, &[0x8E, 0])]
    #[case(100, &[0x8E, 2])]
    #[case(101, &[0x8E, 3])]
    #[case(266, &[0x8F, 0, 0])]
    #[case(40_000, &[0x8F, 149, 0])]
    #[case(4_100_000, &[0x8F, 0x0E, 0x3C])]
    #[case(20_000_001, &[0x8F, 0xFF, 0xFF, 0x8F, 0xF7, 0x24, 0x8E, 0])]
    fn delays_round_up_to_whole_periods(#[case] ns: i64, #[case] expected: &[u8]) {
        let mut bytes = Vec::new();
        assert!(delay(&mut bytes, Time::ns(ns)).0 >= Time::ns(ns));
        assert_eq!(bytes, expected);
    }
}
