use std::path::PathBuf;

use lcdhil_base::{Result, count_of};
use lcdhil_record::RunFolder;
use lcdhil_spec::Verdict;
use serde_json::json;

use crate::Context;
use crate::output::Exit;

#[derive(clap::Args)]
pub(crate) struct Verify {
    /// A run folder
    dir: PathBuf,
}

impl Verify {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let (files, mismatches) = RunFolder::open(&self.dir)?.verify()?;
        let verdict = Verdict::of(mismatches.is_empty());
        context.output.result(
            &json!({ "verdict": verdict, "files": files, "problems": mismatches }),
            || match mismatches.is_empty() {
                true => format!("All {} match their hashes.", count_of(files, "file")),
                false => mismatches
                    .iter()
                    .map(|mismatch| format!("{} is {}\n", mismatch.file, mismatch.problem))
                    .collect(),
            },
        );
        Ok(verdict.into())
    }
}
