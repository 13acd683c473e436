//! Soaks that wait for an operator, are left, and are resumed by another process.

use jiff::SignedDuration;
use lcdhil_base::{Error, Result};
use lcdhil_devices::settings::{AnalyserSettings, InstrumentSettings};
use lcdhil_devices::{Analyser, BenchMoment, Bridge, Clock, Link, Probes, Rig, Role};
use lcdhil_instruments::Readings;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::VirtualRig;
use lcdhil_soak::{History, Origin, Schedule, SoakRunner, SoakStart};
use lcdhil_spec::Verdict::{self, Fail, Inconclusive, NotMeasured, Pass};
use lcdhil_spec::{Quantity, SoakCheck};
use rstest::rstest;

use crate::setup::{Operator, Setup};

const SETTINGS: &str = "plan = 'p'\nplans.p = ['read-timing', 'electrical']\n";
const DAY_S: i64 = 86_400;
/// A virtual bench adds this to each pause.
const VIRTUAL_PAUSE_S: i64 = 60;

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

struct VisitedRig {
    rig: VirtualRig,
    visit: Visit,
}

impl Rig for VisitedRig {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        if self.visit.is_unplugged {
            return Err(Error::device("unplugged", "Plug it in."));
        }
        self.rig.bridge()
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        self.rig.analyser(settings, probes)
    }

    fn link(&mut self, role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
        self.rig.link(role, instrument)
    }

    fn clock(&self) -> Box<dyn Clock> {
        self.rig.clock()
    }

    fn is_simulated(&self) -> bool {
        !self.visit.claims_to_be_real
    }
}

/// The ELC1602Q8's ESD test. It asks whether each of four discharges was applied, whether the
/// module looks unharmed, and whether it has been connected again.
struct EsdSoak {
    setup: Setup,
    folder: RunFolder,
    next_start: SoakStart,
    /// All that the last visit's operator was told.
    heard: String,
    /// How often the last visit saved the record.
    saves: u32,
    _place: tempfile::TempDir,
}

impl EsdSoak {
    fn new() -> Self {
        Self::on(Setup::new("ELC1602Q8", 8, SETTINGS, ""))
    }

    fn on(mut setup: Setup) -> Self {
        // The look at the display has its own tests.
        setup.profile.reliability.get_mut("esd").unwrap().look = false;
        let place = tempfile::tempdir().unwrap();
        let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
        let schedule = Schedule::new(&setup.profile, "esd", None, &setup.bench).unwrap();
        let opening = Record::begin(Kind::Soak, &setup.profile, RunMetadata::default());
        let job = setup.job(Some(&folder));
        SoakRunner::begin(&folder, job, Origin::default(), schedule, opening).unwrap();
        Self {
            setup,
            folder,
            next_start: SoakStart::New,
            heard: String::new(),
            saves: 0,
            _place: place,
        }
    }

    fn rig_for(&self, visit: Visit, history: &History) -> VisitedRig {
        let last = history.last_moment();
        let earlier = match self.next_start {
            SoakStart::New => None,
            SoakStart::Resumed => Some(BenchMoment {
                wall: last.wall + SignedDuration::from_secs(visit.after_s - VIRTUAL_PAUSE_S),
                elapsed: last.elapsed,
            }),
        };
        VisitedRig {
            rig: self.setup.rig(earlier),
            visit,
        }
    }

    fn visit(&mut self, visit: Visit) -> Record {
        let history = History::read(&self.folder).unwrap();
        let mut visited = self.rig_for(visit, &history);
        let mut operator = Operator {
            confirmations: visit.answers,
            ..Operator::default()
        };
        let mut saves = 0;
        let outcome = SoakRunner::run(
            history,
            self.next_start,
            &mut visited,
            self.setup.job(Some(&self.folder)),
            &mut operator,
            &mut |_| {
                saves += 1;
                Ok(())
            },
        );

        let was_opened = !visit.is_unplugged && !self.setup.stop.is_requested();
        let has_supply = self.setup.bench.supply.is_some();
        assert_eq!(visited.rig.circuit().is_safe(has_supply), was_opened);
        self.next_start = SoakStart::Resumed;
        self.heard = operator.heard.concat();
        self.saves = saves;
        outcome.unwrap()
    }
}

fn elapsed_s(record: &Record) -> u64 {
    record.soak.as_ref().unwrap().elapsed_s
}

fn supply_current(record: &Record) -> Option<f64> {
    let check = record.check(Quantity::SupplyCurrent.check_id())?;
    check.reading.as_ref()?.value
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
    let mut esd = EsdSoak::new();
    let record = esd.visit(answering(answers));
    assert_eq!(record.verdict, verdict);
    assert_eq!(record.completed, completed);
    assert!(record.simulated);
    assert_eq!(esd.heard.contains("resume it in a terminal"), !completed);
    assert_eq!(record.soak.unwrap().gaps, []);
    // After the baseline, and at the first failure. The caller saves the end.
    assert_eq!(esd.saves, 1 + u32::from(verdict == Fail));
}

#[rstest]
#[case("yyy", Pass)]
#[case("yny", Inconclusive)]
fn answers_are_kept_and_not_asked_for_again(#[case] first: &'static str, #[case] verdict: Verdict) {
    let mut esd = EsdSoak::new();
    esd.visit(answering(first));
    let record = esd.visit(answering("yyy"));
    assert_eq!(record.verdict, verdict);
    assert!(record.completed);
}

