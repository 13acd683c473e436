//! `lcdhil verify`

use std::path::PathBuf;

use lcdhil_base::text::one_line;
use lcdhil_base::{Result, count_of};
use lcdhil_record::RunFolder;
use lcdhil_spec::Verdict;
use lcdhil_workflow::store;
use serde_json::json;

use crate::context::Context;
use crate::output::Exit;

#[derive(clap::Args)]
pub(crate) struct Verify {
    /// A run folder
    dir: PathBuf,
}

impl Verify {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let verification = store::verify(&RunFolder::open(&self.dir)?)?;
        let files = verification.listed_files;
        let mismatches = verification.mismatches;
        let verdict = Verdict::of(mismatches.is_empty());
        let mut text = String::new();
        for mismatch in &mismatches {
            text += &format!("{} is {}\n", one_line(&mismatch.file), mismatch.problem);
        }
        if mismatches.is_empty() {
            text = format!("All {} match their hashes.", count_of(files, "file"));
        }
        let document = json!({ "verdict": verdict, "files": files, "problems": mismatches });
        context.output.result(&document, &text);
        Ok(verdict.into())
    }
}
