//! An entry of `require` in `hil.toml`: an ID, in which `*` stands for any text.

use std::collections::BTreeSet;
use std::fmt;

use lcdhil_base::{Error, Result, did_you_mean, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::requirement::RELIABILITY_PREFIX;
use crate::{CheckId, Profile, RequirementId};

const WILDCARD: char = '*';

/// An ID, in which `*` stands for any text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct IdPattern(String);

impl IdPattern {
    pub fn new(pattern: &str) -> Self {
        Self(pattern.into())
    }

    pub fn matches(&self, id: &RequirementId) -> bool {
        let name = id.to_string();
        let Some((start, others)) = self.0.split_once(WILDCARD) else {
            return name == self.0;
        };
        let Some(mut rest) = name.strip_prefix(start) else {
            return false;
        };
        let (middle, end) = others.rsplit_once(WILDCARD).unwrap_or(("", others));
        for part in middle.split(WILDCARD) {
            match rest.split_once(part) {
                Some((_before, after)) => rest = after,
                None => return false,
            }
        }
        rest.ends_with(end)
    }

    /// Refuses a pattern that matches nothing. Profiles name their own reliability tests, so
    /// with no profile a pattern for those is accepted.
    pub fn validate(&self, profile: Option<&Profile>) -> Result<()> {
        let mut ids: Vec<RequirementId> = CheckId::all().into_iter().map(Into::into).collect();
        ids.extend([RequirementId::LowDataLines, RequirementId::Inspection]);
        ids.push(RequirementId::Measurements);
        match profile {
            Some(profile) => ids.extend(profile.requirements()),
            None if self.0.starts_with(RELIABILITY_PREFIX) => return Ok(()),
            None => {}
        }
        if ids.iter().any(|id| self.matches(id)) {
            return Ok(());
        }
        Err(Error::input(
            format!("`{}` in `require` matches nothing", text::excerpt(&self.0)),
            format!(
                "{}Use IDs from a report, or patterns such as `margin.*`.",
                self.suggestion(&ids)
            ),
        ))
    }

    fn suggestion(&self, ids: &[RequirementId]) -> String {
        let mut names = BTreeSet::from([format!("{RELIABILITY_PREFIX}{WILDCARD}")]);
        for id in ids {
            let name = id.to_string();
            if let Some((group, _)) = name.split_once('.') {
                names.insert(format!("{group}.{WILDCARD}"));
            }
            names.insert(name);
        }
        // A pattern that matches nothing for this module is no help as its own correction.
        names.remove(&self.0);
        did_you_mean(&self.0, names.iter().map(String::as_str))
    }
}

impl fmt::Display for IdPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;
    use crate::load_profile;

    #[rstest]
    #[case("margin.tPW", "margin.tPW", true)]
    #[case("margin.t", "margin.tPW", false)]
    #[case("margin.*", "margin.tPW", true)]
    #[case("margin.*", "write.tPW", false)]
    #[case("*.tPW", "write.tPW", true)]
    #[case("*.tPW", "edge.tPWL", false)]
    #[case("*", "function.db0-3", true)]
    #[case("function.*-*ram", "function.march-ddram", true)]
    #[case("function.*-*ram", "function.ddram", false)]
    #[case::the_two_ends_do_not_overlap("read.tC*C", "read.tC", false)]
    fn a_star_stands_for_any_text(
        #[case] pattern: &str,
        #[case] id: RequirementId,
        #[case] matches: bool,
    ) {
        assert_eq!(IdPattern::new(pattern).matches(&id), matches);
    }

    #[rstest]
    #[case("margins.*", "`margin.*`")]
    #[case("margin", "`margin.*`")]
    #[case("inspection", "`inspection.*`")]
    #[case("function.db0-4", "`function.db0-3`")]
    #[case("reliability.vibraton", "`reliability.vibration`")]
    fn a_pattern_that_matches_nothing_gets_a_suggestion(
        #[case] pattern: &str,
        #[case] meant: &str,
    ) {
        let profile = load_profile("WH2004A").unwrap();
        let error = IdPattern::new(pattern)
            .validate(Some(&profile))
            .unwrap_err();
        let expected = format!("Did you mean {meant}?");
        assert!(error.hint().starts_with(&expected), "{error}");
    }
}
