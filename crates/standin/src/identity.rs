//! What a USB device says of itself. Source: the USB 2.0 specification, tables 9-8 and 9-16.

use crate::wire::{self, DESCRIPTOR_BYTES, UsbMessage};

const DEVICE_DESCRIPTOR: u8 = 1;
const STRING_DESCRIPTOR: u8 = 3;
const USB_2_0: u16 = 0x0200;
const CONTROL_PACKET_BYTES: u8 = 64;
// Where a device descriptor has each field.
const VENDOR_AT: usize = 8;
const PRODUCT_AT: usize = 10;
const RELEASE_AT: usize = 12;

#[derive(Clone)]
pub(crate) struct UsbIdentity {
    vendor_id: u16,
    pub(crate) product_id: u16,
    pub(crate) release: u16,
    /// The manufacturer, the product and the serial number, as far as it has them.
    strings: Vec<String>,
}

impl UsbIdentity {
    pub(crate) fn new(vendor_id: u16, product_id: u16, strings: &[&str]) -> Self {
        Self {
            vendor_id,
            product_id,
            release: 0,
            strings: strings.iter().map(|&text| text.into()).collect(),
        }
    }

    /// Reads a firmware's table of descriptors, which starts with that of the device.
    pub(crate) fn from_table(table: &[u8]) -> Option<Self> {
        let &[_, DEVICE_DESCRIPTOR, ..] = table else {
            return None;
        };
        let word = |at: usize| Some(u16::from_le_bytes(*table.get(at..)?.first_chunk()?));
        let mut strings = Vec::new();
        let mut rest = table;
        while let &[length @ 2..=u8::MAX, kind, ..] = rest {
            let (descriptor, after) = rest.split_at_checked(length.into())?;
            if kind == STRING_DESCRIPTOR {
                // UTF-16, of which these firmwares use only ASCII.
                let letters = descriptor[2..].iter().step_by(2);
                strings.push(letters.copied().map(char::from).collect());
            }
            // A table may have a zero before a descriptor, to put that at an even address.
            rest = after.strip_prefix(&[0]).unwrap_or(after);
        }
        Some(Self {
            vendor_id: word(VENDOR_AT)?,
            product_id: word(PRODUCT_AT)?,
            release: word(RELEASE_AT)?,
            // The first is the list of languages.
            strings: strings.into_iter().skip(1).collect(),
        })
    }

    /// As libusb holds it, with words in the processor's byte order.
    pub(crate) fn descriptor(&self) -> Vec<u8> {
        let mut bytes = vec![DESCRIPTOR_BYTES as u8, DEVICE_DESCRIPTOR];
        bytes.extend(USB_2_0.to_ne_bytes());
        // It has no class, subclass or protocol.
        bytes.extend([0, 0, 0, CONTROL_PACKET_BYTES]);
        for word in [self.vendor_id, self.product_id, self.release] {
            bytes.extend(word.to_ne_bytes());
        }
        for index in 1..=3 {
            let has_string = usize::from(index) <= self.strings.len();
            bytes.push(if has_string { index } else { 0 });
        }
        let configurations = 1;
        bytes.push(configurations);
        bytes
    }

    pub(crate) fn string(&self, index: u8) -> UsbMessage {
        let Some(position) = usize::from(index).checked_sub(1) else {
            return UsbMessage::empty(wire::ERROR_INVALID_PARAM);
        };
        match self.strings.get(position) {
            Some(text) => UsbMessage::new(wire::SUCCESS, text.as_bytes()),
            None => UsbMessage::empty(wire::ERROR_PIPE),
        }
    }
}
