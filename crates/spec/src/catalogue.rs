//! The built-in profiles, and finding a profile by name or path.

use std::path::Path;

use lcdhil_base::{Error, Result, choose, did_you_mean, text};

use crate::Profile;
use crate::profile_file::ProfileFile;

/// A file in `profiles/` or `profiles/tables/`.
struct BuiltInFile {
    /// Its path under `profiles/`, without `.toml`.
    name: &'static str,
    source: &'static str,
}

/// Listed by `build.rs`.
const FILES: &[BuiltInFile] = include!(concat!(env!("OUT_DIR"), "/profiles.rs"));

impl BuiltInFile {
    fn load(&self) -> Result<Profile> {
        resolve_includes(self.source, self.name)?.into_profile()
    }
}

/// The files that are whole profiles. The others are tables for profiles to include.
fn profile_files() -> impl Iterator<Item = &'static BuiltInFile> {
    FILES
        .iter()
        .filter(|file| !file.name.starts_with("tables/"))
}

pub fn built_in_profiles() -> Result<Vec<Profile>> {
    profile_files().map(BuiltInFile::load).collect()
}

/// `wanted` is an ID or a part number in any letter case, or the path of a profile.
pub fn load_profile(wanted: &str) -> Result<Profile> {
    let name = normalise(wanted);
    if let Some(file) = profile_files().find(|file| file.name == name) {
        return file.load();
    }
    let path = Path::new(wanted);
    if wanted.contains('/') || name.ends_with(".TOML") || path.is_file() {
        let file = resolve_includes(&text::read(path)?, wanted)?;
        return file.into_profile().map_err(|error| error.within(wanted));
    }
    let profiles = built_in_profiles()?;
    for profile in &profiles {
        if normalise(&profile.part) == name {
            return Ok(profile.clone());
        }
    }
    let ids: Vec<&str> = profiles.iter().map(|profile| profile.id.as_str()).collect();
    let suggestion = did_you_mean(wanted, ids.iter().copied());
    Err(Error::input(
        format!("unknown module `{}`", text::excerpt(wanted)),
        format!(
            "{suggestion}Use the path of a profile, or one of: {}.",
            ids.join(", ")
        ),
    ))
}

/// Whether each figure that the file at `path` states itself is also in `stored`. The built-in
/// files that it includes are not compared, as a later release may have corrected them.
pub fn file_agrees_with(path: &Path, stored: &Profile) -> Result<bool> {
    let name = path.display().to_string();
    let file = ProfileFile::parse(&text::read(path)?, &name)?;
    let below = ProfileFile::parse(&stored.to_toml(), &name)?;
    let Ok(mut profile) = file.laid_over(below).into_profile() else {
        return Ok(false);
    };
    // These change no result. And `--size` replaces the display of the file.
    profile.notes.clone_from(&stored.notes);
    profile.sources.clone_from(&stored.sources);
    if stored.source("glass").as_deref() == Some("--size") {
        profile.glass = stored.glass.clone();
    }
    Ok(profile == *stored)
}

/// A part number is the same with and without a `#` at its end.
fn normalise(name: &str) -> String {
    name.trim().trim_end_matches('#').to_uppercase()
}

/// Only built-in files can be included, so includes cannot loop.
fn resolve_includes(source: &str, name: &str) -> Result<ProfileFile> {
    let file = ProfileFile::parse(source, name)?;
    let mut base = ProfileFile::default();
    for wanted in &file.include {
        let choices = FILES.iter().map(|file| (file.name, file));
        let included = choose("include", wanted, choices).map_err(|error| error.within(name))?;
        base = resolve_includes(included.source, included.name)?.laid_over(base);
    }
    Ok(file.laid_over(base))
}
