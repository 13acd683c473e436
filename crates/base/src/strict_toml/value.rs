//! Gives parsed TOML to serde, with [`Problem`] as the error type.
//!
//! The toml crate's own deserialiser turns every error into a message.

use std::vec;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue, ValueDeserializer};

use super::problem::Problem;

/// A value, with its place in the file.
pub(super) struct Value<'de>(Spanned<DeValue<'de>>);

impl<'de> Value<'de> {
    /// The table that is the whole file.
    pub(super) fn parse(source: &'de str) -> Result<Self, Problem> {
        let table = DeTable::parse(source)?;
        let span = table.span();
        Ok(Self(Spanned::new(span, DeValue::Table(table.into_inner()))))
    }

    pub(super) fn read<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Problem> {
        let offset = self.0.span().start;
        seed.deserialize(self).map_err(|problem| problem.at(offset))
    }

    /// For dates, and for numbers that do not fit `i64` or a finite `f64`.
    fn leave_to_toml<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        Ok(ValueDeserializer::from(self.0).deserialize_any(visitor)?)
    }
}

impl<'de> Deserializer<'de> for Value<'de> {
    type Error = Problem;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        let span = self.0.span();
        match self.0.into_inner() {
            DeValue::Table(table) => visitor.visit_map(Entries::new(table)),
            DeValue::Array(array) => {
                let elements: Vec<Value> = array.into_iter().map(Value).collect();
                visitor.visit_seq(Elements(elements.into_iter()))
            }
            scalar => visit_scalar(Value(Spanned::new(span, scalar)), visitor),
        }
    }

    /// TOML has no null: `None` is a key that is left out.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Problem> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Problem> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Problem> {
        Ok(ValueDeserializer::from(self.0).deserialize_enum(name, variants, visitor)?)
    }

    serde::forward_to_deserialize_any! {
        bool u8 u16 u32 u64 i8 i16 i32 i64 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

fn visit_scalar<'de, V: Visitor<'de>>(value: Value<'de>, visitor: V) -> Result<V::Value, Problem> {
    match value.0.get_ref() {
        DeValue::String(text) => visitor.visit_str(text),
        DeValue::Boolean(flag) => visitor.visit_bool(*flag),
        DeValue::Integer(integer) => match i64::from_str_radix(integer.as_str(), integer.radix()) {
            Ok(number) => visitor.visit_i64(number),
            Err(_) => value.leave_to_toml(visitor),
        },
        DeValue::Float(float) => match float.as_str().parse::<f64>() {
            Ok(number) if number.is_finite() => visitor.visit_f64(number),
            _ => value.leave_to_toml(visitor),
        },
        _ => value.leave_to_toml(visitor),
    }
}

/// The elements of an array that serde has not read yet.
struct Elements<'de>(vec::IntoIter<Value<'de>>);

impl<'de> SeqAccess<'de> for Elements<'de> {
    type Error = Problem;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Problem> {
        match self.0.next() {
            Some(element) => element.read(seed).map(Some),
            None => Ok(None),
        }
    }
}

/// The entries of a table that serde has not read yet.
struct Entries<'de> {
    remaining: toml::map::IntoIter<Spanned<DeString<'de>>, Spanned<DeValue<'de>>>,
    /// The value of the key that was read last.
    value: Option<Value<'de>>,
}

impl<'de> Entries<'de> {
    fn new(table: DeTable<'de>) -> Self {
        Self {
            remaining: table.into_iter(),
            value: None,
        }
    }
}

impl<'de> MapAccess<'de> for Entries<'de> {
    type Error = Problem;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Problem> {
        let Some((key, value)) = self.remaining.next() else {
            return Ok(None);
        };
        self.value = Some(Value(value));
        match seed.deserialize(StrDeserializer::<Problem>::new(key.get_ref())) {
            Ok(read) => Ok(Some(read)),
            Err(problem) => Err(problem.at(key.span().start)),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Problem> {
        match self.value.take() {
            Some(value) => value.read(seed),
            None => Err(de::Error::custom("a value was read before its key")),
        }
    }
}
