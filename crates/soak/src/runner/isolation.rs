//! Keeps one module of a rack from being blamed for another, or for the bench.

use lcdhil_base::{Error, Time};
use lcdhil_bench::rack::{self, Crossing};
use lcdhil_bench::{Session, exercise};
use lcdhil_bus::SequenceResult;
use lcdhil_record::{Record, failed_alike, rack_failure_error};

use super::SoakRunner;
use super::unit::UnitIndex;
use crate::entry::SoakEvent;
use crate::error::SoakError;
use crate::take_out;

/// A module that is wrong so often has hung, or shorts a line.
const MAX_WRONG_CYCLES_IN_A_ROW: u32 = 10;
/// Two modules can each have an error of their own at the same moment. More are no coincidence.
const MAX_ERRORS_BY_CHANCE: usize = 2;
/// For a supply that was overloaded to come back, and for the modules' capacitors to empty.
const RECOVERY_TIME: Time = Time::ms(300);

const SUPPLY_DISTURBED: &str = "Another module overloaded the rack's supply, and was switched \
    off. This module was without power for a few seconds, and then worked again.";

/// A cycle that read back wrong.
pub(super) struct WrongCycle {
    pub(super) unit: UnitIndex,
    pub(super) result: SequenceResult,
}

impl SoakRunner<'_> {
    /// The modules are at room temperature here, so any of them may have power.
    pub(super) fn require_uncrossed_sockets(&mut self) -> Result<(), SoakError> {
        let Some(rack) = &self.job.bench.rack else {
            return Ok(());
        };
        let mut sockets = rack.sockets();
        for unit in &self.units {
            if unit.history().is_finished() {
                sockets.retain(|&socket| Some(socket) != unit.socket);
            }
        }
        let mut session = self.take_session()?;
        session.make_safe()?;
        rack::survey(&mut session, &sockets)?.require_uncrossed()?;
        self.session = Some(session);
        Ok(())
    }

    /// A module that is written and read through the wrong socket reads back right. But it holds
    /// the other socket's last pattern.
    pub(super) fn require_own_module(&mut self, session: &mut Session) -> Result<(), SoakError> {
        let Some(selected) = self.unit().socket else {
            return Ok(());
        };
        let found = exercise::read_mark(session)?;
        for other in &self.units {
            if let Some(answering) = other.socket
                && let Some(cycle) = other.exercise.last_cycle
                && answering != selected
                && found == exercise::mark_of(answering, cycle)
            {
                let crossing = Crossing {
                    selected,
                    answering,
                };
                return Err(crossing.error().into());
            }
        }
        Ok(())
    }

    /// Returns the cycles that are their modules' own errors. That is shown by another module that
    /// works just afterwards. If none does, the fault is the bench's.
    pub(super) fn blame(
        &mut self,
        session: &mut Session,
        first: WrongCycle,
    ) -> Result<Vec<WrongCycle>, SoakError> {
        let mut others = self.in_phase();
        others.retain(|&index| index != first.unit);
        let mut wrong = vec![first];
        if others.is_empty() {
            return Ok(wrong);
        }
        for unit in others {
            self.turn_to(unit, session)?;
            let Some(result) = self.first_wrong_of_a_pair(session)? else {
                return Ok(wrong);
            };
            session.bus.verified_strobes(&result)?;
            wrong.push(WrongCycle { unit, result });
        }

        let count = wrong.len();
        if session.has_switched_sockets() {
            let culprits = self.wrong_when_alone(session)?;
            if (1..count).contains(&culprits.len()) {
                wrong.retain(|cycle| culprits.contains(&cycle.unit));
                self.restart_without(&culprits, session)?;
                return Ok(wrong);
            }
        }
        if count <= MAX_ERRORS_BY_CHANCE {
            let text = "Both modules of the rack read back wrong at the same time.";
            self.write_to_each(self.in_phase(), &SoakEvent::UnverifiedError(text.into()))?;
        }
        Err(all_wrong(count, session.has_switched_sockets()).into())
    }

    /// A fault of one bit shows in only one of a pattern and its inverse. So a module has to pass
    /// both before it clears the bench.
    fn first_wrong_of_a_pair(
        &mut self,
        session: &mut Session,
    ) -> Result<Option<SequenceResult>, SoakError> {
        for _ in 0..exercise::cycles_to_flip_every_bit(self.next_cycle()) {
            let result = self.write_and_verify(session)?;
            if result.wrong_reads().next().is_some() {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// Leaves every module off.
    fn wrong_when_alone(&mut self, session: &mut Session) -> Result<Vec<UnitIndex>, SoakError> {
        tracing::info!("all modules read back wrong, so each is tried alone");
        self.switch_all_off(session)?;
        let mut culprits = Vec::new();
        for index in self.in_phase() {
            self.switch_on(index, session)?;
            let mut is_wrong = false;
            for cycle in 0..exercise::cycles_to_flip_every_bit(0) {
                let result = exercise::write_and_verify(session, cycle)?;
                session.bus.verified_strobes(&result)?;
                is_wrong |= result.wrong_reads().next().is_some();
            }
            if is_wrong {
                culprits.push(index);
            }
            self.switch_off(index, session)?;
        }
        Ok(culprits)
    }

    pub(super) fn switch_all_off(&mut self, session: &mut Session) -> Result<(), SoakError> {
        for index in self.in_phase() {
            self.switch_off(index, session)?;
        }
        let recovered = self.clock.now() + RECOVERY_TIME;
        Ok(self.clock.sleep_until(recovered, self.job.cancel)?)
    }

    /// The culprits stay off. They are given up once their errors are in their journals.
    fn restart_without(
        &mut self,
        culprits: &[UnitIndex],
        session: &mut Session,
    ) -> Result<(), SoakError> {
        for index in self.in_phase() {
            if !culprits.contains(&index) {
                self.switch_on(index, session)?;
                self.write(SoakEvent::Note(SUPPLY_DISTURBED.into()))?;
            }
        }
        Ok(())
    }

    /// Follows an error of the module whose turn it is.
    pub(super) fn give_up_if_dead(&mut self) -> Result<(), SoakError> {
        if !self.is_rack() {
            return Ok(());
        }
        let exercise = &self.unit().exercise;
        if !exercise.is_powered {
            return self.give_up("It stopped every module from working, and failed alone too.");
        }
        if exercise.wrong_cycles_in_a_row >= MAX_WRONG_CYCLES_IN_A_ROW {
            return self.give_up(&format!(
                "It read back wrong in {MAX_WRONG_CYCLES_IN_A_ROW} cycles in a row."
            ));
        }
        Ok(())
    }

    /// Ends the test of the module whose turn it is. It has failed already.
    pub(super) fn give_up(&mut self, reason: &str) -> Result<(), SoakError> {
        let text = format!("The test of this module was ended early. {reason}");
        self.write(SoakEvent::Abandoned(text))
    }

    /// Only a module that has failed can be taken out, so no other can earn a pass in its place.
    pub(super) fn follow_requests_to_take_out(&mut self) -> Result<(), SoakError> {
        if !self.is_rack() {
            return Ok(());
        }
        for index in self.unfinished() {
            self.turn = index;
            if let Some(operator) = take_out::requested_by(self.folder())
                && self.history().has_failure()
            {
                self.give_up(&format!("It had failed, and {operator} took it out."))?;
            }
        }
        Ok(())
    }

    /// Saves each module whose test has ended before the others', and tells the operator.
    pub(super) fn release_finished(&mut self) -> Result<(), SoakError> {
        if !self.is_rack() || self.unfinished().is_empty() {
            return Ok(());
        }
        for unit in &mut self.units {
            if !unit.journal.has_unsaved_end() {
                continue;
            }
            unit.journal.save_record().map_err(SoakError::Fatal)?;
            let advice = match &self.job.bench.rack {
                Some(rack) if rack.is_switched() => "Its socket is off, so you can take it out.",
                _ => "This rack cannot switch it off. Stop the soak before you take it out.",
            };
            let label = unit.label();
            self.console
                .say(&format!("{label}its test has ended. {advice}"));
        }
        Ok(())
    }

    /// Follows a qualification of every module. If all have failed it alike, the results are taken
    /// back, so that a resumed soak qualifies them again.
    pub(super) fn retract_common_failure(&mut self) -> Result<(), SoakError> {
        let mut indices = Vec::new();
        let mut records: Vec<&Record> = Vec::new();
        for (index, unit) in self.units.iter().enumerate() {
            if let Some(record) = unit.history().qualification_in(self.phase_index) {
                indices.push(index);
                records.push(record);
            }
        }
        if !failed_alike(&records) {
            return Ok(());
        }
        let error = rack_failure_error(records.len());
        self.write_to_each(indices, &SoakEvent::Retracted)?;
        Err(SoakError::Fatal(error))
    }
}

fn all_wrong(count: usize, is_switched: bool) -> Error {
    let mut hint = "Check the rack's supply, its cables and its shared lines.".to_owned();
    if !is_switched {
        hint += " On a directly wired rack, one module that shorts a line does this too.";
    }
    Error::device(
        format!("all {count} modules of the rack read back wrong at the same time"),
        hint,
    )
}
