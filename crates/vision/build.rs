//! Lets the tests of real photographs be reported as ignored where those are not there.

fn main() {
    println!("cargo::rerun-if-env-changed=LCDHIL_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    if std::env::var_os("LCDHIL_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
}
