//! Pairs strobes into bytes as the controller would, and notices when they are out of step.

use lcdhil_base::Time;
use lcdhil_protocol::{Controller, Instruction, NibbleState, Operation, character};
use lcdhil_record::Display;
use lcdhil_spec::{BusWidth, Glass, Parameter, Profile, Verdict};

use crate::ledger::CheckCollector;
use crate::start::Start;
use crate::strobe::Strobe;

/// No host pauses this long within a byte and not between bytes.
const ABANDONED: Time = Time::ms(50);

/// A whole byte, written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The fall of E that completed it.
    pub time: Time,
    pub operation: Operation,
    /// `None` where a line was undefined, or the capture began after the first nibble.
    pub byte: Option<u8>,
    /// Only DB4-7 were sent, to a controller in 8-bit mode.
    pub upper_half_only: bool,
    /// Where data goes to or comes from: `(in CGRAM, address)`. `None` until an address is set.
    pub place: Option<(bool, u8)>,
}

/// The first nibble of a byte.
#[derive(Clone, Copy)]
struct Half {
    operation: Operation,
    rise: Time,
    fall: Time,
    defined: bool,
}

/// Progress of the change to 4 bits on a bus of four lines.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Switch {
    Settled,
    /// The count of function sets in 8-bit mode, and whether a read followed the last.
    Initialising {
        function_sets: u32,
        read_since: bool,
    },
    /// The nibble 2 has been sent, and a whole function set is due.
    Made {
        after_read: bool,
        tail_may_follow: bool,
    },
}

pub(crate) struct Decoder {
    pub(crate) port: NibbleState,
    /// DB0-3 are not connected to the host.
    narrow: bool,
    repeated_switch: bool,
    command_time: Time,
    controller: Controller,
    half: Option<Half>,
    switch: Switch,
    /// The falls of the last byte's two nibbles.
    last_pair: Option<(Time, Time)>,
    last_width: Time,
    cleared: bool,
    address_known: bool,
    on_known: bool,
}

fn name_of(operation: Operation) -> &'static str {
    match operation {
        Operation::Instruction => "an instruction",
        Operation::Status => "a status read",
        Operation::WriteData => "a data write",
        Operation::ReadData => "a data read",
    }
}

impl Decoder {
    pub(crate) fn new(profile: &Profile, start: Start) -> Self {
        let mut controller = Controller::default();
        controller.two_lines = profile.glass.size.rows > 1;
        Self {
            port: start.port,
            narrow: start.narrow,
            repeated_switch: profile.init.repeated_switch,
            command_time: profile.execution.command,
            controller,
            half: None,
            switch: Switch::Settled,
            last_pair: None,
            last_width: Time::ZERO,
            cleared: false,
            address_known: false,
            on_known: false,
        }
    }

    pub(crate) fn power_on(&mut self) {
        (self.port, self.controller, self.half, self.switch) = (
            NibbleState::EightBit,
            Controller::default(),
            None,
            Switch::Settled,
        );
        (self.cleared, self.address_known, self.on_known) = (true, true, true);
    }

    /// The data lines that count in the next strobe.
    #[inline]
    pub(crate) fn width(&self) -> BusWidth {
        if self.narrow {
            BusWidth::Four
        } else {
            self.port.width()
        }
    }

    /// Sitronix's chart sends the function set that selects 4 bits as two nibbles already.
    #[inline]
    pub(crate) fn is_tail(&self, strobe: &Strobe) -> bool {
        matches!(
            self.switch,
            Switch::Made {
                tail_may_follow: true,
                ..
            }
        ) && strobe.operation == Operation::Instruction
            && strobe.data >> 5 != 1
    }

