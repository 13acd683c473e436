//! For `make bench`: times `lcdhil` beside its peers, on inputs that it makes, and prints a table.
//!
//! Usage: `lcdhil-perf [GROUP…]`, with `lcdhil` in the same folder.

mod analysers;
mod bench_runs;
mod files;
mod host;
mod in_memory;
mod measure;
mod peers;
mod photo;
mod sal;
mod save;
mod table;

use std::path::Path;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Benchmarks that run together, in an empty folder.
struct BenchmarkGroup {
    name: &'static str,
    run: fn(&Path) -> Result,
}

const fn group(name: &'static str, run: fn(&Path) -> Result) -> BenchmarkGroup {
    BenchmarkGroup { name, run }
}

const GROUPS: &[BenchmarkGroup] = &[
    group("sr", files::sr),
    group("vcd", files::vcd),
    group("csv", files::csv),
    group("sal", files::sal),
    group("worst", files::worst_case),
    group("scan", in_memory::scan),
    group("live", in_memory::live),
    group("run", bench_runs::qualification),
    group("analysers", analysers::full_runs),
    group("soak", bench_runs::soak),
    group("rack", bench_runs::rack),
    group("lot", bench_runs::lot),
    group("photo", photo::frames),
];

fn main() -> Result {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [peer, file] if peer == "inflate" => peers::inflate(file),
        [peer, file] if peer == "wellen" => peers::wellen(file),
        [peer, file] if peer == "decode" => photo::decode(file),
        wanted => run_groups(wanted),
    }
}

/// With no names, all of them run.
fn run_groups(wanted: &[String]) -> Result {
    let known: Vec<&str> = GROUPS.iter().map(|group| group.name).collect();
    for name in wanted {
        if !known.contains(&name.as_str()) {
            return Err(format!("no group {name}; they are {}", known.join(", ")).into());
        }
    }
    table::print_heading();
    for group in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|name| name == group.name) {
            let folder = tempfile::tempdir()?;
            (group.run)(folder.path())?;
        }
    }
    Ok(())
}
