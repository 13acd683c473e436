//! The declarations of a VCD file.

use std::collections::HashMap;
use std::sync::Arc;

use lcdhil_base::{Error, Result, Time, text as people};

use crate::Channel;
use crate::limits::{self, exceeded};
use crate::read::checked_stamp;
use crate::text::{Text, cut_off};

/// Wider vectors are memories and the like, not a bus; they are passed over.
const WIDEST_VECTOR: usize = 64;
/// Enough of the comments to find a sample rate in.
const KEPT_TEXT: usize = 4096;

/// The length of a tick, in femtoseconds.
#[derive(Clone, Copy)]
pub(super) struct Scale(u64);

impl Scale {
    fn parse(text: &str) -> Option<Self> {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let power = ["fs", "ps", "ns", "us", "ms", "s"]
            .iter()
            .position(|unit| {
                text[digits..]
                    .replace(['µ', 'μ'], "u")
                    .eq_ignore_ascii_case(unit)
            })?;
        text[..digits]
            .parse::<u64>()
            .ok()?
            .checked_mul(1000_u64.pow(power as u32))
            .filter(|&tick| tick > 0)
            .map(Self)
    }

    #[inline]
    pub(super) fn time_of(self, ticks: u64) -> Result<Time> {
        let picoseconds = match ticks
            .checked_mul(self.0)
            .filter(|&femtoseconds| femtoseconds < 1 << 63)
        {
            Some(femtoseconds) => ((femtoseconds + 500) / 1000).into(),
            None => (u128::from(ticks) * u128::from(self.0) + 500) / 1000,
        };
        checked_stamp(Time(i64::try_from(picoseconds).unwrap_or(i64::MAX)))
    }
}

pub(super) struct Header {
    pub(super) scale: Scale,
    pub(super) version: String,
    pub(super) comments: String,
    pub(super) channels: Vec<Channel>,
    /// For each channel, its variable and its bit counted from the right of a value.
    pub(super) places: Vec<(usize, usize)>,
    /// Variables by their identifier code.
    pub(super) variables: HashMap<Box<[u8]>, usize>,
}

impl Header {
    pub(super) fn read(text: &mut Text) -> Result<Self> {
        let mut header = Self {
            scale: Scale(0),
            version: String::new(),
            comments: String::new(),
            channels: Vec::new(),
            places: Vec::new(),
            variables: HashMap::new(),
        };
        let mut scopes: Vec<Arc<str>> = Vec::new();
        loop {
            let keyword = token(text)?;
            if !keyword.starts_with(b"$") {
                continue;
            }
            let words = words_until_end(text)?;
            let joined = || people::decode(&words.join(&b' '));
            let scope = scopes.last().cloned().unwrap_or_default();
            match &keyword[..] {
                b"$enddefinitions" => break,
                b"$version" => header.version = joined(),
                b"$comment" if header.comments.len() < KEPT_TEXT => {
                    header.comments += &(joined() + " ")
                }
                b"$timescale" => {
                    let cause = || format!("`{}` is not a time scale", people::excerpt(&joined()));
                    let scale = Scale::parse(&joined().replace(' ', ""));
                    header.scale = scale
                        .ok_or_else(|| text.locate(Error::input(cause(), "Write it like 1 ns.")))?;
                }
                b"$scope" if scopes.len() == limits::SCOPE_DEPTH => {
                    return Err(text.locate(exceeded("the nesting of scopes", limits::SCOPE_DEPTH)));
                }
                b"$scope" => {
                    let name =
                        people::excerpt(&people::decode(words.last().map_or(&[], Vec::as_slice)));
                    // Every channel holds its path, so a deep one keeps only its end.
                    let outer = &scope[scope
                        .ceil_char_boundary(scope.len().saturating_sub(limits::NAME_BYTES))..];
                    scopes.push(if scope.is_empty() {
                        name.into()
                    } else {
                        format!("{outer}.{name}").into()
                    });
                }
                b"$upscope" => drop(scopes.pop()),
                b"$var" => header
                    .declare(&words, &scope)
                    .map_err(|error| text.locate(error))?,
                _ => {}
            }
        }
        if header.scale.0 == 0 {
            return Err(Error::input(
                "the file has no $timescale, so its times have no unit",
                "Add a line such as `$timescale 1 ns $end`.",
            ));
        }
        Ok(header)
    }

    fn declare(&mut self, words: &[Vec<u8>], scope: &Arc<str>) -> Result<()> {
        let malformed = || {
            Error::input(
                "a $var lacks its width, code or name",
                "Export the capture again.",
            )
        };
        let [kind, width, code, name @ ..] = words else {
            return Err(malformed());
        };
        let width: usize = std::str::from_utf8(width)
            .ok()
            .and_then(|width| width.parse().ok())
            .ok_or_else(malformed)?;
        if self.channels.len().max(self.variables.len()) >= limits::CHANNELS {
            return Err(exceeded("the number of channels", limits::CHANNELS));
        }
        if code.len() > 32 || name.iter().map(Vec::len).sum::<usize>() > limits::NAME_BYTES {
            return Err(exceeded("the length of a name", limits::NAME_BYTES));
        }
        let next = self.variables.len();
        let variable = *self.variables.entry(code[..].into()).or_insert(next);
        let name = people::decode(&name.join(&b' ')).replace(" [", "[");
        let (base, range) = split_range(name.trim_start_matches('\\'));
        let analog = kind.starts_with(b"real");
        let mut add = |name: &str, bit: usize| {
            let signal = variable * WIDEST_VECTOR + bit;
            self.channels.push(Channel {
                scope: Arc::clone(scope),
                ..Channel::new(name, signal, analog)
            });
            self.places.push((variable, bit));
        };
        match (&kind[..], width, range) {
            (b"string" | b"event", _, _) => {}
            (_, _, _) if analog => add(base, 0),
            (_, 1, None) => add(base, 0),
            (_, 1..=WIDEST_VECTOR, range) => {
                let (left, right) = range.unwrap_or((width as i64 - 1, 0));
                (0..width).for_each(|bit| {
                    add(
                        &format!("{base}[{}]", right + (left - right).signum() * bit as i64),
                        bit,
                    )
                });
            }
            _ => {}
        }
        Ok(())
    }
}

/// `data[7:0]` is `("data", Some((7, 0)))`.
fn split_range(name: &str) -> (&str, Option<(i64, i64)>) {
    let split = || {
        let (base, range) = name.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':')?;
        Some((
            base,
            (
                left.trim().parse::<i32>().ok()?.into(),
                right.trim().parse::<i32>().ok()?.into(),
            ),
        ))
    };
    split().map_or((name, None), |(base, range)| (base, Some(range)))
}

fn token(text: &mut Text) -> Result<Vec<u8>> {
    loop {
        let block = text.block()?;
        if block.is_empty() {
            return Err(cut_off(text.line() - 1, "the declarations never end"));
        }
        let rest = block.trim_ascii_start();
        let token: Vec<u8> = rest
            .iter()
            .copied()
            .take_while(|byte| !byte.is_ascii_whitespace())
            .collect();
        let length = block.len() - rest.len() + token.len();
        text.consume_header(length)?;
        if !token.is_empty() {
            return Ok(token);
        }
    }
}

fn words_until_end(text: &mut Text) -> Result<Vec<Vec<u8>>> {
    let (mut words, mut kept) = (Vec::new(), 0);
    loop {
        match token(text)? {
            word if word == b"$end" => return Ok(words),
            word if kept < KEPT_TEXT => {
                kept += word.len();
                words.push(word);
            }
            _ => {}
        }
    }
}
