//! Released commands and flags are still accepted, including the aliases that help leaves out.

use rstest::rstest;

use super::lists::released;
use crate::desk::Desk;

/// Ends an entry for a flag that takes a value.
const VALUE: &str = " VALUE";

/// Puts `--help` after the entry, so that no command really runs.
fn is_accepted(desk: &Desk, entry: &str) -> bool {
    let Some(flag) = entry.strip_suffix(VALUE) else {
        return desk.run(&format!("{entry} --help")).code == 0;
    };
    // clap asks for a value only if it knows the flag. A flag whose value may be negative takes
    // `--help` as that value.
    let message = desk.run(&format!("{flag} --help")).err;
    message.contains("a value is required for") || message.contains("invalid value '--help' for")
}

#[rstest]
fn none_is_gone(#[values("commands.txt", "flags.txt")] list: &str) {
    let desk = Desk::new();
    let mut gone = released(list);
    gone.retain(|entry| !is_accepted(&desk, entry));
    assert!(gone.is_empty(), "released in {list}, and gone: {gone:#?}");
}

#[rstest]
#[case::command("absent")]
#[case::subcommand("lot absent")]
#[case::choice("generate absent")]
#[case::switch("check --absent")]
#[case::flag("check --absent VALUE")]
#[case::flag_of_another_command("info --module VALUE")]
#[case::switch_that_takes_a_value("check --module")]
#[case::flag_that_takes_no_value("check --json VALUE")]
fn an_entry_that_is_gone_is_noticed(#[case] entry: &str) {
    assert!(!is_accepted(&Desk::new(), entry));
}
