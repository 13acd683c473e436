//! A full `check` of large files.

use std::path::Path;
use std::process::Command;

use lcdhil_spec::Line;
use lcdhil_waveform::Edge;

use crate::Result;
use crate::host::{self, SLOW_CYCLE};
use crate::measure::{TimedCommand, command, time_commands};
use crate::save::save;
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
    save(&folder.join(file), edges, SLOW_CYCLE * strobes)
}

fn check(file: &str, strobes: i64) -> TimedCommand {
    let line = format!("lcdhil check {file} --module WH1602B --bus 8");
    command(&line, &format!(" {strobes} strobes"))
}

fn inflate(file: &str, proof: &str) -> TimedCommand {
    command(&format!("lcdhil-perf inflate {file}"), proof)
}

fn ten_times(folder: &Path, file: &str, strobes: i64) -> Result {
    let large_file = format!("large-{file}");
    make(folder, &large_file, strobes * 10)?;
    let commands = [check(&large_file, strobes * 10), check(file, strobes)];
    let [large, small] = time_commands(folder, commands)?;
    print_row("… ten times the size", large, &[peer("the smaller", small)]);
    Ok(())
}

pub(crate) fn sr(folder: &Path) -> Result {
    make(folder, "own.sr", SR_STROBES)?;
    // Packed again by sigrok, as a user's file would be.
    Command::new("sigrok-cli")
        .args(["-i", "own.sr", "-o", "bus.sr"])
        .current_dir(folder)
        .status()?;
    let data: String = (0..8).map(|bit| format!(":d{bit}=DB{bit}")).collect();
    let decode = format!("sigrok-cli -i bus.sr -P parallel:clk=E:clock_edge=falling{data}");
    let commands = [
        check("bus.sr", SR_STROBES),
        inflate("bus.sr", SR_INFLATED_BYTES),
        command(&decode, "parallel-1"),
    ];
    let [ours, inflated, sigrok] = time_commands(folder, commands)?;
    print_row(
        "`.sr` saved by sigrok, 190 M samples, 30,000 strobes",
        ours,
        &[
            peer("sigrok-cli's `parallel`", sigrok),
            peer("a bare inflate", inflated),
        ],
    );

    let commands = [
        check("own.sr", SR_STROBES),
        inflate("own.sr", SR_INFLATED_BYTES),
    ];
    let [ours, inflated] = time_commands(folder, commands)?;
    print_row(
        "The same, saved by lcdhil",
        ours,
        &[peer("a bare inflate", inflated)],
    );
    ten_times(folder, "own.sr", SR_STROBES)
}

pub(crate) fn vcd(folder: &Path) -> Result {
    let size = make(folder, "bus.vcd", VCD_STROBES)?;
    let stream = command("lcdhil-perf wellen bus.vcd", "changes");
    let [ours, wellen] = time_commands(folder, [check("bus.vcd", VCD_STROBES), stream])?;
    print_row(
        &format!("VCD, {size:.0} MB"),
        ours,
        &[peer("wellen only streaming it", wellen)],
    );
    ten_times(folder, "bus.vcd", VCD_STROBES)
}

pub(crate) fn csv(folder: &Path) -> Result {
    let size = make(folder, "bus.csv", CSV_STROBES)?;
    // It takes each row as one sample, which is the least work that it can do.
    let line = "sigrok-cli -I csv:column_formats=-,11l:samplerate=100000000 -i bus.csv -O null";
    let commands = [check("bus.csv", CSV_STROBES), command(line, "")];
    let [ours, sigrok] = time_commands(folder, commands)?;
    print_row(
        &format!("CSV, {size:.0} MB"),
        ours,
        &[peer("sigrok-cli only importing it", sigrok)],
    );
    ten_times(folder, "bus.csv", CSV_STROBES)
}

pub(crate) fn sal(folder: &Path) -> Result {
    make(folder, "bus.sal", CSV_STROBES)?;
    make(folder, "bus.csv", CSV_STROBES)?;
    let commands = [check("bus.sal", CSV_STROBES), check("bus.csv", CSV_STROBES)];
    let [session, export] = time_commands(folder, commands)?;
    print_row(
        "`.sal` of the same 980,000 strobes",
        session,
        &[peer("its CSV export", export)],
    );
    ten_times(folder, "bus.sal", CSV_STROBES)
}

pub(crate) fn worst_case(folder: &Path) -> Result {
    let samples = 2 * WORST_CASE_STROBES + 1;
    let end = host::clock().time_of(samples.into());
    save(&folder.join("noise.sr"), (0..samples).map(noise), end)?;
    let commands = [
        check("noise.sr", WORST_CASE_STROBES.into()),
        inflate("noise.sr", "bytes"),
    ];
    let [ours, inflated] = time_commands(folder, commands)?;
    print_row(
        "`.sr` in which all 20 M samples change: 10 M faulty strobes",
        ours,
        &[peer("a bare inflate", inflated)],
    );
    Ok(())
}

/// New data in every sample, and E high in every second one.
fn noise(sample: u32) -> Edge {
    let levels = host::scrambled_byte(sample) | (Line::E.mask() * (sample % 2));
    Edge::new(host::clock().time_of(sample.into()), levels)
}
