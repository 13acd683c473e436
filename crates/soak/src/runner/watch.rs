//! Looks at the display with the camera while the module is under stress.

use lcdhil_base::{Celsius, Error, Time};
use lcdhil_bench::{Findings, Session, Viewer};
use lcdhil_record::{Check, MarkedPicture};
use lcdhil_spec::Verdict;

use super::SoakRunner;
use crate::entry::{DisplayLook, SoakEvent};
use crate::error::SoakError;
use crate::schedule::{CameraSight, Dwell};

/// A long dwell has about this many looks.
const LOOKS_PER_DWELL: f64 = 12.0;
const MIN_LOOK_INTERVAL: Time = Time::minutes(20);
/// Limits what a bad module can put on the disk.
const MAX_STORED_BAD_LOOKS: u64 = 2;

impl SoakRunner<'_> {
    /// Call while the climate is in tolerance. `next` is `None` until the dwell's first look.
    pub(super) fn look_if_due(
        &mut self,
        session: &mut Session,
        dwell: Dwell,
        next: &mut Option<Time>,
    ) -> Result<(), SoakError> {
        let is_watched = self.history().schedule.camera == Some(CameraSight::Throughout);
        if !is_watched
            || self.history().is_finished()
            || next.is_some_and(|due| self.clock.now() < due)
        {
            return Ok(());
        }
        let temperature = dwell.stage.temperature;
        let mut findings = self.look_at_dots(session, temperature)?;
        // Somebody may have passed the camera.
        if verdict_of(&findings) == Verdict::Inconclusive {
            findings = self.look_at_dots(session, temperature)?;
        }
        session.initialise()?;

        let verdict = verdict_of(&findings);
        tracing::info!("the look at the display is {}", verdict.capitals());
        let look = DisplayLook {
            verdict,
            finding: worst_check(&findings).map(Check::explanation),
            pictures: self.store_pictures(&findings, verdict),
            diagnoses: findings
                .diagnoses
                .into_iter()
                .map(|each| (each.code, each.text))
                .collect(),
        };
        self.write(SoakEvent::Looked(look))?;
        let interval = dwell.stage.dwell.scaled(1.0 / LOOKS_PER_DWELL);
        *next = Some(self.clock.now() + interval.max(MIN_LOOK_INTERVAL));
        Ok(())
    }

    /// The camera is opened each time, so one that was unplugged meanwhile is found again.
    fn look_at_dots(
        &mut self,
        session: &mut Session,
        temperature: Option<Celsius>,
    ) -> Result<Findings, SoakError> {
        let Some(settings) = &self.job.bench.camera else {
            return Err(SoakError::Fatal(Error::input(
                "the soak began with a camera, and the bench has none",
                "Restore the camera's settings in hil.toml, then resume the soak.",
            )));
        };
        let mut viewer = Viewer::open(self.rig, settings, self.job.cancel)?;
        Ok(viewer.look_at_dots(session, temperature)?)
    }

    /// Those of the first look, and of the first few with each bad verdict. The result matters
    /// more than its pictures, so those that cannot be stored are only left out.
    fn store_pictures(&self, findings: &Findings, verdict: Verdict) -> Vec<MarkedPicture> {
        let so_far = &self.history().looks.check;
        let is_wanted = match verdict {
            Verdict::Pass => so_far.count == 0,
            Verdict::Fail => so_far.failed < MAX_STORED_BAD_LOOKS,
            _ => so_far.inconclusive < MAX_STORED_BAD_LOOKS,
        };
        if !is_wanted {
            return Vec::new();
        }
        let prefix = format!("stress-{:03}-", so_far.count + 1);
        match findings.store_pictures(self.folder(), &prefix) {
            Ok(stored) => stored.marked,
            Err(error) => {
                tracing::info!("the pictures of a look are not stored: {error}");
                Vec::new()
            }
        }
    }
}

/// `None` if all passed.
fn worst_check(findings: &Findings) -> Option<&Check> {
    let not_passed = findings
        .checks
        .iter()
        .filter(|check| check.verdict > Verdict::Pass);
    not_passed.max_by_key(|check| check.verdict)
}

fn verdict_of(findings: &Findings) -> Verdict {
    worst_check(findings).map_or(Verdict::Pass, |check| check.verdict)
}
