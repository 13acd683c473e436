//! The rules that notice when the host and the controller pair nibbles differently.

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_spec::{Parameter, Profile, Verdict};

use super::FirstNibble;
use crate::collector::CheckCollector;
use crate::span::Span;
use crate::strobe::Strobe;

/// No host pauses this long within a byte and not between bytes.
const MAX_PAUSE_IN_BYTE: Time = Time::ms(50);
/// A glitch is more than this many times shorter than the pulse before it.
const GLITCH_RATIO: i64 = 3;
/// Out of step, the gap within a byte is more than this many times the gap after it.
const RHYTHM_RATIO: i64 = 4;

const STILL_8_BIT: &str = "The controller is still in 8-bit mode, but only DB4-7 carry data. \
    Either the switch to 4 bits was lost, or DB0-3 were not captured.";
const READ_IN_PLACE_OF_SWITCH: &str = "There is a read in place of the nibble that selects 4 \
    bits. The next nibble made the switch, so all later nibbles are paired wrongly. RW was \
    probably left high.";
const NO_FUNCTION_SET: &str = "No function set follows the switch to 4 bits, so the number of \
    lines and the font come from pins that are not connected.";

/// Progress of the switch to 4 bits on a bus of four lines.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ModeSwitch {
    NotUnderWay,
    /// The controller is in 8-bit mode.
    Initialising {
        function_sets: u32,
        /// A read followed the last function set.
        after_read: bool,
    },
    /// The nibble 2 has been sent, and a whole function set is due.
    Made {
        after_read: bool,
        second_nibble_may_follow: bool,
    },
}

pub(super) struct SyncRules {
    repeated_switch: bool,
    command_time: Time,
    switch: ModeSwitch,
    /// From the fall of the last byte's first nibble to the fall of its second.
    last_byte: Option<Span>,
    last_pulse_width: Time,
}

impl SyncRules {
    pub(super) fn new(profile: &Profile) -> Self {
        Self {
            repeated_switch: profile.init.repeated_switch,
            command_time: profile.execution.command,
            switch: ModeSwitch::NotUnderWay,
            last_byte: None,
            last_pulse_width: Time::ZERO,
        }
    }

    pub(super) fn power_on(&mut self) {
        self.switch = ModeSwitch::NotUnderWay;
    }

    #[inline]
    pub(super) fn forget_last_byte(&mut self) {
        self.last_byte = None;
    }

    #[inline]
    pub(super) fn completes_switch(&self, strobe: &Strobe) -> bool {
        let ModeSwitch::Made {
            second_nibble_may_follow: true,
            ..
        } = self.switch
        else {
            return false;
        };
        strobe.operation == Operation::Instruction && !Instruction::is_function_set(strobe.data)
    }

    /// Only the strobe that directly follows the switch can be its second nibble.
    #[inline]
    pub(super) fn on_any_strobe(&mut self) {
        if let ModeSwitch::Made {
            second_nibble_may_follow,
            ..
        } = &mut self.switch
        {
            *second_nibble_may_follow = false;
        }
    }

    /// For a strobe on four lines while the controller expects eight.
    pub(super) fn check_lone_nibble(&mut self, strobe: &Strobe, collector: &mut CheckCollector) {
        let (function_sets, after_read) = match self.switch {
            ModeSwitch::Initialising {
                function_sets,
                after_read,
            } => (function_sets, after_read),
            _ => (0, false),
        };
        match (strobe.operation, strobe.data >> 4) {
            (Operation::Status, _) => {
                self.switch = ModeSwitch::Initialising {
                    function_sets,
                    after_read: true,
                };
            }
            (Operation::Instruction, 3) => {
                self.switch = ModeSwitch::Initialising {
                    function_sets: function_sets.saturating_add(1),
                    after_read: false,
                };
            }
            (Operation::Instruction, 2) => {
                let is_sitronix_chart = self.repeated_switch && function_sets == 1 && !after_read;
                self.switch = ModeSwitch::Made {
                    after_read,
                    second_nibble_may_follow: is_sitronix_chart,
                };
            }
            // Some libraries, and the WS0010's own chart, send zeros first.
            (Operation::Instruction, 0) => {}
            _ => fail(strobe.span(), collector, &|| STILL_8_BIT.into()),
        }
    }

