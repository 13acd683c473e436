//! Soaks whose chamber, analyser or computer misbehaves for a while. Lost time must never count.

use std::cell::Cell;
use std::ops::Range;

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::{AnalyserSettings, InstrumentSettings};
use lcdhil_devices::{Analyser, AnalyserFacts, Bridge, Clock, Link, Probes, Recording, Rig, Role};
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::VirtualRig;
use lcdhil_soak::{Origin, Schedule, SoakRunner, SoakStart};
use lcdhil_spec::{SoakCheck, Verdict};
use rstest::rstest;

use crate::setup::{Operator, Setup, with_verdict};

const SETTINGS: &str = "plan = 'p'\nplans.p = ['read-timing']\n\
                        soak = { cycle_every = '1 min', settle_within = '20 min' }";

/// Well within the hour of stress, which begins once the chamber is warm, after about 13 minutes.
const TROUBLE_AT: Time = Time::minutes(30);

/// Any shorter wait is part of a sample or of a cycle.
const WAIT_BETWEEN_SAMPLES: Time = Time::seconds(30);

#[derive(Clone, Copy, PartialEq)]
enum Trouble {
    ChamberReads(f64),
    ChamberIsSilent,
    CapturesAreCutShort,
    ComputerSleeps,
}

/// A trouble, and when it happens.
#[derive(Clone)]
struct Incident {
    trouble: Trouble,
    during: Range<Time>,
}

impl Incident {
    fn lasting(trouble: Trouble, minutes: i64) -> Self {
        Self {
            trouble,
            during: TROUBLE_AT..TROUBLE_AT + Time::minutes(minutes),
        }
    }

    fn trouble_now(&self, clock: &dyn Clock) -> Option<Trouble> {
        if self.during.contains(&clock.now()) {
            Some(self.trouble)
        } else {
            None
        }
    }
}

struct TroubledRig<'a> {
    rig: &'a mut VirtualRig,
    incident: Incident,
}

