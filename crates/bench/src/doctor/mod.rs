//! Checks a bench before any module is judged on it.

mod endurance;
mod forecast;
mod limits;
mod power;
mod probes;

use lcdhil_base::{Error, Result};
use lcdhil_bus::{BusCapture, SocketPower};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{CancelToken, Probes, Rig};
use lcdhil_instruments::open_chamber;
use lcdhil_spec::Profile;
use lcdhil_waveform::Resolution;

use crate::job::Job;
use crate::plan::StepName;
use crate::rack::{self, SocketSurvey};
use crate::session::Session;
pub use endurance::Endurance;
pub use forecast::forecast;
pub use limits::{LimitResolution, limit_resolutions, read_delay_doubt};
pub use power::PowerProof;
pub use probes::ProbeSurvey;

/// What was learnt about a bench, as far as the examination came.
#[derive(Default)]
pub struct Examination {
    pub probes: Option<ProbeSurvey>,
    /// Every device, as it names itself.
    pub devices: Vec<String>,
    /// At the rate that the analyser reports.
    pub resolution: Option<Resolution>,
    pub endurance: Option<Endurance>,
    pub power: Option<PowerProof>,
    /// For a rack.
    pub sockets: Option<SocketSurvey>,
    /// What ended the examination early.
    pub fault: Option<Error>,
    /// The capture that shows a problem, as a sigrok session file.
    pub rejected_capture: Option<Vec<u8>>,
}

/// Finds each line's probe. If all are right, it then opens every device as a run would, and
/// makes a short capture and a long one.
pub fn examine(
    rig: &mut dyn Rig,
    bench: &BenchSettings,
    profile: &Profile,
    cancel: &CancelToken,
) -> Examination {
    let mut doctor = Doctor {
        rig,
        bench,
        profile,
        cancel,
        found: Examination::default(),
    };
    doctor.found.fault = doctor.examine().err();
    doctor.found
}

/// A warning, if a run of a good module may be inconclusive on its read delay.
pub fn read_delay_warning(job: Job, resolution: Resolution) -> Option<String> {
    let may_average =
        job.config.accept_averaging && job.plan.steps().contains(&StepName::Averaging);
    if may_average || !crate::steps::can_read(job.bench) {
        return None;
    }
    let doubt = read_delay_doubt(job.profile, resolution, &job.bench.analyser)?;
    Some(format!(
        "{doubt} Use a faster analyser, or let a mean decide: put `accept_averaging = true` at the \
         top of hil.toml, and use a plan with the step `averaging`."
    ))
}

struct Doctor<'a> {
    rig: &'a mut dyn Rig,
    bench: &'a BenchSettings,
    profile: &'a Profile,
    cancel: &'a CancelToken,
    found: Examination,
}

impl Doctor<'_> {
    fn examine(&mut self) -> Result<()> {
        let survey = self.survey_probes()?;
        let probes_are_right = survey.problems.is_empty();
        self.found.probes = Some(survey);
        if probes_are_right {
            self.try_devices()?;
        }
        Ok(())
    }

    fn survey_probes(&mut self) -> Result<ProbeSurvey> {
        tracing::info!("raising each line alone, to find its probe");
        let settings = probes::survey_settings(self.bench);
        let mut session =
            Session::open_with(self.rig, &settings, self.profile, &Probes::All, self.cancel)?;
        session.power_on()?;
        let recorded = session
            .bus
            .record(probes::survey_sequence(&session.bus, self.bench));
        self.keep(&session, session.bus.rejected_capture());
        let captures = recorded?.captures;
        session.make_safe()?;

        let survey = probes::survey(&captures, session.bus.channels(), self.bench);
        if !survey.problems.is_empty() {
            self.keep(&session, captures.first());
        }
        Ok(survey)
    }

    fn try_devices(&mut self) -> Result<()> {
        tracing::info!("opening the devices as a run would");
        let mut session = Session::open(self.rig, self.bench, self.profile, self.cancel)?;
        if self.bench.rack.is_some() {
            self.survey_sockets(&mut session)?;
        }
        session.power_on()?;
        let captured = capture_initialisation(&mut session)
            .and_then(|()| endurance::try_long_capture(&mut session.bus));
        self.keep(&session, session.bus.rejected_capture());
        self.found.endurance = Some(captured?);
        self.found.power = Some(power::prove_power_goes_off(&mut session)?);
        session.make_safe()?;

        let mut devices = session.device_names();
        if let Some(chamber) = &self.bench.chamber
            && let Some(settings) = &chamber.instrument
        {
            let mut chamber = open_chamber(self.rig, settings)?;
            chamber.temperature()?;
            devices.push(chamber.name());
        }
        self.found.devices = devices;
        self.found.resolution = Some(session.bus.resolution());
        Ok(())
    }

    /// The other tests then use the first socket that has a module.
    fn survey_sockets(&mut self, session: &mut Session) -> Result<()> {
        let survey = rack::survey(session, &self.bench.sockets())?;
        let survey = self.found.sockets.insert(survey);
        survey.require_uncrossed()?;
        let first = survey.filled.first().copied().unwrap_or_default();
        session.select(first, SocketPower::Off)
    }

    fn keep(&mut self, session: &Session, capture: Option<&BusCapture>) {
        let Some(capture) = capture else {
            return;
        };
        // The problem that the capture shows matters more than a failure to keep it.
        match session.bus.to_sr(capture, self.rig.is_simulated()) {
            Ok(contents) => self.found.rejected_capture = Some(contents),
            Err(error) => tracing::info!("the rejected capture is lost: {error}"),
        }
    }
}

fn capture_initialisation(session: &mut Session) -> Result<()> {
    let mut sequence = session.bus.sequence();
    sequence.initialise();
    let result = session.bus.record(sequence)?;
    session.bus.verified_strobes(&result)?;
    crate::latch::verify(&mut session.bus)
}
