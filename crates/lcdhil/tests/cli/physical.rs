//! For a real bench with a good module on it: `make test-hardware`.

use crate::desk::{Desk, check, project};

/// One test, since the steps share the bench and each makes sense only after the one before.
#[test]
#[ignore = "needs a physical bench"]
fn a_good_module_passes_on_a_real_bench() {
    let config = project().join(
        std::env::var("LCDHIL_CONFIG")
            .ok()
            .filter(|path| !path.is_empty())
            .unwrap_or("hil.toml".into()),
    );
    let bench = std::env::var("LCDHIL_BENCH")
        .ok()
        .filter(|name| !name.is_empty());
    let bench = format!(
        "--config '{}' --wait 10min {}",
        config.display(),
        bench.map_or(String::new(), |name| format!("--bench '{name}'"))
    );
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
