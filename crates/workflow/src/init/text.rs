//! Fills in the template of `hil.toml`.

use lcdhil_base::Result;
use lcdhil_bench::Config;
use lcdhil_devices::AnalyserModel;
use lcdhil_spec::{BusWidth, Line, Profile};

use super::analyser::AnalyserChoice;

const TEMPLATE: &str = include_str!("../init.toml.in");
const AVERAGING: &str =
    "accept_averaging = true # a mean may decide the read delay, though it is not the worst case\n";

/// What the file says of `accept_averaging`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Averaging {
    NotNeeded,
    /// As a comment.
    Offered,
    Accepted,
}

/// `module` is as the user named it.
pub(super) fn settings_text(
    module: &str,
    profile: &Profile,
    analyser: &AnalyserChoice,
    averaging: Averaging,
) -> Result<String> {
    let wired = u32::from(analyser.bus.mask()) | Line::CONTROL_MASK | Line::E.mask();
    let lines: Vec<Line> = Line::in_mask(wired).collect();
    let averaging_line = match averaging {
        Averaging::NotNeeded => String::new(),
        Averaging::Offered => format!("# {AVERAGING}"),
        Averaging::Accepted => AVERAGING.into(),
    };

    // The user's own text goes in last, so that nothing in it is taken for a placeholder.
    let text = TEMPLATE
        .replace("{averaging}\n", &averaging_line)
        .replace("{need}", shifter_advice(profile)?)
        .replace("{db}", &data_pins(analyser.bus))
        .replace("{first}", lines[0].name())
        .replace("{rate}", &analyser.rate.to_string())
        .replace("{extra}\n", &analyser_lines(analyser))
        .replace("{channels}\n", &channel_table(&lines, profile))
        .replacen("{driver}", &toml_string(&analyser.driver), 1)
        .replacen("{module}", &toml_string(module), 1);
    Ok(text)
}

/// The lines that follow the driver and the rate.
fn analyser_lines(analyser: &AnalyserChoice) -> String {
    let mut lines = String::new();
    if let Some(model) = analyser.model
        && model.name() != model.driver()
    {
        lines += &format!("model = \"{model}\"\n");
    }
    if let Some(threshold) = analyser.threshold {
        lines += &format!("threshold = \"{threshold}\"\n");
    }
    if let Some(memory) = analyser.memory {
        lines += &format!(
            "mode = \"buffered\"\nmemory = {} # samples\n",
            grouped(memory)
        );
        if AnalyserModel::usual_for(&analyser.driver).is_some_and(AnalyserModel::is_dslogic) {
            lines +=
                "arm_delay = \"2 ms\" # the driver has started it by the time that it answers\n";
        }
    }
    lines
}

/// 16_000_000.
fn grouped(number: u64) -> String {
    if number < 1000 {
        return number.to_string();
    }
    format!("{}_{:03}", grouped(number / 1000), number % 1000)
}

fn shifter_advice(profile: &Profile) -> Result<&'static str> {
    // The built-in bench has a bridge with no level shifter.
    let bare_bridge = Config::default().bench(Some("virtual"))?;
    match bare_bridge.level_problem(profile, profile.inputs.supply) {
        Some(_) => Ok("This module needs a level shifter"),
        None => Ok("This module needs no level shifter, but the latch needs these two"),
    }
}

/// DBn is wired to the bridge's pin ACn.
fn data_pins(bus: BusWidth) -> String {
    let pins: Vec<String> = Line::in_mask(bus.mask().into())
        .map(|line| format!("\"AC{}\"", line as u8))
        .collect();
    pins.join(", ")
}

fn channel_table(lines: &[Line], profile: &Profile) -> String {
    let mut table = String::new();
    for (channel, &line) in lines.iter().enumerate() {
        let key = line.name().to_lowercase();
        table += &format!("{key} = {channel} # {}\n", profile.pin_of(line));
    }
    table
}

/// JSON's strings are TOML's too.
fn toml_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
