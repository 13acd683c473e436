//! Value change dumps. Source: IEEE 1364-2005 §18, with VHDL's nine values as GHDL writes them.

mod body;
mod header;

use lcdhil_base::{Result, Time};

use super::{Evidence, Opened, rate_in};
use crate::StatedRate;
use crate::text::Text;
use header::Header;

/// Found, in lower case, in the `$version` of files whose times are exact.
const SIMULATORS: [&str; 12] = [
    "icarus", "verilat", "ghdl", "modelsim", "questa", "simavr", "wokwi", "nvc", "xcelium", "vcs",
    "xsim", "cocotb",
];

/// Comments that keep a converted file's standing.
pub(crate) const EXACT_MARK: &str = "lcdhil: times are exact";
pub(crate) const SIMULATED_MARK: &str = "lcdhil: simulated";

pub(super) fn recognises(block: &[u8]) -> bool {
    const KEYWORDS: [&[u8]; 6] = [
        b"$date",
        b"$version",
        b"$timescale",
        b"$comment",
        b"$scope",
        b"$var",
    ];
    // sigrok-cli may print a line of its own first.
    let mut lines = block
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty())
        .take(4);
    lines.any(|line| KEYWORDS.iter().any(|keyword| line.starts_with(keyword)))
}

pub(super) fn open(mut text: Text, stated: Option<StatedRate>) -> Result<Opened> {
    let header = Header::read(&mut text)?;
    let version = header.version.to_lowercase();
    let by_simulator = SIMULATORS.iter().any(|name| version.contains(name));
    // sigrok writes "Acquisition with 6/8 channels at 500 kHz".
    let rate = header
        .comments
        .split_once("channels at ")
        .and_then(|(_, rest)| {
            let mut words = rest.split_whitespace();
            rate_in(&format!("{} {}", words.next()?, words.next()?))
        });
    let exact = (by_simulator && rate.is_none()) || header.comments.contains(EXACT_MARK);
    let stamp = |token: &[u8]| {
        header
            .scale
            .time_of(
                std::str::from_utf8(token.strip_prefix(b"#")?)
                    .ok()?
                    .parse()
                    .ok()?,
            )
            .ok()
    };
    let stamps: Vec<Time> = if exact {
        Vec::new()
    } else {
        text.long_block()?
            .split(u8::is_ascii_whitespace)
            .filter_map(stamp)
            .collect()
    };
    let simulated = by_simulator || header.comments.contains(SIMULATED_MARK);
    let evidence = Evidence {
        rate,
        stamps,
        exact,
        simulated,
        ..Evidence::default()
    };
    let info = evidence.into_info("VCD", header.channels.clone(), stated);
    Ok((info, Box::new(body::Dump { text, header })))
}
