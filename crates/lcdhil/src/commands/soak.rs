use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

use lcdhil_base::{Celsius, Error, Humidity, Result, Time};
use lcdhil_bench::Config;
use lcdhil_bench::Console;
use lcdhil_devices::CancelToken;
use lcdhil_record::{Kind, Record, RunFolder};
use lcdhil_soak::{self as soak, History, Origin, Schedule};
use serde_json::json;

use crate::benches::{BenchArgs, LabelArgs, Prepared, TestArgs};
use crate::console::{Terminal, stop_on_signals};
use crate::files::quoted;
use crate::output::{self, Exit};
use crate::runs::{self, current_record};
use crate::source::ModuleArgs;
use crate::{Context, summary};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub(crate) struct Soak {
    /// A reliability test that `lcdhil modules ID` lists, or burn-in
    #[arg(long, value_name = "NAME", group = "what")]
    test: Option<String>,
    /// Such as 10m, in place of the datasheet's time
    #[arg(long, value_name = "TIME", conflicts_with_all = ["resume", "reading"])]
    duration: Option<Time>,
    /// Go on with the soak in this folder, or give its result
    #[arg(long, value_name = "DIR", group = "what", conflicts_with_all = ["bench", "bus", "faults", "module", "size", "plan", "readings", "serial", "lot", "out"])]
    resume: Option<PathBuf>,
    /// Give the soak in this folder a reading of its chamber
    #[arg(long, value_name = "DIR", group = "what", requires = "temperature")]
    reading: Option<PathBuf>,
    /// With --reading, such as 70C
    #[arg(long, conflicts_with_all = ["test", "resume"], allow_hyphen_values = true)]
    temperature: Option<Celsius>,
    /// With --reading, such as 90%
    #[arg(long, conflicts_with_all = ["test", "resume"])]
    humidity: Option<Humidity>,
    #[command(flatten)]
    args: TestArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// A new folder for the run [default: one under reports/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// The operator of a soak. On a virtual bench with no terminal, a virtual one who always says yes.
struct Attendant {
    terminal: Terminal,
    name: Option<String>,
    is_virtual: bool,
}

impl Console for Attendant {
    fn progress(&mut self, progress: &lcdhil_bench::Progress) {
        self.terminal.progress(progress);
    }

    fn say(&mut self, text: &str) {
        self.terminal.say(text);
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        self.terminal.ask(question)
    }

    fn confirm(&mut self, question: &str) -> Option<lcdhil_bench::OperatorAnswer> {
        if self.is_virtual {
            return Some(lcdhil_bench::OperatorAnswer {
                yes: true,
                by: "the virtual operator".into(),
            });
        }
        while self.name.is_none() {
            self.name =
                Some(self.ask("Your name, for the record:")?).filter(|name| !name.is_empty());
        }
        loop {
            let answers = [("y", true), ("yes", true), ("n", false), ("no", false)];
            if let Ok(yes) =
                lcdhil_base::choose("answer", &self.ask(&format!("{question} [y/n]"))?, answers)
            {
                return Some(lcdhil_bench::OperatorAnswer {
                    yes,
                    by: self.name.clone()?,
                });
            }
        }
    }
}

fn absolute(path: &Path) -> String {
    path::absolute(path)
        .unwrap_or(path.into())
        .display()
        .to_string()
}

impl Soak {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        if let Some((dir, temperature)) = self.reading.as_deref().zip(self.temperature) {
            let folder = RunFolder::open(dir)?;
            if History::read(&folder)?.is_finished() {
                return Err(Error::input("that soak has finished", "Check the folder."));
            }
            soak::add_operator_reading(&folder, temperature, self.humidity)?;
            context.output.result(
                &json!({ "temperature_c": temperature.0, "humidity": self.humidity.map(|humidity| humidity.0) }),
                || "The reading is noted.".into(),
            );
            return Ok(Exit::Pass);
        }
        let stop = stop_on_signals()?;
        let (record, folder) = match &self.resume {
            Some(dir) => self.resume(dir, context, &stop)?,
            None => self.start(context, &stop)?,
        };
        Ok(summary::present(
            context.output,
            &record,
            Some(&folder),
            Some(&stop),
        ))
    }

    fn start(&self, context: &Context, stop: &CancelToken) -> Result<(Record, RunFolder)> {
        let prepared = self.args.prepare(context.config()?)?;
        let schedule = Schedule::new(
            &prepared.profile,
            self.test.as_deref().unwrap_or_default(),
            self.duration,
            &prepared.bench,
        )?;
        let module = self.args.module.named(&prepared.config).unwrap_or_default();
        let origin = Origin {
            module: if Path::new(&module).is_file() {
                absolute(Path::new(&module))
            } else {
                module
            },
            size: self.args.module.size.map(|size| size.to_string()),
            config: prepared.config.path.as_deref().map(absolute),
            readings: self.args.readings.as_deref().map(absolute),
            bus: prepared.bench.bus() as u8,
            faults: self
                .args
                .bench
                .faults
                .iter()
                .map(ToString::to_string)
                .collect(),
        };
        let trace = prepared.trace(&self.labels)?;
        let mut rig = self
            .args
            .bench
            .open(&prepared.bench, &prepared.profile, None, stop)?;
        let folder = prepared.new_folder(self.out.as_deref(), &trace)?;
        let _lock = folder.lock()?;
        let record = Record {
            simulated: rig.is_simulated(),
            ..Record::begin(Kind::Soak, &prepared.profile, trace)
        };
        let history = soak::Soak::begin(
            &folder,
            prepared.job(Some(&folder), stop),
            origin,
            schedule,
            record,
        )?;
        runs::save(&folder, &history.record())?;
        output::say(&format!(
            "If it is interrupted, go on with: lcdhil soak --resume {}",
            quoted(&folder.path().display().to_string())
        ));
        Ok((
            self.attend(history, false, &mut *rig, &prepared, &folder, stop)?,
            folder,
        ))
    }

    fn resume(
        &self,
        dir: &Path,
        context: &Context,
        stop: &CancelToken,
    ) -> Result<(Record, RunFolder)> {
        let folder = RunFolder::open(dir)?;
        let _lock = folder.lock()?;
        let history = History::read(&folder)?;
        if history.is_finished() {
            return Ok((current_record(&folder, true)?, folder));
        }
        let (origin, trace) = (&history.origin, &history.opening().metadata);
        let faults = origin
            .faults
            .iter()
            .map(|fault| fault.parse())
            .collect::<Result<_>>()?;
        let args = TestArgs {
            bench: BenchArgs {
                bench: trace.bench.clone(),
                bus: Some(origin.bus.to_string().parse()?),
                faults,
                wait: self.args.bench.wait,
            },
            module: ModuleArgs {
                module: Some(origin.module.clone()),
                size: origin.size.as_deref().map(str::parse).transpose()?,
            },
            plan: trace.plan.clone(),
            readings: origin
                .readings
                .as_ref()
                .filter(|_| history.needs_baseline())
                .map(PathBuf::from),
        };
        let config = context
            .config_path
            .as_deref()
            .or(origin.config.as_deref().map(Path::new));
        let mut prepared = args.prepare(
            config.map_or_else(|| Ok(Config::default()), |path| Config::load(Some(path)))?,
        )?;
        // A later release may mend a built-in profile; the soak goes on with the one it began with.
        let (stored, began_with) = (folder.profile()?, &history.opening().profile.sha256);
        if folder.profile_sha256()? != *began_with
            || (Path::new(&origin.module).is_absolute() && prepared.profile != stored)
        {
            return Err(Error::input(
                "the profile has changed since the soak began",
                "Put it back as it was, or start a new soak.",
            ));
        }
        prepared.profile = stored;
        let mut rig = args.bench.open(
            &prepared.bench,
            &prepared.profile,
            Some(history.last_moment()),
            stop,
        )?;
        Ok((
            self.attend(history, true, &mut *rig, &prepared, &folder, stop)?,
            folder,
        ))
    }

    fn attend(
        &self,
        history: History,
        resumed: bool,
        rig: &mut dyn lcdhil_devices::Rig,
        prepared: &Prepared,
        folder: &RunFolder,
        stop: &CancelToken,
    ) -> Result<Record> {
        let name = self.labels.trace(&prepared.config)?.operator;
        let is_virtual = prepared.bench.simulation.is_some() && !io::stdin().is_terminal();
        let mut attendant = Attendant {
            terminal: Terminal::new(stop),
            name,
            is_virtual,
        };
        let record = soak::Soak::run(
            history,
            resumed,
            rig,
            prepared.job(Some(folder), stop),
            &mut attendant,
            &mut |record| runs::save(folder, record),
        )?;
        runs::save(folder, &record).map_err(|error| {
            Error::input(
                error.cause(),
                format!(
                    "{} The journal is whole: go on with --resume.",
                    error.hint()
                ),
            )
        })?;
        Ok(record)
    }
}
