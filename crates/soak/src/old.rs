//! The name by which the command line calls the runner.

use lcdhil_base::Result;
use lcdhil_bench::{Console, Job};
use lcdhil_devices::Rig;
use lcdhil_record::{Record, RunFolder};

use crate::entry::Origin;
use crate::history::History;
use crate::runner::{SoakRunner, SoakStart};
use crate::schedule::Schedule;

// OLD: use SoakRunner
pub struct Soak;

impl Soak {
    // OLD: use SoakRunner::begin
    pub fn begin(
        folder: &RunFolder,
        job: Job,
        origin: Origin,
        schedule: Schedule,
        record: Record,
    ) -> Result<History> {
        SoakRunner::begin(folder, job, origin, schedule, record)
    }

    // OLD: use SoakRunner::run
    pub fn run<'a>(
        history: History,
        was_resumed: bool,
        rig: &'a mut dyn Rig,
        job: Job<'a>,
        console: &'a mut dyn Console,
        save: &mut dyn FnMut(&Record) -> Result<()>,
    ) -> Result<Record> {
        let start = if was_resumed {
            SoakStart::Resumed
        } else {
            SoakStart::New
        };
        SoakRunner::run(history, start, rig, job, console, save)
    }
}
