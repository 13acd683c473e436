//! In the parent: passes the child's log on, and uses its warnings to explain an error.

use std::io::{BufRead, BufReader, Read};

use lcdhil_base::{Error, ErrorKind, text};

use super::{DETAIL_PREFIX, NEW_CAPTURE_MARK};

const MAX_WARNINGS: usize = 4;
const MAX_WARNING_CHARS: usize = 200;

/// Logs each line until the child ends, and returns the last few warnings.
pub(crate) fn forward_log(log: impl Read) -> Vec<String> {
    let mut warnings = Vec::new();
    for bytes in BufReader::new(log).split(b'\n') {
        let Ok(bytes) = bytes else {
            break;
        };
        let line = text::printable(&String::from_utf8_lossy(&bytes));
        if line == NEW_CAPTURE_MARK {
            warnings.clear();
            continue;
        }
        if let Some(detail) = line.strip_prefix(DETAIL_PREFIX) {
            tracing::debug!("libsigrok: {detail}");
            continue;
        }
        tracing::debug!("libsigrok warning: {line}");
        if warnings.len() == MAX_WARNINGS {
            warnings.remove(0);
        }
        warnings.push(line.chars().take(MAX_WARNING_CHARS).collect());
    }
    warnings
}

/// Adds libsigrok's warnings to an error, with a better hint and kind if they show the cause.
pub(crate) fn explain_with_warnings(error: Error, warnings: &[String]) -> Error {
    let log = warnings.join(" ");
    if log.is_empty() {
        return error;
    }
    let cause = format!("{} (libsigrok: {log})", error.cause());
    let Some(problem) = DriverProblem::from_log(&log) else {
        return Error::new(error.kind(), cause, error.hint());
    };
    let kind = match error.kind() {
        // A scan also finds nothing when the device is there but cannot be used.
        ErrorKind::NoDevice | ErrorKind::Device => problem.kind(),
        other => other,
    };
    Error::new(kind, cause, problem.hint())
}

/// A cause that only libsigrok's log shows.
#[derive(Clone, Copy)]
enum DriverProblem {
    PermissionDenied,
    Fx2lafwFirmwareMissing,
    VendorFirmwareMissing,
    Busy,
}

impl DriverProblem {
    /// libsigrok returns the same code for all of these, so its words are all there is to go by.
    /// This is the only place that matches them.
    fn from_log(log: &str) -> Option<Self> {
        if log.contains("LIBUSB_ERROR_ACCESS") || log.contains("Permission denied") {
            Some(Self::PermissionDenied)
        } else if log.contains("fx2lafw-") && log.contains(".fw") {
            Some(Self::Fx2lafwFirmwareMissing)
        } else if log.contains("Firmware upload failed") || log.contains("open resource") {
            Some(Self::VendorFirmwareMissing)
        } else if log.contains("LIBUSB_ERROR_BUSY") || log.contains("claim") {
            Some(Self::Busy)
        } else {
            None
        }
    }

    fn kind(self) -> ErrorKind {
        match self {
            Self::PermissionDenied | Self::Fx2lafwFirmwareMissing | Self::VendorFirmwareMissing => {
                ErrorKind::Device
            }
            Self::Busy => ErrorKind::Busy,
        }
    }

    fn hint(self) -> &'static str {
        match self {
            Self::PermissionDenied => {
                "Permission is denied. Run `sudo apt install libsigrok4`, which has the udev \
                 rules, and `sudo usermod -aG plugdev $USER`. Then plug it in again, and log in \
                 again."
            }
            Self::Fx2lafwFirmwareMissing => {
                "Its firmware is missing: run `sudo apt install sigrok-firmware-fx2lafw`."
            }
            Self::VendorFirmwareMissing => {
                "Its firmware is missing, and no package has it. Get it with the script for this \
                 analyser in sigrok-util, such as sigrok-fwextract-dreamsourcelab-dslogic or \
                 sigrok-fwextract-saleae-logic16. Then set SIGROK_FIRMWARE_DIR to its folder."
            }
            Self::Busy => "It is busy: close PulseView or any other program that uses it.",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(
        "fx2lafw: Failed to open device: LIBUSB_ERROR_ACCESS.",
        "plugdev",
        ErrorKind::Device
    )]
    #[case(
        "resource: Failed to open resource 'fx2lafw-saleae-logic.fw'",
        "apt install sigrok-firmware-fx2lafw",
        ErrorKind::Device
    )]
    #[case(
        "resource: Failed to open resource 'dreamsourcelab-dslogic-fx2.fw'",
        "SIGROK_FIRMWARE_DIR",
        ErrorKind::Device
    )]
    #[case(
        "fx2lafw: Unable to claim USB interface.",
        "close PulseView",
        ErrorKind::Busy
    )]
    #[case(
        "fx2lafw: Failed to get firmware version.",
        "Check its cable",
        ErrorKind::NoDevice
    )]
    #[case("something else", "Check its cable", ErrorKind::NoDevice)]
    fn the_log_chooses_the_hint_and_the_kind(
        #[case] line: &str,
        #[case] hint: &str,
        #[case] kind: ErrorKind,
    ) {
        let error = Error::new(ErrorKind::NoDevice, "no device", "Check its cable.");
        let error = explain_with_warnings(error, &[line.into()]);
        assert!(error.hint().contains(hint), "{error}");
        assert_eq!(error.kind(), kind);
        assert_eq!(error.cause(), format!("no device (libsigrok: {line})"));
    }

    #[test]
    fn a_stop_is_still_a_stop_after_a_warning() {
        let warnings = ["Unable to claim USB interface.".into()];
        let error = explain_with_warnings(Error::cancelled(), &warnings);
        assert_eq!(error.kind(), ErrorKind::Cancelled);
    }

    #[test]
    fn only_the_last_warnings_are_kept_for_a_message() {
        let log = "1\n2\n3\ndetail: backend: Firmware search paths:\n4\n5\ndetail: closing\n";
        assert_eq!(forward_log(log.as_bytes()), ["2", "3", "4", "5"]);
    }

    #[test]
    fn the_warnings_of_an_earlier_capture_are_forgotten() {
        let log = format!("1\n{NEW_CAPTURE_MARK}\n2\n");
        assert_eq!(forward_log(log.as_bytes()), ["2"]);
    }
}
