//! The libusb functions that libftdi1 calls, forwarded to the virtual chip. Source: `libusb.h`.
//! Each is called by C with the pointers that libusb's own contract demands.
#![allow(unsafe_code)]

mod descriptors;

use std::ffi::{c_int, c_uint, c_void};
use std::os::unix::net::UnixStream;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, PoisonError};

use crate::wire::{self, SUCCESS, UsbMessage};
use descriptors::{CONFIGURATION, ConfigDescriptor, DeviceDescriptor, ENDPOINT_IN, STRINGS, leak};

type Opaque = *mut c_void;

/// Contexts, devices and handles carry no state, so one address serves for all.
const HANDLE: Opaque = NonNull::dangling().as_ptr();

static CHIP: Mutex<Option<UnixStream>> = Mutex::new(None);

/// A chip that cannot be reached is a device that is not there.
fn ask_chip(code: i32, bytes: &[u8]) -> UsbMessage {
    let request = UsbMessage::new(code, bytes);
    exchange(&request).unwrap_or(UsbMessage::empty(wire::ERROR_NO_DEVICE))
}

fn exchange(request: &UsbMessage) -> Option<UsbMessage> {
    let mut chip = CHIP.lock().unwrap_or_else(PoisonError::into_inner);
    if chip.is_none() {
        let path = std::env::var_os(wire::SOCKET_VARIABLE)?;
        *chip = UnixStream::connect(path).ok();
    }
    let stream = chip.as_mut()?;
    request.send(stream).ok()?;
    UsbMessage::receive(stream).ok()
}

/// Functions that have nothing to do but return 0.
macro_rules! succeed {
    ($($name:ident($($argument:ty),*);)+) => {
        $(#[unsafe(no_mangle)]
        extern "C" fn $name($(_: $argument),*) -> c_int {
            SUCCESS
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
    if let Some(context) = context {
        *context = HANDLE;
    }
    SUCCESS
}

/// The list ends in null, which is not counted.
#[unsafe(no_mangle)]
extern "C" fn libusb_get_device_list(_context: Opaque, list: &mut *mut Opaque) -> isize {
    let mut devices = Vec::new();
    if ask_chip(wire::DESCRIBE, &[]).code == SUCCESS {
        devices.push(HANDLE);
    }
    let count = devices.len() as isize;
    devices.push(ptr::null_mut());
    *list = devices.leak().as_mut_ptr();
    count
}

#[unsafe(no_mangle)]
extern "C" fn libusb_ref_device(device: Opaque) -> Opaque {
    device
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_device_descriptor(
    _device: Opaque,
    descriptor: &mut DeviceDescriptor,
) -> c_int {
    let answer = ask_chip(wire::DESCRIBE, &[]);
    if let (&[product_id, release], _) = answer.bytes.as_chunks() {
        *descriptor =
            descriptors::device(u16::from_le_bytes(product_id), u16::from_le_bytes(release));
    }
    answer.code
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_config_descriptor(
    _device: Opaque,
    _index: u8,
    config: &mut *mut ConfigDescriptor,
) -> c_int {
    *config = leak(descriptors::config());
    SUCCESS
}

#[unsafe(no_mangle)]
extern "C" fn libusb_open(_device: Opaque, handle: &mut Opaque) -> c_int {
    let code = ask_chip(wire::OPEN, &[]).code;
    if code == SUCCESS {
        *handle = HANDLE;
    }
    code
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_configuration(_handle: Opaque, configuration: &mut c_int) -> c_int {
    *configuration = CONFIGURATION.into();
    SUCCESS
}

#[unsafe(no_mangle)]
extern "C" fn libusb_claim_interface(_handle: Opaque, _interface: c_int) -> c_int {
    ask_chip(wire::CLAIM, &[]).code
}

/// Returns the length without the NUL.
#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_get_string_descriptor_ascii(
    _handle: Opaque,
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
    _handle: Opaque,
    _request_type: u8,
    request: u8,
    value: u16,
    _index: u16,
    _data: *mut u8,
    _length: u16,
    _timeout: c_uint,
) -> c_int {
    let [low, high] = value.to_le_bytes();
    ask_chip(wire::CONTROL, &[request, low, high]).code
}

#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_bulk_transfer(
    _handle: Opaque,
    endpoint: u8,
    data: *mut u8,
    length: c_int,
    transferred: &mut c_int,
    _timeout: c_uint,
) -> c_int {
    if endpoint & ENDPOINT_IN == 0 {
        // SAFETY: `data` holds `length` bytes.
        let bytes = unsafe { std::slice::from_raw_parts(data, length as usize) };
        let code = ask_chip(wire::BULK_OUT, bytes).code;
        *transferred = if code == SUCCESS { length } else { 0 };
        return code;
    }
    let answer = ask_chip(wire::BULK_IN, &[]);
    *transferred = length.min(answer.bytes.len() as c_int);
    // SAFETY: `data` has room for `length` bytes.
    unsafe { ptr::copy_nonoverlapping(answer.bytes.as_ptr(), data, *transferred as usize) };
    answer.code
}
