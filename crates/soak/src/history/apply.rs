//! How each entry of the journal changes the history.

use lcdhil_base::Time;
use lcdhil_record::Record;
use lcdhil_record::soak::{Confirmation, Gap};
use lcdhil_spec::Verdict;

use super::interrupted::InterruptedFailures;
use super::{History, JudgedAnswer};
use crate::clock::{SoakMoment, elapsed_text};
use crate::entry::{BenchState, JournalEntry, SoakEvent, SoakSample, TimingResult};
use crate::min_max::MinMax;
use crate::schedule::{Dwell, SoakPhase};

/// The record lists this many errors, and this many gaps.
const MAX_LISTED: usize = 200;
/// The journal's times are rounded to this.
const TIME_RESOLUTION_S: f64 = 1e-3;
const RETRACTED: &str = "Every module of the rack failed one qualification in the same way. That \
    counts as a fault of the bench, so the qualification has to be made again.";

impl History {
    pub(crate) fn apply(&mut self, entry: JournalEntry) {
        let now_s = entry.elapsed_s;
        self.last_entry = SoakMoment {
            wall: entry.at,
            elapsed_s: now_s,
        };
        self.halt_reason = None;

        match entry.event {
            SoakEvent::Begin { .. } => {}
            SoakEvent::Qualified(record) => self.add_qualification(*record),
            SoakEvent::Failing(checks) => self.interrupted.set_latest(checks),
            SoakEvent::Interrupted { bench } => match bench {
                BenchState::Sound => self.interrupted.keep_latest(),
                BenchState::Faulty => self.interrupted.keep_latest_as_inconclusive(),
            },
            SoakEvent::Confirmed(confirmation) => self.add_answer(confirmation),
            SoakEvent::Sample(sample) => self.add_sample(now_s, sample),
            SoakEvent::Timing(timing) => self.add_timing(now_s, timing),
            SoakEvent::Looked(look) => self.looks.add(now_s, look),
            SoakEvent::Error {
                error,
                cycles,
                files,
            } => {
                self.count_cycles(now_s, cycles, 1);
                if self.error_list.len() < MAX_LISTED {
                    self.error_list.push(error);
                }
                self.files.extend(files);
            }
            SoakEvent::UnverifiedError(text) => {
                if self.unverified_error.is_none() {
                    self.unverified_error = Some(text);
                }
            }
            SoakEvent::Gap { length_s, reason } => {
                self.add_gap(Gap {
                    elapsed_s: now_s - length_s.unwrap_or(0.0),
                    length_s,
                    reason,
                });
                self.last_settled_sample_s = None;
                self.interrupted.keep_latest();
            }
            SoakEvent::Halted(reason) => self.halt_reason = Some(reason),
            SoakEvent::Abandoned(reason) => self.abandon_reason = Some(reason),
            SoakEvent::Retracted => self.retract_qualification(),
            SoakEvent::Note(text) => self.add_note(text),
        }
    }

    fn add_note(&mut self, text: String) {
        if !self.has_note(&text) {
            self.notes.push(text);
        }
    }

    fn retract_qualification(&mut self) {
        let Some(mut record) = self.qualifications.pop() else {
            return;
        };
        self.phase_index -= 1;
        self.abandon_reason = None;
        record
            .checks
            .retain(|check| check.effective_verdict() == Verdict::Fail);
        self.retracted.set_latest(record.checks);
        self.retracted.keep_latest_as_inconclusive();
        self.add_note(RETRACTED.into());
    }

    fn next_phase(&mut self) {
        self.phase_index += 1;
        self.counted_in_phase = Time::ZERO;
        self.last_settled_sample_s = None;
    }

    fn add_qualification(&mut self, record: Record) {
        if self.needs_baseline() && record.verdict == Verdict::Fail {
            self.abandon_reason =
                Some("The module failed before the stress, so no stress was applied.".into());
        }
        self.interrupted.forget_latest();
        self.retracted = InterruptedFailures::default();
        self.qualifications.push(record);
        self.next_phase();
        if self
            .current_phase()
            .is_some_and(|phase| self.is_left_to_the_camera(phase))
        {
            self.next_phase();
        }
    }

