//! What is known about a capture before its edges are read.

use lcdhil_base::Time;
use lcdhil_spec::{BusWidth, Line, Profile};
use lcdhil_waveform::Resolution;

/// What answers the reads in a capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModuleKind {
    Real,
    /// A model in a logic simulator, with the delays that its author gave it.
    TimedModel,
    /// A model in a processor simulator, which has no delays of its own.
    UntimedModel,
}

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
    pub module: ModuleKind,
    /// How late the probes see the module's answers, through the gates of a rack.
    pub answer_delay: Time,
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
            module: ModuleKind::Real,
            answer_delay: Time::ZERO,
        }
    }

    #[inline]
    pub(crate) fn has_analog_enable(&self) -> bool {
        self.analog & Line::E.mask() != 0
    }
}
