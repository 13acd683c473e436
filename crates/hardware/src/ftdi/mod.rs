//! Finding an FTDI bridge, and putting it in MPSSE mode. Source: FTDI application note AN_135.

mod context;

use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::FtdiChannel;
use lcdhil_devices::{Bridge, Chip};

use context::{Context, Device, Failure};

/// The product string of the stand-in that the tests use.
const STAND_IN: &str = "lcdhil stand-in";
const PRODUCTS: [(u16, &str); 5] = [
    (0x6014, "FT232H"),
    (0x6010, "FT2232"),
    (0x6011, "FT4232H"),
    (0x6001, "FT232R"),
    (0x6015, "FT-X"),
];
const UDEV_CURE: &str = "Allow it: `lcdhil doctor --udev-rules | sudo tee /etc/udev/rules.d/60-lcdhil.rules`, \
    `sudo udevadm control --reload`, `sudo usermod -aG plugdev $USER`; then plug it in and log in again.";
const CABLE_CURE: &str = "Check its USB cable and hub, then plug it in again.";
/// How long a batch may take beyond its own length.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Debug)]
pub struct FoundBridge {
    pub(crate) family: &'static str,
    pub(crate) product: Option<String>,
    pub(crate) serial: Option<String>,
    /// Why it cannot be used, and the cure.
    pub problem: Option<String>,
}

impl FoundBridge {
    pub(crate) fn is_stand_in(&self) -> bool {
        self.product.as_deref() == Some(STAND_IN)
    }

    pub fn name(&self) -> String {
        let product = self
            .product
            .as_ref()
            .map_or(String::new(), |product| format!(" \"{product}\""));
        format!(
            "{}{product}, {}",
            self.family,
            self.serial
                .as_ref()
                .map_or("no serial".into(), |serial| format!("serial {serial}"))
        )
    }
}

fn unfit(name: &str) -> Error {
    Error::device(
        format!("an {name} cannot clock delays in MPSSE mode, so its pulse widths are erratic"),
        "Use an FT232H or FT2232H, or an FT4232H for a 4-bit bus.",
    )
}

fn survey(context: &mut Context) -> Result<Vec<(Device, FoundBridge)>> {
    let mut found = Vec::new();
    for (product_id, family) in PRODUCTS {
        for device in context
            .find(product_id)
            .map_err(|failure| failure.explain("cannot list USB devices", CABLE_CURE))?
        {
            let product = context.product(&device);
            let problem = match &product {
                _ if !family.ends_with(['H', '2']) => Some(unfit(family)),
                Err(failure) if failure.code == Failure::CANNOT_OPEN => {
                    Some(Error::device("permission to open it is denied", UDEV_CURE))
                }
                _ => None,
            };
            let serial = context
                .serial(&device)
                .ok()
                .filter(|serial| !serial.is_empty());
            found.push((
                device,
                FoundBridge {
                    family,
                    product: product.ok(),
                    serial,
                    problem: problem.map(|problem| problem.to_string()),
                },
            ));
        }
    }
    Ok(found)
}

/// Every FTDI device, those that cannot be used included.
pub fn list_bridges() -> Result<Vec<FoundBridge>> {
    Ok(survey(&mut Context::new()?)?
        .into_iter()
        .map(|(_, found)| found)
        .collect())
}

/// A bridge that has been found but not yet opened.
pub(crate) struct Chosen {
    // Dropped before the context that it came from.
    device: Device,
    found: FoundBridge,
    context: Context,
}

