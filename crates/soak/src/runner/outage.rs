//! Waits for a device that was lost, and notes the time that this cost.

use lcdhil_base::{Error, Time};
use lcdhil_bench::Session;

use super::{SoakRunner, SoakStart};
use crate::entry::SoakEvent;
use crate::error::SoakError;

const RETRY_EVERY: Time = Time::seconds(2);

/// A bench fault that has not ended yet.
pub(super) struct Outage {
    since: Time,
    /// The cause of its first error.
    cause: String,
}

impl SoakRunner<'_> {
    /// Closes the bench and waits a moment. `error` becomes fatal once the outage is too long.
    pub(super) fn wait_to_retry(&mut self, error: Error) -> Result<(), SoakError> {
        self.job.cancel.check()?;
        if let Some(session) = self.session.take() {
            self.store_rejected_capture(&session);
        }
        // A bench that has never worked is better reported at once.
        if self.start == SoakStart::New && self.history().needs_baseline() {
            return Err(SoakError::Fatal(error));
        }

        let retry_for = self.job.config.soak.retry_for;
        let since = match &self.outage {
            Some(outage) => outage.since,
            None => self.begin_outage(&error),
        };
        if self.clock.now() - since >= retry_for {
            return Err(SoakError::Fatal(error));
        }
        let delay = RETRY_EVERY.min(retry_for);
        tracing::info!("trying again in {delay}: {}", error.cause());
        self.clock
            .sleep_until(self.clock.now() + delay, self.job.cancel)?;
        Ok(())
    }

    /// Returns the time at which it began.
    fn begin_outage(&mut self, error: &Error) -> Time {
        let retry_for = self.job.config.soak.retry_for;
        self.console.say(&format!(
            "Bench fault; trying again for {retry_for}: {error}"
        ));
        let since = self.clock.now();
        self.outage = Some(Outage {
            since,
            cause: error.cause().into(),
        });
        since
    }

    /// Call once the devices have done some real work again. Does nothing if none was lost.
    pub(super) fn end_outage(&mut self) -> Result<(), SoakError> {
        let Some(outage) = self.outage.take() else {
            return Ok(());
        };
        let length = self.clock.now() - outage.since;
        tracing::info!("the bench is working again after {length}");
        self.console.say("The bench is working again.");
        let gap = SoakEvent::Gap {
            length_s: Some(length.as_seconds()),
            reason: format!("Bench fault: {}.", outage.cause),
        };
        self.write_to_each(self.unfinished(), &gap)
    }

    /// A failure to store it is only a warning, so that it does not hide the bench fault.
    pub(super) fn store_rejected_capture(&mut self, session: &Session) {
        match session.store_rejected_capture(self.folder()) {
            Ok(Some(name)) => tracing::info!("the rejected capture is {name}"),
            Ok(None) => {}
            Err(error) => self.console.say(&format!(
                "Warning: the rejected capture could not be stored: {error}"
            )),
        }
    }
}
