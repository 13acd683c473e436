//! What a soak was started with: written to its journal, and read back to resume it.

use std::path::{self, Path, PathBuf};

use lcdhil_base::{Error, Result, Time, text};
use lcdhil_record::RunFolder;
use lcdhil_soak::{History, Origin};
use lcdhil_spec::{Profile, file_agrees_with};

use crate::bench::{BenchRequest, stored_bus_width};
use crate::module::ModuleRequest;
use crate::prepare::{PreparedTest, TestRequest};

/// Paths are made absolute, so that the soak can be resumed from any folder.
pub(super) fn of(request: &TestRequest, test: &PreparedTest) -> Result<Origin> {
    let mut module = request.module.chosen_name(&test.config).unwrap_or_default();
    if Path::new(&module).is_file() {
        module = absolute(Path::new(&module));
    }
    let settings = match &test.config.path {
        Some(path) => text::read(path)?,
        None => String::new(),
    };
    Ok(Origin {
        module,
        size: request.module.size.map(|size| size.to_string()),
        config: test.config.path.as_deref().map(absolute),
        readings: request.readings.as_deref().map(absolute),
        bus: test.bench.bus() as u8,
        faults: request
            .bench
            .faults
            .iter()
            .map(ToString::to_string)
            .collect(),
        settings: Some(settings),
        sockets: Vec::new(),
    })
}

/// Whether the settings file in use differs from the one that the soak began with.
pub(super) fn settings_have_changed(history: &History, test: &PreparedTest) -> bool {
    let (Some(began), Some(path)) = (&history.origin.settings, &test.config.path) else {
        return false;
    };
    text::read(path).is_ok_and(|today| today != *began)
}

fn absolute(path: &Path) -> String {
    let path = path::absolute(path).unwrap_or(path.into());
    path.display().to_string()
}

pub(super) fn test_request(history: &History, wait: Time) -> Result<TestRequest> {
    let origin = &history.origin;
    let metadata = &history.opening().metadata;
    let Some(bus) = stored_bus_width(origin.bus) else {
        return Err(Error::damaged(
            format!("the journal names a bus of {} data lines", origin.bus),
            "Restore the folder, or start a new soak.",
        ));
    };
    let mut faults = Vec::new();
    for fault in &origin.faults {
        faults.push(fault.parse()?);
    }
    // The readings were taken before the soak, so they belong to the baseline only.
    let readings = if history.needs_baseline() {
        origin.readings.as_ref().map(PathBuf::from)
    } else {
        None
    };
    Ok(TestRequest {
        bench: BenchRequest {
            name: metadata.bench.clone(),
            bus: Some(bus),
            faults,
            wait,
        },
        module: ModuleRequest {
            name: Some(origin.module.clone()),
            size: origin.size.as_deref().map(str::parse).transpose()?,
        },
        plan: metadata.plan.clone(),
        readings,
    })
}

/// The profile that the soak began with. `current` is what its name gives today.
///
/// A later release may correct a built-in profile, also one that the user's file includes, and
/// the soak keeps the old one. A change to the user's own figures, or to the copy in the folder,
/// is refused.
pub(super) fn unchanged_profile(
    history: &History,
    folder: &RunFolder,
    current: &Profile,
) -> Result<Profile> {
    let stored = folder.profile()?;
    let cause = "the profile has changed since the soak began";
    let hint = "Restore the profile, or start a new soak.";
    if folder.profile_sha256()? != history.opening().profile.sha256 {
        return Err(Error::damaged(cause, hint));
    }
    let module = Path::new(&history.origin.module);
    let is_users_file = module.is_absolute();
    if is_users_file && *current != stored && !file_agrees_with(module, &stored)? {
        return Err(Error::input(cause, hint));
    }
    Ok(stored)
}