    #[inline(always)]
    pub(super) fn check_glitch(&mut self, strobe: &Strobe, collector: &mut CheckCollector) {
        let width = strobe.span().length();
        let previous_width = std::mem::replace(&mut self.last_pulse_width, width);
        if width * GLITCH_RATIO < previous_width
            && collector.verdict_for(Parameter::WritePulse, width) == Verdict::Fail
        {
            fail(strobe.span(), collector, &|| {
                format!(
                    "There is a glitch of {width} on E. If the controller takes it as a nibble, \
                     all later nibbles are paired wrongly."
                )
            });
        }
    }

    /// For a first nibble. A host that is out of step pauses within the controller's bytes.
    #[inline(always)]
    pub(super) fn check_rhythm(&mut self, strobe: &Strobe, collector: &mut CheckCollector) {
        let Some(last_byte) = self.last_byte.take() else {
            return;
        };
        if strobe.operation == Operation::Status {
            return;
        }
        let within = last_byte.length();
        let between = strobe.fall - last_byte.to;
        if within >= self.command_time
            && between < self.command_time
            && within > between * RHYTHM_RATIO
        {
            fail(Span::new(last_byte.from, strobe.fall), collector, &|| {
                format!(
                    "The controller paired two nibbles that were {within} apart, and the next \
                     nibble came only {between} later. The host is one nibble out of step."
                )
            });
        }
    }

    #[inline(always)]
    pub(super) fn check_pair(
        &mut self,
        first: FirstNibble,
        second: &Strobe,
        byte: u8,
        collector: &mut CheckCollector,
    ) {
        let span = Span::new(first.rise, second.fall);
        let operation = second.operation;
        let is_status = operation == Operation::Status;
        let is_function_set =
            operation == Operation::Instruction && Instruction::is_function_set(byte);
        self.last_byte = if is_status || is_function_set {
            None
        } else {
            Some(Span::new(first.fall, second.fall))
        };

        if first.operation != operation {
            fail(span, collector, &|| {
                format!(
                    "The first nibble of a byte is {} and its second is {}.",
                    first.operation.description(),
                    operation.description()
                )
            });
            return;
        }
        if is_status {
            collector.pass(Parameter::NibbleSync);
            return;
        }
        match std::mem::replace(&mut self.switch, ModeSwitch::NotUnderWay) {
            ModeSwitch::Made {
                after_read: true, ..
            } if !is_function_set => {
                fail(span, collector, &|| READ_IN_PLACE_OF_SWITCH.into());
            }
            ModeSwitch::Made { .. } if !is_function_set => {
                collector.report(Parameter::NibbleSync, Verdict::Pass, span, &|| {
                    NO_FUNCTION_SET.into()
                });
            }
            _ => collector.pass(Parameter::NibbleSync),
        }
    }
}

/// For a capture that ends between the nibbles of a byte.
pub(super) fn check_unfinished_byte(first: FirstNibble, end: Time, collector: &mut CheckCollector) {
    let pause = end - first.fall;
    if pause > MAX_PAUSE_IN_BYTE {
        let span = Span::new(first.rise, first.fall);
        collector.report(Parameter::NibbleSync, Verdict::Inconclusive, span, &|| {
            format!("The last byte has only one nibble, and nothing follows for {pause}.")
        });
    }
}

fn fail(span: Span, collector: &mut CheckCollector, text: &dyn Fn() -> String) {
    collector.report(Parameter::NibbleSync, Verdict::Fail, span, text);
}
