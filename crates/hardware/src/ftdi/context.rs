//! A safe wrapper around the few libftdi1 calls that are used.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::time::Duration;

use lcdhil_base::{Error, Result, text};
use lcdhil_devices::Chip;
use lcdhil_devices::settings::FtdiChannel;
use libftdi1_sys as sys;

const FTDI_VENDOR: c_int = 0x0403;
const RTS_CTS: c_int = 0x0100;
const MODE_RESET: u8 = 0x00;
const MODE_MPSSE: u8 = 0x02;
const LATENCY_MS: u8 = 2;
const MPSSE_START_UP: Duration = Duration::from_millis(50);

/// libftdi reuses its codes between calls, so its words are kept too.
pub(super) struct Failure {
    pub(super) code: c_int,
    words: String,
}

impl Failure {
    pub(super) const CANNOT_OPEN: c_int = -4;
    pub(super) const CANNOT_CLAIM: c_int = -5;
    pub(super) const NO_PERMISSION: c_int = -8;

    pub(super) fn explain(&self, what: &str, hint: &str) -> Error {
        Error::device(
            format!("{what} (libftdi: {}, code {})", self.words, self.code),
            hint,
        )
    }
}

/// A `ftdi_context`, freed once it and every list made from it are gone.
struct Owned(NonNull<sys::ftdi_context>);

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `ftdi_new`, and this is its only owner. It closes the device too.
        unsafe { sys::ftdi_free(self.0.as_ptr()) }
    }
}

struct List {
    head: *mut sys::ftdi_device_list,
    _context: Rc<Owned>,
}

impl Drop for List {
    fn drop(&mut self) {
        // SAFETY: the list came from `ftdi_usb_find_all`, or is null, and its context is still alive.
        unsafe { sys::ftdi_list_free(&mut self.head) }
    }
}

/// An entry of a list, which it keeps alive.
pub(super) struct Device {
    entry: NonNull<sys::ftdi_device_list>,
    _list: Rc<List>,
}

pub(super) struct Context(Rc<Owned>);

impl Context {
    pub(super) fn new() -> Result<Self> {
        // SAFETY: takes nothing, and returns a new context or null.
        let pointer = NonNull::new(unsafe { sys::ftdi_new() });
        let no_usb = || {
            Error::device(
                "libusb cannot start, so no USB device can be reached",
                "In a container, pass /dev/bus/usb through.",
            )
        };
        pointer
            .map(|pointer| Self(Rc::new(Owned(pointer))))
            .ok_or_else(no_usb)
    }

    fn raw(&self) -> *mut sys::ftdi_context {
        self.0.0.as_ptr()
    }

    fn checked(&self, code: c_int) -> Result<usize, Failure> {
        usize::try_from(code).map_err(|_| {
            // SAFETY: the context is alive, and the result is null or a static string.
            let words = unsafe {
                sys::ftdi_get_error_string(self.raw())
                    .as_ref()
                    .map(|words| CStr::from_ptr(words))
            };
            Failure {
                code,
                words: words.unwrap_or_default().to_string_lossy().into(),
            }
        })
    }

    pub(super) fn find(&mut self, product: u16) -> Result<Vec<Device>, Failure> {
        let mut list = List {
            head: ptr::null_mut(),
            _context: Rc::clone(&self.0),
        };
        // SAFETY: the context is alive, and `head` is a place for the list, which `List` frees.
        self.checked(unsafe {
            sys::ftdi_usb_find_all(self.raw(), &mut list.head, FTDI_VENDOR, product.into())
        })?;
        let list = Rc::new(list);
        // SAFETY: each entry is valid until the list is freed.
        let entries = std::iter::successors(NonNull::new(list.head), |entry| {
            NonNull::new(unsafe { entry.as_ref().next })
        });
        Ok(entries
            .map(|entry| Device {
                entry,
                _list: Rc::clone(&list),
            })
            .collect())
    }

    pub(super) fn product(&mut self, device: &Device) -> Result<String, Failure> {
        self.string(device, false)
    }

    pub(super) fn serial(&mut self, device: &Device) -> Result<String, Failure> {
        self.string(device, true)
    }

