//! TOML whose errors give the line, show it, and suggest the key that was meant.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use serde::de::{self, DeserializeOwned, Deserializer, Visitor};

use crate::{Error, Result, did_you_mean, text};

/// Parses `source`, which messages call `name`, refusing a `format` key newer than `format`.
pub fn parse<T: DeserializeOwned>(source: &str, name: &str, format: u32) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        format: Option<u32>,
    }
    let explained = |error: toml::de::Error| explain(&error, source, name);
    if let Some(found) = toml::from_str::<Versioned>(source)
        .map_err(explained)?
        .format
    {
        require_format(found.into(), format).map_err(|error| error.within(name))?;
    }
    toml::from_str(source).map_err(explained)
}

/// The one rule for every stored format: older and equal versions open, newer ones do not.
pub fn require_format(found: u64, known: u32) -> Result<()> {
    match found {
        0 => Err(Error::input(
            "there is no format 0",
            format!("Set the format to {known}."),
        )),
        found if found > known.into() => Err(Error::input(
            format!("it is in format {found}, and this lcdhil reads up to format {known}"),
            "Install a newer lcdhil.",
        )),
        _ => Ok(()),
    }
}

fn explain(error: &toml::de::Error, source: &str, name: &str) -> Error {
    let message = error.message().trim();
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let (cause, hint) = match quoted.split_first() {
        Some((typed, known)) if message.starts_with("unknown field") => (
            format!("unknown key `{typed}`"),
            format!(
                "{}The keys here are: {}.",
                did_you_mean(typed, known.iter().copied()),
                known.join(", ")
            ),
        ),
        Some((key, _)) if message.starts_with("missing field") => (
            format!("the key `{key}` is missing"),
            "Add it to this table.".into(),
        ),
        _ => match message.split_once(CURE_SEPARATOR) {
            Some((cause, hint)) => (cause.into(), hint.into()),
            None => (
                message.into(),
                "Correct that line; text and values with units go in quotes.".into(),
            ),
        },
    };
    let Some(before) = error.span().and_then(|span| source.get(..span.start)) else {
        return Error::input(cause, hint).within(name);
    };
    let number = before.matches('\n').count() + 1;
    let line = text::excerpt(source.lines().nth(number - 1).unwrap_or_default());
    Error::input(format!("{name}, line {number}: {cause}\n    {line}"), hint)
}

/// Carries an [`Error`]'s two halves through serde, which has room for one message.
const CURE_SEPARATOR: &str = ".\n";

/// Deserialises a value through its `FromStr`. A bare number is offered as text.
pub fn parse_text<'de, T: FromStr<Err = Error>, D: Deserializer<'de>>(
    input: D,
) -> Result<T, D::Error> {
    struct Text<T>(PhantomData<T>);

    impl<T: FromStr<Err = Error>> Visitor<'_> for Text<T> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("text in quotes")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
            text.parse().map_err(|error: Error| {
                E::custom([error.cause(), error.hint()].join(CURE_SEPARATOR))
            })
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
    input.deserialize_any(Text(PhantomData))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Time;

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Settings {
        #[serde(rename = "format")]
        _format: Option<u32>,
        timeout: Time,
    }

    fn message(source: &str) -> String {
        parse::<Settings>(source, "a.toml", 1)
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn reads_units() {
        assert_eq!(
            parse::<Settings>("timeout = '2 s'", "a.toml", 1)
                .unwrap()
                .timeout,
            Time::seconds(2)
        );
    }

    #[test]
    fn a_mistyped_key_gets_its_line_and_a_suggestion() {
        let text = message("# note\n\ntimeuot = '2 s'");
        assert!(
            text.starts_with("a.toml, line 3: unknown key `timeuot`"),
            "{text}"
        );
        assert!(text.contains("Did you mean `timeout`?"), "{text}");
    }

    #[test]
    fn a_bare_number_is_asked_for_its_unit() {
        assert!(message("timeout = 2").contains("Write it like"));
    }

    #[test]
    fn a_newer_format_is_refused_before_its_new_keys_are() {
        assert!(message("format = 2\nnew_key = 1").contains("Install a newer lcdhil"));
    }
}
