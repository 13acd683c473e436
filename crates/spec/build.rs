//! Lists the profile files, so that a new module needs no change to the code.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=profiles");
    let mut entries = Vec::new();
    for folder in ["", "tables/"] {
        for entry in fs::read_dir(Path::new("profiles").join(folder))? {
            let file_name = entry?.file_name();
            if let Some(stem) = file_name.to_string_lossy().strip_suffix(".toml") {
                entries.push(built_in_file(&format!("{folder}{stem}")));
            }
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("cargo sets OUT_DIR"))?;
    fs::write(
        Path::new(&out).join("profiles.rs"),
        format!("&[{}]", entries.join(",")),
    )
}

/// The Rust expression for one `BuiltInFile` of `src/catalogue.rs`.
fn built_in_file(name: &str) -> String {
    let path = format!("/profiles/{name}.toml");
    let source = format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), {path:?}))"#);
    format!("BuiltInFile {{ name: {name:?}, source: {source} }}")
}
