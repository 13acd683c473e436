//! libusb's asynchronous bulk transfers from a device, and its event handling.
//!
//! There is nothing to poll. While a transfer is queued its time-out is said to be due, so the
//! caller handles events at once, and the wait is in the virtual device.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::{c_int, c_long, c_uint};
use std::ptr;
use std::time::{Duration, Instant};

use super::descriptors::leak;
use super::device::Device;
use super::{Opaque, copy_out};
use crate::wire::{self, SUCCESS};

// The values of `libusb_transfer_status`.
const COMPLETED: c_int = 0;
const TIMED_OUT: c_int = 2;
const CANCELLED: c_int = 3;
const STALL: c_int = 4;
const NO_DEVICE: c_int = 5;

/// `libusb_transfer`
#[repr(C)]
struct Transfer {
    device: *const Device,
    flags: u8,
    endpoint: u8,
    kind: u8,
    /// 0 is for ever.
    timeout_ms: c_uint,
    status: c_int,
    length: c_int,
    actual_length: c_int,
    callback: Option<unsafe extern "C" fn(*mut Transfer)>,
    user_data: Opaque,
    buffer: *mut u8,
    iso_packets: c_int,
}

/// `timeval`
#[repr(C)]
#[derive(Default)]
struct TimeValue {
    seconds: c_long,
    microseconds: c_long,
}

#[derive(Clone, Copy)]
struct Queued {
    transfer: *mut Transfer,
    submitted: Instant,
    is_cancelled: bool,
}

thread_local! {
    /// libsigrok submits transfers on the thread that handles their events.
    static QUEUE: RefCell<VecDeque<Queued>> = RefCell::default();
}

#[unsafe(no_mangle)]
extern "C" fn libusb_alloc_transfer(_iso_packets: c_int) -> Box<Transfer> {
    // SAFETY: each field is a number, a raw pointer or an optional function, so zero is valid.
    Box::new(unsafe { std::mem::zeroed() })
}

#[unsafe(no_mangle)]
extern "C" fn libusb_free_transfer(_transfer: Option<Box<Transfer>>) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_submit_transfer(transfer: *mut Transfer) -> c_int {
    // SAFETY: the transfer has been filled in, and no device is ever freed.
    let device = unsafe { &*(*transfer).device };
    let code = device.ask(wire::OPEN, &[]).code;
    if code != SUCCESS {
        return code;
    }
    // SAFETY: as above.
    unsafe { (*transfer).actual_length = 0 };
    let queued = Queued {
        transfer,
        submitted: Instant::now(),
        is_cancelled: false,
    };
    QUEUE.with_borrow_mut(|queue| queue.push_back(queued));
    SUCCESS
}

#[unsafe(no_mangle)]
extern "C" fn libusb_cancel_transfer(transfer: *mut Transfer) -> c_int {
    QUEUE.with_borrow_mut(|queue| {
        let Some(queued) = queue.iter_mut().find(|queued| queued.transfer == transfer) else {
            return wire::ERROR_NOT_FOUND;
        };
        queued.is_cancelled = true;
        SUCCESS
    })
}

/// The list is empty: it has only the null at its end.
#[unsafe(no_mangle)]
extern "C" fn libusb_get_pollfds(_context: Opaque) -> *mut Opaque {
    leak(ptr::null_mut())
}

/// Returns 1 if there is a time-out.
#[unsafe(no_mangle)]
extern "C" fn libusb_get_next_timeout(_context: Opaque, time_left: &mut TimeValue) -> c_int {
    *time_left = TimeValue::default();
    QUEUE.with_borrow(|queue| !queue.is_empty()).into()
}

/// Ends one transfer at most, in the order in which they were submitted.
#[unsafe(no_mangle)]
unsafe extern "C" fn libusb_handle_events_timeout(_context: Opaque, _wait: Opaque) -> c_int {
    let Some(first) = QUEUE.with_borrow(|queue| queue.front().copied()) else {
        return SUCCESS;
    };
    // SAFETY: a transfer is alive while it is queued, and no device is ever freed.
    let transfer = unsafe { &mut *first.transfer };
    // SAFETY: as above.
    let device = unsafe { &*transfer.device };
    let Some(status) = fill(transfer, device, first) else {
        return SUCCESS;
    };
    transfer.status = status;
    QUEUE.with_borrow_mut(VecDeque::pop_front);
    if let Some(callback) = transfer.callback {
        // SAFETY: it is the caller's own function, which may submit, cancel or free transfers.
        unsafe { callback(first.transfer) };
    }
    if QUEUE.with_borrow(VecDeque::is_empty) {
        device.ask(wire::STOP_READING, &[]);
    }
    SUCCESS
}

/// Returns the transfer's status, once it has ended.
fn fill(transfer: &mut Transfer, device: &Device, queued: Queued) -> Option<c_int> {
    if queued.is_cancelled {
        return Some(CANCELLED);
    }
    let filled = transfer.actual_length as usize;
    let answer = device.read(transfer.length as usize - filled);
    // SAFETY: the buffer has `length` bytes, and the answer is no longer than what is left of them.
    transfer.actual_length += unsafe { copy_out(&answer.bytes, transfer.buffer.add(filled)) };
    let timeout = Duration::from_millis(transfer.timeout_ms.into());
    let is_overdue = !timeout.is_zero() && queued.submitted.elapsed() >= timeout;
    match answer.code {
        SUCCESS => Some(COMPLETED),
        wire::ERROR_TIMEOUT if is_overdue => Some(TIMED_OUT),
        // Virtual time may be slower than the clock, so a device that is sampling is never late.
        wire::ERROR_TIMEOUT | wire::NOT_YET => None,
        wire::ERROR_NO_DEVICE => Some(NO_DEVICE),
        _ => Some(STALL),
    }
}
