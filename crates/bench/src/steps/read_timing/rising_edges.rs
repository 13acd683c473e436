//! Tells a data line that the module raised from one that its pull-up raised.
//!
//! The host leaves a line low, and releases it as RW rises. A pull-up of 50 to 250 µA raises it
//! within a few hundred nanoseconds, which may be in the middle of the read. So the bus is released
//! once with no pulse of E, and a rise in a read is the module's only if it comes sooner than that.

use lcdhil_base::Time;
use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

const DATA_LINES: usize = 8;

/// One time for which RW is high.
struct Release {
    start: Time,
    has_pulse: bool,
    /// For each data line, how long after `start` it was first high.
    high_after: [Time; DATA_LINES],
    /// The data lines that were first high while E was high.
    rose_in_pulse: u8,
}

impl Release {
    fn new(start: Time) -> Self {
        Self {
            start,
            has_pulse: false,
            high_after: [Time::MAX; DATA_LINES],
            rose_in_pulse: 0,
        }
    }

    fn follow(&mut self, edge: &Edge) {
        let is_in_pulse = edge.levels & Line::E.mask() != 0;
        self.has_pulse |= is_in_pulse;
        for (bit, high_after) in self.high_after.iter_mut().enumerate() {
            if *high_after == Time::MAX && edge.levels & (1 << bit) != 0 {
                *high_after = edge.time - self.start;
                self.rose_in_pulse |= u8::from(is_in_pulse) << bit;
            }
        }
    }
}

/// The data lines that the module surely raised in some read. Each item has one capture's edges.
pub(super) fn raised_by_module<'a>(
    captures: impl Iterator<Item = &'a [Edge]>,
    uncertainty: Time,
) -> u8 {
    let releases: Vec<Release> = captures.flat_map(releases_in).collect();
    let Some(floating) = releases.iter().find(|release| !release.has_pulse) else {
        return 0;
    };
    let mut raised = 0;
    for release in &releases {
        for bit in 0..DATA_LINES {
            let rose_in_pulse = release.rose_in_pulse & (1 << bit) != 0;
            if rose_in_pulse && release.high_after[bit] + uncertainty * 2 < floating.high_after[bit]
            {
                raised |= 1 << bit;
            }
        }
    }
    raised
}

/// Only those that the capture holds from start to end.
fn releases_in(edges: &[Edge]) -> Vec<Release> {
    let mut releases = Vec::new();
    let mut open = None;
    for [before, edge] in edges.array_windows() {
        if edge.levels & Line::Rw.mask() == 0 {
            releases.extend(open.take());
            continue;
        }
        if before.levels & Line::Rw.mask() == 0 {
            open = Some(Release::new(edge.time));
        }
        if let Some(release) = &mut open {
            release.follow(edge);
        }
    }
    releases
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// E rises 200 ns after RW, and edges are known to 10 ns.
    #[rstest]
    #[case::before_the_pull_up(260, Some(281), 0x01)]
    #[case::too_close_to_tell(260, Some(280), 0x00)]
    #[case::the_pull_up_never_acts(260, None, 0x01)]
    #[case::before_e(150, Some(900), 0x00)]
    fn a_rise_is_the_modules_only_if_it_beats_the_pull_up(
        #[case] rise_ns: i64,
        #[case] float_ns: Option<i64>,
        #[case] raised: u8,
    ) {
        let rw = Line::Rw.mask();
        let mut edges = vec![Edge::default()];
        for ns in (0..500).step_by(10) {
            let e = if ns >= 200 { Line::E.mask() } else { 0 };
            let db0 = u32::from(ns >= rise_ns);
            edges.push(Edge::new(Time::ns(1000 + ns), rw | e | db0));
        }
        edges.push(Edge::new(Time::us(2), 0));
        edges.push(Edge::new(Time::us(3), rw));
        if let Some(float_ns) = float_ns {
            edges.push(Edge::new(Time::ns(3000 + float_ns), rw | 1));
        }
        edges.push(Edge::new(Time::us(8), 0));

        let captures = [&edges[..]].into_iter();
        assert_eq!(raised_by_module(captures, Time::ns(10)), raised);
    }
}
