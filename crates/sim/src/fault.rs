//! The faults that the virtual bench can be given, and their names.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, did_you_mean};
use lcdhil_devices::settings::BenchSettings;
use lcdhil_spec::{Line, SocketNumber};

use crate::optical_fault::OpticalFault;

/// Something wrong with the virtual module, or with the virtual bench around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    StuckLow(Line),
    StuckHigh(Line),
    /// Between the connector and the controller.
    Open(Line),
    Short(Line, Line),
    DdramBit,
    CgramBit,
    AddressAlias,
    SlowRead,
    SlowOscillator,
    BusyStuck,
    Overcurrent,
    /// Once the module has been on the bench for a minute, an occasional read loses a bit.
    Intermittent,
    /// A RAM bit fails above 45 °C.
    HotBit,
    /// The read delay grows and the oscillator slows, hour by hour.
    Drift,
    /// The supply current grows, hour by hour.
    CurrentDrift,
    /// Below its nominal supply, the module needs longer intervals than its datasheet allows.
    SlowAtLowSupply,
    /// The module needs a longer pulse when RS has only just changed.
    SlowTogether,
    /// After five minutes, the module stays busy and takes nothing more.
    Hang,
    /// After five minutes, DB5 and DB6 touch.
    LineShort,
    /// After five minutes, VDD is shorted to ground, and holds the supply down.
    SupplyShort,
    /// In a rack, a socket's select or E line leads to the next socket.
    Crossed,
    NoModule,
    /// The analyser's probe has come off.
    ProbeOpen(Line),
    /// The wire from the bridge is broken, ahead of the probes.
    WireOpen(Line),
    /// The settings name a latch, but the lines pass straight through.
    NoLatch,
    /// The module comes up in any state, however its supply rises.
    NoReset,
    /// The bench's power switch does not open, like a bare MOSFET on 5 V with 3.3 V on its gate.
    SwitchStuckOn,
    /// E crosses the analyser's threshold again after each fall.
    ERinging,
    Optical(OpticalFault),
}

/// The faults that name no line.
const PLAIN: [(&str, Fault); 22] = [
    ("ddram-bit", Fault::DdramBit),
    ("cgram-bit", Fault::CgramBit),
    ("address-alias", Fault::AddressAlias),
    ("slow-read", Fault::SlowRead),
    ("slow-oscillator", Fault::SlowOscillator),
    ("busy-stuck", Fault::BusyStuck),
    ("overcurrent", Fault::Overcurrent),
    ("intermittent", Fault::Intermittent),
    ("hot-bit", Fault::HotBit),
    ("drift", Fault::Drift),
    ("current-drift", Fault::CurrentDrift),
    ("slow-at-low-supply", Fault::SlowAtLowSupply),
    ("slow-together", Fault::SlowTogether),
    ("hang", Fault::Hang),
    ("line-short", Fault::LineShort),
    ("supply-short", Fault::SupplyShort),
    ("crossed", Fault::Crossed),
    ("no-module", Fault::NoModule),
    ("no-latch", Fault::NoLatch),
    ("no-reset", Fault::NoReset),
    ("switch-stuck-on", Fault::SwitchStuckOn),
    ("e-ringing", Fault::ERinging),
];

/// A fault of one socket of a rack, written as `3:intermittent`, or of the whole bench.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlacedFault {
    pub socket: Option<SocketNumber>,
    pub fault: Fault,
}

impl PlacedFault {
    pub fn require_place_on(self, bench: &BenchSettings) -> Result<()> {
        match (&bench.rack, self.socket) {
            (None, None) if self.fault != Fault::Crossed => Ok(()),
            (None, _) => Err(Error::input(
                format!(
                    "the fault `{self}` needs a rack, and bench {} has one socket",
                    bench.name
                ),
                "Use --bench virtual-rack.",
            )),
            (Some(_), None) => Ok(()),
            (Some(_), Some(_)) if self.fault.is_of_the_bench() => Err(Error::input(
                format!("`{}` is a fault of what all sockets share", self.fault),
                "Leave out the socket's number.",
            )),
            (Some(rack), Some(socket)) => rack.require_socket(socket),
        }
    }
}

