//! sigrok session files, versions 1 and 2. Source: libsigrok's `session_file.c` and `srzip.c`.

mod samples;

use std::io::Read;
use std::path::Path;

use lcdhil_base::{Error, Result};

use super::archive::{Archive, ArchiveSettings, Member, damaged};
use super::source::Opened;
use super::time_base::{TimeEvidence, parse_rate, sample_clock};
use crate::channel::Channel;
use crate::info::StatedRate;
use crate::limits::{self, exceeded};
use samples::{ChannelData, LogicChunks, SigrokFile};

const MAX_VERSION_BYTES: u64 = 16;
const MAX_ANALOGUE_CHANNELS: usize = 64;

pub(super) fn open(
    archive: Archive,
    metadata: Member,
    path: &Path,
    stated: Option<StatedRate>,
) -> Result<Opened> {
    let settings = archive.settings(metadata)?;
    require_known_version(&archive)?;
    let logic = logic_chunks(&archive, &settings)?;

    let mut channels = Vec::new();
    let mut data = Vec::new();
    for probe in settings.numbered("probe") {
        if (1..=logic.sample_bytes * 8).contains(&probe.number) {
            channels.push(Channel::logic(probe.value, data.len()));
            data.push(ChannelData::Logic {
                bit: probe.number - 1,
            });
        }
    }
    for probe in settings
        .numbered("analog")
        .iter()
        .take(MAX_ANALOGUE_CHANNELS)
    {
        let chunks = archive.numbered(&format!("analog-1-{}-", probe.number), 1)?;
        channels.push(Channel::analogue(probe.value, data.len()));
        data.push(ChannelData::Analogue { chunks });
    }

    let rate = settings.get("samplerate").and_then(parse_rate);
    let clock = sample_clock(rate, stated)?;
    let evidence = TimeEvidence {
        rate,
        simulated: settings.get("simulated") == Some("true"),
        ..TimeEvidence::default()
    };
    Ok(Opened {
        info: evidence.into_info("sigrok session", channels, stated),
        source: Box::new(SigrokFile {
            archive,
            path: path.into(),
            clock,
            logic,
            channels: data,
        }),
    })
}

fn require_known_version(archive: &Archive) -> Result<()> {
    let mut version = String::new();
    if let Some(member) = archive.member("version") {
        archive
            .stream(&[member])
            .take(MAX_VERSION_BYTES)
            .read_to_string(&mut version)
            .map_err(damaged)?;
    }
    match version.trim() {
        "1" | "2" => Ok(()),
        other => Err(Error::input(
            format!(
                "sigrok session version `{}` is not known",
                other.escape_debug()
            ),
            "Export the capture as VCD.",
        )),
    }
}

fn logic_chunks(archive: &Archive, settings: &ArchiveSettings) -> Result<LogicChunks> {
    let Some(name) = settings.get("capturefile") else {
        return Ok(LogicChunks {
            sample_bytes: 1,
            chunks: Vec::new(),
        });
    };
    let Some(Ok(sample_bytes @ 1..)) = settings.get("unitsize").map(str::parse::<usize>) else {
        return Err(damaged("it gives no unitsize"));
    };
    // Version 1 has one member, and version 2 has numbered ones.
    let chunks = match archive.member(name) {
        Some(only) => vec![only],
        None => archive.numbered(&format!("{name}-"), 1)?,
    };
    if sample_bytes > limits::BYTES_PER_SAMPLE {
        return Err(exceeded(
            "the number of logic channels",
            8 * limits::BYTES_PER_SAMPLE,
        ));
    }
    Ok(LogicChunks {
        sample_bytes,
        chunks,
    })
}
