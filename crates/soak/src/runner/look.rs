//! The phase in which the operator looks at the display. Read-back cannot show a dead one.

use lcdhil_bench::patterns;
use lcdhil_spec::checklist::Pattern;

use super::SoakRunner;
use crate::error::SoakError;

impl SoakRunner<'_> {
    pub(super) fn ask_about_display(&mut self, question: &str) -> Result<(), SoakError> {
        let mut session = self.take_session()?;
        if self.is_rack() {
            // Only the module that is asked about is lit.
            session.make_safe()?;
        }
        self.turn_to(self.turn, &mut session)?;
        session.power_on()?;
        // It has dots that are on and dots that are off in every row and column.
        for frame in patterns::frames(&[Pattern::Checkerboard], &self.job.profile.glass) {
            frame.show(&mut session)?;
        }
        // The module stays powered until the runner makes the bench safe.
        self.session = Some(session);
        self.end_outage()?;
        self.ask_operator(question)
    }
}
