//! Runs a program under GNU time, and keeps its best of several tries.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// Tries continue until either of these is reached.
const MAX_TRIES: usize = 9;
const MAX_TOTAL_SECONDS: f64 = 3.0;

pub(crate) const BYTES_PER_MB: f64 = 1e6;
const BYTES_PER_KIB: f64 = 1024.0;

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) peak_mb: Option<f64>,
}

pub(crate) fn best_of(mut work: impl FnMut() -> Result) -> Result<Cost> {
    let mut best = f64::INFINITY;
    let mut total = 0.0;
    for _ in 0..MAX_TRIES {
        let start = Instant::now();
        work()?;
        let seconds = start.elapsed().as_secs_f64();
        best = best.min(seconds);
        total += seconds;
        if total >= MAX_TOTAL_SECONDS {
            break;
        }
    }
    Ok(Cost {
        seconds: best,
        peak_mb: None,
    })
}

/// `line` must print `proof`, so that a program that stopped early is not taken for a fast one.
pub(crate) fn time_command(folder: &Path, line: &str, proof: &str) -> Result<Cost> {
    let own_folder = std::env::current_exe()?.with_file_name("");
    let search_path = format!("{}:{}", own_folder.display(), std::env::var("PATH")?);
    let mut peak_kib = 0.0_f64;
    let mut cost = best_of(|| {
        let output = Command::new("time")
            .args(["-q", "-f", "%M"])
            .args(line.split(' '))
            .current_dir(folder)
            .env("PATH", &search_path)
            .stdin(Stdio::null())
            .output()?;
        let stdout = String::from_utf8_lossy(&output.stdout);
        let stderr = String::from_utf8_lossy(&output.stderr);
        if !stdout.contains(proof) {
            return Err(format!("`{line}` did not print `{proof}`: {stderr}").into());
        }
        // GNU time prints the peak memory last.
        peak_kib = peak_kib.max(stderr.lines().last().unwrap_or_default().parse()?);
        Ok(())
    })?;
    cost.peak_mb = Some(peak_kib * BYTES_PER_KIB / BYTES_PER_MB);
    Ok(cost)
}