    /// One string a call, since a chip with a blank EEPROM has no serial and fails the whole call.
    fn string(&mut self, device: &Device, wants_serial: bool) -> Result<String, Failure> {
        let mut buffer = [0_u8; 128];
        let (wanted, none) = (
            (
                buffer.as_mut_ptr().cast::<c_char>(),
                buffer.len() as c_int - 1,
            ),
            (ptr::null_mut(), 0),
        );
        let (product, serial) = if wants_serial {
            (none, wanted)
        } else {
            (wanted, none)
        };
        // SAFETY: the device's list is alive; each buffer is null or as long as stated. No device
        // is open on this context, so libftdi may open and close this one.
        let code = unsafe {
            sys::ftdi_usb_get_strings(
                self.raw(),
                device.entry.as_ref().dev,
                none.0,
                0,
                product.0,
                product.1,
                serial.0,
                serial.1,
            )
        };
        self.checked(code)?;
        Ok(text::printable(
            &CStr::from_bytes_until_nul(&buffer)
                .unwrap_or_default()
                .to_string_lossy(),
        ))
    }

    pub(super) fn open(&mut self, device: &Device, channel: FtdiChannel) -> Result<(), Failure> {
        let interface = if channel == FtdiChannel::A {
            sys::ftdi_interface::INTERFACE_A
        } else {
            sys::ftdi_interface::INTERFACE_B
        };
        // SAFETY: the context and the device's list are alive.
        unsafe {
            self.checked(sys::ftdi_set_interface(self.raw(), interface))?;
            self.checked(sys::ftdi_usb_open_dev(
                self.raw(),
                device.entry.as_ref().dev,
            ))
            .map(drop)
        }
    }

    /// `None` for a chip that cannot clock delays.
    pub(super) fn chip(&self) -> Option<Chip> {
        // SAFETY: the context is alive, and the field is a plain number.
        match unsafe { (*self.raw()).type_ } {
            sys::ftdi_chip_type::TYPE_232H => Some(Chip::Ft232h),
            sys::ftdi_chip_type::TYPE_2232H => Some(Chip::Ft2232h),
            sys::ftdi_chip_type::TYPE_4232H => Some(Chip::Ft4232h),
            _ => None,
        }
    }

    pub(super) fn enter_mpsse(&mut self) -> Result<(), Failure> {
        // SAFETY: the context is alive, and each call takes only numbers beside it.
        unsafe {
            self.checked(sys::ftdi_set_event_char(self.raw(), 0, 0))?;
            self.checked(sys::ftdi_set_error_char(self.raw(), 0, 0))?;
            self.checked(sys::ftdi_set_latency_timer(self.raw(), LATENCY_MS))?;
            self.checked(sys::ftdi_setflowctrl(self.raw(), RTS_CTS))?;
            self.checked(sys::ftdi_set_bitmode(self.raw(), 0, MODE_RESET))?;
            self.checked(sys::ftdi_set_bitmode(self.raw(), 0, MODE_MPSSE))?;
            std::thread::sleep(MPSSE_START_UP);
            self.checked(sys::ftdi_tcioflush(self.raw())).map(drop)
        }
    }

    /// Blocks while the chip's command FIFO is full.
    pub(super) fn write(&mut self, bytes: &[u8], timeout: Duration) -> Result<(), Failure> {
        // SAFETY: the context is alive and not shared between threads; `bytes` is as long as stated.
        let code = unsafe {
            (*self.raw()).usb_write_timeout =
                c_int::try_from(timeout.as_millis()).unwrap_or(c_int::MAX);
            sys::ftdi_write_data(
                self.raw(),
                bytes.as_ptr(),
                c_int::try_from(bytes.len()).unwrap_or(c_int::MAX),
            )
        };
        if self.checked(code)? == bytes.len() {
            Ok(())
        } else {
            Err(Failure {
                code,
                words: "a write was cut short".into(),
            })
        }
    }

    pub(super) fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Failure> {
        // SAFETY: the context is alive, and `buffer` is at least as long as stated.
        self.checked(unsafe {
            sys::ftdi_read_data(
                self.raw(),
                buffer.as_mut_ptr(),
                c_int::try_from(buffer.len()).unwrap_or(c_int::MAX),
            )
        })
    }
}
