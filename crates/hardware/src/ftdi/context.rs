//! A safe wrapper around the few libftdi1 calls that are used.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::ptr::{NonNull, null_mut};
use std::rc::Rc;
use std::time::Duration;

use lcdhil_base::{Error, ErrorKind, Result, text};
use lcdhil_devices::Chip;
use lcdhil_devices::settings::FtdiChannel;
use libftdi1_sys as sys;

const FTDI_VENDOR_ID: c_int = 0x0403;
const FLOW_CONTROL_RTS_CTS: c_int = 0x0100;
const MODE_RESET: u8 = 0x00;
const MODE_MPSSE: u8 = 0x02;
const ALL_PINS_INPUTS: u8 = 0x00;
const DISABLED: u8 = 0;
const LATENCY_MS: u8 = 2;
const MPSSE_START_UP: Duration = Duration::from_millis(50);
const MAX_STRING_BYTES: usize = 127;

/// A call that failed. libftdi reuses its codes between calls, so its message is kept too.
pub(super) struct FtdiFailure {
    pub(super) code: c_int,
    message: String,
}

impl FtdiFailure {
    pub(super) const CANNOT_OPEN: c_int = -4;
    pub(super) const CANNOT_CLAIM: c_int = -5;
    pub(super) const NO_PERMISSION: c_int = -8;

    fn logged(call: &str, code: c_int, message: String) -> Self {
        tracing::debug!("libftdi: {call} returned {code}: {message}");
        Self { code, message }
    }

    pub(super) fn to_error(&self, kind: ErrorKind, what: &str, hint: &str) -> Error {
        let cause = format!("{what} (libftdi: {}, code {})", self.message, self.code);
        Error::new(kind, cause, hint)
    }
}

/// A `ftdi_context`, freed once it and every list made from it are gone.
struct OwnedContext {
    pointer: NonNull<sys::ftdi_context>,
}

impl Drop for OwnedContext {
    /// Closes the device too.
    fn drop(&mut self) {
        // SAFETY: the pointer came from `ftdi_new`, and this is its only owner.
        unsafe { sys::ftdi_free(self.pointer.as_ptr()) }
    }
}

struct DeviceList {
    head: *mut sys::ftdi_device_list,
    _context: Rc<OwnedContext>,
}

impl Drop for DeviceList {
    fn drop(&mut self) {
        // SAFETY: the list came from `ftdi_usb_find_all`, or is null. Its context is still alive.
        unsafe { sys::ftdi_list_free(&mut self.head) }
    }
}

/// An entry of a list, which it keeps alive.
pub(super) struct UsbDevice {
    entry: NonNull<sys::ftdi_device_list>,
    _list: Rc<DeviceList>,
}

#[derive(Clone, Copy)]
pub(super) enum UsbString {
    Product,
    Serial,
}

pub(super) struct FtdiContext {
    owned: Rc<OwnedContext>,
}

impl FtdiContext {
    pub(super) fn new() -> Result<Self> {
        // SAFETY: takes nothing, and returns a new context or null.
        let pointer = unsafe { sys::ftdi_new() };
        let Some(pointer) = NonNull::new(pointer) else {
            tracing::debug!("libftdi: ftdi_new returned null");
            return Err(Error::device(
                "libusb cannot start, so no USB device can be used",
                "In a container, give it access to /dev/bus/usb.",
            ));
        };
        Ok(Self {
            owned: Rc::new(OwnedContext { pointer }),
        })
    }

    fn raw(&self) -> *mut sys::ftdi_context {
        self.owned.pointer.as_ptr()
    }

    /// A negative result is a failure. Any other is a count.
    fn check(&self, call: &str, code: c_int) -> Result<usize, FtdiFailure> {
        match usize::try_from(code) {
            Ok(count) => Ok(count),
            Err(_) => Err(FtdiFailure::logged(call, code, self.last_message())),
        }
    }

    fn last_message(&self) -> String {
        // SAFETY: the context is alive.
        let message = unsafe { sys::ftdi_get_error_string(self.raw()) };
        if message.is_null() {
            return String::new();
        }
        // SAFETY: libftdi's messages are static C strings.
        let message = unsafe { CStr::from_ptr(message) };
        message.to_string_lossy().into()
    }

    pub(super) fn find_devices(&mut self, product_id: u16) -> Result<Vec<UsbDevice>, FtdiFailure> {
        let mut list = DeviceList {
            head: null_mut(),
            _context: Rc::clone(&self.owned),
        };
        // SAFETY: the context is alive. `head` is a place for the list, which `DeviceList` frees.
        let code = unsafe {
            sys::ftdi_usb_find_all(
                self.raw(),
                &mut list.head,
                FTDI_VENDOR_ID,
                product_id.into(),
            )
        };
        self.check("ftdi_usb_find_all", code)?;

        let list = Rc::new(list);
        let mut devices = Vec::new();
        let mut next = list.head;
        while let Some(entry) = NonNull::new(next) {
            devices.push(UsbDevice {
                entry,
                _list: Rc::clone(&list),
            });
            // SAFETY: each entry is valid until the list is freed.
            next = unsafe { entry.as_ref().next };
        }
        Ok(devices)
    }

