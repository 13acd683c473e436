//! Compares what follows each power-on with the initialisation in the datasheet.

use lcdhil_base::{Time, count_of};
use lcdhil_protocol::{Instruction, Operation};
use lcdhil_spec::{BusWidth, Parameter, Profile, Verdict};

use crate::collector::CheckCollector;
use crate::span::Span;
use crate::strobe::Strobe;
use crate::transfer::Transfer;

/// What has been sent since power-on. The flow ends with the first character after a function set.
#[derive(Default)]
struct Progress {
    powered_at: Time,
    first_function_set: Option<Time>,
    /// Those of the first series.
    function_sets: u8,
    /// Something else has followed that series.
    series_ended: bool,
    /// A function set had all its bits, and not only DB4-7.
    has_whole_function_set: bool,
    /// The first other write, if it came before any function set.
    early_write: Option<Time>,
    /// The first status read before the last function set that the datasheet asks for.
    early_read: Option<Time>,
    cleared: bool,
    wrote_data: bool,
}

pub(super) struct InitFlowRules {
    function_sets_needed: u8,
    allows_early_read: bool,
    promises_reset: bool,
    /// The state after the reset suits this wiring and this display.
    reset_state_will_do: bool,
    wired: BusWidth,
    /// A function set at the start of the capture, while the supply was off.
    unpowered_function_set: Option<Time>,
    progress: Option<Progress>,
}

impl InitFlowRules {
    pub(super) fn new(profile: &Profile, wired: BusWidth) -> Self {
        let init = &profile.init;
        // With no flow in the profile, the controller's own reset does the rest.
        let function_sets_needed = match (init.flow, wired) {
            (None, _) => 1,
            (Some(flow), BusWidth::Four) => flow.function_sets_4_bit,
            (Some(flow), BusWidth::Eight) => flow.function_sets_8_bit,
        };
        Self {
            function_sets_needed,
            allows_early_read: init.flow.is_none_or(|flow| flow.early_busy_flag),
            promises_reset: init.promises_reset(),
            reset_state_will_do: init.promises_reset()
                && wired == BusWidth::Eight
                && profile.glass.size.rows == 1,
            wired,
            unpowered_function_set: None,
            progress: None,
        }
    }

    pub(super) fn power_on(&mut self, time: Time, collector: &mut CheckCollector) {
        self.judge(collector);
        self.progress = Some(Progress {
            powered_at: time,
            ..Progress::default()
        });
    }

    pub(super) fn on_unpowered_strobe(&mut self, strobe: &Strobe) {
        if strobe.operation == Operation::Instruction && Instruction::is_function_set(strobe.data) {
            self.unpowered_function_set.get_or_insert(strobe.fall);
        }
    }

    #[inline(always)]
    pub(super) fn on_transfer(&mut self, transfer: Transfer, collector: &mut CheckCollector) {
        if self.progress.is_some() {
            self.follow(transfer, collector);
        }
    }

    fn follow(&mut self, transfer: Transfer, collector: &mut CheckCollector) {
        let Some(progress) = &mut self.progress else {
            return;
        };
        let Some(byte) = transfer.byte else { return };
        // Some libraries, and the WS0010's own chart, send zeros first.
        let is_zero = byte == 0 || (transfer.upper_half_only && byte >> 4 == 0);
        match transfer.operation {
            Operation::Status => {
                if !progress.series_ended && progress.function_sets < self.function_sets_needed {
                    progress.early_read.get_or_insert(transfer.time);
                }
            }
            Operation::Instruction if is_zero => {}
            Operation::Instruction if Instruction::is_function_set(byte) => {
                progress.add_function_set(transfer);
            }
            _ => progress.add_other(transfer, byte),
        }
        if progress.function_sets > 0 && transfer.operation == Operation::WriteData {
            self.judge(collector);
        }
    }

