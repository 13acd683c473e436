//! The names of the steps, and the plans that are made of them.

use lcdhil_base::named_enum;
use lcdhil_devices::settings::BenchSettings;
use lcdhil_record::FULL_PLAN;

named_enum! {
    /// Steps run in this order, however a plan lists them.
    pub enum StepName as "step" {
        Lines = "lines",
        ExecutionTime = "execution-time",
        PowerOn = "power-on",
        Instructions = "instructions",
        ReadBack = "read-back",
        March = "march",
        BusWidths = "bus-widths",
        Resync = "resync",
        ReadTiming = "read-timing",
        Averaging = "averaging",
        Electrical = "electrical",
        SupplyRange = "supply-range",
        Margins = "margins",
        Camera = "camera",
        Pattern = "pattern",
    }
}

impl StepName {
    fn applies_to(self, bench: &BenchSettings) -> bool {
        self != Self::Camera || bench.camera.is_some()
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Lines => "Switch on, initialise and test each data line",
            Self::ExecutionTime => "Time each instruction",
            Self::PowerOn => "Switch off and on, and check the reset",
            Self::Instructions => "Try every instruction and entry mode",
            Self::ReadBack => "Write and read back DDRAM and CGRAM",
            Self::March => "Run the march test on DDRAM and CGRAM",
            Self::BusWidths => "Try the 4-bit mode",
            Self::Resync => "Recover after a lost nibble",
            Self::ReadTiming => "Make every data line rise and fall in reads",
            Self::Averaging => "Average the data delay over many cycles",
            Self::Electrical => "Take the electrical readings",
            Self::SupplyRange => "Repeat the function test at the lowest and highest supply",
            Self::Margins => "Shorten the timing until read-back fails",
            Self::Camera => "Look at the display with the camera",
            Self::Pattern => "Show a pattern",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub name: String,
    steps: Vec<StepName>,
}

impl Plan {
    /// Every plan starts with `lines`, which also powers and initialises the module.
    pub fn new(name: &str, listed: &[StepName]) -> Self {
        let mut steps = StepName::ALL.to_vec();
        steps.retain(|step| *step == StepName::Lines || listed.contains(step));
        Self {
            name: name.into(),
            steps,
        }
    }

    pub(crate) fn built_in() -> [Self; 2] {
        let quick = [
            StepName::ReadBack,
            StepName::ReadTiming,
            StepName::Camera,
            StepName::Pattern,
        ];
        [
            Self::new("quick", &quick),
            Self::new(FULL_PLAN, StepName::ALL),
        ]
    }

    /// In the order in which they run.
    pub fn steps(&self) -> &[StepName] {
        &self.steps
    }

    /// As `steps`, without those that mean nothing on this bench.
    pub(crate) fn steps_on(&self, bench: &BenchSettings) -> Vec<StepName> {
        let mut steps = self.steps.clone();
        steps.retain(|step| step.applies_to(bench));
        steps
    }

    pub(crate) fn steps_left_out(&self, bench: &BenchSettings) -> Vec<StepName> {
        let mut steps = StepName::ALL.to_vec();
        steps.retain(|step| step.applies_to(bench) && !self.steps.contains(step));
        steps
    }
}
