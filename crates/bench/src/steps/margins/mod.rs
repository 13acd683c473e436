//! Shortens one interval at a time until read-back fails. Failing below the limit is a margin.

mod judgement;
mod sweep;

use std::cmp::Ordering;

use lcdhil_base::{Result, Volts};
use lcdhil_record::{Shmoo, ShmooPoint, ShmooRow};
use lcdhil_spec::{MarginCheck, Profile};

use super::supply_range;
use crate::run::Run;
use sweep::{Sweep, limit_of, sweep_all};

/// The sweeps at one supply.
struct SupplyRow {
    /// Absent where the bench does not set the supply.
    volts: Option<Volts>,
    sweeps: Vec<Sweep>,
}

pub(super) fn take(run: &mut Run) -> Result<()> {
    if !run.wrong_reads.is_empty() {
        for &check in MarginCheck::ALL {
            run.check(check)?.detail =
                Some("Not tried, as read-back fails even at the datasheet's timing.".into());
        }
        return Ok(());
    }

    let profile = run.job.profile;
    let uncertainty = run.session.bus.uncertainty();
    let sweeps = sweep_all(run, run.session.bus.timing)?;
    for sweep in &sweeps {
        judgement::judge(run.check(sweep.check)?, sweep, uncertainty, profile);
    }

    let mut rows = vec![SupplyRow {
        volts: None,
        sweeps,
    }];
    if run.session.supply.is_some() {
        rows[0].volts = Some(profile.inputs.supply);
        for end in supply_range::usable_ends(run.job) {
            run.session.set_supply(end.volts)?;
            rows.push(SupplyRow {
                volts: Some(end.volts),
                sweeps: sweep_all(run, run.session.bus.timing.relaxed())?,
            });
        }
        run.session.set_supply(profile.inputs.supply)?;
    }
    rows.sort_by(|one, other| {
        one.volts
            .partial_cmp(&other.volts)
            .unwrap_or(Ordering::Equal)
    });
    for &check in MarginCheck::ALL {
        run.record.plots.shmoos.push(shmoo(check, &rows, profile));
    }
    Ok(())
}

fn shmoo(check: MarginCheck, rows: &[SupplyRow], profile: &Profile) -> Shmoo {
    let mut shmoo = Shmoo {
        check: check.into(),
        limit_ns: limit_of(check, profile).as_ns(),
        rows: Vec::new(),
    };
    for row in rows {
        let mut points = Vec::new();
        for sweep in row.sweeps.iter().filter(|sweep| sweep.check == check) {
            for point in &sweep.points {
                points.push(ShmooPoint {
                    interval_ns: point.mean.as_ns(),
                    works: point.works,
                });
            }
        }
        shmoo.rows.push(ShmooRow {
            supply_v: row.volts.map(|volts| volts.0),
            points,
        });
    }
    shmoo
}
