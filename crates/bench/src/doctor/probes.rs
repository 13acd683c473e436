//! Finds which of the analyser's channels shows each line, by raising each line alone.

use lcdhil_base::{Hertz, Time};
use lcdhil_bus::{BusCapture, BusDriver, LcdSequence};
use lcdhil_devices::settings::{AnalyserMode, BenchSettings};
use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

/// Each line's pulse is this much longer than that of the line before, so its width names it.
const WIDTH_STEP: Time = Time::us(100);
const WIDTH_TOLERANCE: Time = Time::us(25);
/// Every analyser has this rate, with all its channels on.
const SURVEY_RATE: Hertz = Hertz::mhz(1);
const UNTRIGGERED_SLACK: Time = Time::ms(4);

#[derive(Debug, Default)]
pub struct ProbeSurvey {
    /// The channel on which each line was seen, where no other line was seen on it too.
    pub found: Vec<(Line, String)>,
    pub problems: Vec<String>,
}

/// One of the analyser's channels, and the lines whose pulses it showed.
struct SeenChannel<'a> {
    name: &'a str,
    lines: u32,
}

impl SeenChannel<'_> {
    fn shows(&self, line: Line) -> bool {
        self.lines & line.mask() != 0
    }

    fn shows_several(&self) -> bool {
        self.lines.count_ones() > 1
    }
}

/// The bench's settings for a slow capture. It has no trigger, as E's channel is not known yet.
pub(super) fn survey_settings(bench: &BenchSettings) -> BenchSettings {
    let mut settings = bench.clone();
    settings.analyser.sample_rate = Some(SURVEY_RATE);
    if settings.analyser.mode == AnalyserMode::Triggered {
        settings.analyser.mode = AnalyserMode::Buffered;
        settings.analyser.slack = Some(UNTRIGGERED_SLACK);
    }
    settings
}

pub(super) fn survey_sequence(bus: &BusDriver, bench: &BenchSettings) -> LcdSequence {
    let pulses: Vec<(Line, Time)> = Line::in_mask(bench.lines())
        .map(|line| (line, width_of(line)))
        .collect();
    let mut sequence = bus.sequence();
    sequence.raise_each_alone(WIDTH_STEP, &pulses);
    sequence
}

/// `channels` has the name behind each bit of the captures' edges.
pub(super) fn survey(
    captures: &[BusCapture],
    channels: &[Option<String>],
    bench: &BenchSettings,
) -> ProbeSurvey {
    let edges: Vec<Edge> = captures
        .iter()
        .flat_map(|capture| capture.edges.iter().copied())
        .collect();
    let mut seen = Vec::new();
    for (bit, name) in channels.iter().flatten().enumerate() {
        let lines = lines_on(&edges, 1 << bit) & bench.lines();
        seen.push(SeenChannel { name, lines });
    }
    judge(&seen, bench)
}

fn width_of(line: Line) -> Time {
    WIDTH_STEP * (line as i64 + 1)
}

/// The lines whose pulses a channel shows. None, if it shows any other pulse as well.
fn lines_on(edges: &[Edge], channel_mask: u32) -> u32 {
    let mut lines = 0;
    let mut rise = None;
    for [before, edge] in edges.array_windows() {
        if edge.changes_from(before) & channel_mask == 0 {
            continue;
        }
        if edge.levels & channel_mask != 0 {
            rise = Some(edge.time);
        } else if let Some(rise) = rise.take() {
            let Some(line) = line_with_width(edge.time - rise) else {
                return 0;
            };
            lines |= line.mask();
        }
    }
    lines
}

fn line_with_width(width: Time) -> Option<Line> {
    let mut lines = Line::ALL.iter().copied();
    lines.find(|&line| (width - width_of(line)).abs() < WIDTH_TOLERANCE)
}

/// `seen` is in the analyser's order.
fn judge(seen: &[SeenChannel], bench: &BenchSettings) -> ProbeSurvey {
    let mut survey = ProbeSurvey::default();
    for channel in seen {
        if channel.shows_several() {
            survey.problems.push(format!(
                "Channel {} follows {}: those lines are shorted, or the probe touches both.",
                channel.name,
                Line::list(channel.lines)
            ));
        }
    }

    let configured = bench.channels();
    for line in Line::in_mask(bench.lines()) {
        let expected = channel_name(
            configured[line as usize].as_deref().unwrap_or_default(),
            seen,
        );
        let as_expected = seen
            .iter()
            .find(|channel| channel.shows(line) && channel.name == expected);
        let Some(channel) = as_expected.or_else(|| seen.iter().find(|channel| channel.shows(line)))
        else {
            survey.problems.push(format!(
                "{line} moves on no channel: its probe ({expected}) is not connected, its wire \
                 is broken, or it is shorted to VDD or ground."
            ));
            continue;
        };
        if channel.shows_several() {
            continue;
        }
        if channel.name != expected {
            survey.problems.push(format!(
                "{line} is on channel {}, but hil.toml expects it on {expected}.",
                channel.name
            ));
        }
        survey.found.push((line, channel.name.into()));
    }
    survey
}

/// The analyser's own name for a channel that the settings give by name or by number.
fn channel_name<'a>(configured: &'a str, seen: &[SeenChannel<'a>]) -> &'a str {
    let by_name = seen
        .iter()
        .find(|channel| channel.name.eq_ignore_ascii_case(configured));
    let by_number = configured
        .parse::<usize>()
        .ok()
        .and_then(|index| seen.get(index));
    by_name
        .or(by_number)
        .map_or(configured, |channel| channel.name)
}

#[cfg(test)]
mod tests {
    use lcdhil_spec::BusWidth;

    use super::*;
    use crate::config::Config;

    #[test]
    fn swapped_missing_and_shorted_probes_are_each_named() {
        let bench = Config::default().bench(Some("virtual")).unwrap();
        let bench = bench.with_bus(Some(BusWidth::Four)).unwrap();
        let shorted = Line::Db6.mask() | Line::Db7.mask();
        let seen = [
            ("D0", Line::Db5.mask()),
            ("D1", Line::Db4.mask()),
            ("D2", shorted),
            ("D3", shorted),
            ("D4", Line::Rs.mask()),
            ("D5", 0),
            ("D6", Line::E.mask()),
        ];
        let survey = judge(
            &seen.map(|(name, lines)| SeenChannel { name, lines }),
            &bench,
        );

        let starts = [
            "Channel D2 follows DB6, DB7",
            "Channel D3 follows",
            "DB4 is on channel D1",
            "DB5 is on channel D0",
            "RW moves on no channel",
        ];
        assert_eq!(survey.problems.len(), starts.len(), "{survey:?}");
        for (problem, start) in survey.problems.iter().zip(starts) {
            assert!(problem.starts_with(start), "{problem}");
        }
        let found: Vec<Line> = survey.found.iter().map(|(line, _)| *line).collect();
        assert_eq!(found, [Line::Db4, Line::Db5, Line::Rs, Line::E]);
    }
}
