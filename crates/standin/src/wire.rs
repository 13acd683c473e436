//! The messages between the preloaded library and the virtual USB devices.

use std::io::{self, Read, Write};

pub(crate) const SOCKET_VARIABLE: &str = "LCDHIL_STANDIN_SOCKET";

// The codes of requests.
/// Answered with each device's address, port and descriptor.
pub(crate) const LIST: i32 = 1;
pub(crate) const OPEN: i32 = 2;
pub(crate) const CLAIM: i32 = 3;
/// Carries the request, its value, and any data for the device.
pub(crate) const CONTROL: i32 = 4;
pub(crate) const BULK_OUT: i32 = 5;
/// Carries the number of bytes that the transfer has room for.
pub(crate) const BULK_IN: i32 = 6;
/// Carries the index of a string descriptor.
pub(crate) const STRING: i32 = 7;
pub(crate) const RELEASE: i32 = 8;
/// The host has no transfer queued any more.
pub(crate) const STOP_READING: i32 = 9;

pub(crate) const DESCRIPTOR_BYTES: usize = 18;
/// An entry of the answer to `LIST`.
pub(crate) const LIST_ENTRY_BYTES: usize = 2 + DESCRIPTOR_BYTES;

// The codes of answers, which are libusb's own.
pub(crate) const SUCCESS: i32 = 0;
pub(crate) const ERROR_INVALID_PARAM: i32 = -2;
pub(crate) const ERROR_ACCESS: i32 = -3;
pub(crate) const ERROR_NO_DEVICE: i32 = -4;
pub(crate) const ERROR_NOT_FOUND: i32 = -5;
pub(crate) const ERROR_BUSY: i32 = -6;
/// To `BULK_IN`: the device will send nothing more, so the transfer waits for its time-out.
pub(crate) const ERROR_TIMEOUT: i32 = -7;
pub(crate) const ERROR_PIPE: i32 = -9;
/// Not libusb's. The bytes for a transfer will come once virtual time has moved.
pub(crate) const NOT_YET: i32 = 1;

/// A request or an answer. It is sent as its code, its address, its length and its bytes.
pub(crate) struct UsbMessage {
    pub(crate) code: i32,
    /// The device that a request is for.
    pub(crate) address: u8,
    pub(crate) bytes: Vec<u8>,
}

impl UsbMessage {
    pub(crate) fn new(code: i32, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            code,
            address: 0,
            bytes: bytes.into(),
        }
    }

    pub(crate) fn empty(code: i32) -> Self {
        Self::new(code, [])
    }

    pub(crate) fn send(&self, stream: &mut impl Write) -> io::Result<()> {
        let length = self.bytes.len() as u32;
        let mut encoded = Vec::new();
        encoded.extend(self.code.to_le_bytes());
        encoded.push(self.address);
        encoded.extend(length.to_le_bytes());
        encoded.extend(&self.bytes);
        stream.write_all(&encoded)
    }

    pub(crate) fn receive(stream: &mut impl Read) -> io::Result<Self> {
        let mut code = [0; size_of::<i32>()];
        stream.read_exact(&mut code)?;
        let mut address = [0];
        stream.read_exact(&mut address)?;
        let mut length = [0; size_of::<u32>()];
        stream.read_exact(&mut length)?;
        let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
        stream.read_exact(&mut bytes)?;
        Ok(Self {
            code: i32::from_le_bytes(code),
            address: address[0],
            bytes,
        })
    }
}
