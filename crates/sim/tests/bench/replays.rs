//! Captures that are cut short: a replay loses nothing, hides nothing and counts nothing twice.

use std::cell::Cell;
use std::rc::Rc;

use lcdhil_base::{Result, Time};
use lcdhil_bench::qualify;
use lcdhil_devices::settings::{AnalyserSettings, InstrumentSettings};
use lcdhil_devices::{Analyser, AnalyserFacts, Bridge, Chip, Clock, Link, Probes, Recording};
use lcdhil_devices::{Rig, Role};
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_sim::VirtualRig;
use lcdhil_spec::Verdict::{Error, Fail, Pass};
use lcdhil_spec::{CheckGroup, Line};
use rstest::rstest;

use crate::setup::*;

const NO_INSTRUMENTS: &str = "@.simulation.instruments = false\n";

/// Which captures are cut, and where.
#[derive(Clone, Copy)]
struct Cuts {
    /// Is given the number of a capture, from 0.
    is_cut: fn(usize) -> bool,
    /// The share of its edges of E that a cut capture keeps.
    kept: f64,
    /// It has all its samples, as when the host is late and the traffic runs past its end.
    looks_whole: bool,
}

impl Cuts {
    fn of(is_cut: fn(usize) -> bool, kept: f64) -> Self {
        Self {
            is_cut,
            kept,
            looks_whole: false,
        }
    }
}

/// Two benches that get the same commands. The first answers until a capture is cut, and the
/// second from then on. So a fault of the first shows in one attempt only.
struct Twins<T> {
    both: [T; 2],
    cuts: Cuts,
    answering: Rc<Cell<usize>>,
    captures: Rc<Cell<usize>>,
}

impl<T> Twins<T> {
    fn map<U>(&mut self, mut call: impl FnMut(&mut T) -> Result<U>) -> Result<Twins<U>> {
        let [first, second] = &mut self.both;
        Ok(Twins {
            both: [call(first)?, call(second)?],
            cuts: self.cuts,
            answering: Rc::clone(&self.answering),
            captures: Rc::clone(&self.captures),
        })
    }

    fn answer<U>(&mut self, call: impl FnMut(&mut T) -> Result<U>) -> Result<U> {
        let [first, second] = self.map(call)?.both;
        Ok(if self.answering.get() == 0 {
            first
        } else {
            second
        })
    }
}

