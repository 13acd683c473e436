use crate::{Error, Result};

/// "Did you mean `x`? " for the name nearest to `typed`, or nothing if none is near.
pub fn did_you_mean<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let typed: String = typed.to_lowercase().chars().take(80).collect();
    names
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness > 0.78)
        .reduce(|best, next| if next.0 > best.0 { next } else { best })
        .map_or_else(String::new, |(_, name)| format!("Did you mean `{name}`? "))
}

/// Finds `typed` among named choices, in any letter case and with `_` for `-`.
pub fn choose<'a, T>(
    what: &str,
    typed: &str,
    choices: impl IntoIterator<Item = (&'a str, T)>,
) -> Result<T> {
    let plain = |text: &str| text.trim().to_lowercase().replace('_', "-");
    let mut names = Vec::new();
    for (name, choice) in choices {
        if plain(name) == plain(typed) {
            return Ok(choice);
        }
        names.push(name);
    }
    let hint = did_you_mean(typed, names.iter().copied());
    Err(Error::input(
        format!("unknown {what} `{typed}`"),
        format!("{hint}The choices are: {}.", names.join(", ")),
    ))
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
