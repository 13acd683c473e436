//! A device as the preloaded library knows it, and the socket that reaches it.

use std::os::unix::net::UnixStream;
use std::sync::{Mutex, PoisonError};

use crate::wire::{self, DESCRIPTOR_BYTES, LIST_ENTRY_BYTES, UsbMessage};

static BUS: Mutex<Option<UnixStream>> = Mutex::new(None);

/// It stands for both `libusb_device` and `libusb_device_handle`. As in libusb, it keeps what it
/// was listed with, even after the device has gone.
pub(super) struct Device {
    pub(super) address: u8,
    pub(super) port: u8,
    pub(super) descriptor: [u8; DESCRIPTOR_BYTES],
}

impl Device {
    pub(super) fn list() -> Vec<Self> {
        let answer = ask(&UsbMessage::empty(wire::LIST));
        let (entries, _) = answer.bytes.as_chunks::<LIST_ENTRY_BYTES>();
        let mut devices = Vec::new();
        for &[address, port, descriptor @ ..] in entries {
            devices.push(Self {
                address,
                port,
                descriptor,
            });
        }
        devices
    }

    pub(super) fn ask(&self, code: i32, bytes: &[u8]) -> UsbMessage {
        ask(&UsbMessage {
            code,
            address: self.address,
            bytes: bytes.into(),
        })
    }

    /// Asks for the bytes of a bulk transfer.
    pub(super) fn read(&self, room: usize) -> UsbMessage {
        let mut answer = self.ask(wire::BULK_IN, &(room as u32).to_le_bytes());
        answer.bytes.truncate(room);
        answer
    }
}

/// A bus that cannot be reached has no devices.
fn ask(request: &UsbMessage) -> UsbMessage {
    exchange(request).unwrap_or(UsbMessage::empty(wire::ERROR_NO_DEVICE))
}

fn exchange(request: &UsbMessage) -> Option<UsbMessage> {
    let mut bus = BUS.lock().unwrap_or_else(PoisonError::into_inner);
    if bus.is_none() {
        let path = std::env::var_os(wire::SOCKET_VARIABLE)?;
        *bus = UnixStream::connect(path).ok();
    }
    let stream = bus.as_mut()?;
    request.send(stream).ok()?;
    UsbMessage::receive(stream).ok()
}