    #[inline(always)]
    pub(crate) fn strobe(
        &mut self,
        strobe: &Strobe,
        ledger: &mut CheckCollector,
    ) -> Option<Transfer> {
        let (operation, width, before) = (strobe.operation, self.width(), self.port);
        let is_tail = self.is_tail(strobe);
        if let Switch::Made {
            tail_may_follow, ..
        } = &mut self.switch
        {
            *tail_may_follow = false;
        }
        if is_tail {
            return Some(self.complete(strobe, Some(0x20 | strobe.data >> 4), false, ledger));
        }
        let defined = strobe.undefined & (u32::from(width.mask()) | !0xFF) == 0;
        // Open data lines are pulled up inside the module.
        let data = strobe.data | !width.mask();
        let byte = self.port.latch(
            if defined {
                operation
            } else {
                Operation::Status
            },
            data,
        );
        if before == NibbleState::EightBit {
            self.last_pair = None;
            if self.narrow && defined && strobe.control_moved.is_none() {
                self.lone_nibble(strobe, ledger);
            }
            return Some(self.complete(strobe, byte.filter(|_| defined), self.narrow, ledger));
        }
        self.look_for_glitch(strobe, ledger);
        let Some(byte) = byte else {
            self.look_at_rhythm(strobe, ledger);
            self.half = Some(Half {
                operation,
                rise: strobe.rise,
                fall: strobe.fall,
                defined,
            });
            return None;
        };
        let half = self.half.take();
        if let Some(half) = half {
            self.pair(half, strobe, byte, ledger);
        }
        Some(self.complete(
            strobe,
            half.filter(|half| half.defined && defined).map(|_| byte),
            false,
            ledger,
        ))
    }

    /// A strobe on four lines while the controller expects eight.
    fn lone_nibble(&mut self, strobe: &Strobe, ledger: &mut CheckCollector) {
        let (function_sets, read_since) = match self.switch {
            Switch::Initialising {
                function_sets,
                read_since,
            } => (function_sets, read_since),
            _ => (0, false),
        };
        self.switch = match (strobe.operation, strobe.data >> 4) {
            (Operation::Status, _) => Switch::Initialising {
                function_sets,
                read_since: true,
            },
            (Operation::Instruction, 3) => Switch::Initialising {
                function_sets: function_sets.saturating_add(1),
                read_since: false,
            },
            (Operation::Instruction, 2) => Switch::Made {
                after_read: read_since,
                tail_may_follow: self.repeated_switch && function_sets == 1 && !read_since,
            },
            // Some libraries, and the WS0010's own chart, send zeros first.
            (Operation::Instruction, 0) => self.switch,
            _ => {
                let text = || {
                    "The controller is still in 8-bit mode, but only DB4-7 carry data. Either the switch to 4 bits was lost, or DB0-3 were not captured.".into()
                };
                ledger.find(
                    Parameter::NibbleSync,
                    Verdict::Fail,
                    (strobe.rise, strobe.fall),
                    &text,
                );
                self.switch
            }
        };
    }

    #[inline(always)]
    fn look_for_glitch(&mut self, strobe: &Strobe, ledger: &mut CheckCollector) {
        let width = strobe.fall - strobe.rise;
        let usual = std::mem::replace(&mut self.last_width, width);
        if width * 3 < usual && ledger.would_be(Parameter::WritePulse, width) == Verdict::Fail {
            let text = || {
                format!(
                    "A glitch of {width} on E counts as a nibble if the controller sees it, and then every later byte is mispaired."
                )
            };
            ledger.find(
                Parameter::NibbleSync,
                Verdict::Fail,
                (strobe.rise, strobe.fall),
                &text,
            );
        }
    }

    /// A host that is out of step makes its pause within the controller's bytes.
    #[inline(always)]
    fn look_at_rhythm(&mut self, strobe: &Strobe, ledger: &mut CheckCollector) {
        let Some((first, second)) = self
            .last_pair
            .take()
            .filter(|_| strobe.operation != Operation::Status)
        else {
            return;
        };
        let (within, between) = (second - first, strobe.fall - second);
        if within >= self.command_time && between < self.command_time && within > between * 4 {
            let text = || {
                format!(
                    "The controller paired nibbles {within} apart, and the next came {between} later: the host is one nibble out of step."
                )
            };
            ledger.find(
                Parameter::NibbleSync,
                Verdict::Fail,
                (first, strobe.fall),
                &text,
            );
        }
    }

