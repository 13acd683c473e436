//! Decides which runs make a lot and on which terms it is judged, and stores the result.

mod folder;
mod ruling;

use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_quality::lot::{self, Lot, LotFilter, Resumption, Terms};
use lcdhil_quality::sampling::InspectionSeverity;
use lcdhil_quality::{RunScanner, RunSummary};
use lcdhil_spec::checklist::{Aql, Level, Sampling};
use lcdhil_spec::{Profile, Verdict};

use crate::history::{default_folders, stored_module_id};
use crate::prepare::PreparedTest;
use crate::store;
pub use folder::to_json;
pub use ruling::{RulingRequest, Signature, rule};

/// For a module whose datasheet has no sampling plan.
const DEFAULT_LEVEL: Level = Level::II;
const DEFAULT_MAJOR_AQL: &str = "0.65";
const DEFAULT_MINOR_AQL: &str = "2.5";

/// Inside the reports folder.
const LOTS_FOLDER: &str = "lots";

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
    /// Who resumes acceptance after it was discontinued, and why.
    pub resumption: Option<Signature>,
}

pub struct StoredLot {
    pub lot: Lot,
    pub report: PathBuf,
}

pub fn judge(request: &LotRequest, config: &Config) -> Result<StoredLot> {
    store::require_free(request.out.as_deref())?;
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
    let mut resumption = None;
    if let Some(signature) = &request.resumption {
        let Signature { by, reason } = signature.checked()?;
        resumption = Some(Resumption { by, reason });
    }

    let module = request.module.as_deref().map(stored_module_id);
    let filter = request
        .terms
        .filter(request.lot.as_deref(), module.as_deref());
    let JudgedLot { mut lot, profile } =
        judge_runs(&request.folders, filter, &request.terms, config)?;
    lot.weigh_history(lot::earlier_judgements(history)?, resumption)?;

    // The history comes first, so that no decision is reported that the next lot would not see.
    let parent = match &request.out {
        Some(out) => out.parent().unwrap_or(out),
        None => &lots_folder,
    };
    if lot.verdict != Verdict::Inconclusive && !is_same_folder(parent, history) {
        folder::save_in_history(&lot, history)?;
    }
    let report = match &request.out {
        Some(out) => folder::save_as(&lot, &profile, out)?,
        None => folder::save_under(&lot, &profile, &lots_folder)?,
    };
    Ok(StoredLot { lot, report })
}

/// Judges the lot that a station is working on, from the runs so far. Nothing is stored.
pub fn judge_so_far(test: &PreparedTest, name: &str, terms: &TermsRequest) -> Result<Lot> {
    let reports = test.config.reports();
    let history = reports.join(LOTS_FOLDER);
    let filter = terms.filter(Some(name), Some(&test.profile.id));
    let mut lot = judge_runs(&[reports], filter, terms, &test.config)?.lot;
    lot.weigh_history(lot::earlier_judgements(&history)?, None)?;
    Ok(lot)
}

struct JudgedLot {
    lot: Lot,
    profile: Profile,
}

/// The reports folder is searched too, so that leaving out a folder hides no failure.
fn judge_runs(
    folders: &[PathBuf],
    filter: LotFilter,
    terms: &TermsRequest,
    config: &Config,
) -> Result<JudgedLot> {
    let mut scanner = RunScanner::new(store::current_record);
    // A run that cannot be read might be a failure, so it stops the judgement.
    let named: Result<Vec<RunSummary>> = scanner.scan(folders)?.into_iter().collect();
    let named = named?;
    let mut elsewhere = Vec::new();
    let mut warnings = Vec::new();
    for scanned in scanner.scan(&default_folders(config))? {
        match scanned {
            Ok(run) => elsewhere.push(run),
            Err(error) => warnings.push(format!(
                "A run outside the named folders cannot be read, and may be a failure: {error}"
            )),
        }
    }
    let mut selection = lot::select(named, elsewhere, filter)?;
    let profile = lot::weigh_profiles(&mut selection.runs)?;
    let mut lot = lot::judge(&selection, &profile, terms.complete(config, &profile)?)?;
    lot.warnings.extend(warnings);
    Ok(JudgedLot { lot, profile })
}

fn is_same_folder(one: &Path, other: &Path) -> bool {
    let real_one = Path::new(".").join(one).canonicalize();
    match (real_one, other.canonicalize()) {
        (Ok(one), Ok(other)) => one == other,
        _ => one == other,
    }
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

    fn filter<'a>(&self, lot: Option<&'a str>, module: Option<&'a str>) -> LotFilter<'a> {
        LotFilter {
            lot,
            module,
            allow_simulated: self.allow_simulated,
            is_whole_lot: self.size.is_some(),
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
