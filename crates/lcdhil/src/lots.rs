//! Which runs make up a lot, and the terms that it is judged on.

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_bench::Config;
use lcdhil_quality::RunSummary;
use lcdhil_quality::lot::Terms;
use lcdhil_quality::sampling::InspectionSeverity;
use lcdhil_quality::scan_runs;
use lcdhil_record::Kind;
use lcdhil_spec::checklist::{Level, Sampling};
use lcdhil_spec::{Profile, load_profile};

/// Whether a label passes a filter, which may be absent.
pub(crate) fn same(wanted: Option<&str>, label: Option<&str>) -> bool {
    wanted.is_none_or(|wanted| {
        label.is_some_and(|label| label.to_uppercase() == wanted.trim().to_uppercase())
    })
}

/// The ID that records hold, for a part number or a path too.
pub(crate) fn id_of(module: &str) -> String {
    load_profile(module).map_or_else(|_| module.into(), |profile| profile.id)
}

/// A run that cannot be read might be a failure, so it stops the judgement.
pub(crate) fn runs_of(
    dirs: &[PathBuf],
    lot: Option<&str>,
    module: Option<&str>,
) -> Result<Vec<RunSummary>> {
    let mut runs = scan_runs(dirs)?.into_iter().collect::<Result<Vec<_>>>()?;
    runs.retain(|run| {
        run.kind != Kind::Check && same(lot, run.lot.as_deref()) && same(module, Some(&run.module))
    });
    Ok(runs)
}

/// Normal inspection, as `hil.toml` or else the profile has it.
pub(crate) fn usual_terms(config: &Config, profile: &Profile) -> Result<Terms> {
    let usual = Sampling {
        level: Level::II,
        major: "0.65".parse()?,
        minor: "2.5".parse()?,
        reliability_pieces: None,
    };
    let printed = profile.sampling.unwrap_or(usual);
    let own = config.sampling;
    Ok(Terms {
        size: None,
        level: own.level.unwrap_or(printed.level),
        severity: InspectionSeverity::Normal,
        major: own.major.unwrap_or(printed.major),
        minor: own.minor.unwrap_or(printed.minor),
        allow_simulated: false,
    })
}
