//! Inspects a module that is still on the bench that tested it.

use lcdhil_base::Result;
use lcdhil_bench::patterns::PatternDisplay;
use lcdhil_devices::CancelToken;
use lcdhil_quality::{Checklist, Inspector};
use lcdhil_record::Record;
use lcdhil_spec::Verdict;

use super::session::InspectionSession;
use crate::prepare::PreparedTest;
use crate::run::FinishedRun;

/// A failed or unfinished run cannot pass, whatever the operator answers.
pub fn is_worth_inspecting(test: &PreparedTest, record: &Record) -> bool {
    !test.profile.checklist.is_empty() && record.completed && record.verdict != Verdict::Fail
}

/// `dialogue` puts the items to the operator. The answers are saved in the run's folder, and the
/// caller reads the record from there.
pub fn inspect_after_run(
    test: &PreparedTest,
    run: &mut FinishedRun,
    cancel: &CancelToken,
    dialogue: impl FnOnce(&mut InspectionSession) -> Result<()>,
) -> Result<()> {
    let folder = &run.stored.folder;
    let _lock = folder.lock()?;
    let record = run.stored.record.clone();
    let inspector = Inspector::open(&test.profile, record, Checklist::Standard)?;
    let mut session = InspectionSession::new(&test.profile, folder, inspector, &[])?;
    // Saved at once, as the run is no pass while its checklist is open.
    session.save()?;
    let display = PatternDisplay::open(&mut *run.rig, &test.bench, &test.profile, cancel)?;
    session.show_on(display);
    dialogue(&mut session)
}
