//! Describes one transfer on the bus.

use lcdhil_analysis::{RamAddress, Transfer};
use lcdhil_protocol::{Instruction, Operation, character};
use lcdhil_spec::Rom;
use serde_json::{Value, json};

use crate::drawing::row_of_dots;

/// In a status byte. The other bits are the address.
const BUSY_FLAG: u8 = 0x80;
/// A function set is `001D_xxxx`, where D is 1 for an 8-bit bus.
const FUNCTION_SET_MASK: u8 = 0xE0;
const FUNCTION_SET: u8 = 0x20;
const EIGHT_BIT_BUS: u8 = 0x10;

pub(super) fn as_line(transfer: Transfer, rom: Rom) -> String {
    let byte = match transfer.byte {
        Some(byte) if transfer.upper_half_only => format!("0x{:X}_", byte >> 4),
        Some(byte) => format!("0x{byte:02X}"),
        None => "0x??".into(),
    };
    format!(
        "{:>15.9} s  {:<11}  {byte}  {}\n",
        transfer.time.as_seconds(),
        kind_of(transfer.operation),
        meaning(transfer, rom)
    )
}

pub(super) fn as_json(transfer: Transfer, rom: Rom) -> Value {
    json!({
        "time_ns": transfer.time.as_ns(),
        "kind": kind_of(transfer.operation),
        "byte": transfer.byte,
        "text": meaning(transfer, rom),
    })
}

fn kind_of(operation: Operation) -> &'static str {
    match operation {
        Operation::Instruction => "instruction",
        Operation::Status => "status",
        Operation::WriteData => "write",
        Operation::ReadData => "read",
    }
}

fn meaning(transfer: Transfer, rom: Rom) -> String {
    let Some(byte) = transfer.byte else {
        return "not fully captured, or undefined".into();
    };
    match transfer.operation {
        Operation::Instruction if transfer.upper_half_only => half_instruction(byte),
        Operation::Instruction => Instruction::decode(byte).to_string(),
        Operation::Status if transfer.upper_half_only => busy_state(byte).into(),
        Operation::Status => format!("{}, address 0x{:02X}", busy_state(byte), byte & !BUSY_FLAG),
        Operation::WriteData | Operation::ReadData => data(transfer, byte, rom),
    }
}

/// Of a function set, the upper half gives only the bus width.
fn half_instruction(byte: u8) -> String {
    if byte & FUNCTION_SET_MASK != FUNCTION_SET {
        return Instruction::decode(byte).to_string();
    }
    let width = if byte & EIGHT_BIT_BUS == 0 { 4 } else { 8 };
    format!("function set: {width}-bit")
}

fn busy_state(status: u8) -> &'static str {
    if status & BUSY_FLAG == 0 {
        "ready"
    } else {
        "busy"
    }
}

fn data(transfer: Transfer, byte: u8, rom: Rom) -> String {
    let shown = match character(rom, byte) {
        Some(character) => format!("'{character}'"),
        None => String::new(),
    };
    match transfer.address {
        Some(RamAddress::Cgram(address)) => format!("CGRAM 0x{address:02X} {}", row_of_dots(byte)),
        Some(RamAddress::Ddram(address)) => {
            format!("DDRAM 0x{address:02X} {shown}").trim_end().into()
        }
        None => shown,
    }
}
