//! Where sigrok-sys, generated from headers of 2016, differs from libsigrok 0.5.2.
//!
//! - Its enums are Rust enums that lack later members, so no value from C may become one.
//! - Its packet types after LOGIC are one too high, and its list of keys is out of date. So
//!   keys are looked up by name, and the few numbers that are needed stand here.
//! - Its `va_list` is that of macOS, so the log callback is not used.
//! - It names GLib's types but binds none of its functions.
//!
//! The test below compiles the installed headers and compares every number and layout.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};

macro_rules! constants {
    ($($name:ident: $type:ty = $value:expr;)+) => {
        $(pub(super) const $name: $type = $value;)+
        #[cfg(test)]
        const CONSTANTS: &[(&str, i64)] = &[$((stringify!($name), $name as i64),)+];
    };
}

constants! {
    SR_OK: c_int = 0;
    SR_LOG_WARN: c_int = 2;
    SR_KEY_CONFIG: c_int = 0;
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
pub(super) struct List {
    pub(super) data: *mut c_void,
    pub(super) next: *mut List,
}

// libsigrok's pkg-config file brings in GLib.
unsafe extern "C" {
    pub(super) safe fn g_variant_new_uint64(value: u64) -> *mut c_void;
    pub(super) safe fn g_variant_new_int32(value: i32) -> *mut c_void;
    pub(super) safe fn g_variant_new_boolean(value: c_int) -> *mut c_void;
    pub(super) safe fn g_variant_new_double(value: f64) -> *mut c_void;
    pub(super) fn g_variant_new_string(value: *const c_char) -> *mut c_void;
    pub(super) fn g_variant_new_tuple(children: *const *mut c_void, count: usize) -> *mut c_void;
    pub(super) fn g_variant_ref_sink(value: *mut c_void) -> *mut c_void;
    pub(super) fn g_variant_get_uint64(value: *mut c_void) -> u64;
}

#[cfg(test)]
mod tests {
    use super::*;
    use sigrok_sys::*;
    use std::mem::offset_of;
    use std::process::Command;

    #[test]
    fn numbers_and_layouts_match_the_installed_headers() {
        let layouts = [
            ("offsetof(GSList, next)", offset_of!(List, next)),
            (
                "offsetof(struct sr_datafeed_packet, payload)",
                offset_of!(Struct_sr_datafeed_packet, payload),
            ),
            ("sizeof(((struct sr_datafeed_packet *)0)->type)", 2),
            (
                "offsetof(struct sr_datafeed_logic, unitsize)",
                offset_of!(Struct_sr_datafeed_logic, unitsize),
            ),
            (
                "offsetof(struct sr_datafeed_logic, data)",
                offset_of!(Struct_sr_datafeed_logic, data),
            ),
            (
                "offsetof(struct sr_channel, index)",
                offset_of!(Struct_sr_channel, index),
            ),
            (
                "offsetof(struct sr_channel, type)",
                offset_of!(Struct_sr_channel, _type),
            ),
            (
                "offsetof(struct sr_channel, name)",
                offset_of!(Struct_sr_channel, name),
            ),
            (
                "offsetof(struct sr_config, data)",
                offset_of!(Struct_sr_config, data),
            ),
            ("sizeof(struct sr_config)", size_of::<Struct_sr_config>()),
            (
                "offsetof(struct sr_key_info, datatype)",
                offset_of!(Struct_sr_key_info, datatype),
            ),
            (
                "offsetof(struct sr_dev_driver, name)",
                offset_of!(Struct_sr_dev_driver, name),
            ),
        ];
        let claims = CONSTANTS
            .iter()
            .copied()
            .chain(layouts.map(|(what, value)| (what, value as i64)));
        let mut source = "#include <stddef.h>\n#include <libsigrok/libsigrok.h>\n".to_owned();
        source.extend(
            claims.map(|(what, value)| format!("_Static_assert({what} == {value}, \"{what}\");\n")),
        );
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("claims.c"), source).unwrap();
        let flags = String::from_utf8(
            Command::new("pkg-config")
                .args(["--cflags", "libsigrok"])
                .output()
                .unwrap()
                .stdout,
        )
        .unwrap();
        let compiled = Command::new("cc")
            .args(flags.split_whitespace())
            .arg("-fsyntax-only")
            .arg(folder.path().join("claims.c"))
            .output()
            .unwrap();
        assert!(
            compiled.status.success(),
            "{}",
            String::from_utf8_lossy(&compiled.stderr)
        );
    }
}
