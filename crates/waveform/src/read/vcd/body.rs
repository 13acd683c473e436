//! The value changes of a VCD file.

use lcdhil_base::{Error, Result, Time, text as people};

use super::header::Header;
use crate::capture::Source;
use crate::edge::{Batcher, slice};
use crate::read::backwards;
use crate::text::{Text, cut_off};
use crate::{Edge, Selection};

pub(super) struct Dump {
    pub(super) text: Text,
    pub(super) header: Header,
}

/// Selected channels are slots 0 to 31, and their namesakes the slots above.
type Slots = u64;
const FIRST_TWIN: usize = 32;

/// The selected bits of one variable.
#[derive(Clone, Default)]
struct Wanted {
    /// `(bit from the right, slots)`.
    bits: Vec<(usize, Slots)>,
    /// What a one-character value sets.
    lowest: Slots,
    all: Slots,
}

struct Parser<'a> {
    header: &'a Header,
    selection: &'a Selection,
    /// `wanted[0]` is for variables that nobody asked for.
    wanted: Vec<Wanted>,
    wanted_of_variable: Vec<u8>,
    /// The same by code, for codes of up to two characters; `UNDECLARED` for unused ones.
    wanted_of_short_code: Vec<u8>,
    /// For one-character codes of which no more than the lowest bit is wanted.
    slots_of_plain_code: [Option<Slots>; 256],
    levels: Slots,
    unknown: Slots,
    now: Option<Time>,
    any_value: bool,
    in_comment: bool,
    ends_in_value: bool,
}

const UNDECLARED: u8 = u8::MAX;

#[inline]
fn short_index(code: &[u8]) -> Option<usize> {
    match *code {
        [only] => Some(only.into()),
        [first, second] => Some(usize::from(second) << 8 | usize::from(first)),
        _ => None,
    }
}

#[inline]
fn level_of(value: u8) -> Result<Option<bool>, ()> {
    match value {
        b'0' | b'L' | b'l' => Ok(Some(false)),
        b'1' | b'H' | b'h' => Ok(Some(true)),
        b'x' | b'X' | b'z' | b'Z' | b'u' | b'U' | b'w' | b'W' | b'-' => Ok(None),
        _ => Err(()),
    }
}

/// The token at or after `*position`, which moves past it. Blocks end in a line break.
#[inline(always)]
fn next_token<'a>(block: &'a [u8], position: &mut usize) -> &'a [u8] {
    let mut start = *position;
    while start < block.len() && block[start] <= b' ' {
        start += 1;
    }
    let mut end = start;
    while let Some(word) = block[end..].first_chunk::<8>() {
        // Sets the top bit of the first byte that is below 0x21.
        let word = u64::from_le_bytes(*word);
        let spaces = word.wrapping_sub(0x2121_2121_2121_2121) & !word & 0x8080_8080_8080_8080;
        if spaces != 0 {
            end += spaces.trailing_zeros() as usize / 8;
            break;
        }
        end += 8;
    }
    while end < block.len() && block[end] > b' ' {
        end += 1;
    }
    *position = end;
    &block[start..end]
}

#[cold]
fn malformed(what: &str, token: &[u8]) -> Error {
    Error::input(
        format!(
            "`{}` is not {what}",
            people::excerpt(&people::decode(token))
        ),
        "Export the capture again.",
    )
}

