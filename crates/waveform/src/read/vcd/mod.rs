//! Value change dumps. Source: IEEE 1364-2005 §18, with VHDL's nine values as GHDL writes them.

mod body;
mod header;
mod producer;
mod slots;
mod timescale;

use lcdhil_base::{Hertz, Result, Time};

use super::source::Opened;
use super::text::TextReader;
use super::time_base::{TimeEvidence, parse_rate};
use crate::info::StatedRate;
use crate::vcd_marks::{EXACT_MARK, SIMULATED_MARK};
use body::VcdFile;
use header::VcdHeader;
use producer::Producer;
use timescale::Timescale;

/// A dump has a line that starts with one of these, near its top.
const OPENING_KEYWORDS: [&[u8]; 6] = [
    b"$date",
    b"$version",
    b"$timescale",
    b"$comment",
    b"$scope",
    b"$var",
];
/// More than one, as sigrok-cli may print a line of its own first.
const LINES_SEARCHED: usize = 4;

pub(super) fn recognises(block: &[u8]) -> bool {
    let lines = block.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let mut first_lines = lines.filter(|line| !line.is_empty()).take(LINES_SEARCHED);
    first_lines.any(|line| OPENING_KEYWORDS.iter().any(|word| line.starts_with(word)))
}

pub(super) fn open(mut text: TextReader, stated: Option<StatedRate>) -> Result<Opened> {
    let header = VcdHeader::read(&mut text)?;
    let producer = Producer::of(&header);
    let rate = rate_in_comments(&header.comments);
    let mut evidence = TimeEvidence {
        rate,
        exact: (producer.has_exact_times() && rate.is_none())
            || header.comments.contains(EXACT_MARK),
        simulated: header.comments.contains(SIMULATED_MARK),
        from_simulator: producer != Producer::Other,
        instruction_level: producer.steps_instructions(),
        ..TimeEvidence::default()
    };
    if !evidence.exact {
        let tokens = text.long_block()?.split(u8::is_ascii_whitespace);
        evidence.stamps = tokens
            .filter_map(|token| stamp_of(token, header.timescale))
            .collect();
    }
    Ok(Opened {
        info: evidence.into_info("VCD", header.variables.channels.clone(), stated),
        source: Box::new(VcdFile { text, header }),
    })
}

/// sigrok writes "Acquisition with 6/8 channels at 500 kHz".
fn rate_in_comments(comments: &str) -> Option<Hertz> {
    let (_, rest) = comments.split_once("channels at ")?;
    let mut words = rest.split_whitespace();
    let number = words.next()?;
    let unit = words.next()?;
    parse_rate(&format!("{number} {unit}"))
}

/// The time of a token such as `#120`.
fn stamp_of(token: &[u8], timescale: Timescale) -> Option<Time> {
    let digits = std::str::from_utf8(token.strip_prefix(b"#")?).ok()?;
    timescale.time_of(digits.parse().ok()?).ok()
}
