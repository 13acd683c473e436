//! Lines of text to an instrument, over TCP or a serial port.

use std::fmt::Display;
use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_devices::Link;
use lcdhil_devices::settings::Address;
use serialport::{ClearBuffer, SerialPort};

const MAX_ANSWER_BYTES: usize = 4096;

const TCP_HINT: &str =
    "Check that the instrument is on. Check its address and its port (often 5025).";
const SERIAL_HINT: &str = "Check the path. If permission is denied, run \
    `sudo usermod -aG dialout $USER` and log in again.";
const CABLE_HINT: &str = "Check the instrument's cable and power.";

pub(crate) fn open(address: &Address, timeout: Duration) -> Result<Box<dyn Link>> {
    match address {
        Address::Tcp(host_and_port) => match open_tcp(host_and_port, timeout) {
            Ok(stream) => Ok(Box::new(StreamLink::new(stream, timeout))),
            Err(error) => Err(cannot_connect(error, TCP_HINT)),
        },
        Address::Serial { path, baud } => match open_serial(path, *baud, timeout) {
            Ok(port) => Ok(Box::new(StreamLink::new(port, timeout))),
            Err(error) => Err(cannot_connect(error, SERIAL_HINT)),
        },
        Address::Virtual => Err(Error::input(
            "cannot connect: a virtual instrument works only on a virtual bench",
            "Set its `address` in hil.toml.",
        )),
    }
}

fn cannot_connect(reason: impl Display, hint: &str) -> Error {
    Error::new(
        ErrorKind::NoDevice,
        format!("cannot connect: {reason}"),
        hint,
    )
}

fn open_serial(
    path: &str,
    baud: u32,
    timeout: Duration,
) -> serialport::Result<Box<dyn SerialPort>> {
    let port = serialport::new(path, baud).timeout(timeout).open()?;
    port.clear(ClearBuffer::Input)?;
    Ok(port)
}

fn open_tcp(host_and_port: &str, timeout: Duration) -> io::Result<TcpStream> {
    let stream = connect_to_any_address(host_and_port, timeout)?;
    stream.set_read_timeout(Some(timeout))?;
    stream.set_write_timeout(Some(timeout))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// A host name can have several addresses. They are tried in turn.
fn connect_to_any_address(host_and_port: &str, timeout: Duration) -> io::Result<TcpStream> {
    let mut last_error = io::Error::other("the host name has no address");
    for address in host_and_port.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, timeout) {
            Ok(stream) => return Ok(stream),
            Err(error) => {
                tracing::info!("cannot connect to {address}: {error}");
                last_error = error;
            }
        }
    }
    Err(last_error)
}

struct StreamLink<S> {
    stream: S,
    timeout: Duration,
    /// An answer did not come in time. It may still come, and be taken for a later one.
    has_missed_answer: bool,
}

impl<S: Read + Write> StreamLink<S> {
    fn new(stream: S, timeout: Duration) -> Self {
        Self {
            stream,
            timeout,
            has_missed_answer: false,
        }
    }

    fn write_line(&mut self, line: &str) -> io::Result<()> {
        self.stream.write_all(format!("{line}\n").as_bytes())?;
        self.stream.flush()
    }

    fn read_line(&mut self) -> io::Result<String> {
        let start = Instant::now();
        let mut line = Vec::new();
        while start.elapsed() < self.timeout && line.len() < MAX_ANSWER_BYTES {
            let mut byte = [0];
            self.stream.read_exact(&mut byte)?;
            match byte[0] {
                // The second half of the last answer's line ending.
                b'\n' | b'\r' if line.is_empty() => {}
                b'\n' | b'\r' => return Ok(String::from_utf8_lossy(&line).into()),
                other => line.push(other),
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }

    fn no_answer(&self) -> Error {
        Error::device(
            format!("there was no answer within {:?}", self.timeout),
            "Check the command, or raise the instrument's `timeout`.",
        )
    }
}

impl<S: Read + Write> Link for StreamLink<S> {
    /// Works even after a time-out, so that a supply can still be switched off.
    fn send(&mut self, line: &str) -> Result<()> {
        self.write_line(line)
            .map_err(|error| Error::device(format!("cannot send: {error}"), CABLE_HINT))
    }

    fn receive(&mut self) -> Result<String> {
        if self.has_missed_answer {
            return Err(self.no_answer());
        }
        let error = match self.read_line() {
            Ok(answer) => return Ok(answer),
            Err(error) => error,
        };
        self.has_missed_answer = true;
        match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => Err(self.no_answer()),
            _ => Err(Error::device(
                format!("the connection was lost: {error}"),
                CABLE_HINT,
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serialport::TTYPort;

    const TIMEOUT: Duration = Duration::from_millis(300);

    #[test]
    fn a_serial_instrument_is_heard_and_its_late_answer_is_not_taken_for_the_next() {
        let (mut instrument, host) = TTYPort::pair().unwrap();
        let path = host.name().unwrap();
        drop(host);
        let mut link = open(&Address::Serial { path, baud: 9600 }, TIMEOUT).unwrap();

        link.send("MEAS?").unwrap();
        let mut heard = [0; 6];
        instrument.set_timeout(Duration::from_secs(10)).unwrap();
        instrument.read_exact(&mut heard).unwrap();
        assert_eq!(&heard, b"MEAS?\n");
        instrument.write_all(b"1.5\r\n").unwrap();
        assert_eq!(link.receive().unwrap(), "1.5");

        let error = link.receive().unwrap_err();
        assert!(error.cause().contains("no answer within 300ms"), "{error}");
        instrument.write_all(b"2.5\r\n").unwrap();
        assert!(link.receive().is_err());
    }

    #[test]
    fn a_missing_port_is_no_device_and_a_virtual_address_is_a_wrong_setting() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tty").display().to_string();
        let missing = open(&Address::Serial { path, baud: 9600 }, TIMEOUT);
        assert_eq!(missing.err().unwrap().kind(), ErrorKind::NoDevice);
        let misplaced = open(&Address::Virtual, TIMEOUT);
        assert_eq!(misplaced.err().unwrap().kind(), ErrorKind::Input);
    }
}
