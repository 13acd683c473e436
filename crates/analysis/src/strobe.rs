//! Finds whole pulses of E, and notes what the other lines did around each.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::{BusWidth, Line};
use lcdhil_waveform::Edge;

const E: u32 = Line::E.mask();

/// A whole pulse of E. On a logic channel each edge starts and ends at one instant; on an
/// analogue one it runs from one threshold to the other.
#[derive(Clone, Copy, Debug)]
pub struct Strobe {
    pub rise_start: Time,
    pub rise: Time,
    pub fall: Time,
    pub fall_end: Time,
    /// RS and RW at the rise.
    pub operation: Operation,
    /// DB7-0 just before the fall.
    pub data: u8,
    /// DB7-0 just before the rise.
    pub data_before: u8,
    /// Lines that were neither high nor low when they counted.
    pub undefined: u32,
    /// The last change of RS or RW before the rise.
    pub(crate) control_changed: Option<Time>,
    /// The first and last change of RS or RW during the pulse.
    pub(crate) control_moved: Option<(Time, Time)>,
    /// The lines that changed in the very sample in which E fell.
    pub(crate) changed_at_fall: u32,
    /// The last change before the fall, of DB4-7 and of DB0-3.
    data_changed: [Option<Time>; 2],
    /// The first change while E was falling, of DB4-7 and of DB0-3.
    data_left: [Option<Time>; 2],
}

impl Strobe {
    /// The last change before the fall of a data line that counts.
    #[inline]
    pub fn data_changed(&self, width: BusWidth) -> Option<Time> {
        self.data_changed[0].max(self.data_changed[1].filter(|_| width == BusWidth::Eight))
    }

    /// The module's delay in a read, if it moved a line.
    pub fn read_delay(&self, width: BusWidth) -> Option<Time> {
        self.data_changed(width)
            .filter(|&changed| changed >= self.rise_start)
            .map(|changed| changed - self.rise)
    }

    #[inline]
    pub(crate) fn data_left(&self, width: BusWidth) -> Option<Time> {
        self.data_left[..if width == BusWidth::Eight { 2 } else { 1 }]
            .iter()
            .flatten()
            .copied()
            .min()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// E has not been seen low yet, so a pulse under way was cut by the capture's start.
    Waiting,
    Low,
    Rising,
    High,
    Falling,
}

pub(crate) enum Event {
    None,
    /// E left the low level; the changes of this edge came before that.
    Started,
    /// `Pulses::strobe` is whole; the changes of this edge came after it.
    Finished,
    /// E became undefined at this time, and went back to where it was.
    Wavered(Time),
}

pub(crate) struct Pulses {
    phase: Phase,
    pub(crate) previous: Edge,
    control_changed: Option<Time>,
    data_changed: [Option<Time>; 2],
    pub(crate) strobe: Strobe,
}

impl Pulses {
    pub(crate) fn starting_with(first: Edge) -> Self {
        let time = first.time;
        Self {
            phase: if (first.levels | first.unknown) & E == 0 {
                Phase::Low
            } else {
                Phase::Waiting
            },
            previous: first,
            control_changed: None,
            data_changed: [None; 2],
            strobe: Strobe {
                rise_start: time,
                rise: time,
                fall: time,
                fall_end: time,
                operation: Operation::Instruction,
                data: 0,
                data_before: 0,
                undefined: 0,
                control_changed: None,
                control_moved: None,
                changed_at_fall: 0,
                data_changed: [None; 2],
                data_left: [None; 2],
            },
        }
    }

    pub(crate) fn is_in_pulse(&self) -> bool {
        !matches!(self.phase, Phase::Waiting | Phase::Low)
    }

    /// A change in the same sample as an edge of E counts as outside the pulse, at a distance of zero.
    #[inline(always)]
    pub(crate) fn step(&mut self, edge: Edge) -> Event {
        let before = std::mem::replace(&mut self.previous, edge);
        let (changed, time) = (edge.changes_from(&before), edge.time);
        let level = (edge.unknown & E == 0).then_some(edge.levels & E != 0);
        if self.phase == Phase::High && level != Some(true) {
            self.latch(before, time);
            self.strobe.changed_at_fall = changed;
        }
        if changed & Line::CONTROL_MASK != 0 {
            self.control_changed = Some(time);
            if self.is_in_pulse() && level != Some(false) {
                self.strobe.control_moved = Some((
                    self.strobe.control_moved.map_or(time, |(first, _)| first),
                    time,
                ));
            }
        }
        for (half, mask) in [0xF0, 0x0F].into_iter().enumerate() {
            if changed & mask != 0 {
                self.data_changed[half] = Some(time);
                if self.phase == Phase::Falling && level.is_none() {
                    self.strobe.data_left[half].get_or_insert(time);
                }
            }
        }
        let (phase, event) = match (self.phase, level) {
            (Phase::Waiting, Some(false)) => (Phase::Low, Event::None),
            (Phase::Low, Some(true) | None) => {
                self.begin(before, edge);
                (
                    if level.is_some() {
                        Phase::High
                    } else {
                        Phase::Rising
                    },
                    Event::Started,
                )
            }
            (Phase::Rising, Some(true)) => {
                self.strobe.rise = time;
                (Phase::High, Event::None)
            }
            (Phase::Rising, Some(false)) => (Phase::Low, Event::Wavered(self.strobe.rise_start)),
            (Phase::Falling, Some(true)) => (Phase::High, Event::Wavered(self.strobe.fall)),
            (Phase::Falling, Some(false)) => {
                self.strobe.fall_end = time;
                (Phase::Low, Event::Finished)
            }
            (phase, _) => (phase, Event::None),
        };
        self.phase = phase;
        event
    }

    #[inline(always)]
    fn begin(&mut self, before: Edge, edge: Edge) {
        let strobe = &mut self.strobe;
        (strobe.rise_start, strobe.rise) = (edge.time, edge.time);
        strobe.operation = Operation::of(
            edge.levels & Line::Rs.mask() != 0,
            edge.levels & Line::Rw.mask() != 0,
        );
        (strobe.data_before, strobe.undefined) =
            (before.levels as u8, edge.unknown & Line::CONTROL_MASK);
        (strobe.control_changed, strobe.control_moved) = (self.control_changed, None);
    }

    #[inline(always)]
    fn latch(&mut self, before: Edge, time: Time) {
        let strobe = &mut self.strobe;
        (strobe.fall, strobe.data) = (time, before.levels as u8);
        strobe.undefined |= before.unknown & Line::DATA_MASK;
        (strobe.data_changed, strobe.data_left) = (self.data_changed, [None; 2]);
        self.phase = Phase::Falling;
    }
}

/// The whole pulses in a capture that is already in memory.
pub fn strobes_of(edges: &[Edge]) -> Vec<Strobe> {
    let Some((&first, rest)) = edges.split_first() else {
        return Vec::new();
    };
    let mut pulses = Pulses::starting_with(first);
    rest.iter()
        .filter_map(|&edge| matches!(pulses.step(edge), Event::Finished).then_some(pulses.strobe))
        .collect()
}
