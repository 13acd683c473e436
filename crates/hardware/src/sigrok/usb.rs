//! Lists the USB devices without opening any. libsigrok shows only those that it has a driver for.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

/// USB allows no deeper chain of hubs.
const MAX_PORT_DEPTH: usize = 7;
/// `libusb_device_descriptor` is USB's own: nine words, here in the processor's byte order.
type DeviceDescriptor = [u16; 9];
const VENDOR_WORD: usize = 4;
const PRODUCT_WORD: usize = 5;

type Context = *mut c_void;
type Device = *mut c_void;

// libftdi1's pkg-config file brings in libusb.
unsafe extern "C" {
    fn libusb_init(context: &mut Context) -> c_int;
    fn libusb_exit(context: Context);
    fn libusb_get_device_list(context: Context, list: &mut *mut Device) -> isize;
    fn libusb_free_device_list(list: *mut Device, unref_devices: c_int);
    fn libusb_get_device_descriptor(device: Device, descriptor: &mut DeviceDescriptor) -> c_int;
    fn libusb_get_bus_number(device: Device) -> u8;
    fn libusb_get_device_address(device: Device) -> u8;
    fn libusb_get_port_numbers(device: Device, ports: *mut u8, length: c_int) -> c_int;
}

pub(super) struct UsbDevice {
    pub(super) vendor_id: u16,
    pub(super) product_id: u16,
    /// As `conn` takes it: `1.7`.
    pub(super) address: String,
    /// As Linux names it: `1-4.2`.
    pub(super) port: String,
}

/// Empty if libusb cannot start, which libsigrok reports first.
pub(super) fn list_devices() -> Vec<UsbDevice> {
    let mut context = null_mut();
    let mut list = null_mut();
    let mut devices = Vec::new();
    // SAFETY: the list has `count` devices, and is freed before its context.
    unsafe {
        if libusb_init(&mut context) != 0 {
            return devices;
        }
        if let Ok(count) = usize::try_from(libusb_get_device_list(context, &mut list)) {
            for &device in std::slice::from_raw_parts(list, count) {
                devices.push(describe(device));
            }
            libusb_free_device_list(list, 1);
        }
        libusb_exit(context);
    }
    devices
}

/// # Safety
/// `device` is in a list that has not been freed.
unsafe fn describe(device: Device) -> UsbDevice {
    let mut descriptor = DeviceDescriptor::default();
    let mut ports = [0; MAX_PORT_DEPTH];
    // SAFETY: the caller's promise, and both places are large enough.
    unsafe {
        libusb_get_device_descriptor(device, &mut descriptor);
        let depth = libusb_get_port_numbers(device, ports.as_mut_ptr(), ports.len() as c_int);
        let ports = &ports[..usize::try_from(depth).unwrap_or_default()];
        let ports: Vec<String> = ports.iter().map(u8::to_string).collect();
        let bus = libusb_get_bus_number(device);
        UsbDevice {
            vendor_id: descriptor[VENDOR_WORD],
            product_id: descriptor[PRODUCT_WORD],
            address: format!("{bus}.{}", libusb_get_device_address(device)),
            port: format!("{bus}-{}", ports.join(".")),
        }
    }
}
