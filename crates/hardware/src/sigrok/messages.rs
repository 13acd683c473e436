//! What passes between the parent and the child: orders in JSON, and messages back.
//!
//! The parent sends a line with a `ChildInput`, and then one with a `CaptureOrder` for each
//! capture. The child closes the device when its input ends.
//!
//! A message is a byte for its encoding, its length in four bytes, and its body. Numbers are
//! little-endian.

use std::io::{self, Read, Write};

use lcdhil_base::{Error, Hertz, Time, Volts};
use lcdhil_devices::{AnalyserCapabilities, ThresholdChoice};
use lcdhil_waveform::Edge;
use serde::{Deserialize, Serialize};

use super::log::LogLevel;

const JSON_ENCODING: u8 = 0;
/// For speed, progress is sent as plain numbers: the count of samples, and then each edge.
const PROGRESS_ENCODING: u8 = 1;
const HEADER_BYTES: usize = 1 + size_of::<u32>();
/// An edge's time, and its levels.
const EDGE_BYTES: usize = size_of::<i64>() + size_of::<u32>();
const MAX_BODY_BYTES: u32 = 64 << 20;

/// Which device to open, and its settings for every capture.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct AnalyserSetup {
    /// As sigrok-cli's `-d`, and it may have `port` or `serial` as an option.
    pub driver: String,
    /// `None` leaves the device's own.
    pub rate: Option<Hertz>,
    pub threshold: Option<Volts>,
    /// The name and the value of each libsigrok option.
    pub options: Vec<(String, String)>,
    /// A channel's name or number for each bit of an edge. Empty for all the logic channels.
    pub channels: Vec<Option<String>>,
    /// The bit whose first rise triggers the capture.
    pub trigger: Option<usize>,
}

impl AnalyserSetup {
    /// libsigrok's `demo` driver invents its samples.
    pub fn is_simulated(&self) -> bool {
        let name = self.driver.split(':').next().unwrap_or_default();
        name.trim().eq_ignore_ascii_case("demo")
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct ChildInput {
    pub(super) setup: AnalyserSetup,
    /// The port that takes the place of the USB address in the driver's options.
    pub(super) known_port: Option<String>,
    pub(super) log_level: LogLevel,
}

#[derive(Serialize, Deserialize)]
pub(super) struct CaptureOrder {
    pub(super) samples: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct OpenedDevice {
    pub(super) capabilities: AnalyserCapabilities,
    pub(super) rate: Hertz,
    pub(super) threshold: Option<ThresholdChoice>,
    pub(super) channels: Vec<Option<String>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum ChildMessage {
    Opened(Box<OpenedDevice>),
    Started,
    /// The samples so far, and the edges since the last such message.
    #[serde(skip)]
    Progress {
        samples: u64,
        edges: Vec<Edge>,
    },
    Ended,
    /// The driver has cleared up after a capture. It may hang between `Ended` and this.
    Idle,
    Failed(Error),
}

impl ChildMessage {
    pub(super) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        // The header is filled in afterwards, so that the whole message takes one write.
        let mut bytes = vec![0; HEADER_BYTES];
        let encoding = if let Self::Progress { samples, edges } = self {
            encode_progress(*samples, edges, &mut bytes);
            PROGRESS_ENCODING
        } else {
            serde_json::to_writer(&mut bytes, self)?;
            JSON_ENCODING
        };
        let length = (bytes.len() - HEADER_BYTES) as u32;
        bytes[0] = encoding;
        bytes[1..HEADER_BYTES].copy_from_slice(&length.to_le_bytes());
        out.write_all(&bytes)
    }

    pub(super) fn read(input: &mut impl Read) -> io::Result<Self> {
        let [encoding, length @ ..] = read_array::<HEADER_BYTES>(input)?;
        let length = u32::from_le_bytes(length);
        if length > MAX_BODY_BYTES {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let mut body = vec![0; length as usize];
        input.read_exact(&mut body)?;
        if encoding == PROGRESS_ENCODING {
            decode_progress(&body)
        } else {
            Ok(serde_json::from_slice(&body)?)
        }
    }
}

fn encode_progress(samples: u64, edges: &[Edge], bytes: &mut Vec<u8>) {
    bytes.reserve(size_of::<u64>() + edges.len() * EDGE_BYTES);
    bytes.extend_from_slice(&samples.to_le_bytes());
    for edge in edges {
        bytes.extend_from_slice(&edge.time.0.to_le_bytes());
        bytes.extend_from_slice(&edge.levels.to_le_bytes());
    }
}

fn decode_progress(mut body: &[u8]) -> io::Result<ChildMessage> {
    let samples = u64::from_le_bytes(read_array(&mut body)?);
    let mut edges = Vec::with_capacity(body.len() / EDGE_BYTES);
    while !body.is_empty() {
        let time = Time(i64::from_le_bytes(read_array(&mut body)?));
        let levels = u32::from_le_bytes(read_array(&mut body)?);
        edges.push(Edge::new(time, levels));
    }
    Ok(ChildMessage::Progress { samples, edges })
}

fn read_array<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcdhil_base::ErrorKind;

    fn sent_and_read(message: &ChildMessage) -> ChildMessage {
        let mut bytes = Vec::new();
        message.write(&mut bytes).unwrap();
        ChildMessage::read(&mut bytes.as_slice()).unwrap()
    }

    #[test]
    fn an_error_reaches_the_parent_with_its_kind() {
        let error = Error::new(ErrorKind::NoDevice, "no device", "Plug it in.");
        let ChildMessage::Failed(read) = sent_and_read(&ChildMessage::Failed(error.clone())) else {
            panic!("another message was read");
        };
        assert_eq!(read, error);
    }

    #[test]
    fn edges_reach_the_parent_unchanged() {
        let sent = vec![
            Edge::new(Time::ZERO, 1),
            Edge::new(Time::ms(9), 0x8000_0402),
        ];
        let message = ChildMessage::Progress {
            samples: 1 << 40,
            edges: sent.clone(),
        };
        let ChildMessage::Progress { samples, edges } = sent_and_read(&message) else {
            panic!("another message was read");
        };
        assert_eq!(samples, 1 << 40);
        assert_eq!(edges, sent);
    }
}
