//! Checks a bench before any module is judged on it.

use lcdhil_analysis::rate_to_resolve;
use lcdhil_base::{Hertz, Result, Time};
use lcdhil_spec::{Bound, Line, Parameter, Profile};
use lcdhil_waveform::{Edge, Resolution};

use crate::config::{AnalyserMode, Bench};
use crate::session::Session;
use crate::{Probes, Rig, Stop};

/// Line number n is high for n + 1 times this, so a pulse's width tells its line.
const STEP: Time = Time::us(100);
/// Every analyser has this rate, with all its channels on.
const SURVEY_RATE: Hertz = Hertz::mhz(1);

#[derive(Debug, Default)]
pub struct Wiring {
    /// The channel on which each line was seen, where there was just one that it had to itself.
    pub found: Vec<(Line, String)>,
    pub problems: Vec<String>,
}

/// Raises each line alone, and watches all the analyser's channels.
pub fn trace_wiring(
    rig: &mut dyn Rig,
    bench: &Bench,
    profile: &Profile,
    stop: &Stop,
) -> Result<Wiring> {
    let mut slow = bench.clone();
    slow.analyser.sample_rate = Some(SURVEY_RATE);
    if slow.analyser.mode == AnalyserMode::Triggered {
        (slow.analyser.mode, slow.analyser.slack) = (AnalyserMode::Buffered, Some(Time::ms(4)));
    }
    let mut session = Session::open(rig, &slow, profile, &Probes::All, stop)?;
    session.power(true)?;
    let mut script = session.script();
    script.program.drive(false, 0);
    script.program.wait(STEP);
    Line::in_mask(bench.lines())
        .for_each(|line| script.program.raise_alone(line, STEP * (line as i64 + 1)));
    let played = session.record(script)?;
    session.make_safe()?;
    let edges: Vec<Edge> = played
        .captures
        .into_iter()
        .flat_map(|capture| capture.edges)
        .collect();
    let seen = session
        .channels
        .iter()
        .flatten()
        .enumerate()
        .map(|(bit, name)| (name.as_str(), lines_on(&edges, bit) & bench.lines()));
    Ok(judge(&seen.collect::<Vec<_>>(), bench))
}

/// The lines whose pulses a channel shows; none if it shows anything else as well.
fn lines_on(edges: &[Edge], bit: usize) -> u32 {
    let changes = edges
        .windows(2)
        .filter(|pair| pair[1].changes_from(&pair[0]) >> bit & 1 == 1)
        .map(|pair| pair[1]);
    let changes: Vec<Edge> = changes
        .skip_while(|edge| edge.levels >> bit & 1 == 0)
        .collect();
    let line_of = |[rise, fall]: &[Edge; 2]| {
        Line::ALL
            .iter()
            .find(|&&line| (fall.time - rise.time - STEP * (line as i64 + 1)).abs() < STEP / 4)
    };
    changes
        .as_chunks::<2>()
        .0
        .iter()
        .try_fold(0, |lines, pulse| Some(lines | line_of(pulse)?.mask()))
        .unwrap_or(0)
}

/// `seen` has each channel's name and the lines that it showed, in the analyser's order.
fn judge(seen: &[(&str, u32)], bench: &Bench) -> Wiring {
    let mut wiring = Wiring::default();
    for (name, lines) in seen.iter().filter(|(_, lines)| lines.count_ones() > 1) {
        wiring.problems.push(format!(
            "Channel {name} follows {}: those lines are shorted, or the clip touches both.",
            Line::list(*lines)
        ));
    }
    let configured = bench.channels();
    for line in Line::in_mask(bench.lines()) {
        let wanted = configured[line as usize].as_deref().unwrap_or_default();
        let by_name = seen
            .iter()
            .position(|(name, _)| name.eq_ignore_ascii_case(wanted));
        let expected = by_name
            .or(wanted.parse().ok())
            .and_then(|index| seen.get(index))
            .map_or(wanted, |(name, _)| name);
        let showing: Vec<&(&str, u32)> = seen
            .iter()
            .filter(|(_, lines)| lines & line.mask() != 0)
            .collect();
        match showing.iter().find(|(name, _)| *name == expected).or(showing.first()) {
            None => wiring.problems.push(format!("{line} moves on no channel: its probe ({expected}) is off, its wire is broken, or it is shorted to a rail.")),
            Some((_, lines)) if lines.count_ones() > 1 => {}
            Some((name, _)) => {
                if *name != expected {
                    wiring.problems.push(format!("{line} is on channel {name}, but hil.toml expects it on {expected}."));
                }
                wiring.found.push((line, (*name).into()));
            }
        }
    }
    wiring
}

