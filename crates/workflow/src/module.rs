//! Chooses the profile of the module under test.

use std::path::Path;

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_spec::{Glass, Profile, Size, load_profile};

/// Decoding needs no limits, so any controller will do for it.
const ANY_CONTROLLER: &str = "ST7066U-5V";

#[derive(Clone, Default)]
pub struct ModuleRequest {
    /// An ID, a part number or the path of a profile. With none, `hil.toml` decides.
    pub name: Option<String>,
    /// Replaces the display size in the profile.
    pub size: Option<Size>,
}

impl ModuleRequest {
    pub(crate) fn profile(&self, config: &Config) -> Result<Profile> {
        let Some(name) = self.chosen_name(config) else {
            return Err(Error::input(
                "no module is named",
                "Use --module, or set `module` in hil.toml. `lcdhil modules` lists them.",
            ));
        };
        self.load(&name)
    }

    /// As for a test, except that no module has to be named.
    pub fn profile_for_decoding(&self, config: &Config) -> Result<Profile> {
        let name = self.chosen_name(config);
        self.load(name.as_deref().unwrap_or(ANY_CONTROLLER))
    }

    pub(crate) fn chosen_name(&self, config: &Config) -> Option<String> {
        if self.name.is_some() {
            return self.name.clone();
        }
        let name = config.module.as_ref()?;
        let is_path = name.contains('/') || name.to_lowercase().ends_with(".toml");
        if !is_path {
            return Some(name.clone());
        }
        // A path in `hil.toml` starts from the folder of that file.
        let path = Path::new(".").join(config.beside(Path::new(name)));
        Some(path.display().to_string())
    }

    fn load(&self, name: &str) -> Result<Profile> {
        let mut profile = load_profile(name)?;
        if let Some(size) = self.size
            && size != profile.glass.size
        {
            profile.glass = Glass::with_size(size, profile.glass.rom);
            profile.sources.insert("glass".into(), "--size".into());
        }
        Ok(profile)
    }
}