impl<'a> Parser<'a> {
    fn new(header: &'a Header, selection: &'a Selection) -> Self {
        let mut wanted = vec![Wanted::default()];
        let mut wanted_of_variable = vec![0; header.variables.len()];
        let twins = selection
            .twins
            .iter()
            .enumerate()
            .map(|(index, &(_, channel))| (channel, 1 << (FIRST_TWIN + index)));
        for (channel, slot) in selection
            .masks()
            .map(|(channel, mask)| (channel, Slots::from(mask)))
            .chain(twins)
        {
            let (variable, bit) = header.places[channel];
            if wanted_of_variable[variable] == 0 {
                wanted_of_variable[variable] = wanted.len() as u8;
                wanted.push(Wanted::default());
            }
            let entry = &mut wanted[usize::from(wanted_of_variable[variable])];
            entry.bits.push((bit, slot));
            entry.all |= slot;
            entry.lowest |= if bit == 0 { slot } else { 0 };
        }
        let mut wanted_of_short_code = vec![UNDECLARED; 1 << 16];
        for (code, &variable) in &header.variables {
            if let Some(index) = short_index(code) {
                wanted_of_short_code[index] = wanted_of_variable[variable];
            }
        }
        let slots_of_plain_code = std::array::from_fn(|code| {
            let entry = wanted.get(usize::from(wanted_of_short_code[code]))?;
            (entry.all == entry.lowest).then_some(entry.all)
        });
        let unknown = wanted.iter().fold(0, |slots, entry| slots | entry.all);
        Self {
            header,
            selection,
            wanted,
            wanted_of_variable,
            wanted_of_short_code,
            slots_of_plain_code,
            levels: 0,
            unknown,
            now: None,
            any_value: false,
            in_comment: false,
            ends_in_value: false,
        }
    }

    /// An error comes with the offset of the token at fault.
    fn parse(&mut self, block: &[u8], edges: &mut Batcher) -> Result<(), (usize, Error)> {
        let mut position = 0;
        loop {
            position += self.plain_changes(&block[position..]);
            let token = next_token(block, &mut position);
            let offset = position - token.len();
            let outcome = match token {
                [] => return Ok(()),
                _ if self.in_comment => {
                    self.in_comment = token != b"$end";
                    Ok(())
                }
                [b'#', digits @ ..] => self.advance(digits, edges),
                [b'b' | b'B', value @ ..] => self.vector(value, next_token(block, &mut position)),
                [b'r' | b'R', value @ ..] => self.real(value, next_token(block, &mut position)),
                [b's' | b'S', ..] => self.lookup(next_token(block, &mut position)).map(drop),
                [b'$', ..] => {
                    (self.in_comment, self.ends_in_value) =
                        (token == b"$comment", token != b"$end");
                    Ok(())
                }
                [value, code @ ..] => self.scalar(*value, code, token),
            };
            outcome.map_err(|error| (offset, error))?;
        }
    }

    /// Takes the lines like `1!` that most of a dump consists of, and gives their length.
    #[inline(always)]
    fn plain_changes(&mut self, text: &[u8]) -> usize {
        let (mut rest, mut levels, mut known) = (text, self.levels, 0);
        while let [b'\n', value @ (b'0' | b'1'), code, b'\n', ..] = *rest
            && let Some(slots) = self.slots_of_plain_code[usize::from(code)]
            && !self.in_comment
        {
            levels = (levels & !slots) | (slots * Slots::from(value & 1));
            (rest, known) = (&rest[3..], known | slots);
        }
        let took_any = rest.len() < text.len();
        (self.levels, self.unknown) = (levels, self.unknown & !known);
        (self.any_value, self.ends_in_value) =
            (self.any_value | took_any, self.ends_in_value | took_any);
        text.len() - rest.len()
    }

    #[inline(always)]
    fn lookup(&mut self, code: &[u8]) -> Result<usize> {
        let wanted = match short_index(code) {
            Some(index) => self.wanted_of_short_code[index],
            None => self
                .header
                .variables
                .get(code)
                .map_or(UNDECLARED, |&variable| self.wanted_of_variable[variable]),
        };
        (self.any_value, self.ends_in_value) = (true, true);
        if wanted == UNDECLARED {
            Err(malformed("the code of a declared signal", code))
        } else {
            Ok(wanted.into())
        }
    }

    #[inline(always)]
    fn set(&mut self, slots: Slots, level: Option<bool>) {
        self.levels = (self.levels & !slots) | (slots * Slots::from(level == Some(true)));
        self.unknown = (self.unknown & !slots) | (slots * Slots::from(level.is_none()));
    }

    #[inline(always)]
    fn scalar(&mut self, value: u8, code: &[u8], token: &[u8]) -> Result<()> {
        let level = if value & !1 == b'0' {
            Some(value == b'1')
        } else {
            level_of(value).map_err(|()| malformed("a value change", token))?
        };
        let index = self.lookup(code)?;
        let Wanted { lowest, all, .. } = self.wanted[index];
        if all != lowest {
            self.set(all, level.map(|_| false));
        }
        self.set(lowest, level);
        Ok(())
    }

