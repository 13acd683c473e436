//! Soaks that wait for an operator, are left, and are taken up again by another process.

use jiff::SignedDuration;
use lcdhil_base::{Error, Result};
use lcdhil_devices::Analyser;
use lcdhil_devices::Bridge;
use lcdhil_devices::Clock;
use lcdhil_devices::Link;
use lcdhil_devices::Probes;
use lcdhil_devices::Rig;
use lcdhil_devices::Role;
use lcdhil_devices::settings::AnalyserSettings;
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_instruments::Readings;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::VirtualRig;
use lcdhil_soak::{History, Origin, Schedule, Soak};
use lcdhil_spec::Verdict::{self, Fail, Inconclusive, NotMeasured, Pass};
use rstest::rstest;

use crate::setup::*;

const SETTINGS: &str = "plan = 'p'\nplans.p = ['read-timing', 'electrical']\n";

/// What a process finds on the bench.
#[derive(Clone, Copy, Default)]
struct Visit {
    /// The operator's answers in turn, as `y` and `n`.
    answers: &'static str,
    /// By the wall clock, since the last entry.
    after_s: i64,
    is_unplugged: bool,
    claims_to_be_real: bool,
}

fn answering(answers: &'static str) -> Visit {
    Visit {
        answers,
        ..Visit::default()
    }
}

struct Visited(VirtualRig, Visit);

impl Rig for Visited {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        if self.1.is_unplugged {
            Err(Error::device("unplugged", "Plug it in."))
        } else {
            self.0.bridge()
        }
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        self.0.analyser(settings, probes)
    }

    fn link(&mut self, role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
        self.0.link(role, instrument)
    }

    fn clock(&self) -> Box<dyn Clock> {
        self.0.clock()
    }

    fn is_simulated(&self) -> bool {
        !self.1.claims_to_be_real
    }
}

/// The ELC1602Q8's ESD test. It asks whether each of four discharges was applied, whether the module
/// looks unharmed, and whether it has been connected again.
struct Esd {
    setup: Setup,
    folder: RunFolder,
    was_visited: bool,
    /// What the last visit's operator heard, and how often that visit saved the record.
    heard: Vec<String>,
    saves: u32,
    _place: tempfile::TempDir,
}

impl Esd {
    fn new() -> Self {
        Self::on(Setup::new("ELC1602Q8", 8, SETTINGS, ""))
    }

    fn on(setup: Setup) -> Self {
        let place = tempfile::tempdir().unwrap();
        let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
        let schedule = Schedule::new(&setup.profile, "esd", None, &setup.bench).unwrap();
        let record = Record::begin(Kind::Soak, &setup.profile, RunMetadata::default());
        Soak::begin(
            &folder,
            setup.job(Some(&folder)),
            Origin::default(),
            schedule,
            record,
        )
        .unwrap();
        Self {
            setup,
            folder,
            was_visited: false,
            heard: Vec::new(),
            saves: 0,
            _place: place,
        }
    }

    fn visit(&mut self, visit: Visit) -> Record {
        let history = History::read(&self.folder).unwrap();
        let lcdhil_devices::BenchMoment { wall, elapsed } = history.last_moment();
        // A virtual bench adds a minute of its own.
        let earlier = self.was_visited.then(|| lcdhil_devices::BenchMoment {
            wall: wall + SignedDuration::from_secs(visit.after_s - 60),
            elapsed,
        });
        let mut rig = Visited(self.setup.rig(earlier), visit);
        let mut operator = Operator {
            confirmations: visit.answers,
            ..Operator::default()
        };
        let (job, mut saves) = (self.setup.job(Some(&self.folder)), 0);
        let mut save = |_: &Record| {
            saves += 1;
            Ok(())
        };
        let record = Soak::run(
            history,
            self.was_visited,
            &mut rig,
            job,
            &mut operator,
            &mut save,
        )
        .unwrap();
        let was_opened = !visit.is_unplugged && !self.setup.stop.is_requested();
        assert_eq!(
            rig.0.world().is_safe(self.setup.bench.supply.is_some()),
            was_opened
        );
        (self.was_visited, self.heard, self.saves) = (true, operator.heard, saves);
        record
    }
}

#[rstest]
#[case::all_is_well("yyyyyy", Pass, true)]
#[case::a_discharge_was_left_out("ynyyyy", Inconclusive, true)]
#[case::the_module_is_marked("yyyyny", Fail, true)]
#[case::it_is_not_connected_again("yyyyyny", Inconclusive, false)]
#[case::nobody_is_there("", Inconclusive, false)]
fn the_operators_answers_decide(
    #[case] answers: &'static str,
    #[case] verdict: Verdict,
    #[case] completed: bool,
) {
    let mut esd = Esd::new();
    let record = esd.visit(answering(answers));
    assert_eq!(
        (record.verdict, record.completed, record.simulated),
        (verdict, completed, true)
    );
    assert_eq!(
        esd.heard.concat().contains("resume it in a terminal"),
        !completed
    );
    assert!(record.soak.unwrap().gaps.is_empty());
    assert_eq!(
        esd.saves, 1,
        "once, after the baseline; the caller saves the end"
    );
}

