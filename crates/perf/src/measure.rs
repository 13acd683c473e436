//! Runs a program under GNU time, and keeps its best of several tries.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// Tries go on until this many are done, or they have taken `PATIENCE_S`.
const TRIES: usize = 9;
const PATIENCE_S: f64 = 3.0;

pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) peak_mb: Option<f64>,
}

pub(crate) fn best_of(mut work: impl FnMut() -> Result) -> Result<Cost> {
    let mut times = Vec::new();
    while times.len() < TRIES && times.iter().sum::<f64>() < PATIENCE_S {
        let start = Instant::now();
        work()?;
        times.push(start.elapsed().as_secs_f64());
    }
    Ok(Cost {
        seconds: times.into_iter().fold(f64::INFINITY, f64::min),
        peak_mb: None,
    })
}

/// `line` must print `proof`, so that a program that gave up early is not taken for a fast one.
pub(crate) fn command(folder: &Path, line: &str, proof: &str) -> Result<Cost> {
    let beside = std::env::current_exe()?.with_file_name("");
    let path = format!("{}:{}", beside.display(), std::env::var("PATH")?);
    let mut peak_kb = 0.0_f64;
    let cost = best_of(|| {
        let mut timed = Command::new("time");
        timed
            .args(["-q", "-f", "%M"])
            .args(line.split(' '))
            .current_dir(folder)
            .env("PATH", &path)
            .stdin(Stdio::null());
        let output = timed.output()?;
        let (out, err) = (
            String::from_utf8_lossy(&output.stdout),
            String::from_utf8_lossy(&output.stderr),
        );
        if !out.contains(proof) {
            return Err(format!("`{line}` did not print `{proof}`: {err}").into());
        }
        peak_kb = peak_kb.max(err.lines().last().unwrap_or_default().parse()?);
        Ok(())
    })?;
    Ok(Cost {
        peak_mb: Some(peak_kb * 1024.0 / 1e6),
        ..cost
    })
}

pub(crate) fn row(work: &str, ours: &Cost, peers: &[(&str, &Cost)]) {
    let beside = |(name, peer): &(&str, &Cost)| match peer.seconds / ours.seconds {
        ratio if ratio >= 1.0 => {
            format!("{ratio:.1} times as fast as {name} ({:.3} s)", peer.seconds)
        }
        ratio => format!(
            "{:.2} times as long as {name} ({:.3} s)",
            1.0 / ratio,
            peer.seconds
        ),
    };
    let memory = ours
        .peak_mb
        .map_or(String::new(), |mb| format!("{mb:.0} MB"));
    println!(
        "| {work} | {:.3} s | {memory} | {} |",
        ours.seconds,
        peers.iter().map(beside).collect::<Vec<_>>().join("; ")
    );
}
