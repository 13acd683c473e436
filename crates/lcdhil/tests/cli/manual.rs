//! The examples in the README and `docs/`.

use std::path::{Path, PathBuf};

use crate::desk::{Desk, project};

fn pages() -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for entry in std::fs::read_dir(project().join("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages.push(project().join("README.md"));
    pages
}

/// The fenced blocks of one language, without the indentation of a list.
pub(crate) fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let mut blocks = Vec::new();
    // Every second part lies between two fences.
    for fenced in text.split("```").skip(1).step_by(2) {
        if let Some(block) = fenced.strip_prefix(&format!("{language}\n")) {
            blocks.push(unindent(block));
        }
    }
    blocks
}

fn unindent(block: &str) -> String {
    let mut text = String::new();
    for line in block.lines() {
        text.push_str(line.trim_start());
        text.push('\n');
    }
    text
}

/// A script that runs the block. `# exits N` marks a line that must exit with N in place of 0.
fn script_for(block: &str) -> String {
    let mut script = String::from("set -x\n");
    for line in block.lines() {
        if let Some((command, comment)) = line.split_once("# exits ") {
            let code = &comment[..1];
            script.push_str(&format!(
                "code=0; {command} || code=$?; test $code = {code}"
            ));
        } else {
            script.push_str(line);
        }
        script.push('\n');
    }
    script
}

/// A page's blocks run in order in one folder.
#[test]
fn every_sh_example_runs() {
    let mut count = 0;
    for page in pages() {
        let desk = Desk::new();
        for block in blocks(&page, "sh") {
            desk.shell(&script_for(&block)).exits(0);
            count += 1;
        }
    }
    assert!(count >= 15, "only {count} examples were found");
}

#[test]
fn the_examples_that_need_devices_use_flags_that_exist() {
    let mut count = 0;
    for page in pages() {
        for line in blocks(&page, "shell").concat().lines() {
            let Some(pipeline) = line.strip_prefix("lcdhil ") else {
                continue;
            };
            let command = pipeline.split('|').next().unwrap();
            Desk::new().run(&format!("{command} --help")).exits(0);
            count += 1;
        }
    }
    assert!(count >= 5, "only {count} examples were found");
}

#[test]
fn every_settings_example_is_valid() {
    let examples = blocks(&project().join("docs/settings.md"), "toml");
    assert_eq!(examples.len(), 3);
    Desk::with_config(&examples.concat())
        .run("check fixtures/captures/hello-4bit.sr")
        .exits(0);
}

/// As GitHub makes it: in lower case, with hyphens for spaces and no punctuation.
fn anchor_of(heading: &str) -> String {
    let mut anchor = heading.trim_start_matches(['#', ' ']).replace(' ', "-");
    anchor.retain(|each| each.is_alphanumeric() || each == '-');
    anchor.to_lowercase()
}

fn assert_link_leads_somewhere(page: &Path, link: &str) {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let path = if file.is_empty() {
        page.to_owned()
    } else {
        page.with_file_name(file)
    };
    // Read as bytes, because the target may be a picture.
    let Ok(target) = std::fs::read(path) else {
        panic!("{}: no file for {link}", page.display());
    };
    if anchor.is_empty() {
        return;
    }
    let text = String::from_utf8(target).unwrap();
    let mut headings = text.lines().filter(|line| line.starts_with('#'));
    assert!(
        headings.any(|heading| anchor_of(heading) == anchor),
        "{}: no heading for {link}",
        page.display()
    );
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            assert_link_leads_somewhere(&page, link);
        }
    }
}

#[test]
fn the_example_report_is_whole_and_marked() {
    let desk = Desk::new();
    let example = project().join("reports/example");
    desk.run(&format!("verify '{}'", example.display()))
        .exits(0);
    assert_eq!(desk.record(example.to_str().unwrap())["simulated"], true);
}
