//! Where sigrok-sys, generated from headers of 2016, differs from libsigrok 0.5.2.
//!
//! - Its enums are Rust enums that lack later members, so no value from C may become one.
//! - Its packet types after LOGIC are one too high, and its list of keys is out of date. So
//!   keys are looked up by name, and the few numbers that are needed stand here.
//! - Its `va_list` is that of macOS, so the log callback is declared here.
//! - It names GLib's types but binds none of its functions.
//!
//! A test compiles the installed headers and compares every number and layout.
#![allow(unsafe_code)]

#[cfg(test)]
mod tests;

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};

/// Declares the constants, and lists them for the test.
macro_rules! constants {
    ($($name:ident: $type:ty = $value:expr;)+) => {
        $(pub(super) const $name: $type = $value;)+
        #[cfg(test)]
        const CONSTANTS: &[(&str, i64)] = &[$((stringify!($name), $name as i64),)+];
    };
}

constants! {
    SR_OK: c_int = 0;
    SR_ERR_ARG: c_int = -3;
    SR_ERR_SAMPLERATE: c_int = -5;
    SR_ERR_NA: c_int = -6;
    SR_LOG_WARN: c_int = 2;
    SR_LOG_DBG: c_int = 4;
    SR_KEY_CONFIG: c_int = 0;
    SR_CONF_GET: u32 = 1 << 31;
    SR_CONF_LIST: u32 = 1 << 29;
    SR_CHANNEL_LOGIC: c_int = 10000;
    SR_TRIGGER_RISING: c_int = 3;
    SR_DF_END: u16 = 10001;
    SR_DF_LOGIC: u16 = 10004;
    SR_T_UINT64: c_int = 10000;
    SR_T_STRING: c_int = 10001;
    SR_T_BOOL: c_int = 10002;
    SR_T_FLOAT: c_int = 10003;
    SR_T_DOUBLE_RANGE: c_int = 10008;
    SR_T_INT32: c_int = 10009;
}

/// GLib's `GSList`.
#[repr(C)]
pub(super) struct GSList {
    pub(super) data: *mut c_void,
    pub(super) next: *mut GSList,
}

/// A GLib `GVariant`.
pub(super) type Variant = *mut c_void;

/// A `va_list` that is only passed on. As an argument it is one pointer on x86, Arm and RISC-V.
pub(super) type VaList = *mut c_void;

/// libsigrok's `sr_log_callback`.
pub(super) type LogCallback = unsafe extern "C" fn(
    data: *mut c_void,
    level: c_int,
    format: *const c_char,
    arguments: VaList,
) -> c_int;

// libsigrok's pkg-config file brings in GLib.
unsafe extern "C" {
    pub(super) fn sr_log_callback_set(callback: LogCallback, data: *mut c_void) -> c_int;

    pub(super) fn g_strdup_vprintf(format: *const c_char, arguments: VaList) -> *mut c_char;
    pub(super) fn g_free(memory: *mut c_void);
    pub(super) fn g_timeout_add(
        milliseconds: c_uint,
        callback: unsafe extern "C" fn(data: *mut c_void) -> c_int,
        data: *mut c_void,
    ) -> c_uint;

    pub(super) safe fn g_variant_new_uint64(value: u64) -> Variant;
    pub(super) safe fn g_variant_new_int32(value: i32) -> Variant;
    pub(super) safe fn g_variant_new_boolean(value: c_int) -> Variant;
    pub(super) safe fn g_variant_new_double(value: f64) -> Variant;
    pub(super) fn g_variant_new_string(value: *const c_char) -> Variant;
    pub(super) fn g_variant_new_tuple(children: *const Variant, count: usize) -> Variant;
    pub(super) fn g_variant_ref_sink(value: Variant) -> Variant;
    pub(super) fn g_variant_get_uint64(value: Variant) -> u64;
    pub(super) fn g_variant_get_double(value: Variant) -> f64;
    pub(super) fn g_variant_get_type_string(value: Variant) -> *const c_char;
    pub(super) fn g_variant_is_container(value: Variant) -> c_int;
    pub(super) fn g_variant_n_children(value: Variant) -> usize;
    pub(super) fn g_variant_get_child_value(value: Variant, index: usize) -> Variant;
    pub(super) fn g_variant_lookup_value(
        dictionary: Variant,
        key: *const c_char,
        expected_type: *const c_void,
    ) -> Variant;
    pub(super) fn g_variant_unref(value: Variant);
}

/// # Safety
/// `pointer` is null or a C string.
pub(super) unsafe fn text_at(pointer: *const c_char) -> String {
    if pointer.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_string_lossy().into()
}

/// # Safety
/// `list` is null or a `GSList` that outlives the call.
pub(super) unsafe fn items_of<T>(list: *mut GSList) -> Vec<*mut T> {
    let mut items = Vec::new();
    let mut next = list;
    // SAFETY: the caller's promise covers every link.
    while let Some(link) = unsafe { next.as_ref() } {
        items.push(link.data.cast());
        next = link.next;
    }
    items
}
