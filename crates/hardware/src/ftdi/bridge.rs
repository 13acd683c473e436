//! An open FTDI channel in MPSSE mode. Source: FTDI application note AN_135.

use std::time::{Duration, Instant};

use lcdhil_base::{Error, ErrorKind, Result, Time};
use lcdhil_devices::settings::FtdiChannel;
use lcdhil_devices::{Bridge, Chip};

use super::context::{FtdiContext, FtdiFailure};
use super::search::{ChipFamily, ChosenBridge};
use super::{CABLE_HINT, UDEV_HINT, unsuitable_chip};

/// How long a batch may take beyond its own length.
const SPARE_TIME: Duration = Duration::from_secs(3);
const BUSY_HINT: &str =
    "It is busy: close the other program that is using it, such as a serial terminal or OpenOCD.";

/// Closing it leaves the chip in MPSSE mode, since a reset would let every pin float high.
pub(crate) struct FtdiBridge {
    context: FtdiContext,
    chip: Chip,
    name: String,
}

impl FtdiBridge {
    pub(crate) fn open(chosen: ChosenBridge, channel: FtdiChannel) -> Result<Self> {
        let ChosenBridge {
            mut context,
            found,
            device,
        } = chosen;
        if channel == FtdiChannel::B && found.family == ChipFamily::Ft232h {
            return Err(Error::input(
                "an FT232H has no channel B",
                "Remove `channel` from hil.toml.",
            ));
        }
        let name = found.name();
        context
            .open(&device, channel)
            .map_err(|failure| cannot_open(&name, &failure))?;
        // One product ID covers both the FT2232H and the older FT2232C/D.
        let Some(chip) = context.chip() else {
            return Err(unsuitable_chip("FT2232C/D"));
        };
        context.enter_mpsse().map_err(|failure| {
            failure.to_error(
                ErrorKind::Device,
                "cannot put the bridge in MPSSE mode",
                CABLE_HINT,
            )
        })?;
        Ok(Self {
            context,
            chip,
            name: format!("{name}, channel {channel}"),
        })
    }

    fn write_and_read(
        &mut self,
        commands: &[u8],
        replies: usize,
        timeout: Duration,
    ) -> Result<Vec<u8>> {
        let start = Instant::now();
        self.context.write(commands, timeout).map_err(bridge_lost)?;
        let mut answer = vec![0; replies];
        let mut received = 0;
        while received < replies {
            // The clock is read first, so that a process that was suspended still gets its replies.
            let is_late = start.elapsed() > timeout;
            // A read usually gives nothing, or only some of the replies.
            let count = self
                .context
                .read(&mut answer[received..])
                .map_err(bridge_lost)?;
            if count == 0 && is_late {
                return Err(Error::device(
                    format!("the bridge sent {received} of {replies} replies, and then stopped"),
                    CABLE_HINT,
                ));
            }
            received += count;
        }
        Ok(answer)
    }
}

impl Bridge for FtdiBridge {
    fn chip(&self) -> Chip {
        self.chip
    }

    fn name(&self) -> String {
        self.name.clone()
    }

    fn exchange(&mut self, commands: &[u8], replies: usize, takes: Time) -> Result<Vec<u8>> {
        let answer = self.write_and_read(commands, replies, takes.as_duration() + SPARE_TIME);
        if let Err(error) = &answer {
            tracing::info!("lost {}: {}", self.name, error.cause());
        }
        answer
    }
}

fn cannot_open(name: &str, failure: &FtdiFailure) -> Error {
    let what = format!("cannot open the bridge {name}");
    match failure.code {
        FtdiFailure::CANNOT_OPEN | FtdiFailure::NO_PERMISSION => {
            failure.to_error(ErrorKind::Device, &what, UDEV_HINT)
        }
        FtdiFailure::CANNOT_CLAIM => failure.to_error(ErrorKind::Busy, &what, BUSY_HINT),
        _ => failure.to_error(ErrorKind::Device, &what, CABLE_HINT),
    }
}

fn bridge_lost(failure: FtdiFailure) -> Error {
    failure.to_error(ErrorKind::Device, "the bridge was lost", CABLE_HINT)
}
