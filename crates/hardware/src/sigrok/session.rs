//! A safe wrapper around a libsigrok session, which runs one capture on one device.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ptr::{self, null_mut};

use lcdhil_base::Result;
use sigrok_sys as sys;

use super::compat;
use super::device::{SigrokChannel, SigrokDevice};
use super::ffi::check;

const CAPTURE_HINT: &str = "Lower the sample rate, or use fewer or lower-numbered channels.";

/// Takes what the driver sends during a capture.
pub(super) trait SampleSink {
    /// `bytes` may start or end in the middle of a sample.
    fn on_samples(&mut self, sample_bytes: usize, bytes: &[u8]);
    /// Comes after a capture that was cut short just as after a whole one.
    fn on_end(&mut self);
}

pub(super) struct SigrokSession<'a> {
    raw: *mut sys::Struct_sr_session,
    /// Null if there is none. The session uses it, but does not own it.
    trigger: *mut sys::Struct_sr_trigger,
    /// libsigrok holds pointers to the device and the sink until the session is destroyed.
    _borrows: PhantomData<&'a mut ()>,
}

impl<'a> SigrokSession<'a> {
    pub(super) fn new<S: SampleSink>(device: &'a SigrokDevice, sink: &'a mut S) -> Result<Self> {
        let mut raw = null_mut();
        // SAFETY: the context is alive, and `raw` is a place for the new session.
        let code = unsafe { sys::sr_session_new(device.found.raw_context(), &mut raw) };
        check(code, "cannot make a session", CAPTURE_HINT)?;
        let session = Self {
            raw,
            trigger: null_mut(),
            _borrows: PhantomData,
        };

        // SAFETY: the device is open, and outlives the session.
        let code = unsafe { sys::sr_session_dev_add(raw, device.found.raw()) };
        check(code, "cannot use the device", CAPTURE_HINT)?;

        let sink = ptr::from_mut(sink).cast();
        // SAFETY: the sink is an `S` that outlives the session, which calls it only on this thread.
        let code =
            unsafe { sys::sr_session_datafeed_callback_add(raw, Some(on_packet::<S>), sink) };
        check(code, "cannot receive samples", CAPTURE_HINT)?;
        Ok(session)
    }

    pub(super) fn trigger_on_rise(&mut self, channel: &SigrokChannel) -> Result<()> {
        let what = "cannot set the trigger";
        let hint = "Use the mode \"buffered\".";
        // Only a trigger on an analogue channel has a level.
        let level = 0.0;
        // SAFETY: the session and the channel are alive, and the trigger outlives the session.
        unsafe {
            let trigger = sys::sr_trigger_new(ptr::null());
            self.trigger = trigger;
            let stage = sys::sr_trigger_stage_add(trigger);
            let code =
                sys::sr_trigger_match_add(stage, channel.raw(), compat::SR_TRIGGER_RISING, level);
            check(code, what, hint)?;
            check(sys::sr_session_trigger_set(self.raw, trigger), what, hint)
        }
    }

    /// Ends the capture after `samples`, for a driver that takes no limit. It must be the last
    /// session of the process, as the order to stop may still be queued when it ends.
    pub(super) fn stop_after(&mut self, samples: u64) -> Result<()> {
        let countdown = Box::into_raw(Box::new(Countdown {
            session: self.raw,
            samples_left: samples,
        }));
        // SAFETY: the countdown is never freed, and the session uses it only on this thread.
        let code = unsafe {
            sys::sr_session_datafeed_callback_add(self.raw, Some(count_down), countdown.cast())
        };
        check(code, "cannot count samples", CAPTURE_HINT)
    }

    pub(super) fn start(&mut self) -> Result<()> {
        // SAFETY: the session, its device and its sink are alive.
        let code = unsafe { sys::sr_session_start(self.raw) };
        check(code, "the device refuses to start", CAPTURE_HINT)
    }

    /// Gives each packet to the sink, until the driver ends the capture.
    pub(super) fn run(&mut self) -> Result<()> {
        // SAFETY: the session, its device and its sink are alive.
        let code = unsafe { sys::sr_session_run(self.raw) };
        check(code, "the capture failed", CAPTURE_HINT)
    }
}

