//! The unit of a VCD file's times.

use lcdhil_base::{Result, Time};

use crate::read::errors::checked_stamp;

/// Each is a thousand times the one before.
const UNITS: [&str; 6] = ["fs", "ps", "ns", "us", "ms", "s"];
const FS_PER_PS: u64 = 1000;
/// Below this a time can be rounded in 64 bits, which is far quicker than in 128.
const MAX_SHORT_FS: u64 = 1 << 63;

#[derive(Clone, Copy)]
pub(super) struct Timescale {
    fs_per_tick: u64,
}

impl Timescale {
    /// `text` is like `10ns`, with no space.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let (number, unit) = text.split_at(digits);
        let unit = unit.replace(['µ', 'μ'], "u").to_ascii_lowercase();
        let thousands = UNITS.iter().position(|&known| known == unit)?;
        let number: u64 = number.parse().ok()?;
        if number == 0 {
            return None;
        }
        let fs_per_tick = number.checked_mul(1000_u64.pow(thousands as u32))?;
        Some(Self { fs_per_tick })
    }

    /// Rounded to the nearest picosecond.
    #[inline]
    pub(super) fn time_of(self, ticks: u64) -> Result<Time> {
        let picoseconds = match ticks.checked_mul(self.fs_per_tick) {
            Some(fs) if fs < MAX_SHORT_FS => u128::from((fs + FS_PER_PS / 2) / FS_PER_PS),
            _ => {
                let fs = u128::from(ticks) * u128::from(self.fs_per_tick);
                (fs + u128::from(FS_PER_PS / 2)) / u128::from(FS_PER_PS)
            }
        };
        checked_stamp(Time(i64::try_from(picoseconds).unwrap_or(i64::MAX)))
    }
}