impl From<Fault> for PlacedFault {
    fn from(fault: Fault) -> Self {
        Self {
            socket: None,
            fault,
        }
    }
}

impl FromStr for PlacedFault {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once(':') {
            Some((socket, name)) => Ok(Self {
                socket: Some(socket.parse()?),
                fault: name.parse()?,
            }),
            None => text.parse::<Fault>().map(Self::from),
        }
    }
}

impl fmt::Display for PlacedFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(socket) = self.socket {
            write!(f, "{socket}:")?;
        }
        self.fault.fmt(f)
    }
}

impl Fault {
    /// Whether another module on the same wires would have it too.
    pub(crate) fn loads_a_line(self) -> bool {
        matches!(
            self,
            Self::StuckLow(_) | Self::StuckHigh(_) | Self::Short(..) | Self::LineShort
        )
    }

    fn is_of_the_bench(self) -> bool {
        matches!(
            self,
            Self::ProbeOpen(_)
                | Self::WireOpen(_)
                | Self::NoLatch
                | Self::SwitchStuckOn
                | Self::ERinging
        )
    }

    fn named(name: &str) -> Option<Self> {
        if let Some(&fault) = OpticalFault::ALL.iter().find(|fault| fault.name() == name) {
            return Some(Self::Optical(fault));
        }
        let words: Vec<&str> = name.split('-').collect();
        match words[..] {
            [line, "stuck", "low"] => data_line(line).map(Self::StuckLow),
            [line, "stuck", "high"] => data_line(line).map(Self::StuckHigh),
            [line, "open"] => bus_line(line).map(Self::Open),
            [line, other, "short"] if line != other => {
                Some(Self::Short(data_line(line)?, data_line(other)?))
            }
            ["probe", line, "open"] => bus_line(line).map(Self::ProbeOpen),
            ["wire", line, "open"] => data_line(line).map(Self::WireOpen),
            _ => PLAIN
                .into_iter()
                .find(|(plain, _)| *plain == name)
                .map(|(_, fault)| fault),
        }
    }
}

fn bus_line(word: &str) -> Option<Line> {
    word.parse().ok().filter(|&line| line != Line::Vdd)
}

fn data_line(word: &str) -> Option<Line> {
    bus_line(word).filter(|line| line.mask() & Line::DATA_MASK != 0)
}

impl FromStr for Fault {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(fault) = Self::named(&text.trim().to_lowercase()) {
            return Ok(fault);
        }
        let plain = PLAIN.map(|(name, _)| name);
        let optical: Vec<&str> = OpticalFault::ALL.iter().map(|fault| fault.name()).collect();
        let hint = format!(
            "{}The faults are: dbN-stuck-low, dbN-stuck-high, dbN-open, dbN-dbM-short, e-open, \
             rs-open, rw-open, {}, probe-LINE-open, wire-dbN-open. A bench with a camera also sees: {}.",
            did_you_mean(text, plain.into_iter().chain(optical.clone())),
            plain.join(", "),
            optical.join(", ")
        );
        Err(Error::input(format!("unknown fault `{text}`"), hint))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::StuckLow(line) => format!("{line}-stuck-low"),
            Self::StuckHigh(line) => format!("{line}-stuck-high"),
            Self::Open(line) => format!("{line}-open"),
            Self::Short(one, other) => format!("{one}-{other}-short"),
            Self::ProbeOpen(line) => format!("probe-{line}-open"),
            Self::WireOpen(line) => format!("wire-{line}-open"),
            Self::Optical(fault) => fault.to_string(),
            _ => PLAIN
                .iter()
                .filter(|(_, fault)| fault == self)
                .map(|(name, _)| *name)
                .collect(),
        };
        f.write_str(&text.to_lowercase())
    }
}
