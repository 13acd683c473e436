use lcdhil_bench::Config;
use lcdhil_devices::settings::BenchSettings;

use lcdhil_bench::Console;
use lcdhil_bench::Job;
use lcdhil_bench::qualify;
use lcdhil_devices::CancelToken;
use lcdhil_instruments::Readings;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::{Fault, VirtualRig};
use lcdhil_spec::{Profile, Verdict, load_profile};

pub(crate) const MODULES: [&str; 5] = ["WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8"];

/// An operator who gives these answers in turn, and then leaves.
#[derive(Default)]
pub(crate) struct Operator {
    pub(crate) answers: Vec<&'static str>,
    /// The same for questions of yes or no, as `y` and `n`.
    pub(crate) confirmations: &'static str,
    pub(crate) heard: Vec<String>,
    /// Presses Ctrl-C at this report of progress.
    pub(crate) stop_at: Option<(u64, CancelToken)>,
}

impl Console for Operator {
    fn progress(&mut self, progress: &lcdhil_bench::Progress) {
        self.stop_at
            .iter()
            .filter(|(at, _)| progress.done >= *at)
            .for_each(|(_, stop)| stop.request());
    }

    fn say(&mut self, text: &str) {
        self.heard.push(text.into());
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        self.heard.push(question.into());
        (!self.answers.is_empty()).then(|| self.answers.remove(0).into())
    }

    fn confirm(&mut self, _: &str) -> Option<lcdhil_bench::OperatorAnswer> {
        let (answer, rest) = self.confirmations.split_at_checked(1)?;
        self.confirmations = rest;
        Some(lcdhil_bench::OperatorAnswer {
            yes: answer == "y",
            by: "Op".into(),
        })
    }
}

pub(crate) struct Setup {
    pub(crate) profile: Profile,
    pub(crate) config: Config,
    pub(crate) bench: BenchSettings,
    pub(crate) faults: Vec<Fault>,
    pub(crate) readings: Readings,
    pub(crate) stop: CancelToken,
    pub(crate) plan: lcdhil_bench::Plan,
}

impl Setup {
    /// `settings` is a `hil.toml` in which `@` stands for `bench.virtual`.
    pub(crate) fn new(module: &str, bus: u8, settings: &str, faults: &str) -> Self {
        let config = Config::parse(&settings.replace('@', "bench.virtual"), "hil.toml").unwrap();
        let bench = VirtualRig::equip(
            config
                .bench(Some("virtual"))
                .unwrap()
                .with_bus(bus.to_string().parse().ok())
                .unwrap(),
        );
        let faults = faults
            .split_whitespace()
            .map(|name| name.parse().unwrap())
            .collect();
        Self {
            profile: load_profile(module).unwrap(),
            plan: config.plan(None).unwrap(),
            config,
            bench,
            faults,
            readings: Readings::default(),
            stop: CancelToken::default(),
        }
    }

    pub(crate) fn job<'a>(&'a self, folder: Option<&'a RunFolder>) -> Job<'a> {
        Job {
            profile: &self.profile,
            config: &self.config,
            bench: &self.bench,
            plan: &self.plan,
            readings: &self.readings,
            folder,
            cancel: &self.stop,
        }
    }

    pub(crate) fn rig(&self, earlier: Option<lcdhil_devices::BenchMoment>) -> VirtualRig {
        VirtualRig::new(&self.profile, &self.bench, &self.faults, earlier)
    }

    pub(crate) fn run_with(&self, operator: &mut Operator) -> (Record, VirtualRig) {
        let (mut rig, mut record) = (
            self.rig(None),
            Record::begin(Kind::Run, &self.profile, RunMetadata::default()),
        );
        qualify(&mut rig, self.job(None), operator, &mut record);
        assert!(
            rig.world().is_safe(self.bench.supply.is_some()),
            "the bench was not left safe"
        );
        (record, rig)
    }

    pub(crate) fn run(&self) -> Record {
        self.run_with(&mut Operator::default()).0
    }
}

pub(crate) fn with_verdict(record: &Record, verdict: Verdict) -> Vec<&str> {
    record
        .checks
        .iter()
        .filter(|check| check.verdict == verdict)
        .map(|check| check.id.name())
        .collect()
}
