//! The messages between the preloaded library and the virtual chip.

use std::io::{self, Read, Write};

pub(crate) const SOCKET_VARIABLE: &str = "LCDHIL_STANDIN_SOCKET";

// The codes of requests.
/// Answered with the product ID and release number, if a device is there.
pub(crate) const DESCRIBE: i32 = 1;
pub(crate) const OPEN: i32 = 2;
pub(crate) const CLAIM: i32 = 3;
/// Carries the request and its value.
pub(crate) const CONTROL: i32 = 4;
pub(crate) const BULK_OUT: i32 = 5;
pub(crate) const BULK_IN: i32 = 6;

// The codes of answers, which are libusb's own.
pub(crate) const SUCCESS: i32 = 0;
pub(crate) const ERROR_ACCESS: i32 = -3;
pub(crate) const ERROR_NO_DEVICE: i32 = -4;
pub(crate) const ERROR_BUSY: i32 = -6;
pub(crate) const ERROR_TIMEOUT: i32 = -7;

/// A request or an answer. It is sent as its code, its length and its bytes.
pub(crate) struct UsbMessage {
    pub(crate) code: i32,
    pub(crate) bytes: Vec<u8>,
}

impl UsbMessage {
    pub(crate) fn new(code: i32, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            code,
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
        encoded.extend(length.to_le_bytes());
        encoded.extend(&self.bytes);
        stream.write_all(&encoded)
    }

    pub(crate) fn receive(stream: &mut impl Read) -> io::Result<Self> {
        let mut code = [0; size_of::<i32>()];
        stream.read_exact(&mut code)?;
        let mut length = [0; size_of::<u32>()];
        stream.read_exact(&mut length)?;
        let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
        stream.read_exact(&mut bytes)?;
        Ok(Self::new(i32::from_le_bytes(code), bytes))
    }
}
