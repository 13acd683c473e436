//! Refuses profiles whose figures cannot all be true.

use lcdhil_base::{Error, Result, Time, did_you_mean};

use crate::{InstructionClass, Line, Profile, Quantity};

const SOURCE_KEYS: [&str; 13] = [
    "glass",
    "pins",
    "write",
    "read",
    "edge",
    "execution",
    "init",
    "inputs",
    "electrical",
    "backlight",
    "ratings",
    "reliability",
    "checklist",
];

pub(crate) fn require(holds: bool, cause: impl Into<String>, hint: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::input(cause, hint))
    }
}

pub(crate) fn validate(profile: &Profile) -> Result<()> {
    require(
        !profile.id.trim().is_empty(),
        "the id is empty",
        "Name the module.",
    )?;
    for key in profile.sources.keys() {
        let hint = format!(
            "{}The keys here are: {}.",
            did_you_mean(key, SOURCE_KEYS),
            SOURCE_KEYS.join(", ")
        );
        require(
            SOURCE_KEYS.contains(&key.as_str()),
            format!("unknown key `{key}` in [sources]"),
            &hint,
        )?;
    }
    glass_and_pins(profile)?;
    timing(profile)?;
    electrical(profile)?;
    for (name, test) in &profile.reliability {
        test.validate(profile.ratings)
            .map_err(|error| error.within(format!("reliability.{name}")))?;
    }
    for item in &profile.checklist {
        item.validate()
            .map_err(|error| error.within(format!("checklist item {}", item.id)))?;
    }
    let classes_are_defined = profile.checklist.is_empty() || profile.sampling.is_some();
    require(
        classes_are_defined,
        "the checklist's classes have no AQL",
        "Add a [sampling] table.",
    )
}

fn glass_and_pins(profile: &Profile) -> Result<()> {
    let glass = &profile.glass;
    let columns = usize::from(glass.size.columns);
    let hint = "Give one address a row, so that each row lies within 0x00-0x27 or 0x40-0x67 and none overlap.";
    let starts: Vec<usize> = glass
        .row_addresses
        .iter()
        .map(|&start| start.into())
        .collect();
    require(
        starts.len() == usize::from(glass.size.rows),
        "row_addresses does not match the size",
        hint,
    )?;
    for (row, &start) in starts.iter().enumerate() {
        let overlaps = starts[..row]
            .iter()
            .any(|other| other.abs_diff(start) < columns);
        let fits = start < 0x80 && start % 0x40 + columns <= 40;
        require(
            fits && !overlaps,
            format!("row {} cannot start at {start:#04x}", row + 1),
            hint,
        )?;
    }
    for line in Line::in_mask(0xF0 | Line::CONTROL_MASK | Line::E.mask())
        .filter(|_| !profile.pins.is_empty())
    {
        let count = profile
            .pins
            .iter()
            .filter(|pin| pin.eq_ignore_ascii_case(line.name()))
            .count();
        let hint = "List the pins from pin 1, using the names RS, RW, E and DB0 to DB7.";
        require(
            count == 1,
            format!("`pins` names {line} {count} times"),
            hint,
        )?;
    }
    Ok(())
}

fn timing(profile: &Profile) -> Result<()> {
    let within = |what: &str, time: Time, least: Time, most: Time| {
        let cause = format!("{what} is {time}, outside {least} to {most}");
        require(
            (least..=most).contains(&time),
            cause,
            "Check the figure and its unit.",
        )
    };
    for parameter in profile.parameters() {
        let most = if parameter.name().starts_with("protocol") {
            Time::seconds(2)
        } else {
            Time::us(20)
        };
        if let Some(limit) = profile.limit(parameter) {
            within(parameter.name(), limit.value, Time::ZERO, most)?;
        }
    }
    within(
        "write.tPW",
        profile.write.pulse,
        Time::ns(1),
        profile.write.cycle,
    )?;
    within(
        "read.tPW",
        profile.read.pulse,
        Time::ns(1),
        profile.read.cycle,
    )?;
    within(
        "read.tDDR",
        profile.read.data_delay,
        Time::ns(1),
        profile.read.pulse,
    )?;
    let execution = &profile.execution;
    for work in InstructionClass::ALL {
        let what = format!("execution.{work:?}").to_lowercase();
        within(&what, execution.printed(work), Time::us(1), Time::ms(50))?;
    }
    for &wait in &profile.init.waits {
        within("an initialisation wait", wait, Time::us(1), Time::ms(200))?;
    }
    require(
        !profile.init.waits.is_empty(),
        "init.waits is empty",
        "Give the wait after the first function set.",
    )?;
    let oscillator = [
        5e4,
        execution.oscillator_min.0,
        execution.oscillator.0,
        execution.oscillator_max.0,
        5e6,
    ];
    require(
        oscillator.is_sorted(),
        "the oscillator figures are not in order",
        "Give 50 kHz to 5 MHz, rising.",
    )
}

fn electrical(profile: &Profile) -> Result<()> {
    let inputs = &profile.inputs;
    let supply = [
        1.0,
        inputs.supply_min.0,
        inputs.supply.0,
        inputs.supply_max.0,
        7.0,
    ];
    require(
        supply.is_sorted(),
        "the supply figures are not in order",
        "Give 1 V to 7 V, rising.",
    )?;
    let levels = [
        0.0,
        inputs.vil.at(inputs.supply).0,
        inputs.vih.at(inputs.supply).0,
        inputs.supply.0,
    ];
    require(
        levels.is_sorted_by(|a, b| a < b),
        "VIL and VIH are not in order",
        "VIL < VIH < supply.",
    )?;
    for (&quantity, range) in &profile.electrical {
        let is_elsewhere = matches!(
            quantity,
            Quantity::SupplyVoltage | Quantity::RiseTime | Quantity::FallTime
        );
        require(
            !is_elsewhere,
            format!("{quantity} is not set in [electrical]"),
            "Use [inputs] or [edge].",
        )?;
        range.validate(quantity)?;
    }
    Ok(())
}
