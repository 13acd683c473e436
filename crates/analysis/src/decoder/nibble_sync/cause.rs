//! Why the nibbles are out of step, since when, and how to fix it.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_record::Check;
use lcdhil_spec::{Parameter, Verdict};

use crate::collector::CheckCollector;
use crate::span::Span;

/// The bit of a function set that selects 8 bits.
const EIGHT_BITS: u8 = 0x10;

#[derive(Clone, Copy)]
pub(super) enum Cause {
    Still8Bit,
    ReadInPlaceOfSwitch,
    /// The function set that selects 4 bits was sent as two nibbles.
    SpareNibble {
        nibble: u8,
        at: Time,
        /// The function sets before it were sent like that too.
        is_habit: bool,
    },
    /// This function set selected 4 bits.
    EightLinesGoOn(u8),
    Glitch(Time),
    Rhythm {
        within: Time,
        between: Time,
    },
    /// The operations of the two nibbles.
    MixedByte(Operation, Operation),
}

impl Cause {
    fn finding(self) -> String {
        match self {
            Self::Still8Bit => "The controller is still in 8-bit mode, but only DB4-7 carry data. \
                Either the switch to 4 bits was lost, or DB0-3 were not captured."
                .into(),
            Self::ReadInPlaceOfSwitch => "There is a read in place of the nibble that selects 4 \
                bits. The next nibble made the switch, so all later nibbles are paired wrongly. \
                RW was probably left high."
                .into(),
            Self::SpareNibble {
                nibble,
                at,
                is_habit,
            } => {
                let sent = if is_habit { "0x30 and " } else { "" };
                format!(
                    "The host sends {sent}0x2{nibble:X} as two nibbles, but the controller is in \
                     8-bit mode, as it is after power-on. The 2 alone selects 4 bits, so the \
                     {nibble:X} at {} is a spare nibble, and all later nibbles are paired wrongly.",
                    at.precise()
                )
            }
            Self::EightLinesGoOn(byte) => format!(
                "Function set 0x{byte:02X} selects 4 bits, but the host goes on using eight lines. \
                 The controller joins each two bytes into one."
            ),
            Self::Glitch(width) => format!(
                "There is a glitch of {width} on E. If the controller takes it as a nibble, all \
                 later nibbles are paired wrongly."
            ),
            Self::Rhythm { within, between } => format!(
                "The controller paired two nibbles that were {within} apart, and the next nibble \
                 came only {between} later. The host is one nibble out of step."
            ),
            Self::MixedByte(first, second) => format!(
                "The first nibble of a byte is {} and its second is {}.",
                first.description(),
                second.description()
            ),
        }
    }

    fn cure(self) -> String {
        match self {
            Self::Still8Bit => {
                "On four lines, select 4 bits with the single nibble 2. On eight, capture DB0-3."
            }
            Self::ReadInPlaceOfSwitch => "Set RW low again after you poll the busy flag.",
            Self::SpareNibble { .. } => {
                "Until the controller is in 4-bit mode, send each function set as one pulse of E, \
                 with only its upper nibble."
            }
            Self::EightLinesGoOn(byte) => {
                return format!("Send 0x{:02X} in its place.", byte | EIGHT_BITS);
            }
            Self::Glitch(_) => "Check the wiring of E and its pull-down resistor.",
            Self::MixedByte(first, second) if first.is_read() || second.is_read() => {
                "A read takes two pulses too, even if you need only the busy flag. Keep RS and RW \
                 the same for both."
            }
            Self::Rhythm { .. } | Self::MixedByte(..) => {
                "Look for a lost or an extra pulse of E, and for an interrupt or a thread that \
                 uses the bus within a byte."
            }
        }
        .into()
    }

    /// Whether it shows only that the step was lost at some earlier time.
    fn is_symptom(self) -> bool {
        matches!(self, Self::Rhythm { .. } | Self::MixedByte(..))
    }
}

/// The times during which the nibbles were out of step.
#[derive(Default)]
pub(crate) struct Episodes {
    /// Something unusual, which is the cause if the step is lost before it is next proved.
    suspect: Option<(Cause, Span)>,
    proved_at: Option<Time>,
    /// `proved_at` as it was at the first failure, if that was a symptom.
    proved_before_loss: Option<Time>,
    has_failed: bool,
    is_out_of_step: bool,
    /// When the last episode ended.
    ended_at: Option<Time>,
    host_recovered: bool,
}

impl Episodes {
    pub(crate) fn is_out_of_step(&self) -> bool {
        self.is_out_of_step
    }

    pub(crate) fn ended_at(&self) -> Option<Time> {
        self.ended_at
    }

    pub(super) fn suspect(&mut self, cause: Cause, span: Span) {
        self.suspect = Some((cause, span));
    }

    #[inline(always)]
    pub(super) fn in_step_at(&mut self, time: Time) {
        self.suspect = None;
        self.proved_at = Some(time);
    }

    pub(super) fn initialised_at(&mut self, time: Time) {
        self.host_recovered |= self.is_out_of_step;
        self.end(time);
    }

    pub(super) fn power_on(&mut self, time: Time) {
        self.end(time);
    }

    fn end(&mut self, time: Time) {
        self.in_step_at(time);
        if std::mem::take(&mut self.is_out_of_step) {
            self.ended_at = Some(time);
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, cause: Cause, span: Span, collector: &mut CheckCollector) {
        match self.suspect.take() {
            Some((earlier, start)) if cause.is_symptom() => report(earlier, start, collector),
            _ if cause.is_symptom() && !self.has_failed => self.proved_before_loss = self.proved_at,
            _ => {}
        }
        report(cause, span, collector);
        self.has_failed = true;
        self.is_out_of_step = true;
        self.ended_at = None;
        self.host_recovered = false;
    }

    /// Adds what only the end of the capture shows to a check that failed.
    pub(crate) fn complete(&self, check: &mut Check) {
        let Some(detail) = &mut check.detail else {
            return;
        };
        if let Some(time) = self.proved_before_loss {
            *detail += &format!(" The nibbles were still in step at {}.", time.precise());
        }
        if let Some(time) = self.ended_at
            && self.host_recovered
        {
            *detail += &format!(
                " The host recovered at {}, with a new initialisation.",
                time.precise()
            );
        }
    }
}

fn report(cause: Cause, span: Span, collector: &mut CheckCollector) {
    if collector.report(Parameter::NibbleSync, Verdict::Fail, span, &|| {
        cause.finding()
    }) {
        collector.set_cure(Parameter::NibbleSync, cause.cure());
    }
}

pub(super) fn report_restart(half_byte: Span, recovered_at: Time, collector: &mut CheckCollector) {
    let text = format!(
        "The host stops after the first nibble of a byte, as it does when it is reset. It \
         recovered at {}, with a new initialisation.",
        recovered_at.precise()
    );
    let cure =
        "The bus needs no change. If the host should not restart there, find out why it did.";
    let check = Parameter::NibbleSync;
    collector.report_with_cure(check, Verdict::Pass, half_byte, &|| text.clone(), cure);
}

pub(super) fn report_no_function_set(span: Span, collector: &mut CheckCollector) {
    let text = "No function set follows the switch to 4 bits, so the number of lines and the font \
                come from pins that are not connected.";
    let cure = "Send a whole function set, such as 0x28, directly after the nibble 2.";
    let check = Parameter::NibbleSync;
    collector.report_with_cure(check, Verdict::Pass, span, &|| text.into(), cure);
}
