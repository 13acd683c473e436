//! `lcdhil soak`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use lcdhil_base::{Celsius, Humidity, Result, Time};
use lcdhil_workflow::TestContext;
use lcdhil_workflow::soak::{self, Attendance, ResumeRequest, SoakRequest, StoredSoak, TakeOut};
use serde_json::json;

use crate::args::{LabelArgs, SocketArgs, TestArgs};
use crate::context::Context;
use crate::output::Exit;
use crate::signals::cancel_on_signals;
use crate::terminal::Terminal;
use crate::{rack_summary, summary};

/// A soak that is resumed takes these from its journal.
const FIXED_AT_START: [&str; 11] = [
    "bench",
    "bus",
    "faults",
    "module",
    "size",
    "plan",
    "readings",
    "serial",
    "lot",
    "out",
    "placements",
];

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub(crate) struct Soak {
    /// A reliability test that `lcdhil modules ID` lists, or burn-in
    #[arg(long, value_name = "NAME", group = "what")]
    test: Option<String>,
    /// How long to soak, such as 10m [default: the time in the datasheet]
    #[arg(long, value_name = "TIME", conflicts_with_all = ["resume", "add_reading", "take_out"])]
    duration: Option<Time>,
    /// Resume the soak in this folder, or show its result if it has finished
    #[arg(long, value_name = "DIR", group = "what", conflicts_with_all = FIXED_AT_START)]
    resume: Option<PathBuf>,
    /// Add a reading of the chamber to the soak in this folder
    #[arg(long, alias = "reading", value_name = "DIR")]
    #[arg(group = "what", requires = "temperature")]
    add_reading: Option<PathBuf>,
    /// With --add-reading: the chamber's temperature, such as 70C
    #[arg(long, conflicts_with_all = ["test", "resume"], allow_hyphen_values = true)]
    temperature: Option<Celsius>,
    /// With --add-reading: the chamber's humidity, such as 90%
    #[arg(long, conflicts_with_all = ["test", "resume"])]
    humidity: Option<Humidity>,
    /// In a rack: end the test of the failed module in this folder. The others go on
    #[arg(long, value_name = "DIR", group = "what", conflicts_with_all = FIXED_AT_START)]
    take_out: Option<PathBuf>,
    #[command(flatten)]
    args: TestArgs,
    #[command(flatten)]
    labels: LabelArgs,
    #[command(flatten)]
    sockets: SocketArgs,
    /// A new folder for the run [default: one under reports/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Soak {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        if let Some(dir) = &self.add_reading
            && let Some(temperature) = self.temperature
        {
            return add_reading(dir, temperature, self.humidity, context);
        }
        if let Some(dir) = &self.take_out {
            return take_out(dir, self.labels.operator, context);
        }
        let cancel = cancel_on_signals()?;
        let mut terminal = Terminal::new(&cancel);
        let test_context = TestContext {
            console: &mut terminal,
            cancel: &cancel,
            log: &context.log,
        };
        let stored = self.start_or_resume(context, test_context)?;
        // This removes the progress bar.
        drop(terminal);
        Ok(match stored {
            StoredSoak::Single(run) => summary::print_test(context.output, &run, &cancel),
            StoredSoak::Rack(rack) => rack_summary::print_test(context.output, &rack, &cancel),
        })
    }

    fn start_or_resume(self, context: &Context, test_context: TestContext) -> Result<StoredSoak> {
        let attendance = if io::stdin().is_terminal() {
            Attendance::Attended
        } else {
            Attendance::Unattended
        };
        if let Some(folder) = self.resume {
            let request = ResumeRequest {
                folder,
                config_path: context.config_path.clone(),
                wait: self.args.bench.wait,
                operator: self.labels.operator,
                attendance,
            };
            return soak::resume(&request, test_context);
        }
        let request = SoakRequest {
            test: self.args.into(),
            labels: self.labels.into(),
            placements: self.sockets.placements,
            name: self.test.unwrap_or_default(),
            duration: self.duration,
            out: self.out,
            attendance,
        };
        soak::start(&request, context.config()?, test_context)
    }
}

fn take_out(dir: &Path, operator: Option<String>, context: &Context) -> Result<Exit> {
    let (ended, text) = match soak::take_out(dir, operator, &context.config()?)? {
        TakeOut::Ended => (true, "The test of that module has ended already."),
        TakeOut::Requested => (
            false,
            "The soak will end the test of that module at its next sample, or when it is resumed. \
             Wait until it says so.",
        ),
    };
    context.output.result(&json!({ "ended": ended }), text);
    Ok(Exit::Pass)
}

fn add_reading(
    dir: &Path,
    temperature: Celsius,
    humidity: Option<Humidity>,
    context: &Context,
) -> Result<Exit> {
    soak::add_reading(dir, temperature, humidity)?;
    let document = json!({
        "temperature_c": temperature.0,
        "humidity": humidity.map(|humidity| humidity.0),
    });
    context.output.result(&document, "The reading was added.");
    Ok(Exit::Pass)
}
