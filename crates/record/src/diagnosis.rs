//! The likely cause of a failure: a code for programs and lots, and a sentence for people.

use std::collections::BTreeMap;
use std::fmt;

use std::sync::LazyLock;

use lcdhil_base::UnknownName;
use lcdhil_spec::{Line, MarginCheck};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnosis {
    pub code: DiagnosisCode,
    /// What is wrong, and where to look.
    pub text: String,
}

impl Diagnosis {
    pub fn new(code: DiagnosisCode, text: impl Into<String>) -> Self {
        Self {
            code,
            text: text.into(),
        }
    }
}

/// Stored as text such as `db3-stuck-low`. A lot counts its defects by these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DiagnosisCode {
    StuckLow(Line),
    StuckHigh(Line),
    Open(Line),
    /// The lower line comes first.
    Short(Line, Line),
    /// The module does not work at an interval that its datasheet allows.
    NeedsLonger(MarginCheck),
    NoAnswer,
    /// The answers are wrong, and no fault of one line explains them.
    Unexplained,
    BusyStuck,
    Intermittent,
    DdramCell,
    CgramCell,
    ManyCells,
    AddressAlias,
    AddressCounter,
    SlowRead,
    SlowOscillator,
    SlowEdge,
    Overcurrent,
    SupplyCurrent,
    SupplyRange,
    DeadDot,
    StuckDot,
    SegmentOpen,
    SegmentStuck,
    CommonOpen,
    CommonStuck,
    WholeCell,
    WrongCharacter,
    NoBacklight,
    LowContrast,
    /// In a record from a later release.
    Unknown(UnknownName),
}

impl DiagnosisCode {
    /// The codes that name no line.
    const PLAIN: [Self; 25] = [
        Self::NoAnswer,
        Self::Unexplained,
        Self::BusyStuck,
        Self::Intermittent,
        Self::DdramCell,
        Self::CgramCell,
        Self::ManyCells,
        Self::AddressAlias,
        Self::AddressCounter,
        Self::SlowRead,
        Self::SlowOscillator,
        Self::SlowEdge,
        Self::Overcurrent,
        Self::SupplyCurrent,
        Self::SupplyRange,
        Self::DeadDot,
        Self::StuckDot,
        Self::SegmentOpen,
        Self::SegmentStuck,
        Self::CommonOpen,
        Self::CommonStuck,
        Self::WholeCell,
        Self::WrongCharacter,
        Self::NoBacklight,
        Self::LowContrast,
    ];

    fn all() -> Vec<Self> {
        let mut codes = Self::PLAIN.to_vec();
        for &check in MarginCheck::ALL {
            codes.push(Self::NeedsLonger(check));
        }
        for &line in Line::ALL {
            codes.extend([
                Self::StuckLow(line),
                Self::StuckHigh(line),
                Self::Open(line),
            ]);
            for &other in Line::ALL {
                if line < other {
                    codes.push(Self::Short(line, other));
                }
            }
        }
        codes
    }

    fn known(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<BTreeMap<String, DiagnosisCode>> = LazyLock::new(|| {
            let codes = DiagnosisCode::all().into_iter();
            codes.map(|code| (code.to_string(), code)).collect()
        });
        BY_NAME.get(name).copied()
    }

