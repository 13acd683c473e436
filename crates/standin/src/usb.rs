//! The virtual USB bus: lists its devices, and passes each request to one of them.

use std::io;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::chip::{self, UsbChip};
use crate::identity::UsbIdentity;
use crate::recorder::MAX_WAIT_FOR_BRIDGE;
use crate::state::SharedState;
use crate::usb_analyser::{HostId, UsbAnalysers};
use crate::wire::{self, UsbMessage};

const BRIDGE_ADDRESS: u8 = 2;
const BRIDGE_PORT: u8 = 1;
/// Linux frees the devices of a process as it dies. Here, another thread has to notice that first.
const MAX_WAIT_FOR_RELEASE: Duration = Duration::from_secs(1);

static NEXT_HOST: AtomicU64 = AtomicU64::new(0);

pub(crate) fn lock(analysers: &Mutex<UsbAnalysers>) -> MutexGuard<'_, UsbAnalysers> {
    analysers.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Serves one process.
pub(crate) fn serve(
    shared: &SharedState,
    analysers: &Mutex<UsbAnalysers>,
    mut stream: UnixStream,
) -> io::Result<()> {
    let mut host = Host {
        id: HostId(NEXT_HOST.fetch_add(1, Ordering::Relaxed)),
        shared,
        analysers,
        chip: UsbChip::new(),
    };
    loop {
        let request = UsbMessage::receive(&mut stream)?;
        let answer = if request.code == wire::LIST {
            host.list()
        } else if request.address == BRIDGE_ADDRESS {
            host.ask_bridge(&request)
        } else {
            host.ask_analyser(&request)
        };
        answer.send(&mut stream)?;
    }
}

/// Where it takes both locks, it takes that of the shared state first.
struct Host<'a> {
    id: HostId,
    shared: &'a SharedState,
    analysers: &'a Mutex<UsbAnalysers>,
    chip: UsbChip,
}

impl Host<'_> {
    fn list(&self) -> UsbMessage {
        let mut entries = Vec::new();
        if let Some(identity) = chip::identity(&self.shared.lock()) {
            entries.extend(list_entry(BRIDGE_ADDRESS, BRIDGE_PORT, &identity));
        }
        for analyser in lock(self.analysers).present() {
            entries.extend(list_entry(
                analyser.address,
                analyser.port,
                &analyser.identity,
            ));
        }
        UsbMessage::new(wire::SUCCESS, entries)
    }

    fn ask_bridge(&mut self, request: &UsbMessage) -> UsbMessage {
        let mut state = self.shared.lock();
        let Some(identity) = chip::identity(&state) else {
            return UsbMessage::empty(wire::ERROR_NO_DEVICE);
        };
        if let (wire::STRING, &[index]) = (request.code, &request.bytes[..]) {
            return identity.string(index);
        }
        let answer = self.chip.answer(&mut state, request);
        drop(state);
        self.shared.notify_time_moved();
        std::thread::sleep(chip::delay_of(request, &answer).as_duration());
        answer
    }

    fn ask_analyser(&self, request: &UsbMessage) -> UsbMessage {
        let start = Instant::now();
        let mut state = self.shared.lock();
        loop {
            let answer = lock(self.analysers).answer(&mut state, self.id, request);
            let has_no_bytes_yet = matches!(answer.code, wire::NOT_YET | wire::ERROR_TIMEOUT);
            if has_no_bytes_yet || answer.code == wire::ERROR_BUSY {
                state = self
                    .shared
                    .wait_for_time_to_move(state, MAX_WAIT_FOR_BRIDGE);
            }
            if answer.code != wire::ERROR_BUSY || start.elapsed() > MAX_WAIT_FOR_RELEASE {
                return answer;
            }
        }
    }
}

impl Drop for Host<'_> {
    fn drop(&mut self) {
        let mut state = self.shared.lock();
        lock(self.analysers).release_all(&mut state, self.id);
    }
}

fn list_entry(address: u8, port: u8, identity: &UsbIdentity) -> Vec<u8> {
    [vec![address, port], identity.descriptor()].concat()
}