impl Drop for SigrokSession<'_> {
    fn drop(&mut self) {
        // SAFETY: the session came from `sr_session_new`, and this is its only owner.
        unsafe { sys::sr_session_destroy(self.raw) };
        if !self.trigger.is_null() {
            // SAFETY: it came from `sr_trigger_new`, and its only user has just been destroyed.
            unsafe { sys::sr_trigger_free(self.trigger) };
        }
    }
}

unsafe extern "C" fn on_packet<S: SampleSink>(
    _: *const sys::Struct_sr_dev_inst,
    packet: *const sys::Struct_sr_datafeed_packet,
    sink: *mut c_void,
) {
    // SAFETY: `sink` is the pointer that `SigrokSession::new` registered.
    let sink = unsafe { &mut *sink.cast::<S>() };
    // SAFETY: libsigrok keeps the packet alive during the call.
    let packet = unsafe { &*packet };
    if packet._type == compat::SR_DF_END {
        sink.on_end();
    }
    // SAFETY: the packet is libsigrok's.
    if let Some(logic) = unsafe { logic_in(packet) } {
        // SAFETY: the buffer is alive during the call, and its length is in bytes.
        let bytes = unsafe { std::slice::from_raw_parts(logic.data.cast(), logic.length as usize) };
        sink.on_samples(logic.unitsize.into(), bytes);
    }
}

/// `None` unless the packet has samples of logic channels.
///
/// # Safety
/// The packet's payload is alive, and of the type that the packet says.
unsafe fn logic_in(
    packet: &sys::Struct_sr_datafeed_packet,
) -> Option<&sys::Struct_sr_datafeed_logic> {
    if packet._type != compat::SR_DF_LOGIC {
        return None;
    }
    // SAFETY: the caller's promise.
    let logic = unsafe { &*packet.payload.cast::<sys::Struct_sr_datafeed_logic>() };
    if logic.length == 0 || logic.data.is_null() {
        return None;
    }
    Some(logic)
}

struct Countdown {
    session: *mut sys::Struct_sr_session,
    samples_left: u64,
}

unsafe extern "C" fn count_down(
    _: *const sys::Struct_sr_dev_inst,
    packet: *const sys::Struct_sr_datafeed_packet,
    countdown: *mut c_void,
) {
    // SAFETY: this is the pointer that `stop_after` registered.
    let countdown = unsafe { &mut *countdown.cast::<Countdown>() };
    // SAFETY: libsigrok keeps the packet alive during the call.
    let Some(logic) = (unsafe { logic_in(&*packet) }) else {
        return;
    };
    if countdown.samples_left == 0 {
        return;
    }
    let samples = logic.length / u64::from(logic.unitsize.max(1));
    countdown.samples_left = countdown.samples_left.saturating_sub(samples);
    if countdown.samples_left == 0 {
        // This runs inside libusb's callback, where a driver cannot talk to its device.
        // SAFETY: GLib calls back from the session's own loop, so only while the session is alive.
        unsafe { compat::g_timeout_add(0, stop_session, countdown.session.cast()) };
    }
}

unsafe extern "C" fn stop_session(session: *mut c_void) -> c_int {
    // SAFETY: `count_down` passed a session that is running.
    unsafe { sys::sr_session_stop(session.cast()) };
    // Do not call again.
    0
}

#[cfg(test)]
mod tests {
    use super::super::driver::SigrokDriver;
    use super::*;

    #[derive(Default)]
    struct Counter {
        samples: usize,
        has_ended: bool,
    }

    impl SampleSink for Counter {
        fn on_samples(&mut self, sample_bytes: usize, bytes: &[u8]) {
            self.samples += bytes.len() / sample_bytes;
        }

        fn on_end(&mut self) {
            self.has_ended = true;
        }
    }

    /// With no limit set, the demo driver runs until it is stopped.
    #[test]
    fn a_capture_with_no_limit_is_stopped_after_its_samples() {
        let mut found = SigrokDriver::start("demo").unwrap().scan(&[]).unwrap();
        let device = SigrokDevice::open(found.remove(0)).unwrap();
        let mut counter = Counter::default();
        let mut session = SigrokSession::new(&device, &mut counter).unwrap();
        session.stop_after(30_000).unwrap();
        session.start().unwrap();
        session.run().unwrap();
        drop(session);
        assert!(counter.has_ended);
        assert!(counter.samples >= 30_000, "{}", counter.samples);
    }
}
