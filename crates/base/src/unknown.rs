//! A name in a stored file that this release does not know.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer};

/// A later release may add checks and codes to a format. A file that has them still opens whole,
/// with each kept under its stored name. Only reading a file can make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnknownName(&'static str);

impl UnknownName {
    /// Reads a name, and returns what `known` makes of it, or else what `unknown` does.
    pub fn deserialize_or<'de, T, D: Deserializer<'de>>(
        input: D,
        known: impl FnOnce(&str) -> Option<T>,
        unknown: impl FnOnce(Self) -> T,
    ) -> Result<T, D::Error> {
        let name = String::deserialize(input)?;
        Ok(known(&name).unwrap_or_else(|| unknown(Self::intern(name))))
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }

    /// Each distinct name is kept once, for the life of the process, so that IDs can be `Copy`.
    fn intern(name: String) -> Self {
        static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());

        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&kept) = names.get(name.as_str()) {
            return Self(kept);
        }
        let kept = name.leak();
        names.insert(kept);
        Self(kept)
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}
