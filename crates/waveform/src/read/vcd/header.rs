//! The declarations of a VCD file.

use std::collections::HashMap;
use std::sync::Arc;

use lcdhil_base::text::{decode, excerpt};
use lcdhil_base::{Error, Result};

use super::timescale::Timescale;
use crate::channel::Channel;
use crate::limits::{self, exceeded};
use crate::read::errors::{cut_off, malformed};
use crate::read::text::TextReader;

/// Wider vectors are memories and the like, not a bus. They are ignored.
pub(super) const MAX_VECTOR_BITS: usize = 64;
const MAX_CODE_BYTES: usize = 32;
/// Enough of the comments to find a sample rate in.
const MAX_KEPT_BYTES: usize = 4096;

type Word = Vec<u8>;

pub(super) struct VcdHeader {
    pub(super) timescale: Timescale,
    pub(super) version: String,
    pub(super) comments: String,
    pub(super) has_date: bool,
    pub(super) variables: Variables,
}

/// What the `$var` lines declare. Variables are numbered in order, and each bit is a channel.
#[derive(Default)]
pub(super) struct Variables {
    pub(super) by_code: HashMap<Box<[u8]>, usize>,
    pub(super) channels: Vec<Channel>,
    /// One for each channel.
    pub(super) bits: Vec<VariableBit>,
}

#[derive(Clone, Copy)]
pub(super) struct VariableBit {
    pub(super) variable: usize,
    /// Counted from the right of a value.
    pub(super) bit: usize,
}

/// The `[7:0]` of `data[7:0]`.
#[derive(Clone, Copy)]
struct BitRange {
    left: i64,
    right: i64,
}

struct VariableName<'a> {
    base: &'a str,
    range: Option<BitRange>,
}

impl VcdHeader {
    pub(super) fn read(text: &mut TextReader) -> Result<Self> {
        let mut timescale = None;
        let mut version = String::new();
        let mut comments = String::new();
        let mut has_date = false;
        let mut variables = Variables::default();
        let mut scopes: Vec<Arc<str>> = Vec::new();
        loop {
            let keyword = next_word(text)?;
            if !keyword.starts_with(b"$") {
                continue;
            }
            let words = words_until_end(text)?;
            let scope = scopes.last().cloned().unwrap_or_default();
            match &keyword[..] {
                b"$enddefinitions" => break,
                b"$date" => has_date = true,
                b"$version" => version = joined(&words),
                b"$comment" if comments.len() < MAX_KEPT_BYTES => {
                    comments += &joined(&words);
                    comments.push(' ');
                }
                b"$timescale" => {
                    timescale = Some(parse_timescale(&words).map_err(|error| text.locate(error))?);
                }
                b"$scope" if scopes.len() == limits::SCOPE_DEPTH => {
                    return Err(text.locate(exceeded("the nesting of scopes", limits::SCOPE_DEPTH)));
                }
                b"$scope" => scopes.push(inner_scope(&scope, &words)),
                b"$upscope" => {
                    scopes.pop();
                }
                b"$var" => variables
                    .declare(&words, &scope)
                    .map_err(|error| text.locate(error))?,
                _ => {}
            }
        }
        let timescale = timescale.ok_or_else(no_timescale)?;
        Ok(Self {
            timescale,
            version,
            comments,
            has_date,
            variables,
        })
    }
}

fn no_timescale() -> Error {
    Error::input(
        "the file has no $timescale, so its times have no unit",
        "Add a line such as `$timescale 1 ns $end`.",
    )
}

fn parse_timescale(words: &[Word]) -> Result<Timescale> {
    let text = joined(words);
    Timescale::parse(&text.replace(' ', "")).ok_or_else(|| {
        Error::input(
            format!("`{}` is not a time scale", excerpt(&text)),
            "Write it like 1 ns.",
        )
    })
}

