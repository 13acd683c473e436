//! Runs, soaks and lots on the virtual bench.

use std::fs;
use std::path::Path;

use lcdhil_base::sha256;

use crate::Result;
use crate::measure::{command, time_command, time_commands, time_once};
use crate::table::{peer, print_row};

const SIMULATED_PASS: &str = "PASS (SIMULATED)";
const LOT_SIZE: usize = 10_000;

pub(crate) fn qualification(folder: &Path) -> Result {
    for (module, bus) in [("WH1602B", 8), ("RC1604A", 4)] {
        let line = format!("lcdhil run --bench virtual --module {module} --bus {bus}");
        let cost = time_command(folder, &line, SIMULATED_PASS)?;
        let work = format!("Full virtual run, {module} on {bus} lines");
        print_row(&work, cost, &[]);
    }
    Ok(())
}

pub(crate) fn soak(folder: &Path) -> Result {
    let soak = |hours| command(&soak_line("virtual", hours), SIMULATED_PASS);
    let [short, long] = time_commands(folder, [soak(200), soak(2000)])?;
    print_row("Virtual soak, 200 h", short, &[]);
    print_row("… 2,000 h", long, &[peer("200 h", short)]);
    Ok(())
}

fn soak_line(bench: &str, hours: u32) -> String {
    format!(
        "lcdhil soak --bench {bench} --module WH2004A --test high-temperature-operation \
         --duration {hours}h"
    )
}

pub(crate) fn rack(folder: &Path) -> Result {
    let sockets: String = (1..=8).map(|it| format!(" --socket {it}=S{it}")).collect();
    let rack = |hours| {
        let line = soak_line("virtual-rack", hours) + &sockets;
        command(&line, "8 of 8 modules passed")
    };
    let single = command(&soak_line("virtual", 200), SIMULATED_PASS);
    let [short, single] = time_commands(folder, [rack(200), single])?;
    let work = "Virtual rack, 8 modules for 200 h";
    print_row(work, short, &[peer("one module", single)]);
    let long = time_once(folder, &rack(2000))?;
    print_row("… 2,000 h, timed once", long, &[peer("200 h", short)]);
    Ok(())
}

pub(crate) fn lot(folder: &Path) -> Result {
    make_lot(folder)?;
    let line = format!("lcdhil lot judge lot --size {LOT_SIZE} --allow-simulated");
    let judge = time_command(folder, &line, "ACCEPT")?;
    print_row("`lot judge` over 10,000 runs", judge, &[]);
    let last_serial = (LOT_SIZE - 1).to_string();
    let history = time_command(folder, "lcdhil history lot", &last_serial)?;
    print_row("`history` over 10,000 runs", history, &[]);
    Ok(())
}

/// Copies of one run in the folder `lot`, each with a serial number and a hash of its own.
fn make_lot(folder: &Path) -> Result {
    let line = "lcdhil run --bench virtual --module WH2004A --serial SERIAL --lot L1";
    command(line, "PASS").run(folder)?;
    let mut runs = fs::read_dir(folder.join("reports"))?;
    let run = runs.next().ok_or("no run was made")??.path();
    let record = fs::read_to_string(run.join("record.json"))?;
    let hash = sha256(record.as_bytes());
    let hashes = fs::read_to_string(run.join("SHA256SUMS"))?;
    for serial in 0..LOT_SIZE {
        let copy = folder.join(format!("lot/{serial}"));
        fs::create_dir_all(&copy)?;
        let own_record = record.replace("SERIAL", &serial.to_string());
        let own_hash = sha256(own_record.as_bytes());
        fs::write(copy.join("SHA256SUMS"), hashes.replace(&hash, &own_hash))?;
        fs::write(copy.join("record.json"), own_record)?;
        fs::hard_link(run.join("profile.toml"), copy.join("profile.toml"))?;
    }
    // It names the same lot, and is not one of its units.
    fs::remove_dir_all(run)?;
    Ok(())
}
