//! Lines of text to an instrument, over TCP or a serial port.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result};
use lcdhil_devices::Link;
use lcdhil_devices::settings::Address;

const LONGEST_ANSWER: usize = 4096;

struct Lines<S> {
    stream: S,
    timeout: Duration,
    /// An answer was given up on, and may still come and be taken for a later one.
    out_of_step: bool,
}

pub(crate) fn open(address: &Address, timeout: Duration) -> Result<Box<dyn Link>> {
    let unreachable = |error: &dyn std::fmt::Display, hint: &str| {
        Error::device(format!("cannot connect: {error}"), hint)
    };
    match address {
        Address::Tcp(place) => {
            let stream = connect(place, timeout).map_err(|error| {
                unreachable(
                    &error,
                    "Check that it is on, and its address and port (often 5025).",
                )
            })?;
            Ok(Box::new(Lines {
                stream,
                timeout,
                out_of_step: false,
            }))
        }
        Address::Serial { path, baud } => {
            let hint = "Check the path, and that you may use it: sudo usermod -aG dialout $USER";
            let stream = serialport::new(path, *baud)
                .timeout(timeout)
                .open()
                .map_err(|error| unreachable(&error, hint))?;
            stream
                .clear(serialport::ClearBuffer::Input)
                .map_err(|error| unreachable(&error, hint))?;
            Ok(Box::new(Lines {
                stream,
                timeout,
                out_of_step: false,
            }))
        }
        Address::Virtual => Err(unreachable(
            &"a virtual instrument is on a virtual bench only",
            "Give it an address.",
        )),
    }
}

fn connect(place: &str, timeout: Duration) -> io::Result<TcpStream> {
    let mut outcome = Err(io::Error::other("the name has no address"));
    for address in place.to_socket_addrs()? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, timeout));
    }
    let stream = outcome?;
    stream.set_read_timeout(Some(timeout))?;
    stream.set_write_timeout(Some(timeout))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

impl<S: Read> Lines<S> {
    fn read_line(&mut self) -> io::Result<String> {
        let (start, mut line, mut byte) = (Instant::now(), Vec::new(), [0]);
        while start.elapsed() < self.timeout && line.len() < LONGEST_ANSWER {
            self.stream.read_exact(&mut byte)?;
            match byte[0] {
                b'\n' | b'\r' if line.is_empty() => {}
                b'\n' | b'\r' => return Ok(String::from_utf8_lossy(&line).into()),
                other => line.push(other),
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }
}

impl<S: Read + Write> Link for Lines<S> {
    /// Works even after a time-out, so that a supply can still be switched off.
    fn send(&mut self, line: &str) -> Result<()> {
        let sent = self
            .stream
            .write_all(format!("{line}\n").as_bytes())
            .and_then(|()| self.stream.flush());
        sent.map_err(|error| {
            Error::device(
                format!("cannot send: {error}"),
                "Check the instrument's cable and power.",
            )
        })
    }

    fn receive(&mut self) -> Result<String> {
        let answer = if self.out_of_step {
            Err(io::ErrorKind::TimedOut.into())
        } else {
            self.read_line()
        };
        self.out_of_step = answer.is_err();
        answer.map_err(|error| match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => Error::device(
                format!("there was no answer within {:?}", self.timeout),
                "Check the command, or raise the instrument's `timeout`.",
            ),
            _ => Error::device(
                format!("the connection was lost: {error}"),
                "Check the instrument's cable and power.",
            ),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serialport::{SerialPort, TTYPort};

    #[test]
    fn a_serial_instrument_is_heard_and_its_late_answer_is_not_taken_for_the_next() {
        let (mut instrument, host) = TTYPort::pair().unwrap();
        let path = host.name().unwrap();
        drop(host);
        let mut link = open(
            &Address::Serial { path, baud: 9600 },
            Duration::from_millis(300),
        )
        .unwrap();
        link.send("MEAS?").unwrap();
        let mut heard = [0; 6];
        instrument.set_timeout(Duration::from_secs(10)).unwrap();
        instrument.read_exact(&mut heard).unwrap();
        assert_eq!(&heard, b"MEAS?\n");
        instrument.write_all(b"1.5\r\n").unwrap();
        assert_eq!(link.receive().unwrap(), "1.5");

        assert!(
            link.receive()
                .unwrap_err()
                .to_string()
                .contains("no answer within 300ms")
        );
        instrument.write_all(b"2.5\r\n").unwrap();
        assert!(link.receive().is_err());
    }
}
