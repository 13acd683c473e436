//! Chooses a bench from `hil.toml`, and opens it.

use lcdhil_base::{Error, Result, Time};
use lcdhil_bench::Config;
use lcdhil_devices::settings::BenchSettings;
use lcdhil_devices::{BenchMoment, CancelToken, Rig};
use lcdhil_sim::{PlacedFault, VirtualRig};
use lcdhil_spec::{BusWidth, Profile};

use crate::hardware;

#[derive(Clone, Default)]
pub struct BenchRequest {
    /// With none, `hil.toml` decides.
    pub name: Option<String>,
    pub bus: Option<BusWidth>,
    /// For a virtual bench.
    pub faults: Vec<PlacedFault>,
    /// How long to wait for a bench that another process is using.
    pub wait: Time,
}

impl BenchRequest {
    pub(crate) fn choose(&self, config: &Config) -> Result<BenchSettings> {
        let bench = config.bench(self.name.as_deref())?.with_bus(self.bus)?;
        if bench.simulation.is_some() {
            for fault in &self.faults {
                fault.require_place_on(&bench)?;
            }
            return Ok(VirtualRig::equip(bench).without_shared_current());
        }
        self.require_no_faults(&bench)?;
        Ok(bench.without_shared_current())
    }

    /// `earlier` is where a soak stopped. A virtual bench starts again from there.
    pub(crate) fn open(
        &self,
        bench: &BenchSettings,
        profile: &Profile,
        earlier: Option<BenchMoment>,
        cancel: &CancelToken,
    ) -> Result<Box<dyn Rig>> {
        tracing::info!("using the bench {} for {}", bench.name, profile.id);
        if bench.simulation.is_some() {
            let rig = VirtualRig::with_placed_faults(profile, bench, &self.faults, earlier);
            return Ok(Box::new(rig));
        }
        self.require_no_faults(bench)?;
        hardware::open_rig(bench, self.wait, cancel)
    }

    fn require_no_faults(&self, real_bench: &BenchSettings) -> Result<()> {
        if self.faults.is_empty() {
            return Ok(());
        }
        let name = &real_bench.name;
        Err(Error::input(
            format!("bench {name} is real, and cannot be given a fault"),
            "Use --fault with --bench virtual.",
        ))
    }
}

/// The bus width that a record or a journal holds as a number of data lines.
pub(crate) fn stored_bus_width(lines: u8) -> Option<BusWidth> {
    let widths = [BusWidth::Four, BusWidth::Eight];
    widths.into_iter().find(|&width| width as u8 == lines)
}