impl Rig for Twins<VirtualRig> {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        Ok(Box::new(self.map(VirtualRig::bridge)?))
    }

    fn analyser(&mut self, with: &AnalyserSettings, probes: &Probes) -> Result<Box<dyn Analyser>> {
        Ok(Box::new(self.map(|rig| rig.analyser(with, probes))?))
    }

    fn link(&mut self, _: Role, _: &InstrumentSettings) -> Result<Box<dyn Link>> {
        unreachable!("these benches have no instruments")
    }

    fn clock(&self) -> Box<dyn Clock> {
        self.both[0].clock()
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

impl Bridge for Twins<Box<dyn Bridge>> {
    fn chip(&self) -> Chip {
        self.both[0].chip()
    }

    fn name(&self) -> String {
        self.both[0].name()
    }

    fn exchange(&mut self, commands: &[u8], replies: usize, duration: Time) -> Result<Vec<u8>> {
        self.answer(|bridge| bridge.exchange(commands, replies, duration))
    }
}

impl Analyser for Twins<Box<dyn Analyser>> {
    fn facts(&self) -> AnalyserFacts {
        self.both[0].facts()
    }

    fn arm(&mut self, samples: u64) -> Result<()> {
        self.answer(|analyser| analyser.arm(samples))
    }

    fn collect(&mut self) -> Result<Recording> {
        let mut recording = self.answer(|analyser| analyser.collect())?;
        let number = self.captures.replace(self.captures.get() + 1);
        if !(self.cuts.is_cut)(number) {
            return Ok(recording);
        }
        self.answering.set(1);
        let mut times_of_e = Vec::new();
        for [before, edge] in recording.edges.array_windows() {
            if edge.changes_from(before) & Line::E.mask() != 0 {
                times_of_e.push(edge.time);
            }
        }
        let end = times_of_e[(times_of_e.len() as f64 * self.cuts.kept) as usize];
        recording.edges.retain(|edge| edge.time < end);
        if !self.cuts.looks_whole {
            recording.samples = (end.as_seconds() * self.facts().rate.0) as u64;
        }
        Ok(recording)
    }
}

struct CutRun {
    record: Record,
    captures: usize,
}

/// The module has the first of `faults` until a capture is cut, and the second from then on.
fn run_with_cuts(settings: &str, bus: u8, faults: [&str; 2], cuts: Cuts) -> CutRun {
    let settings = format!("{settings}{NO_INSTRUMENTS}");
    let setups = faults.map(|faults| Setup::new("WH1602B", bus, &settings, faults));
    let mut rig = Twins {
        both: setups.each_ref().map(|setup| setup.rig(None)),
        cuts,
        answering: Rc::default(),
        captures: Rc::default(),
    };
    let [setup, _] = &setups;
    let mut record = Record::begin(Kind::Run, &setup.profile, RunMetadata::default());
    let mut operator = Operator::default();
    qualify(&mut rig, setup.job(None), &mut operator, &mut record);
    assert_eq!(rig.both[1].circuit().contentions(), 0);
    assert!(rig.both[1].circuit().is_safe(false));
    CutRun {
        record,
        captures: rig.captures.get(),
    }
}

fn replays(record: &Record) -> usize {
    record.steps.iter().map(|step| step.replays as usize).sum()
}

/// The reference wiring with its power switch.
const SWITCHED: &str = "@.bridge.pins = { e = 'AD3', rs = 'AD6', rw = 'AD7', dir = 'AD5', \
                        oe = 'AD4', latch = 'AD1', power = 'AD2', \
                        db = ['AC0', 'AC1', 'AC2', 'AC3', 'AC4', 'AC5', 'AC6', 'AC7'] }\n";

#[rstest]
#[case(8, 0.0, false)]
#[case(8, 0.6, true)]
#[case(4, 0.3, false)]
#[case(4, 0.99, false)]
fn a_good_module_passes_with_the_same_counts_if_every_sequence_is_cut_once(
    #[case] bus: u8,
    #[case] kept: f64,
    #[case] looks_whole: bool,
) {
    let uncut = run_with_cuts(SWITCHED, bus, ["", ""], Cuts::of(|_| false, 0.0));
    let cuts = Cuts {
        looks_whole,
        ..Cuts::of(|number| number % 2 == 0, kept)
    };
    let cut = run_with_cuts(SWITCHED, bus, ["", ""], cuts);
    assert_verdict(&cut.record, Pass);
    assert_eq!(replays(&uncut.record), 0);
    assert_eq!(replays(&cut.record), uncut.captures);
    assert_mentions(
        &cut.record.warnings.concat(),
        "The step march needed 1 replay,",
    );

    assert_eq!(check_of(&cut.record, "function.reset-state").verdict, Pass);
    assert_eq!(cut.record.capture.strobes, uncut.record.capture.strobes);
    for (check, expected) in cut.record.checks.iter().zip(&uncut.record.checks) {
        assert_eq!(check.verdict, expected.verdict, "{}", check.id);
        if check.id.group() == CheckGroup::Function {
            assert_eq!(check.count, expected.count, "{}", check.id);
        }
    }
}

/// Capture 0 is that of `lines`, and capture 1 that of the other step.
#[rstest]
#[case::seen_by_the_analyser("pattern", "slow-read", |number| number == 0, "read.tDDR")]
#[case::seen_by_the_bridge("read-back", "ddram-bit", |number| number == 1, "function.ddram")]
#[case::in_a_train("execution-time", "slow-oscillator", |number| number == 1, "module.clear")]
fn a_failure_before_the_cut_stays_though_the_replay_is_good(
    #[case] step: &str,
    #[case] fault: &str,
    #[case] is_cut: fn(usize) -> bool,
    #[case] id: &str,
) {
    let record = run_with_cuts(&only_step(step), 8, [fault, ""], Cuts::of(is_cut, 0.9)).record;
    assert_verdict(&record, Fail);
    assert_eq!(replays(&record), 1);
    assert_eq!(check_of(&record, id).verdict, Fail);
}

#[test]
fn a_wrong_read_that_no_capture_saw_is_neither_a_pass_nor_a_failure() {
    let cuts = Cuts::of(|number| number == 1, 0.0);
    let record = run_with_cuts(&only_step("read-back"), 8, ["ddram-bit", ""], cuts).record;
    assert_verdict(&record, Error);
    assert_mentions(&record.error.unwrap(), "right when captured: DDRAM");
}

#[test]
fn a_limit_that_fails_only_where_no_capture_saw_it_is_left_in_doubt() {
    // The captures of `margins` are the latch's, the calibration and then the sweeps.
    let cuts = Cuts::of(|number| number == 3, 0.0);
    let record = run_with_cuts(&only_step("margins"), 8, ["slow-together", ""], cuts).record;
    assert_verdict(&record, Error);
    assert_eq!(check_of(&record, "margin.together").verdict, Fail);
}

#[rstest]
fn a_lasting_fault_fails_with_each_wrong_read_counted_once(#[values(0.0, 0.5)] kept: f64) {
    let plan = only_step("read-back");
    let faults = ["ddram-bit", "ddram-bit"];
    let uncut = run_with_cuts(&plan, 8, faults, Cuts::of(|_| false, 0.0)).record;
    let cut = run_with_cuts(&plan, 8, faults, Cuts::of(|number| number == 1, kept)).record;
    assert_verdict(&cut, Fail);
    assert_eq!(
        check_of(&cut, "function.ddram"),
        check_of(&uncut, "function.ddram")
    );
    assert_eq!(cut.diagnosis, uncut.diagnosis);
}

#[test]
fn the_fourth_cut_in_one_sequence_is_a_bench_fault() {
    let plan = only_step("pattern");
    let three = run_with_cuts(&plan, 8, ["", ""], Cuts::of(|number| number < 3, 0.5));
    assert_verdict(&three.record, Pass);
    let all = run_with_cuts(&plan, 8, ["", ""], Cuts::of(|_| true, 0.5));
    assert_verdict(&all.record, Error);
    assert_eq!(all.captures, 4);
    assert_mentions(&all.record.error.unwrap(), "the analyser stopped after");
}
