//! The `accuracy` key of an instrument.

use std::collections::BTreeMap;
use std::fmt;

use lcdhil_base::{Error, Result};
use lcdhil_spec::{Accuracy, Quantity};
use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

#[derive(Clone, Debug)]
pub(super) enum AccuracySetting {
    /// One text, for every quantity that its unit suits.
    Shared(Accuracy),
    ByQuantity(BTreeMap<Quantity, Accuracy>),
}

impl AccuracySetting {
    pub(super) fn of(&self, quantity: Quantity) -> Option<Accuracy> {
        match self {
            Self::Shared(accuracy) if accuracy.suits(quantity.dimension()) => Some(*accuracy),
            Self::Shared(_) => None,
            Self::ByQuantity(accuracies) => accuracies.get(&quantity).copied(),
        }
    }

    /// An accuracy that applies to nothing in `measured` is a typing error.
    pub(super) fn validate(&self, measured: &[Quantity]) -> Result<()> {
        if let Self::ByQuantity(accuracies) = self {
            for (&quantity, accuracy) in accuracies {
                accuracy.validate(quantity)?;
                if !measured.contains(&quantity) {
                    return Err(Error::input(
                        format!("`accuracy` names {quantity}, which is not measured here"),
                        "Add it to `measures`, or remove its accuracy.",
                    ));
                }
            }
        }
        if measured.iter().any(|&quantity| self.of(quantity).is_some()) {
            return Ok(());
        }
        Err(Error::input(
            "`accuracy` applies to nothing that this instrument measures",
            "Check its unit, and the list in `measures`.",
        ))
    }
}

/// Written by hand, because an untagged enum would hide why a value is refused.
impl<'de> Deserialize<'de> for AccuracySetting {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(TextOrTable)
    }
}

struct TextOrTable;

impl<'de> Visitor<'de> for TextOrTable {
    type Value = AccuracySetting;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text such as \"0.15 % + 5 mA\", or a table of quantities")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Accuracy::deserialize(StrDeserializer::new(text)).map(AccuracySetting::Shared)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        BTreeMap::deserialize(MapAccessDeserializer::new(table)).map(AccuracySetting::ByQuantity)
    }
}
