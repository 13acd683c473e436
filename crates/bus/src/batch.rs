//! Sends a buffer to the bridge in batches that its FIFOs can hold.

use std::fmt;

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::{Bridge, CancelToken};

use crate::buffer::Boundary;
use crate::mpsse::Fence;

/// Well below the smallest reply FIFO, 1 KiB, because nothing is read while a batch is written.
const MAX_REPLIES: usize = 400;
/// Short, so that a stop is noticed soon and no USB write times out.
const MAX_BATCH_TIME: Time = Time::ms(200);

/// Sends the commands between the first and the last of `boundaries`, and returns the replies.
pub(crate) fn send_all(
    bridge: &mut dyn Bridge,
    bytes: &[u8],
    mut boundaries: &[Boundary],
    cancel: &CancelToken,
) -> Result<Vec<u8>> {
    let mut replies = Vec::new();
    while let [first, later @ ..] = boundaries
        && !later.is_empty()
    {
        cancel.check()?;
        let fitting = later.partition_point(|end| {
            end.replies - first.replies <= MAX_REPLIES
                && end.max_time - first.max_time <= MAX_BATCH_TIME
        });
        // A part that may not be split goes whole, however long it is.
        let count = fitting.max(1);
        let last = boundaries[count];
        let batch = Batch {
            commands: &bytes[first.bytes..last.bytes],
            replies: last.replies - first.replies,
            max_time: last.max_time - first.max_time,
            fence: if count == later.len() {
                Fence::Last
            } else {
                Fence::Batch
            },
        };
        replies.extend(batch.send(bridge)?);
        boundaries = &boundaries[count..];
    }
    Ok(replies)
}

/// Sends a few commands that have no reply.
pub(crate) fn send_short(bridge: &mut dyn Bridge, commands: &[u8]) -> Result<()> {
    send_for(bridge, commands, Time::ZERO)
}

/// The same for commands that take up to `max_time`.
pub(crate) fn send_for(bridge: &mut dyn Bridge, commands: &[u8], max_time: Time) -> Result<()> {
    let batch = Batch {
        commands,
        replies: 0,
        max_time,
        fence: Fence::Batch,
    };
    batch.send(bridge)?;
    Ok(())
}

/// The most gaps between batches in commands that take `time` and have `replies`.
/// Batches end only at boundaries, so each may be as little as half full.
pub(crate) fn max_gaps(replies: usize, time: Time) -> i64 {
    (replies * 2 / MAX_REPLIES) as i64 + time.0 * 2 / MAX_BATCH_TIME.0
}

struct Batch<'a> {
    commands: &'a [u8],
    replies: usize,
    max_time: Time,
    fence: Fence,
}

impl Batch<'_> {
    fn send(&self, bridge: &mut dyn Bridge) -> Result<Vec<u8>> {
        let commands = [self.commands, &self.fence.commands()].concat();
        let echo = self.fence.echo();
        let expected = self.replies + echo.len();

        tracing::debug!("MPSSE out, {} bytes: {}", commands.len(), Hex(&commands));
        let mut replies = bridge.exchange(&commands, expected, self.max_time)?;
        tracing::debug!("MPSSE in, {} bytes: {}", replies.len(), Hex(&replies));

        if replies.len() != expected || !replies.ends_with(&echo) {
            return Err(Error::device(
                "the bridge's replies do not match its commands",
                "Unplug it and plug it in again, and close other programs that use it.",
            ));
        }
        replies.truncate(self.replies);
        Ok(replies)
    }
}

/// Bytes for the log. A long batch shows its start and its end.
struct Hex<'a>(&'a [u8]);

impl Hex<'_> {
    const MAX_SHOWN: usize = 256;

    fn write_all(bytes: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for byte in bytes {
            write!(f, "{byte:02X} ")?;
        }
        Ok(())
    }
}

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(bytes) = self;
        if bytes.len() <= Self::MAX_SHOWN {
            return Self::write_all(bytes, f);
        }
        let half = Self::MAX_SHOWN / 2;
        Self::write_all(&bytes[..half], f)?;
        f.write_str("… ")?;
        Self::write_all(&bytes[bytes.len() - half..], f)
    }
}
