//! A full `check` of large files.

use std::path::Path;
use std::process::Command;

use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

use crate::Result;
use crate::host::{self, SLOW_CYCLE};
use crate::measure::{Cost, time_command};
use crate::table::{peer, print_row};

const SR_STROBES: i64 = 30_000;
const VCD_STROBES: i64 = 1_850_000;
const CSV_STROBES: i64 = 980_000;
const WORST_CASE_STROBES: u32 = 10_000_000;

/// How the number of bytes in 190 M samples starts. It proves that all were inflated.
const SR_INFLATED_BYTES: &str = "37998";

/// Returns the file's size in MB.
fn make(folder: &Path, file: &str, strobes: i64) -> Result<f64> {
    let edges = host::writes(strobes, SLOW_CYCLE);
    host::save(&folder.join(file), edges, SLOW_CYCLE * strobes)
}

fn check(folder: &Path, file: &str, strobes: i64) -> Result<Cost> {
    let line = format!("lcdhil check {file} --module WH1602B --bus 8");
    time_command(folder, &line, &format!(" {strobes} strobes"))
}

fn ten_times(folder: &Path, file: &str, strobes: i64, once: Cost) -> Result {
    make(folder, file, strobes * 10)?;
    let cost = check(folder, file, strobes * 10)?;
    print_row("… ten times the size", cost, &[peer("the smaller", once)]);
    Ok(())
}

pub(crate) fn sr(folder: &Path) -> Result {
    make(folder, "own.sr", SR_STROBES)?;
    let own_file = check(folder, "own.sr", SR_STROBES)?;
    // Packed again by sigrok, as a user's file would be.
    Command::new("sigrok-cli")
        .args(["-i", "own.sr", "-o", "bus.sr"])
        .current_dir(folder)
        .status()?;
    let sigrok_file = check(folder, "bus.sr", SR_STROBES)?;

    let data: String = (0..8).map(|bit| format!(":d{bit}=DB{bit}")).collect();
    let line = format!("sigrok-cli -i bus.sr -P parallel:clk=E:clock_edge=falling{data}");
    let sigrok = time_command(folder, &line, "parallel-1")?;
    let inflate = time_command(folder, "lcdhil-perf inflate bus.sr", SR_INFLATED_BYTES)?;
    print_row(
        "`.sr` saved by sigrok, 190 M samples, 30,000 strobes",
        sigrok_file,
        &[
            peer("sigrok-cli's `parallel`", sigrok),
            peer("a bare inflate", inflate),
        ],
    );

    let inflate = time_command(folder, "lcdhil-perf inflate own.sr", SR_INFLATED_BYTES)?;
    print_row(
        "The same, saved by lcdhil",
        own_file,
        &[peer("a bare inflate", inflate)],
    );
    ten_times(folder, "own.sr", SR_STROBES, own_file)
}

pub(crate) fn vcd(folder: &Path) -> Result {
    let size = make(folder, "bus.vcd", VCD_STROBES)?;
    let ours = check(folder, "bus.vcd", VCD_STROBES)?;
    let wellen = time_command(folder, "lcdhil-perf wellen bus.vcd", "changes")?;
    print_row(
        &format!("VCD, {size:.0} MB"),
        ours,
        &[peer("wellen only streaming it", wellen)],
    );
    ten_times(folder, "bus.vcd", VCD_STROBES, ours)
}

pub(crate) fn csv(folder: &Path) -> Result {
    let size = make(folder, "bus.csv", CSV_STROBES)?;
    let ours = check(folder, "bus.csv", CSV_STROBES)?;
    // It takes each row as one sample, which is the least work that it can do.
    let line = "sigrok-cli -I csv:column_formats=-,11l:samplerate=100000000 -i bus.csv -O null";
    let sigrok = time_command(folder, line, "")?;
    print_row(
        &format!("CSV, {size:.0} MB"),
        ours,
        &[peer("sigrok-cli only importing it", sigrok)],
    );
    ten_times(folder, "bus.csv", CSV_STROBES, ours)
}

pub(crate) fn worst_case(folder: &Path) -> Result {
    let samples = 2 * WORST_CASE_STROBES + 1;
    let end = host::clock().time_of(samples.into());
    host::save(&folder.join("noise.sr"), (0..samples).map(noise), end)?;
    let inflate = time_command(folder, "lcdhil-perf inflate noise.sr", "bytes")?;
    let ours = check(folder, "noise.sr", WORST_CASE_STROBES.into())?;
    print_row(
        "`.sr` in which all 20 M samples change: 10 M faulty strobes",
        ours,
        &[peer("a bare inflate", inflate)],
    );
    Ok(())
}

/// New data in every sample, and E high in every second one.
fn noise(sample: u32) -> Edge {
    let levels = host::scrambled_byte(sample) | (Line::E.mask() * (sample % 2));
    Edge::new(host::clock().time_of(sample.into()), levels)
}
