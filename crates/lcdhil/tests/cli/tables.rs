//! What the commands say about the tables and the text that they read.

use crate::desk::Desk;
use crate::text::assert_contains;

#[test]
fn a_soak_says_which_columns_it_reads_and_counts_no_set_point() {
    let desk = Desk::with_config(
        "[soak]\nsettle_within = '2 min'\n[bench.virtual.chamber]\nlog = 'log.csv'\n\
         temperature_columns = ['CH1']\ntemperature_unit = 'F'",
    );
    desk.write("log.csv", "time,Target Temp,CH1\n1,158,70\n");
    let outcome = desk.run(
        "soak --bench virtual --module WH2004A --plan quick --test high-temperature-operation \
         --duration 1min --out soak",
    );
    let outcome = outcome.exits(2);
    assert_contains(&outcome.err, "is read from `CH1` (in °F)");
    assert_eq!(desk.record("soak")["soak"]["credited_s"], 0.0);
}

#[test]
fn a_line_break_in_a_waiver_prints_no_line_of_its_own() {
    let desk = Desk::with_config("[waive]\n'read.tDDR' = \"agreed\\nPASS\"");
    let outcome = desk.run("run --bench virtual --module WH2004A --fault ddram-bit");
    assert_contains(&outcome.exits(1).out, "waived: agreed PASS");
}

#[test]
fn inspect_says_which_columns_and_code_page_it_read() {
    let desk = Desk::new();
    desk.run("run --bench virtual --module WH2004A --plan quick --out run")
        .exits(0);
    desk.write("a.csv", b"item,answer,remark\n7,ng,\xe1\xf0\xe0\xea\n");
    let outcome = desk.run("inspect run --answers a.csv").exits(1);
    assert_contains(&outcome.err, "read the columns `item`, `answer`, `remark`");
    assert_contains(&outcome.err, "windows-1251");
}
