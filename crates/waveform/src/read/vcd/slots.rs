//! Tables that lead from the code in a value change to the selected channels that it sets.

use super::header::{VariableBit, Variables};
use crate::channel::Selection;

/// A set of bits. Selected channels are slots 0 to 31, and their twins the slots above.
pub(super) type Slots = u64;
pub(super) const FIRST_TWIN_SLOT: usize = 32;

/// The index in `SlotTable::wanted` that variables with no selected bit share.
const NOT_WANTED: u8 = 0;
/// Stands for an index where no variable has the code.
const UNDECLARED: u8 = u8::MAX;
/// The number of codes of up to two characters.
const SHORT_CODES: usize = 1 << 16;

/// The selected bits of one variable.
#[derive(Default)]
pub(super) struct WantedVariable {
    pub(super) bits: Vec<WantedBit>,
    /// What a one-character value sets.
    pub(super) lowest: Slots,
    pub(super) all: Slots,
}

#[derive(Clone, Copy)]
pub(super) struct WantedBit {
    /// Counted from the right of a value.
    pub(super) bit: usize,
    pub(super) slots: Slots,
}

pub(super) struct SlotTable<'a> {
    variables: &'a Variables,
    wanted: Vec<WantedVariable>,
    /// For each variable, its index in `wanted`.
    index_of_variable: Vec<u8>,
    /// The same by code, for codes of up to two characters.
    index_of_short_code: Vec<u8>,
    /// For one-character codes of which no more than the lowest bit is wanted.
    slots_of_plain_code: [Option<Slots>; 256],
}

impl<'a> SlotTable<'a> {
    pub(super) fn new(variables: &'a Variables, selection: &Selection) -> Self {
        let mut table = Self {
            variables,
            wanted: vec![WantedVariable::default()],
            index_of_variable: vec![NOT_WANTED; variables.by_code.len()],
            index_of_short_code: vec![UNDECLARED; SHORT_CODES],
            slots_of_plain_code: [None; 256],
        };
        for selected in selection.selected() {
            table.want(selected.channel, Slots::from(selected.mask));
        }
        for (index, twin) in selection.twins.clone().iter().enumerate() {
            table.want(twin.channel, 1 << (FIRST_TWIN_SLOT + index));
        }
        table.index_codes();
        table
    }

    fn want(&mut self, channel: usize, slots: Slots) {
        let VariableBit { variable, bit } = self.variables.bits[channel];
        if self.index_of_variable[variable] == NOT_WANTED {
            self.index_of_variable[variable] = self.wanted.len() as u8;
            self.wanted.push(WantedVariable::default());
        }
        let wanted = &mut self.wanted[usize::from(self.index_of_variable[variable])];
        wanted.bits.push(WantedBit { bit, slots });
        wanted.all |= slots;
        if bit == 0 {
            wanted.lowest |= slots;
        }
    }

    fn index_codes(&mut self) {
        for (code, &variable) in &self.variables.by_code {
            if let Some(number) = short_code_number(code) {
                self.index_of_short_code[number] = self.index_of_variable[variable];
            }
        }
        for (slots, &index) in self
            .slots_of_plain_code
            .iter_mut()
            .zip(&self.index_of_short_code)
        {
            if let Some(wanted) = self.wanted.get(usize::from(index))
                && wanted.all == wanted.lowest
            {
                *slots = Some(wanted.all);
            }
        }
    }

    pub(super) fn all_slots(&self) -> Slots {
        let mut slots = 0;
        for wanted in &self.wanted {
            slots |= wanted.all;
        }
        slots
    }

    #[inline(always)]
    pub(super) fn slots_of_plain_code(&self, code: u8) -> Option<Slots> {
        self.slots_of_plain_code[usize::from(code)]
    }

    /// `None` if no variable has this code.
    #[inline(always)]
    pub(super) fn find(&self, code: &[u8]) -> Option<&WantedVariable> {
        let index = match short_code_number(code) {
            Some(number) => self.index_of_short_code[number],
            None => self.index_of_variable[*self.variables.by_code.get(code)?],
        };
        // There are at most 64 slots, so `UNDECLARED` is past the end.
        self.wanted.get(usize::from(index))
    }
}

#[inline]
fn short_code_number(code: &[u8]) -> Option<usize> {
    match *code {
        [only] => Some(only.into()),
        [first, second] => Some(usize::from(second) << 8 | usize::from(first)),
        _ => None,
    }
}
