//! FTDI bridges, through libftdi1.

mod bridge;
mod context;
mod search;

pub(crate) use bridge::FtdiBridge;
pub(crate) use search::choose_bridge;
pub use search::{FoundBridge, list_bridges};

use lcdhil_base::Error;

const UDEV_HINT: &str = "To allow it, run \
    `lcdhil doctor --udev-rules | sudo tee /etc/udev/rules.d/60-lcdhil.rules`, \
    `sudo udevadm control --reload` and `sudo usermod -aG plugdev $USER`. \
    Then plug it in again, and log in again.";
const CABLE_HINT: &str = "Check its USB cable and hub, then plug it in again.";

fn unsuitable_chip(name: &str) -> Error {
    Error::device(
        format!("an {name} cannot clock delays in MPSSE mode, so its pulse widths are not steady"),
        "Use an FT232H or FT2232H, or an FT4232H for a 4-bit bus.",
    )
}
