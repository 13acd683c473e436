//! The numbers of the V4L2 requests on a 64-bit system, and the fields of their arguments.

use std::ffi::c_int;

pub(super) type Errno = c_int;

pub(super) const QUERYCAP: u32 = 0x8068_5600;
pub(super) const ENUM_FMT: u32 = 0xC040_5602;
pub(super) const S_FMT: u32 = 0xC0D0_5605;
pub(super) const REQBUFS: u32 = 0xC014_5608;
pub(super) const QUERYBUF: u32 = 0xC058_5609;
pub(super) const QBUF: u32 = 0xC058_560F;
pub(super) const DQBUF: u32 = 0xC058_5611;
pub(super) const STREAMON: u32 = 0x4004_5612;
pub(super) const STREAMOFF: u32 = 0x4004_5613;
pub(super) const G_CTRL: u32 = 0xC008_561B;
pub(super) const S_CTRL: u32 = 0xC008_561C;
pub(super) const QUERYCTRL: u32 = 0xC044_5624;

pub(super) fn is_v4l2(request: u32) -> bool {
    (request >> 8) as u8 == b'V'
}

/// A request's number holds the size of its argument.
pub(super) fn argument_bytes(request: u32) -> usize {
    (request >> 16 & 0x3FFF) as usize
}

/// Whether the kernel writes the argument back.
pub(super) fn is_answered(request: u32) -> bool {
    request >> 31 == 1
}

/// The structure that a request points to. Fields are named by their offsets.
pub(super) struct Argument(pub(super) Vec<u8>);

impl Argument {
    pub(super) fn get(&self, offset: usize) -> u32 {
        let mut field = [0; size_of::<u32>()];
        field.copy_from_slice(&self.0[offset..offset + size_of::<u32>()]);
        u32::from_ne_bytes(field)
    }

    pub(super) fn set(&mut self, offset: usize, value: u32) {
        self.set_bytes(offset, &value.to_ne_bytes());
    }

    pub(super) fn set_bytes(&mut self, offset: usize, bytes: &[u8]) {
        self.0[offset..offset + bytes.len()].copy_from_slice(bytes);
    }
}

pub(super) mod capability {
    pub(crate) const DRIVER: usize = 0;
    pub(crate) const CARD: usize = 16;
    pub(crate) const CAPABILITIES: usize = 84;
    pub(crate) const DEVICE_CAPS: usize = 88;
}

pub(super) mod format_description {
    pub(crate) const INDEX: usize = 0;
    pub(crate) const PIXEL_FORMAT: usize = 44;
}

pub(super) mod format {
    pub(crate) const WIDTH: usize = 8;
    pub(crate) const HEIGHT: usize = 12;
    pub(crate) const PIXEL_FORMAT: usize = 16;
    pub(crate) const BYTES_PER_LINE: usize = 24;
    pub(crate) const SIZE_IMAGE: usize = 28;
}

pub(super) mod buffer_request {
    pub(crate) const COUNT: usize = 0;
}

pub(super) mod buffer {
    pub(crate) const INDEX: usize = 0;
    pub(crate) const BYTES_USED: usize = 8;
    pub(crate) const FLAGS: usize = 12;
    pub(crate) const OFFSET: usize = 64;
    pub(crate) const LENGTH: usize = 72;
}

pub(super) mod control {
    pub(crate) const ID: usize = 0;
    pub(crate) const VALUE: usize = 4;
}

pub(super) mod control_query {
    pub(crate) const ID: usize = 0;
    pub(crate) const MINIMUM: usize = 40;
    pub(crate) const MAXIMUM: usize = 44;
}
