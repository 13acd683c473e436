//! Lets tests be reported as ignored where what they need is not there.

fn main() {
    for (variable, name) in [("LCDHIL_CORPUS", "corpus"), ("LCDHIL_TOOLS", "tools")] {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({name})");
        if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
            println!("cargo::rustc-cfg={name}");
        }
    }
}