    fn add_answer(&mut self, confirmation: Confirmation) {
        let verdict = if confirmation.yes {
            Verdict::Pass
        } else if self.current_phase().is_some_and(SoakPhase::fails_on_no) {
            Verdict::Fail
        } else {
            Verdict::Inconclusive
        };
        self.answers.push(JudgedAnswer {
            confirmation,
            verdict,
        });
        self.next_phase();
    }

    /// The check describes the first result that had its worst verdict.
    fn add_timing(&mut self, now_s: f64, timing: TimingResult) {
        self.trends.add_timing(now_s, &timing);
        match timing.finding {
            Some(finding) if timing.verdict > self.timing_check.verdict => {
                let detail = format!("After {}: {finding}", elapsed_text(now_s));
                self.timing_check.judge(timing.verdict, detail);
            }
            _ => self.timing_check.add(timing.verdict),
        }
        self.files.extend(timing.files);
    }

    fn count_cycles(&mut self, now_s: f64, cycles: u64, errors: u64) {
        self.cycles += cycles;
        self.errors += errors;
        if self.cycles > 0 {
            self.trends.add_error_count(now_s, self.errors);
        }
    }

    fn add_gap(&mut self, gap: Gap) {
        // A thermal cycle counts only with its whole dwell in one piece.
        if self.schedule.cycling.is_some() && self.is_in_stress() {
            self.counted_in_phase = Time::ZERO;
        }
        if let Some(last) = self.gaps.last_mut()
            && continues(last, &gap)
        {
            last.length_s = gap
                .length_s
                .map(|length_s| gap.elapsed_s + length_s - last.elapsed_s);
        } else if self.gaps.len() < MAX_LISTED {
            self.gaps.push(gap);
        }
    }

    fn add_sample(&mut self, now_s: f64, sample: SoakSample) {
        self.count_cycles(now_s, sample.cycles, sample.errors);
        self.replays += sample.replays;
        let Some(dwell) = self.current_dwell() else {
            return;
        };
        self.add_measurements(now_s, &sample, dwell);

        if let Some(since_s) = self.last_settled_sample_s
            && sample.counted_ms == 0
        {
            self.add_gap(Gap {
                elapsed_s: since_s,
                length_s: Some(now_s - since_s),
                reason: "The climate was out of tolerance, or not known.".into(),
            });
        }
        if self.last_settled_sample_s.is_some() || sample.in_tolerance {
            self.last_settled_sample_s = Some(now_s);
        }

        self.counted_in_phase += Time::ms(sample.counted_ms);
        if sample.in_tolerance && self.counted_in_phase >= dwell.stage.dwell {
            if dwell.is_stress() {
                self.counted_in_earlier_phases += dwell.stage.dwell;
                self.stages_done += 1;
            }
            self.next_phase();
        }
    }

    fn add_measurements(&mut self, now_s: f64, sample: &SoakSample, dwell: Dwell) {
        self.trends.add_sample(now_s, sample);
        // Only steady samples count towards the drift, so that a ramp is not taken for one.
        if sample.counted_ms > 0 && dwell.is_stress() && self.schedule.cycling.is_none() {
            self.trends.add_sample_to_drift(now_s, sample);
        }
        if let Some(current_ma) = sample.current_ma {
            let new = MinMax::single(current_ma);
            self.current_ma = Some(self.current_ma.unwrap_or(new).union(new));
        }
    }
}

/// Whether `next` starts where `last` ends, and has the same reason. Format 1 stores a reason only
/// as text. Two gaps that are not joined count the same, and are only listed apart.
fn continues(last: &Gap, next: &Gap) -> bool {
    let Some(length_s) = last.length_s else {
        return false;
    };
    let distance_s = (last.elapsed_s + length_s - next.elapsed_s).abs();
    last.reason == next.reason && distance_s < TIME_RESOLUTION_S
}