/// The path of the scope that `words` opens within `outer`.
fn inner_scope(outer: &str, words: &[Word]) -> Arc<str> {
    let name = match words.last() {
        Some(word) => excerpt(&decode(word)),
        None => String::new(),
    };
    if outer.is_empty() {
        return name.into();
    }
    // Every channel holds its path, so a deep one keeps only its end.
    let start = outer.ceil_char_boundary(outer.len().saturating_sub(limits::NAME_BYTES));
    format!("{}.{name}", &outer[start..]).into()
}

impl Variables {
    fn declare(&mut self, words: &[Word], scope: &Arc<str>) -> Result<()> {
        let [kind, width, code, name @ ..] = words else {
            return Err(incomplete_variable());
        };
        let Ok(Ok(width)) = std::str::from_utf8(width).map(str::parse::<usize>) else {
            return Err(incomplete_variable());
        };
        if self.channels.len().max(self.by_code.len()) >= limits::CHANNELS {
            return Err(exceeded("the number of channels", limits::CHANNELS));
        }
        let name_bytes: usize = name.iter().map(Vec::len).sum();
        if code.len() > MAX_CODE_BYTES || name_bytes > limits::NAME_BYTES {
            return Err(exceeded("the length of a name", limits::NAME_BYTES));
        }
        let next_number = self.by_code.len();
        let variable = *self.by_code.entry(code[..].into()).or_insert(next_number);
        if kind == b"string" || kind == b"event" {
            return Ok(());
        }

        let name = joined(name).replace(" [", "[");
        let name = VariableName::parse(name.trim_start_matches('\\'));
        let is_real = kind.starts_with(b"real");
        let bit_names = if is_real {
            vec![name.base.to_owned()]
        } else {
            name.of_each_bit(width)
        };
        for (bit, name) in bit_names.iter().enumerate() {
            self.channels.push(Channel {
                scope: Arc::clone(scope),
                analog: is_real,
                ..Channel::logic(name, variable * MAX_VECTOR_BITS + bit)
            });
            self.bits.push(VariableBit { variable, bit });
        }
        Ok(())
    }
}

fn incomplete_variable() -> Error {
    malformed("a $var lacks its width, code or name")
}

impl<'a> VariableName<'a> {
    fn parse(name: &'a str) -> Self {
        Self::parse_with_range(name).unwrap_or(Self {
            base: name,
            range: None,
        })
    }

    fn parse_with_range(name: &'a str) -> Option<Self> {
        let (base, range) = name.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':')?;
        let range = BitRange {
            left: left.trim().parse::<i32>().ok()?.into(),
            right: right.trim().parse::<i32>().ok()?.into(),
        };
        Some(Self {
            base,
            range: Some(range),
        })
    }

    /// The rightmost bit comes first.
    fn of_each_bit(&self, width: usize) -> Vec<String> {
        if width > MAX_VECTOR_BITS {
            return Vec::new();
        }
        if width == 1 && self.range.is_none() {
            return vec![self.base.to_owned()];
        }
        let width = width as i64;
        let range = self.range.unwrap_or(BitRange {
            left: width - 1,
            right: 0,
        });
        let direction = (range.left - range.right).signum();
        (0..width)
            .map(|bit| format!("{}[{}]", self.base, range.right + direction * bit))
            .collect()
    }
}

fn joined(words: &[Word]) -> String {
    decode(&words.join(&b' '))
}

fn next_word(text: &mut TextReader) -> Result<Word> {
    loop {
        let block = text.block()?;
        if block.is_empty() {
            return Err(cut_off(text.line() - 1, "the declarations never end"));
        }
        let rest = block.trim_ascii_start();
        let word: Word = rest
            .iter()
            .copied()
            .take_while(|byte| !byte.is_ascii_whitespace())
            .collect();
        let length = block.len() - rest.len() + word.len();
        text.consume_header(length)?;
        if !word.is_empty() {
            return Ok(word);
        }
    }
}

fn words_until_end(text: &mut TextReader) -> Result<Vec<Word>> {
    let mut words = Vec::new();
    let mut kept_bytes = 0;
    loop {
        let word = next_word(text)?;
        if word == b"$end" {
            return Ok(words);
        }
        if kept_bytes < MAX_KEPT_BYTES {
            kept_bytes += word.len();
            words.push(word);
        }
    }
}
