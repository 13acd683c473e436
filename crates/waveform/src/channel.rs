//! The channels of a capture, and the choice of those to read.

use std::sync::Arc;

use lcdhil_base::Volts;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channel {
    /// A bit of a vector is `name[bit]`.
    pub name: String,
    /// The VCD scopes around it, joined by dots.
    pub scope: Arc<str>,
    pub analog: bool,
    /// Equal for channels that are one signal under several names.
    pub signal: usize,
    /// What a protocol decoder in the file takes the channel for, such as `DB4`.
    pub role: Option<String>,
}

impl Channel {
    pub(crate) fn logic(name: &str, signal: usize) -> Self {
        Self {
            name: lcdhil_base::text::excerpt(name),
            scope: "".into(),
            analog: false,
            signal,
            role: None,
        }
    }

    pub(crate) fn analogue(name: &str, signal: usize) -> Self {
        Self {
            analog: true,
            ..Self::logic(name, signal)
        }
    }

    pub fn path(&self) -> String {
        if self.scope.is_empty() {
            self.name.clone()
        } else {
            format!("{}.{}", self.scope, self.name)
        }
    }
}

/// Which channels to read.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Bit `i` of each edge is channel `channels[i]`. At most 32.
    pub channels: Vec<Option<usize>>,
    /// `(bit, channel)`: namesakes in other scopes, which must agree with that bit.
    pub twins: Vec<Twin>,
    /// Bits whose channel may be a decoder's column. A cell of it that holds no level is unknown,
    /// and not an error.
    pub optional: u32,
    /// For analogue channels.
    pub thresholds: VoltageThresholds,
}

/// A channel that is to be read.
#[derive(Clone, Copy)]
pub(crate) struct SelectedChannel {
    /// Its index in the capture.
    pub(crate) channel: usize,
    /// Its bit in each edge.
    pub(crate) mask: u32,
}

/// A channel that has the name of a selected one, in another scope.
#[derive(Clone, Copy, Debug)]
pub struct Twin {
    /// The bit of each edge that it must agree with.
    pub bit: usize,
    pub channel: usize,
}

/// VIL and VIH.
#[derive(Clone, Copy, Debug, Default)]
pub struct VoltageThresholds {
    pub low: Volts,
    pub high: Volts,
}

impl VoltageThresholds {
    /// `None` between the thresholds.
    #[inline]
    pub(crate) fn level_of(self, volts: f64) -> Option<bool> {
        if volts >= self.high.0 {
            Some(true)
        } else if volts <= self.low.0 {
            Some(false)
        } else {
            None
        }
    }
}

impl Selection {
    pub(crate) fn selected(&self) -> Vec<SelectedChannel> {
        let mut selected = Vec::new();
        for (bit, &channel) in self.channels.iter().enumerate() {
            if let Some(channel) = channel {
                selected.push(SelectedChannel {
                    channel,
                    mask: 1 << bit,
                });
            }
        }
        selected
    }
}
