//! The flags that several commands share, and the requests that they fill in.

use std::path::PathBuf;

use clap::Args;
use lcdhil_analysis::ChannelMap;
use lcdhil_base::Time;
use lcdhil_spec::{BusWidth, Size};
use lcdhil_waveform::StatedRate;
use lcdhil_workflow::files::{AnalysisRequest, CaptureSource};
use lcdhil_workflow::rack::Placement;
use lcdhil_workflow::{BenchRequest, Labels, ModuleRequest, PlacedFault, TestRequest};

#[derive(Args)]
pub(crate) struct LabelArgs {
    /// The module's serial number
    #[arg(long)]
    serial: Option<String>,
    /// The lot that the module belongs to
    #[arg(long)]
    lot: Option<String>,
    /// Who is running the test
    #[arg(long)]
    pub(crate) operator: Option<String>,
}

impl From<LabelArgs> for Labels {
    fn from(args: LabelArgs) -> Self {
        Self {
            serial: args.serial,
            lot: args.lot,
            operator: args.operator,
        }
    }
}

#[derive(Args)]
pub(crate) struct SocketArgs {
    /// In a rack: a socket and the serial number of its module, such as 1=A001. Repeat this flag
    #[arg(long = "socket", value_name = "N=SERIAL", conflicts_with = "serial")]
    pub(crate) placements: Vec<Placement>,
}

#[derive(Args)]
pub(crate) struct BenchArgs {
    /// A bench in hil.toml, or `virtual` for the built-in simulation
    #[arg(long, value_name = "NAME")]
    bench: Option<String>,
    /// How many data lines to use [default: all that are wired]
    #[arg(long, value_name = "4|8")]
    bus: Option<BusWidth>,
    /// Give the virtual bench a fault, such as db3-stuck-low, or 3:intermittent for one socket. You can repeat this flag
    #[arg(long = "fault", value_name = "NAME")]
    faults: Vec<PlacedFault>,
    /// How long to wait for a bench that another lcdhil is using
    #[arg(long, value_name = "TIME", default_value = "0s")]
    pub(crate) wait: Time,
}

impl From<BenchArgs> for BenchRequest {
    fn from(args: BenchArgs) -> Self {
        Self {
            name: args.bench,
            bus: args.bus,
            faults: args.faults,
            wait: args.wait,
        }
    }
}

#[derive(Args)]
pub(crate) struct ModuleArgs {
    /// An ID or part number from `lcdhil modules`, or the path of a profile
    #[arg(long, value_name = "ID")]
    module: Option<String>,
    /// Display size for a bare controller, such as 20x4 [default: 16x2]
    #[arg(long)]
    size: Option<Size>,
}

impl From<ModuleArgs> for ModuleRequest {
    fn from(args: ModuleArgs) -> Self {
        Self {
            name: args.module,
            size: args.size,
        }
    }
}

/// For `run`, `soak` and `serve`.
#[derive(Args)]
pub(crate) struct TestArgs {
    #[command(flatten)]
    pub(crate) bench: BenchArgs,
    #[command(flatten)]
    module: ModuleArgs,
    /// `quick`, `full`, or a plan in hil.toml [default: full]
    #[arg(long, value_name = "NAME")]
    plan: Option<String>,
    /// A CSV file of electrical readings, with the columns `quantity` and `value`
    #[arg(long, value_name = "FILE")]
    readings: Option<PathBuf>,
}

impl From<TestArgs> for TestRequest {
    fn from(args: TestArgs) -> Self {
        Self {
            bench: args.bench.into(),
            module: args.module.into(),
            plan: args.plan,
            readings: args.readings,
        }
    }
}

#[derive(Args)]
pub(crate) struct FileArgs {
    /// A capture file in any known format, or - for standard input
    capture: PathBuf,
    /// The capture's sample rate, such as 24MHz, or `exact` [default: from the file]
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<StatedRate>,
}

impl From<FileArgs> for CaptureSource {
    fn from(args: FileArgs) -> Self {
        Self {
            path: args.capture,
            sample_rate: args.sample_rate,
        }
    }
}

/// For `check` and `decode`.
#[derive(Args)]
pub(crate) struct AnalysisArgs {
    #[command(flatten)]
    file: FileArgs,
    #[command(flatten)]
    module: ModuleArgs,
    /// The channel for each line, such as rs=D0,e=D1,db4=D2,… or db=VECTOR [default: by name]
    #[arg(long, value_name = "LINE=CHANNEL,…")]
    map: Option<ChannelMap>,
    /// How many data lines are wired to the module [default: from the capture]
    #[arg(long, value_name = "4|8")]
    bus: Option<BusWidth>,
    /// The time in the capture when the supply came on, such as 0s
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    powered_at: Option<Time>,
    /// The analyser's skew between channels. It is added to the uncertainty
    #[arg(long, value_name = "TIME", default_value = "0ns")]
    skew: Time,
}

impl From<AnalysisArgs> for AnalysisRequest {
    fn from(args: AnalysisArgs) -> Self {
        Self {
            source: args.file.into(),
            module: args.module.into(),
            map: args.map.unwrap_or_default(),
            bus: args.bus,
            powered_at: args.powered_at,
            skew: args.skew,
        }
    }
}
