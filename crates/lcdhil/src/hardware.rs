//! The physical devices, or what to say in a build that has none.

pub(crate) use with_or_without::*;

#[cfg(feature = "hardware")]
mod with_or_without {
    use lcdhil_base::{Result, Time};
    use lcdhil_devices::CancelToken;
    use lcdhil_devices::Rig;
    use lcdhil_devices::settings::BenchSettings;
    use lcdhil_hardware::{Acquisition, HardwareRig, Request};

    /// The USB analysers that `doctor` looks for when no bench is configured.
    const USUAL_DRIVERS: [&str; 4] = [
        "fx2lafw",
        "dreamsourcelab-dslogic",
        "saleae-logic16",
        "saleae-logic-pro",
    ];

    pub(crate) fn rig(
        bench: &BenchSettings,
        wait: Time,
        stop: &CancelToken,
    ) -> Result<Box<dyn Rig>> {
        Ok(Box::new(HardwareRig::new(&bench.bridge, wait, stop)))
    }

    /// A line for each FTDI device, with its problem and the cure if it has one.
    pub(crate) fn bridges() -> Result<Vec<String>> {
        let line = |found: &lcdhil_hardware::FoundBridge| {
            found.problem.as_ref().map_or(found.name(), |problem| {
                format!("{}: {problem}", found.name())
            })
        };
        Ok(lcdhil_hardware::list_bridges()?.iter().map(line).collect())
    }

    pub(crate) fn analysers(stop: &CancelToken) -> Vec<String> {
        let line = |driver: &str| match Acquisition::begin(
            &Request {
                driver: driver.into(),
                ..Request::default()
            },
            Time::seconds(5).as_duration(),
            stop,
        ) {
            Ok(found) => Some(format!(
                "{}, {} channels",
                found.facts.name,
                found.facts.channels.len()
            )),
            Err(error)
                if error.cause().ends_with("found no device")
                    || error.cause().contains("unknown sigrok driver") =>
            {
                None
            }
            Err(error) => Some(format!("{driver}: {error}")),
        };
        USUAL_DRIVERS.into_iter().filter_map(line).collect()
    }
}

#[cfg(not(feature = "hardware"))]
mod with_or_without {
    use lcdhil_base::{Error, Result, Time};
    use lcdhil_devices::CancelToken;
    use lcdhil_devices::Rig;
    use lcdhil_devices::settings::BenchSettings;

    pub(crate) fn missing() -> Error {
        Error::input(
            "this lcdhil was built without the feature `hardware`, so it cannot reach real devices",
            "In the source folder, run `make install`; or install libftdi1-dev and libsigrok-dev, and build with `--features hardware`.",
        )
    }

    pub(crate) fn rig(_: &BenchSettings, _: Time, _: &CancelToken) -> Result<Box<dyn Rig>> {
        Err(missing())
    }

    pub(crate) fn bridges() -> Result<Vec<String>> {
        Err(missing())
    }

    pub(crate) fn analysers(_: &CancelToken) -> Vec<String> {
        Vec::new()
    }
}
