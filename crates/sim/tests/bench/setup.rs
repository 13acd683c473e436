//! A virtual bench to run plans on, and an operator for it.

use lcdhil_bench::{Config, Console, Job, OperatorAnswer, Plan, Progress, qualify};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{BenchMoment, CancelToken};
use lcdhil_instruments::Readings;
use lcdhil_record::{Check, Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::{Fault, VirtualRig};
use lcdhil_spec::{CheckId, Profile, Verdict, load_profile};

pub(crate) const MODULES: [&str; 5] = ["WH1604A", "WH2004A", "WH1602B", "RC1604A", "ELC1602Q8"];

/// A 4-bit bus on ADBUS alone.
pub(crate) const ONE_PORT: &str = "@.bridge.pins = { e = 'AD3', rs = 'AD1', rw = 'AD2', \
                                   db = ['AD4', 'AD5', 'AD6', 'AD7'] }\n";

/// An operator who gives these answers in turn, and then leaves.
#[derive(Default)]
pub(crate) struct Operator {
    pub(crate) answers: Vec<&'static str>,
    /// The same for questions of yes or no, as `y` and `n`.
    pub(crate) confirmations: &'static str,
    pub(crate) heard: Vec<String>,
    /// Presses Ctrl-C once the progress has reached this.
    pub(crate) stop_at: Option<(u64, CancelToken)>,
}

impl Console for Operator {
    fn progress(&mut self, progress: &Progress) {
        if let Some((done, cancel)) = &self.stop_at
            && progress.done >= *done
        {
            cancel.request();
        }
    }

    fn say(&mut self, text: &str) {
        self.heard.push(text.into());
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        self.heard.push(question.into());
        if self.answers.is_empty() {
            return None;
        }
        Some(self.answers.remove(0).into())
    }

    fn confirm(&mut self, _: &str) -> Option<OperatorAnswer> {
        let (answer, rest) = self.confirmations.split_at_checked(1)?;
        self.confirmations = rest;
        Some(OperatorAnswer {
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
    pub(crate) plan: Plan,
}

impl Setup {
    /// `settings` is a `hil.toml` in which `@` stands for `bench.virtual`.
    pub(crate) fn new(module: &str, bus: u8, settings: &str, faults: &str) -> Self {
        let config = Config::parse(&settings.replace('@', "bench.virtual"), "hil.toml").unwrap();
        let bench = config.bench(Some("virtual")).unwrap();
        let bench = bench.with_bus(bus.to_string().parse().ok()).unwrap();
        let faults = faults.split_whitespace().map(|name| name.parse().unwrap());
        Self {
            profile: load_profile(module).unwrap(),
            plan: config.plan(None).unwrap(),
            config,
            bench: VirtualRig::equip(bench),
            faults: faults.collect(),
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

    pub(crate) fn rig(&self, earlier: Option<BenchMoment>) -> VirtualRig {
        VirtualRig::new(&self.profile, &self.bench, &self.faults, earlier)
    }

    /// Every run is also checked for leaving the bench safe.
    pub(crate) fn run_on(&self, rig: &mut VirtualRig, operator: &mut Operator) -> Record {
        let mut record = Record::begin(Kind::Run, &self.profile, RunMetadata::default());
        qualify(rig, self.job(None), operator, &mut record);
        let is_safe = rig.circuit().is_safe(self.bench.supply.is_some());
        assert!(is_safe, "the bench was not left safe");
        record
    }

    pub(crate) fn run_with(&self, operator: &mut Operator) -> (Record, VirtualRig) {
        let mut rig = self.rig(None);
        let record = self.run_on(&mut rig, operator);
        (record, rig)
    }

    pub(crate) fn run(&self) -> Record {
        self.run_on(&mut self.rig(None), &mut Operator::default())
    }
}

/// The setting for a plan of `lines` and one more step.
pub(crate) fn only_step(step: &str) -> String {
    format!("plan = 'p'\nplans.p = ['{step}']\n")
}

#[track_caller]
pub(crate) fn check_of<'a>(record: &'a Record, id: &str) -> &'a Check {
    record.check(id.parse::<CheckId>().unwrap()).unwrap()
}

#[track_caller]
pub(crate) fn assert_verdict(record: &Record, verdict: Verdict) {
    assert_eq!(
        record.verdict, verdict,
        "{}: {:?}",
        record.module, record.reasons
    );
}

#[track_caller]
pub(crate) fn assert_mentions(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in: {text}");
}

pub(crate) fn with_verdict(record: &Record, verdict: Verdict) -> Vec<&str> {
    let checks = record
        .checks
        .iter()
        .filter(|check| check.verdict == verdict);
    checks.map(|check| check.id.name()).collect()
}
