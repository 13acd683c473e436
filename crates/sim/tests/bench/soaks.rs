//! Soaks whose chamber or machine misbehaves for a while. Lost time must be made up, never credited.

use std::cell::Cell;
use std::ops::Range;

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::Analyser;
use lcdhil_devices::Bridge;
use lcdhil_devices::Clock;
use lcdhil_devices::Link;
use lcdhil_devices::Probes;
use lcdhil_devices::Rig;
use lcdhil_devices::Role;
use lcdhil_devices::settings::AnalyserSettings;
use lcdhil_devices::settings::InstrumentSettings;
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_sim::VirtualRig;
use lcdhil_soak::{Origin, Schedule, Soak};
use lcdhil_spec::Verdict;
use rstest::rstest;

use crate::setup::*;

/// Well within the hour of stress, which begins once the chamber is warm, after about 13 minutes.
const TROUBLE_AT: Time = Time::minutes(30);

#[derive(Clone, Copy)]
enum Trouble {
    None,
    ChamberReads(f64),
    ChamberIsSilent,
    MachineSleeps,
}

struct Troubled<T> {
    inner: T,
    trouble: Trouble,
    during: Range<Time>,
}

impl<T> Troubled<T> {
    fn around<U>(&self, inner: U) -> Box<Troubled<U>> {
        Box::new(Troubled {
            inner,
            trouble: self.trouble,
            during: self.during.clone(),
        })
    }
}