    /// The same for every unit with this defect, so it holds no measured value.
    pub fn title(self) -> String {
        let title = match self {
            Self::StuckLow(line) => return format!("{line} is stuck low"),
            Self::StuckHigh(line) => return format!("{line} is stuck high"),
            Self::Open(line) => return format!("{line} is open"),
            Self::Short(line, other) => return format!("{line} and {other} are shorted"),
            Self::Unknown(name) => name.as_str(),
            Self::NeedsLonger(check) => {
                return format!("The module is too slow for {}", check.limit_name());
            }
            Self::NoAnswer => "No module answers",
            Self::Unexplained => "Wrong answers with no known cause",
            Self::BusyStuck => "The busy flag is stuck high",
            Self::Intermittent => "A bit sometimes reads wrong",
            Self::DdramCell => "A DDRAM cell is faulty",
            Self::CgramCell => "A CGRAM cell is faulty",
            Self::ManyCells => "Many cells read back wrong",
            Self::AddressAlias => "Two addresses are one cell",
            Self::AddressCounter => "The address counter is faulty",
            Self::SlowRead => "Slow read",
            Self::SlowOscillator => "Slow oscillator",
            Self::SlowEdge => "An edge of E is slow",
            Self::Overcurrent => "The module draws too much current",
            Self::SupplyCurrent => "The supply current is outside its limits",
            Self::SupplyRange => "The module fails at an end of its supply range",
            Self::DeadDot => "A dot stays off",
            Self::StuckDot => "A dot stays on",
            Self::SegmentOpen => "A segment line is open",
            Self::SegmentStuck => "A segment line stays on",
            Self::CommonOpen => "A common line is open",
            Self::CommonStuck => "A common line stays on",
            Self::WholeCell => "A whole character cell is wrong",
            Self::WrongCharacter => "Another character is shown",
            Self::NoBacklight => "The backlight is dark",
            Self::LowContrast => "The contrast is low",
        };
        title.into()
    }
}

impl fmt::Display for DiagnosisCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = match self {
            Self::StuckLow(line) => &format!("{line}-stuck-low"),
            Self::StuckHigh(line) => &format!("{line}-stuck-high"),
            Self::Open(line) => &format!("{line}-open"),
            Self::Short(line, other) => &format!("{line}-{other}-short"),
            Self::Unknown(name) => return name.fmt(f),
            Self::NeedsLonger(check) => &format!("needs-{}", check.symbol()),
            Self::NoAnswer => "no-answer",
            Self::Unexplained => "unexplained",
            Self::BusyStuck => "busy-stuck",
            Self::Intermittent => "intermittent",
            Self::DdramCell => "ddram-cell",
            Self::CgramCell => "cgram-cell",
            Self::ManyCells => "many-cells",
            Self::AddressAlias => "address-alias",
            Self::AddressCounter => "address-counter",
            Self::SlowRead => "slow-read",
            Self::SlowOscillator => "slow-oscillator",
            Self::SlowEdge => "slow-edge",
            Self::Overcurrent => "overcurrent",
            Self::SupplyCurrent => "supply-current",
            Self::SupplyRange => "supply-range",
            Self::DeadDot => "dead-dot",
            Self::StuckDot => "stuck-dot",
            Self::SegmentOpen => "segment-open",
            Self::SegmentStuck => "segment-stuck",
            Self::CommonOpen => "common-open",
            Self::CommonStuck => "common-stuck",
            Self::WholeCell => "whole-cell",
            Self::WrongCharacter => "wrong-character",
            Self::NoBacklight => "no-backlight",
            Self::LowContrast => "low-contrast",
        };
        f.pad(&code.to_lowercase())
    }
}

impl Serialize for DiagnosisCode {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for DiagnosisCode {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        UnknownName::deserialize_or(input, Self::known, Self::Unknown)
    }
}

// Any text, because a later release may add codes.
lcdhil_base::schema_as_text!(DiagnosisCode);

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(DiagnosisCode::StuckLow(Line::Db3), "db3-stuck-low")]
    #[case(DiagnosisCode::Short(Line::Db4, Line::Db5), "db4-db5-short")]
    #[case(DiagnosisCode::Open(Line::E), "e-open")]
    #[case(DiagnosisCode::NeedsLonger(MarginCheck::ReadPulse), "needs-read-tpw")]
    #[case(DiagnosisCode::SlowOscillator, "slow-oscillator")]
    fn codes_are_stored_in_lower_case(#[case] code: DiagnosisCode, #[case] stored: &str) {
        assert_eq!(code.to_string(), stored);
    }

    #[test]
    fn every_code_reads_back() {
        for code in DiagnosisCode::all() {
            assert_eq!(DiagnosisCode::known(&code.to_string()), Some(code));
        }
    }

    #[test]
    fn a_code_from_a_later_release_is_kept() {
        let code: DiagnosisCode = serde_json::from_str("\"cracked-glass\"").unwrap();
        assert_eq!(serde_json::to_string(&code).unwrap(), "\"cracked-glass\"");
    }
}
