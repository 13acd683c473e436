//! MPSSE command bytes. Source: FTDI application note AN_108, sections 3.5, 3.6, 3.8, 5 and 6.

use lcdhil_base::Time;

/// TMS changes on the falling edge of a clock that idles low.
const CLOCK_TMS: u8 = 0x4B;
const SET_LOW_PORT: u8 = 0x80;
const READ_LOW_PORT: u8 = 0x81;
const SET_HIGH_PORT: u8 = 0x82;
const READ_HIGH_PORT: u8 = 0x83;
const NO_LOOPBACK: u8 = 0x85;
const SET_DIVISOR: u8 = 0x86;
const SEND_REPLIES_NOW: u8 = 0x87;
const BASE_60_MHZ: u8 = 0x8A;
const NO_THREE_PHASE_CLOCK: u8 = 0x8D;
const CLOCK_BITS: u8 = 0x8E;
const CLOCK_BYTES: u8 = 0x8F;
const NO_ADAPTIVE_CLOCK: u8 = 0x97;
/// The chip answers an unknown opcode with this and the opcode.
const BAD_COMMAND: u8 = 0xFA;

/// The most that one `CLOCK_BYTES` command can count.
const MAX_CLOCKED_BYTES: u64 = 0x1_0000;

/// Sets a 30 MHz clock: the 60 MHz base with a divisor of 0.
pub(crate) const SETUP: [u8; 7] = [
    BASE_60_MHZ,
    NO_ADAPTIVE_CLOCK,
    NO_THREE_PHASE_CLOCK,
    NO_LOOPBACK,
    SET_DIVISOR,
    0x00,
    0x00,
];

/// The pins that the serial engine moves, as masks: the clock on AD0, TDI on AD1 and TMS on AD3.
pub(crate) const CLOCK: u16 = 1 << 0;
pub(crate) const TDI: u16 = 1 << 1;
pub(crate) const TMS: u16 = 1 << 3;
/// The eighth bit of a TMS command's data byte is the level of TDI.
pub(crate) const MAX_TMS_BITS: usize = 7;

/// Three periods of the 30 MHz clock are a whole number of picoseconds, and one period is not.
const THREE_PERIODS_PS: u64 = 100_000;
/// The step in which the bridge makes a delay or a pulse, rounded down.
pub const CLOCK_PERIOD: Time = Period::BASE.times(1);

/// A period of the clock: a whole multiple of 33⅓ ns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Period {
    divisor: u16,
}

impl Period {
    pub(crate) const BASE: Self = Self { divisor: 0 };

    pub(crate) fn multiple(base_periods: u64) -> Self {
        let divisor = u16::try_from(base_periods.saturating_sub(1)).unwrap_or(u16::MAX);
        Self { divisor }
    }

    /// The period whose half is nearest to `time`.
    pub(crate) fn with_half(time: Time) -> Self {
        Self::multiple(Self::BASE.count_within(time * 2 + CLOCK_PERIOD / 2))
    }

    /// Rounded down.
    #[inline]
    pub(crate) const fn times(self, count: u64) -> Time {
        Time((count * self.three_in_ps() / 3) as i64)
    }

    /// The fewest periods that last `time` or longer.
    #[inline]
    pub(crate) fn count_covering(self, time: Time) -> u64 {
        (time.0.max(0) as u64 * 3).div_ceil(self.three_in_ps())
    }

    /// The most periods that fit in `time`, which may be a multiple of the rounded `CLOCK_PERIOD`.
    pub(crate) fn count_within(self, time: Time) -> u64 {
        let rounding = Time::ns(1) / 10;
        (time + rounding).0.max(0) as u64 * 3 / self.three_in_ps()
    }

    #[inline]
    const fn three_in_ps(self) -> u64 {
        THREE_PERIODS_PS * (self.divisor as u64 + 1)
    }
}

/// Ends each batch. Its echo shows that the batch has run and that the replies are in order.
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

/// Eight pins that one command sets or reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    /// ADBUS, the low byte of a mask.
    Low = 0,
    /// ACBUS, the high byte.
    High = 1,
}

impl Port {
    /// The ports that hold a pin of `mask`.
    #[inline]
    pub(crate) fn holding(mask: u16) -> impl Iterator<Item = Self> {
        [Self::Low, Self::High]
            .into_iter()
            .filter(move |port| port.byte_of(mask) != 0)
    }

    #[inline]
    fn byte_of(self, pins: u16) -> u8 {
        pins.to_le_bytes()[self as usize]
    }

