//! Keeps a resumed soak to the rules that it began with, whatever `hil.toml` says today.
//!
//! Today's file decides only how the devices are reached, how long they are waited for, and who
//! the operator is. A soak often stops because one of those has to be corrected.

use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result};
use lcdhil_bench::{Config, Plan, StepName};
use lcdhil_devices::settings::{BenchSettings, InstrumentSettings};
use lcdhil_record::{Reading, Record};
use lcdhil_soak::History;
use lcdhil_spec::Quantity;
use serde_json::{Map, Value, json};

use crate::prepare::{PreparedTest, TestRequest};

/// What a check gives as its source if `[limits]` set its range.
const LIMITS_SOURCE: &str = "hil.toml";

/// `named` is the settings file that the user gave with `--resume`.
pub(super) fn prepare(
    history: &History,
    request: &TestRequest,
    named: Option<&Path>,
) -> Result<PreparedTest> {
    let original = history.origin.config.as_deref().map(Path::new);
    let Some(text) = &history.origin.settings else {
        return prepare_early_soak(history, request, load(named.or(original))?);
    };
    let mut began = Config::parse(text, "the settings in the journal")?;
    began.path = original.map(PathBuf::from);
    let mut test = request.prepare(began)?;

    let path = named.or(original.filter(|path| path.exists()));
    if path.is_some() {
        let today = load(path)?;
        // A bench that has been taken out of the file is used as it was.
        if today.bench(request.bench.name.as_deref()).is_ok() {
            reconnect(&mut test.bench, request.bench.choose(&today)?)?;
        }
        take_what_may_change(&mut test.config, today);
    }
    Ok(test)
}

fn load(path: Option<&Path>) -> Result<Config> {
    match path {
        Some(path) => Config::load(Some(path)),
        None => Ok(Config::default()),
    }
}

fn take_what_may_change(config: &mut Config, today: Config) {
    config.soak.retry_for = today.soak.retry_for;
    config.soak.settle_within = today.soak.settle_within;
    config.operator = today.operator;
    config.path = today.path;
}

/// Takes from `today` how each device is reached, and keeps what is measured with it.
fn reconnect(bench: &mut BenchSettings, today: BenchSettings) -> Result<()> {
    require_same_kind(bench, &today)?;
    bench.bridge = today.bridge;

    let began = std::mem::replace(&mut bench.analyser, today.analyser);
    let analyser = &mut bench.analyser;
    analyser.skew = analyser.skew.max(began.skew);
    analyser.slope_allowance = analyser.slope_allowance.max(began.slope_allowance);

    if let Some(supply) = &mut bench.supply
        && let Some(supply_today) = &today.supply
    {
        reconnect_instrument(supply, supply_today);
    }
    // A meter whose quantities were taken out of the file is used as it was.
    for meter in &mut bench.meters {
        let mut meters_today = today.meters.iter();
        if let Some(meter_today) = meters_today.find(|other| can_replace(other, meter)) {
            reconnect_instrument(meter, meter_today);
        }
    }

    if let Some(camera) = &mut bench.camera
        && let Some(camera_today) = &today.camera
    {
        camera.reconnect(camera_today);
    }

    // The tolerances are in the journal's schedule.
    if let Some(mut chamber) = today.chamber {
        chamber.valid_for = bench.chamber.as_ref().and_then(|began| began.valid_for);
        bench.chamber = Some(chamber);
    }
    bench.validate()
}

fn can_replace(meter_today: &InstrumentSettings, meter: &InstrumentSettings) -> bool {
    let mut needed = meter.measures.iter();
    needed.all(|quantity| meter_today.measures.contains(quantity))
}

fn reconnect_instrument(instrument: &mut InstrumentSettings, today: &InstrumentSettings) {
    instrument.address = today.address.clone();
    instrument.preset = today.preset.clone();
    instrument.commands = today.commands.clone();
    instrument.timeout = today.timeout;
    instrument.pause = today.pause;
    instrument.line_end = today.line_end;
}

/// Without RW or a power switch, a bench skips steps that the soak began with.
fn require_same_kind(began: &BenchSettings, today: &BenchSettings) -> Result<()> {
    let change = if began.simulation.is_some() != today.simulation.is_some() {
        "one of them is simulated"
    } else if began.lines() != today.lines() {
        "it drives other lines"
    } else if began.bridge.pins.power.is_some() && today.bridge.pins.power.is_none() {
        "it has no power switch"
    } else {
        return Ok(());
    };
    Err(Error::input(
        format!("this is not the bench that the soak began on: {change}"),
        "Restore the bench in hil.toml, or start a new soak.",
    ))
}

/// The journal of an early release does not hold the settings. Its first qualification shows the
/// steps, the limits and the waivers. Before that is over, nothing has been judged by them.
fn prepare_early_soak(
    history: &History,
    request: &TestRequest,
    today: Config,
) -> Result<PreparedTest> {
    let Some(baseline) = history.baseline() else {
        return request.prepare(today);
    };
    let mut config = settings_shown_by(baseline)?;
    config.soak = today.soak;
    let mut test = request.prepare_with_plan(today.clone(), plan_shown_by(baseline)?)?;
    take_what_may_change(&mut config, today);
    test.config = config;
    Ok(test)
}

fn plan_shown_by(baseline: &Record) -> Result<Plan> {
    let mut steps: Vec<StepName> = Vec::new();
    for step in &baseline.steps {
        steps.push(step.name.parse()?);
    }
    let name = baseline.metadata.plan.as_deref().unwrap_or_default();
    Ok(Plan::new(name, &steps))
}

fn settings_shown_by(baseline: &Record) -> Result<Config> {
    let mut waivers = Map::new();
    for check in &baseline.checks {
        if let Some(reason) = &check.waived {
            waivers.insert(check.id.name().into(), json!(reason));
        }
    }
    let mut limits = Map::new();
    for quantity in Quantity::ALL {
        if let Some(check) = baseline.check(quantity.check_id())
            && check.source.as_deref() == Some(LIMITS_SOURCE)
            && let Some(reading) = &check.reading
        {
            limits.insert(quantity.to_string(), range_of(reading));
        }
    }
    let settings = json!({
        "accept_averaging": baseline.estimates.iter().any(|estimate| estimate.settled),
        "waive": waivers,
        "limits": limits,
    });
    serde_json::from_value(settings)
        .map_err(|error| Error::internal(format!("cannot read the soak's first limits: {error}")))
}

/// As `[limits]` writes it.
fn range_of(reading: &Reading) -> Value {
    json!({
        "min": with_unit(reading.min, &reading.unit),
        "typ": with_unit(reading.typ, &reading.unit),
        "max": with_unit(reading.max, &reading.unit),
    })
}

/// With an exponent, as a number such as 1.125 could be refused for having two meanings.
fn with_unit(number: Option<f64>, unit: &str) -> Option<String> {
    Some(format!("{:e} {unit}", number?))
}
