//! What the stand-ins share, and what a test can set and read.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lcdhil_base::Time;
use lcdhil_devices::Role;
use lcdhil_devices::settings::BenchSettings;
use lcdhil_sim::{Circuit, Fault, Mpsse};
use lcdhil_spec::{BusWidth, Profile};

/// Something that goes wrong with a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    NoDevice,
    PermissionDenied,
    Busy,
    /// The bridge is not an FT232H.
    OtherChip {
        product_id: u16,
        release: u16,
    },
    /// After this many command bytes.
    Unplugged(usize),
    BridgeFallsSilent,
    /// A BeagleLogic has memory for one unit only.
    AnalyserEndsEarly,
    /// The host is late once, so the FIFO of an FX2 fills, and it stops for good.
    AnalyserOverruns,
    /// A BeagleLogic's last samples come long after the driver has stopped waiting for them.
    AnalyserSendsLate,
    AnalyserDropsSamples,
    AnalyserFallsSilent,
    AnalyserHangsUp,
    /// Every packet ends in the middle of a sample, and nothing is lost.
    AnalyserSplitsSamples,
    /// Half a sample is lost, so the rest are misaligned.
    AnalyserLosesAByte,
    /// The instruments never answer this command.
    InstrumentIgnores(&'static str),
    /// The instruments queue an error for this command.
    InstrumentRefuses(&'static str),
}

/// A USB control request to the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ControlRequest {
    pub request: u8,
    pub value: u16,
}

/// A line that an instrument received.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InstrumentLine {
    pub role: Role,
    pub text: String,
}

pub struct StandInState {
    pub circuit: Circuit,
    pub trouble: Option<Trouble>,
    /// The one capture that has the analyser's trouble, counted from 1. With none, all have it.
    pub troubled_capture: Option<u64>,
    /// Every command byte that reached the chip in MPSSE mode.
    pub commands: Vec<u8>,
    pub control_requests: Vec<ControlRequest>,
    pub instrument_lines: Vec<InstrumentLine>,
    /// The analyser streams without waiting for the bridge.
    pub free_running: bool,
    /// Counts the analyser's captures.
    pub captures: u64,
    /// Counts the times that a driver has opened an analyser.
    pub analyser_opens: u64,
    /// `None` outside MPSSE mode.
    pub(crate) mpsse: Option<Mpsse>,
    /// The bus that the analyser's probes are on.
    pub(crate) probed_bus: BusWidth,
    /// The BeagleLogic is capturing, and takes no settings.
    pub(crate) is_beaglelogic_busy: bool,
    /// Where the analyser and the instruments listen.
    pub(crate) ports: Vec<u16>,
    pub(crate) is_closed: bool,
}

pub(crate) struct SharedState {
    state: Mutex<StandInState>,
    time_moved: Condvar,
    /// The BeagleLogic serves one connection at a time.
    pub(crate) beaglelogic_turn: Mutex<()>,
}

impl SharedState {
    pub(crate) fn new(profile: &Profile, bench: &BenchSettings, faults: &[Fault]) -> Self {
        let state = StandInState {
            circuit: Circuit::new(profile, bench, faults, Time::ZERO),
            trouble: None,
            troubled_capture: None,
            commands: Vec::new(),
            control_requests: Vec::new(),
            instrument_lines: Vec::new(),
            free_running: false,
            captures: 0,
            analyser_opens: 0,
            mpsse: None,
            probed_bus: bench.bus(),
            is_beaglelogic_busy: false,
            ports: Vec::new(),
            is_closed: false,
        };
        Self {
            state: Mutex::new(state),
            time_moved: Condvar::new(),
            beaglelogic_turn: Mutex::new(()),
        }
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, StandInState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn notify_time_moved(&self) {
        self.time_moved.notify_all();
    }

    /// Releases the state until virtual time has moved, or for `timeout` at most.
    pub(crate) fn wait_for_time_to_move<'a>(
        &self,
        state: MutexGuard<'a, StandInState>,
        timeout: Duration,
    ) -> MutexGuard<'a, StandInState> {
        let woken = self.time_moved.wait_timeout(state, timeout);
        let (state, _) = woken.unwrap_or_else(PoisonError::into_inner);
        state
    }
}