    /// One string a call, since a chip with a blank EEPROM has no serial and fails the whole call.
    pub(super) fn read_string(
        &mut self,
        device: &UsbDevice,
        which: UsbString,
    ) -> Result<String, FtdiFailure> {
        let mut buffer = [0_u8; MAX_STRING_BYTES + 1];
        let mut product: *mut c_char = null_mut();
        let mut serial: *mut c_char = null_mut();
        match which {
            UsbString::Product => product = buffer.as_mut_ptr().cast(),
            UsbString::Serial => serial = buffer.as_mut_ptr().cast(),
        }
        let manufacturer = null_mut();
        let length = MAX_STRING_BYTES as c_int;
        // SAFETY: the device's list is alive. Each buffer is null, which libftdi skips, or as long
        // as stated. No device is open on this context, so libftdi may open and close this one.
        let code = unsafe {
            sys::ftdi_usb_get_strings(
                self.raw(),
                device.entry.as_ref().dev,
                manufacturer,
                length,
                product,
                length,
                serial,
                length,
            )
        };
        self.check("ftdi_usb_get_strings", code)?;
        let string = CStr::from_bytes_until_nul(&buffer).unwrap_or_default();
        Ok(text::printable(&string.to_string_lossy()))
    }

    pub(super) fn open(
        &mut self,
        device: &UsbDevice,
        channel: FtdiChannel,
    ) -> Result<(), FtdiFailure> {
        let interface = match channel {
            FtdiChannel::A => sys::ftdi_interface::INTERFACE_A,
            FtdiChannel::B => sys::ftdi_interface::INTERFACE_B,
        };
        // SAFETY: the context is alive.
        let code = unsafe { sys::ftdi_set_interface(self.raw(), interface) };
        self.check("ftdi_set_interface", code)?;
        // SAFETY: the context and the device's list are alive.
        let code = unsafe { sys::ftdi_usb_open_dev(self.raw(), device.entry.as_ref().dev) };
        self.check("ftdi_usb_open_dev", code)?;
        Ok(())
    }

    /// `None` for a chip that cannot clock delays.
    pub(super) fn chip(&self) -> Option<Chip> {
        // SAFETY: the context is alive, and the field is a plain number.
        let chip_type = unsafe { (*self.raw()).type_ };
        match chip_type {
            sys::ftdi_chip_type::TYPE_232H => Some(Chip::Ft232h),
            sys::ftdi_chip_type::TYPE_2232H => Some(Chip::Ft2232h),
            sys::ftdi_chip_type::TYPE_4232H => Some(Chip::Ft4232h),
            _ => None,
        }
    }

    /// The order is that of FTDI application note AN_135.
    pub(super) fn enter_mpsse(&mut self) -> Result<(), FtdiFailure> {
        let raw = self.raw();
        // SAFETY: the context is alive, and each call takes only numbers beside it.
        unsafe {
            self.check(
                "ftdi_set_event_char",
                sys::ftdi_set_event_char(raw, 0, DISABLED),
            )?;
            self.check(
                "ftdi_set_error_char",
                sys::ftdi_set_error_char(raw, 0, DISABLED),
            )?;
            self.check(
                "ftdi_set_latency_timer",
                sys::ftdi_set_latency_timer(raw, LATENCY_MS),
            )?;
            self.check(
                "ftdi_setflowctrl",
                sys::ftdi_setflowctrl(raw, FLOW_CONTROL_RTS_CTS),
            )?;
            for mode in [MODE_RESET, MODE_MPSSE] {
                self.check(
                    "ftdi_set_bitmode",
                    sys::ftdi_set_bitmode(raw, ALL_PINS_INPUTS, mode),
                )?;
            }
            std::thread::sleep(MPSSE_START_UP);
            self.check("ftdi_tcioflush", sys::ftdi_tcioflush(raw))?;
        }
        Ok(())
    }

    /// Blocks while the chip's command FIFO is full.
    pub(super) fn write(&mut self, bytes: &[u8], timeout: Duration) -> Result<(), FtdiFailure> {
        let timeout_ms = c_int::try_from(timeout.as_millis()).unwrap_or(c_int::MAX);
        let length = c_int::try_from(bytes.len()).unwrap_or(c_int::MAX);
        // SAFETY: the context is alive, and only this thread has it. `bytes` holds `length` bytes.
        let code = unsafe {
            (*self.raw()).usb_write_timeout = timeout_ms;
            sys::ftdi_write_data(self.raw(), bytes.as_ptr(), length)
        };
        let written = self.check("ftdi_write_data", code)?;
        if written != bytes.len() {
            let message = "not all bytes were written".into();
            return Err(FtdiFailure::logged("ftdi_write_data", code, message));
        }
        Ok(())
    }

    pub(super) fn read(&mut self, buffer: &mut [u8]) -> Result<usize, FtdiFailure> {
        let length = c_int::try_from(buffer.len()).unwrap_or(c_int::MAX);
        // SAFETY: the context is alive, and `buffer` has room for `length` bytes.
        let code = unsafe { sys::ftdi_read_data(self.raw(), buffer.as_mut_ptr(), length) };
        self.check("ftdi_read_data", code)
    }
}
