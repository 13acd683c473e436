//! For `make bench`: times `lcdhil` beside its peers, on inputs that it makes, and prints a table.
//!
//! Usage: `lcdhil-perf [GROUP…]`, with `lcdhil` in the same folder.

mod bench_runs;
mod files;
mod in_memory;
mod measure;
mod peers;
mod traffic;

use std::path::Path;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Group = fn(&Path) -> Result;

const GROUPS: [(&str, Group); 9] = [
    ("sr", files::session),
    ("vcd", files::vcd),
    ("csv", files::csv),
    ("worst", files::worst_case),
    ("scan", in_memory::scan),
    ("live", in_memory::live),
    ("run", bench_runs::qualification),
    ("soak", bench_runs::soak),
    ("lot", bench_runs::lot),
];

fn main() -> Result {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [peer, file] if peer == "inflate" => return peers::inflate(file),
        [peer, file] if peer == "wellen" => return peers::wellen(file),
        _ => {}
    }
    if let Some(unknown) = arguments
        .iter()
        .find(|wanted| GROUPS.iter().all(|(name, _)| name != wanted))
    {
        return Err(format!(
            "no group {unknown}; they are {}",
            GROUPS.map(|(name, _)| name).join(", ")
        )
        .into());
    }
    println!("| Work | Time | Peak memory | Beside |\n|---|--:|--:|---|");
    for (_, group) in GROUPS
        .iter()
        .filter(|(name, _)| arguments.is_empty() || arguments.iter().any(|wanted| wanted == name))
    {
        group(tempfile::tempdir()?.path())?;
    }
    Ok(())
}