impl Rig for TroubledRig<'_> {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        self.rig.bridge()
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        Ok(Box::new(TroubledAnalyser {
            analyser: self.rig.analyser(settings, probes)?,
            clock: self.rig.clock(),
            incident: self.incident.clone(),
        }))
    }

    fn link(&mut self, role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
        let link = self.rig.link(role, instrument)?;
        if role != Role::Chamber {
            return Ok(link);
        }
        Ok(Box::new(TroubledChamberLink {
            link,
            clock: self.rig.clock(),
            incident: self.incident.clone(),
            was_asked_for_temperature: false,
        }))
    }

    fn clock(&self) -> Box<dyn Clock> {
        Box::new(TroubledClock {
            clock: self.rig.clock(),
            incident: self.incident.clone(),
            has_overslept: Cell::new(false),
        })
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

struct TroubledAnalyser {
    analyser: Box<dyn Analyser>,
    clock: Box<dyn Clock>,
    incident: Incident,
}

impl Analyser for TroubledAnalyser {
    fn facts(&self) -> AnalyserFacts {
        self.analyser.facts()
    }

    fn arm(&mut self, samples: u64) -> Result<()> {
        self.analyser.arm(samples)
    }

    fn collect(&mut self) -> Result<Recording> {
        let mut recording = self.analyser.collect()?;
        if self.incident.trouble_now(&*self.clock) == Some(Trouble::CapturesAreCutShort) {
            recording.samples -= 1;
        }
        Ok(recording)
    }
}

struct TroubledChamberLink {
    link: Box<dyn Link>,
    clock: Box<dyn Clock>,
    incident: Incident,
    was_asked_for_temperature: bool,
}

impl Link for TroubledChamberLink {
    fn send(&mut self, line: &str) -> Result<()> {
        self.was_asked_for_temperature = line == "MEAS:TEMP?";
        self.link.send(line)
    }

    fn receive(&mut self) -> Result<String> {
        match self.incident.trouble_now(&*self.clock) {
            Some(Trouble::ChamberReads(degrees)) if self.was_asked_for_temperature => {
                self.link.receive()?;
                Ok(degrees.to_string())
            }
            Some(Trouble::ChamberIsSilent) => Err(Error::device("no answer", "Wait.")),
            _ => self.link.receive(),
        }
    }
}

struct TroubledClock {
    clock: Box<dyn Clock>,
    incident: Incident,
    has_overslept: Cell<bool>,
}

impl Clock for TroubledClock {
    fn now(&self) -> Time {
        self.clock.now()
    }

    fn wall(&self) -> jiff::Timestamp {
        self.clock.wall()
    }

    fn sleep(&self, mut time: Time) {
        let during = &self.incident.during;
        if self.incident.trouble == Trouble::ComputerSleeps
            && self.now() >= during.start
            && time >= WAIT_BETWEEN_SAMPLES
            && !self.has_overslept.get()
        {
            self.has_overslept.set(true);
            time += during.end - during.start;
        }
        self.clock.sleep(time);
    }
}

struct FinishedSoak {
    record: Record,
    has_rejected_capture: bool,
}

/// An hour of the WH1602B's operating test at 70 °C, its highest rating, with a sample a minute.
fn soak_on(setup: &Setup, rig: &mut dyn Rig) -> FinishedSoak {
    let place = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
    let test = "high-temperature-operation";
    let schedule = Schedule::new(&setup.profile, test, Some(Time::hours(1)), &setup.bench).unwrap();
    let job = setup.job(Some(&folder));
    let opening = Record::begin(Kind::Soak, &setup.profile, RunMetadata::default());
    let history = SoakRunner::begin(&folder, job, Origin::default(), schedule, opening).unwrap();

    let mut operator = Operator {
        confirmations: "y",
        ..Operator::default()
    };
    let outcome = SoakRunner::run(
        history,
        SoakStart::New,
        rig,
        job,
        &mut operator,
        &mut |_| Ok(()),
    );
    FinishedSoak {
        record: outcome.unwrap(),
        has_rejected_capture: folder.path().join("captures/rejected.sr").is_file(),
    }
}

fn assert_safe(rig: &VirtualRig) {
    assert!(rig.circuit().is_safe(true), "the bench was not left safe");
}

fn undisturbed_soak_on(setup: &Setup, mut rig: VirtualRig) -> Record {
    let finished = soak_on(setup, &mut rig);
    assert_safe(&rig);
    assert!(!finished.has_rejected_capture);
    finished.record
}

fn undisturbed_soak() -> Record {
    let setup = Setup::new("WH1602B", 4, SETTINGS, "");
    undisturbed_soak_on(&setup, setup.rig(None))
}

fn troubled_soak_on(setup: &Setup, incident: Incident) -> FinishedSoak {
    let mut rig = setup.rig(None);
    let mut troubled = TroubledRig {
        rig: &mut rig,
        incident,
    };
    let finished = soak_on(setup, &mut troubled);
    assert_safe(&rig);
    finished
}

fn troubled_soak(trouble: Trouble, minutes: i64) -> Record {
    let setup = Setup::new("WH1602B", 4, SETTINGS, "");
    troubled_soak_on(&setup, Incident::lasting(trouble, minutes)).record
}

/// When the chamber was last seen hot.
fn last_hot_s(record: &Record) -> f64 {
    let temperatures = &record.plots.trends[0].points;
    let &(elapsed_s, _, _) = temperatures
        .iter()
        .rfind(|(_, _, max)| *max > 69.5)
        .unwrap();
    elapsed_s
}

fn first_value_of(record: &Record, name: &str) -> f64 {
    let trends = &record.plots.trends;
    let trend = trends.iter().find(|trend| trend.name.contains(name));
    let (_, _, max) = trend.unwrap().points[0];
    max
}

fn timing_captures(record: &Record) -> u64 {
    let files = record.capture.files.iter();
    files.filter(|file| file.name.contains("/timing-")).count() as u64
}

#[test]
fn an_undisturbed_hour_has_a_cycle_a_minute_and_a_timing_check_each_quarter() {
    let record = undisturbed_soak();
    let soak = record.soak.as_ref().unwrap();
    assert_eq!(record.verdict, Verdict::Pass);
    assert_eq!(soak.credited_s, 3600);
    assert_eq!(soak.gaps, []);
    assert!((72..=77).contains(&soak.cycles), "{}", soak.cycles);
    let timing_checks = record.check(SoakCheck::Timing).unwrap().count;
    assert!((4..=5).contains(&timing_checks), "{timing_checks}");
    assert_eq!(timing_captures(&record), 2);
}

#[test]
fn an_overrun_is_replayed_and_is_no_outage() {
    let settings = format!("{SETTINGS}\n@.simulation.overruns = 0.1");
    let setup = Setup::new("WH1602B", 4, &settings, "");
    let record = undisturbed_soak_on(&setup, setup.rig(None));
    let soak = record.soak.as_ref().unwrap();
    assert_eq!(record.verdict, Verdict::Pass);
    assert_eq!(soak.gaps, []);
    assert!((72..=77).contains(&soak.cycles), "{}", soak.cycles);
    assert!(record.warnings.concat().contains("cut short under stress"));
}

#[test]
fn a_wrong_read_is_kept_though_none_of_its_captures_is_whole() {
    let settings = SETTINGS.replace("soak = {", "soak = { retry_for = '20 s',");
    let setup = Setup::new("WH1602B", 4, &settings, "intermittent");
    let incident = Incident {
        trouble: Trouble::CapturesAreCutShort,
        during: Time::seconds(50)..TROUBLE_AT,
    };
    let record = troubled_soak_on(&setup, incident).record;
    let mut details = record.checks.iter().flat_map(|check| &check.detail);
    assert!(details.any(|detail| detail.contains("while the bench was at fault")));
}

#[rstest]
#[case(Trouble::ChamberReads(67.9), "out of tolerance", true)]
#[case::above_the_rating(Trouble::ChamberReads(72.1), "out of tolerance", false)]
#[case::below_the_rating(Trouble::ChamberReads(-22.1), "out of tolerance", false)]
#[case(Trouble::ChamberReads(-21.9), "out of tolerance", true)]
#[case(Trouble::ComputerSleeps, "held up", false)]
fn ten_lost_minutes_are_made_up(
    #[case] trouble: Trouble,
    #[case] reason: &str,
    #[case] keeps_cycling: bool,
) {
    let undisturbed = undisturbed_soak();
    let record = troubled_soak(trouble, 10);
    let soak = record.soak.as_ref().unwrap();
    assert_eq!(record.verdict, Verdict::Pass);
    assert_eq!(soak.credited_s, 3600);

    // Eleven minutes lie between the good samples on either side.
    let lost_s = last_hot_s(&record) - last_hot_s(&undisturbed);
    assert!((lost_s - 660.0).abs() < 2.0, "{lost_s}");
    let gap = &soak.gaps[0];
    assert!(gap.reason.contains(reason), "{gap:?}");
    assert!((gap.length_s.unwrap() - 660.0).abs() < 2.0, "{gap:?}");
    assert!((1735.0..1865.0).contains(&gap.elapsed_s), "{gap:?}");

    let cycles = soak.cycles;
    let usual = undisturbed.soak.unwrap().cycles;
    assert_eq!(cycles >= usual + 9, keeps_cycling, "{cycles} and {usual}");
}

#[test]
fn a_chamber_that_comes_back_in_time_costs_only_time() {
    let record = troubled_soak(Trouble::ChamberIsSilent, 9);
    let soak = record.soak.as_ref().unwrap();
    assert_eq!(record.verdict, Verdict::Pass);
    assert_eq!(soak.credited_s, 3600);

    let lost_s = last_hot_s(&record) - last_hot_s(&undisturbed_soak());
    assert!(lost_s >= 540.0, "{lost_s}");
    let gap = &soak.gaps[0];
    assert!(gap.reason.contains("Bench fault"), "{gap:?}");
    assert!((480.0..600.0).contains(&gap.length_s.unwrap()), "{gap:?}");
}

#[rstest]
#[case::retries_end_after_ten_minutes(Trouble::ChamberIsSilent, 40 * 60)]
#[case::the_chamber_has_twenty_to_settle(Trouble::ChamberReads(60.0), 50 * 60)]
fn lasting_trouble_is_the_benchs_fault(#[case] trouble: Trouble, #[case] ends_at_s: u64) {
    let record = troubled_soak(trouble, 100);
    let soak = record.soak.unwrap();
    assert_eq!(record.verdict, Verdict::Error);
    assert!(!record.completed);
    assert!(soak.elapsed_s.abs_diff(ends_at_s) < 65, "{soak:?}");
    assert!(soak.credited_s < 18 * 60, "{soak:?}");
}

#[rstest]
#[case::in_the_baseline(Time::ZERO..TROUBLE_AT, Verdict::Error)]
#[case::for_a_while_under_stress(TROUBLE_AT..Time::seconds(31 * 60 + 5), Verdict::Pass)]
#[case::for_too_long_under_stress(TROUBLE_AT..Time::hours(9), Verdict::Error)]
fn the_folder_keeps_a_capture_that_was_rejected(
    #[case] during: Range<Time>,
    #[case] verdict: Verdict,
) {
    let mut setup = Setup::new("WH1602B", 4, SETTINGS, "");
    setup.config.soak.retry_for = Time::seconds(90);
    let incident = Incident {
        trouble: Trouble::CapturesAreCutShort,
        during,
    };
    let finished = troubled_soak_on(&setup, incident);
    assert_eq!(finished.record.verdict, verdict);
    assert!(finished.has_rejected_capture);
}

/// The bit sticks high, so one of each pattern and its inverse reads back wrong.
#[test]
fn errors_are_all_counted_and_the_first_twenty_captured() {
    let settings = SETTINGS.replace("'1 min'", "'1.6 s'");
    let setup = Setup::new("WH1602B", 8, &settings, "hot-bit");
    let record = undisturbed_soak_on(&setup, setup.rig(None));
    let soak = record.soak.as_ref().unwrap();
    assert_eq!(record.verdict, Verdict::Fail);
    assert_eq!(with_verdict(&record, Verdict::Fail)[0], "soak.errors");

    // The reads of a timing check do not touch that cell.
    let errors = soak.errors;
    let cycles_when_hot = soak.cycles - soak.error_list[0].cycle;
    assert!(errors > 1100, "{errors}");
    assert!(
        errors.abs_diff(cycles_when_hot / 2) <= 2,
        "{errors} in {cycles_when_hot}"
    );
    for pair in soak.error_list.windows(2) {
        let cycles_apart = pair[1].cycle - pair[0].cycle;
        assert!((1..=3).contains(&cycles_apart), "{pair:?}");
    }
    let captured = soak
        .error_list
        .iter()
        .filter(|error| error.capture.is_some());
    assert_eq!(captured.count(), 20);
}

/// The virtual module crosses the threshold after 47 ns at 25 °C, and after 55 ns at 70 °C.
#[test]
fn a_read_delay_that_is_too_long_only_when_hot_fails_the_timing_check() {
    let settings =
        format!("{SETTINGS}\n@.analyser = {{ sample_rate = '1 GHz', slope_allowance = '0 ns' }}");
    let mut setup = Setup::new("WH1602B", 8, &settings, "");
    // The module is made first, so that only the limit changes.
    let rig = setup.rig(None);
    setup.profile.read.data_delay = Time::ns(52);
    let record = undisturbed_soak_on(&setup, rig);
    assert_eq!(with_verdict(&record, Verdict::Fail), ["soak.timing"]);
    let failed = record.check(SoakCheck::Timing).unwrap().failed;
    assert_eq!(timing_captures(&record), 2 * failed);

    let delay_ns = first_value_of(&record, "tDDR");
    assert!((delay_ns - 55.0).abs() < 1.5, "{delay_ns}");
    // Clear takes 1.53 ms at 270 kHz. The oscillator is 3 % fast, and slows by 0.15 % a degree.
    let clear_ms = first_value_of(&record, "clear");
    assert!((clear_ms - 1.53 / 1.03 * 1.066).abs() < 0.01, "{clear_ms}");
}
