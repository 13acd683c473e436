//! `lcdhil decode`

mod transfer;

use std::io::{self, BufWriter, Seek, Write};

use lcdhil_analysis::Transfer;
use lcdhil_base::{Error, Result};
use lcdhil_record::{Record, RunMetadata};
use lcdhil_spec::{Parameter, Rom, Verdict};
use lcdhil_workflow::files::AnalysisRequest;
use serde_json::json;
use tempfile::SpooledTempFile;

use crate::args::AnalysisArgs;
use crate::context::Context;
use crate::drawing;
use crate::output::{self, Exit, Output};

/// A longer listing goes to a temporary file.
const MAX_BYTES_IN_MEMORY: usize = 8 << 20;

#[derive(clap::Args)]
pub(crate) struct Decode {
    #[command(flatten)]
    analysis: AnalysisArgs,
}

impl Decode {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let request = AnalysisRequest::from(self.analysis);
        let profile = request.module.profile_for_decoding(&context.config()?)?;
        let mut listing = Listing::new(context.output, profile.glass.rom);
        let record = request.analyse(&profile, RunMetadata::default(), &mut |transfer| {
            listing.add(transfer);
        })?;
        let transfers = listing
            .finish()
            .map_err(|error| Error::write(&std::env::temp_dir(), &error))?;
        match context.output {
            Output::Text => print_text(&record, transfers),
            Output::Json => print_json(&record, transfers),
        }
        print_notes(&record);
        Ok(Exit::Pass)
    }
}

/// Holds the transfers until the whole file has been read, so that an error prints none of them.
struct Listing {
    output: Output,
    rom: Rom,
    file: BufWriter<SpooledTempFile>,
    is_empty: bool,
    first_error: Option<io::Error>,
}

impl Listing {
    fn new(output: Output, rom: Rom) -> Self {
        Self {
            output,
            rom,
            file: BufWriter::new(tempfile::spooled_tempfile(MAX_BYTES_IN_MEMORY)),
            is_empty: true,
            first_error: None,
        }
    }

    fn add(&mut self, transfer: Transfer) {
        if self.first_error.is_some() {
            return;
        }
        let entry = match self.output {
            Output::Text => transfer::as_line(transfer, self.rom),
            Output::Json => {
                let separator = if self.is_empty { "" } else { "," };
                format!("{separator}\n    {}", transfer::as_json(transfer, self.rom))
            }
        };
        self.is_empty = false;
        self.first_error = self.file.write_all(entry.as_bytes()).err();
    }

    fn finish(self) -> io::Result<SpooledTempFile> {
        if let Some(error) = self.first_error {
            return Err(error);
        }
        let mut file = self.file.into_inner()?;
        file.rewind()?;
        Ok(file)
    }
}

fn print_text(record: &Record, transfers: SpooledTempFile) {
    output::print_from(transfers);
    if let Some(display) = &record.display {
        output::print(&drawing::as_characters(display));
    }
}

fn print_json(record: &Record, transfers: SpooledTempFile) {
    let head = json!({
        "module": record.module,
        "simulated": record.simulated,
        "capture": record.capture,
        "warnings": record.warnings,
        "hints": record.hints,
        "display": record.display,
    });
    // The transfers may not fit in memory, so they are streamed in as the object's last field.
    let head = format!("{head:#}");
    output::print(head.trim_end_matches('}').trim_end());
    output::print(",\n  \"transfers\": [");
    output::print_from(transfers);
    output::print("\n  ]\n}\n");
}

fn print_notes(record: &Record) {
    for hint in &record.hints {
        output::say(&format!("Hint: {}", hint.text));
    }
    for warning in &record.warnings {
        output::say(&format!("Note: {warning}"));
    }
    if record.simulated {
        output::say("Note: this capture is simulated.");
    }
    let nibble_sync = record.check(Parameter::NibbleSync);
    if nibble_sync.is_some_and(|check| check.verdict == Verdict::Fail) {
        output::say(
            "Note: the nibbles are out of step. They are listed as the controller pairs them. \
             `lcdhil check` shows where this starts.",
        );
    }
}