/// Devices are listed here and not by libftdi, whose search ends at any that it cannot open.
pub(crate) fn choose(serial: Option<&str>) -> Result<Chosen> {
    let mut context = Context::new()?;
    let (mut matching, others): (Vec<_>, Vec<_>) =
        survey(&mut context)?
            .into_iter()
            .partition(|(_, found)| match serial {
                Some(_) => found.serial.as_deref() == serial,
                None => found.family.ends_with(['H', '2']),
            });
    let listed = |devices: &[(Device, FoundBridge)]| {
        let describe = |found: &FoundBridge| {
            found
                .problem
                .as_ref()
                .map_or(format!("{}.", found.name()), |problem| {
                    format!("{}: {problem}", found.name())
                })
        };
        devices
            .iter()
            .map(|(_, found)| describe(found))
            .collect::<Vec<_>>()
            .join(" ")
    };
    if matching.len() > 1
        || matching
            .first()
            .is_some_and(|(_, found)| found.problem.is_some())
    {
        let cause = if matching.len() > 1 {
            "several FTDI bridges are plugged in; set `serial` in hil.toml"
        } else {
            "the bridge cannot be used"
        };
        return Err(Error::device(cause, listed(&matching)));
    }
    let Some((device, found)) = matching.pop() else {
        let cause = serial.map_or("no usable FTDI bridge is plugged in".into(), |serial| {
            format!("no FTDI bridge with serial {serial} was found")
        });
        return Err(Error::device(
            cause,
            if others.is_empty() {
                CABLE_CURE.into()
            } else {
                format!("Found: {}", listed(&others))
            },
        ));
    };
    Ok(Chosen {
        device,
        found,
        context,
    })
}

impl Chosen {
    pub(crate) fn found(&self) -> &FoundBridge {
        &self.found
    }

    pub(crate) fn open(mut self, channel: FtdiChannel) -> Result<FtdiBridge> {
        let name = self.found.name();
        if channel == FtdiChannel::B && self.found.family == "FT232H" {
            return Err(Error::device(
                "an FT232H has no channel B",
                "Remove `channel` from hil.toml.",
            ));
        }
        self.context.open(&self.device, channel).map_err(|failure| {
            let hint = match failure.code {
                Failure::CANNOT_OPEN | Failure::NO_PERMISSION => UDEV_CURE,
                Failure::CANNOT_CLAIM => {
                    "It is busy: close the other program that is using it, such as a serial terminal or OpenOCD."
                }
                _ => CABLE_CURE,
            };
            failure.explain(&format!("cannot open the bridge {name}"), hint)
        })?;
        // One product ID covers both the FT2232H and the older FT2232C/D.
        let chip = self.context.chip().ok_or_else(|| unfit("FT2232C/D"))?;
        self.context.enter_mpsse().map_err(|failure| {
            failure.explain("cannot put the bridge in MPSSE mode", CABLE_CURE)
        })?;
        drop(self.device);
        Ok(FtdiBridge {
            context: self.context,
            chip,
            name: format!("{name}, channel {channel}"),
        })
    }
}

/// Closing it leaves the chip in MPSSE mode, since a reset would let every pin float high.
pub(crate) struct FtdiBridge {
    context: Context,
    chip: Chip,
    name: String,
}

impl Bridge for FtdiBridge {
    fn chip(&self) -> Chip {
        self.chip
    }

    fn name(&self) -> String {
        self.name.clone()
    }

    fn exchange(&mut self, commands: &[u8], replies: usize, takes: Time) -> Result<Vec<u8>> {
        let lost = |failure: Failure| failure.explain("the bridge was lost", CABLE_CURE);
        let (start, allowed) = (Instant::now(), takes.as_duration() + PATIENCE);
        self.context.write(commands, allowed).map_err(lost)?;
        let (mut answer, mut filled) = (vec![0; replies], 0);
        while filled < replies {
            // The deadline is read first, so that a process that was suspended still gets its replies.
            let is_late = start.elapsed() > allowed;
            // Nothing, or a part, is the usual result of a read.
            let count = self.context.read(&mut answer[filled..]).map_err(lost)?;
            if count == 0 && is_late {
                return Err(Error::device(
                    format!("the bridge sent {filled} of {replies} replies, and then fell silent"),
                    CABLE_CURE,
                ));
            }
            filled += count;
        }
        Ok(answer)
    }
}
