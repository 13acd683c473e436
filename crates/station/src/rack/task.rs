//! Qualifies or soaks the modules of a rack, for the station's worker.

use std::fs;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use lcdhil_record::rack_reasons;
use lcdhil_workflow::rack::{self, RackRunRequest, StoredRack};
use lcdhil_workflow::soak::{self, Attendance, ResumeRequest, SoakRequest, StoredSoak};
use lcdhil_workflow::{Labels, PreparedTest, TestContext, TestRequest};

use super::form::RackScan;
use crate::shared::Shared;
use crate::view::ResultView;

pub(crate) struct RackTask<'a> {
    pub(crate) shared: &'a Shared,
    /// What `test` was prepared from.
    pub(crate) request: &'a TestRequest,
    pub(crate) test: &'a PreparedTest,
    pub(crate) context: TestContext<'a>,
}

impl RackTask<'_> {
    pub(crate) fn start(self, form: &RackScan) -> Result<ResultView> {
        let shared = self.shared;
        shared.view().show_scan(&form.scan);
        let labels = Labels {
            serial: None,
            ..form.scan.labels()
        };
        if self.test.metadata(&labels)?.operator.is_none() {
            return Err(Error::input(
                "the test needs the operator's name",
                "Fill it in, and start again.",
            ));
        }
        form.scan.lot_size()?;

        // The folder is made here, so that its grid is on the page from the start.
        let folder = rack::new_folder(self.test)?;
        shared.set_own_rack(folder.file_name());
        let outcome = self.run_in(&folder, form, labels);
        if outcome.is_err() {
            // This only removes a folder that is still empty.
            let _ = fs::remove_dir(&folder);
        }
        Ok(result(shared, &outcome?))
    }

    fn run_in(self, folder: &Path, form: &RackScan, labels: Labels) -> Result<StoredRack> {
        let mut test = self.request.clone();
        test.bench.faults.extend(form.faults()?);
        let config = self.test.config.clone();
        let placements = form.placements()?;
        let out = Some(PathBuf::from(folder));
        let Some(name) = form.soak_name() else {
            let request = RackRunRequest {
                placements,
                labels,
                out,
            };
            return rack::run(&test.prepare(config)?, &request, self.context);
        };
        let request = SoakRequest {
            test,
            labels,
            placements,
            name: name.into(),
            duration: form.duration()?,
            out,
            attendance: Attendance::Attended,
        };
        rack_in(soak::start(&request, config, self.context)?)
    }

    /// `rack` is the name of a rack on the page.
    pub(crate) fn resume(self, rack: &str, operator: String) -> Result<ResultView> {
        let folder = self.shared.reports.join(rack);
        self.shared.set_own_rack(folder.file_name());
        let request = ResumeRequest {
            folder,
            config_path: None,
            wait: self.request.bench.wait,
            operator: Some(operator),
            attendance: Attendance::Attended,
        };
        let stored = rack_in(soak::resume(&request, self.context)?)?;
        Ok(result(self.shared, &stored))
    }
}

fn rack_in(soak: StoredSoak) -> Result<StoredRack> {
    match soak {
        StoredSoak::Rack(rack) => Ok(rack),
        StoredSoak::Single(_) => Err(Error::internal("a rack's soak gave one record")),
    }
}

fn result(shared: &Shared, rack: &StoredRack) -> ResultView {
    let summary = rack.summary();
    shared.view().simulated |= summary.simulated;
    let mut lines = rack_reasons(&rack.records);
    lines.push("Each module's own report lists what its verdict does not cover.".into());
    let report = rack.overview().canonicalize().ok();
    ResultView {
        verdict: summary.verdict,
        serial: "Rack".into(),
        lines,
        report: report.map(|report| shared.link_to(&report)),
        can_reopen: false,
    }
}
