//! The text that names a driver and a device, such as `fx2lafw:port=1-4.2`.

use lcdhil_base::{Error, Result};

/// `conn=0925.3881` is a vendor and a product. Those have four digits each, and an address fewer.
const USB_ID_DIGITS: usize = 4;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct DriverSpec {
    pub(super) name: String,
    /// The options that are libsigrok's own.
    pub(super) scan_options: Vec<(String, String)>,
    /// As Linux names a USB port. Unlike an address, it stays when firmware is loaded.
    pub(super) port: Option<String>,
    pub(super) serial: Option<String>,
}

impl DriverSpec {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let mut parts = text.split(':');
        let mut spec = Self {
            name: parts.next().unwrap_or_default().into(),
            scan_options: Vec::new(),
            port: None,
            serial: None,
        };
        for option in parts {
            match option.split_once('=') {
                Some(("port", port)) => spec.port = Some(parse_port(port)?),
                Some(("serial", serial)) => spec.serial = Some(serial.into()),
                Some((name, value)) => spec.scan_options.push((name.into(), value.into())),
                None => {
                    return Err(Error::input(
                        format!("`{option}` in the driver has no `=`"),
                        "Write it like fx2lafw:port=1-4.",
                    ));
                }
            }
        }
        if spec.port.is_some() && spec.connection().is_some() {
            return Err(Error::input(
                "the driver has both `port` and `conn`",
                "Remove `conn`.",
            ));
        }
        Ok(spec)
    }

    /// Whether it has `conn=BUS.ADDRESS`.
    pub(super) fn has_usb_address(&self) -> bool {
        let Some((bus, address)) = self.connection().and_then(|conn| conn.split_once('.')) else {
            return false;
        };
        let is_usb_id = bus.len() == USB_ID_DIGITS && address.len() == USB_ID_DIGITS;
        is_usb_number(bus) && is_usb_number(address) && !is_usb_id
    }

    pub(super) fn replace_address_with(&mut self, port: String) {
        self.scan_options.retain(|(name, _)| name != "conn");
        self.port = Some(port);
    }

    fn connection(&self) -> Option<&str> {
        let (_, value) = self.scan_options.iter().find(|(name, _)| name == "conn")?;
        Some(value)
    }
}

fn is_usb_number(text: &str) -> bool {
    text.parse::<u8>().is_ok()
}

fn parse_port(text: &str) -> Result<String> {
    if let Some((bus, ports)) = text.split_once('-')
        && is_usb_number(bus)
        && ports.split('.').all(is_usb_number)
    {
        return Ok(text.into());
    }
    Err(Error::input(
        format!("`{text}` is not a USB port"),
        "Write the bus and the port, such as port=1-4, or port=1-4.2 behind a hub.",
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("fx2lafw:conn=1.4", true)]
    #[case("fx2lafw:conn=001.004", true)]
    #[case("fx2lafw:conn=0925.3881", false)]
    #[case("fx2lafw:conn=0001.0002", false)]
    #[case("fx2lafw:port=1-4.2", false)]
    #[case("beaglelogic:conn=tcp-raw/127.0.0.1/5555", false)]
    fn an_address_is_told_from_other_connections(#[case] text: &str, #[case] is_address: bool) {
        let spec = DriverSpec::parse(text).unwrap();
        assert_eq!(spec.has_usb_address(), is_address);
    }

    #[rstest]
    #[case("fx2lafw:port=1.4", "not a USB port")]
    #[case("fx2lafw:port=", "not a USB port")]
    #[case("fx2lafw:port=1-4.", "not a USB port")]
    #[case("fx2lafw:1-4", "no `=`")]
    #[case("fx2lafw:port=1-4:conn=1.4", "both")]
    fn a_wrong_choice_is_refused(#[case] text: &str, #[case] words: &str) {
        let error = DriverSpec::parse(text).unwrap_err();
        assert!(error.cause().contains(words), "{error}");
    }
}
