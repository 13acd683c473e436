//! Which module is in which socket.

use std::str::FromStr;

use lcdhil_base::{Error, Result, text};
use lcdhil_quality::label_key;
use lcdhil_record::RunMetadata;
use lcdhil_spec::SocketNumber;

use crate::labels::Labels;
use crate::prepare::PreparedTest;

const EXAMPLE: &str = "--socket 1=A001 --socket 2=A002";

/// Written as `3=SERIAL`.
#[derive(Clone, Debug)]
pub struct Placement {
    pub socket: SocketNumber,
    pub serial: String,
}

impl FromStr for Placement {
    type Err = Error;

    fn from_str(written: &str) -> Result<Self> {
        let Some((socket, serial)) = written.split_once('=') else {
            return Err(Error::input(
                format!("`{}` is not a socket and a serial", text::excerpt(written)),
                format!("Write it as in {EXAMPLE}."),
            ));
        };
        Ok(Self {
            socket: socket.parse()?,
            serial: serial.into(),
        })
    }
}

/// In the order of the sockets. Empty for a bench with one socket, which takes no placements.
pub(crate) fn metadata_of_each(
    test: &PreparedTest,
    placements: &[Placement],
    labels: &Labels,
) -> Result<Vec<RunMetadata>> {
    require_fit(test, placements)?;
    let mut all: Vec<RunMetadata> = Vec::new();
    for Placement { socket, serial } in placements {
        let own_labels = Labels {
            serial: Some(serial.clone()),
            ..labels.clone()
        };
        let metadata = RunMetadata {
            socket: Some(*socket),
            ..test.metadata(&own_labels)?
        };
        require_distinct(&metadata, &all)
            .map_err(|error| error.within(format!("socket {socket}")))?;
        all.push(metadata);
    }
    all.sort_by_key(|metadata| metadata.socket);
    Ok(all)
}

fn require_fit(test: &PreparedTest, placements: &[Placement]) -> Result<()> {
    let name = &test.bench.name;
    let Some(rack) = &test.bench.rack else {
        if placements.is_empty() {
            return Ok(());
        }
        return Err(Error::input(
            format!("bench {name} has one socket"),
            "Use --serial in place of --socket, or a bench with a `rack` table.",
        ));
    };
    if placements.is_empty() {
        return Err(Error::input(
            format!("bench {name} is a rack"),
            format!("Name the module in each socket that you use, as in {EXAMPLE}."),
        ));
    }
    if test.has_readings() {
        return Err(Error::input(
            "a file of readings belongs to one module, and a rack has several",
            "Leave out --readings. Use a meter, or `ask` in hil.toml.",
        ));
    }
    for placement in placements {
        rack.require_socket(placement.socket)?;
    }
    Ok(())
}

fn require_distinct(new: &RunMetadata, earlier: &[RunMetadata]) -> Result<()> {
    let Some(serial) = &new.serial else {
        return Err(Error::input(
            "the serial is empty",
            "Give each module its serial number.",
        ));
    };
    for other in earlier {
        if other.socket == new.socket {
            return Err(Error::input("it is named twice", "Name each socket once."));
        }
        if other.serial.as_deref().map(label_key) == Some(label_key(serial)) {
            let socket = other.socket.unwrap_or_default();
            return Err(Error::input(
                format!(
                    "the serial {} is in socket {socket} too",
                    text::excerpt(serial)
                ),
                "Give each module its own serial number.",
            ));
        }
    }
    Ok(())
}
