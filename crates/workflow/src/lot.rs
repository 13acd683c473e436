//! Decides which runs make a lot and on which terms it is judged, and stores the result.

use std::fs;
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, file};
use lcdhil_bench::Config;
use lcdhil_quality::lot::{self, Lot, Terms};
use lcdhil_quality::sampling::InspectionSeverity;
use lcdhil_quality::{RunSummary, scan_runs};
use lcdhil_record::{Kind, RunFolder, new_folder_under};
use lcdhil_spec::Profile;
use lcdhil_spec::checklist::{Aql, Level, Sampling};
use serde_json::json;

use crate::history::stored_module_id;
use crate::labels::label_matches;
use crate::paths::relative_link;
use crate::prepare::PreparedTest;
use crate::store;

/// For a module whose datasheet has no sampling plan.
const DEFAULT_LEVEL: Level = Level::II;
const DEFAULT_MAJOR_AQL: &str = "0.65";
const DEFAULT_MINOR_AQL: &str = "2.5";

/// Inside the reports folder.
const LOTS_FOLDER: &str = "lots";
const REPORT: &str = "report.html";

/// A level or an AQL that is not set comes from `hil.toml`, or else from the profile.
pub struct TermsRequest {
    /// With none, the lot is just the units that are found.
    pub size: Option<u32>,
    pub level: Option<Level>,
    pub severity: InspectionSeverity,
    pub major_aql: Option<Aql>,
    pub minor_aql: Option<Aql>,
    pub allow_simulated: bool,
}

pub struct LotRequest {
    /// Run folders, or folders that hold them.
    pub folders: Vec<PathBuf>,
    pub lot: Option<String>,
    pub module: Option<String>,
    pub terms: TermsRequest,
    /// The folder of earlier lots.
    pub history: Option<PathBuf>,
    /// A new folder. With none, one is made among the earlier lots.
    pub out: Option<PathBuf>,
}

pub struct StoredLot {
    pub lot: Lot,
    pub report: PathBuf,
}

pub fn judge(request: &LotRequest, config: &Config) -> Result<StoredLot> {
    store::require_free(request.out.as_deref())?;
    let module = request.module.as_deref().map(stored_module_id);
    let runs = runs_of_lot(&request.folders, request.lot.as_deref(), module.as_deref())?;
    let profile = newest_profile(&runs)?;
    let mut lot = lot::judge(&runs, &profile, request.terms.complete(config, &profile)?)?;

    let lots_folder = config.reports().join(LOTS_FOLDER);
    if let Some(history) = &request.history
        && !history.is_dir()
    {
        return Err(Error::input(
            format!("{} is not a folder", history.display()),
            "Use --history with the folder that holds the folders of earlier lots.",
        ));
    }
    let history = request.history.as_ref().unwrap_or(&lots_folder);
    lot.weigh_history(&lot::earlier_lots(history)?);

    let out = match &request.out {
        Some(out) => out.clone(),
        None => new_folder_under(&lots_folder, &lot.module, lot.lot.as_deref())?,
    };
    save(&lot, &profile, &out)?;
    Ok(StoredLot {
        lot,
        report: out.join(REPORT),
    })
}

/// Judges the lot that a station is working on, from the runs so far. Nothing is stored.
pub fn judge_so_far(test: &PreparedTest, name: &str, terms: &TermsRequest) -> Result<Lot> {
    let reports = test.config.reports();
    let history = reports.join(LOTS_FOLDER);
    let terms = terms.complete(&test.config, &test.profile)?;
    let runs = runs_of_lot(&[reports], Some(name), Some(&test.profile.id))?;
    let mut lot = lot::judge(&runs, &test.profile, terms)?;
    lot.weigh_history(&lot::earlier_lots(&history)?);
    Ok(lot)
}

fn runs_of_lot(
    folders: &[PathBuf],
    lot: Option<&str>,
    module_id: Option<&str>,
) -> Result<Vec<RunSummary>> {
    let mut runs = Vec::new();
    for scanned in scan_runs(folders)? {
        // A run that cannot be read might be a failure, so it stops the judgement.
        let run = scanned?;
        if run.kind != Kind::Check
            && label_matches(lot, run.lot.as_deref())
            && label_matches(module_id, Some(&run.module))
        {
            runs.push(run);
        }
    }
    Ok(runs)
}

fn newest_profile(runs: &[RunSummary]) -> Result<Profile> {
    let Some(newest) = runs.iter().max_by_key(|run| run.started) else {
        return Err(Error::input(
            "no run was found",
            "Check the folders and the filters. `lcdhil history` lists runs.",
        ));
    };
    RunFolder::open(Path::new(&newest.folder))?.profile()
}

impl TermsRequest {
    /// Normal inspection, at the level and the AQLs of `hil.toml` or the profile.
    pub fn usual() -> Self {
        Self {
            size: None,
            level: None,
            severity: InspectionSeverity::Normal,
            major_aql: None,
            minor_aql: None,
            allow_simulated: false,
        }
    }

    fn complete(&self, config: &Config, profile: &Profile) -> Result<Terms> {
        let default = Sampling {
            level: DEFAULT_LEVEL,
            major: DEFAULT_MAJOR_AQL.parse()?,
            minor: DEFAULT_MINOR_AQL.parse()?,
            reliability_pieces: None,
        };
        let datasheet = profile.sampling.unwrap_or(default);
        let configured = config.sampling;
        Ok(Terms {
            size: self.size,
            level: self.level.or(configured.level).unwrap_or(datasheet.level),
            severity: self.severity,
            major: self
                .major_aql
                .or(configured.major)
                .unwrap_or(datasheet.major),
            minor: self
                .minor_aql
                .or(configured.minor)
                .unwrap_or(datasheet.minor),
            allow_simulated: self.allow_simulated,
        })
    }
}

fn save(lot: &Lot, profile: &Profile, out: &Path) -> Result<()> {
    fs::create_dir_all(out).map_err(|error| Error::write(out, &error))?;
    let from = out
        .canonicalize()
        .map_err(|error| Error::read(out, &error))?;
    let page = lcdhil_report::lot_page(lot, profile, &|run_folder| {
        let run_folder = Path::new(run_folder);
        let resolved = run_folder.canonicalize().unwrap_or(run_folder.into());
        relative_link(&from, &resolved.join(REPORT))
    });
    let document = format!("{:#}\n", json!(lot));
    file::replace(&out.join(lot::FILE_NAME), document.as_bytes())?;
    file::replace(&out.join(REPORT), page.as_bytes())?;
    file::replace(&out.join("units.csv"), lot.to_csv().as_bytes())
}