    #[inline(always)]
    fn pair(&mut self, half: Half, strobe: &Strobe, byte: u8, ledger: &mut CheckCollector) {
        let (span, operation) = ((half.rise, strobe.fall), strobe.operation);
        let is_function_set = operation == Operation::Instruction && byte >> 5 == 1;
        self.last_pair = (operation != Operation::Status && !is_function_set)
            .then_some((half.fall, strobe.fall));
        if half.operation != operation {
            let text = || {
                format!(
                    "One byte's first nibble is {} and its second is {}.",
                    name_of(half.operation),
                    name_of(operation)
                )
            };
            return ledger.find(Parameter::NibbleSync, Verdict::Fail, span, &text);
        }
        let switch = if operation == Operation::Status {
            Switch::Settled
        } else {
            std::mem::replace(&mut self.switch, Switch::Settled)
        };
        match switch {
            Switch::Made {
                after_read: true, ..
            } if !is_function_set => {
                let text = || {
                    "A read stands where the nibble that selects 4 bits should be, so the next nibble made the switch and the rest are mispaired. RW was probably left high.".into()
                };
                ledger.find(Parameter::NibbleSync, Verdict::Fail, span, &text);
            }
            Switch::Made { .. } if !is_function_set => {
                let text = || {
                    "No function set follows the switch to 4 bits, so the line count and font come from open pins."
                        .into()
                };
                ledger.find(Parameter::NibbleSync, Verdict::Pass, span, &text);
            }
            _ => ledger.pass(Parameter::NibbleSync),
        }
    }

    #[inline(always)]
    fn complete(
        &mut self,
        strobe: &Strobe,
        byte: Option<u8>,
        upper_half_only: bool,
        ledger: &mut CheckCollector,
    ) -> Transfer {
        let operation = strobe.operation;
        let place = (operation.rs() && self.address_known)
            .then_some((self.controller.in_cgram, self.controller.address));
        match (operation, byte) {
            (Operation::Instruction, Some(byte)) => {
                self.note(Instruction::decode(byte), strobe, ledger)
            }
            (Operation::ReadData, None) => self.controller.apply(operation, 0),
            (Operation::Instruction | Operation::WriteData, None) => {
                (self.cleared, self.address_known) = (false, false)
            }
            _ => {}
        }
        byte.into_iter()
            .for_each(|byte| self.controller.apply(operation, byte));
        Transfer {
            time: strobe.fall,
            operation,
            byte,
            upper_half_only,
            place,
        }
    }

    fn note(&mut self, instruction: Instruction, strobe: &Strobe, ledger: &mut CheckCollector) {
        match instruction {
            Instruction::Clear => (self.cleared, self.address_known) = (true, true),
            Instruction::Home | Instruction::CgramAddress(_) => self.address_known = true,
            Instruction::Display { .. } => self.on_known = true,
            Instruction::DdramAddress(address) => {
                self.address_known = true;
                if self.controller.has_address(address) {
                    return ledger.pass(Parameter::Address);
                }
                let taken_as = if address < 0x40 { 0x40 } else { 0x00 };
                let text = || {
                    format!(
                        "DDRAM has no address 0x{address:02X} in this line mode; it is taken as 0x{taken_as:02X}."
                    )
                };
                // One past the end of a line works on real parts. Nothing is known of the rest.
                let verdict = Verdict::of(self.controller.has_address(address - 1));
                ledger.find(
                    Parameter::Address,
                    verdict,
                    (strobe.rise, strobe.fall),
                    &text,
                );
            }
            _ => {}
        }
    }

    pub(crate) fn end_capture(&mut self, end: Time, ledger: &mut CheckCollector) {
        self.last_pair = None;
        if let Some(half) = self.half.filter(|half| end - half.fall > ABANDONED) {
            let text = || {
                format!(
                    "The last byte has only one nibble, and nothing follows for {}.",
                    end - half.fall
                )
            };
            ledger.find(
                Parameter::NibbleSync,
                Verdict::Inconclusive,
                (half.rise, half.fall),
                &text,
            );
        }
    }

    pub(crate) fn display(&self, glass: &Glass) -> Display {
        let display = display_of(&self.controller, glass);
        Display {
            on: display.on.filter(|_| self.on_known),
            complete: self.cleared,
            ..display
        }
    }
}

/// What a controller in a wholly known state shows.
pub fn display_of(controller: &Controller, glass: &Glass) -> Display {
    let codes = controller.codes(glass);
    let text_of = |&code: &u8| {
        if code < 0x10 {
            '▯'
        } else {
            character(glass.rom, code).unwrap_or('?')
        }
    };
    Display {
        rows: codes
            .iter()
            .map(|row| row.iter().map(text_of).collect())
            .collect(),
        codes,
        on: Some(controller.on),
        complete: true,
        cursor: controller
            .cursor_place(glass)
            .filter(|_| controller.cursor || controller.blink),
        cgram: controller.cgram.to_vec(),
    }
}
