//! Stand-in devices, so that the unchanged `lcdhil` can be tested through the real C libraries.
//!
//! As a shared library, preloaded, this replaces libusb under libftdi1. As a Rust library it is
//! the other end: a virtual FT232H, a BeagleLogic on TCP and SCPI instruments, all on loopback
//! and all wired to one virtual module.

mod beaglelogic;
mod chip;
mod instruments;
mod libusb;
mod wire;

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use lcdhil_base::Time;
use lcdhil_devices::Role;
use lcdhil_devices::settings::{AnalyserMode, BenchSettings};
use lcdhil_sim::{Circuit, Fault, Mpsse};
use lcdhil_spec::{BusWidth, Profile};

/// Something that goes wrong with a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    NoDevice,
    PermissionDenied,
    Busy,
    /// Another chip: its product ID and release number.
    Chip(u16, u16),
    /// After this many command bytes.
    Unplugged(usize),
    BridgeFallsSilent,
    AnalyserEndsEarly,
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

pub struct State {
    pub world: Circuit,
    pub trouble: Option<Trouble>,
    /// Every command byte that reached the chip in MPSSE mode.
    pub commands: Vec<u8>,
    /// The chip's control requests, as `(request, value)`.
    pub requests: Vec<(u8, u16)>,
    /// Every line that an instrument received.
    pub heard: Vec<(Role, String)>,
    /// The analyser streams with no regard for the bridge.
    pub free_running: bool,
    /// Counts the analyser's captures.
    pub captures: u64,
    /// `None` outside MPSSE mode.
    mpsse: Option<Mpsse>,
    probed_for: BusWidth,
    /// The analyser sends nothing until just before E rises, like one with a trigger of its own.
    is_triggered: bool,
    /// Where the analyser and the instruments listen.
    ports: Vec<u16>,
    is_closed: bool,
}

struct Shared {
    state: Mutex<State>,
    /// Signalled when virtual time has moved.
    moved: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The devices take connections until this is dropped.
pub struct StandIn {
    shared: Arc<Shared>,
    folder: tempfile::TempDir,
}

/// Gives each connection a thread.
fn serve<S: Send + 'static>(
    shared: &Arc<Shared>,
    mut accept: impl FnMut() -> io::Result<S> + Send + 'static,
    talk: impl Fn(&Shared, S) -> io::Result<()> + Copy + Send + 'static,
) {
    let shared = Arc::clone(shared);
    thread::spawn(move || {
        while let Some(stream) = accept().ok().filter(|_| !shared.lock().is_closed) {
            let shared = Arc::clone(&shared);
            thread::spawn(move || talk(&shared, stream));
        }
    });
}

impl StandIn {
    pub fn start(profile: &Profile, bench: &BenchSettings, faults: &[Fault]) -> io::Result<Self> {
        let state = State {
            world: Circuit::new(profile, bench, faults, Time::ZERO),
            trouble: None,
            commands: Vec::new(),
            requests: Vec::new(),
            heard: Vec::new(),
            free_running: false,
            captures: 0,
            mpsse: None,
            probed_for: bench.bus(),
            is_triggered: bench.analyser.mode == AnalyserMode::Triggered,
            ports: Vec::new(),
            is_closed: false,
        };
        let stand_in = Self {
            shared: Arc::new(Shared {
                state: Mutex::new(state),
                moved: Condvar::new(),
            }),
            folder: tempfile::tempdir()?,
        };
        let usb = UnixListener::bind(stand_in.folder.path().join("usb"))?;
        serve(
            &stand_in.shared,
            move || usb.accept().map(|(stream, _)| stream),
            chip::talk,
        );
        Ok(stand_in)
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.shared.lock()
    }

    fn listen(
        &self,
        talk: impl Fn(&Shared, TcpStream) -> io::Result<()> + Copy + Send + 'static,
    ) -> io::Result<u16> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let port = listener.local_addr()?.port();
        self.state().ports.push(port);
        serve(
            &self.shared,
            move || {
                listener
                    .accept()
                    .and_then(|(stream, _)| stream.set_nodelay(true).map(|()| stream))
            },
            talk,
        );
        Ok(port)
    }

    /// Starts the analyser, and gives the libsigrok driver that reaches it.
    pub fn analyser(&self) -> io::Result<String> {
        Ok(format!(
            "beaglelogic:conn=tcp-raw/127.0.0.1/{}",
            self.listen(beaglelogic::talk)?
        ))
    }

    /// Starts an instrument, and gives its address.
    pub fn instrument(&self, role: Role) -> io::Result<String> {
        Ok(format!(
            "tcp:127.0.0.1:{}",
            self.listen(move |shared, stream| instruments::talk(shared, role, stream))?
        ))
    }

    /// The environment in which `lcdhil` finds the virtual FT232H. Cargo builds the shared
    /// library beside the test that depends on this crate.
    pub fn environment(&self) -> io::Result<[(&'static str, PathBuf); 3]> {
        let library = std::env::current_exe()?.with_file_name("liblcdhil_standin.so");
        // The loader would go on without it, and the test would then reach real USB devices.
        library.metadata()?;
        Ok([
            ("LD_PRELOAD", library),
            (wire::SOCKET_VARIABLE, self.folder.path().join("usb")),
            ("LCDHIL_LOCK_DIR", self.folder.path().into()),
        ])
    }
}

impl Drop for StandIn {
    /// Gives the ports back. A listener waits in `accept`, so each is woken with a last connection.
    fn drop(&mut self) {
        let mut state = self.state();
        state.is_closed = true;
        let _ = UnixStream::connect(self.folder.path().join("usb"));
        for &port in &state.ports {
            let _ = TcpStream::connect((Ipv4Addr::LOCALHOST, port));
        }
    }
}
