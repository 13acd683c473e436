//! From journal entries to a verdict, with no devices. This file builds the entries.

mod interrupted;
mod module;
mod time;

use lcdhil_base::{Celsius, Humidity, Time};
use lcdhil_record::soak::{Confirmation, ReadBackError, Soak};
use lcdhil_record::{Check, Kind, Reading, Record, RunMetadata};
use lcdhil_spec::reliability::Stage;
use lcdhil_spec::{CheckId, Verdict, load_profile};

use super::History;
use crate::entry::{FORMAT, JournalEntry, SoakEvent, SoakSample, TimingResult};
use crate::schedule::{ClimateTolerance, Dwell, Schedule, SoakPhase};

fn hot_for(seconds: i64) -> Dwell {
    Dwell {
        stage: Stage {
            temperature: Some(Celsius(70.0)),
            humidity: None,
            dwell: Time::seconds(seconds),
        },
        powered: false,
        recovery: false,
        tolerance: Celsius(2.0),
    }
}

fn stress(seconds: i64) -> SoakPhase {
    SoakPhase::Dwell(hot_for(seconds))
}

fn recovery(seconds: i64) -> SoakPhase {
    SoakPhase::Dwell(Dwell {
        recovery: true,
        ..hot_for(seconds)
    })
}

/// `phases` between two qualifications, where the datasheet asks for 100 s.
fn schedule(phases: &[SoakPhase]) -> Schedule {
    Schedule {
        name: "test".into(),
        title: String::new(),
        conditions: String::new(),
        datasheet_time: Time::seconds(100),
        cycling: None,
        current_ratio: None,
        tolerance: ClimateTolerance {
            temperature: Celsius(2.0),
            humidity: Humidity(5.0),
        },
        phases: [&[SoakPhase::Qualify], phases, &[SoakPhase::Qualify]].concat(),
        camera: None,
    }
}

fn storage() -> Schedule {
    schedule(&[stress(100)])
}

fn operation() -> Schedule {
    schedule(&[SoakPhase::Dwell(Dwell {
        powered: true,
        ..hot_for(100)
    })])
}

fn id(name: &str) -> CheckId {
    name.parse().unwrap()
}

fn completed_record(kind: Kind, checks: Vec<Check>) -> Record {
    let profile = load_profile("WH1602B").unwrap();
    let mut record = Record::begin(kind, &profile, RunMetadata::default());
    record.checks = checks;
    record.completed = true;
    record.capture.strobes = 1;
    record.conclude();
    record
}

/// A qualification whose check of DDRAM has this verdict.
fn qualified(verdict: Verdict, current_ma: Option<f64>) -> SoakEvent {
    let checks = vec![
        Check {
            verdict: Verdict::Pass,
            worst_ns: Some(200.0),
            ..Check::new(id("write.tPW"))
        },
        Check {
            verdict,
            ..Check::new(id("function.ddram"))
        },
        Check {
            reading: Some(Reading {
                value: current_ma,
                ..Reading::default()
            }),
            ..Check::new(id("electrical.supply-current"))
        },
    ];
    SoakEvent::Qualified(Box::new(completed_record(Kind::Run, checks)))
}

/// A history to which a test adds one entry at a time.
struct ScriptedSoak {
    history: History,
}

impl ScriptedSoak {
    fn declaring(schedule: Schedule, declared: Vec<Check>) -> Self {
        let first = JournalEntry {
            at: jiff::Timestamp::UNIX_EPOCH,
            elapsed_s: 0.0,
            event: SoakEvent::Begin {
                format: FORMAT,
                origin: Box::default(),
                schedule,
                record: Box::new(completed_record(Kind::Soak, declared)),
            },
        };
        Self {
            history: History::begin(first).unwrap(),
        }
    }

    fn new(schedule: Schedule) -> Self {
        Self::declaring(schedule, Vec::new())
    }

    /// After a first qualification that passed.
    fn begun(schedule: Schedule) -> Self {
        Self::new(schedule).qualify()
    }

    fn after(mut self, seconds: i64, event: SoakEvent) -> Self {
        let last = self.history.last_entry;
        self.history.apply(JournalEntry {
            at: last.wall,
            elapsed_s: last.elapsed_s + seconds as f64,
            event,
        });
        self
    }

    fn qualify(self) -> Self {
        self.after(0, qualified(Verdict::Pass, None))
    }

    /// This much time in tolerance, with a cycle each second.
    fn dwell(self, seconds: i64) -> Self {
        let sample = SoakSample {
            counted_ms: seconds * 1000,
            in_tolerance: true,
            cycles: seconds as u64,
            ..SoakSample::default()
        };
        self.after(seconds, SoakEvent::Sample(sample))
    }

    fn out_of_tolerance(self, seconds: i64) -> Self {
        self.after(seconds, SoakEvent::Sample(SoakSample::default()))
    }

    fn current(self, current_ma: f64) -> Self {
        let sample = SoakSample {
            current_ma: Some(current_ma),
            ..SoakSample::default()
        };
        self.after(1, SoakEvent::Sample(sample))
    }

    fn timing(self, verdict: Verdict) -> Self {
        let mut timing = TimingResult {
            verdict,
            data_delay_ns: None,
            clear_ns: None,
            finding: None,
            files: Vec::new(),
        };
        if verdict != Verdict::Pass {
            timing.finding = Some(format!("at {} s", self.history.last_entry.elapsed_s));
        }
        self.after(0, SoakEvent::Timing(timing))
    }

    fn answer(self, yes: bool) -> Self {
        let confirmation = Confirmation {
            text: "Shaken".into(),
            yes,
            by: "Ana".into(),
            at: self.history.last_entry.wall,
        };
        self.after(0, SoakEvent::Confirmed(confirmation))
    }

    fn error(self) -> Self {
        let last = self.history.last_entry;
        let event = SoakEvent::Error {
            error: ReadBackError {
                elapsed_s: last.elapsed_s,
                at: last.wall,
                cycle: 0,
                temperature_c: None,
                text: "wrong".into(),
                capture: None,
            },
            cycles: 1,
            files: Vec::new(),
        };
        self.after(0, event)
    }

    fn record(&self) -> Record {
        self.history.record()
    }

    fn verdict(&self) -> Verdict {
        self.record().verdict
    }

    fn check(&self, name: &str) -> Check {
        self.record().check(id(name)).unwrap().clone()
    }

    fn summary(&self) -> Soak {
        self.record().soak.unwrap()
    }
}
