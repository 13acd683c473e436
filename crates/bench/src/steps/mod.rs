//! The steps that plans are made of: what each declares, needs and does.

mod averaging;
pub(crate) mod electrical;
pub(crate) mod execution;
pub(crate) mod function;
mod lines;
mod margins;
pub(crate) mod memory;
mod power;

use lcdhil_base::{Time, named_enum};
use lcdhil_record::{Check, Estimate, FULL_PLAN};
use lcdhil_spec::{BusWidth, Parameter};

use crate::Halt;
use crate::plan::{Job, Run};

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
        Pattern = "pattern",
    }
}

pub(crate) enum Progress {
    GoOn,
    /// Later steps would only repeat this failure, or harm the module.
    GiveUp(&'static str),
}

/// Every plan starts with `lines`, which also powers and initialises the module.
pub(crate) fn in_order(listed: &[StepName]) -> Vec<StepName> {
    StepName::ALL
        .iter()
        .copied()
        .filter(|step| *step == StepName::Lines || listed.contains(step))
        .collect()
}

impl StepName {
    pub(crate) fn built_in_plans() -> [(&'static str, &'static [Self]); 2] {
        [
            (
                "quick",
                &[Self::Lines, Self::ReadBack, Self::ReadTiming, Self::Pattern],
            ),
            (FULL_PLAN, Self::ALL),
        ]
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Lines => "Power up, initialise and walk the data lines",
            Self::ExecutionTime => "Time each instruction",
            Self::PowerOn => "Cycle the power and check the reset",
            Self::Instructions => "Try every instruction and entry mode",
            Self::ReadBack => "Write and read back DDRAM and CGRAM",
            Self::March => "March through DDRAM and CGRAM",
            Self::BusWidths => "Try the 4-bit mode",
            Self::Resync => "Recover from a nibble out of step",
            Self::ReadTiming => "Make every data line move both ways in reads",
            Self::Averaging => "Average the data delay over many cycles",
            Self::Electrical => "Take the electrical readings",
            Self::SupplyRange => "Repeat the function test at the supply's limits",
            Self::Margins => "Sweep the timing until read-back fails",
            Self::Pattern => "Show a pattern",
        }
    }

    /// The checks that the step answers, apart from electrical quantities.
    pub(crate) fn checks(self) -> Vec<Check> {
        let listed: &[(&str, &str)] = match self {
            Self::Lines => &[
                (lines::CHECK, "Walking ones and zeros"),
                (lines::CURRENT_LIMIT, "Current below the supply's limit"),
            ],
            Self::ExecutionTime => return execution::checks(),
            Self::PowerOn => &[(power::CHECK, "Ready and reset after power-on")],
            Self::Instructions => function::INSTRUCTION_CHECKS,
            Self::ReadBack => memory::READ_BACK_CHECKS,
            Self::March => memory::MARCH_CHECKS,
            Self::BusWidths => &[(function::FOUR_BIT, "4-bit mode on an 8-bit bus")],
            Self::Resync => &[(function::RESYNC, "Recovery from a nibble out of step")],
            Self::ReadTiming => &[(function::BOTH_WAYS, "Every data line answers both ways")],
            Self::Averaging | Self::Electrical => &[],
            Self::SupplyRange => power::SUPPLY_CHECKS,
            Self::Margins => return margins::checks(),
            Self::Pattern => &[(function::PATTERN, "The shown pattern reads back")],
        };
        listed
            .iter()
            .map(|&(id, title)| Check::new(id, title))
            .collect()
    }

    /// Why this bench cannot take the step, or has no need to.
    pub(crate) fn obstacle(self, run: &Run) -> Option<String> {
        let session = &run.session;
        let reason = match self {
            Self::Lines | Self::Electrical | Self::Pattern => return None,
            _ if !session.layout.can_read() => "RW is tied low, so nothing can be read back.",
            Self::PowerOn if !session.can_switch_power() => {
                "The bench cannot switch the module's power."
            }
            Self::BusWidths if session.layout.bus == BusWidth::Four => {
                "Only four data lines are in use."
            }
            Self::Averaging if session.resolution.uncertainty() < averaging::COARSE => {
                "The analyser is fast enough to need no averaging."
            }
            Self::SupplyRange if session.supply.is_none() => {
                "The bench has no programmable supply."
            }
            _ => return None,
        };
        Some(reason.into())
    }

    /// The step's checks, required unless this bench has no means to make them.
    pub(crate) fn declare(self, run: &Run, obstacle: Option<&str>) -> Vec<Check> {
        let mut checks = if self == Self::Electrical {
            return electrical::declare(run);
        } else {
            self.checks()
        };
        for check in &mut checks {
            let own_obstacle = match check.id.as_str() {
                lines::CURRENT_LIMIT if run.session.supply.is_none() => {
                    Some("The bench has no programmable supply.".into())
                }
                function::PATTERN if !run.session.layout.can_read() => {
                    Some("RW is tied low, so nothing can be read back.".into())
                }
                id => power::supply_obstacle(run, id),
            };
            check.detail = obstacle.map(String::from).or(own_obstacle);
            check.required = check.detail.is_none();
            // With no read at all, an empty socket would pass.
            if check.id == lines::CHECK && !run.session.layout.can_read() {
                check.detail = Some(
                    "RW is tied low, so nothing shows that a module is there and works.".into(),
                );
                check.cure =
                    Some("Wire RW to the bridge, or judge the glass by eye and waive this check in hil.toml.".into());
            }
        }
        checks
    }

    pub(crate) fn take(self, run: &mut Run) -> Result<Progress, Halt> {
        match self {
            Self::Lines => return lines::take(run),
            Self::ExecutionTime => return execution::take(run),
            Self::PowerOn => power::cycle(run),
            Self::Instructions => function::instructions(run),
            Self::ReadBack => memory::read_back(run),
            Self::March => memory::march(run),
            Self::BusWidths => function::four_bit_mode(run),
            Self::Resync => function::resync(run),
            Self::ReadTiming => function::both_ways(run),
            Self::Averaging => averaging::take(run),
            Self::Electrical => electrical::take(run),
            Self::SupplyRange => power::supply_range(run),
            Self::Margins => margins::take(run),
            Self::Pattern => function::pattern(run),
        }?;
        Ok(Progress::GoOn)
    }
}

/// Adds to a check on the captures what the steps found by other means.
pub(crate) fn amend(
    check: &mut Check,
    parameter: Parameter,
    clocked_power_on: Option<Time>,
    estimates: &mut [Estimate],
    job: Job,
) {
    let Some(limit) = job.profile.limit(parameter) else {
        return;
    };
    match parameter {
        Parameter::PowerOn | Parameter::QuietAtPowerOn => {
            power::credit_clocked_wait(check, limit, clocked_power_on)
        }
        Parameter::ReadDelay => estimates.iter_mut().for_each(|estimate| {
            averaging::settle(check, estimate, limit, job.config.accept_averaging)
        }),
        _ => {}
    }
}
