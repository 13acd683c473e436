//! Starts a soak, resumes one, or gives one a reading of its chamber.

mod operator;
mod origin;
mod rack;
mod rules;

use std::path::{Path, PathBuf};

use jiff::Timestamp;
use lcdhil_base::{Celsius, Error, Humidity, Result, Time};
use lcdhil_bench::{Config, Console};
use lcdhil_devices::{BenchMoment, CancelToken, Rig};
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_soak::{History, Origin, Schedule, SoakRunner, SoakStart};
use tracing::Level;

use crate::labels::Labels;
use crate::paths::shell_quoted;
use crate::prepare::{PreparedTest, TestContext, TestRequest};
use crate::rack::{Placement, StoredRack, is_rack_folder, metadata_of_each};
use crate::store::{self, StoredRun};
pub use lcdhil_soak::tests_for;
pub use operator::Attendance;
use operator::SoakConsole;
pub use rack::{TakeOut, take_out};

pub struct SoakRequest {
    pub test: TestRequest,
    pub labels: Labels,
    /// For a rack.
    pub placements: Vec<Placement>,
    /// The name of a reliability test.
    pub name: String,
    /// Replaces the time in the datasheet.
    pub duration: Option<Time>,
    /// A new folder. With none, one is made under the reports folder.
    pub out: Option<PathBuf>,
    pub attendance: Attendance,
}

pub struct ResumeRequest {
    pub folder: PathBuf,
    /// With none, the settings file that the soak began with.
    pub config_path: Option<PathBuf>,
    /// How long to wait for a bench that another process is using.
    pub wait: Time,
    pub operator: Option<String>,
    pub attendance: Attendance,
}

/// What a soak leaves: one run folder, or one for each socket of a rack.
pub enum StoredSoak {
    Single(Box<StoredRun>),
    Rack(StoredRack),
}

/// The bench of a soak, and who attends it.
struct OpenBench {
    test: PreparedTest,
    rig: Box<dyn Rig>,
    operator: Option<String>,
    attendance: Attendance,
}

/// A new soak that has been checked, and has no folder yet.
struct PlannedSoak {
    bench: OpenBench,
    schedule: Schedule,
    origin: Origin,
    /// The same for each module, which shows that they belong to one soak.
    started: Timestamp,
}

pub fn start(request: &SoakRequest, config: Config, context: TestContext) -> Result<StoredSoak> {
    let test = request.test.prepare(config)?;
    let schedule = Schedule::new(&test.profile, &request.name, request.duration, &test.bench)?;
    lcdhil_soak::require_countable(&schedule)?;
    let origin = origin::of(&request.test, &test)?;
    let metadata = test.metadata(&request.labels)?;
    let in_sockets = metadata_of_each(&test, &request.placements, &request.labels)?;

    context.log.start(log_level(&test));
    let bench = OpenBench {
        rig: test.open_bench(&[], None, context.cancel)?,
        test,
        operator: metadata.operator.clone(),
        attendance: request.attendance,
    };
    let planned = PlannedSoak {
        bench,
        schedule,
        origin,
        started: Timestamp::now(),
    };
    let out = request.out.as_deref();
    if !in_sockets.is_empty() {
        return rack::start(planned, in_sockets, out, context).map(StoredSoak::Rack);
    }

    let (folder, _lock) = planned.bench.test.create_folder(out, &metadata)?;
    let history = planned.begin(&folder, metadata, context.cancel)?;
    say_how_to_resume(folder.path(), context.console);
    planned.bench.run(folder, history, SoakStart::New, context)
}

/// For a soak that has finished, this only gives its result.
pub fn resume(request: &ResumeRequest, mut context: TestContext) -> Result<StoredSoak> {
    if is_rack_folder(&request.folder) {
        return rack::resume(request, context).map(StoredSoak::Rack);
    }
    let folder = RunFolder::open(&request.folder)?;
    let _lock = folder.lock()?;
    let history = History::read(&folder)?;
    if history.is_finished() {
        let record = store::update_record(&folder)?;
        warn_of_damage(&folder, context.console)?;
        return Ok(StoredSoak::Single(Box::new(StoredRun { record, folder })));
    }
    if !history.origin.sockets.is_empty() {
        return Err(rack::cannot_resume_alone(folder.path()));
    }

    let earlier = Some(history.last_moment());
    let bench = OpenBench::resume(request, &[(&history, &folder)], earlier, &mut context)?;
    bench.run(folder, history, SoakStart::Resumed, context)
}

