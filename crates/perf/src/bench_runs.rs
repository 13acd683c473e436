//! Runs, soaks and lots on the virtual bench.

use std::fs;
use std::path::Path;

use crate::Result;
use crate::measure::{command, row};

pub(crate) fn qualification(folder: &Path) -> Result {
    for (module, bus) in [("WH1602B", 8), ("RC1604A", 4)] {
        let cost = command(
            folder,
            &format!("lcdhil run --bench virtual --module {module} --bus {bus}"),
            "PASS (SIMULATED)",
        )?;
        row(
            &format!("Full virtual run, {module} on {bus} lines"),
            &cost,
            &[],
        );
    }
    Ok(())
}

pub(crate) fn soak(folder: &Path) -> Result {
    let mut costs = Vec::new();
    for hours in [200, 2000] {
        let line = format!(
            "lcdhil soak --bench virtual --module WH2004A --test high-temperature-operation --duration {hours}h"
        );
        costs.push(command(folder, &line, "PASS (SIMULATED)")?);
    }
    row("Virtual soak, 200 h", &costs[0], &[]);
    row("… 2,000 h", &costs[1], &[("200 h", &costs[0])]);
    Ok(())
}

pub(crate) fn lot(folder: &Path) -> Result {
    command(
        folder,
        "lcdhil run --bench virtual --module WH2004A --serial SERIAL --lot L1",
        "PASS",
    )?;
    let run = fs::read_dir(folder.join("reports"))?
        .next()
        .ok_or("no run was made")??
        .path();
    let record = fs::read_to_string(run.join("record.json"))?;
    for serial in 0..10_000 {
        let copy = folder.join(format!("lot/{serial}"));
        fs::create_dir_all(&copy)?;
        fs::write(
            copy.join("record.json"),
            record.replace("SERIAL", &serial.to_string()),
        )?;
        fs::hard_link(run.join("profile.toml"), copy.join("profile.toml"))?;
    }
    row(
        "`lot judge` over 10,000 runs",
        &command(
            folder,
            "lcdhil lot judge lot --size 10000 --allow-simulated",
            "ACCEPT",
        )?,
        &[],
    );
    row(
        "`history` over 10,000 runs",
        &command(folder, "lcdhil history lot", "9999")?,
        &[],
    );
    Ok(())
}
