//! The modules of a soak. A bench with one socket has one, and a rack has one for each socket.

use lcdhil_base::Result;
use lcdhil_bench::Session;
use lcdhil_bus::SocketPower;
use lcdhil_record::RunFolder;
use lcdhil_spec::SocketNumber;

use super::SoakRunner;
use crate::entry::{JournalEntry, SoakEvent};
use crate::error::SoakError;
use crate::history::History;
use crate::journal::{ModuleJournal, SaveRecord, SyncPolicy};

/// A module that is to be soaked.
pub struct SoakedModule<'a> {
    pub history: History,
    pub folder: &'a RunFolder,
    /// It is given the record once the baseline is known, and at the first failure.
    pub save: SaveRecord<'a>,
}

/// A module's place in the runner's list.
pub(super) type UnitIndex = usize;

pub(super) struct Unit<'a> {
    pub(super) folder: &'a RunFolder,
    pub(super) journal: ModuleJournal<'a>,
    /// `None` on a bench with one socket.
    pub(super) socket: Option<SocketNumber>,
    pub(super) exercise: Exercise,
}

/// What a dwell has done to a module. None of this is stored, so each attempt starts it again.
#[derive(Default)]
pub(super) struct Exercise {
    pub(super) is_powered: bool,
    /// The cycles and errors that are not in the journal yet.
    pub(super) cycles: u64,
    pub(super) errors: u64,
    pub(super) wrong_cycles_in_a_row: u32,
    /// The last cycle, whose pattern the module should still hold.
    pub(super) last_cycle: Option<u64>,
    /// Its own supply current, for the next sample.
    pub(super) current_ma: Option<f64>,
}

impl<'a> Unit<'a> {
    pub(super) fn open(module: SoakedModule<'a>) -> Result<Self> {
        Ok(Self {
            folder: module.folder,
            socket: module.history.opening().metadata.socket,
            journal: ModuleJournal::open(module.folder, module.history, module.save)?,
            exercise: Exercise::default(),
        })
    }

    pub(super) fn history(&self) -> &History {
        self.journal.history()
    }

    /// Starts a message about this module, where there are several.
    pub(super) fn label(&self) -> String {
        let Some(socket) = self.socket else {
            return String::new();
        };
        match &self.history().opening().metadata.serial {
            Some(serial) => format!("Socket {socket} ({serial}): "),
            None => format!("Socket {socket}: "),
        }
    }
}

impl<'a> SoakRunner<'a> {
    /// The module whose turn it is.
    pub(super) fn unit(&self) -> &Unit<'a> {
        &self.units[self.turn]
    }

    pub(super) fn unit_mut(&mut self) -> &mut Unit<'a> {
        &mut self.units[self.turn]
    }

    pub(super) fn history(&self) -> &History {
        self.unit().history()
    }

    pub(super) fn folder(&self) -> &'a RunFolder {
        self.unit().folder
    }

    pub(super) fn is_rack(&self) -> bool {
        self.unit().socket.is_some()
    }

    pub(super) fn unfinished(&self) -> Vec<UnitIndex> {
        let mut indices: Vec<UnitIndex> = (0..self.units.len()).collect();
        indices.retain(|&index| !self.units[index].history().is_finished());
        indices
    }

    /// The modules that have the present phase still to finish. A kill between two journals can
    /// leave some a phase ahead, and they wait.
    pub(super) fn in_phase(&self) -> Vec<UnitIndex> {
        let mut indices = self.unfinished();
        indices.retain(|&index| self.units[index].history().phase_index == self.phase_index);
        indices
    }

    /// Connects a module to the bus, and leaves its power as it is.
    pub(super) fn turn_to(&mut self, index: UnitIndex, session: &mut Session) -> Result<()> {
        self.turn = index;
        let unit = self.unit();
        match unit.socket {
            Some(socket) if unit.exercise.is_powered => session.select(socket, SocketPower::On),
            Some(socket) => session.select(socket, SocketPower::Off),
            None => Ok(()),
        }
    }

    pub(super) fn switch_on(&mut self, index: UnitIndex, session: &mut Session) -> Result<()> {
        self.turn_to(index, session)?;
        session.power_on()?;
        session.initialise()?;
        self.unit_mut().exercise.is_powered = true;
        Ok(())
    }

    /// Only a switched rack can do this for one module.
    pub(super) fn switch_off(&mut self, index: UnitIndex, session: &mut Session) -> Result<()> {
        let exercise = &mut self.units[index].exercise;
        exercise.is_powered = false;
        exercise.last_cycle = None;
        self.turn_to(index, session)
    }

    /// Writes to the journal of the module whose turn it is.
    pub(super) fn write(&mut self, event: SoakEvent) -> Result<(), SoakError> {
        self.write_to(self.turn, event)
    }

    pub(super) fn write_to(&mut self, index: UnitIndex, event: SoakEvent) -> Result<(), SoakError> {
        let entry = JournalEntry::at(self.clock.moment(), event);
        let policy = if self.rig.is_simulated() {
            SyncPolicy::BatchSamples
        } else {
            SyncPolicy::EveryEntry
        };
        let journal = &mut self.units[index].journal;
        journal.write(entry, policy).map_err(SoakError::Fatal)
    }

    pub(super) fn write_to_each(
        &mut self,
        indices: Vec<UnitIndex>,
        event: &SoakEvent,
    ) -> Result<(), SoakError> {
        for index in indices {
            self.write_to(index, event.clone())?;
        }
        Ok(())
    }
}
