//! An instrument behind Linux's `usbtmc` driver (`linux/usb/tmc.h`, Linux 4.20 or later).
//!
//! Each `write` is one message. Each `read` asks the instrument for its answer, and the driver
//! refuses one that was sent for an earlier request.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use lcdhil_base::Result;
use lcdhil_devices::Link;
use lcdhil_devices::settings::LineEnd;

use super::fault::{self, MAX_ANSWER_BYTES};

const IOC_NR: u32 = 91;
const CLEAR: libc::Ioctl = libc::_IO(IOC_NR, 2);
const SET_TIMEOUT: libc::Ioctl = libc::_IOW::<u32>(IOC_NR, 10);
const MSG_IN_ATTR: libc::Ioctl = libc::_IOR::<u8>(IOC_NR, 24);
const AUTO_ABORT: libc::Ioctl = libc::_IOW::<u8>(IOC_NR, 25);

/// In the attributes of the last transfer.
const END_OF_MESSAGE: u8 = 0x01;
/// The driver refuses a time-out outside this range.
const MIN_TIMEOUT: Duration = Duration::from_millis(100);
const MAX_TIMEOUT: Duration = Duration::from_secs(60);
/// How a Rigol's answer to `*IDN?` begins.
const RIGOL: &str = "RIGOL";

pub(super) struct UsbtmcLink {
    file: File,
    line_end: LineEnd,
    timeout: Duration,
    /// A Rigol DS1000Z hangs when it is cleared. So nothing is cleared until the instrument has
    /// said who made it.
    may_clear: bool,
    has_asked_identity: bool,
}

impl UsbtmcLink {
    pub(super) fn open(path: &str, line_end: LineEnd, timeout: Duration) -> io::Result<Self> {
        let link = Self {
            file: File::options().read(true).write(true).open(path)?,
            line_end,
            timeout: timeout.clamp(MIN_TIMEOUT, MAX_TIMEOUT),
            may_clear: false,
            has_asked_identity: false,
        };
        // Any other file refuses this, and so is never written to.
        let milliseconds = link.timeout.as_millis() as u32;
        link.control(SET_TIMEOUT, milliseconds.to_ne_bytes())
            .map_err(|error| io::Error::other(format!("it is no USBTMC device: {error}")))?;
        // A transfer that fails is then ended, and does not block the next.
        link.control(AUTO_ABORT, [1, 0, 0, 0])?;
        Ok(link)
    }

    /// Gives the argument back, as the driver left it.
    #[allow(unsafe_code)]
    fn control(&self, request: libc::Ioctl, argument: [u8; 4]) -> io::Result<[u8; 4]> {
        let mut aligned = u32::from_ne_bytes(argument);
        // SAFETY: the descriptor is open. None of the requests above reads or writes more than
        // the four bytes of `aligned`, which outlives the call.
        let outcome = unsafe { libc::ioctl(self.file.as_raw_fd(), request, &raw mut aligned) };
        if outcome < 0 {
            return Err(io::Error::last_os_error());
        }
        Ok(aligned.to_ne_bytes())
    }

    /// Adds one transfer to `message`, and says whether it was the last.
    fn read_transfer(&mut self, message: &mut Vec<u8>) -> io::Result<bool> {
        let mut buffer = [0; MAX_ANSWER_BYTES];
        let count = self.file.read(&mut buffer)?;
        // This is how the driver reports a transfer with a wrong header.
        if count == 0 {
            return Err(io::Error::other("a USB transfer was damaged or late"));
        }
        message.extend(&buffer[..count]);
        let [attributes, ..] = self.control(MSG_IN_ATTR, [0; 4])?;
        Ok(attributes & END_OF_MESSAGE != 0)
    }

    fn read_message(&mut self) -> Result<String> {
        let deadline = Instant::now() + self.timeout;
        let mut message = Vec::new();
        while message.len() < MAX_ANSWER_BYTES {
            let is_late = match self.read_transfer(&mut message) {
                Ok(true) => return Ok(String::from_utf8_lossy(message.trim_ascii_end()).into()),
                Ok(false) => Instant::now() > deadline,
                Err(error) if error.kind() == io::ErrorKind::TimedOut => true,
                Err(error) => return Err(fault::lost(&error)),
            };
            if is_late && message.is_empty() {
                return Err(fault::no_answer(self.timeout));
            }
            if is_late {
                return Err(fault::unfinished(self.timeout));
            }
        }
        Err(fault::too_long())
    }

    /// Makes the instrument drop its query and any answer, so that it takes the next command.
    fn clear(&self) {
        if self.may_clear
            && let Err(error) = self.control(CLEAR, [0; 4])
        {
            tracing::info!("the instrument could not be cleared: {error}");
        }
    }
}

impl Link for UsbtmcLink {
    fn send(&mut self, line: &str) -> Result<()> {
        self.has_asked_identity = line.eq_ignore_ascii_case("*IDN?");
        let message = [line.as_bytes(), self.line_end.bytes()].concat();
        self.file
            .write_all(&message)
            .map_err(|error| fault::cannot_send(&error))
    }

    fn receive(&mut self) -> Result<String> {
        let answer = self.read_message().inspect_err(|_| self.clear())?;
        if self.has_asked_identity {
            self.may_clear = !answer.to_ascii_uppercase().starts_with(RIGOL);
        }
        Ok(answer)
    }
}