    /// Moves a byte that was read from this port to its place among the sixteen pins.
    #[inline]
    pub(crate) fn pins_of(self, byte: u8) -> u16 {
        u16::from(byte) << (8 * self as u16)
    }
}

/// The state of the sixteen pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pins {
    levels: u16,
    outputs: u16,
}

impl Pins {
    /// Makes the pins of `mask` outputs, at their levels in `levels`.
    #[inline]
    pub(crate) fn driving(self, mask: u16, levels: u16) -> Self {
        Self {
            levels: (self.levels & !mask) | (levels & mask),
            outputs: self.outputs | mask,
        }
    }

    #[inline]
    pub(crate) fn with_level(self, mask: u16, high: bool) -> Self {
        self.driving(mask, if high { mask } else { 0 })
    }

    #[inline]
    pub(crate) fn high(self, mask: u16) -> Self {
        self.with_level(mask, true)
    }

    #[inline]
    pub(crate) fn low(self, mask: u16) -> Self {
        self.with_level(mask, false)
    }

    /// Notes a level that another command has left on `mask`. Inputs stay inputs.
    pub(crate) fn left_at(self, mask: u16, high: bool) -> Self {
        Self {
            outputs: self.outputs,
            ..self.with_level(mask, high)
        }
    }

    pub(crate) fn is_high(self, mask: u16) -> bool {
        self.levels & mask != 0
    }

    /// Makes the pins of `mask` inputs.
    #[inline]
    pub(crate) fn releasing(self, mask: u16) -> Self {
        Self {
            outputs: self.outputs & !mask,
            ..self
        }
    }

    #[inline]
    pub(crate) fn outputs(self) -> u16 {
        self.outputs
    }

    /// The pins whose level or direction differs.
    #[inline]
    pub(crate) fn changes_from(self, before: Self) -> u16 {
        (self.levels ^ before.levels) | (self.outputs ^ before.outputs)
    }
}

#[inline]
pub(crate) fn set_port(out: &mut Vec<u8>, port: Port, pins: Pins) {
    let opcode = match port {
        Port::Low => SET_LOW_PORT,
        Port::High => SET_HIGH_PORT,
    };
    out.extend([
        opcode,
        port.byte_of(pins.levels),
        port.byte_of(pins.outputs),
    ]);
}

#[inline]
pub(crate) fn read_port(out: &mut Vec<u8>, port: Port) {
    out.push(match port {
        Port::Low => READ_LOW_PORT,
        Port::High => READ_HIGH_PORT,
    });
}

pub(crate) fn set_period(out: &mut Vec<u8>, period: Period) {
    let [low, high] = period.divisor.to_le_bytes();
    out.extend([SET_DIVISOR, low, high]);
}

/// Gives TMS each of `bits` for one period, with TDI at `tdi` from the start. AN_108 does not say
/// whether the last edge of the clock shifts out one more bit, so the unused bits repeat the last.
pub(crate) fn clock_tms(out: &mut Vec<u8>, bits: &[bool], tdi: bool) {
    let mut data = u8::from(tdi) << MAX_TMS_BITS;
    for position in 0..MAX_TMS_BITS {
        let bit = bits[position.min(bits.len() - 1)];
        data |= u8::from(bit) << position;
    }
    out.extend([CLOCK_TMS, bits.len() as u8 - 1, data]);
}

/// Runs the clock and moves no other pin. Returns the number of commands that this took.
#[inline]
pub(crate) fn clock_periods(out: &mut Vec<u8>, periods: u64) -> i64 {
    let mut commands = 0;
    let mut bytes_left = periods / 8;
    while bytes_left > 0 {
        let count = bytes_left.min(MAX_CLOCKED_BYTES);
        let [low, high] = ((count - 1) as u16).to_le_bytes();
        out.extend([CLOCK_BYTES, low, high]);
        bytes_left -= count;
        commands += 1;
    }

    let bits = periods % 8;
    if bits > 0 {
        out.extend([CLOCK_BITS, (bits - 1) as u8]);
        commands += 1;
    }
    commands
}

/// What [`delay`] added to a buffer.
pub(crate) struct Delay {
    pub(crate) time: Time,
    pub(crate) commands: i64,
}

/// Runs the clock for at least `time`. It has to be at its base period.
#[inline]
pub(crate) fn delay(out: &mut Vec<u8>, time: Time) -> Delay {
    let periods = Period::BASE.count_covering(time);
    Delay {
        time: Period::BASE.times(periods),
        commands: clock_periods(out, periods),
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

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
        assert!(delay(&mut bytes, Time::ns(ns)).time >= Time::ns(ns));
        assert_eq!(bytes, expected);
    }
}