    /// Ends the flow that is under way.
    pub(super) fn judge(&mut self, collector: &mut CheckCollector) {
        let Some(progress) = self.progress.take() else {
            return;
        };
        let unpowered_function_set = self.unpowered_function_set.take();
        if let Some(first) = progress.first_function_set {
            self.judge_series(&progress, first, collector);
        } else if let Some(time) = unpowered_function_set {
            let text = format!(
                "The initialisation is sent before the supply comes on at {}, so the controller \
                 does not get it.",
                progress.powered_at.precise()
            );
            let cure = "Switch the module on first, then wait, then initialise it.";
            report(Verdict::Fail, time, &text, cure, collector);
        } else if let Some(time) = progress.early_write {
            self.report_no_function_set(&progress, time, collector);
        }
    }

    fn report_no_function_set(
        &self,
        progress: &Progress,
        time: Time,
        collector: &mut CheckCollector,
    ) {
        let verdict = if self.reset_state_will_do {
            Verdict::Pass
        } else if progress.wrote_data {
            Verdict::Fail
        } else {
            // It may still come, after the end of the capture.
            Verdict::Inconclusive
        };
        let text = "No function set is sent after power-on, so the controller stays in 8-bit \
                    mode, with 1 line.";
        let cure = match self.wired {
            BusWidth::Four => "Start with the single nibbles 3, 3, 3, 2, then send 0x28.",
            BusWidth::Eight => "Start with the function sets 0x30, 0x30, 0x30 and 0x38.",
        };
        report(verdict, time, text, cure, collector);
    }

    /// Each departure from the flow is marginal: it works on most modules, on most days.
    fn judge_series(&self, progress: &Progress, first: Time, collector: &mut CheckCollector) {
        let mut departures = Vec::new();
        if let Some(time) = progress.early_write {
            let text = "Another write comes before the first function set.".to_owned();
            departures.push((time, text, "Send the function sets first."));
        }
        if let Some(time) = progress.early_read
            && !self.allows_early_read
        {
            let text = format!(
                "The busy flag is read too early. The datasheet allows this only after {}.",
                count_of(self.function_sets_needed, "function set")
            );
            departures.push((time, text, "Use fixed delays until then."));
        }
        if progress.series_ended && progress.function_sets < self.function_sets_needed {
            let text = format!(
                "The initialisation has {}, and the datasheet asks for {}.",
                count_of(progress.function_sets, "function set"),
                self.function_sets_needed
            );
            let cure = "Repeat the function set, or the module may not start every time.";
            departures.push((first, text, cure));
        }
        if progress.series_ended && !progress.has_whole_function_set {
            let text = "No function set gives the number of lines and the font.".to_owned();
            departures.push((first, text, "Send 0x28 after the switch to 4 bits."));
        }
        if progress.wrote_data && !progress.cleared && !self.promises_reset {
            let text = "The display is not cleared, and the datasheet promises no reset at \
                        power-on.";
            departures.push((first, text.into(), "Send 0x01 before the first character."));
        }

        if departures.is_empty() && progress.series_ended {
            collector.pass(Parameter::Init);
        }
        for (time, text, cure) in departures {
            report(Verdict::Pass, time, &text, cure, collector);
        }
    }
}

impl Progress {
    fn add_function_set(&mut self, transfer: Transfer) {
        self.first_function_set.get_or_insert(transfer.time);
        self.has_whole_function_set |= !transfer.upper_half_only;
        if !self.series_ended {
            self.function_sets = self.function_sets.saturating_add(1);
        }
    }

    fn add_other(&mut self, transfer: Transfer, byte: u8) {
        if self.function_sets == 0 {
            self.early_write.get_or_insert(transfer.time);
        } else {
            self.series_ended = true;
        }
        self.wrote_data |= transfer.operation == Operation::WriteData;
        self.cleared |= transfer.operation == Operation::Instruction
            && Instruction::decode(byte) == Instruction::Clear;
    }
}

fn report(verdict: Verdict, time: Time, text: &str, cure: &str, collector: &mut CheckCollector) {
    let span = Span::at(time);
    collector.report_with_cure(Parameter::Init, verdict, span, &|| text.into(), cure);
}
