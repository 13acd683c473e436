//! Units, errors, and the reading of text that people save or type.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod error;
pub mod file;
mod hash;
mod number;
mod quantity;
pub mod strict_toml;
mod suggest;
pub mod table;
pub mod text;
mod time;
mod unit;
mod unknown;

pub use error::{Error, ErrorKind, Result};
pub use hash::{Sha256, sha256, sha256_of_file};
pub use number::{count_of, parse_number, parse_number_with_hint, significant};
pub use quantity::{Amps, Celsius, Hertz, Humidity, Millimetres, Volts};
pub use suggest::{choose, did_you_mean};
pub use time::Time;
pub use unknown::UnknownName;

/// Stores a type as the text that `Display` writes and `FromStr` reads.
#[macro_export]
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(
                &self,
                out: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                out.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(
                input: D,
            ) -> std::result::Result<Self, D::Error> {
                $crate::strict_toml::parse_text(input)
            }
        }
    };
}

/// Describes a type as any text in the record's JSON Schema.
#[macro_export]
macro_rules! schema_as_text {
    ($type:ty) => {
        impl schemars::JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                <String as schemars::JsonSchema>::schema_name()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                <String as schemars::JsonSchema>::json_schema(generator)
            }
        }
    };
}

/// Declares an enum whose variants users name, in any letter case, in files and flags.
#[macro_export]
macro_rules! named_enum {
    ($(#[$meta:meta])* $vis:vis enum $name:ident as $what:literal {
        $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $name { $($(#[$variant_meta])* $variant,)+ }

        impl $name {
            $vis const ALL: &[Self] = &[$(Self::$variant,)+];

            $vis const fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)+ }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::choose($what, text, Self::ALL.iter().map(|&item| (item.name(), item)))
            }
        }

        $crate::serde_as_text!($name);
    };
}
