//! Lists the profile files, so that a new module needs no change to the code.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=profiles");
    let mut entries = Vec::new();
    for folder in ["", "tables/"] {
        for entry in fs::read_dir(Path::new("profiles").join(folder))? {
            if let Some(stem) = entry?.file_name().to_string_lossy().strip_suffix(".toml") {
                let (name, path) = (
                    format!("{folder}{stem}"),
                    format!("/profiles/{folder}{stem}.toml"),
                );
                entries.push(format!(
                    "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?})))"
                ));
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
