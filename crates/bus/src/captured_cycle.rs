//! The intervals of one bus cycle, as the analyser saw them.

use lcdhil_analysis::Strobe;
use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

use crate::pulse::Pulse;
use crate::short_cycle::Place;

/// Longer than any set-up or hold time. No change further than this from a pulse is looked for.
const SEARCH_RANGE: Time = Time::us(5);

/// An interval between an edge of E and several lines, which need not move in the same sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineInterval {
    /// No line was closer to the edge.
    pub shortest: Time,
    /// Every line was at least this close. `Time::MAX` if one of them did not move.
    pub longest: Time,
}

impl LineInterval {
    pub fn exactly(time: Time) -> Self {
        Self {
            shortest: time,
            longest: time,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CapturedCycle {
    pub rise: Time,
    pub fall: Time,
    /// The bus just before E falls.
    pub data: u8,
    pub address_setup: LineInterval,
    pub address_hold: LineInterval,
    pub data_setup: LineInterval,
    pub data_hold: LineInterval,
}

impl CapturedCycle {
    pub(crate) fn measure(
        pulse: &Pulse,
        strobe: &Strobe,
        edges: &[Edge],
        uncertainty: Time,
    ) -> Self {
        let address = Valid::address(pulse, strobe, edges);
        let data = Valid::data(pulse, strobe, edges, uncertainty);
        Self {
            rise: strobe.rise,
            fall: strobe.fall,
            data: strobe.data,
            address_setup: address.setup_before(strobe.rise),
            address_hold: address.hold_after(strobe.fall),
            data_setup: data.setup_before(strobe.fall),
            data_hold: data.hold_after(strobe.fall),
        }
    }
}

/// A strobe takes its levels at the edges of E. Lines that move within a sample of those edges
/// may show their wrong levels there, so this takes them from where they should be valid.
pub(crate) fn take_valid_levels(
    pulse: &Pulse,
    strobe: &mut Strobe,
    edges: &[Edge],
    uncertainty: Time,
) {
    let address = Valid::address(pulse, strobe, edges).levels();
    strobe.operation = Operation::of(
        address & Line::Rs.mask() != 0,
        address & Line::Rw.mask() != 0,
    );
    if !pulse.operation.is_read() {
        strobe.data = Valid::data(pulse, strobe, edges, uncertainty).levels() as u8;
    }
}

/// Some lines, and a place in a capture at which they should be valid.
struct Valid<'a> {
    lines: u32,
    edges: &'a [Edge],
    /// Of the edge that gives the levels at that place.
    index: usize,
}

impl<'a> Valid<'a> {
    fn address(pulse: &Pulse, strobe: &Strobe, edges: &'a [Edge]) -> Self {
        let moved = pulse
            .moved
            .map_or(0, |moved| moved.mask & Line::CONTROL_MASK);
        let lines = if moved == 0 {
            Line::CONTROL_MASK
        } else {
            moved
        };
        Self::at(middle_of(strobe), lines, edges)
    }

    fn data(pulse: &Pulse, strobe: &Strobe, edges: &'a [Edge], uncertainty: Time) -> Self {
        let comes_late = pulse
            .moved
            .is_some_and(|moved| moved.place == Place::BeforeFall);
        let time = if comes_late {
            strobe.fall + uncertainty
        } else {
            middle_of(strobe)
        };
        Self::at(time, pulse.mask.into(), edges)
    }

    fn at(time: Time, lines: u32, edges: &'a [Edge]) -> Self {
        let later = edges.partition_point(|edge| edge.time <= time);
        Self {
            lines,
            edges,
            index: later.saturating_sub(1),
        }
    }

    fn levels(&self) -> u32 {
        self.edges[self.index].levels
    }

    fn setup_before(&self, enable_edge: Time) -> LineInterval {
        let changes = self.edges[..=self.index].array_windows().rev();
        self.nearest(changes, |change| enable_edge - change)
    }

    fn hold_after(&self, enable_edge: Time) -> LineInterval {
        let changes = self.edges[self.index..].array_windows();
        self.nearest(changes, |change| change - enable_edge)
    }

    /// `changes` lead away from the pulse, and `distance` gives the interval to each.
    fn nearest(
        &self,
        changes: impl Iterator<Item = &'a [Edge; 2]>,
        distance: impl Fn(Time) -> Time,
    ) -> LineInterval {
        let mut interval = LineInterval {
            shortest: SEARCH_RANGE,
            longest: Time::MAX,
        };
        let mut unmoved = self.lines;
        for [before, after] in changes {
            let distance = distance(after.time);
            if distance > SEARCH_RANGE {
                break;
            }
            let moved = after.changes_from(before) & unmoved;
            if moved == 0 {
                continue;
            }
            interval.shortest = interval.shortest.min(distance);
            unmoved &= !moved;
            if unmoved == 0 {
                interval.longest = distance;
                break;
            }
        }
        interval
    }
}

fn middle_of(strobe: &Strobe) -> Time {
    (strobe.rise + strobe.fall) / 2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::short_cycle::MovedLines;

    const E: u32 = Line::E.mask();
    const RS: u32 = Line::Rs.mask();

    /// A write of 0xA_ on DB4-7, with these levels from these times in ns.
    fn measured(place: Place, moved: u32, changes: &[(i64, u32)]) -> CapturedCycle {
        let edges: Vec<Edge> = changes
            .iter()
            .map(|&(ns, levels)| Edge::new(Time::ns(ns), levels))
            .collect();
        let pulse = Pulse {
            operation: Operation::WriteData,
            data: 0xA0,
            mask: 0xF0,
            expected: None,
            moved: Some(MovedLines { mask: moved, place }),
            rise: Time::ZERO,
            width: Time::ZERO,
        };
        let strobe = lcdhil_analysis::strobes_of(&edges)[0];
        CapturedCycle::measure(&pulse, &strobe, &edges, Time::ns(10))
    }

    #[test]
    fn lines_that_move_in_different_samples_give_two_bounds() {
        let changes = [
            (0, RS | 0x50),
            (1000, E | RS | 0x50),
            (1160, E | RS | 0x60),
            (1170, E | RS | 0xA0),
            (1200, RS | 0xA0),
        ];
        let setup = measured(Place::BeforeFall, 0xF0, &changes).data_setup;
        assert_eq!(setup.shortest, Time::ns(30));
        assert_eq!(setup.longest, Time::ns(40));
    }

    #[test]
    fn a_line_that_did_not_move_proves_nothing() {
        let changes = [
            (0, RS | 0xA0),
            (1000, E | RS | 0xA0),
            (1200, RS | 0xA0),
            (1220, RS | 0xD0),
        ];
        let hold = measured(Place::AfterFall, 0xF0, &changes).data_hold;
        assert_eq!(hold.shortest, Time::ns(20));
        assert_eq!(hold.longest, Time::MAX);
    }

    #[test]
    fn a_line_that_moves_after_e_rises_has_a_negative_set_up() {
        let changes = [
            (0, 0xA0),
            (1000, E | 0xA0),
            (1010, E | RS | 0xA0),
            (1200, RS | 0xA0),
        ];
        let setup = measured(Place::BeforeRise, RS, &changes).address_setup;
        assert_eq!(setup, LineInterval::exactly(Time::ns(-10)));
    }
}
