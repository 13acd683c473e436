//! `ioctl`, as the preloaded library gives it to `lcdhil`.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_ulong, c_void};
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::sync::{Mutex, PoisonError};

use super::request::{Errno, argument_bytes, is_answered, is_v4l2};

pub(crate) const PORT_VARIABLE: &str = "LCDHIL_STANDIN_WEBCAM";

static CONNECTION: Mutex<Option<TcpStream>> = Mutex::new(None);

/// Every other request goes to the kernel.
///
/// # Safety
/// As for the C library's `ioctl`, whose one optional argument is passed as a fixed one is.
#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(fd: c_int, request: c_ulong, argument: *mut c_void) -> c_int {
    let number = request as u32;
    let Some(port) = webcam_port(number) else {
        // SAFETY: these are the caller's own arguments, for the call that it meant to make.
        return unsafe { libc::syscall(libc::SYS_ioctl, fd, request, argument) } as c_int;
    };
    let mut bytes = vec![0; argument_bytes(number)];
    // SAFETY: the caller gives a structure of the size that the request names.
    unsafe { bytes.as_mut_ptr().copy_from(argument.cast(), bytes.len()) };
    let errno = exchange(port, number, &mut bytes).unwrap_or(libc::EIO);
    if errno != 0 {
        // SAFETY: this thread's `errno` is always there to be written.
        unsafe { *libc::__errno_location() = errno };
        return -1;
    }
    if is_answered(number) {
        // SAFETY: as above, and a request that is answered points to memory that may be written.
        unsafe { bytes.as_ptr().copy_to(argument.cast(), bytes.len()) };
    }
    0
}

fn webcam_port(request: u32) -> Option<u16> {
    if !is_v4l2(request) {
        return None;
    }
    std::env::var(PORT_VARIABLE).ok()?.parse().ok()
}

fn exchange(port: u16, request: u32, argument: &mut [u8]) -> io::Result<Errno> {
    let mut connection = CONNECTION.lock().unwrap_or_else(PoisonError::into_inner);
    let stream = match &mut *connection {
        Some(stream) => stream,
        None => connection.insert(TcpStream::connect((Ipv4Addr::LOCALHOST, port))?),
    };
    stream.write_all(&[&request.to_le_bytes()[..], argument].concat())?;
    let mut errno = [0; size_of::<Errno>()];
    stream.read_exact(&mut errno)?;
    stream.read_exact(argument)?;
    Ok(Errno::from_le_bytes(errno))
}
