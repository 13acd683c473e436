//! Finds the whole pulses of E in a stream of edges.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

use super::{DataChange, Strobe};
use crate::span::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
enum EnableLevel {
    Low,
    High,
    Undefined,
}

impl EnableLevel {
    #[inline(always)]
    fn of(edge: Edge) -> Self {
        if edge.unknown & Line::E.mask() != 0 {
            Self::Undefined
        } else if edge.levels & Line::E.mask() != 0 {
            Self::High
        } else {
            Self::Low
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum EnableState {
    /// A pulse that is under way was cut by the start of the capture.
    NotYetLow,
    Low,
    Rising,
    High,
    Falling,
}

pub(crate) enum EnableEvent {
    None,
    /// E left the low level. The other changes of this edge came before that.
    PulseStarted,
    /// The strobe is whole. The other changes of this edge came after it.
    PulseFinished,
    /// E became undefined at this time, and has gone back to its earlier level.
    UndefinedSince(Time),
}

pub(crate) struct StrobeFinder {
    state: EnableState,
    previous_edge: Edge,
    control_changed: Option<Time>,
    last_data_change: DataChange,
    strobe: Strobe,
}

impl StrobeFinder {
    pub(crate) fn starting_with(first: Edge) -> Self {
        let state = match EnableLevel::of(first) {
            EnableLevel::Low => EnableState::Low,
            EnableLevel::High | EnableLevel::Undefined => EnableState::NotYetLow,
        };
        Self {
            state,
            previous_edge: first,
            control_changed: None,
            last_data_change: DataChange::default(),
            strobe: Strobe {
                rise_start: first.time,
                rise: first.time,
                fall: first.time,
                fall_end: first.time,
                operation: Operation::Instruction,
                data: 0,
                data_before: 0,
                undefined: 0,
                control_changed: None,
                control_moved: None,
                changed_at_fall: 0,
                data_set_early: false,
                last_data_change: DataChange::default(),
                data_change_in_fall: DataChange::default(),
            },
        }
    }

    #[inline(always)]
    pub(crate) fn previous_edge(&self) -> Edge {
        self.previous_edge
    }

    /// The pulse that is under way, or else the last one.
    #[inline(always)]
    pub(crate) fn strobe(&self) -> &Strobe {
        &self.strobe
    }

    #[inline(always)]
    pub(crate) fn is_in_pulse(&self) -> bool {
        !matches!(self.state, EnableState::NotYetLow | EnableState::Low)
    }

    /// A change in the same sample as an edge of E counts as outside the pulse, at a distance
    /// of zero.
    #[inline(always)]
    pub(crate) fn step(&mut self, edge: Edge) -> EnableEvent {
        let before = std::mem::replace(&mut self.previous_edge, edge);
        let changed = edge.changes_from(&before);
        let level = EnableLevel::of(edge);
        if self.state == EnableState::High && level != EnableLevel::High {
            self.begin_fall(before, changed, edge.time);
        }
        self.note_changes(changed, level, edge.time);
        self.follow_enable(before, edge, level)
    }

    #[inline(always)]
    fn note_changes(&mut self, changed: u32, level: EnableLevel, time: Time) {
        if changed & Line::CONTROL_MASK != 0 {
            self.control_changed = Some(time);
            if self.is_in_pulse() && level != EnableLevel::Low {
                let moved = self.strobe.control_moved.get_or_insert(Span::at(time));
                moved.to = time;
            }
        }
        self.last_data_change.keep_last(changed, time);
        if self.state == EnableState::Falling && level == EnableLevel::Undefined {
            self.strobe.data_change_in_fall.keep_first(changed, time);
        }
    }

    #[inline(always)]
    fn follow_enable(&mut self, before: Edge, edge: Edge, level: EnableLevel) -> EnableEvent {
        match (self.state, level) {
            (EnableState::NotYetLow, EnableLevel::Low) => {
                self.state = EnableState::Low;
                EnableEvent::None
            }
            (EnableState::Low, EnableLevel::High) => {
                self.begin_pulse(before, edge);
                self.state = EnableState::High;
                EnableEvent::PulseStarted
            }
            (EnableState::Low, EnableLevel::Undefined) => {
                self.begin_pulse(before, edge);
                self.state = EnableState::Rising;
                EnableEvent::PulseStarted
            }
            (EnableState::Rising, EnableLevel::High) => {
                self.strobe.rise = edge.time;
                self.state = EnableState::High;
                EnableEvent::None
            }
            (EnableState::Rising, EnableLevel::Low) => {
                self.state = EnableState::Low;
                EnableEvent::UndefinedSince(self.strobe.rise_start)
            }
            (EnableState::Falling, EnableLevel::High) => {
                self.state = EnableState::High;
                EnableEvent::UndefinedSince(self.strobe.fall)
            }
            (EnableState::Falling, EnableLevel::Low) => {
                self.strobe.fall_end = edge.time;
                self.state = EnableState::Low;
                EnableEvent::PulseFinished
            }
            _ => EnableEvent::None,
        }
    }

    #[inline(always)]
    fn begin_pulse(&mut self, before: Edge, edge: Edge) {
        let rs = edge.levels & Line::Rs.mask() != 0;
        let rw = edge.levels & Line::Rw.mask() != 0;
        let strobe = &mut self.strobe;
        strobe.rise_start = edge.time;
        strobe.rise = edge.time;
        strobe.operation = Operation::of(rs, rw);
        strobe.data_before = before.levels as u8;
        strobe.undefined = edge.unknown & Line::CONTROL_MASK;
        strobe.control_changed = self.control_changed;
        strobe.control_moved = None;
        strobe.data_set_early = self.last_data_change.db4_to_7 >= Some(strobe.fall);
    }

    /// The module latches the data as it was just before this edge.
    #[inline(always)]
    fn begin_fall(&mut self, before: Edge, changed: u32, time: Time) {
        let strobe = &mut self.strobe;
        strobe.fall = time;
        strobe.data = before.levels as u8;
        strobe.undefined |= before.unknown & Line::DATA_MASK;
        strobe.changed_at_fall = changed;
        strobe.last_data_change = self.last_data_change;
        strobe.data_change_in_fall = DataChange::default();
        self.state = EnableState::Falling;
    }
}

/// The whole pulses in a capture that is already in memory.
pub fn strobes_of(edges: &[Edge]) -> Vec<Strobe> {
    let Some((&first, rest)) = edges.split_first() else {
        return Vec::new();
    };
    let mut finder = StrobeFinder::starting_with(first);
    let mut strobes = Vec::new();
    for &edge in rest {
        if let EnableEvent::PulseFinished = finder.step(edge) {
            strobes.push(finder.strobe);
        }
    }
    strobes
}
