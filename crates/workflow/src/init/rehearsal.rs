//! Tries the text that `init` writes on the virtual bench, whose analyser then behaves as the
//! model in that text, and takes as long.

use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_bench::{Config, Console, Job, Progress, Session, exercise, qualify};
use lcdhil_devices::{AnalyserCapabilities, CancelToken, Rig};
use lcdhil_instruments::Readings;
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_spec::load_profile;

use super::{InitRequest, NAME_IN_ERRORS, draft};
use crate::bench::BenchRequest;

/// All that is added to the text, so that it describes a virtual bench.
const SIMULATION: &str = "\n[bench.main.simulation]\ninstruments = false\n";
/// A virtual bench never uses the address.
const SUPPLY: &str = "\n[bench.main.supply]\naddress = 'tcp:127.0.0.1:1'\n";

/// The times are on the virtual clock.
pub struct Rehearsal {
    /// Of a full run.
    pub record: Record,
    /// With the opening of the analyser.
    pub run_time: Time,
    /// Of one write-and-verify cycle of a soak.
    pub cycle_time: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Instruments {
    None,
    /// A run then tests both ends of the supply range too.
    Supply,
}

/// No device is asked, and no user.
pub fn rehearse(request: &InitRequest, instruments: Instruments) -> Result<Rehearsal> {
    let mut text = draft(request, &no_device, &mut Nobody)?.text;
    if instruments == Instruments::Supply {
        text += SUPPLY;
    }
    rehearse_text(&text)
}

pub(super) fn rehearse_text(text: &str) -> Result<Rehearsal> {
    on_virtual_bench(text, |rig, job| {
        let clock = rig.clock();
        let mut record = Record::begin(Kind::Run, job.profile, RunMetadata::default());
        qualify(rig, job, &mut Nobody, &mut record);
        let run_time = clock.now();

        let mut session = Session::open(rig, job.bench, job.profile, job.cancel)?;
        session.power_on()?;
        session.initialise()?;
        let cycle_start = clock.now();
        exercise::write_and_verify(&mut session, 0)?;
        Ok(Rehearsal {
            record,
            run_time,
            cycle_time: clock.now() - cycle_start,
        })
    })
}

pub(super) fn on_virtual_bench<T>(
    text: &str,
    work: impl FnOnce(&mut dyn Rig, Job) -> Result<T>,
) -> Result<T> {
    let config = Config::parse(&format!("{text}{SIMULATION}"), NAME_IN_ERRORS)?;
    let profile = load_profile(config.module.as_deref().unwrap_or_default())?;
    let choice = BenchRequest {
        name: Some("main".into()),
        ..BenchRequest::default()
    };
    let bench = choice.choose(&config)?;
    let cancel = CancelToken::default();
    let mut rig = choice.open(&bench, &profile, None, &cancel)?;
    let job = Job {
        profile: &profile,
        config: &config,
        bench: &bench,
        plan: &config.plan(None)?,
        readings: &Readings::default(),
        folder: None,
        cancel: &cancel,
    };
    work(&mut *rig, job)
}

pub(super) fn no_device(driver: &str) -> Result<AnalyserCapabilities> {
    let cause = format!("no device of {driver} is connected");
    Err(Error::new(ErrorKind::NoDevice, cause, "Plug it in."))
}

struct Nobody;

impl Console for Nobody {
    fn progress(&mut self, _: &Progress) {}

    fn say(&mut self, _: &str) {}

    fn ask(&mut self, _: &str) -> Option<String> {
        None
    }
}
