//! The `rack` table: several sockets on one bus.

use std::ops::RangeInclusive;

use lcdhil_base::{Error, Result, Time};
use lcdhil_spec::{Quantity, SocketNumber};
use serde::Deserialize;

use super::pins::{Pin, PinMap};

/// The longest that a socket's level shifter takes, in the reference rack.
const SHIFTER_DELAY: Time = Time::ns(7);
/// The longest that a 74LVC gate takes to join the E lines for the probe.
const PROBE_GATE_DELAY: Time = Time::ns(5);
const DELAYS: RangeInclusive<Time> = Time::ZERO..=Time::ns(100);
const MIN_SOCKETS: usize = 2;

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RackSettings {
    /// How many sockets a switched rack has. Each has its own buffer and its own power switch.
    sockets: Option<u8>,
    /// The bridge's pin for each socket of a directly wired rack.
    pub e: Vec<Pin>,
    /// The longest that a signal takes through the gate between the probes and a module.
    delay: Option<Time>,
}

impl RackSettings {
    /// The rack of the built-in bench.
    pub(super) fn built_in() -> Self {
        Self {
            sockets: Some(SocketNumber::MAX),
            ..Self::default()
        }
    }

    /// False where the modules share their wires and their supply.
    pub fn is_switched(&self) -> bool {
        self.e.is_empty()
    }

    pub fn sockets(&self) -> Vec<SocketNumber> {
        SocketNumber::all().take(self.socket_count()).collect()
    }

    pub fn require_socket(&self, socket: SocketNumber) -> Result<()> {
        if socket.index() < self.socket_count() {
            return Ok(());
        }
        Err(Error::input(
            format!("the rack has no socket {socket}"),
            format!("Use 1 to {}.", self.socket_count()),
        ))
    }

    /// Whether `quantity` is on a wire that all sockets share.
    pub fn one_meter_reaches(&self, quantity: Quantity) -> bool {
        match quantity {
            Quantity::SupplyCurrent => true,
            Quantity::SupplyVoltage | Quantity::OutputHigh | Quantity::OutputLow => {
                !self.is_switched()
            }
            _ => false,
        }
    }

    /// It is added to the uncertainty of every interval.
    pub fn delay(&self) -> Time {
        match self.delay {
            Some(delay) => delay,
            None if self.is_switched() => SHIFTER_DELAY,
            None => PROBE_GATE_DELAY,
        }
    }

    /// What is taken off the time of a module's answer.
    ///
    /// In a switched rack E passes a gate on its way out, and the answer passes one on its way
    /// back. So the probes see it late by 0 to 2 delays, which is one delay, give or take one.
    pub fn answer_delay(&self) -> Time {
        if self.is_switched() {
            self.delay()
        } else {
            Time::ZERO
        }
    }

    fn socket_count(&self) -> usize {
        self.sockets.map_or(self.e.len(), usize::from)
    }

    pub(super) fn validate(&self, pins: &PinMap) -> Result<()> {
        if self.sockets.is_some() != self.is_switched() {
            return Err(Error::input(
                "the rack needs either `sockets` or `e`",
                "Set sockets = 8 for a switched rack, or list the E pin of each socket in `e`.",
            ));
        }
        if !(MIN_SOCKETS..=SocketNumber::MAX.into()).contains(&self.socket_count()) {
            return Err(Error::input(
                "the rack has too few or too many sockets",
                format!("Use {MIN_SOCKETS} to {}.", SocketNumber::MAX),
            ));
        }
        if !DELAYS.contains(&self.delay()) {
            return Err(Error::input(
                "the rack's `delay` is out of range",
                format!("Use {} to {}.", DELAYS.start(), DELAYS.end()),
            ));
        }
        if pins.rw.is_none() {
            return Err(Error::input(
                "with RW tied low, nothing shows which module of a rack is reached",
                "Give RW a pin.",
            ));
        }
        if self.is_switched() {
            require_switched_wiring(pins)
        } else {
            self.require_direct_wiring(pins)
        }
    }

