//! The settings that docs/instruments.md shows.

use crate::desk::{Desk, project};
use crate::manual::blocks;

/// On the virtual bench, whose instruments follow their presets and connect to nothing.
#[test]
fn the_first_example_passes_a_run_and_the_second_is_read() {
    let examples = blocks(&project().join("docs/instruments.md"), "toml");
    let [whole_bench, chamber] = &examples[..] else {
        panic!("there are {} examples", examples.len());
    };
    let desk_for = |example: &str| {
        let plan = "module = 'WH2004A'\nplans.short = ['electrical']\n";
        Desk::with_config(&format!("{plan}{}", example.replace(".main.", ".virtual.")))
    };
    let record = desk_for(whole_bench).json("run --bench virtual --plan short", 0);
    assert_eq!(crate::record::check(&record, "edge.tR")["verdict"], "pass");
    let findings = desk_for(chamber).json("doctor --bench virtual", 0);
    assert_eq!(findings["instruments"][2]["readings"][0]["unit"], "°C");
}
