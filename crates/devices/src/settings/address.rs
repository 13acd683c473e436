//! Where an instrument is.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use lcdhil_base::{Error, Result, serde_as_text};

const DEFAULT_BAUD: u32 = 9600;
pub(super) const DEFAULT_UNIT: u8 = 1;
/// On a serial line, unit 0 means every device, and none answers.
const RTU_UNITS: RangeInclusive<u8> = 1..=247;
const TCP_UNITS: RangeInclusive<u8> = 0..=255;

const HINT: &str = "Write tcp:HOST:PORT, serial:PATH@BAUD[,8N2], usbtmc:PATH, \
    modbus-tcp:HOST:PORT[/UNIT], modbus-rtu:PATH@BAUD[,8N2][/UNIT] or \
    modbus-rtu-tcp:HOST:PORT[/UNIT]. For RTU, the unit is 1 to 247.";

/// Each `place` is `HOST:PORT`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    Tcp(String),
    Serial(SerialPort),
    /// The path of a device of Linux's `usbtmc` driver.
    Usbtmc(String),
    ModbusTcp {
        place: String,
        unit: u8,
    },
    ModbusRtu {
        port: SerialPort,
        unit: u8,
    },
    /// The frames of a serial line, through a plain TCP connection.
    ModbusRtuOverTcp {
        place: String,
        unit: u8,
    },
    /// An instrument of the virtual bench.
    Virtual,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SerialPort {
    pub path: String,
    pub baud: u32,
    /// With none, the preset decides.
    pub framing: Option<Framing>,
}

/// The bits of one character on a serial line, written like `8N1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    /// 7 or 8.
    pub data_bits: u8,
    pub parity: Parity,
    /// 1 or 2.
    pub stop_bits: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    None,
    Even,
    Odd,
}

impl Framing {
    pub(super) const fn eight_bits(stop_bits: u8) -> Self {
        Self {
            data_bits: 8,
            parity: Parity::None,
            stop_bits,
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let &[data_bits @ (b'7' | b'8'), parity, stop_bits @ (b'1' | b'2')] = text.as_bytes()
        else {
            return None;
        };
        let parity = match parity.to_ascii_uppercase() {
            b'N' => Parity::None,
            b'E' => Parity::Even,
            b'O' => Parity::Odd,
            _ => return None,
        };
        Some(Self {
            data_bits: data_bits - b'0',
            parity,
            stop_bits: stop_bits - b'0',
        })
    }
}

impl SerialPort {
    fn parse(text: &str) -> Option<Self> {
        let Some((path, speed)) = text.rsplit_once('@') else {
            return Some(Self {
                path: text.into(),
                baud: DEFAULT_BAUD,
                framing: None,
            });
        };
        let (baud, framing) = match speed.split_once(',') {
            Some((baud, framing)) => (baud, Some(Framing::parse(framing.trim())?)),
            None => (speed, None),
        };
        Some(Self {
            path: path.into(),
            baud: baud.parse().ok()?,
            framing,
        })
    }
}

impl Address {
    fn parse(text: &str) -> Option<Self> {
        let (scheme, rest) = text.trim().split_once(':')?;
        match scheme {
            "tcp" => Some(Self::Tcp(host_and_port(rest)?)),
            "serial" => Some(Self::Serial(SerialPort::parse(rest)?)),
            "usbtmc" if !rest.is_empty() => Some(Self::Usbtmc(rest.into())),
            "modbus-tcp" => {
                let (place, unit) = split_unit(rest.trim_start_matches("//"), TCP_UNITS)?;
                let place = host_and_port(place)?;
                Some(Self::ModbusTcp { place, unit })
            }
            "modbus-rtu-tcp" => {
                let (place, unit) = split_unit(rest.trim_start_matches("//"), RTU_UNITS)?;
                let place = host_and_port(place)?;
                Some(Self::ModbusRtuOverTcp { place, unit })
            }
            "modbus-rtu" => Self::modbus_rtu(rest),
            _ => None,
        }
    }

    /// The baud rate is needed, because a path can end like a unit: `/dev/pts/3`.
    fn modbus_rtu(text: &str) -> Option<Self> {
        let (path, rest) = text.rsplit_once('@')?;
        let (speed, unit) = split_unit(rest, RTU_UNITS)?;
        let port = SerialPort::parse(&format!("{path}@{speed}"))?;
        // An RTU frame uses all eight bits.
        if port.framing.is_some_and(|framing| framing.data_bits != 8) {
            return None;
        }
        Some(Self::ModbusRtu { port, unit })
    }
}

fn host_and_port(text: &str) -> Option<String> {
    let place = text.trim_start_matches("//");
    let (_, port) = place.rsplit_once(':')?;
    port.parse::<u16>().ok()?;
    Some(place.into())
}

fn split_unit(text: &str, allowed: RangeInclusive<u8>) -> Option<(&str, u8)> {
    let Some((before, unit)) = text.split_once('/') else {
        return Some((text, DEFAULT_UNIT));
    };
    let unit = unit.parse().ok().filter(|unit| allowed.contains(unit))?;
    Some((before, unit))
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).ok_or_else(|| Error::input(format!("`{text}` is not an address"), HINT))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(place) => write!(f, "tcp:{place}"),
            Self::Serial(port) => write!(f, "serial:{port}"),
            Self::Usbtmc(path) => write!(f, "usbtmc:{path}"),
            Self::ModbusTcp { place, unit } => write!(f, "modbus-tcp:{place}/{unit}"),
            Self::ModbusRtu { port, unit } => write!(f, "modbus-rtu:{port}/{unit}"),
            Self::ModbusRtuOverTcp { place, unit } => write!(f, "modbus-rtu-tcp:{place}/{unit}"),
            Self::Virtual => f.write_str("virtual"),
        }
    }
}

impl fmt::Display for SerialPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.path, self.baud)?;
        let Some(framing) = self.framing else {
            return Ok(());
        };
        let parity = match framing.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        write!(f, ",{}{parity}{}", framing.data_bits, framing.stop_bits)
    }
}

serde_as_text!(Address);
