//! Explains cells that read back wrong although the lines are sound.

use std::collections::BTreeMap;

use lcdhil_bus::{Ram, ReadBack, Subject};
use lcdhil_record::{Diagnosis, DiagnosisCode};
use lcdhil_spec::FunctionCheck;

use crate::signature::signature;

const MAX_CELLS_NAMED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cell {
    ram: Ram,
    address: u8,
}

/// The wrong reads of each cell.
type WrongCells = BTreeMap<Cell, Vec<ReadBack>>;

pub(crate) fn of_memory(wrong_reads: &[ReadBack]) -> Vec<Diagnosis> {
    if wrong_reads.is_empty() {
        return Vec::new();
    }
    let mut cells = WrongCells::new();
    let mut wrong_bits = 0;
    for &read in wrong_reads {
        wrong_bits |= read.wrong_bits();
        if let Subject::Cell { ram, address } = read.expectation.subject {
            cells.entry(Cell { ram, address }).or_default().push(read);
        }
    }

    if cells.is_empty() {
        return vec![Diagnosis::new(
            DiagnosisCode::AddressCounter,
            "The address counter does not step as the datasheet says: the controller is faulty \
             or of another type",
        )];
    }
    if is_loose_contact(&cells, wrong_bits) {
        let text = format!(
            "Bit {} sometimes reads wrong, in {} cells: look for a loose contact on its data line",
            wrong_bits.trailing_zeros(),
            cells.len()
        );
        return vec![Diagnosis::new(DiagnosisCode::Intermittent, text)];
    }
    if cells.len() > MAX_CELLS_NAMED {
        let text = format!(
            "{} cells read back wrong: check the supply, the contacts and the controller",
            cells.len()
        );
        return vec![Diagnosis::new(DiagnosisCode::ManyCells, text)];
    }
    of_single_cells(&cells)
}

/// A bad cell is wrong every time. Several that are each wrong once, in one bit, share a line.
fn is_loose_contact(cells: &WrongCells, wrong_bits: u8) -> bool {
    let wrong_once = cells.values().filter(|reads| reads.len() == 1).count();
    cells.len() > 1 && wrong_bits.is_power_of_two() && wrong_once * 2 > cells.len()
}

fn of_single_cells(cells: &WrongCells) -> Vec<Diagnosis> {
    let mut diagnoses = Vec::new();
    let mut aliased = Vec::new();
    for (&cell, reads) in cells {
        let Some(other) = alias_of(cell, reads) else {
            continue;
        };
        let text = format!(
            "{} addresses 0x{:02X} and 0x{:02X} are one cell (an address alias): the controller \
             is faulty",
            cell.ram, cell.address, other.address
        );
        diagnoses.push(Diagnosis::new(DiagnosisCode::AddressAlias, text));
        aliased.extend([cell, other]);
    }
    for (&cell, reads) in cells {
        if !aliased.contains(&cell) {
            diagnoses.push(of_cell(cell, reads));
        }
    }
    diagnoses
}

fn of_cell(cell: Cell, reads: &[ReadBack]) -> Diagnosis {
    let mut read_high = 0;
    let mut read_low = 0;
    for read in reads {
        read_high |= read.wrong_bits() & read.answer;
        read_low |= read.wrong_bits() & !read.answer;
    }
    let bits = read_high | read_low;
    let is_one_bit_repeatedly = bits.is_power_of_two() && reads.len() > 1;
    let fault = if is_one_bit_repeatedly && read_high == 0 {
        format!("has bit {} stuck low", bits.trailing_zeros())
    } else if is_one_bit_repeatedly && read_low == 0 {
        format!("has bit {} stuck high", bits.trailing_zeros())
    } else {
        format!("loses bits 0x{bits:02X}")
    };

    let code = match cell.ram {
        Ram::Ddram => DiagnosisCode::DdramCell,
        Ram::Cgram => DiagnosisCode::CgramCell,
    };
    let Cell { ram, address } = cell;
    Diagnosis::new(
        code,
        format!("{ram} cell 0x{address:02X} {fault}: the controller's RAM is faulty"),
    )
}

/// The cell whose signature this one gave back in the test of addresses.
fn alias_of(cell: Cell, reads: &[ReadBack]) -> Option<Cell> {
    let mut answers = Vec::new();
    for read in reads {
        if matches!(
            read.expectation.check,
            Some(FunctionCheck::Ddram | FunctionCheck::Cgram)
        ) {
            answers.push(read.answer & cell.ram.mask());
        }
    }
    let mut addresses = cell.ram.addresses().into_iter();
    let address = addresses
        .find(|&other| other != cell.address && wrong_answers_as_alias(cell, other) == answers)?;
    Some(Cell { address, ..cell })
}

/// The wrong answers that `cell` would give if it held the signature of `other`.
fn wrong_answers_as_alias(cell: Cell, other: u8) -> Vec<u8> {
    let mask = cell.ram.mask();
    let mut answers = Vec::new();
    for (held, own) in signature(other).into_iter().zip(signature(cell.address)) {
        if held & mask != own & mask {
            answers.push(held & mask);
        }
    }
    answers
}
