//! The built-in profiles, and finding a profile by name or path.

use std::path::Path;

use lcdhil_base::{Error, Result, did_you_mean, text};

use crate::Profile;
use crate::profile_file::ProfileFile;

/// `(name, text)` of every file in `profiles/` and `profiles/tables/`, listed by `build.rs`.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/profiles.rs"));

pub fn built_in_profiles() -> Result<Vec<Profile>> {
    profile_files()
        .map(|(name, source)| resolve(source, name)?.complete())
        .collect()
}

/// `wanted` is an ID or a part number in any letter case, or the path of a profile.
pub fn load_profile(wanted: &str) -> Result<Profile> {
    let plain = |name: &str| name.trim().trim_end_matches('#').to_uppercase();
    if let Some((name, source)) = profile_files().find(|(name, _)| *name == plain(wanted)) {
        return resolve(source, name)?.complete();
    }
    if wanted.contains('/') || plain(wanted).ends_with(".TOML") || Path::new(wanted).is_file() {
        let file = resolve(&text::read(Path::new(wanted))?, wanted)?;
        return file.complete().map_err(|error| error.within(wanted));
    }
    let profiles = built_in_profiles()?;
    if let Some(profile) = profiles
        .iter()
        .find(|profile| plain(&profile.part) == plain(wanted))
    {
        return Ok(profile.clone());
    }
    let ids: Vec<&str> = profiles.iter().map(|profile| profile.id.as_str()).collect();
    Err(Error::input(
        format!("unknown module `{}`", text::excerpt(wanted)),
        format!(
            "{}Give the path of a profile, or one of: {}.",
            did_you_mean(wanted, ids.iter().copied()),
            ids.join(", ")
        ),
    ))
}

fn profile_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES
        .iter()
        .copied()
        .filter(|(name, _)| !name.starts_with("tables/"))
}

/// Only built-in files can be included, so includes cannot loop.
fn resolve(source: &str, name: &str) -> Result<ProfileFile> {
    // A table that mixed two datasheets would cite one of them for the other's figures.
    let whole = |error: Error| match error.cause().contains("is missing") {
        true => Error::input(
            error.cause(),
            "Add it. A table is given whole, even where it replaces an included one.",
        ),
        false => error,
    };
    let file = ProfileFile::parse(source, name).map_err(whole)?;
    let mut below = ProfileFile::default();
    for wanted in &file.include {
        let files = FILES.iter().map(|file| (file.0, file));
        let (included, source) =
            lcdhil_base::choose("include", wanted, files).map_err(|error| error.within(name))?;
        below = resolve(source, included)?.over(below);
    }
    Ok(file.over(below))
}
