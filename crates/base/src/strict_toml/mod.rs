//! TOML whose errors give the line, show it, and suggest the key that was meant.

mod problem;
#[cfg(test)]
mod tests;
mod value;

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use serde::de::{self, DeserializeOwned, Deserializer, Visitor};

use crate::{Error, ErrorKind, Result};
use problem::Problem;
use value::Value;

/// Parses `source`, which messages call `name`. Refuses a `format` key newer than `format`.
pub fn parse<T: DeserializeOwned>(source: &str, name: &str, format: u32) -> Result<T> {
    parse_with_hint(source, name, format, "Add it to this table.")
}

/// As [`parse`], with the hint to give if a key is missing.
pub fn parse_with_hint<T: DeserializeOwned>(
    source: &str,
    name: &str,
    format: u32,
    missing_key_hint: &str,
) -> Result<T> {
    // The format is read first, because a newer file may have keys that `T` does not know.
    let header: Header =
        deserialize(source).map_err(|problem| problem.explain(source, name, missing_key_hint))?;
    if let Some(found) = header.format {
        require_format(found.into(), format).map_err(|error| error.within(name))?;
    }
    deserialize(source).map_err(|problem| problem.explain(source, name, missing_key_hint))
}

#[derive(serde::Deserialize)]
struct Header {
    format: Option<u32>,
}

fn deserialize<T: DeserializeOwned>(source: &str) -> Result<T, Problem> {
    Value::parse(source)?.read(PhantomData::<T>)
}

/// The one rule for every stored format: older and equal versions open, newer ones do not.
pub fn require_format(found: u64, known: u32) -> Result<()> {
    if found == 0 {
        return Err(Error::input(
            "there is no format 0",
            format!("Set the format to {known}."),
        ));
    }
    if found > u64::from(known) {
        return Err(Error::new(
            ErrorKind::Unsupported,
            format!("it is in format {found}, and this lcdhil reads up to format {known}"),
            "Install a newer lcdhil.",
        ));
    }
    Ok(())
}

/// Deserialises a value through its `FromStr`. A bare number is offered as text.
pub fn parse_text<'de, T: FromStr<Err = Error>, D: Deserializer<'de>>(
    input: D,
) -> Result<T, D::Error> {
    input.deserialize_any(TextVisitor(PhantomData))
}

struct TextVisitor<T>(PhantomData<T>);

impl<T: FromStr<Err = Error>> Visitor<'_> for TextVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text in quotes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(|error| problem::refusal(&error))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
}
