//! Tries every limit at one supply.

use std::collections::BTreeMap;

use lcdhil_base::{Result, Time};
use lcdhil_spec::{MarginCheck, Parameter, Verdict};

use super::judgement::{Judgement, count_working, judge};
use super::limits::{MIN_AVERAGED_DISTANCE, limit_of};
use super::planner::Planner;
use super::point::{self, Point};
use super::together;
use super::trial::Trial;
use crate::run::Run;

/// The points of each check, from the longest interval down.
pub(super) type Sweeps = BTreeMap<MarginCheck, Vec<Point>>;

/// The trials for this bench. FTDI does not say how long a command takes, so each interval that is
/// made of several is captured once first, and aimed shorter by what they added.
pub(super) fn plan(run: &mut Run, planner: &Planner) -> Result<Vec<Trial>> {
    let mut trials = together::trials(planner);
    for &check in MarginCheck::ALL {
        if let Some(trial) = planner.calibration_trial(check) {
            trials.push(trial);
        }
    }

    let mut overheads = BTreeMap::new();
    let mut together_trials = Vec::new();
    for point in point::play(run, &trials, planner.safe)? {
        let mut trial = point.trial;
        let parameter = trial.check.parameter().unwrap_or(Parameter::WriteCycle);
        let overhead = match point.evidence.get(&parameter) {
            Some(evidence) => evidence.mean - trial.aim,
            None => Time::ZERO,
        };
        if trial.check == MarginCheck::Together {
            trial.timing.cycle = trial.aim - overhead;
            together_trials.push(trial);
        } else {
            overheads.insert(trial.check, overhead);
        }
    }

    let mut planned = Vec::new();
    for &check in MarginCheck::ALL {
        planned.extend(planner.sweep(check, overheads.get(&check).copied().unwrap_or_default()));
    }
    planned.extend(together_trials);
    Ok(planned)
}

pub(super) fn by_check(points: Vec<Point>) -> Sweeps {
    let mut sweeps = Sweeps::new();
    for point in points {
        sweeps.entry(point.trial.check).or_default().push(point);
    }
    sweeps
}

/// Judges every check. Where single cycles leave one open, it first takes the mean of many.
pub(super) fn judge_all(
    run: &mut Run,
    sweeps: &mut Sweeps,
    planner: &Planner,
) -> Result<BTreeMap<MarginCheck, Judgement>> {
    let mut judgements = BTreeMap::new();
    let mut proved_alone = Vec::new();
    for (&check, points) in sweeps.iter_mut() {
        let (Some(limit), Some(parameter)) = (limit_of(check, planner.profile), check.parameter())
        else {
            continue;
        };
        let mut judgement = judge(check, points, limit, planner);
        if judgement.verdict == Verdict::NotMeasured
            && let Some(point) = worth_averaging(points, limit)
        {
            point::average(run, point)?;
            judgement = judge(check, points, limit, planner);
        }
        if judgement.verdict == Verdict::Pass {
            proved_alone.push(parameter);
        }
        judgements.insert(check, judgement);
    }

    let points = sweeps
        .get(&MarginCheck::Together)
        .map_or(&[][..], Vec::as_slice);
    judgements.insert(
        MarginCheck::Together,
        together::judge(points, &proved_alone, planner.profile),
    );
    Ok(judgements)
}

/// The point that would decide the check, if its interval is as it was aimed.
fn worth_averaging(points: &mut [Point], limit: Time) -> Option<&mut Point> {
    let (working, failing) = points.split_at_mut(count_working(points));
    if let Some(point) = failing.first_mut()
        && point.trial.is_clocked
        && point.trial.aim >= limit + MIN_AVERAGED_DISTANCE
    {
        return Some(point);
    }
    let point = working.last_mut()?;
    if point.trial.is_clocked && point.trial.aim + MIN_AVERAGED_DISTANCE <= limit {
        return Some(point);
    }
    None
}
