//! Values that cross into and out of libsigrok: its options, and its result codes.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_int};
use std::ptr;

use lcdhil_base::{Error, ErrorKind, Hertz, Result, choose, parse_number};
use sigrok_sys as sys;

use super::compat::{self, Variant};

const BOOLEANS: [(&str, bool); 6] = [
    ("true", true),
    ("on", true),
    ("1", true),
    ("false", false),
    ("off", false),
    ("0", false),
];

/// Checks the result of a call. `what` says what a failure means.
pub(super) fn check(code: c_int, what: &str, hint: &str) -> Result<()> {
    check_as(ErrorKind::Device, code, what, hint)
}

/// Checks the result of setting an option, where some codes mean that the setting is wrong.
pub(super) fn check_setting(code: c_int, what: &str, hint: &str) -> Result<()> {
    let kind = match code {
        compat::SR_ERR_ARG | compat::SR_ERR_SAMPLERATE | compat::SR_ERR_NA => ErrorKind::Input,
        _ => ErrorKind::Device,
    };
    check_as(kind, code, what, hint)
}

fn check_as(kind: ErrorKind, code: c_int, what: &str, hint: &str) -> Result<()> {
    if code == compat::SR_OK {
        return Ok(());
    }
    // SAFETY: `sr_strerror` returns a static string for any code.
    let reason = unsafe { compat::text_at(sys::sr_strerror(code)) };
    Err(Error::new(kind, format!("{what} ({reason})"), hint))
}

/// One of libsigrok's options, such as `samplerate`.
pub(super) struct OptionKey<'a> {
    name: &'a str,
    pub(super) number: u32,
    value_type: c_int,
}

impl<'a> OptionKey<'a> {
    pub(super) fn named(name: &'a str) -> Result<Self> {
        let c_name = c_string(name)?;
        // SAFETY: the name is a C string, and the result is null or an entry of a static table.
        let info =
            unsafe { sys::sr_key_info_name_get(compat::SR_KEY_CONFIG, c_name.as_ptr()).as_ref() };
        let Some(info) = info else {
            return Err(Error::input(
                format!("libsigrok has no option `{name}`"),
                "`sigrok-cli -d DRIVER --show` lists the options.",
            ));
        };
        Ok(Self {
            name,
            number: info.key,
            value_type: info.datatype,
        })
    }

    /// `value` as a floating `GVariant` of the type that this option takes.
    pub(super) fn parse(&self, value: &str) -> Result<Variant> {
        match self.value_type {
            // As a rate, so that `24M` is read too.
            compat::SR_T_UINT64 => match value.parse() {
                Ok(Hertz(count)) if count >= 0.0 => {
                    Ok(compat::g_variant_new_uint64(count.round() as u64))
                }
                _ => Err(self.wrong_value("a whole number", value)),
            },
            compat::SR_T_INT32 => match value.parse() {
                Ok(number) => Ok(compat::g_variant_new_int32(number)),
                Err(_) => Err(self.wrong_value("a whole number", value)),
            },
            compat::SR_T_FLOAT => Ok(compat::g_variant_new_double(parse_number(value)?)),
            compat::SR_T_BOOL => {
                let is_on = choose("value", value, BOOLEANS)?;
                Ok(compat::g_variant_new_boolean(is_on.into()))
            }
            compat::SR_T_STRING => {
                let text = c_string(value)?;
                // SAFETY: the argument is a C string of valid UTF-8, which GLib copies.
                Ok(unsafe { compat::g_variant_new_string(text.as_ptr()) })
            }
            compat::SR_T_DOUBLE_RANGE => self.parse_range(value),
            _ => Err(self.wrong_value("a type of value that lcdhil cannot set", value)),
        }
    }

    fn parse_range(&self, value: &str) -> Result<Variant> {
        let Some((min, max)) = value.split_once('-') else {
            return Err(self.wrong_value("a range such as 1.4-1.4", value));
        };
        let ends = [
            compat::g_variant_new_double(parse_number(min)?),
            compat::g_variant_new_double(parse_number(max)?),
        ];
        // SAFETY: `ends` is two floating variants, which the tuple takes over.
        Ok(unsafe { compat::g_variant_new_tuple(ends.as_ptr(), ends.len()) })
    }

    fn wrong_value(&self, expected: &str, value: &str) -> Error {
        Error::input(
            format!("the option {} takes {expected}, not `{value}`", self.name),
            "Correct the value.",
        )
    }
}

/// A value from a driver. Its type is checked, since drivers differ in what they return.
pub(super) struct OwnedVariant(Variant);

impl OwnedVariant {
    /// # Safety
    /// The caller holds a reference to `variant`, and gives it up.
    pub(super) unsafe fn new(variant: Variant) -> Self {
        Self(variant)
    }

    pub(super) fn as_u64(&self) -> Option<u64> {
        if !self.has_type("t") {
            return None;
        }
        // SAFETY: it is alive, and of this type.
        Some(unsafe { compat::g_variant_get_uint64(self.0) })
    }

    pub(super) fn as_f64(&self) -> Option<f64> {
        if !self.has_type("d") {
            return None;
        }
        // SAFETY: it is alive, and of this type.
        Some(unsafe { compat::g_variant_get_double(self.0) })
    }

    /// The items of an array or a tuple.
    pub(super) fn items(&self) -> Vec<Self> {
        // SAFETY: it is alive, only a container is asked for items, and each is a new reference.
        unsafe {
            if compat::g_variant_is_container(self.0) == 0 {
                return Vec::new();
            }
            (0..compat::g_variant_n_children(self.0))
                .map(|index| Self(compat::g_variant_get_child_value(self.0, index)))
                .collect()
        }
    }

    /// The value under `key` in a dictionary.
    pub(super) fn entry(&self, key: &CStr) -> Option<Self> {
        if !self.has_type("a{sv}") {
            return None;
        }
        // SAFETY: it is a dictionary, and the result is null or a new reference.
        let value = unsafe { compat::g_variant_lookup_value(self.0, key.as_ptr(), ptr::null()) };
        if value.is_null() {
            return None;
        }
        Some(Self(value))
    }

    fn has_type(&self, type_string: &str) -> bool {
        // SAFETY: it is alive, and its type is a C string.
        unsafe { compat::text_at(compat::g_variant_get_type_string(self.0)) == type_string }
    }
}

impl Drop for OwnedVariant {
    fn drop(&mut self) {
        // SAFETY: this holds one reference.
        unsafe { compat::g_variant_unref(self.0) };
    }
}

fn c_string(text: &str) -> Result<CString> {
    CString::new(text)
        .map_err(|_| Error::input("an analyser setting holds a NUL character", "Remove it."))
}
