//! Refuses profiles whose figures cannot all be true.

use lcdhil_base::{Error, Hertz, Result, Time, Volts, did_you_mean};

use crate::{BusWidth, CheckGroup, InstructionClass, Line, Profile, Quantity};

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

// No controller has figures beyond these, so such a figure is a typing mistake.
const MAX_BUS_TIME: Time = Time::us(20);
const MAX_PROTOCOL_TIME: Time = Time::seconds(2);
const MIN_PULSE: Time = Time::ns(1);
const MIN_WAIT: Time = Time::us(1);
const MAX_EXECUTION_TIME: Time = Time::ms(50);
const MAX_INIT_WAIT: Time = Time::ms(200);
const MAX_BUSY_FLAG_DELAY: Time = Time::ms(1);
const MIN_OSCILLATOR: Hertz = Hertz(50e3);
const MAX_OSCILLATOR: Hertz = Hertz(5e6);
const MIN_SUPPLY: Volts = Volts(1.0);
const MAX_SUPPLY: Volts = Volts(7.0);

pub(crate) fn validate(profile: &Profile) -> Result<()> {
    if profile.id.trim().is_empty() {
        return Err(Error::input("the id is empty", "Name the module."));
    }
    validate_sources(profile)?;
    profile.glass.validate()?;
    validate_pins(&profile.pins)?;
    validate_bus_timing(profile)?;
    validate_waits(profile)?;
    profile.init.validate()?;
    validate_oscillator(profile)?;
    validate_inputs(profile)?;
    validate_electrical(profile)?;
    for (name, figure) in &profile.figures {
        figure
            .validate()
            .map_err(|error| error.within(format!("figures.{name}")))?;
    }
    for (name, test) in &profile.reliability {
        test.validate(profile.ratings)
            .map_err(|error| error.within(format!("reliability.{name}")))?;
    }
    for item in &profile.checklist {
        item.validate(&profile.checklist)
            .map_err(|error| error.within(format!("checklist item {}", item.id)))?;
    }
    if !profile.checklist.is_empty() && profile.sampling.is_none() {
        return Err(Error::input(
            "the checklist's classes have no AQL",
            "Add a [sampling] table.",
        ));
    }
    Ok(())
}

fn validate_sources(profile: &Profile) -> Result<()> {
    for key in profile.sources.keys() {
        if !SOURCE_KEYS.contains(&key.as_str()) {
            let suggestion = did_you_mean(key, SOURCE_KEYS);
            return Err(Error::input(
                format!("unknown key `{key}` in [sources]"),
                format!("{suggestion}The keys here are: {}.", SOURCE_KEYS.join(", ")),
            ));
        }
    }
    Ok(())
}

/// A module has at least the lines of a 4-bit bus. A bare controller lists no pins.
fn validate_pins(pins: &[String]) -> Result<()> {
    if pins.is_empty() {
        return Ok(());
    }
    let required = u32::from(BusWidth::Four.mask()) | Line::CONTROL_MASK | Line::E.mask();
    for line in Line::in_mask(required) {
        let count = pins
            .iter()
            .filter(|pin| pin.eq_ignore_ascii_case(line.name()))
            .count();
        if count != 1 {
            return Err(Error::input(
                format!("`pins` names {line} {count} times"),
                "List the pins from pin 1, using the names RS, RW, E and DB0 to DB7.",
            ));
        }
    }
    Ok(())
}

fn require_between(what: &str, time: Time, min: Time, max: Time) -> Result<()> {
    if (min..=max).contains(&time) {
        return Ok(());
    }
    Err(Error::input(
        format!("{what} is {time}, outside {min} to {max}"),
        "Check the figure and its unit.",
    ))
}

fn validate_bus_timing(profile: &Profile) -> Result<()> {
    for parameter in profile.parameters() {
        let Some(limit) = profile.limit(parameter) else {
            continue;
        };
        let max = match parameter.group() {
            CheckGroup::Protocol => MAX_PROTOCOL_TIME,
            _ => MAX_BUS_TIME,
        };
        require_between(parameter.name(), limit.value, Time::ZERO, max)?;
    }
    let write = profile.write;
    let read = profile.read;
    require_between("write.tPW", write.pulse, MIN_PULSE, write.cycle)?;
    require_between("read.tPW", read.pulse, MIN_PULSE, read.cycle)?;
    require_between("read.tDDR", read.data_delay, MIN_PULSE, read.pulse)
}

fn validate_waits(profile: &Profile) -> Result<()> {
    for class in InstructionClass::ALL {
        let key = format!("execution.{}", class.key());
        let time = profile.execution.printed(class);
        require_between(&key, time, MIN_WAIT, MAX_EXECUTION_TIME)?;
    }
    if let Some(delay) = profile.read.busy_flag_delay {
        require_between(
            "read.busy_flag_delay",
            delay,
            Time::ZERO,
            MAX_BUSY_FLAG_DELAY,
        )?;
    }
    for &wait in &profile.init.waits {
        require_between("an initialisation wait", wait, MIN_WAIT, MAX_INIT_WAIT)?;
    }
    if profile.init.waits.is_empty() {
        return Err(Error::input(
            "init.waits is empty",
            "Add the wait after the first function set.",
        ));
    }
    Ok(())
}

fn validate_oscillator(profile: &Profile) -> Result<()> {
    let execution = &profile.execution;
    let rising = [
        MIN_OSCILLATOR,
        execution.oscillator_min,
        execution.oscillator,
        execution.oscillator_max,
        MAX_OSCILLATOR,
    ];
    if !rising.is_sorted() {
        return Err(Error::input(
            "the oscillator figures are not in order",
            format!("Use values from {MIN_OSCILLATOR} to {MAX_OSCILLATOR}, in rising order."),
        ));
    }
    Ok(())
}

fn validate_inputs(profile: &Profile) -> Result<()> {
    let inputs = &profile.inputs;
    let rising = [
        MIN_SUPPLY,
        inputs.supply_min,
        inputs.supply,
        inputs.supply_max,
        MAX_SUPPLY,
    ];
    if !rising.is_sorted() {
        return Err(Error::input(
            "the supply figures are not in order",
            format!("Use values from {MIN_SUPPLY} to {MAX_SUPPLY}, in rising order."),
        ));
    }
    let levels = inputs.levels();
    let rising = [Volts(0.0), levels.vil, levels.vih, inputs.supply];
    if !rising.is_sorted_by(|lower, higher| lower < higher) {
        return Err(Error::input(
            "VIL and VIH are not in order",
            "VIL must be below VIH, and VIH must be below the supply.",
        ));
    }
    Ok(())
}

fn validate_electrical(profile: &Profile) -> Result<()> {
    for (&quantity, range) in &profile.electrical {
        if matches!(
            quantity,
            Quantity::SupplyVoltage | Quantity::RiseTime | Quantity::FallTime
        ) {
            return Err(Error::input(
                format!("{quantity} does not belong in [electrical]"),
                "Use [inputs] or [edge].",
            ));
        }
        range.validate(quantity)?;
    }
    Ok(())
}
