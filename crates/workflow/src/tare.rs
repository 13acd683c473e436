//! Measures a bench's tare, and words the setting for it.

use lcdhil_base::{Amps, Result};
use lcdhil_bench::{Config, measure_tare};
use lcdhil_devices::CancelToken;
use serde::Serialize;

use crate::bench::BenchRequest;
use crate::module::ModuleRequest;

/// The setting is written in whole microamperes.
const MICROAMPS_PER_MILLIAMP: f64 = 1e3;
const MICROAMPS_PER_AMP: f64 = 1e6;

pub struct TareRequest {
    pub bench: BenchRequest,
    /// It gives the supply voltage at which the tare is measured.
    pub module: ModuleRequest,
}

#[derive(Serialize)]
pub struct MeasuredTare {
    pub bench: String,
    pub simulated: bool,
    pub taken_by: String,
    pub tare_ma: f64,
    pub uncertainty_ma: f64,
    /// The value for the key `tare` in `hil.toml`.
    pub tare: String,
}

pub fn measure(
    request: &TareRequest,
    config: &Config,
    cancel: &CancelToken,
) -> Result<MeasuredTare> {
    let bench = request.bench.choose(config)?;
    let profile = request.module.profile(config)?;
    let mut rig = request.bench.open(&bench, &profile, None, cancel)?;
    let reading = measure_tare(&mut *rig, &bench, &profile, cancel)?;
    let tare_ma = reading.value.unwrap_or_default();
    let uncertainty_ma = reading.uncertainty.unwrap_or_default();
    Ok(MeasuredTare {
        bench: bench.name,
        simulated: rig.is_simulated(),
        taken_by: reading.taken_by.unwrap_or_default(),
        tare_ma,
        uncertainty_ma,
        tare: setting(tare_ma, uncertainty_ma),
    })
}

/// What rounding takes from the value is added to the uncertainty.
fn setting(tare_ma: f64, uncertainty_ma: f64) -> String {
    let exact_ua = tare_ma * MICROAMPS_PER_MILLIAMP;
    let tare_ua = exact_ua.round();
    let uncertainty_ua = uncertainty_ma * MICROAMPS_PER_MILLIAMP + (exact_ua - tare_ua).abs();
    let tare = Amps(tare_ua / MICROAMPS_PER_AMP);
    let uncertainty = Amps(uncertainty_ua.ceil() / MICROAMPS_PER_AMP);
    format!("{tare} ± {uncertainty}")
}

#[cfg(test)]
mod tests {
    use super::setting;

    #[test]
    fn the_setting_holds_the_whole_measured_interval() {
        // 0.4946 to 0.5062 mA.
        assert_eq!(setting(0.5004, 0.0058), "0.5 mA ± 0.007 mA");
    }
}
