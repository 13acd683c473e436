//! The rules that notice when the host and the controller pair nibbles differently.

mod cause;

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_spec::{Parameter, Profile, Verdict};

use crate::collector::CheckCollector;
use crate::span::Span;
use crate::strobe::Strobe;
use crate::waits::RESTART_GAP;
use cause::Cause;

pub(crate) use cause::Episodes;

/// No host pauses this long within a byte and not between bytes.
const MAX_PAUSE_IN_BYTE: Time = Time::ms(50);
/// A glitch is more than this many times shorter than the pulse before it.
const GLITCH_RATIO: i64 = 3;
/// Out of step, the gap within a byte is more than this many times the gap after it.
const RHYTHM_RATIO: i64 = 4;
/// After the 3 that completes a half-sent byte: 3, 3, 2 and the two nibbles of a function set.
const WRITES_IN_RESTART: u8 = 5;

/// The first nibble of a byte.
#[derive(Clone, Copy)]
pub(super) struct FirstNibble {
    pub(super) operation: Operation,
    pub(super) rise: Time,
    pub(super) fall: Time,
    /// DB7-0.
    pub(super) data: u8,
    pub(super) is_defined: bool,
}

impl FirstNibble {
    fn span(self) -> Span {
        Span::new(self.rise, self.fall)
    }
}

/// Progress of the switch to 4 bits.
#[derive(Clone, Copy)]
enum ModeSwitch {
    NotUnderWay,
    /// The controller is in 8-bit mode, on a bus of four lines.
    Initialising(Initialising),
    /// The nibble 2 has been sent, and a whole function set is due.
    Made {
        before: Initialising,
        nibble: Span,
        second_nibble_may_follow: bool,
    },
    /// This function set selected 4 bits on a bus of eight lines.
    MadeOnEightLines {
        byte: u8,
        strobe: Span,
    },
}

#[derive(Clone, Copy, Default)]
struct Initialising {
    function_sets: u32,
    /// A read followed the last function set.
    after_read: bool,
    first_rise: Option<Time>,
    /// A zero followed a 3, as it does when 0x30 is sent as two nibbles.
    has_padding: bool,
}

/// A byte that was left half sent, after which the host seems to initialise again.
#[derive(Clone, Copy)]
struct Restart {
    half_byte: FirstNibble,
    writes_left: u8,
}

pub(super) struct SyncRules {
    repeated_switch: bool,
    command_time: Time,
    /// The bench changes the width on purpose, and a faulty module can spoil its function sets.
    watches_eight_lines: bool,
    switch: ModeSwitch,
    restart: Option<Restart>,
    /// From the fall of the last byte's first nibble to the fall of its second.
    last_byte: Option<Span>,
    last_operation: Option<Operation>,
    last_pulse_width: Time,
    pub(super) episodes: Episodes,
}

impl SyncRules {
    pub(super) fn new(profile: &Profile, watches_eight_lines: bool) -> Self {
        Self {
            repeated_switch: profile.init.repeated_switch,
            command_time: profile.execution.command,
            watches_eight_lines,
            switch: ModeSwitch::NotUnderWay,
            restart: None,
            last_byte: None,
            last_operation: None,
            last_pulse_width: Time::ZERO,
            episodes: Episodes::default(),
        }
    }

    pub(super) fn power_on(&mut self, time: Time) {
        self.switch = ModeSwitch::NotUnderWay;
        self.restart = None;
        self.episodes.power_on(time);
    }

