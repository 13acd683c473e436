//! The value changes of a VCD file.

use lcdhil_base::{Error, Result, Time};

use super::header::{MAX_VECTOR_BITS, VcdHeader};
use super::slots::{FIRST_TWIN_SLOT, SlotTable, Slots, WantedVariable};
use crate::channel::{Selection, Twin, VoltageThresholds};
use crate::edge::Edge;
use crate::read::decimal;
use crate::read::errors::{backwards, cut_off, malformed, quoted};
use crate::read::source::{Batcher, EndOfCapture, Source};
use crate::read::text::{BlockError, TextReader};

/// `!`, the first character above a space, in each byte.
const FIRST_VISIBLE: u64 = 0x2121_2121_2121_2121;
const TOP_BITS: u64 = 0x8080_8080_8080_8080;

pub(super) struct VcdFile {
    pub(super) text: TextReader,
    pub(super) header: VcdHeader,
}

impl Source for VcdFile {
    fn read(self: Box<Self>, selection: &Selection, edges: &mut Batcher) -> Result<EndOfCapture> {
        let Self { mut text, header } = *self;
        let table = SlotTable::new(&header.variables, selection);
        let mut parser = ChangeParser::new(&header, selection, &table);
        text.parse_rest(edges, |block, edges| parser.parse(block, edges))?;
        let end = parser.now.unwrap_or_default();
        if parser.in_comment || (parser.ends_in_value && text.lacks_final_break) {
            let detail = format!("it stops at {}, with no line break", end.precise());
            return Err(cut_off(text.line() - 1, &detail));
        }
        parser.end_time_step(end, edges)?;
        Ok(EndOfCapture {
            end,
            sha256: text.sha256(),
        })
    }
}

struct ChangeParser<'a> {
    header: &'a VcdHeader,
    selection: &'a Selection,
    table: &'a SlotTable<'a>,
    twins: Vec<Twin>,
    thresholds: VoltageThresholds,
    levels: Slots,
    unknown: Slots,
    /// `None` before the first time.
    now: Option<Time>,
    has_values: bool,
    in_comment: bool,
    /// The last token is one that would look whole even if the file were cut inside it.
    ends_in_value: bool,
}

impl<'a> ChangeParser<'a> {
    fn new(header: &'a VcdHeader, selection: &'a Selection, table: &'a SlotTable<'a>) -> Self {
        Self {
            header,
            selection,
            table,
            twins: selection.twins.clone(),
            thresholds: selection.thresholds,
            levels: 0,
            unknown: table.all_slots(),
            now: None,
            has_values: false,
            in_comment: false,
            ends_in_value: false,
        }
    }

