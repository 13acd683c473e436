//! Starts a soak, resumes one, or gives one a reading of its chamber.

mod operator;
mod origin;
mod rules;

use std::path::{Path, PathBuf};

use lcdhil_base::{Celsius, Error, Humidity, Result, Time};
use lcdhil_bench::{Config, Console};
use lcdhil_devices::Rig;
use lcdhil_record::{Kind, Record, RunFolder};
use lcdhil_soak::{History, Schedule, SoakRunner, SoakStart};
use tracing::Level;

use crate::labels::Labels;
use crate::paths::shell_quoted;
use crate::prepare::{PreparedTest, TestContext, TestRequest};
use crate::store::{self, StoredRun};
pub use operator::Attendance;
use operator::SoakConsole;

pub struct SoakRequest {
    pub test: TestRequest,
    pub labels: Labels,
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

/// A soak whose folder is locked and whose bench is open.
struct OpenSoak {
    test: PreparedTest,
    rig: Box<dyn Rig>,
    folder: RunFolder,
    history: History,
    start: SoakStart,
    operator: Option<String>,
    attendance: Attendance,
}

pub fn start(request: &SoakRequest, config: Config, context: TestContext) -> Result<StoredRun> {
    let test = request.test.prepare(config)?;
    let schedule = Schedule::new(&test.profile, &request.name, request.duration, &test.bench)?;
    lcdhil_soak::require_countable(&schedule)?;
    let origin = origin::of(&request.test, &test)?;
    let metadata = test.metadata(&request.labels)?;
    let operator = metadata.operator.clone();

    context.log.start(log_level(&test));
    let rig = test.open_bench(&[], None, context.cancel)?;
    let (folder, _lock) = test.create_folder(request.out.as_deref(), &metadata)?;
    let mut record = Record::begin(Kind::Soak, &test.profile, metadata);
    record.simulated = rig.is_simulated();
    let job = test.job(&folder, context.cancel);
    let history = SoakRunner::begin(&folder, job, origin, schedule, record)?;
    store::save(&folder, &history.record())?;

    let path = shell_quoted(&folder.path().display().to_string());
    context.console.say(&format!(
        "If the soak is interrupted, resume it with: lcdhil soak --resume {path}"
    ));
    let soak = OpenSoak {
        test,
        rig,
        folder,
        history,
        start: SoakStart::New,
        operator,
        attendance: request.attendance,
    };
    soak.run(context)
}

/// For a soak that has finished, this only gives its result.
pub fn resume(request: &ResumeRequest, context: TestContext) -> Result<StoredRun> {
    let folder = RunFolder::open(&request.folder)?;
    let _lock = folder.lock()?;
    let history = History::read(&folder)?;
    if history.is_finished() {
        let record = store::update_record(&folder)?;
        warn_of_damage(&folder, context.console)?;
        return Ok(StoredRun { record, folder });
    }

    let test_request = origin::test_request(&history, request.wait)?;
    let mut test = rules::prepare(&history, &test_request, request.config_path.as_deref())?;
    test.profile = origin::unchanged_profile(&history, &folder, &test.profile)?;
    // This refuses a journal that was altered, before anything is added to it.
    store::update_record(&folder)?;
    warn_of_damage(&folder, context.console)?;
    if origin::settings_have_changed(&history, &test) {
        context.console.say(
            "Note: the settings have changed. The soak keeps the limits, waivers and steps that \
             it began with.",
        );
    }
    let labels = Labels {
        operator: request.operator.clone(),
        ..Labels::default()
    };
    let operator = labels.metadata(&test.config)?.operator;

    context.log.start(log_level(&test));
    let rig = test.open_bench(&[], Some(history.last_moment()), context.cancel)?;
    let soak = OpenSoak {
        test,
        rig,
        folder,
        history,
        start: SoakStart::Resumed,
        operator,
        attendance: request.attendance,
    };
    soak.run(context)
}

fn warn_of_damage(folder: &RunFolder, console: &mut dyn Console) -> Result<()> {
    for warning in store::damage_warnings(folder)? {
        console.say(&warning);
    }
    Ok(())
}

/// Gives a running soak what the operator read from its chamber.
pub fn add_reading(path: &Path, temperature: Celsius, humidity: Option<Humidity>) -> Result<()> {
    let folder = RunFolder::open(path)?;
    if History::read(&folder)?.is_finished() {
        return Err(Error::input("that soak has finished", "Check the folder."));
    }
    lcdhil_soak::add_operator_reading(&folder, temperature, humidity)
}

/// A virtual bench runs days of cycles in seconds, and logging each byte would slow it down.
fn log_level(test: &PreparedTest) -> Level {
    if test.is_virtual() {
        Level::INFO
    } else {
        Level::DEBUG
    }
}

impl OpenSoak {
    fn run(mut self, mut context: TestContext) -> Result<StoredRun> {
        let folder = self.folder;
        let mut console = SoakConsole {
            inner: &mut *context.console,
            operator: self.operator,
            is_virtual: self.test.is_virtual() && self.attendance == Attendance::Unattended,
        };
        let record = SoakRunner::run(
            self.history,
            self.start,
            &mut *self.rig,
            self.test.job(&folder, context.cancel),
            &mut console,
            &mut |record| store::save(&folder, record),
        )?;
        if let Err(error) = store::save_with_log(&folder, &record, &mut context) {
            return Err(error.and_hint("The journal is complete. Continue with --resume."));
        }
        Ok(StoredRun { record, folder })
    }
}
