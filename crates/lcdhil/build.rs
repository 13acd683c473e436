//! Lets tests be reported as ignored where what they need is not there.

fn main() {
    set_cfg_from("LCDHIL_CORPUS", "corpus");
    set_cfg_from("LCDHIL_TOOLS", "tools");
}

/// Sets `cfg(name)` if the environment variable has a value.
fn set_cfg_from(variable: &str, name: &str) {
    println!("cargo::rerun-if-env-changed={variable}");
    println!("cargo::rustc-check-cfg=cfg({name})");
    if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
        println!("cargo::rustc-cfg={name}");
    }
}