    #[inline]
    pub(super) fn forget_last_byte(&mut self) {
        self.last_byte = None;
        self.last_operation = None;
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

    #[inline]
    pub(super) fn on_any_strobe(&mut self, strobe: &Strobe, collector: &mut CheckCollector) {
        // Only the strobe that directly follows the switch can be its second nibble.
        if let ModeSwitch::Made {
            second_nibble_may_follow,
            ..
        } = &mut self.switch
        {
            *second_nibble_may_follow = false;
        }
        if let Some(restart) = &mut self.restart {
            match strobe.operation {
                Operation::Status => {}
                Operation::Instruction if restart.writes_left > 0 => restart.writes_left -= 1,
                _ => self.give_up_restart(collector),
            }
        }
    }

    /// The 3 was no restart, so it was the second nibble of the byte.
    #[cold]
    pub(super) fn give_up_restart(&mut self, collector: &mut CheckCollector) {
        let Some(Restart { half_byte, .. }) = self.restart.take() else {
            return;
        };
        if half_byte.operation != Operation::Instruction {
            let cause = Cause::MixedByte(half_byte.operation, Operation::Instruction);
            self.episodes.fail(cause, half_byte.span(), collector);
        }
    }

    /// For a strobe on four lines while the controller expects eight.
    pub(super) fn check_lone_nibble(&mut self, strobe: &Strobe, collector: &mut CheckCollector) {
        let mut state = match self.switch {
            ModeSwitch::Initialising(state) => state,
            _ => Initialising::default(),
        };
        match (strobe.operation, strobe.data >> 4) {
            (Operation::Status, _) => state.after_read = true,
            (Operation::Instruction, 3) => {
                state.function_sets = state.function_sets.saturating_add(1);
                state.after_read = false;
                state.first_rise.get_or_insert(strobe.rise);
            }
            (Operation::Instruction, 2) => {
                let is_sitronix_chart =
                    self.repeated_switch && state.function_sets == 1 && !state.after_read;
                self.switch = ModeSwitch::Made {
                    before: state,
                    nibble: strobe.span(),
                    second_nibble_may_follow: is_sitronix_chart,
                };
                return;
            }
            // Some libraries, and the WS0010's own chart, send zeros first.
            (Operation::Instruction, 0) => state.has_padding |= state.function_sets > 0,
            _ => {
                self.episodes
                    .fail(Cause::Still8Bit, strobe.span(), collector);
                return;
            }
        }
        self.switch = ModeSwitch::Initialising(state);
    }

    /// For a function set on eight lines that selects 4 bits.
    #[cold]
    pub(super) fn on_switch_on_eight_lines(&mut self, strobe: &Strobe) {
        if self.watches_eight_lines {
            self.switch = ModeSwitch::MadeOnEightLines {
                byte: strobe.data,
                strobe: strobe.span(),
            };
        }
    }

    #[inline(always)]
    pub(super) fn check_glitch(&mut self, strobe: &Strobe, collector: &mut CheckCollector) {
        let width = strobe.span().length();
        let previous_width = std::mem::replace(&mut self.last_pulse_width, width);
        if width * GLITCH_RATIO < previous_width
            && collector.verdict_for(Parameter::WritePulse, width) == Verdict::Fail
        {
            self.episodes
                .fail(Cause::Glitch(width), strobe.span(), collector);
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
            let span = Span::new(last_byte.from, strobe.fall);
            self.episodes
                .fail(Cause::Rhythm { within, between }, span, collector);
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
        let operation = second.operation;
        let is_status = operation == Operation::Status;
        let is_function_set =
            operation == Operation::Instruction && Instruction::is_function_set(byte);
        self.last_byte = if is_status || is_function_set {
            None
        } else {
            Some(Span::new(first.fall, second.fall))
        };
        let last_operation = self.last_operation.replace(operation);

        let is_restart = starts_afresh(first, second);
        if is_restart {
            self.give_up_restart(collector);
            self.restart = Some(Restart {
                half_byte: first,
                writes_left: WRITES_IN_RESTART,
            });
        }
        if let ModeSwitch::MadeOnEightLines { byte, strobe } = self.switch
            && uses_eight_lines(first, second)
        {
            self.switch = ModeSwitch::NotUnderWay;
            self.episodes
                .fail(Cause::EightLinesGoOn(byte), strobe, collector);
            return;
        }
        if first.operation != operation {
            if !is_restart {
                let cause = Cause::MixedByte(first.operation, operation);
                let span = Span::new(first.rise, second.fall);
                self.episodes.fail(cause, span, collector);
            }
            return;
        }

        // One nibble out of step, RS and RW could change only within a byte.
        if last_operation.is_some_and(|last| last != operation) {
            self.episodes.in_step_at(first.rise);
        }
        if is_status || matches!(self.switch, ModeSwitch::NotUnderWay) {
            collector.pass(Parameter::NibbleSync);
        } else {
            self.check_first_byte(first, second, is_function_set, collector);
        }
    }

    /// For a byte that follows the switch to 4 bits.
    #[cold]
    fn check_first_byte(
        &mut self,
        first: FirstNibble,
        second: &Strobe,
        is_function_set: bool,
        collector: &mut CheckCollector,
    ) {
        let span = Span::new(first.rise, second.fall);
        match std::mem::replace(&mut self.switch, ModeSwitch::NotUnderWay) {
            ModeSwitch::Made { .. } if is_function_set => {
                self.episodes.initialised_at(second.fall);
                match self.restart.take() {
                    Some(Restart { half_byte, .. }) => {
                        cause::report_restart(half_byte.span(), second.fall, collector);
                    }
                    None => collector.pass(Parameter::NibbleSync),
                }
            }
            ModeSwitch::Made { before, .. } if before.after_read => {
                self.episodes
                    .fail(Cause::ReadInPlaceOfSwitch, span, collector);
            }
            ModeSwitch::Made { before, nibble, .. } => {
                let cause = Cause::SpareNibble {
                    nibble: first.data >> 4,
                    at: first.rise,
                    is_habit: before.has_padding,
                };
                let start = match before.first_rise {
                    Some(first_rise) if before.has_padding => first_rise,
                    _ => nibble.from,
                };
                self.episodes.suspect(cause, Span::new(start, first.fall));
                cause::report_no_function_set(span, collector);
            }
            // A host on eight lines may repeat its function set.
            switch @ ModeSwitch::MadeOnEightLines { .. } if first.data == second.data => {
                self.switch = switch;
                collector.pass(Parameter::NibbleSync);
            }
            _ => collector.pass(Parameter::NibbleSync),
        }
    }
}

#[inline(always)]
fn starts_afresh(first: FirstNibble, second: &Strobe) -> bool {
    second.rise - first.fall > RESTART_GAP
        && second.instruction_nibble() == Some(3)
        // Two 3s are a restart from the start of a byte, which leaves nothing half sent.
        && (first.operation != Operation::Instruction || first.data >> 4 != 3)
}

/// A host on four lines leaves DB0-3 alone, or clears them for the second nibble.
fn uses_eight_lines(first: FirstNibble, second: &Strobe) -> bool {
    let low_lines = second.data & 0x0F;
    !second.operation.is_read() && low_lines != first.data & 0x0F && !matches!(low_lines, 0 | 0x0F)
}

/// For a capture that ends between the nibbles of a byte.
pub(super) fn check_unfinished_byte(first: FirstNibble, end: Time, collector: &mut CheckCollector) {
    let pause = end - first.fall;
    if pause > MAX_PAUSE_IN_BYTE {
        let span = first.span();
        collector.report(Parameter::NibbleSync, Verdict::Inconclusive, span, &|| {
            format!("The last byte has only one nibble, and nothing follows for {pause}.")
        });
    }
}
