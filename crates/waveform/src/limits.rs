//! Bounds on a capture file, well above real use, past which it is refused.

use lcdhil_base::{Error, Time};

pub(crate) const LINE_BYTES: usize = 1 << 20;
/// Each bit of a vector is a channel.
pub(crate) const CHANNELS: usize = 100_000;
pub(crate) const NAME_BYTES: usize = 256;
pub(crate) const SCOPE_DEPTH: usize = 128;
/// What a text file may hold before its first sample.
pub(crate) const HEADER_BYTES: usize = 16 << 20;
pub(crate) const ARCHIVE_MEMBERS: usize = 200_000;
pub(crate) const INFLATED_CHUNK_BYTES: u64 = 4 << 30;
pub const BYTES_PER_SAMPLE: usize = 8;
/// Either side of zero, so that any difference of two stamps still fits a `Time`.
pub(crate) const TIME_STAMP: Time = Time::hours(1_200);

pub(crate) fn exceeded(what: &str, limit: impl std::fmt::Display) -> Error {
    Error::input(
        format!("{what} is past the limit of {limit}"),
        "Check that this is a capture. If it is, export less time, or only the LCD's channels.",
    )
}