    fn require_direct_wiring(&self, pins: &PinMap) -> Result<()> {
        if self.e[0] != pins.e {
            return Err(Error::input(
                format!(
                    "the rack's `e` does not start with {}, the E of `pins`",
                    pins.e
                ),
                "Use the pin of socket 1 in both places.",
            ));
        }
        if pins.latch.is_some() {
            return Err(Error::input(
                "the latch works with only one E line",
                "Remove `latch`, or build a switched rack.",
            ));
        }
        for (index, &e) in self.e.iter().enumerate() {
            if self.e[..index].contains(&e) {
                return Err(Error::input(
                    format!("two sockets have E on {e}"),
                    "Give each socket its own pin.",
                ));
            }
            let of_socket = PinMap { e, ..pins.clone() };
            of_socket.validate(pins.widest_bus())?;
        }
        Ok(())
    }
}

/// The `power` pin is the strobe of the registers that select and switch the sockets.
fn require_switched_wiring(pins: &PinMap) -> Result<()> {
    if pins.power.is_some() && !pins.power_active_high && pins.dir.is_some() && pins.oe.is_some() {
        return Ok(());
    }
    Err(Error::input(
        "a switched rack needs the pins `dir`, `oe` and `power`, with `power` active low",
        "Use the reference wiring, or list the E pin of each socket in the rack's `e`.",
    ))
}

#[cfg(test)]
mod tests {
    use lcdhil_base::strict_toml;
    use rstest::rstest;

    use super::*;

    fn direct_pins() -> PinMap {
        PinMap {
            rs: Pin(8),
            rw: Some(Pin(9)),
            db: (12..16).map(Pin).collect(),
            ..PinMap::default()
        }
    }

    fn rack(text: &str) -> RackSettings {
        strict_toml::parse(text, "test", 1).unwrap()
    }

    #[rstest]
    #[case("sockets = 8", PinMap::reference(), 8, 7, 7)]
    #[case("sockets = 2\ndelay = '9 ns'", PinMap::reference(), 2, 9, 9)]
    #[case("e = ['AD3', 'AD5', 'AD6']", direct_pins(), 3, 5, 0)]
    fn a_rack_has_its_sockets_and_its_delays(
        #[case] text: &str,
        #[case] pins: PinMap,
        #[case] sockets: usize,
        #[case] delay_ns: i64,
        #[case] answer_delay_ns: i64,
    ) {
        let rack = rack(text);
        rack.validate(&pins).unwrap();
        assert_eq!(rack.sockets().len(), sockets);
        assert_eq!(rack.delay(), Time::ns(delay_ns));
        assert_eq!(rack.answer_delay(), Time::ns(answer_delay_ns));
    }

    #[rstest]
    #[case("", PinMap::reference(), "either")]
    #[case("sockets = 2\ne = ['AD3', 'AD5']", direct_pins(), "either")]
    #[case("sockets = 1", PinMap::reference(), "too few")]
    #[case("sockets = 9", PinMap::reference(), "too many")]
    #[case("sockets = 8\ndelay = '1 us'", PinMap::reference(), "out of range")]
    #[case("sockets = 8", PinMap::default(), "needs the pins")]
    #[case("sockets = 8", PinMap { rw: None, ..PinMap::reference() }, "RW tied low")]
    #[case("e = ['AD5', 'AD3']", direct_pins(), "does not start with AD3")]
    #[case("e = ['AD3', 'AD3']", direct_pins(), "two sockets")]
    #[case("e = ['AD3', 'AD2']", direct_pins(), "can be high")]
    #[case("e = ['AD3', 'AD6']", PinMap::default(), "both on AD6")]
    #[case("e = ['AD3', 'AD5']", PinMap { latch: Some(Pin(1)), ..direct_pins() }, "latch")]
    fn a_rack_that_cannot_work_is_refused(
        #[case] text: &str,
        #[case] pins: PinMap,
        #[case] cause: &str,
    ) {
        let error = rack(text).validate(&pins).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}