#[rstest]
#[case(3600, Some(3600))]
#[case(89 * DAY_S, Some(89 * DAY_S as u64))]
#[case::the_clock_was_set_forward(91 * DAY_S, None)]
#[case::the_clock_was_set_back(-3600, None)]
fn a_pause_has_a_length_only_if_it_is_believable(
    #[case] after_s: i64,
    #[case] length_s: Option<u64>,
) {
    let mut esd = EsdSoak::new();
    let before_s = elapsed_s(&esd.visit(answering("")));
    let record = esd.visit(Visit {
        after_s,
        ..answering("")
    });
    let soak = record.soak.unwrap();
    assert_eq!(soak.gaps.len(), 1);
    let gap_s = soak.gaps[0].length_s.map(|seconds| seconds.round() as u64);
    assert_eq!(gap_s, length_s);

    let expected_s = before_s + length_s.unwrap_or(0);
    assert!(
        soak.elapsed_s.abs_diff(expected_s) <= 1,
        "{} is not {expected_s}",
        soak.elapsed_s
    );
}

#[rstest]
fn a_soak_stays_real_or_stays_simulated(
    #[values(false, true)] began_real: bool,
    #[values(false, true)] is_real: bool,
) {
    let mut esd = EsdSoak::new();
    esd.visit(Visit {
        claims_to_be_real: began_real,
        ..answering("y")
    });
    let record = esd.visit(Visit {
        claims_to_be_real: is_real,
        ..answering("yyyyy")
    });
    assert_eq!(record.simulated, !(began_real && is_real));
    if began_real == is_real {
        assert_eq!(record.verdict, Pass);
        assert_eq!(record.error, None);
    } else {
        assert_eq!(record.verdict, Verdict::Error);
        let error = record.error.unwrap();
        assert!(error.contains("one of them is simulated"), "{error}");
    }
}

#[test]
fn a_missing_bridge_is_reported_at_once_at_the_start_and_waited_for_afterwards() {
    let mut esd = EsdSoak::new();
    let unplugged = Visit {
        is_unplugged: true,
        ..answering("yyyyyy")
    };
    let first = esd.visit(unplugged);
    assert_eq!(first.verdict, Verdict::Error);
    assert_eq!(elapsed_s(&first), 0);

    let resumed = esd.visit(unplugged);
    assert_eq!(resumed.verdict, Verdict::Error);
    assert_eq!(elapsed_s(&resumed), 600);
    assert!(esd.heard.contains("trying again"), "{}", esd.heard);
    assert_eq!(esd.saves, 0);

    assert_eq!(esd.visit(answering("yyyyyy")).verdict, Pass);
}

/// In the second qualification, where a lost device would be waited for.
#[test]
fn a_capture_that_cannot_be_written_ends_the_soak_with_no_retry() {
    let mut esd = EsdSoak::new();
    let before_s = elapsed_s(&esd.visit(answering("yyyyy")));
    // With a file in the folder's place, even root cannot write a capture.
    let captures = esd.folder.path().join("captures");
    let moved = esd.folder.path().join("moved");
    std::fs::rename(&captures, &moved).unwrap();
    std::fs::write(&captures, "").unwrap();

    let record = esd.visit(answering("y"));
    assert_eq!(record.verdict, Verdict::Error);
    assert!(!record.completed);
    assert!(!esd.heard.contains("trying again"), "{}", esd.heard);
    let taken_s = elapsed_s(&record) - before_s;
    assert!(taken_s < 10, "it ended after {taken_s} s");
    let error = record.error.unwrap();
    assert!(error.contains("cannot write"), "{error}");

    std::fs::remove_file(&captures).unwrap();
    std::fs::rename(&moved, &captures).unwrap();
    assert_eq!(esd.visit(answering("")).verdict, Pass);
}

/// After a kill the module may still be powered. Nobody may be told to touch it until it is off.
#[test]
fn no_question_is_asked_before_the_bench_has_been_made_safe() {
    let mut esd = EsdSoak::new();
    esd.visit(answering("y"));
    let record = esd.visit(Visit {
        is_unplugged: true,
        ..answering("yyyyy")
    });
    assert_eq!(record.verdict, Verdict::Error);
    assert_eq!(record.soak.unwrap().confirmations.len(), 1);
}

#[test]
fn a_file_of_readings_is_not_used_after_the_stress() {
    let settings = format!("{SETTINGS}@.simulation.instruments = false");
    let mut setup = Setup::new("ELC1602Q8", 8, &settings, "");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "quantity,value\nsupply-current,1.2 mA\n").unwrap();
    setup.readings = Readings::load(file.path()).unwrap();
    let mut esd = EsdSoak::on(setup);
    assert_eq!(supply_current(&esd.visit(answering(""))), Some(1.2));

    // With no power switch, the operator is first asked to disconnect the supply.
    let record = esd.visit(answering("yyyyyyy"));
    assert_eq!(record.verdict, Inconclusive);
    assert!(record.completed);
    let ratio = record.check(SoakCheck::CurrentRatio).unwrap();
    assert_eq!(ratio.verdict, NotMeasured);
    assert_eq!(supply_current(&record), None);
}

#[test]
fn a_stop_is_no_bench_fault() {
    let mut esd = EsdSoak::new();
    esd.setup.stop.request();
    let record = esd.visit(answering("yyyyyy"));
    assert_eq!(record.verdict, Inconclusive);
    assert_eq!(record.error, None);
    assert!(!record.completed);
}