fn say_how_to_resume(folder: &Path, console: &mut dyn Console) {
    let path = shell_quoted(&folder.display().to_string());
    console.say(&format!(
        "If the soak is interrupted, resume it with: lcdhil soak --resume {path}"
    ));
}

fn warn_of_damage(folder: &RunFolder, console: &mut dyn Console) -> Result<()> {
    for warning in store::damage_warnings(folder)? {
        console.say(&warning);
    }
    Ok(())
}

/// Gives a running soak what the operator read from its chamber.
pub fn add_reading(path: &Path, temperature: Celsius, humidity: Option<Humidity>) -> Result<()> {
    let folders = folders_in_chamber(path)?;
    for folder in &folders {
        if !History::read(folder)?.is_finished() {
            return lcdhil_soak::add_operator_reading(&folders[0], temperature, humidity);
        }
    }
    Err(Error::input("that soak has finished", "Check the folder."))
}

/// Those of all modules that are soaked with the one at `path`, or in the rack at `path`.
fn folders_in_chamber(path: &Path) -> Result<Vec<RunFolder>> {
    if is_rack_folder(path) {
        return rack::folders_in(path);
    }
    let folder = RunFolder::open(path)?;
    if History::read(&folder)?.origin.sockets.is_empty() {
        return Ok(vec![folder]);
    }
    rack::folders_in(&rack::rack_above(path))
}

/// A virtual bench runs days of cycles in seconds, and logging each byte would slow it down.
fn log_level(test: &PreparedTest) -> Level {
    if test.is_virtual() {
        Level::INFO
    } else {
        Level::DEBUG
    }
}

impl PlannedSoak {
    /// Starts one module's journal, and stores its first record.
    fn begin(
        &self,
        folder: &RunFolder,
        metadata: RunMetadata,
        cancel: &CancelToken,
    ) -> Result<History> {
        let OpenBench { test, rig, .. } = &self.bench;
        let mut record = Record::begin(Kind::Soak, &test.profile, metadata);
        record.metadata.started = self.started;
        record.simulated = rig.is_simulated();
        let job = test.job(folder, cancel);
        let history = SoakRunner::begin(
            folder,
            job,
            self.origin.clone(),
            self.schedule.clone(),
            record,
        )?;
        store::save(folder, &history.record())?;
        Ok(history)
    }
}

impl OpenBench {
    /// `unfinished` is not empty. `earlier` is where the soak stopped.
    fn resume(
        request: &ResumeRequest,
        unfinished: &[(&History, &RunFolder)],
        earlier: Option<BenchMoment>,
        context: &mut TestContext,
    ) -> Result<Self> {
        let (first, _) = unfinished[0];
        let test_request = origin::test_request(first, request.wait)?;
        let mut test = rules::prepare(first, &test_request, request.config_path.as_deref())?;
        let todays_profile = test.profile.clone();
        for &(history, folder) in unfinished {
            test.profile = origin::unchanged_profile(history, folder, &todays_profile)?;
            // This refuses a journal that was altered, before anything is added to it.
            store::update_record(folder)?;
            warn_of_damage(folder, context.console)?;
        }
        if origin::settings_have_changed(first, &test) {
            context.console.say(
                "Note: the settings have changed. The soak keeps the limits, waivers and steps \
                 that it began with.",
            );
        }
        let labels = Labels {
            operator: request.operator.clone(),
            ..Labels::default()
        };
        let operator = labels.metadata(&test.config)?.operator;

        context.log.start(log_level(&test));
        Ok(Self {
            rig: test.open_bench(&[], earlier, context.cancel)?,
            test,
            operator,
            attendance: request.attendance,
        })
    }

    fn console<'a>(&self, inner: &'a mut dyn Console) -> SoakConsole<'a> {
        SoakConsole {
            inner,
            operator: self.operator.clone(),
            is_virtual: self.test.is_virtual() && self.attendance == Attendance::Unattended,
        }
    }

    fn run(
        mut self,
        folder: RunFolder,
        history: History,
        start: SoakStart,
        mut context: TestContext,
    ) -> Result<StoredSoak> {
        let mut console = self.console(&mut *context.console);
        let record = SoakRunner::run(
            history,
            start,
            &mut *self.rig,
            self.test.job(&folder, context.cancel),
            &mut console,
            &mut |record| store::save(&folder, record),
        )?;
        if let Err(error) = store::save_with_log(&folder, &record, &mut context) {
            return Err(error.and_hint("The journal is complete. Continue with --resume."));
        }
        Ok(StoredSoak::Single(Box::new(StoredRun { record, folder })))
    }
}
