//! A TCP connection or a serial port, as a stream of bytes.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

use lcdhil_devices::settings::{Framing, Parity, SerialPort};
use serialport::{ClearBuffer, DataBits, SerialPort as _, StopBits, TTYPort};

pub(super) trait Port: Write {
    /// Gives 0 if nothing came within `wait`, which may be zero. A closed connection is an error.
    fn read_within(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize>;
}

impl Port for TcpStream {
    fn read_within(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize> {
        // A socket takes a time-out of zero to mean none.
        if wait.is_zero() {
            self.set_nonblocking(true)?;
        } else {
            self.set_read_timeout(Some(wait))?;
        }
        let outcome = self.read(buffer);
        self.set_nonblocking(false)?;
        count_or_silence(outcome)
    }
}

impl Port for TTYPort {
    fn read_within(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize> {
        // The port has one time-out for both directions.
        let write_timeout = self.timeout();
        self.set_timeout(wait)?;
        let outcome = self.read(buffer);
        self.set_timeout(write_timeout)?;
        count_or_silence(outcome)
    }
}

fn count_or_silence(outcome: io::Result<usize>) -> io::Result<usize> {
    use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
    match outcome {
        Ok(0) => Err(io::Error::other("the instrument closed it")),
        Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(0),
        other => other,
    }
}

pub(super) fn open_serial(
    port: &SerialPort,
    default_framing: Framing,
    timeout: Duration,
) -> serialport::Result<TTYPort> {
    let port = serial_settings(port, default_framing)
        .timeout(timeout)
        .open_native()?;
    port.clear(ClearBuffer::Input)?;
    Ok(port)
}

pub(super) fn serial_settings(
    port: &SerialPort,
    default_framing: Framing,
) -> serialport::SerialPortBuilder {
    let framing = port.framing.unwrap_or(default_framing);
    let data_bits = match framing.data_bits {
        7 => DataBits::Seven,
        _ => DataBits::Eight,
    };
    let parity = match framing.parity {
        Parity::None => serialport::Parity::None,
        Parity::Even => serialport::Parity::Even,
        Parity::Odd => serialport::Parity::Odd,
    };
    let stop_bits = match framing.stop_bits {
        2 => StopBits::Two,
        _ => StopBits::One,
    };
    serialport::new(&port.path, port.baud)
        .data_bits(data_bits)
        .parity(parity)
        .stop_bits(stop_bits)
}

pub(super) fn open_tcp(host_and_port: &str, timeout: Duration) -> io::Result<TcpStream> {
    let stream = connect_to_any_address(host_and_port, timeout)?;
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
