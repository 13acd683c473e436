//! A physical bench: opens its bridge, its analyser and its instruments.

use std::time::{Duration, Instant};

use lcdhil_base::{Result, Time};
use lcdhil_devices::settings::{
    AnalyserSettings, BridgeSettings, CameraSettings, FtdiChannel, InstrumentSettings,
};
use lcdhil_devices::{Analyser, Bridge, Camera, CancelToken, Clock, Link, Probes, Rig, Role};

use crate::camera;
use crate::ftdi::{self, FoundBridge, FtdiBridge};
use crate::link;
use crate::lock::BridgeLock;
use crate::sigrok::SigrokAnalyser;

/// So that a stop is noticed soon.
const MAX_SLEEP: Duration = Duration::from_millis(100);

pub struct HardwareRig {
    bridge: BridgeSettings,
    lock_wait: Time,
    cancel: CancelToken,
    /// Kept while a lost bridge is being waited for, so that nobody takes over a soak's bench.
    lock: Option<BridgeLock>,
    is_simulated: bool,
    started: Instant,
}

impl HardwareRig {
    /// `lock_wait` is how long to wait for a bridge that another process holds.
    pub fn new(bridge: &BridgeSettings, lock_wait: Time, cancel: &CancelToken) -> Self {
        Self {
            bridge: bridge.clone(),
            lock_wait,
            cancel: cancel.clone(),
            lock: None,
            is_simulated: false,
            started: Instant::now(),
        }
    }

    fn lock_bridge(&mut self, found: &FoundBridge, channel: FtdiChannel) -> Result<()> {
        let serial = found.serial.as_deref().unwrap_or("no-serial");
        let name = format!("{serial}-{channel}");
        self.lock = Some(BridgeLock::take(&name, self.lock_wait, &self.cancel)?);
        // A bridge that is lost must not be replaced by whichever other is plugged in.
        self.bridge.serial = found.serial.clone();
        Ok(())
    }
}

impl Rig for HardwareRig {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        if self.lock.is_some() {
            tracing::info!("looking for the bridge again");
        }
        let channel = self.bridge.channel.unwrap_or(FtdiChannel::A);
        let chosen = ftdi::choose_bridge(self.bridge.serial.as_deref())?;
        self.is_simulated |= chosen.found.is_stand_in();
        if self.lock.is_none() {
            self.lock_bridge(&chosen.found, channel)?;
        }
        Ok(Box::new(FtdiBridge::open(chosen, channel)?))
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        let analyser = SigrokAnalyser::open(settings, probes, &self.cancel)?;
        self.is_simulated |= analyser.is_simulated();
        Ok(Box::new(analyser))
    }

    fn link(&mut self, role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
        link::open(role, instrument)
    }

    fn camera(&mut self, settings: &CameraSettings) -> Result<Box<dyn Camera>> {
        camera::open(settings, &self.cancel)
    }

    fn clock(&self) -> Box<dyn Clock> {
        Box::new(SystemClock {
            started: self.started,
        })
    }

    fn is_simulated(&self) -> bool {
        self.is_simulated
    }
}

struct SystemClock {
    started: Instant,
}

impl Clock for SystemClock {
    fn now(&self) -> Time {
        self.started.elapsed().into()
    }

    fn wall(&self) -> jiff::Timestamp {
        jiff::Timestamp::now()
    }

    fn sleep(&self, time: Time) {
        std::thread::sleep(time.as_duration().min(MAX_SLEEP));
    }
}