    #[inline]
    fn vector(&mut self, value: &[u8], code: &[u8]) -> Result<()> {
        let index = self.lookup(code)?;
        let Wanted { ref bits, all, .. } = self.wanted[index];
        if all == 0 {
            return Ok(());
        }
        if value.len() <= 64 && !value.is_empty() && value.iter().all(|&digit| digit & !1 == b'0') {
            let number = value
                .iter()
                .fold(0, |number, &digit| number << 1 | Slots::from(digit & 1));
            let high = bits.iter().fold(0, |high, &(bit, slots)| {
                high | (slots * (number >> bit & 1))
            });
            (self.levels, self.unknown) = (self.levels & !all | high, self.unknown & !all);
            return Ok(());
        }
        let level = |digit: Option<&u8>| {
            digit
                .ok_or(())
                .and_then(|&digit| level_of(digit))
                .map_err(|()| malformed("a vector's value", value))
        };
        // A short value is extended with zeros, or with its first digit if that is unknown.
        let extension = level(value.first())?.map(|_| false);
        for (bit, slots) in bits.clone() {
            self.set(
                slots,
                if bit < value.len() {
                    level(value.get(value.len() - 1 - bit))?
                } else {
                    extension
                },
            );
        }
        Ok(())
    }

    fn real(&mut self, value: &[u8], code: &[u8]) -> Result<()> {
        let index = self.lookup(code)?;
        if self.wanted[index].all != 0 {
            let volts = std::str::from_utf8(value)
                .ok()
                .and_then(|value| value.parse().ok());
            let volts = volts.ok_or_else(|| malformed("a real number", value))?;
            self.set(
                self.wanted[index].all,
                slice(volts, self.selection.thresholds),
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn advance(&mut self, digits: &[u8], edges: &mut Batcher) -> Result<()> {
        let ticks = crate::read::decimal::whole_number(digits)
            .ok_or_else(|| malformed("a time", digits))?;
        let time = self.header.scale.time_of(ticks)?;
        self.ends_in_value = false;
        match self.now {
            Some(now) if time < now => return Err(backwards(now, time)),
            Some(now) if time == now => {}
            Some(now) => self.settle(now, edges)?,
            None if self.any_value && time > Time::ZERO => self.settle(Time::ZERO, edges)?,
            None => {}
        }
        self.now = Some(time);
        Ok(())
    }

    /// Gives out the state at the end of a time step.
    #[inline(always)]
    fn settle(&mut self, time: Time, edges: &mut Batcher) -> Result<()> {
        for (index, &(bit, channel)) in self.selection.twins.iter().enumerate() {
            let differs = |state: Slots| (state >> bit ^ state >> (FIRST_TWIN + index)) & 1 != 0;
            if differs(self.levels) || differs(self.unknown) {
                return Err(self.disagreement(bit, channel, time));
            }
        }
        if self.any_value {
            edges.push(Edge {
                time,
                levels: self.levels as u32,
                unknown: self.unknown as u32,
            });
        }
        Ok(())
    }

    #[cold]
    fn disagreement(&self, bit: usize, twin: usize, time: Time) -> Error {
        let first = self.selection.channels[bit]
            .map(|channel| self.header.channels[channel].path())
            .unwrap_or_default();
        Error::input(
            format!(
                "{first} and {} share a name, but differ at {}",
                self.header.channels[twin].path(),
                time.precise()
            ),
            format!("Give --map the full path of the one on the module's pins, such as {first}."),
        )
    }
}

impl Source for Dump {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<(Time, String)> {
        let Self { mut text, header } = *self;
        let mut parser = Parser::new(&header, selection);
        text.parse_rest(edges, |block, edges| parser.parse(block, edges))?;
        let end = parser.now.unwrap_or_default();
        if parser.in_comment || (parser.ends_in_value && text.lacks_final_break) {
            let detail = format!("it stops at {}, with no line break", end.precise());
            return Err(cut_off(text.line() - 1, &detail));
        }
        parser.settle(end, edges)?;
        Ok((end, text.sha256()))
    }
}
