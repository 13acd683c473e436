//! The messages between the preloaded library and the virtual chip: a number and some bytes.

use std::io::{self, Read, Write};

pub(crate) const SOCKET_VARIABLE: &str = "LCDHIL_STANDIN_SOCKET";

/// Answered with the product ID and release number, if a device is there.
pub(crate) const DESCRIBE: i32 = 1;
pub(crate) const OPEN: i32 = 2;
pub(crate) const CLAIM: i32 = 3;
/// Carries the request and its value.
pub(crate) const CONTROL: i32 = 4;
pub(crate) const BULK_OUT: i32 = 5;
pub(crate) const BULK_IN: i32 = 6;

// libusb's error codes.
pub(crate) const ACCESS: i32 = -3;
pub(crate) const NO_DEVICE: i32 = -4;
pub(crate) const BUSY: i32 = -6;
pub(crate) const TIMEOUT: i32 = -7;

pub(crate) fn send(stream: &mut impl Write, number: i32, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(
        &[
            &number.to_le_bytes()[..],
            &(bytes.len() as u32).to_le_bytes(),
            bytes,
        ]
        .concat(),
    )
}

pub(crate) fn receive(stream: &mut impl Read) -> io::Result<(i32, Vec<u8>)> {
    let (mut number, mut length) = ([0; 4], [0; 4]);
    stream.read_exact(&mut number)?;
    stream.read_exact(&mut length)?;
    let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
    stream.read_exact(&mut bytes)?;
    Ok((i32::from_le_bytes(number), bytes))
}
