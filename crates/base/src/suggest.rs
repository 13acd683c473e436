//! Finds the name that a user typed, or suggests the one that was meant.

use crate::{Error, Result};

/// The Jaro-Winkler similarity, from 0 to 1, above which a name is suggested.
const MIN_SIMILARITY: f64 = 0.78;
/// Keeps the comparison quick, however much was typed.
const MAX_COMPARED_CHARS: usize = 80;

/// "Did you mean `x`? " for the name nearest to `typed`, or nothing if none is near.
pub fn did_you_mean<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let typed: String = typed
        .to_lowercase()
        .chars()
        .take(MAX_COMPARED_CHARS)
        .collect();
    let mut nearest = None;
    let mut best_similarity = MIN_SIMILARITY;
    for name in names {
        let similarity = strsim::jaro_winkler(&typed, &name.to_lowercase());
        if similarity > best_similarity {
            nearest = Some(name);
            best_similarity = similarity;
        }
    }
    match nearest {
        Some(name) => format!("Did you mean `{name}`? "),
        None => String::new(),
    }
}

/// Finds `typed` among named choices, in any letter case and with `_` for `-`.
pub fn choose<'a, T>(
    what: &str,
    typed: &str,
    choices: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T> {
    let wanted = normalise(typed);
    let mut names = Vec::new();
    for (name, choice) in choices {
        if normalise(name) == wanted {
            return Ok(choice);
        }
        names.push(name);
    }
    let suggestion = did_you_mean(typed, names.iter().copied());
    Err(Error::input(
        format!("unknown {what} `{typed}`"),
        format!("{suggestion}The choices are: {}.", names.join(", ")),
    ))
}

fn normalise(name: &str) -> String {
    name.trim().to_lowercase().replace('_', "-")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_near() {
        assert_eq!(
            did_you_mean("sample_rat", ["skew", "sample_rate"]),
            "Did you mean `sample_rate`? "
        );
        assert_eq!(did_you_mean("banana", ["skew", "sample_rate"]), "");
    }

    #[test]
    fn chooses_in_any_case() {
        assert_eq!(
            choose("test", "BURN_IN", [("esd", 1), ("burn-in", 2)]),
            Ok(2)
        );
    }
}
