//! Starts and stops the sockets that the stand-ins listen on.

use std::ffi::OsString;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use lcdhil_base::Time;
use lcdhil_devices::Role;
use lcdhil_devices::settings::BenchSettings;
use lcdhil_sim::{Circuit, Fault};
use lcdhil_spec::Profile;

use crate::state::{SharedState, StandInState};
use crate::usb_analyser::UsbAnalysers;
use crate::v4l2::{self, Webcam};
use crate::{beaglelogic, instruments, usb, wire};

/// The devices take connections until this is dropped.
pub struct StandIn {
    shared: Arc<SharedState>,
    usb_analysers: Arc<Mutex<UsbAnalysers>>,
    webcam: Option<Arc<Mutex<Webcam>>>,
    folder: tempfile::TempDir,
}

impl StandIn {
    /// Starts the bridge.
    pub fn start(profile: &Profile, bench: &BenchSettings, faults: &[Fault]) -> io::Result<Self> {
        let stand_in = Self {
            shared: Arc::new(SharedState::new(profile, bench, faults)),
            usb_analysers: Arc::default(),
            webcam: None,
            folder: tempfile::tempdir()?,
        };
        let listener = UnixListener::bind(stand_in.usb_socket())?;
        let analysers = Arc::clone(&stand_in.usb_analysers);
        stand_in.serve(
            move || accept_usb(&listener),
            move |shared, stream| usb::serve(shared, &analysers, stream),
        );
        Ok(stand_in)
    }

    pub fn state(&self) -> MutexGuard<'_, StandInState> {
        self.shared.lock()
    }

    /// Builds the bench anew, for settings that could be written only once it was running.
    pub fn rewire(&self, profile: &Profile, bench: &BenchSettings) {
        let mut state = self.state();
        state.circuit = Circuit::new(profile, bench, &[], Time::ZERO);
        state.probed_bus = bench.bus();
    }

    /// The analysers on USB. At first there are none.
    pub fn usb_analysers(&self) -> MutexGuard<'_, UsbAnalysers> {
        usb::lock(&self.usb_analysers)
    }

    /// Starts a BeagleLogic, and gives the libsigrok driver that reaches it.
    pub fn analyser(&self) -> io::Result<String> {
        let port = self.serve_tcp(beaglelogic::serve)?;
        Ok(format!("beaglelogic:conn=tcp-raw/127.0.0.1/{port}"))
    }

    /// Starts an instrument, and gives its address.
    pub fn instrument(&self, role: Role) -> io::Result<String> {
        let port =
            self.serve_tcp(move |shared, stream| instruments::serve(shared, role, stream))?;
        Ok(format!("tcp:127.0.0.1:{port}"))
    }

    /// Starts a webcam whose device is at `node`. Returns what the environment needs to reach it.
    pub fn plug_in_webcam(&mut self, node: &Path) -> io::Result<(&'static str, OsString)> {
        let webcam = Arc::new(Mutex::new(Webcam::new(node, &self.state().circuit)?));
        self.webcam = Some(Arc::clone(&webcam));
        let port = self.serve_tcp(move |shared, stream| v4l2::serve(shared, &webcam, stream))?;
        Ok((v4l2::PORT_VARIABLE, port.to_string().into()))
    }

    /// # Panics
    /// If no webcam is plugged in.
    pub fn with_webcam(&self, action: impl FnOnce(&mut Webcam)) {
        let webcam = self.webcam.as_ref().expect("a webcam is plugged in");
        action(&mut webcam.lock().unwrap_or_else(PoisonError::into_inner));
    }

    /// The environment in which `lcdhil` finds the virtual USB devices. Cargo builds the shared
    /// library beside the test that depends on this crate.
    pub fn environment(&self) -> io::Result<[(&'static str, PathBuf); 3]> {
        let library = std::env::current_exe()?.with_file_name("liblcdhil_standin.so");
        // The loader would continue without it, and the test would then reach real USB devices.
        library.metadata()?;
        Ok([
            ("LD_PRELOAD", library),
            (wire::SOCKET_VARIABLE, self.usb_socket()),
            ("LCDHIL_LOCK_DIR", self.folder.path().into()),
        ])
    }

    fn usb_socket(&self) -> PathBuf {
        self.folder.path().join("usb")
    }

    /// Listens on a free loopback port, and returns it.
    fn serve_tcp(
        &self,
        handler: impl Fn(&SharedState, TcpStream) -> io::Result<()> + Clone + Send + 'static,
    ) -> io::Result<u16> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let port = listener.local_addr()?.port();
        self.state().ports.push(port);
        self.serve(move || accept_tcp(&listener), handler);
        Ok(port)
    }

    /// Gives each connection a thread.
    fn serve<S: Send + 'static>(
        &self,
        accept: impl Fn() -> io::Result<S> + Send + 'static,
        handler: impl Fn(&SharedState, S) -> io::Result<()> + Clone + Send + 'static,
    ) {
        let shared = Arc::clone(&self.shared);
        thread::spawn(move || {
            while let Ok(stream) = accept() {
                if shared.lock().is_closed {
                    return;
                }
                let shared = Arc::clone(&shared);
                let handler = handler.clone();
                thread::spawn(move || handler(&shared, stream));
            }
        });
    }
}

impl Drop for StandIn {
    /// Frees the ports. A listener waits in `accept`, so each is woken with a last connection.
    fn drop(&mut self) {
        let mut state = self.state();
        state.is_closed = true;
        let _ = UnixStream::connect(self.usb_socket());
        for &port in &state.ports {
            let _ = TcpStream::connect((Ipv4Addr::LOCALHOST, port));
        }
    }
}

fn accept_usb(listener: &UnixListener) -> io::Result<UnixStream> {
    let (stream, _) = listener.accept()?;
    Ok(stream)
}

fn accept_tcp(listener: &TcpListener) -> io::Result<TcpStream> {
    let (stream, _) = listener.accept()?;
    stream.set_nodelay(true)?;
    Ok(stream)
}
