//! Lists the FTDI devices that are plugged in, and chooses the bench's bridge among them.

use lcdhil_base::{Error, ErrorKind, Result, named_enum};

use super::context::{FtdiContext, FtdiFailure, UsbDevice, UsbString};
use super::{CABLE_HINT, UDEV_HINT, unsuitable_chip};

/// The product string of the stand-in that the tests use.
const STAND_IN: &str = "lcdhil stand-in";

named_enum! {
    /// What a USB product ID says about a chip.
    pub(super) enum ChipFamily as "chip family" {
        Ft232h = "FT232H",
        Ft2232 = "FT2232",
        Ft4232h = "FT4232H",
        Ft232r = "FT232R",
        FtX = "FT-X",
    }
}

impl ChipFamily {
    fn product_id(self) -> u16 {
        match self {
            Self::Ft232h => 0x6014,
            Self::Ft2232 => 0x6010,
            Self::Ft4232h => 0x6011,
            Self::Ft232r => 0x6001,
            Self::FtX => 0x6015,
        }
    }

    fn has_mpsse(self) -> bool {
        matches!(self, Self::Ft232h | Self::Ft2232 | Self::Ft4232h)
    }
}

#[derive(Clone, Debug)]
pub struct FoundBridge {
    pub(super) family: ChipFamily,
    product: Option<String>,
    pub(crate) serial: Option<String>,
    /// Why it cannot be used, and how to fix that.
    pub problem: Option<String>,
}

impl FoundBridge {
    fn read(context: &mut FtdiContext, device: &UsbDevice, family: ChipFamily) -> Self {
        let product = context.read_string(device, UsbString::Product);
        let serial = context.read_string(device, UsbString::Serial);
        let is_denied =
            matches!(&product, Err(failure) if failure.code == FtdiFailure::CANNOT_OPEN);
        let problem = if !family.has_mpsse() {
            Some(unsuitable_chip(family.name()))
        } else if is_denied {
            Some(Error::device("permission to open it is denied", UDEV_HINT))
        } else {
            None
        };
        Self {
            family,
            product: product.ok(),
            serial: serial.ok().filter(|serial| !serial.is_empty()),
            problem: problem.map(|problem| problem.to_string()),
        }
    }

    pub fn name(&self) -> String {
        let mut name = self.family.to_string();
        if let Some(product) = &self.product {
            name += &format!(" \"{product}\"");
        }
        match &self.serial {
            Some(serial) => format!("{name}, serial {serial}"),
            None => format!("{name}, no serial"),
        }
    }

    pub(crate) fn is_stand_in(&self) -> bool {
        self.product.as_deref() == Some(STAND_IN)
    }

    /// With no serial in the settings, any chip that has an MPSSE matches.
    fn matches(&self, serial: Option<&str>) -> bool {
        match serial {
            Some(serial) => self.serial.as_deref() == Some(serial),
            None => self.family.has_mpsse(),
        }
    }

    /// Its name and its problem, as whole sentences.
    fn description(&self) -> String {
        match &self.problem {
            Some(problem) => format!("{}: {problem}", self.name()),
            None => format!("{}.", self.name()),
        }
    }
}

struct Candidate {
    device: UsbDevice,
    found: FoundBridge,
}

/// A bridge that has been found but not yet opened.
pub(crate) struct ChosenBridge {
    // Dropped before the context that it came from.
    pub(super) device: UsbDevice,
    pub(crate) found: FoundBridge,
    pub(super) context: FtdiContext,
}

/// Every FTDI device, including those that cannot be used.
pub fn list_bridges() -> Result<Vec<FoundBridge>> {
    let candidates = scan(&mut FtdiContext::new()?)?;
    Ok(candidates
        .into_iter()
        .map(|candidate| candidate.found)
        .collect())
}

/// Devices are listed here and not by libftdi, whose search ends at any that it cannot open.
pub(crate) fn choose_bridge(serial: Option<&str>) -> Result<ChosenBridge> {
    let mut context = FtdiContext::new()?;
    let (mut matching, others): (Vec<_>, Vec<_>) = scan(&mut context)?
        .into_iter()
        .partition(|candidate| candidate.found.matches(serial));
    if matching.len() > 1 {
        return Err(Error::input(
            "several FTDI bridges are plugged in; set `serial` in hil.toml",
            describe_all(&matching),
        ));
    }
    let Some(Candidate { device, found }) = matching.pop() else {
        return Err(not_found(serial, &others));
    };
    if found.problem.is_some() {
        return Err(Error::device(
            "the bridge cannot be used",
            found.description(),
        ));
    }
    Ok(ChosenBridge {
        device,
        found,
        context,
    })
}

fn scan(context: &mut FtdiContext) -> Result<Vec<Candidate>> {
    let mut candidates = Vec::new();
    for family in ChipFamily::ALL.iter().copied() {
        let devices = context
            .find_devices(family.product_id())
            .map_err(|failure| {
                failure.to_error(ErrorKind::Device, "cannot list USB devices", CABLE_HINT)
            })?;
        for device in devices {
            let found = FoundBridge::read(context, &device, family);
            tracing::info!("found an FTDI device: {}", found.description());
            candidates.push(Candidate { device, found });
        }
    }
    Ok(candidates)
}

fn not_found(serial: Option<&str>, others: &[Candidate]) -> Error {
    let cause = match serial {
        Some(serial) => format!("no FTDI bridge with serial {serial} was found"),
        None => "no usable FTDI bridge is plugged in".into(),
    };
    let hint = if others.is_empty() {
        CABLE_HINT.into()
    } else {
        format!("Found: {}", describe_all(others))
    };
    Error::new(ErrorKind::NoDevice, cause, hint)
}

fn describe_all(candidates: &[Candidate]) -> String {
    let descriptions: Vec<String> = candidates
        .iter()
        .map(|candidate| candidate.found.description())
        .collect();
    descriptions.join(" ")
}