    fn parse(&mut self, block: &[u8], edges: &mut Batcher) -> Result<(), BlockError> {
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
                [b's' | b'S', ..] => self.string(next_token(block, &mut position)),
                [b'$', ..] => {
                    self.in_comment = token == b"$comment";
                    self.ends_in_value = token != b"$end";
                    Ok(())
                }
                [value, code @ ..] => self.scalar(*value, code, token),
            };
            outcome.map_err(|error| BlockError { offset, error })?;
        }
    }

    /// Takes the lines like `1!` that most of a dump consists of, and returns their length.
    #[inline(always)]
    fn plain_changes(&mut self, text: &[u8]) -> usize {
        let mut rest = text;
        let mut levels = self.levels;
        let mut known = 0;
        while let [b'\n', value @ (b'0' | b'1'), code, b'\n', ..] = *rest
            && let Some(slots) = self.table.slots_of_plain_code(code)
            && !self.in_comment
        {
            levels = (levels & !slots) | (slots * Slots::from(value & 1));
            known |= slots;
            // The second line break stays, as the start of the next match.
            rest = &rest[3..];
        }
        let length = text.len() - rest.len();
        self.levels = levels;
        self.unknown &= !known;
        self.has_values |= length > 0;
        self.ends_in_value |= length > 0;
        length
    }

    /// Notes that a value was read, and finds the variable that it is for.
    #[inline(always)]
    fn changed_variable(&mut self, code: &[u8]) -> Result<&'a WantedVariable> {
        self.has_values = true;
        self.ends_in_value = true;
        self.table
            .find(code)
            .ok_or_else(|| bad_token(code, "the code of a declared signal"))
    }

    /// `None` is unknown. It multiplies, as a branch on data would often be mispredicted.
    #[inline(always)]
    fn set(&mut self, slots: Slots, level: Option<bool>) {
        self.levels = (self.levels & !slots) | (slots * Slots::from(level == Some(true)));
        self.unknown = (self.unknown & !slots) | (slots * Slots::from(level.is_none()));
    }

    #[inline(always)]
    fn scalar(&mut self, value: u8, code: &[u8], token: &[u8]) -> Result<()> {
        let level = if decimal::is_binary_digit(value) {
            Some(value == b'1')
        } else {
            level_of(value).map_err(|NotALevel| bad_token(token, "a value change"))?
        };
        let wanted = self.changed_variable(code)?;
        if wanted.all != wanted.lowest {
            self.set(wanted.all, extension_of(level));
        }
        self.set(wanted.lowest, level);
        Ok(())
    }

    #[inline]
    fn vector(&mut self, value: &[u8], code: &[u8]) -> Result<()> {
        let wanted = self.changed_variable(code)?;
        if wanted.all == 0 {
            return Ok(());
        }
        let is_binary = (1..=MAX_VECTOR_BITS).contains(&value.len())
            && value.iter().all(|&digit| decimal::is_binary_digit(digit));
        if is_binary {
            self.set_binary_vector(wanted, value);
            return Ok(());
        }
        self.set_any_vector(wanted, value)
            .map_err(|NotALevel| bad_token(value, "a vector's value"))
    }

    #[inline(always)]
    fn set_binary_vector(&mut self, wanted: &WantedVariable, digits: &[u8]) {
        let mut number = 0;
        for &digit in digits {
            number = number << 1 | u64::from(digit & 1);
        }
        let mut high = 0;
        for each in &wanted.bits {
            high |= each.slots * (number >> each.bit & 1);
        }
        self.levels = (self.levels & !wanted.all) | high;
        self.unknown &= !wanted.all;
    }

    #[inline(always)]
    fn set_any_vector(&mut self, wanted: &WantedVariable, digits: &[u8]) -> Result<(), NotALevel> {
        let &first = digits.first().ok_or(NotALevel)?;
        let extension = extension_of(level_of(first)?);
        for each in &wanted.bits {
            let level = if each.bit < digits.len() {
                level_of(digits[digits.len() - 1 - each.bit])?
            } else {
                extension
            };
            self.set(each.slots, level);
        }
        Ok(())
    }

    fn real(&mut self, value: &[u8], code: &[u8]) -> Result<()> {
        let wanted = self.changed_variable(code)?;
        if wanted.all == 0 {
            return Ok(());
        }
        let Ok(Ok(volts)) = std::str::from_utf8(value).map(str::parse) else {
            return Err(bad_token(value, "a real number"));
        };
        self.set(wanted.all, self.thresholds.level_of(volts));
        Ok(())
    }

    /// A string is no channel, so only its code is checked.
    #[inline(always)]
    fn string(&mut self, code: &[u8]) -> Result<()> {
        self.changed_variable(code)?;
        Ok(())
    }

    #[inline(always)]
    fn advance(&mut self, digits: &[u8], edges: &mut Batcher) -> Result<()> {
        let ticks = decimal::whole_number(digits).ok_or_else(|| bad_token(digits, "a time"))?;
        let time = self.header.timescale.time_of(ticks)?;
        self.ends_in_value = false;
        match self.now {
            Some(now) if time < now => return Err(backwards(now, time)),
            Some(now) if time == now => {}
            Some(now) => self.end_time_step(now, edges)?,
            None if self.has_values && time > Time::ZERO => {
                self.end_time_step(Time::ZERO, edges)?
            }
            None => {}
        }
        self.now = Some(time);
        Ok(())
    }

    /// Gives out the state that the changes at `time` have led to.
    #[inline(always)]
    fn end_time_step(&mut self, time: Time, edges: &mut Batcher) -> Result<()> {
        for (index, &twin) in self.twins.iter().enumerate() {
            let slot = FIRST_TWIN_SLOT + index;
            if bits_differ(self.levels, twin.bit, slot) || bits_differ(self.unknown, twin.bit, slot)
            {
                return Err(self.twin_differs(twin, time));
            }
        }
        if self.has_values {
            edges.push(Edge {
                time,
                levels: self.levels as u32,
                unknown: self.unknown as u32,
            });
        }
        Ok(())
    }

    #[cold]
    fn twin_differs(&self, twin: Twin, time: Time) -> Error {
        let channels = &self.header.variables.channels;
        let first = match self.selection.channels[twin.bit] {
            Some(channel) => channels[channel].path(),
            None => String::new(),
        };
        let second = channels[twin.channel].path();
        Error::input(
            format!(
                "{first} and {second} share a name, but differ at {}",
                time.precise()
            ),
            format!(
                "Use --map with the full path of the one on the module's pins, such as {first}."
            ),
        )
    }
}

#[inline(always)]
fn bits_differ(slots: Slots, first: usize, second: usize) -> bool {
    (slots >> first ^ slots >> second) & 1 != 0
}

struct NotALevel;

/// `None` is unknown.
#[inline]
fn level_of(value: u8) -> Result<Option<bool>, NotALevel> {
    match value {
        b'0' | b'L' | b'l' => Ok(Some(false)),
        b'1' | b'H' | b'h' => Ok(Some(true)),
        b'x' | b'X' | b'z' | b'Z' | b'u' | b'U' | b'w' | b'W' | b'-' => Ok(None),
        _ => Err(NotALevel),
    }
}

/// A short value is extended with zeros, or with unknowns if its first digit is unknown.
#[inline(always)]
fn extension_of(first_digit: Option<bool>) -> Option<bool> {
    first_digit.and(Some(false))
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
        let word = u64::from_le_bytes(*word);
        // Sets the top bit of the first byte that is a space or a control code.
        let spaces = word.wrapping_sub(FIRST_VISIBLE) & !word & TOP_BITS;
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
fn bad_token(token: &[u8], expected: &str) -> Error {
    malformed(format!("{} is not {expected}", quoted(token)))
}
