//! Exercises a powered module, and writes its errors and its timing to the journal.

use lcdhil_base::{Celsius, Result};
use lcdhil_bench::{Session, exercise};
use lcdhil_bus::SequenceResult;
use lcdhil_record::CaptureFile;
use lcdhil_record::soak::ReadBackError;
use lcdhil_spec::Verdict;

use super::SoakRunner;
use super::isolation::WrongCycle;
use crate::climate::ClimateReading;
use crate::entry::{SoakEvent, TimingResult};
use crate::error::SoakError;

/// These limit what a bad module can put on the disk.
const MAX_ERROR_ENTRIES: u64 = 1000;
const MAX_ERROR_CAPTURES: u64 = 20;
const MAX_FAILED_TIMING_CAPTURES: u64 = 10;

impl SoakRunner<'_> {
    /// One write-and-verify cycle of the module whose turn it is. `reading` is the last sample's.
    pub(super) fn run_cycle(
        &mut self,
        session: &mut Session,
        reading: ClimateReading,
    ) -> Result<(), SoakError> {
        let result = self.write_and_verify(session)?;
        self.check_reads(session, result, reading)
    }

    /// Counts the cycle, and leaves it to the caller to count an error.
    pub(super) fn write_and_verify(
        &mut self,
        session: &mut Session,
    ) -> Result<SequenceResult, SoakError> {
        self.require_own_module(session)?;
        let cycle = self.next_cycle();
        let outcome = exercise::write_and_verify(session, cycle);
        let result = self.note_unverified_read(session, outcome)?;
        let exercise = &mut self.unit_mut().exercise;
        exercise.cycles += 1;
        exercise.last_cycle = Some(cycle);
        if result.wrong_reads().next().is_none() {
            exercise.wrong_cycles_in_a_row = 0;
        }
        Ok(result)
    }

    /// Counted from 0, so this is also the number of cycles so far.
    pub(super) fn next_cycle(&self) -> u64 {
        self.history().cycles + self.unit().exercise.cycles
    }

    pub(super) fn check_timing(
        &mut self,
        session: &mut Session,
        reading: ClimateReading,
    ) -> Result<(), SoakError> {
        // A module that has hung would make the bench's own timing look wrong, and stop the rack.
        if self.is_rack() && self.unit().exercise.wrong_cycles_in_a_row > 1 {
            return Ok(());
        }
        let outcome = exercise::check_timing(session);
        let timing = self.note_unverified_read(session, outcome)?;
        let so_far = &self.history().timing_check;
        let is_first = so_far.count == 0;
        let is_early_failure =
            timing.verdict == Verdict::Fail && so_far.failed < MAX_FAILED_TIMING_CAPTURES;
        let has_failed =
            timing.verdict == Verdict::Fail || timing.reads.wrong_reads().next().is_some();

        let mut files = Vec::new();
        if is_first || is_early_failure {
            let number = so_far.count + 1;
            for (kind, result) in [("reads", &timing.reads), ("clear", &timing.clear)] {
                let name = format!("timing-{number:05}-{kind}");
                match self.store_captures(session, result, &name) {
                    Ok(stored) => files.extend(stored),
                    // A failure matters more than its capture.
                    Err(error) if has_failed => tracing::info!("{name} is not stored: {error}"),
                    Err(error) => return Err(SoakError::Fatal(error)),
                }
            }
        }
        self.write(SoakEvent::Timing(TimingResult {
            verdict: timing.verdict,
            data_delay_ns: timing.data_delay_ns,
            clear_ns: timing.clear_ns,
            finding: timing.finding,
            files,
        }))?;
        self.check_reads(session, timing.reads, reading)
    }

    /// Counts one error if anything in `result` read back wrong, and the module is the cause.
    fn check_reads(
        &mut self,
        session: &mut Session,
        result: SequenceResult,
        reading: ClimateReading,
    ) -> Result<(), SoakError> {
        let Some(text) = describe_wrong_reads(&result) else {
            return Ok(());
        };
        self.require_sound_bench(session, &result, &text)?;
        let first = WrongCycle {
            unit: self.turn,
            result,
        };
        for WrongCycle { unit, result } in self.blame(session, first)? {
            self.turn_to(unit, session)?;
            self.count_error(session, &result, reading)?;
        }
        Ok(())
    }

    fn count_error(
        &mut self,
        session: &mut Session,
        result: &SequenceResult,
        reading: ClimateReading,
    ) -> Result<(), SoakError> {
        let text = describe_wrong_reads(result).unwrap_or_default();
        let number = self.history().errors + self.unit().exercise.errors + 1;
        let cycle = self.next_cycle();
        tracing::info!("read-back error {number}, in cycle {cycle}: {text}");
        self.unit_mut().exercise.wrong_cycles_in_a_row += 1;
        if number > MAX_ERROR_ENTRIES {
            self.unit_mut().exercise.errors += 1;
        } else {
            let files = self.store_error_captures(session, result, number);
            let temperature_c = self.temperature_at_error(reading);
            let error = ReadBackError {
                elapsed_s: self.clock.elapsed_s(),
                at: self.clock.wall(),
                cycle,
                temperature_c,
                text,
                capture: files.first().map(|file| file.name.clone()),
            };
            let cycles = std::mem::take(&mut self.unit_mut().exercise.cycles);
            self.write(SoakEvent::Error {
                error,
                cycles,
                files,
            })?;
        }

        if self.job.config.soak.stop_on_error {
            return self.write(SoakEvent::Abandoned(
                "The test was ended at its first error, as hil.toml asks.".into(),
            ));
        }
        session.initialise()?;
        self.give_up_if_dead()
    }

    /// A wrong read is the module's error only if the capture matches what was driven.
    fn require_sound_bench(
        &mut self,
        session: &mut Session,
        result: &SequenceResult,
        wrong_reads: &str,
    ) -> Result<(), SoakError> {
        let Err(error) = session.bus.verified_strobes(result) else {
            return Ok(());
        };
        self.write_unverified_error(wrong_reads)?;
        Err(error.into())
    }

    /// A bench fault must not hide a read that was wrong in the same sequence.
    fn note_unverified_read<T>(
        &mut self,
        session: &Session,
        outcome: Result<T>,
    ) -> Result<T, SoakError> {
        if outcome.is_err()
            && let Some(read) = session.bus.unverified_read()
        {
            self.write_unverified_error(&read.to_string())?;
        }
        Ok(outcome?)
    }

    fn write_unverified_error(&mut self, wrong_reads: &str) -> Result<(), SoakError> {
        tracing::info!("read-back error during a bench fault: {wrong_reads}");
        if self.history().unverified_error.is_some() {
            return Ok(());
        }
        self.write(SoakEvent::UnverifiedError(format!(
            "A cycle read back wrong while the bench was at fault: {wrong_reads}"
        )))
    }

    /// The chamber's temperature now, or else the highest in the last sample.
    fn temperature_at_error(&mut self, reading: ClimateReading) -> Option<f64> {
        if let Some(source) = &mut self.climate
            && let Some(Celsius(degrees)) = source.temperature_now()
        {
            return Some(degrees);
        }
        reading.temperature.map(|degrees| degrees.max)
    }

    /// The entry matters more than its capture, so one that cannot be stored is only left out.
    fn store_error_captures(
        &self,
        session: &Session,
        result: &SequenceResult,
        number: u64,
    ) -> Vec<CaptureFile> {
        if number > MAX_ERROR_CAPTURES {
            return Vec::new();
        }
        match self.store_captures(session, result, &format!("error-{number:02}")) {
            Ok(files) => files,
            Err(error) => {
                tracing::info!("the capture of error {number} could not be stored: {error}");
                Vec::new()
            }
        }
    }

    /// The files are numbered if the sequence needed more than one capture.
    fn store_captures(
        &self,
        session: &Session,
        result: &SequenceResult,
        name: &str,
    ) -> Result<Vec<CaptureFile>> {
        let mut files = Vec::new();
        for (index, capture) in result.captures.iter().enumerate() {
            let file_name = if result.captures.len() > 1 {
                format!("{name}-{}.sr", index + 1)
            } else {
                format!("{name}.sr")
            };
            files.push(session.store(capture, self.folder(), &file_name)?);
        }
        Ok(files)
    }
}

/// `None` if every read was right.
fn describe_wrong_reads(result: &SequenceResult) -> Option<String> {
    let first = result.wrong_reads().next()?;
    let wrong = result.wrong_reads().count();
    let total = result.reads.len();
    Some(format!("{first} {wrong} of {total} bytes were wrong."))
}