/// Opens every device as a run would and makes a short capture. Gives their names, and the resolution.
pub fn try_devices(
    rig: &mut dyn Rig,
    bench: &Bench,
    profile: &Profile,
    stop: &Stop,
) -> Result<(Vec<String>, Resolution)> {
    let mut session = Session::open(rig, bench, profile, &bench.probes(), stop)?;
    session.power(true)?;
    let mut script = session.script();
    script.initialise();
    session
        .record(script)?
        .strobes(session.resolution.reach())?;
    session.make_safe()?;
    let chamber = bench
        .chamber
        .iter()
        .filter_map(|chamber| chamber.instrument.as_ref());
    let chamber = chamber.map(|instrument| {
        let mut scpi = crate::instruments::Scpi::open(rig, crate::Role::Chamber, instrument)?;
        scpi.measure("temperature").map(|_| scpi.name)
    });
    Ok((
        [session.devices(), chamber.collect::<Result<_>>()?].concat(),
        session.resolution,
    ))
}

/// What an analyser can say about one limit.
#[derive(Debug)]
pub struct Resolving {
    pub parameter: Parameter,
    pub limit: String,
    /// Whether values on both sides of the limit can be told from it.
    pub resolves: bool,
    pub remark: String,
}

/// A verdict is sure once the true value is two uncertainties from the limit.
pub fn resolving(profile: &Profile, resolution: Resolution) -> Vec<Resolving> {
    let doubt = resolution.uncertainty() * 2;
    let row = |parameter: Parameter| {
        let limit = profile
            .limit(parameter)
            .filter(|_| !parameter.name().starts_with("protocol"))?;
        let faster = rate_to_resolve(limit.value / 2, resolution.skew())
            .map_or(String::new(), |rate| format!("; {rate} would resolve it"));
        let (resolves, remark) = match (parameter, limit.bound) {
            (Parameter::RiseTime | Parameter::FallTime, _) => {
                (false, "takes an oscilloscope".into())
            }
            (_, Bound::Max) if doubt < limit.value => (
                true,
                format!(
                    "passes a module that is faster than {}",
                    limit.value - doubt
                ),
            ),
            (_, Bound::Max) => (false, format!("a run will be inconclusive{faster}")),
            _ if doubt < limit.value => (true, format!("decides beyond ± {doubt}")),
            _ => (
                false,
                format!(
                    "proves {} or more; a violation may stay inconclusive",
                    limit.value + doubt
                ),
            ),
        };
        Some(Resolving {
            parameter,
            limit: format!("{} {}", limit.bound.sign(), limit.value),
            resolves,
            remark,
        })
    };
    profile.parameters().filter_map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    #[test]
    fn swapped_missing_and_shorted_probes_are_told_apart() {
        let bench = Config::default()
            .bench(Some("virtual"))
            .unwrap()
            .with_bus("4".parse().ok())
            .unwrap();
        let wiring = judge(
            &[
                ("D0", 0x20),
                ("D1", 0x10),
                ("D2", 0xC0),
                ("D3", 0xC0),
                ("D4", 0x100),
                ("D5", 0),
                ("D6", 0x400),
            ],
            &bench,
        );
        let starts = [
            "Channel D2 follows DB6, DB7",
            "Channel D3 follows",
            "DB4 is on channel D1",
            "DB5 is on channel D0",
            "RW moves on no channel",
        ];
        assert!(
            wiring.problems.len() == 5
                && wiring
                    .problems
                    .iter()
                    .zip(starts)
                    .all(|(problem, start)| problem.starts_with(start)),
            "{wiring:?}"
        );
        assert_eq!(
            wiring
                .found
                .iter()
                .map(|(line, _)| line.name())
                .collect::<Vec<_>>(),
            ["DB4", "DB5", "RS", "E"]
        );
    }
}