#[rstest]
#[case("yyy", Pass)]
#[case("yny", Inconclusive)]
fn answers_are_kept_and_not_asked_for_again(#[case] first: &'static str, #[case] verdict: Verdict) {
    let mut esd = Esd::new();
    esd.visit(answering(first));
    let record = esd.visit(answering("yyy"));
    assert_eq!((record.verdict, record.completed), (verdict, true));
}

const DAY_S: i64 = 86_400;

#[rstest]
#[case(3600, true)]
#[case(89 * DAY_S, true)]
#[case::the_clock_was_set_forward(91 * DAY_S, false)]
#[case::the_clock_was_set_back(-3600, false)]
fn a_pause_has_a_length_only_if_it_is_believable(#[case] after_s: i64, #[case] is_believed: bool) {
    let mut esd = Esd::new();
    let before = esd.visit(answering("")).soak.unwrap().elapsed_s;
    let soak = esd
        .visit(Visit {
            after_s,
            ..answering("")
        })
        .soak
        .unwrap();
    let length = is_believed.then_some(after_s as u64);
    assert_eq!(
        soak.gaps
            .iter()
            .map(|gap| gap.length_s.map(|s| s.round() as u64))
            .collect::<Vec<_>>(),
        [length]
    );
    assert!(
        soak.elapsed_s.abs_diff(before + length.unwrap_or(0)) <= 1,
        "{before} {}",
        soak.elapsed_s
    );
}

#[rstest]
fn a_soak_stays_real_or_stays_simulated(
    #[values(false, true)] began_real: bool,
    #[values(false, true)] is_real: bool,
) {
    let mut esd = Esd::new();
    esd.visit(Visit {
        claims_to_be_real: began_real,
        ..answering("y")
    });
    let record = esd.visit(Visit {
        claims_to_be_real: is_real,
        ..answering("yyyyy")
    });
    assert_eq!(
        record.verdict,
        if began_real == is_real {
            Pass
        } else {
            Verdict::Error
        }
    );
    assert_eq!(record.simulated, !(began_real && is_real));
    assert!(
        record
            .error
            .is_none_or(|error| error.contains("one of them is simulated"))
    );
}

#[test]
fn a_missing_bridge_is_reported_at_once_at_the_start_and_waited_for_afterwards() {
    let (mut esd, unplugged) = (
        Esd::new(),
        Visit {
            is_unplugged: true,
            ..answering("yyyyyy")
        },
    );
    let outcome = |record: Record| (record.verdict, record.soak.unwrap().elapsed_s);
    assert_eq!(outcome(esd.visit(unplugged)), (Verdict::Error, 0));
    assert_eq!(outcome(esd.visit(unplugged)), (Verdict::Error, 600));
    assert_eq!(esd.saves, 0);
    assert_eq!(esd.visit(answering("yyyyyy")).verdict, Pass);
}

/// After a kill the module may still be powered, and nobody may be told to go on until it is off.
#[test]
fn no_question_is_asked_before_the_bench_has_been_made_safe() {
    let mut esd = Esd::new();
    esd.visit(answering("y"));
    let record = esd.visit(Visit {
        is_unplugged: true,
        ..answering("yyyyy")
    });
    assert_eq!(
        (record.verdict, record.soak.unwrap().confirmations.len()),
        (Verdict::Error, 1)
    );
}

#[test]
fn a_file_of_readings_does_not_vouch_for_the_module_after_the_stress() {
    let mut setup = Setup::new(
        "ELC1602Q8",
        8,
        &format!("{SETTINGS}@.simulation.instruments = false"),
        "",
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "quantity,value\nsupply-current,1.2 mA\n").unwrap();
    setup.readings = Readings::load(file.path()).unwrap();
    // With no power switch, the operator is first asked to disconnect the supply.
    let mut esd = Esd::on(setup);
    let taken = |record: Record| {
        record
            .check(
                "electrical.supply-current"
                    .parse::<lcdhil_spec::CheckId>()
                    .unwrap(),
            )?
            .reading
            .as_ref()?
            .value
    };
    assert_eq!(taken(esd.visit(answering(""))), Some(1.2));
    let record = esd.visit(answering("yyyyyyy"));
    assert_eq!((record.verdict, record.completed), (Inconclusive, true));
    assert_eq!(
        (
            record
                .check(
                    "soak.current-ratio"
                        .parse::<lcdhil_spec::CheckId>()
                        .unwrap()
                )
                .unwrap()
                .verdict,
            taken(record.clone())
        ),
        (NotMeasured, None)
    );
}

#[test]
fn a_stop_is_no_bench_fault() {
    let mut esd = Esd::new();
    esd.setup.stop.request();
    let record = esd.visit(answering("yyyyyy"));
    assert_eq!(
        (record.verdict, record.error, record.completed),
        (Inconclusive, None, false)
    );
}
