//! A physical bench.

use std::time::{Duration, Instant};

use lcdhil_base::{Result, Time};
use lcdhil_devices::settings::{AnalyserSettings, BridgeSettings, FtdiChannel, InstrumentSettings};
use lcdhil_devices::{Analyser, Bridge, CancelToken, Clock, Link, Probes, Rig, Role};

use crate::lock::BridgeLock;
use crate::sigrok::SigrokAnalyser;
use crate::{ftdi, link};

/// So that a stop is noticed soon.
const LONGEST_SLEEP: Duration = Duration::from_millis(100);

pub struct HardwareRig {
    bridge: BridgeSettings,
    wait: Time,
    stop: CancelToken,
    /// Kept while a lost bridge is being waited for, so that nobody takes over a soak's bench.
    lock: Option<BridgeLock>,
    simulated: bool,
    started: Instant,
}

impl HardwareRig {
    /// `wait` is how long to wait for a bridge that another process holds.
    pub fn new(bridge: &BridgeSettings, wait: Time, stop: &CancelToken) -> Self {
        Self {
            bridge: bridge.clone(),
            wait,
            stop: stop.clone(),
            lock: None,
            simulated: false,
            started: Instant::now(),
        }
    }
}

impl Rig for HardwareRig {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        let channel = self.bridge.channel.unwrap_or(FtdiChannel::A);
        let chosen = ftdi::choose(self.bridge.serial.as_deref())?;
        self.simulated |= chosen.found().is_stand_in();
        if self.lock.is_none() {
            let serial = chosen.found().serial.clone();
            self.lock = Some(BridgeLock::take(
                &format!("{}-{channel}", serial.as_deref().unwrap_or("no-serial")),
                self.wait,
                &self.stop,
            )?);
            // A bridge that is lost must not be replaced by whichever other is plugged in.
            self.bridge.serial = serial;
        }
        Ok(Box::new(chosen.open(channel)?))
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        let analyser = SigrokAnalyser::open(settings, probes, &self.stop)?;
        self.simulated |= analyser.is_simulated();
        Ok(Box::new(analyser))
    }

    fn link(&mut self, _: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
        link::open(&instrument.address, instrument.timeout().as_duration())
    }

    fn clock(&self) -> Box<dyn Clock> {
        Box::new(SystemClock(self.started))
    }

    fn is_simulated(&self) -> bool {
        self.simulated
    }
}

struct SystemClock(Instant);

impl Clock for SystemClock {
    fn now(&self) -> Time {
        self.0.elapsed().into()
    }

    fn wall(&self) -> jiff::Timestamp {
        jiff::Timestamp::now()
    }

    fn sleep(&self, time: Time) {
        std::thread::sleep(time.as_duration().min(LONGEST_SLEEP));
    }
}
