//! What every command is given.

use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_bench::Config;
use lcdhil_workflow::BenchLog;

use crate::output::Output;

pub(crate) struct Context {
    pub(crate) output: Output,
    pub(crate) config_path: Option<PathBuf>,
    pub(crate) log: BenchLog,
}

impl Context {
    pub(crate) fn config(&self) -> Result<Config> {
        Config::load(self.config_path.as_deref())
    }
}
