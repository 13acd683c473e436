//! The libusb functions that libftdi1 calls, forwarded to the virtual chip. Source: `libusb.h`.
//! Each is called by C with the pointers that libusb's own contract demands.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint, c_void};
use std::os::unix::net::UnixStream;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, PoisonError};

use crate::wire;

type Opaque = *mut c_void;

/// Contexts, devices and handles carry no state, so one address serves for all.
const HANDLE: Opaque = NonNull::dangling().as_ptr();
const STRINGS: [&str; 4] = ["", "FTDI", "lcdhil stand-in", "STANDIN1"];

static CHIP: Mutex<Option<UnixStream>> = Mutex::new(None);

fn ask(what: i32, bytes: &[u8]) -> (c_int, Vec<u8>) {
    let mut chip = CHIP.lock().unwrap_or_else(PoisonError::into_inner);
    if chip.is_none() {
        *chip =
            std::env::var_os(wire::SOCKET_VARIABLE).and_then(|path| UnixStream::connect(path).ok());
    }
    let answer = chip.as_mut().and_then(|stream| {
        wire::send(stream, what, bytes)
            .and_then(|()| wire::receive(stream))
            .ok()
    });
    answer.unwrap_or((wire::NO_DEVICE, Vec::new()))
}

// libusb's descriptors, down to the one field that libftdi1 reads: an endpoint's packet size.
#[repr(C)]
struct Config([u8; 10], *const Interface, *const u8, c_int);
#[repr(C)]
struct Interface(*const Setting, c_int);
#[repr(C)]
struct Setting([u8; 9], *const Endpoint, *const u8, c_int);
#[repr(C)]
struct Endpoint([u8; 4], u16, [u8; 3], *const u8, c_int);

fn leak<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

/// Functions that have nothing to do but succeed.
macro_rules! succeed {
    ($($name:ident($($argument:ty),*);)+) => {
        $(#[unsafe(no_mangle)]
        extern "C" fn $name($(_: $argument),*) -> c_int {
            0
        })+
    };
}

succeed! {
    libusb_exit(Opaque);
    libusb_close(Opaque);
    libusb_unref_device(Opaque);
    libusb_free_device_list(Opaque, c_int);
    libusb_free_config_descriptor(Opaque);
    libusb_detach_kernel_driver(Opaque, c_int);
    libusb_set_configuration(Opaque, c_int);
    libusb_release_interface(Opaque, c_int);
    libusb_get_bus_number(Opaque);
    libusb_get_device_address(Opaque);
}

#[unsafe(no_mangle)]
extern "C" fn libusb_init(context: Option<&mut Opaque>) -> c_int {
    context.into_iter().for_each(|context| *context = HANDLE);
    0
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_device_list(_: Opaque, list: &mut *mut Opaque) -> isize {
    let is_there = ask(wire::DESCRIBE, &[]).0 == 0;
    *list = leak([
        if is_there { HANDLE } else { ptr::null_mut() },
        ptr::null_mut(),
    ])
    .cast();
    is_there.into()
}

#[unsafe(no_mangle)]
extern "C" fn libusb_ref_device(device: Opaque) -> Opaque {
    device
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_device_descriptor(_: Opaque, descriptor: &mut [u8; 18]) -> c_int {
    let (code, identity) = ask(wire::DESCRIBE, &[]);
    if let [a, b, c, d] = identity[..] {
        *descriptor = [
            18, 1, 0x00, 0x02, 0, 0, 0, 64, 0x03, 0x04, a, b, c, d, 1, 2, 3, 1,
        ];
    }
    code
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_config_descriptor(_: Opaque, _: u8, config: &mut *mut Config) -> c_int {
    let endpoint = leak(Endpoint([7, 5, 0x81, 2], 512, [0; 3], ptr::null(), 0));
    let setting = leak(Setting(
        [9, 4, 0, 0, 1, 0xFF, 0xFF, 0xFF, 2],
        endpoint,
        ptr::null(),
        0,
    ));
    *config = leak(Config(
        [9, 2, 32, 0, 1, 1, 0, 0x80, 45, 0],
        leak(Interface(setting, 1)),
        ptr::null(),
        0,
    ));
    0
}

#[unsafe(no_mangle)]
extern "C" fn libusb_open(_: Opaque, handle: &mut Opaque) -> c_int {
    let (code, _) = ask(wire::OPEN, &[]);
    if code == 0 {
        *handle = HANDLE;
    }
    code
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_configuration(_: Opaque, configuration: &mut c_int) -> c_int {
    *configuration = 1;
    0
}

#[unsafe(no_mangle)]
extern "C" fn libusb_claim_interface(_: Opaque, _: c_int) -> c_int {
    ask(wire::CLAIM, &[]).0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_get_string_descriptor_ascii(
    _: Opaque,
    index: u8,
    data: *mut u8,
    length: c_int,
) -> c_int {
    let text = format!("{}\0", STRINGS[usize::from(index) % STRINGS.len()]);
    let count = text.len().min(length as usize);
    // SAFETY: `data` has room for `length` bytes.
    unsafe { ptr::copy_nonoverlapping(text.as_ptr(), data, count) };
    count as c_int - 1
}

#[unsafe(no_mangle)]
extern "C" fn libusb_control_transfer(
    _: Opaque,
    _: u8,
    request: u8,
    value: u16,
    _: u16,
    _: *mut u8,
    _: u16,
    _: c_uint,
) -> c_int {
    let [low, high] = value.to_le_bytes();
    ask(wire::CONTROL, &[request, low, high]).0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_bulk_transfer(
    _: Opaque,
    endpoint: u8,
    data: *mut u8,
    length: c_int,
    done: &mut c_int,
    _: c_uint,
) -> c_int {
    if endpoint & 0x80 == 0 {
        // SAFETY: `data` holds `length` bytes.
        let (code, _) = ask(wire::BULK_OUT, unsafe {
            std::slice::from_raw_parts(data, length as usize)
        });
        *done = if code == 0 { length } else { 0 };
        return code;
    }
    let (code, bytes) = ask(wire::BULK_IN, &[]);
    *done = length.min(bytes.len() as c_int);
    // SAFETY: `data` has room for `length` bytes.
    unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), data, *done as usize) };
    code
}
