//! Times work and its peers in turns, and keeps the median of each.
//!
//! The speed of a shared machine drifts, and taking turns gives each side the same share of that.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// Rounds continue until the time is used, within these counts.
const MIN_ROUNDS: usize = 3;
const MAX_ROUNDS: usize = 21;
const SECONDS_FOR_ROUNDS: f64 = 10.0;

pub(crate) const BYTES_PER_MB: f64 = 1e6;
const BYTES_PER_KIB: f64 = 1024.0;

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) peak_mb: Option<f64>,
}

/// A command line, and what it must print, so that one that stopped early is not taken for fast.
pub(crate) struct TimedCommand {
    line: String,
    proof: String,
}

pub(crate) fn command(line: &str, proof: &str) -> TimedCommand {
    TimedCommand {
        line: line.into(),
        proof: proof.into(),
    }
}

/// `work` is called with each number below `COUNT` in turn, round after round.
pub(crate) fn time_in_turns<const COUNT: usize>(
    mut work: impl FnMut(usize) -> Result,
) -> Result<[Cost; COUNT]> {
    let mut times: [Vec<f64>; COUNT] = std::array::from_fn(|_| Vec::new());
    let first_start = Instant::now();
    for round in 1..=MAX_ROUNDS {
        for (index, times) in times.iter_mut().enumerate() {
            let start = Instant::now();
            work(index)?;
            times.push(start.elapsed().as_secs_f64());
        }
        if round >= MIN_ROUNDS && first_start.elapsed().as_secs_f64() >= SECONDS_FOR_ROUNDS {
            break;
        }
    }
    Ok(times.map(|times| Cost {
        seconds: median(times),
        peak_mb: None,
    }))
}

pub(crate) fn time_work(mut work: impl FnMut() -> Result) -> Result<Cost> {
    let [cost] = time_in_turns(|_| work())?;
    Ok(cost)
}

pub(crate) fn time_commands<const COUNT: usize>(
    folder: &Path,
    commands: [TimedCommand; COUNT],
) -> Result<[Cost; COUNT]> {
    let mut peaks_mb = [0.0_f64; COUNT];
    let mut costs = time_in_turns(|index| {
        peaks_mb[index] = peaks_mb[index].max(commands[index].run(folder)?);
        Ok(())
    })?;
    for (cost, peak_mb) in costs.iter_mut().zip(peaks_mb) {
        cost.peak_mb = Some(peak_mb);
    }
    Ok(costs)
}

pub(crate) fn time_command(folder: &Path, line: &str, proof: &str) -> Result<Cost> {
    let [cost] = time_commands(folder, [command(line, proof)])?;
    Ok(cost)
}

/// For work that takes minutes.
pub(crate) fn time_once(folder: &Path, command: &TimedCommand) -> Result<Cost> {
    let start = Instant::now();
    let peak_mb = command.run(folder)?;
    Ok(Cost {
        seconds: start.elapsed().as_secs_f64(),
        peak_mb: Some(peak_mb),
    })
}

impl TimedCommand {
    /// Runs it once, under GNU time. Returns its peak memory in MB.
    pub(crate) fn run(&self, folder: &Path) -> Result<f64> {
        let Self { line, proof } = self;
        let own_folder = std::env::current_exe()?.with_file_name("");
        let search_path = format!("{}:{}", own_folder.display(), std::env::var("PATH")?);
        let output = Command::new("time")
            .args(["-q", "-f", "%M"])
            .args(line.split(' '))
            .current_dir(folder)
            .env("PATH", search_path)
            .stdin(Stdio::null())
            .output()?;
        let stdout = String::from_utf8_lossy(&output.stdout);
        let stderr = String::from_utf8_lossy(&output.stderr);
        if !stdout.contains(proof) {
            return Err(format!("`{line}` did not print `{proof}`: {stderr}").into());
        }
        // GNU time prints the peak memory last.
        let peak_kib: f64 = stderr.lines().last().unwrap_or_default().parse()?;
        Ok(peak_kib * BYTES_PER_KIB / BYTES_PER_MB)
    }
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    f64::midpoint(times[(times.len() - 1) / 2], times[times.len() / 2])
}
