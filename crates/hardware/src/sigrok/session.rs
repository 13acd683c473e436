//! A safe wrapper around a libsigrok session, which runs one capture on one device.
#![allow(unsafe_code)]

use std::ffi::c_void;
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
    /// libsigrok holds pointers to the device and the sink until the session is destroyed.
    _borrows: PhantomData<&'a mut ()>,
}

impl<'a> SigrokSession<'a> {
    pub(super) fn new<S: SampleSink>(device: &'a SigrokDevice, sink: &'a mut S) -> Result<Self> {
        let mut raw = null_mut();
        // SAFETY: the context is alive, and `raw` is a place for the new session.
        let code = unsafe { sys::sr_session_new(device.raw_context(), &mut raw) };
        check(code, "cannot make a session", CAPTURE_HINT)?;
        let session = Self {
            raw,
            _borrows: PhantomData,
        };

        // SAFETY: the device is open, and outlives the session.
        let code = unsafe { sys::sr_session_dev_add(raw, device.raw()) };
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
        // SAFETY: the session and the channel are alive, and the trigger is never freed.
        unsafe {
            let trigger = sys::sr_trigger_new(ptr::null());
            let stage = sys::sr_trigger_stage_add(trigger);
            let code =
                sys::sr_trigger_match_add(stage, channel.raw(), compat::SR_TRIGGER_RISING, level);
            check(code, what, hint)?;
            check(sys::sr_session_trigger_set(self.raw, trigger), what, hint)
        }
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
    match packet._type {
        compat::SR_DF_END => sink.on_end(),
        compat::SR_DF_LOGIC => {
            // SAFETY: this is the payload of a LOGIC packet.
            let logic = unsafe { &*packet.payload.cast::<sys::Struct_sr_datafeed_logic>() };
            if logic.length == 0 || logic.data.is_null() {
                return;
            }
            // SAFETY: the buffer is alive during the call, and its length is in bytes.
            let bytes =
                unsafe { std::slice::from_raw_parts(logic.data.cast(), logic.length as usize) };
            sink.on_samples(logic.unitsize.into(), bytes);
        }
        _ => {}
    }
}
