//! What is wrong with a TOML file, as serde reports it, and the message that a user gets for it.

use std::fmt::{self, Display};

use serde::de::{self, Expected, Unexpected};

use crate::{Error, did_you_mean, text};

#[derive(Debug)]
pub(super) struct Problem {
    kind: ProblemKind,
    /// The byte of the file at which the key or the value starts.
    offset: Option<usize>,
}

#[derive(Debug)]
enum ProblemKind {
    UnknownKey {
        key: String,
        known: &'static [&'static str],
    },
    MissingKey(&'static str),
    /// A type's own `FromStr` refused the text.
    Refused(Error),
    /// Wrong syntax or a wrong type, in the words of toml or serde.
    Other(String),
}

impl Problem {
    fn new(kind: ProblemKind) -> Self {
        Self { kind, offset: None }
    }

    /// Keeps an offset that is already known, because the innermost value is the most exact.
    pub(super) fn at(mut self, offset: usize) -> Self {
        self.offset.get_or_insert(offset);
        self
    }

    /// Names the file and the line, and quotes the line.
    pub(super) fn explain(self, source: &str, name: &str, missing_key_hint: &str) -> Error {
        let error = self.kind.into_error(missing_key_hint);
        let Some(before) = self.offset.and_then(|offset| source.get(..offset)) else {
            return error.within(name);
        };
        let index = before.matches('\n').count();
        let line = text::excerpt(source.lines().nth(index).unwrap_or_default());
        let cause = format!("{name}, line {}: {}\n    {line}", index + 1, error.cause());
        Error::input(cause, error.hint())
    }
}

impl ProblemKind {
    fn into_error(self, missing_key_hint: &str) -> Error {
        match self {
            Self::UnknownKey { key, known } => {
                let suggestion = did_you_mean(&key, known.iter().copied());
                Error::input(
                    format!("unknown key `{key}`"),
                    format!("{suggestion}The keys here are: {}.", known.join(", ")),
                )
            }
            Self::MissingKey(key) => {
                Error::input(format!("the key `{key}` is missing"), missing_key_hint)
            }
            Self::Refused(error) => error,
            Self::Other(message) => Error::input(
                message,
                "Correct that line. Put text, and values with units, in quotes.",
            ),
        }
    }
}

/// Puts an [`Error`] into any format's error. Serde has no room for a foreign error type, but
/// `invalid_value` takes two texts, so the cause and the hint reach a [`Problem`] separately.
pub(super) fn refusal<E: de::Error>(error: &Error) -> E {
    E::invalid_value(Unexpected::Other(error.cause()), &error.hint())
}

impl de::Error for Problem {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ProblemKind::Other(message.to_string()))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        let key = key.into();
        Self::new(ProblemKind::UnknownKey { key, known })
    }

    fn missing_field(key: &'static str) -> Self {
        Self::new(ProblemKind::MissingKey(key))
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        match found {
            // From `refusal`.
            Unexpected::Other(cause) => {
                let error = Error::input(cause, expected.to_string());
                Self::new(ProblemKind::Refused(error))
            }
            _ => Self::custom(format!("invalid value: {found}, expected {expected}")),
        }
    }
}

impl From<toml::de::Error> for Problem {
    fn from(error: toml::de::Error) -> Self {
        Self {
            kind: ProblemKind::Other(error.message().trim().into()),
            offset: error.span().map(|span| span.start),
        }
    }
}

/// Serde requires this. Users get [`Problem::explain`].
impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.kind)
    }
}

impl std::error::Error for Problem {}
