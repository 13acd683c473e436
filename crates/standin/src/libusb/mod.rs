//! The libusb functions that libftdi1 and libsigrok call, forwarded to the virtual devices.
//! Source: `libusb.h`. Each is called by C with the pointers that libusb's own contract demands.
#![allow(unsafe_code)]

mod descriptors;
mod device;
mod transfers;

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::{self, NonNull};

use crate::wire::{self, DESCRIPTOR_BYTES, SUCCESS};
use descriptors::{CONFIGURATION, ConfigDescriptor, ENDPOINT_IN, leak};
use device::Device;

type Opaque = *mut c_void;

/// A context carries no state, so one address serves for all.
const CONTEXT: Opaque = NonNull::dangling().as_ptr();
const BUS_NUMBER: u8 = 1;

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
    libusb_kernel_driver_active(Opaque, c_int);
    libusb_detach_kernel_driver(Opaque, c_int);
    libusb_set_configuration(Opaque, c_int);
    libusb_free_pollfds(Opaque);
    libusb_set_pollfd_notifiers(Opaque, Opaque, Opaque, Opaque);
}

#[unsafe(no_mangle)]
extern "C" fn libusb_init(context: Option<&mut Opaque>) -> c_int {
    if let Some(context) = context {
        *context = CONTEXT;
    }
    SUCCESS
}

/// The list ends in null, which is not counted.
#[unsafe(no_mangle)]
extern "C" fn libusb_get_device_list(_context: Opaque, list: &mut *mut *mut Device) -> isize {
    let mut devices: Vec<*mut Device> = Device::list().into_iter().map(leak).collect();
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
extern "C" fn libusb_get_bus_number(_device: Opaque) -> u8 {
    BUS_NUMBER
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_device_address(device: &Device) -> u8 {
    device.address
}

/// Returns how many there are. With no hub, that is one.
#[unsafe(no_mangle)]
extern "C" fn libusb_get_port_numbers(device: &Device, first: &mut u8, _room: c_int) -> c_int {
    *first = device.port;
    1
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_device_descriptor(
    device: &Device,
    descriptor: &mut [u8; DESCRIPTOR_BYTES],
) -> c_int {
    *descriptor = device.descriptor;
    SUCCESS
}

/// Only libftdi1 asks for it.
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
extern "C" fn libusb_open(device: &Device, handle: &mut *const Device) -> c_int {
    let code = device.ask(wire::OPEN, &[]).code;
    if code == SUCCESS {
        *handle = device;
    }
    code
}

#[unsafe(no_mangle)]
extern "C" fn libusb_get_configuration(_handle: Opaque, configuration: &mut c_int) -> c_int {
    *configuration = CONFIGURATION.into();
    SUCCESS
}

#[unsafe(no_mangle)]
extern "C" fn libusb_claim_interface(device: &Device, _interface: c_int) -> c_int {
    device.ask(wire::CLAIM, &[]).code
}

#[unsafe(no_mangle)]
extern "C" fn libusb_release_interface(device: &Device, _interface: c_int) -> c_int {
    device.ask(wire::RELEASE, &[]).code
}

/// Returns the length without the NUL.
#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_get_string_descriptor_ascii(
    device: &Device,
    index: u8,
    data: *mut u8,
    length: c_int,
) -> c_int {
    let mut answer = device.ask(wire::STRING, &[index]);
    if answer.code != SUCCESS {
        return answer.code;
    }
    answer.bytes.truncate(length as usize - 1);
    answer.bytes.push(0);
    // SAFETY: `data` has room for `length` bytes.
    unsafe { copy_out(&answer.bytes, data) - 1 }
}

/// Returns the number of bytes that were transferred.
#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_control_transfer(
    device: &Device,
    request_type: u8,
    request: u8,
    value: u16,
    _index: u16,
    data: *mut u8,
    length: u16,
    _timeout: c_uint,
) -> c_int {
    let is_out = request_type & ENDPOINT_IN == 0;
    let mut bytes = vec![request];
    bytes.extend(value.to_le_bytes());
    if is_out && length > 0 {
        // SAFETY: `data` holds `length` bytes.
        bytes.extend(unsafe { std::slice::from_raw_parts(data, length.into()) });
    }
    let mut answer = device.ask(wire::CONTROL, &bytes);
    if answer.code != SUCCESS {
        return answer.code;
    }
    if is_out {
        return length.into();
    }
    answer.bytes.truncate(length.into());
    // SAFETY: `data` has room for `length` bytes.
    unsafe { copy_out(&answer.bytes, data) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_bulk_transfer(
    device: &Device,
    endpoint: u8,
    data: *mut u8,
    length: c_int,
    transferred: &mut c_int,
    _timeout: c_uint,
) -> c_int {
    if endpoint & ENDPOINT_IN == 0 {
        // SAFETY: `data` holds `length` bytes.
        let bytes = unsafe { std::slice::from_raw_parts(data, length as usize) };
        let code = device.ask(wire::BULK_OUT, bytes).code;
        *transferred = if code == SUCCESS { length } else { 0 };
        return code;
    }
    let answer = device.read(length as usize);
    // SAFETY: `data` has room for `length` bytes.
    *transferred = unsafe { copy_out(&answer.bytes, data) };
    answer.code
}

/// Returns the number of bytes.
///
/// # Safety
/// `data` has room for them.
unsafe fn copy_out(bytes: &[u8], data: *mut u8) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), data, bytes.len()) };
    bytes.len() as c_int
}
