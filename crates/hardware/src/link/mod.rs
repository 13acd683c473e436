//! Connections to instruments: TCP, serial ports and USBTMC.

mod fault;
mod port;
mod stream;
#[cfg(test)]
mod tests;
mod usbtmc;

use std::fmt::Display;

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_devices::settings::{Address, InstrumentSettings};
use lcdhil_devices::{Link, Role};

use stream::StreamLink;
use usbtmc::UsbtmcLink;

const TCP_HINT: &str = "Check that the instrument is on. Check its address and its port: often \
    5025, but 5555 on a Rigol, 502 for Modbus, 10001 on a Binder and 2049 on a Weiss.";
const SERIAL_HINT: &str = "Check the path. If permission is denied, run \
    `sudo usermod -aG dialout $USER` and log in again.";
const USBTMC_HINT: &str = "Check the path with `ls -l /dev/usbtmc*`. If permission is denied, add \
    the udev rule in docs/instruments.md.";

pub(crate) fn open(role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
    let protocol = instrument.protocol(role)?;
    let timeout = instrument.timeout().as_duration();
    match &instrument.address {
        Address::Tcp(place)
        | Address::ModbusTcp { place, .. }
        | Address::ModbusRtuOverTcp { place, .. } => match port::open_tcp(place, timeout) {
            Ok(stream) => Ok(Box::new(StreamLink::new(stream, &protocol, timeout))),
            Err(error) => Err(cannot_connect(error, TCP_HINT)),
        },
        Address::Serial(port) | Address::ModbusRtu { port, .. } => {
            match port::open_serial(port, protocol.framing, timeout) {
                Ok(port) => Ok(Box::new(StreamLink::new(port, &protocol, timeout))),
                Err(error) => Err(cannot_connect(error, SERIAL_HINT)),
            }
        }
        Address::Usbtmc(path) => match UsbtmcLink::open(path, protocol.line_end, timeout) {
            Ok(link) => Ok(Box::new(link)),
            Err(error) => Err(cannot_connect(error, USBTMC_HINT)),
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
