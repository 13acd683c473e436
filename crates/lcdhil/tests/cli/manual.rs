//! The examples in the README and `docs/`.

use std::path::PathBuf;

use rstest::rstest;

use crate::desk::{Desk, project};

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(project().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([project().join("README.md")])
        .collect()
}

/// The fenced blocks of one language, without the indentation of a list.
fn blocks(page: &PathBuf, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let fenced = text
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(&format!("{language}\n")));
    fenced
        .map(|block| {
            block
                .lines()
                .map(|line| format!("{}\n", line.trim_start()))
                .collect()
        })
        .collect()
}

/// A page's blocks run in order in one folder. `# exits N` marks a line that does not exit with 0.
#[test]
fn every_sh_example_runs() {
    let mut count = 0;
    for page in pages() {
        let desk = Desk::new();
        for block in blocks(&page, "sh") {
            let guard = |line: &str| match line.split_once("# exits ") {
                Some((command, code)) => format!(
                    "code=0; {command} || code=$?; test $code = {}\n",
                    &code[..1]
                ),
                None => format!("{line}\n"),
            };
            desk.shell(&format!(
                "set -x\n{}",
                block.lines().map(guard).collect::<String>()
            ))
            .exits(0);
            count += 1;
        }
    }
    assert!(count >= 15);
}

#[test]
fn the_examples_that_need_devices_use_flags_that_exist() {
    let text: String = pages()
        .iter()
        .flat_map(|page| blocks(page, "shell"))
        .collect();
    let commands: Vec<&str> = text
        .lines()
        .filter_map(|line| line.strip_prefix("lcdhil ")?.split('|').next())
        .collect();
    assert!(commands.len() >= 5);
    for command in commands {
        Desk::new().run(&format!("{command} --help")).exits(0);
    }
}

#[test]
fn every_settings_example_is_valid() {
    let examples = blocks(&project().join("docs/settings.md"), "toml");
    assert_eq!(examples.len(), 3);
    Desk::with_config(&examples.concat())
        .run("check fixtures/captures/hello-4bit.sr")
        .exits(0);
}

#[rstest]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = std::fs::read_to_string(page.with_file_name(file))
                .unwrap_or_else(|_| panic!("{link}"));
            assert!(
                heading.is_empty()
                    || target
                        .to_lowercase()
                        .contains(&format!("# {}\n", heading.replace('-', " "))),
                "{link}"
            );
        }
    }
}

#[test]
fn the_example_report_is_whole_and_marked() {
    let (desk, example) = (Desk::new(), project().join("reports/example"));
    desk.run(&format!("verify '{}'", example.display()))
        .exits(0);
    assert_eq!(desk.record(example.to_str().unwrap())["simulated"], true);
}
