//! For a real bench with a good module on it: `make test-hardware`.

use crate::desk::{Desk, project};
use crate::record::check;

/// An empty variable counts as not set.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// The flags that choose the bench, from `LCDHIL_CONFIG` and `LCDHIL_BENCH`.
fn bench_flags() -> String {
    let config = project().join(variable("LCDHIL_CONFIG").unwrap_or("hil.toml".into()));
    let mut flags = format!("--config '{}' --wait 10min", config.display());
    if let Some(name) = variable("LCDHIL_BENCH") {
        flags.push_str(&format!(" --bench '{name}'"));
    }
    flags
}

/// One test, since the steps share the bench and each makes sense only after the one before.
#[test]
#[ignore = "needs a physical bench"]
fn a_good_module_passes_on_a_real_bench() {
    let bench = bench_flags();
    let desk = Desk::new();

    assert_eq!(desk.json(&format!("doctor {bench}"), 0)["simulated"], false);

    let run = desk.json(&format!("run {bench} --out run"), 0);
    assert_eq!(check(&run, "write.tPW")["verdict"], "pass");
    desk.run("verify run").exits(0);

    let soak = desk.json(
        &format!("soak {bench} --test burn-in --duration 1min --plan quick --out soak"),
        0,
    );
    assert!(soak["soak"]["cycles"].as_u64().unwrap() > 0);
}
