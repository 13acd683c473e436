//! Snapshots of `--help`, for the program and for each of its commands.

use crate::desk::Desk;

/// The commands that a help text lists, without clap's own `help`.
fn subcommands(help: &str) -> Vec<&str> {
    let Some((_, list)) = help.split_once("\nCommands:\n") else {
        return Vec::new();
    };
    let mut names = Vec::new();
    for line in list.lines().take_while(|line| !line.is_empty()) {
        let continues_a_description = line.starts_with("   ");
        let name = line.split_whitespace().next().unwrap();
        if !continues_a_description && name != "help" {
            names.push(name);
        }
    }
    names
}

#[test]
fn every_command_has_its_help() {
    let desk = Desk::new();
    let mut waiting = vec![String::new()];
    let mut visited = Vec::new();
    while let Some(command) = waiting.pop() {
        let help = desk.run(&format!("{command} --help")).exits(0).out;
        for name in subcommands(&help) {
            waiting.push(format!("{command} {name}"));
        }
        insta::assert_snapshot!(format!("lcdhil{command}").replace(' ', "_"), help);
        visited.push(command);
    }
    assert!(
        visited.contains(&" lot judge".to_owned()),
        "the lists of commands were not followed: {visited:?}"
    );
}
