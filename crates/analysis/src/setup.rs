//! What is known about a capture before its edges are read.

use lcdhil_base::Time;
use lcdhil_spec::{BusWidth, Line, Profile};
use lcdhil_waveform::Resolution;

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub profile: &'a Profile,
    pub resolution: Resolution,
    /// The captured lines, as a mask of [`Line`]s. The others read as low.
    pub lines: u32,
    /// Of those, the ones that were captured as voltages.
    pub analog: u32,
    /// How the module is wired, where that is known.
    pub bus: Option<BusWidth>,
    /// When the supply came on, where VDD was not captured.
    pub powered_at: Option<Time>,
}

impl<'a> Setup<'a> {
    pub fn new(profile: &'a Profile, resolution: Resolution, lines: u32) -> Self {
        Self {
            profile,
            resolution,
            lines,
            analog: 0,
            bus: None,
            powered_at: None,
        }
    }

    #[inline]
    pub(crate) fn has_analog_enable(&self) -> bool {
        self.analog & Line::E.mask() != 0
    }
}
