//! The serial, the lot and the operator that a record names.

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_quality::{clean_label, label_key};
use lcdhil_record::RunMetadata;

/// Longer than any real label, and short enough for a line of a report.
const MAX_LABEL_CHARS: usize = 200;

/// As the user typed them. A blank label counts as none.
#[derive(Clone, Default)]
pub struct Labels {
    pub serial: Option<String>,
    pub lot: Option<String>,
    /// With none, `hil.toml` decides.
    pub operator: Option<String>,
}

impl Labels {
    pub(crate) fn metadata(&self, config: &Config) -> Result<RunMetadata> {
        let operator = self.operator.as_deref().or(config.operator.as_deref());
        let serial = self.serial.as_deref().map(clean_label);
        let lot = self.lot.as_deref().map(clean_label);
        Ok(RunMetadata {
            serial: checked("serial", serial.as_deref())?,
            lot: checked("lot", lot.as_deref())?,
            operator: checked("operator's name", operator)?,
            ..RunMetadata::default()
        })
    }
}

fn checked(what: &str, label: Option<&str>) -> Result<Option<String>> {
    let label = label.unwrap_or_default().trim();
    if label.is_empty() {
        return Ok(None);
    }
    if label.chars().count() > MAX_LABEL_CHARS {
        return Err(Error::input(
            format!("the {what} is too long"),
            format!("Use at most {MAX_LABEL_CHARS} characters."),
        ));
    }
    Ok(Some(label.into()))
}

/// Whether a stored label passes a filter, in any letter case. With no filter, all labels pass.
pub(crate) fn label_matches(filter: Option<&str>, label: Option<&str>) -> bool {
    match (filter, label) {
        (None, _) => true,
        (Some(_), None) => false,
        (Some(filter), Some(label)) => label_key(label) == label_key(filter),
    }
}
