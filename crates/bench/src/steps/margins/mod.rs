//! Tries the module at each limit of its timing tables, and on down until it stops working.
//!
//! The other steps keep well within the limits, so their timing checks show only that the bench
//! behaved. These checks are the ones that prove the module.

mod evidence;
mod gap;
mod judgement;
mod limits;
mod planner;
mod point;
pub(super) mod slow_module;
mod sweep;
mod together;
mod trial;

use std::collections::BTreeMap;

use lcdhil_base::{Result, Volts};
use lcdhil_record::{Check, Shmoo, ShmooPoint, ShmooRow};
use lcdhil_spec::{CheckGroup, MarginCheck, Profile, Verdict};

use super::supply_range;
use crate::latch;
use crate::run::Run;
pub(crate) use gap::{TYPICAL_COMMAND_TIME, forecast};
use judgement::Judgement;
use limits::limit_of;
use planner::Planner;
use sweep::Sweeps;
use trial::Trial;

/// What was found at one supply.
struct SupplyRow {
    /// Absent where the bench does not set the supply.
    volts: Option<Volts>,
    sweeps: Sweeps,
    /// Empty at a supply for which the datasheet promises no timing.
    judgements: BTreeMap<MarginCheck, Judgement>,
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    if run.is_too_slow || slow_module::may_explain_wrong_reads(run)? {
        return try_limits_of_slow_module(run);
    }
    if run.wrong_reads.is_empty() {
        return try_limits(run);
    }
    for &check in MarginCheck::ALL {
        run.check(check)?.detail =
            Some("Not tried, as read-back fails even at slow timing.".into());
    }
    Ok(())
}

/// The slow timing stays, so that the later steps test what they are for.
fn try_limits_of_slow_module(run: &mut Run) -> Result<()> {
    let bus = &mut run.session.bus;
    bus.timing = slow_module::slowed(bus.timing);
    try_limits(run)?;

    let mut checks = run.record.checks.iter();
    if checks.any(|check| check.id.group() == CheckGroup::Margin && check.verdict == Verdict::Fail)
    {
        // Its timing explains them, so they are no sign of bad cells.
        run.wrong_reads.clear();
    } else if run.is_too_slow {
        run.record.add_diagnosis(slow_module::diagnosis());
    }
    Ok(())
}

fn try_limits(run: &mut Run) -> Result<()> {
    latch::verify(&mut run.session.bus)?;
    let profile = run.job.profile;
    let planner = Planner::new(profile, &run.session.bus);
    let trials = sweep::plan(run, &planner)?;
    let mut rows = vec![judged_row(run, &trials, &planner)?];
    if run.session.supply.is_some() {
        rows[0].volts = Some(profile.inputs.supply);
        for end in supply_range::end_voltages(profile) {
            rows.extend(rows_for_end(run, end, &trials, &planner)?);
        }
        run.session.set_supply(profile.inputs.supply)?;
    }
    rows.sort_by(|one, other| {
        one.volts
            .unwrap_or_default()
            .0
            .total_cmp(&other.volts.unwrap_or_default().0)
    });

    for &id in MarginCheck::ALL {
        conclude(run.check(id)?, id, &rows, profile);
        if let Some(shmoo) = shmoo(id, &rows, profile) {
            run.record.plots.shmoos.push(shmoo);
        }
    }
    Ok(())
}

fn judged_row(run: &mut Run, trials: &[Trial], planner: &Planner) -> Result<SupplyRow> {
    let mut sweeps = sweep::by_check(point::play(run, trials, planner.safe)?);
    let judgements = sweep::judge_all(run, &mut sweeps, planner)?;
    Ok(SupplyRow {
        volts: None,
        sweeps,
        judgements,
    })
}

/// A module may work at supplies for which its timing table does not hold. It is then judged at
/// the end of the table's range, and only plotted at the end of its own.
fn rows_for_end(
    run: &mut Run,
    end: Volts,
    trials: &[Trial],
    planner: &Planner,
) -> Result<Vec<SupplyRow>> {
    let timed = planner.profile.inputs.nearest_timed_supply(end);
    if !supply_range::is_usable(timed, run.job) {
        return Ok(Vec::new());
    }
    run.session.set_supply(timed)?;
    let mut row = judged_row(run, trials, planner)?;
    row.volts = Some(timed);
    // Execution times are given for the nominal supply only.
    row.judgements.remove(&MarginCheck::Wait);
    if timed == end || !supply_range::is_usable(end, run.job) {
        return Ok(vec![row]);
    }

    run.session.set_supply(end)?;
    let plotted = SupplyRow {
        volts: Some(end),
        sweeps: sweep::by_check(point::play(run, trials, planner.safe.relaxed())?),
        judgements: BTreeMap::new(),
    };
    Ok(vec![row, plotted])
}

/// A check takes the worst of its results: a failure, then a gap, then the least margin.
fn conclude(check: &mut Check, id: MarginCheck, rows: &[SupplyRow], profile: &Profile) {
    let mut judged = Vec::new();
    for row in rows {
        if let Some(judgement) = row.judgements.get(&id) {
            judged.push((row.volts, judgement));
        }
    }
    let Some(&(_, worst)) = judged
        .iter()
        .max_by_key(|(_, judgement)| badness(judgement))
    else {
        return;
    };

    let mut supplies = Vec::new();
    for (volts, judgement) in &judged {
        if let Some(volts) = volts
            && judgement.verdict == worst.verdict
        {
            supplies.push(volts.to_string());
        }
    }
    let mut detail = worst.detail.clone();
    if !supplies.is_empty() {
        detail += &format!(" Supply: {}.", supplies.join(", "));
    }

    if worst.verdict == Verdict::NotMeasured {
        // The step did all that this bench can, so the limit is listed as not covered.
        check.required = false;
        check.detail = Some(detail);
    } else {
        check.judge(worst.verdict, detail);
    }
    check.hint = worst.hint.clone();
    check.marginal =
        worst.verdict == Verdict::Pass && judged.iter().any(|(_, judgement)| judgement.is_marginal);
    check.limit_ns = limit_of(id, profile).map(|limit| limit.as_ns());
    if let Some(evidence) = worst.worked_at {
        check.worst_ns = Some(evidence.value.as_ns());
        check.uncertainty_ns = Some(evidence.uncertainty.as_ns());
    }
}

fn badness(judgement: &Judgement) -> impl Ord {
    let is_failure = judgement.verdict == Verdict::Fail;
    let is_no_pass = judgement.verdict != Verdict::Pass;
    (
        is_failure,
        is_no_pass,
        judgement.worked_at.map(|evidence| evidence.at_most()),
    )
}

fn shmoo(id: MarginCheck, rows: &[SupplyRow], profile: &Profile) -> Option<Shmoo> {
    let mut shmoo = Shmoo {
        check: id.into(),
        limit_ns: limit_of(id, profile)?.as_ns(),
        rows: Vec::new(),
    };
    for row in rows {
        let mut points = Vec::new();
        for point in row.sweeps.get(&id)? {
            if let Some(evidence) = point.swept() {
                points.push(ShmooPoint {
                    interval_ns: evidence.mean.as_ns(),
                    works: point.works,
                });
            }
        }
        shmoo.rows.push(ShmooRow {
            supply_v: row.volts.map(|volts| volts.0),
            points,
        });
    }
    Some(shmoo)
}
