//! Which pin of the bridge drives which line, and the maps that are not safe.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, serde_as_text, strict_toml};
use lcdhil_spec::{BusWidth, Line};
use serde::{Deserialize, Deserializer};

use crate::bridge::Chip;

const PINS_IN_PORT: u8 = 8;
/// The MPSSE's clock, which runs during every delay.
const CLOCK_PIN: Pin = Pin(0);
/// The pins that one TMS command moves.
const LATCH_PIN: Pin = Pin(1);
const CLOCKED_E_PIN: Pin = Pin(3);
/// Until it is opened the chip is a UART, and these are its outputs, which are high while idle.
const IDLE_HIGH_PINS: [Pin; 3] = [Pin(0), Pin(2), Pin(4)];
/// The UART's inputs that a pull-down holds low on the usual boards.
const PINS_FOR_E: [Pin; 4] = [Pin(3), Pin(5), Pin(6), Pin(7)];

/// ADBUS0-7 are 0-7, and ACBUS0-7 are 8-15. Channel B's pins go by the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pin(pub u8);

impl Pin {
    pub fn mask(self) -> u16 {
        1 << self.0
    }

    fn is_on_acbus(self) -> bool {
        self.0 >= PINS_IN_PORT
    }
}

impl FromStr for Pin {
    type Err = Error;

    /// Reads `AD3`, `ADBUS3`, `BD3` and `D3` alike.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_uppercase().replace("BUS", "");
        let without_channel = name.strip_prefix(['A', 'B']).unwrap_or(&name);
        match without_channel.as_bytes() {
            [b'D', digit @ b'0'..=b'7'] => Ok(Self(digit - b'0')),
            [b'C', digit @ b'0'..=b'7'] => Ok(Self(digit - b'0' + PINS_IN_PORT)),
            _ => Err(Error::input(
                format!("`{text}` is not a pin that MPSSE controls"),
                "Use AD1 to AD7 or AC0 to AC7.",
            )),
        }
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let port = if self.is_on_acbus() { "AC" } else { "AD" };
        write!(f, "{port}{}", self.0 % PINS_IN_PORT)
    }
}

serde_as_text!(Pin);

/// What the module's RW is wired to.
enum RwConnection {
    Bridge(Pin),
    Ground,
}

impl FromStr for RwConnection {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("gnd") {
            return Ok(Self::Ground);
        }
        text.parse().map(Self::Bridge)
    }
}

