//! In the child: writes libsigrok's log. Its own writer does not say which lines are warnings.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::io::{self, Write};
use std::ptr::null_mut;

use super::{DETAIL_PREFIX, LogLevel, NEW_CAPTURE_MARK};
use crate::sigrok::compat::{self, VaList};

pub(crate) fn start_logging(level: LogLevel) {
    // SAFETY: `write_line` has the type that libsigrok calls, and does not use the data pointer.
    unsafe { compat::sr_log_callback_set(write_line, null_mut()) };
    set_log_level(level);
}

pub(crate) fn set_log_level(level: LogLevel) {
    let level = match level {
        LogLevel::Warnings => compat::SR_LOG_WARN,
        LogLevel::Debug => compat::SR_LOG_DBG,
    };
    // SAFETY: takes only a number.
    unsafe { sigrok_sys::sr_log_loglevel_set(level) };
}

pub(crate) fn mark_new_capture() {
    // This fails only if the parent has gone.
    let _ = writeln!(io::stderr(), "{NEW_CAPTURE_MARK}");
}

unsafe extern "C" fn write_line(
    _: *mut c_void,
    level: c_int,
    format: *const c_char,
    arguments: VaList,
) -> c_int {
    // SAFETY: libsigrok passes a format with its arguments.
    let line = unsafe { format_line(level, format, arguments) };
    // This fails only if the parent has gone.
    let _ = io::stderr().write_all(line.as_bytes());
    compat::SR_OK
}

/// # Safety
/// `format` is a `printf` format, and `arguments` are its unused arguments.
unsafe fn format_line(level: c_int, format: *const c_char, arguments: VaList) -> String {
    // SAFETY: the caller's promise. GLib returns a new string, which is copied and then freed.
    let message = unsafe {
        let formatted = compat::g_strdup_vprintf(format, arguments);
        let message = compat::text_at(formatted);
        compat::g_free(formatted.cast());
        message
    };
    let prefix = if level > compat::SR_LOG_WARN {
        DETAIL_PREFIX
    } else {
        ""
    };
    format!("{prefix}{}\n", message.replace('\n', ""))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Mutex;

    static LOG: Mutex<String> = Mutex::new(String::new());

    unsafe extern "C" fn keep_line(
        _: *mut c_void,
        level: c_int,
        format: *const c_char,
        arguments: VaList,
    ) -> c_int {
        // SAFETY: libsigrok passes a format with its arguments.
        let line = unsafe { format_line(level, format, arguments) };
        LOG.lock().unwrap().push_str(&line);
        compat::SR_OK
    }

    /// This also shows that `VaList` suits the processor.
    #[test]
    fn libsigrok_lines_are_formatted_and_only_details_are_marked() {
        // SAFETY: `keep_line` has the type that libsigrok calls.
        unsafe { compat::sr_log_callback_set(keep_line, null_mut()) };
        set_log_level(LogLevel::Debug);
        // SAFETY: takes only a number. libsigrok refuses this one, and logs an error.
        unsafe { sigrok_sys::sr_log_loglevel_set(77) };
        set_log_level(LogLevel::Warnings);

        let log = LOG.lock().unwrap().clone();
        let lines: Vec<&str> = log.lines().collect();
        assert!(
            lines.contains(&"detail: log: libsigrok loglevel set to 4."),
            "{log}"
        );
        assert!(lines.contains(&"log: Invalid loglevel 77."), "{log}");
    }
}
