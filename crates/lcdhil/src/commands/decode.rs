use std::io::{self, BufWriter, Seek, Write};

use lcdhil_analysis::Transfer;
use lcdhil_base::{Error, Result};
use lcdhil_protocol::{Instruction, Operation, character};
use lcdhil_record::RunMetadata;
use lcdhil_spec::{Rom, Verdict, load_profile};
use serde_json::json;

use crate::output::{self, Exit};
use crate::source::SourceArgs;
use crate::{Context, summary};

/// Decoding needs no limits, so with no module named, any controller will do.
const ANY_CONTROLLER: &str = "ST7066U-5V";
/// Up to this much of the listing is held in memory, and the rest on disk.
const IN_MEMORY: usize = 8 << 20;

#[derive(clap::Args)]
pub(crate) struct Decode {
    #[command(flatten)]
    source: SourceArgs,
}

fn kind_of(operation: Operation) -> &'static str {
    match operation {
        Operation::Instruction => "instruction",
        Operation::Status => "status",
        Operation::WriteData => "write",
        Operation::ReadData => "read",
    }
}

fn meaning(transfer: Transfer, rom: Rom) -> String {
    let Some(byte) = transfer.byte else {
        return "not wholly captured, or undefined".into();
    };
    let shown = || character(rom, byte).map_or(String::new(), |character| format!("'{character}'"));
    match (transfer.operation, transfer.place) {
        (Operation::Instruction, _) if transfer.upper_half_only && byte >> 5 == 1 => {
            format!("function set: {}-bit", if byte & 0x10 == 0 { 4 } else { 8 })
        }
        (Operation::Instruction, _) => Instruction::decode(byte).to_string(),
        (Operation::Status, _) if transfer.upper_half_only => {
            (if byte < 0x80 { "ready" } else { "busy" }).into()
        }
        (Operation::Status, _) => {
            format!(
                "{}, address 0x{:02X}",
                if byte < 0x80 { "ready" } else { "busy" },
                byte & 0x7F
            )
        }
        (_, Some((true, address))) => {
            format!(
                "CGRAM 0x{address:02X} {}",
                format!("{:05b}", byte & 0x1F)
                    .replace('0', ".")
                    .replace('1', "#")
            )
        }
        (_, Some((false, address))) => format!("DDRAM 0x{address:02X} {}", shown())
            .trim_end()
            .into(),
        (_, None) => shown(),
    }
}

fn line(transfer: Transfer, rom: Rom) -> String {
    let byte = match transfer.byte {
        Some(byte) if transfer.upper_half_only => format!("0x{:X}_", byte >> 4),
        Some(byte) => format!("0x{byte:02X}"),
        None => "0x??".into(),
    };
    format!(
        "{:>15.9} s  {:<11}  {byte}  {}\n",
        transfer.time.as_seconds(),
        kind_of(transfer.operation),
        meaning(transfer, rom)
    )
}

impl Decode {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let module = &self.source.module;
        let profile = module.resized(load_profile(
            &module
                .named(&context.config()?)
                .unwrap_or(ANY_CONTROLLER.into()),
        )?);
        let (json, rom) = (context.output.json, profile.glass.rom);
        // Nothing is printed until the whole file has been read, so an error leaves no half result.
        let mut listing = BufWriter::new(tempfile::spooled_tempfile(IN_MEMORY));
        let (mut written, mut separator) = (Ok(()), "");
        let record = self.source.analyse(&profile, RunMetadata::default(), &mut |transfer| {
            let entry = if json {
                let entry = json!({ "time_ns": transfer.time.as_ns(), "kind": kind_of(transfer.operation), "byte": transfer.byte, "text": meaning(transfer, rom) });
                format!("{}\n    {entry}", std::mem::replace(&mut separator, ","))
            } else {
                line(transfer, rom)
            };
            if written.is_ok() {
                written = listing.write_all(entry.as_bytes());
            }
        })?;
        let rewound = written
            .and_then(|()| listing.into_inner().map_err(io::Error::from))
            .and_then(|mut file| file.rewind().map(|()| file));
        let mut listing = rewound.map_err(|error| Error::write(&std::env::temp_dir(), &error))?;

        if json {
            let head = json!({ "module": record.module, "simulated": record.simulated, "capture": record.capture, "warnings": record.warnings, "display": record.display });
            output::print(&format!(
                "{},\n  \"transfers\": [",
                format!("{head:#}").trim_end_matches('}').trim_end()
            ));
        }
        let _ = io::copy(&mut listing, &mut io::stdout().lock());
        output::print(&if json {
            "\n  ]\n}\n".into()
        } else {
            record
                .display
                .as_ref()
                .map(summary::glass)
                .unwrap_or_default()
        });
        record
            .warnings
            .iter()
            .for_each(|warning| output::say(&format!("Note: {warning}")));
        if record.simulated {
            output::say("Note: this capture is simulated.");
        }
        if record
            .check(lcdhil_spec::Parameter::NibbleSync)
            .is_some_and(|check| check.verdict == Verdict::Fail)
        {
            output::say(
                "Note: the nibbles fall out of step, and are listed as the controller pairs them. `lcdhil check` shows where.",
            );
        }
        Ok(Exit::Pass)
    }
}
