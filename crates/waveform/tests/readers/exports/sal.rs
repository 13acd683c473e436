//! The members of a Logic 2 session.

use serde_json::json;

use super::{NamedBytes, PERIOD_NS, named};

const RATE: u64 = 1_000_000_000 / PERIOD_NS as u64;

/// `meta.json`, and then each channel. The channels' blocks end in different places.
pub(crate) fn members(samples: &[u8], version: u32) -> Vec<NamedBytes> {
    let mut rows = Vec::new();
    let mut members = Vec::new();
    for bit in 0..8 {
        rows.push(json!({
            "name": format!("D{bit}"),
            "channel": {"type": "Digital", "deviceChannel": bit},
        }));
        let levels: Vec<u8> = samples.iter().map(|sample| sample >> bit & 1).collect();
        let mut blocks = Vec::new();
        let mut start = 0;
        for part in levels.chunks(7 + 41 * bit) {
            let runs = part.chunk_by(u8::eq).map(|run| run.len() as u64);
            blocks.push(Block::filled(start, part[0].into(), runs.collect()));
            start += part.len() as u64;
        }
        members.push(channel(bit, version, &blocks));
    }
    let meta = json!({"version": 20, "data": {"rowsSettings": rows}});
    members.insert(0, named("meta.json", meta.to_string()));
    members
}

pub(crate) struct Block {
    pub(crate) start: u64,
    pub(crate) end: u64,
    pub(crate) level: u16,
    pub(crate) runs: Vec<u64>,
}

impl Block {
    pub(crate) fn filled(start: u64, level: u16, runs: Vec<u64>) -> Self {
        Self {
            start,
            end: start + runs.iter().sum::<u64>(),
            level,
            runs,
        }
    }

    fn write(&self, bytes: &mut Vec<u8>, version: u32) {
        let runs: Vec<u8> = self.runs.iter().copied().flat_map(run_code).collect();
        bytes.extend(self.start.to_le_bytes());
        bytes.extend(self.end.to_le_bytes());
        if version == 1 {
            let length = self.end.wrapping_sub(self.start);
            bytes.extend([length, RATE, 1].map(u64::to_le_bytes).concat());
        } else {
            bytes.extend(self.level.to_le_bytes());
        }
        bytes.extend((runs.len() as u64).to_le_bytes());
        bytes.extend(&runs);
        if version == 1 {
            bytes.extend(2_u64.to_le_bytes());
            for level in [self.level, self.level ^ 1] {
                bytes.extend([0; 16]);
                bytes.extend(u32::from(level).to_le_bytes());
            }
        }
    }
}

/// The place, in a channel's file, of the flag that says whether a first sample follows.
pub(crate) const TRIM_FLAG_AT: usize = 41;

pub(crate) fn channel(number: usize, version: u32, blocks: &[Block]) -> NamedBytes {
    let mut bytes = b"<SALEAE>".to_vec();
    bytes.extend(version.to_le_bytes());
    bytes.extend(100_u32.to_le_bytes());
    bytes.push(1);
    bytes.extend((RATE as f64).to_le_bytes());
    bytes.extend(1_700_000_000_000_u64.to_le_bytes());
    bytes.extend(0.25_f64.to_le_bytes());
    bytes.extend([0, 0]);
    bytes.extend((blocks.len() as u64).to_le_bytes());
    for block in blocks {
        block.write(&mut bytes, version);
    }
    named(&format!("digital-{number}.bin"), bytes)
}

pub(crate) fn run_code(length: u64) -> Vec<u8> {
    let mut value = length - 1;
    let mut low_first = Vec::new();
    while value >= 0x40 {
        let more = if low_first.is_empty() { 0 } else { 0x80 };
        low_first.push(value as u8 & 0x7F | more);
        value >>= 7;
    }
    let more = if low_first.is_empty() { 0 } else { 0x40 };
    low_first.push(value as u8 | more);
    low_first.into_iter().rev().collect()
}
