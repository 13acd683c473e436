//! Selects the sockets of a rack, and switches their power.
//!
//! A switched rack has two registers, which take DB4 to DB7 while the `power` pin is low. One
//! connects the socket whose address is on DB4 to DB6, and no other. The other sets that socket's
//! power switch from DB7. On a directly wired rack, each socket has its own pin for E.

use lcdhil_base::Time;
use lcdhil_devices::settings::RackSettings;
use lcdhil_spec::SocketNumber;

/// Far longer than any time that the registers need, or that a buffer takes to let go of the bus.
pub(crate) const STROBE_STEP: Time = Time::us(1);

const ADDRESS_SHIFT: u8 = 4;
const POWER_BIT: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SocketPower {
    Off,
    On,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum RackLayout {
    /// It holds the socket that is selected.
    Switched(SocketNumber),
    /// It holds the mask of each socket's E.
    Direct([u16; SocketNumber::MAX as usize]),
}

impl RackLayout {
    pub(crate) fn new(rack: &RackSettings) -> Self {
        if rack.is_switched() {
            return Self::Switched(SocketNumber::default());
        }
        let mut masks = [0; SocketNumber::MAX as usize];
        for (mask, pin) in masks.iter_mut().zip(&rack.e) {
            *mask = pin.mask();
        }
        Self::Direct(masks)
    }
}

/// What the data lines carry to the registers.
pub(crate) fn register_byte(socket: SocketNumber, power: SocketPower) -> u8 {
    let address = (socket.index() as u8) << ADDRESS_SHIFT;
    match power {
        SocketPower::Off => address,
        SocketPower::On => address | POWER_BIT,
    }
}
