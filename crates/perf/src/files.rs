//! A full `check` of large files.

use std::path::Path;

use lcdhil_base::Time;
use lcdhil_waveform::Edge;

use crate::measure::{Cost, command, row};
use crate::{Result, traffic};

/// Slow enough for the module, so that every check passes. 30,000 strobes are 190 M samples.
const CYCLE: Time = Time::ns(63_330);

fn check(folder: &Path, file: &str, strobes: i64) -> Result<Cost> {
    command(
        folder,
        &format!("lcdhil check {file} --module WH1602B --bus 8"),
        &format!(" {strobes} strobes"),
    )
}

/// Its size in MB, and the cost of checking it.
fn make_and_check(folder: &Path, file: &str, strobes: i64) -> Result<(f64, Cost)> {
    let size = traffic::save(
        &folder.join(file),
        traffic::writes(strobes, CYCLE),
        Time(CYCLE.0 * strobes),
    )?;
    Ok((size, check(folder, file, strobes)?))
}

fn ten_times(folder: &Path, file: &str, strobes: i64, once: &Cost) -> Result {
    row(
        "… ten times the size",
        &make_and_check(folder, file, strobes * 10)?.1,
        &[("the smaller", once)],
    );
    Ok(())
}

pub(crate) fn session(folder: &Path) -> Result {
    let ours = make_and_check(folder, "own.sr", 30_000)?.1;
    // Packed again by sigrok, as a user's file would be.
    std::process::Command::new("sigrok-cli")
        .args(["-i", "own.sr", "-o", "bus.sr"])
        .current_dir(folder)
        .status()?;
    let theirs = check(folder, "bus.sr", 30_000)?;
    let data: String = (0..8).map(|bit| format!(":d{bit}=DB{bit}")).collect();
    let sigrok = command(
        folder,
        &format!("sigrok-cli -i bus.sr -P parallel:clk=E:clock_edge=falling{data}"),
        "parallel-1",
    )?;
    let inflate = command(folder, "lcdhil-perf inflate bus.sr", "37998")?;
    row(
        "`.sr` saved by sigrok, 190 M samples, 30,000 strobes",
        &theirs,
        &[
            ("sigrok-cli's `parallel`", &sigrok),
            ("a bare inflate", &inflate),
        ],
    );
    row(
        "The same, saved by lcdhil",
        &ours,
        &[(
            "a bare inflate",
            &command(folder, "lcdhil-perf inflate own.sr", "37998")?,
        )],
    );
    ten_times(folder, "own.sr", 30_000, &ours)
}

pub(crate) fn vcd(folder: &Path) -> Result {
    let strobes = 1_850_000;
    let (size, ours) = make_and_check(folder, "bus.vcd", strobes)?;
    row(
        &format!("VCD, {size:.0} MB"),
        &ours,
        &[(
            "wellen only streaming it",
            &command(folder, "lcdhil-perf wellen bus.vcd", "changes")?,
        )],
    );
    ten_times(folder, "bus.vcd", strobes, &ours)
}

pub(crate) fn csv(folder: &Path) -> Result {
    let strobes = 980_000;
    let (size, ours) = make_and_check(folder, "bus.csv", strobes)?;
    // It takes each row as one sample, which is the least work that it can do.
    let sigrok = command(
        folder,
        "sigrok-cli -I csv:column_formats=-,11l:samplerate=100000000 -i bus.csv -O null",
        "",
    )?;
    row(
        &format!("CSV, {size:.0} MB"),
        &ours,
        &[("sigrok-cli only importing it", &sigrok)],
    );
    ten_times(folder, "bus.csv", strobes, &ours)
}

pub(crate) fn worst_case(folder: &Path) -> Result {
    let (samples, e) = (20_000_001, lcdhil_spec::Line::E.mask());
    let levels = |sample: u32| (sample.wrapping_mul(2_654_435_761) >> 24) | (e * (sample % 2));
    let edges = (0..samples)
        .map(|sample| Edge::new(traffic::clock().time_of(sample.into()), levels(sample)));
    traffic::save(
        &folder.join("noise.sr"),
        edges,
        traffic::clock().time_of(samples.into()),
    )?;
    let inflate = command(folder, "lcdhil-perf inflate noise.sr", "bytes")?;
    row(
        "`.sr` in which all 20 M samples change: 10 M faulty strobes",
        &check(folder, "noise.sr", 10_000_000)?,
        &[("a bare inflate", &inflate)],
    );
    Ok(())
}
