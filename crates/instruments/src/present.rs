//! What each instrument of a bench reads at present. No output is switched, and no set point changed.

use lcdhil_base::{Error, Result};
use lcdhil_devices::settings::{BenchSettings, InstrumentSettings};
use lcdhil_devices::{CancelToken, Rig, Role};
use lcdhil_spec::{Dimension, Quantity};

use crate::chamber::{UNIT_IS_ASSUMED, open_chamber};
use crate::instrument::Instrument;
use crate::number::Unit;

const OLD_TRACE: &str = "An edge's time is from the trace that is on the screen. A run arms the \
    oscilloscope and makes a new one.";

/// What was read from one instrument, as far as that went.
pub struct PresentState {
    pub role: Role,
    /// The address, and what the instrument calls itself.
    pub name: String,
    pub values: Vec<PresentValue>,
    pub note: Option<&'static str>,
    pub fault: Option<Error>,
}

pub struct PresentValue {
    pub quantity: &'static str,
    /// `None` if the instrument is overloaded, or has no signal.
    pub value: Option<f64>,
    pub unit: &'static str,
}

/// One instrument that fails does not hide the others.
pub fn read_instruments(
    rig: &mut dyn Rig,
    bench: &BenchSettings,
    cancel: &CancelToken,
) -> Vec<PresentState> {
    let mut instruments = Vec::new();
    if let Some(supply) = &bench.supply {
        instruments.push((Role::Supply, supply));
    }
    for meter in &bench.meters {
        instruments.push((Role::Meter, meter));
    }
    if let Some(chamber) = &bench.chamber
        && let Some(instrument) = &chamber.instrument
    {
        instruments.push((Role::Chamber, instrument));
    }

    let mut states = Vec::new();
    for (role, settings) in instruments {
        if cancel.check().is_err() {
            break;
        }
        let mut state = PresentState {
            role,
            name: format!("{role} at {}", settings.address),
            values: Vec::new(),
            note: None,
            fault: None,
        };
        let outcome = match role {
            Role::Supply => {
                let quantities = [Quantity::SupplyVoltage, Quantity::SupplyCurrent];
                state.read_quantities(rig, settings, &quantities)
            }
            Role::Meter => state.read_quantities(rig, settings, &settings.measures),
            Role::Chamber => state.read_climate(rig, settings),
        };
        state.fault = outcome.err();
        states.push(state);
    }
    states
}

impl PresentState {
    fn read_quantities(
        &mut self,
        rig: &mut dyn Rig,
        settings: &InstrumentSettings,
        quantities: &[Quantity],
    ) -> Result<()> {
        let mut instrument = Instrument::open(rig, self.role, settings)?;
        self.name = instrument.name().into();
        for &quantity in quantities {
            if !instrument.has_command(quantity.name()) {
                continue;
            }
            let unit = Unit::of(quantity.dimension());
            let value = instrument.try_measure(quantity.name(), &[], unit)?;
            if quantity.dimension() == Dimension::Time {
                self.note = Some(OLD_TRACE);
            }
            self.values.push(PresentValue {
                quantity: quantity.name(),
                value: value.map(|value| quantity.of(value).number()),
                unit: quantity.unit(),
            });
        }
        Ok(())
    }

    fn read_climate(&mut self, rig: &mut dyn Rig, settings: &InstrumentSettings) -> Result<()> {
        let mut chamber = open_chamber(rig, settings)?;
        self.name = chamber.name();
        if !chamber.states_its_unit() {
            self.note = Some(UNIT_IS_ASSUMED);
        }
        self.values.push(PresentValue {
            quantity: "temperature",
            value: Some(chamber.temperature()?.0),
            unit: "°C",
        });
        // Many chambers have no such sensor.
        match chamber.humidity() {
            Ok(humidity) => self.values.push(PresentValue {
                quantity: "humidity",
                value: Some(humidity.0),
                unit: "%RH",
            }),
            Err(error) => tracing::info!("there is no humidity: {}", error.cause()),
        }
        Ok(())
    }
}
