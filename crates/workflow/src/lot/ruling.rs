//! Takes a person's ruling on a failure, and stores it with the run.

use std::path::PathBuf;

use lcdhil_base::{Error, Result};
use lcdhil_quality::{RulingDecision, Statement, StoredRuling, clean_label, rule_on};

use crate::store::current_record;

const MAX_NAME_CHARS: usize = 200;
const MAX_REASON_CHARS: usize = 2000;

/// Who decided, and why.
pub struct Signature {
    pub by: String,
    pub reason: String,
}

pub struct RulingRequest {
    pub folder: PathBuf,
    pub decision: RulingDecision,
    pub lot: Option<String>,
    pub signature: Signature,
}

pub fn rule(request: &RulingRequest) -> Result<StoredRuling> {
    let Signature { by, reason } = request.signature.checked()?;
    let lot = request.lot.as_deref().map(clean_label);
    let statement = Statement {
        decision: request.decision,
        lot: lot.filter(|lot| !lot.is_empty()),
        by,
        reason,
    };
    rule_on(&request.folder, statement, current_record)
}

impl Signature {
    pub(super) fn checked(&self) -> Result<Self> {
        Ok(Self {
            by: one_line("name", &self.by, MAX_NAME_CHARS)?,
            reason: one_line("reason", &self.reason, MAX_REASON_CHARS)?,
        })
    }
}

fn one_line(what: &str, text: &str, max_chars: usize) -> Result<String> {
    if clean_label(text).is_empty() {
        return Err(Error::input(
            format!("the {what} is empty"),
            "Say who decided, and why. The lot's report prints both.",
        ));
    }
    if text.chars().count() > max_chars {
        return Err(Error::input(
            format!("the {what} is too long"),
            format!("Use at most {max_chars} characters."),
        ));
    }
    let words: Vec<&str> = text.split_whitespace().collect();
    Ok(words.join(" "))
}