impl Rig for Troubled<VirtualRig> {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        self.inner.bridge()
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        self.inner.analyser(settings, probes)
    }

    fn link(&mut self, role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
        let link = self.inner.link(role, instrument)?;
        Ok(if role == Role::Chamber {
            self.around((link, self.inner.clock(), false))
        } else {
            link
        })
    }

    fn clock(&self) -> Box<dyn Clock> {
        self.around((self.inner.clock(), Cell::new(false)))
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

impl Link for Troubled<(Box<dyn Link>, Box<dyn Clock>, bool)> {
    fn send(&mut self, line: &str) -> Result<()> {
        let (link, _, asks_temperature) = &mut self.inner;
        *asks_temperature = line == "MEAS:TEMP?";
        link.send(line)
    }

    fn receive(&mut self) -> Result<String> {
        let (link, clock, asks_temperature) = &mut self.inner;
        match (self.trouble, self.during.contains(&clock.now())) {
            (Trouble::ChamberReads(degrees), true) if *asks_temperature => Ok(degrees.to_string()),
            (Trouble::ChamberIsSilent, true) => Err(Error::device("no answer", "Wait.")),
            _ => link.receive(),
        }
    }
}

impl Clock for Troubled<(Box<dyn Clock>, Cell<bool>)> {
    fn now(&self) -> Time {
        self.inner.0.now()
    }

    fn wall(&self) -> jiff::Timestamp {
        self.inner.0.wall()
    }

    fn sleep(&self, time: Time) {
        let (clock, has_slept) = &self.inner;
        let oversleeps = matches!(self.trouble, Trouble::MachineSleeps)
            && clock.now() >= self.during.start
            && !has_slept.replace(true);
        clock.sleep(if oversleeps {
            time + self.during.end - self.during.start
        } else {
            time
        });
    }
}

const SETTINGS: &str = "plan = 'p'\nplans.p = ['read-timing']\nsoak = { cycle_every = '1 min', settle_within = '20 min' }";

/// An hour of the WH1602B's operating test at 70 °C, its highest rating, with a sample a minute.
fn soak(trouble: Trouble, minutes: i64, faults: &str) -> Record {
    let setup = Setup::new("WH1602B", 4, SETTINGS, faults);
    soak_on(
        &setup,
        Troubled {
            inner: setup.rig(None),
            trouble,
            during: TROUBLE_AT..TROUBLE_AT + Time::minutes(minutes),
        },
    )
}

fn soak_on(setup: &Setup, mut rig: Troubled<VirtualRig>) -> Record {
    let place = tempfile::tempdir().unwrap();
    let folder = RunFolder::create(place.path(), &setup.profile).unwrap();
    let schedule = Schedule::new(
        &setup.profile,
        "high-temperature-operation",
        Some(Time::hours(1)),
        &setup.bench,
    )
    .unwrap();
    let (job, record) = (
        setup.job(Some(&folder)),
        Record::begin(Kind::Soak, &setup.profile, RunMetadata::default()),
    );
    let history = Soak::begin(&folder, job, Origin::default(), schedule, record).unwrap();

    let record = Soak::run(
        history,
        false,
        &mut rig,
        job,
        &mut Operator::default(),
        &mut |_| Ok(()),
    )
    .unwrap();
    assert!(
        rig.inner.world().is_safe(true),
        "the bench was not left safe"
    );
    record
}

/// How much later than without the trouble the chamber was last seen hot.
fn seconds_lost(troubled: &Record, calm: &Record) -> f64 {
    let last_hot = |record: &Record| {
        record.plots.trends[0]
            .points
            .iter()
            .rfind(|point| point.2 > 69.5)
            .unwrap()
            .0
    };
    last_hot(troubled) - last_hot(calm)
}

#[test]
fn an_undisturbed_hour_has_a_cycle_a_minute_and_a_timing_check_each_quarter() {
    let record = soak(Trouble::None, 0, "");
    let soak = record.soak.as_ref().unwrap();
    assert_eq!(
        (record.verdict, soak.credited_s, soak.gaps.len()),
        (Verdict::Pass, 3600, 0)
    );
    assert!((72..=77).contains(&soak.cycles), "{}", soak.cycles);
    assert!(
        (4..=5).contains(
            &record
                .check("soak.timing".parse::<lcdhil_spec::CheckId>().unwrap())
                .unwrap()
                .count
        )
    );
    assert_eq!(
        record
            .capture
            .files
            .iter()
            .filter(|file| file.name.contains("/timing-"))
            .count(),
        2
    );
}

#[rstest]
#[case(Trouble::ChamberReads(67.9), "out of tolerance", true)]
#[case::beyond_the_rating(Trouble::ChamberReads(72.1), "out of tolerance", false)]
#[case::beyond_the_other_rating(Trouble::ChamberReads(-22.1), "out of tolerance", false)]
#[case(Trouble::ChamberReads(-21.9), "out of tolerance", true)]
#[case(Trouble::MachineSleeps, "held up", false)]
fn ten_lost_minutes_are_made_up(
    #[case] trouble: Trouble,
    #[case] reason: &str,
    #[case] goes_on_cycling: bool,
) {
    let (calm, record) = (soak(Trouble::None, 0, ""), soak(trouble, 10, ""));
    let (lost, calm, soak) = (
        seconds_lost(&record, &calm),
        calm.soak.unwrap(),
        record.soak.unwrap(),
    );
    assert_eq!((record.verdict, soak.credited_s), (Verdict::Pass, 3600));
    // Eleven minutes lie between the good samples on either side.
    let gap = &soak.gaps[0];
    assert!(
        (lost - 660.0).abs() < 2.0 && gap.reason.contains(reason),
        "{lost} {gap:?}"
    );
    assert!(
        (gap.length_s.unwrap() - 660.0).abs() < 2.0 && (1735.0..1865.0).contains(&gap.elapsed_s),
        "{gap:?}"
    );
    assert_eq!(
        soak.cycles >= calm.cycles + 9,
        goes_on_cycling,
        "{} {}",
        soak.cycles,
        calm.cycles
    );
}

#[test]
fn a_chamber_that_comes_back_in_time_costs_only_time() {
    let record = soak(Trouble::ChamberIsSilent, 9, "");
    let (lost, soak) = (
        seconds_lost(&record, &soak(Trouble::None, 0, "")),
        record.soak.unwrap(),
    );
    assert_eq!((record.verdict, soak.credited_s), (Verdict::Pass, 3600));
    assert!(
        lost >= 540.0 && soak.gaps[0].reason.contains("Bench fault"),
        "{:?}",
        soak.gaps
    );
    assert!(
        (480.0..600.0).contains(&soak.gaps[0].length_s.unwrap()),
        "{:?}",
        soak.gaps
    );
}

#[rstest]
#[case::retries_end_after_ten_minutes(Trouble::ChamberIsSilent, 40 * 60)]
#[case::the_chamber_has_twenty_to_settle(Trouble::ChamberReads(60.0), 50 * 60)]
fn lasting_trouble_is_the_benchs_fault(#[case] trouble: Trouble, #[case] ends_at_s: u64) {
    let record = soak(trouble, 100, "");
    let soak = record.soak.unwrap();
    assert_eq!((record.verdict, record.completed), (Verdict::Error, false));
    assert!(
        soak.elapsed_s.abs_diff(ends_at_s) < 65 && soak.credited_s < 18 * 60,
        "{soak:?}"
    );
}

/// The bit sticks high, so one of each pattern and its inverse reads back wrong.
#[test]
fn errors_are_all_counted_and_the_first_twenty_captured() {
    let setup = Setup::new(
        "WH1602B",
        8,
        &SETTINGS.replace("'1 min'", "'1.6 s'"),
        "hot-bit",
    );
    let record = soak_on(
        &setup,
        Troubled {
            inner: setup.rig(None),
            trouble: Trouble::None,
            during: Time::ZERO..Time::ZERO,
        },
    );
    let soak = record.soak.as_ref().unwrap();
    assert_eq!(
        (record.verdict, with_verdict(&record, Verdict::Fail)[0]),
        (Verdict::Fail, "soak.errors")
    );
    let cycles_when_hot = soak.cycles - soak.error_list[0].cycle;
    // The reads of a timing check do not touch that cell.
    assert!(
        soak.errors > 1100 && soak.errors.abs_diff(cycles_when_hot / 2) <= 2,
        "{} {cycles_when_hot}",
        soak.errors
    );
    assert!(
        soak.error_list
            .windows(2)
            .all(|pair| (1..=3).contains(&(pair[1].cycle - pair[0].cycle)))
    );
    assert_eq!(
        soak.error_list
            .iter()
            .filter(|error| error.capture.is_some())
            .count(),
        20
    );
}

/// The virtual module answers in 60 ns at 25 °C, and in 68 ns at 70 °C.
#[test]
fn a_read_delay_that_is_too_long_only_when_hot_fails_the_timing_check() {
    let mut setup = Setup::new(
        "WH1602B",
        8,
        &format!("{SETTINGS}\n@.analyser.sample_rate = '1 GHz'"),
        "",
    );
    let rig = Troubled {
        inner: setup.rig(None),
        trouble: Trouble::None,
        during: Time::ZERO..Time::ZERO,
    };
    setup.profile.read.data_delay = Time::ns(65);
    let record = soak_on(&setup, rig);
    assert_eq!(with_verdict(&record, Verdict::Fail), ["soak.timing"]);
    let kept = record
        .capture
        .files
        .iter()
        .filter(|file| file.name.contains("/timing-"))
        .count();
    assert_eq!(
        kept as u64,
        2 * record
            .check("soak.timing".parse::<lcdhil_spec::CheckId>().unwrap())
            .unwrap()
            .failed
    );
    let trend = |name: &str| {
        record
            .plots
            .trends
            .iter()
            .find(|trend| trend.name.contains(name))
            .unwrap()
            .points[0]
            .2
    };
    // Clear takes 1.53 ms at 270 kHz. The oscillator is 3 % fast, and slows by 0.15 % a degree.
    assert!(
        (trend("tDDR") - 68.0).abs() < 1.5 && (trend("clear") - 1.53 / 1.03 * 1.066).abs() < 0.01
    );
}
