//! Follows what the display shows, and how much of that the capture makes known.

use lcdhil_protocol::{CGRAM_CODES, Controller, Instruction, Operation, character};
use lcdhil_record::Display;
use lcdhil_spec::{Glass, Parameter, Rom, Verdict};

use crate::collector::CheckCollector;
use crate::strobe::Strobe;
use crate::transfer::RamAddress;

pub(super) struct DisplayTracker {
    controller: Controller,
    contents_known: bool,
    address_known: bool,
    on_off_known: bool,
}

impl DisplayTracker {
    /// For a capture that may start at any time. The line mode is taken to suit the display.
    pub(super) fn unknown(glass: &Glass) -> Self {
        let mut controller = Controller::default();
        controller.two_lines = glass.size.rows > 1;
        Self {
            controller,
            contents_known: false,
            address_known: false,
            on_off_known: false,
        }
    }

    pub(super) fn after_reset() -> Self {
        Self {
            controller: Controller::default(),
            contents_known: true,
            address_known: true,
            on_off_known: true,
        }
    }

    pub(super) fn controller(&self) -> &Controller {
        &self.controller
    }

    /// The address that `operation` would write or read.
    #[inline(always)]
    pub(super) fn address_for(&self, operation: Operation) -> Option<RamAddress> {
        if !operation.rs() || !self.address_known {
            None
        } else if self.controller.in_cgram {
            Some(RamAddress::Cgram(self.controller.address))
        } else {
            Some(RamAddress::Ddram(self.controller.address))
        }
    }

    /// Carries out the byte that `strobe` completes. `None` is a byte that could not be read.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        strobe: &Strobe,
        byte: Option<u8>,
        collector: &mut CheckCollector,
    ) {
        let operation = strobe.operation;
        match byte {
            Some(byte) => {
                if operation == Operation::Instruction {
                    self.note_instruction(Instruction::decode(byte), strobe, collector);
                }
                self.controller.apply(operation, byte);
            }
            // What a read does to the controller does not depend on the byte.
            None if operation.is_read() => self.controller.apply(operation, 0),
            None => {
                self.contents_known = false;
                self.address_known = false;
            }
        }
    }

    fn note_instruction(
        &mut self,
        instruction: Instruction,
        strobe: &Strobe,
        collector: &mut CheckCollector,
    ) {
        match instruction {
            Instruction::Clear => {
                self.contents_known = true;
                self.address_known = true;
            }
            Instruction::Home | Instruction::CgramAddress(_) => self.address_known = true,
            Instruction::Display { .. } => self.on_off_known = true,
            Instruction::DdramAddress(address) => {
                self.address_known = true;
                self.check_address(address, strobe, collector);
            }
            _ => {}
        }
    }

    fn check_address(&self, address: u8, strobe: &Strobe, collector: &mut CheckCollector) {
        if self.controller.has_address(address) {
            collector.pass(Parameter::Address);
            return;
        }
        // One past the end of a line works on real modules. Nothing is known of the rest.
        let verdict = Verdict::of(self.controller.has_address(address - 1));
        collector.report(Parameter::Address, verdict, strobe.span(), &|| {
            format!(
                "DDRAM has no address 0x{address:02X} in this line mode. It is taken as 0x{:02X}.",
                Controller::next_line_start(address)
            )
        });
    }

    pub(super) fn display(&self, glass: &Glass) -> Display {
        self.with_what_is_known(display_of(&self.controller, glass))
    }

    pub(super) fn display_in_halves(&self, halves: &Glass) -> Display {
        let mut controller = self.controller.clone();
        controller.two_lines = true;
        let mut display = display_of(&controller, halves);
        display.rows = vec![display.rows.concat()];
        display.codes = vec![display.codes.concat()];
        if let Some((half, column)) = display.cursor {
            display.cursor = Some((0, half * usize::from(halves.size.columns) + column));
        }
        self.with_what_is_known(display)
    }

    fn with_what_is_known(&self, mut display: Display) -> Display {
        display.complete = self.contents_known;
        if !self.on_off_known {
            display.on = None;
        }
        display
    }
}

/// What a controller in a fully known state shows.
pub fn display_of(controller: &Controller, glass: &Glass) -> Display {
    let codes = controller.codes(glass);
    let cursor = if controller.cursor || controller.blink {
        controller.cursor_place(glass)
    } else {
        None
    };
    Display {
        rows: codes.iter().map(|row| text_of(row, glass.rom)).collect(),
        codes,
        on: Some(controller.on),
        complete: true,
        untrusted: false,
        cursor,
        cgram: controller.cgram.to_vec(),
    }
}

pub(crate) fn text_of(codes: &[u8], rom: Rom) -> String {
    let mut text = String::new();
    for &code in codes {
        if CGRAM_CODES.contains(&code) {
            text.push('▯');
        } else {
            text.push(character(rom, code).unwrap_or('?'));
        }
    }
    text
}
