//! Writes a first `hil.toml` for a module and an analyser.

use std::path::Path;

use lcdhil_base::{Hertz, Result, file};
use lcdhil_bench::Config;
use lcdhil_spec::{BusWidth, Line, Profile, load_profile};

const TEMPLATE: &str = include_str!("init.toml.in");
const DSLOGIC: &str = "dreamsourcelab-dslogic";

/// The settings that suit one family of analysers.
struct AnalyserDefaults {
    driver: &'static str,
    bus: BusWidth,
    /// The highest rate that it keeps up with on the lines of a 4-bit bus.
    four_bit_mhz: u32,
    /// The same for an 8-bit bus.
    eight_bit_mhz: u32,
    /// More lines for the analyser's table.
    extra_settings: &'static str,
}

const OTHER_ANALYSER: AnalyserDefaults = AnalyserDefaults {
    driver: "",
    bus: BusWidth::Eight,
    four_bit_mhz: 24,
    eight_bit_mhz: 24,
    extra_settings: "",
};

const ANALYSERS: [AnalyserDefaults; 4] = [
    AnalyserDefaults {
        driver: "fx2lafw",
        bus: BusWidth::Four,
        four_bit_mhz: 24,
        eight_bit_mhz: 12,
        ..OTHER_ANALYSER
    },
    AnalyserDefaults {
        driver: "saleae-logic16",
        four_bit_mhz: 40,
        eight_bit_mhz: 25,
        ..OTHER_ANALYSER
    },
    AnalyserDefaults {
        driver: DSLOGIC,
        four_bit_mhz: 100,
        eight_bit_mhz: 100,
        extra_settings: "mode = \"buffered\"\n\
                         memory = 16_000_000 # samples\n\
                         threshold = \"1.5 V\"\n",
        ..OTHER_ANALYSER
    },
    AnalyserDefaults {
        driver: "beaglelogic",
        four_bit_mhz: 100,
        eight_bit_mhz: 100,
        ..OTHER_ANALYSER
    },
];

pub struct InitRequest {
    /// An ID, a part number or the path of a profile.
    pub module: String,
    /// As sigrok-cli's `-d`.
    pub driver: String,
    /// With none, what suits the analyser.
    pub bus: Option<BusWidth>,
    /// With none, what suits the analyser.
    pub sample_rate: Option<Hertz>,
}

/// Never replaces a file.
pub fn init(request: &InitRequest, path: &Path) -> Result<()> {
    let text = settings_text(request)?;
    Config::parse(&text, "the new settings")?;
    file::create_new(path, text.as_bytes())
}

fn settings_text(request: &InitRequest) -> Result<String> {
    let profile = load_profile(&request.module)?;
    let driver = if request.driver.eq_ignore_ascii_case("dslogic") {
        DSLOGIC
    } else {
        &request.driver
    };
    let analyser = defaults_for(driver);
    let bus = request.bus.unwrap_or(analyser.bus);
    let rate = request.sample_rate.unwrap_or(analyser.rate(bus));
    let wired = u32::from(bus.mask()) | Line::CONTROL_MASK | Line::E.mask();
    let lines: Vec<Line> = Line::in_mask(wired).collect();

    let text = TEMPLATE
        .replace("{need}", shifter_advice(&profile)?)
        .replace("{db}", &data_pins(bus))
        .replace("{first}", lines[0].name())
        .replace("{rate}", &rate.to_string())
        .replace("{extra}\n", analyser.extra_settings)
        .replace("{channels}\n", &channel_table(&lines, &profile))
        .replace("{module}", &toml_string(&request.module))
        .replace("{driver}", &toml_string(driver));
    Ok(text)
}

fn defaults_for(driver: &str) -> &'static AnalyserDefaults {
    // Options follow the name: `fx2lafw:conn=1.4`.
    let name = driver.split(':').next().unwrap_or_default();
    let known = ANALYSERS.iter().find(|analyser| analyser.driver == name);
    known.unwrap_or(&OTHER_ANALYSER)
}

impl AnalyserDefaults {
    fn rate(&self, bus: BusWidth) -> Hertz {
        match bus {
            BusWidth::Four => Hertz::mhz(self.four_bit_mhz),
            BusWidth::Eight => Hertz::mhz(self.eight_bit_mhz),
        }
    }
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
