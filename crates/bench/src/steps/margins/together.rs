//! Several limits in one write cycle.
//!
//! The latch moves the lines once in each pulse. So there are three kinds of cycle, which all have
//! a short pulse and a short cycle time: with the address set-up, with the data set-up, and with
//! both holds.

use std::collections::BTreeSet;

use lcdhil_base::Time;
use lcdhil_bus::{CLOCK_PERIOD, LineChange, LineGroup, Place, ShortCycle, Width};
use lcdhil_spec::{Access, BusWidth, MarginCheck, Parameter, Profile, Verdict};

use super::gap::ADD_LATCH;
use super::judgement::{Judgement, rounded};
use super::limits::min_of;
use super::planner::{Planner, round_down};
use super::point::Point;
use super::trial::Trial;

/// In the order of a datasheet's table.
const WRITE_TABLE: [Parameter; 6] = [
    Parameter::WriteCycle,
    Parameter::WritePulse,
    Parameter::WriteAddressSetup,
    Parameter::WriteAddressHold,
    Parameter::WriteDataSetup,
    Parameter::WriteDataHold,
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    /// Just within the datasheet, so that a module which fails there is at fault.
    Legal,
    /// At the limits or just past them, so that a module which works there is proved.
    AtLimits,
}

/// Each trial's aim is its cycle time, with nothing taken off yet for the commands.
pub(super) fn trials(planner: &Planner) -> Vec<Trial> {
    let write = &planner.profile.write;
    let changes = [
        LineChange {
            lines: LineGroup::Address,
            place: Place::BeforeRise,
            gap: write.address_setup,
        },
        LineChange {
            lines: LineGroup::Data,
            place: Place::BeforeFall,
            gap: write.data_setup,
        },
        LineChange {
            lines: LineGroup::Both,
            place: Place::AfterFall,
            gap: write.address_hold.max(write.data_hold),
        },
    ];
    // Only 4-bit mode has short cycles, and only 8-bit mode moves every data line.
    let mut modes = vec![BusWidth::Four];
    if planner.bus == BusWidth::Eight {
        modes.push(BusWidth::Eight);
    }

    let mut trials = Vec::new();
    if !planner.has_latch {
        return trials;
    }
    for side in [Side::Legal, Side::AtLimits] {
        if side == Side::AtLimits && !planner.can_see_shortest_cycles() {
            continue;
        }
        for change in changes {
            for &mode in &modes {
                trials.push(trial(planner, side, change, mode));
            }
        }
    }
    trials
}

/// The gap of `change` is its limit.
fn trial(planner: &Planner, side: Side, mut change: LineChange, mode: BusWidth) -> Trial {
    let write = &planner.profile.write;
    let clearance = planner.uncertainty * 2;
    let step = CLOCK_PERIOD / 2;
    let (cycle, width) = match side {
        Side::Legal => {
            change.gap = round_down(change.gap + clearance, step) + step;
            (
                write.cycle + clearance + CLOCK_PERIOD,
                Width::AtLeast(write.pulse + clearance),
            )
        }
        Side::AtLimits => {
            change.gap = round_down(change.gap, step).max(step);
            (
                write.cycle - clearance - CLOCK_PERIOD,
                Width::AtMost(write.pulse),
            )
        }
    };
    let short_cycle = ShortCycle {
        width,
        change: Some(change),
    };
    Trial {
        check: MarginCheck::Together,
        access: Access::Write,
        mode,
        timing: planner.back_to_back(cycle, short_cycle),
        aim: cycle,
        is_clocked: false,
    }
}

/// `proved_alone` has the limits that passed by themselves. A pass means that each of those in the
/// write table also holds in a cycle with the shortest pulse.
pub(super) fn judge(points: &[Point], proved_alone: &[Parameter], profile: &Profile) -> Judgement {
    if points.is_empty() {
        return gap(
            "This bench cannot make several intervals short in one cycle.".into(),
            ADD_LATCH,
        );
    }
    if let Some(point) = points
        .iter()
        .find(|point| !point.works && point.is_surely_legal(profile))
    {
        let detail = format!(
            "Fails with {}. The datasheet allows each of these.",
            short_intervals(point, profile)
        );
        return Judgement::new(Verdict::Fail, detail);
    }
    if let Some(point) = points.iter().find(|point| !point.works) {
        let detail = format!(
            "Fails with {}, but the datasheet may not allow all of these.",
            short_intervals(point, profile)
        );
        return gap(detail, "Use a pattern generator with finer steps.");
    }

    let mut proved = BTreeSet::new();
    for point in points {
        let reached = reached_limits(point, profile);
        if reached.contains(&Parameter::WritePulse) {
            proved.extend(reached);
        }
    }
    let mut missing = WRITE_TABLE.to_vec();
    missing.retain(|parameter| {
        let is_wanted = *parameter == Parameter::WritePulse || proved_alone.contains(parameter);
        is_wanted && !proved.contains(parameter)
    });
    if !missing.is_empty() {
        let detail = format!(
            "Works in every cycle that was tried, but none reached the limit of {} with a short pulse.",
            symbols(missing)
        );
        return gap(detail, "Use a faster analyser, or a pattern generator.");
    }
    let detail = format!(
        "Works with the pulse at its limit, together with each set-up time and with both hold \
         times. These reached their limits: {}.",
        symbols(proved)
    );
    Judgement::new(Verdict::Pass, detail)
}

fn gap(detail: String, hint: &str) -> Judgement {
    let mut judgement = Judgement::new(Verdict::NotMeasured, detail);
    judgement.hint = Some(hint.into());
    judgement
}

fn reached_limits(point: &Point, profile: &Profile) -> Vec<Parameter> {
    let mut reached = Vec::new();
    for parameter in WRITE_TABLE {
        if let Some(evidence) = point.evidence.get(&parameter)
            && min_of(parameter, profile).is_some_and(|limit| evidence.reaches(limit))
        {
            reached.push(parameter);
        }
    }
    reached
}

/// "tC 1.233 µs, tPW 200 ns, tAS 33 ns".
fn short_intervals(point: &Point, profile: &Profile) -> String {
    /// An interval further than this above its limit was not made short.
    const NEAR_LIMIT: Time = Time::ns(150);

    let mut texts = Vec::new();
    for parameter in WRITE_TABLE {
        if let Some(evidence) = point.evidence.get(&parameter)
            && min_of(parameter, profile).is_some_and(|limit| evidence.mean <= limit + NEAR_LIMIT)
        {
            texts.push(format!("{} {}", parameter.symbol(), rounded(evidence.mean)));
        }
    }
    texts.join(", ")
}

fn symbols(parameters: impl IntoIterator<Item = Parameter>) -> String {
    let symbols: Vec<&str> = parameters.into_iter().map(Parameter::symbol).collect();
    symbols.join(", ")
}