fn pin_or_ground<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Pin>, D::Error> {
    match strict_toml::parse_text(input)? {
        RwConnection::Bridge(pin) => Ok(Some(pin)),
        RwConnection::Ground => Ok(None),
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PinMap {
    pub rs: Pin,
    /// `None` where RW is tied low.
    #[serde(deserialize_with = "pin_or_ground")]
    pub rw: Option<Pin>,
    pub e: Pin,
    /// DB0-7, or DB4-7.
    pub db: Vec<Pin>,
    /// A level shifter's direction: high towards the module.
    pub dir: Option<Pin>,
    /// A level shifter's /OE: low connects the data lines.
    pub oe: Option<Pin>,
    /// Opens a latch on RS, RW and the data lines, through a flip-flop that AD0 clocks.
    pub latch: Option<Pin>,
    /// A switch in the module's supply.
    pub power: Option<Pin>,
    #[serde(default)]
    pub power_active_high: bool,
}

impl Default for PinMap {
    fn default() -> Self {
        Self {
            rs: Pin(6),
            rw: Some(Pin(7)),
            e: Pin(3),
            db: (PINS_IN_PORT..2 * PINS_IN_PORT).map(Pin).collect(),
            dir: None,
            oe: None,
            latch: None,
            power: None,
            power_active_high: false,
        }
    }
}

/// A pin, and what messages call its job.
struct PinUse {
    name: &'static str,
    pin: Pin,
}

impl PinMap {
    /// The reference wiring: a level shifter, a latch and a power switch.
    pub fn reference() -> Self {
        Self {
            latch: Some(LATCH_PIN),
            power: Some(Pin(2)),
            oe: Some(Pin(4)),
            dir: Some(Pin(5)),
            ..Self::default()
        }
    }

    /// Whether E is on the pin where the bridge can make pulses in steps of its clock.
    pub fn has_clocked_e(&self) -> bool {
        self.e == CLOCKED_E_PIN
    }

    /// For `Line::Vdd`, that of the power switch.
    pub fn pin_of(&self, line: Line) -> Option<Pin> {
        match line {
            Line::Rs => Some(self.rs),
            Line::Rw => self.rw,
            Line::E => Some(self.e),
            Line::Vdd => self.power,
            data_line => {
                // The list ends at DB7, however long it is.
                let from_end = Line::Db7 as usize - data_line as usize;
                self.db.iter().rev().nth(from_end).copied()
            }
        }
    }

    /// Refuses a map that uses pins which `chip` does not have.
    pub fn fits(&self, chip: Chip) -> Result<()> {
        for PinUse { name, pin } in self.uses() {
            if chip == Chip::Ft4232h && pin.is_on_acbus() {
                return Err(Error::input(
                    format!("{name} is on {pin}, but a channel of the FT4232H has only AD0 to AD7"),
                    "Wire a 4-bit bus to AD1 to AD7, or use an FT232H.",
                ));
            }
        }
        Ok(())
    }

    pub(super) fn widest_bus(&self) -> BusWidth {
        if self.db.len() == BusWidth::Eight as usize {
            BusWidth::Eight
        } else {
            BusWidth::Four
        }
    }

    pub(super) fn validate(&self, bus: BusWidth) -> Result<()> {
        let data_pins = self.db.len();
        if data_pins != BusWidth::Eight as usize && data_pins != bus as usize {
            return Err(Error::input(
                format!("`db` has {data_pins} pins, for a bus of {bus}"),
                "List DB0 to DB7, or DB4 to DB7 for a 4-bit bus.",
            ));
        }
        self.require_own_pins()?;
        self.require_safe_before_opening()?;
        if self
            .latch
            .is_some_and(|pin| pin != LATCH_PIN || !self.has_clocked_e())
        {
            return Err(Error::input(
                "the latch works only on AD1, with E on AD3",
                "Move them there, or remove `latch`.",
            ));
        }
        if self.oe.is_some() && self.dir.is_none() && self.rw.is_some() {
            return Err(Error::input(
                "the level shifter has `oe` but no `dir`, so it would drive against the module \
                 in a read",
                "Give DIR a pin, or tie RW low.",
            ));
        }
        Ok(())
    }

    fn uses(&self) -> Vec<PinUse> {
        let mut jobs = Vec::new();
        for line in Line::in_mask(!Line::Vdd.mask()) {
            jobs.push((line.name(), self.pin_of(line)));
        }
        jobs.extend([
            ("power", self.power),
            ("dir", self.dir),
            ("oe", self.oe),
            ("latch", self.latch),
        ]);

        let mut uses = Vec::new();
        for (name, pin) in jobs {
            if let Some(pin) = pin {
                uses.push(PinUse { name, pin });
            }
        }
        uses
    }

    fn require_own_pins(&self) -> Result<()> {
        let uses = self.uses();
        for (index, &PinUse { name, pin }) in uses.iter().enumerate() {
            if pin == CLOCK_PIN {
                return Err(Error::input(
                    format!("{name} is on AD0, which pulses during every delay"),
                    "Move it. AD0 may clock only the latch's flip-flop.",
                ));
            }
            if let Some(earlier) = uses[..index].iter().find(|earlier| earlier.pin == pin) {
                return Err(Error::input(
                    format!("{} and {name} are both on {pin}", earlier.name),
                    "Give each its own pin.",
                ));
            }
        }
        Ok(())
    }

    fn require_safe_before_opening(&self) -> Result<()> {
        if !PINS_FOR_E.contains(&self.e) {
            return Err(Error::input(
                format!(
                    "E is on {}, which can be high before the chip is opened, so that the module \
                     would drive the bus",
                    self.e
                ),
                "Put E on AD3, AD5, AD6 or AD7, with a pull-down of 4.7 kΩ or less.",
            ));
        }
        if let Some(pin) = self.power
            && self.power_active_high
            && IDLE_HIGH_PINS.contains(&pin)
        {
            return Err(Error::input(
                format!(
                    "an active-high power switch on {pin} would be on until the chip is opened"
                ),
                "Use an active-low switch, or another pin.",
            ));
        }
        Ok(())
    }
}
