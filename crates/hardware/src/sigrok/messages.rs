//! What passes between the parent and the child: a request in JSON, and frames back.

use std::io::{self, Read, Write};

use lcdhil_base::{Hertz, Time, Volts};
use lcdhil_waveform::Edge;
use serde::{Deserialize, Serialize};

const EDGE_BYTES: usize = 12;
const LONGEST_FRAME: u32 = 64 << 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Request {
    /// As sigrok-cli's `-d`.
    pub driver: String,
    /// `None` leaves the device's own.
    pub rate: Option<Hertz>,
    pub threshold: Option<Volts>,
    pub options: Vec<(String, String)>,
    /// A channel's name or number for each bit of an edge. Empty for all the logic channels.
    pub channels: Vec<Option<String>>,
    /// 0 only opens the device and reports on it.
    pub samples: u64,
    /// The bit whose first rise triggers the capture.
    pub trigger: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Frame {
    Opened {
        model: String,
        rate: Hertz,
        channels: Vec<Option<String>>,
    },
    Started,
    Failed {
        cause: String,
        hint: String,
    },
    Ended,
    /// The samples so far, and the edges since the last such frame.
    #[serde(skip)]
    Progress {
        samples: u64,
        edges: Vec<Edge>,
    },
}

impl Frame {
    /// A kind, a length, and JSON or, for speed, plain numbers.
    pub(super) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut bytes = vec![0; 5];
        if let Self::Progress { samples, edges } = self {
            bytes[0] = 1;
            bytes.reserve(8 + edges.len() * EDGE_BYTES);
            bytes.extend_from_slice(&samples.to_le_bytes());
            for edge in edges {
                bytes.extend_from_slice(&edge.time.0.to_le_bytes());
                bytes.extend_from_slice(&edge.levels.to_le_bytes());
            }
        } else {
            serde_json::to_writer(&mut bytes, self)?;
        }
        let length = (bytes.len() - 5) as u32;
        bytes[1..5].copy_from_slice(&length.to_le_bytes());
        out.write_all(&bytes)
    }

    pub(super) fn read(input: &mut impl Read) -> io::Result<Self> {
        let mut header = [0; 5];
        input.read_exact(&mut header)?;
        let [kind, length @ ..] = header;
        let mut bytes = vec![
            0;
            Some(u32::from_le_bytes(length))
                .filter(|&length| length <= LONGEST_FRAME)
                .ok_or(io::ErrorKind::InvalidData)? as usize
        ];
        input.read_exact(&mut bytes)?;
        let Some((samples, edges)) = bytes.split_first_chunk::<8>().filter(|_| kind == 1) else {
            return Ok(serde_json::from_slice(&bytes)?);
        };
        let edge = |&[time @ .., a, b, c, d]: &[u8; EDGE_BYTES]| {
            Edge::new(
                Time(i64::from_le_bytes(time)),
                u32::from_le_bytes([a, b, c, d]),
            )
        };
        Ok(Self::Progress {
            samples: u64::from_le_bytes(*samples),
            edges: edges.as_chunks().0.iter().map(edge).collect(),
        })
    }
}
