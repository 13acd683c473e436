//! The power-on reset, and the function test at the ends of the supply range.

use lcdhil_base::{Time, Volts};
use lcdhil_record::Check;
use lcdhil_spec::{BusWidth, Interval, Limit, Verdict};

use super::{function, memory};
use crate::Halt;
use crate::bus::script::{DISPLAY_ON, INCREMENT, Ram};
use crate::plan::{Run, Timing};

pub(super) const CHECK: &str = "function.reset-state";
pub(super) const SUPPLY_CHECKS: &[(&str, &str)] = &[
    ("function.supply-min", "Function at the lowest supply"),
    ("function.supply-max", "Function at the highest supply"),
];

pub(super) fn cycle(run: &mut Run) -> Result<(), Halt> {
    // What the reset has to undo.
    let mut script = run.session.script();
    memory::fill(&mut script, Ram::Display, |_| 0xDF);
    script.point_at(Ram::Display, 0x55);
    script.instruction(lcdhil_protocol::Instruction::EntryMode {
        increment: false,
        shift: false,
    });
    run.session.play(script)?;
    run.session.power(false)?;

    let by_pin = run.session.layout.has_power_switch();
    if let Some(supply) = run.session.supply.as_mut().filter(|_| by_pin) {
        supply.switch(true)?;
        run.session.set_supply(run.job.profile.inputs.supply)?;
    } else if !by_pin {
        run.session.power(true)?;
    }
    let mut script = run.session.script();
    if by_pin {
        script.program.power(true);
        script.wait(script.pace.power_on);
    }
    (script.check, script.mode) = (CHECK, BusWidth::Eight);
    script.expect_address("after power-on", 0x00);
    script.resynchronise(run.session.layout.bus);
    memory::expect_all(&mut script, Ram::Display, |_| b' ');
    script.write_at(Ram::Display, 0x10, b" ");
    script.expect_address("after a write, as the reset selects increment", 0x11);
    script.instruction(INCREMENT);
    script.instruction(DISPLAY_ON);
    // The checker cannot know of the reset unless a probe is on the supply.
    let sees_supply = by_pin && run.session.channels.last().is_some_and(Option::is_some);
    run.verify(
        "power-on",
        script,
        if sees_supply {
            Timing::Judged
        } else {
            Timing::Exempt
        },
    )?;
    run.clocked_power_on = Some(run.session.pace.power_on);
    Ok(())
}

/// With no probe on the supply, the wait is known from the bridge's own clock, as a minimum.
pub(super) fn credit_clocked_wait(check: &mut Check, limit: Limit, wait: Option<Time>) {
    if let (Verdict::NotMeasured, Some(wait)) = (check.verdict, wait) {
        let verdict = limit.judge(Interval {
            least: wait,
            most: Time::MAX,
        });
        check.judge(verdict, format!("The bridge held every line low for at least {wait} after switching on. This is by its own clock; no probe saw the supply."));
    }
}

/// The ends of the supply range, each with its check.
pub(super) fn supply_ends(run: &Run) -> [(&'static str, Volts); 2] {
    let inputs = &run.job.profile.inputs;
    [
        (SUPPLY_CHECKS[0].0, inputs.supply_min),
        (SUPPLY_CHECKS[1].0, inputs.supply_max),
    ]
}

pub(super) fn supply_obstacle(run: &Run, check: &str) -> Option<String> {
    let (_, volts) = supply_ends(run).into_iter().find(|(id, _)| *id == check)?;
    run.job.bench.level_problem(run.job.profile, volts)
}

pub(super) fn supply_range(run: &mut Run) -> Result<(), Halt> {
    for (check, volts) in supply_ends(run) {
        if supply_obstacle(run, check).is_some() {
            continue;
        }
        run.session.set_supply(volts)?;
        let mut script = run.session.script();
        script.pace = script.pace.relaxed();
        script.initialise();
        function::try_instructions(&mut script);
        memory::try_addresses(&mut script);
        script
            .expectations
            .iter_mut()
            .for_each(|expectation| expectation.check = check);
        let worked_before = run.mistakes.is_empty();
        run.verify(
            check.trim_start_matches("function."),
            script,
            Timing::Exempt,
        )?;
        if worked_before && !run.mistakes.is_empty() {
            run.mistakes.clear();
            run.record.diagnosis.push(format!(
                "The module works at its nominal supply, but not at {volts}"
            ));
        }
        run.check(check)
            .detail
            .get_or_insert_with(|| format!("At {volts}, with relaxed timing."));
    }
    run.session.set_supply(run.job.profile.inputs.supply)?;
    let mut script = run.session.script();
    script.initialise();
    run.session.play(script).map(drop)
}
