//! An FT232H's configuration, laid out as in `libusb.h`.

use std::ffi::c_int;
use std::ptr;

use crate::chip::PACKET_BYTES;

pub(super) const CONFIGURATION: u8 = 1;
/// The bit of an endpoint's address that says that data goes to the host.
pub(super) const ENDPOINT_IN: u8 = 0x80;

const VENDOR_SPECIFIC: u8 = 0xFF;
const BULK_TRANSFER: u8 = 2;
const BUS_POWERED: u8 = 0x80;

/// Every descriptor starts with its length on the wire, and its type.
#[repr(C)]
struct DescriptorHeader {
    length: u8,
    kind: u8,
}

const CONFIG_HEADER: DescriptorHeader = DescriptorHeader { length: 9, kind: 2 };
const INTERFACE_HEADER: DescriptorHeader = DescriptorHeader { length: 9, kind: 4 };
const ENDPOINT_HEADER: DescriptorHeader = DescriptorHeader { length: 7, kind: 5 };

#[repr(C)]
pub(super) struct ConfigDescriptor {
    header: DescriptorHeader,
    total_length: u16,
    interface_count: u8,
    value: u8,
    name_string: u8,
    attributes: u8,
    /// In units of 2 mA.
    max_power: u8,
    interfaces: *const UsbInterface,
    extra: *const u8,
    extra_length: c_int,
}

#[repr(C)]
struct UsbInterface {
    settings: *const InterfaceDescriptor,
    setting_count: c_int,
}

#[repr(C)]
struct InterfaceDescriptor {
    header: DescriptorHeader,
    number: u8,
    alternate_setting: u8,
    endpoint_count: u8,
    class: u8,
    subclass: u8,
    protocol: u8,
    name_string: u8,
    endpoints: *const EndpointDescriptor,
    extra: *const u8,
    extra_length: c_int,
}

#[repr(C)]
struct EndpointDescriptor {
    header: DescriptorHeader,
    address: u8,
    attributes: u8,
    max_packet_bytes: u16,
    interval: u8,
    refresh: u8,
    sync_address: u8,
    extra: *const u8,
    extra_length: c_int,
}

/// What is given to C is never freed, since a process under test is short-lived.
pub(super) fn leak<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

/// It goes down to the one field that libftdi1 reads: the first endpoint's packet size.
pub(super) fn config() -> ConfigDescriptor {
    let endpoint = EndpointDescriptor {
        header: ENDPOINT_HEADER,
        address: ENDPOINT_IN | 1,
        attributes: BULK_TRANSFER,
        max_packet_bytes: PACKET_BYTES as u16,
        interval: 0,
        refresh: 0,
        sync_address: 0,
        extra: ptr::null(),
        extra_length: 0,
    };
    let setting = InterfaceDescriptor {
        header: INTERFACE_HEADER,
        number: 0,
        alternate_setting: 0,
        endpoint_count: 1,
        class: VENDOR_SPECIFIC,
        subclass: VENDOR_SPECIFIC,
        protocol: VENDOR_SPECIFIC,
        name_string: 2,
        endpoints: leak(endpoint),
        extra: ptr::null(),
        extra_length: 0,
    };
    let interface = UsbInterface {
        settings: leak(setting),
        setting_count: 1,
    };
    ConfigDescriptor {
        header: CONFIG_HEADER,
        total_length: 32,
        interface_count: 1,
        value: CONFIGURATION,
        name_string: 0,
        attributes: BUS_POWERED,
        max_power: 45,
        interfaces: leak(interface),
        extra: ptr::null(),
        extra_length: 0,
    }
}
