use std::path::Path;

use lcdhil_base::{Hertz, Result};
use lcdhil_bench::Config;
use lcdhil_spec::{BusWidth, Line, load_profile};
use serde_json::{Value, json};

use crate::Context;
use crate::output::Exit;

#[derive(clap::Args)]
pub(crate) struct Init {
    /// An ID or part number from `lcdhil modules`, or the path of a profile
    #[arg(long, value_name = "ID", default_value = "WH1602B")]
    module: String,
    /// The analyser's libsigrok driver: fx2lafw, dreamsourcelab-dslogic, saleae-logic16, …
    #[arg(
        long,
        alias = "analyzer",
        alias = "driver",
        value_name = "SPEC",
        default_value = "fx2lafw"
    )]
    analyser: String,
    /// The data lines to wire [default: 4 for fx2lafw, otherwise 8]
    #[arg(long, value_name = "4|8")]
    bus: Option<BusWidth>,
    /// [default: the highest that the analyser keeps up with on that many lines]
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<Hertz>,
}

/// JSON's strings are TOML's too.
fn quoted(text: &str) -> Value {
    text.into()
}

impl Init {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let path = context
            .config_path
            .as_deref()
            .unwrap_or(Path::new("hil.toml"));
        let text = self.text()?;
        Config::parse(&text, "the new settings")?;
        lcdhil_base::file::create_new(path, text.as_bytes())?;
        context.output.result(&json!({ "file": path.to_string_lossy() }), || {
            format!("Wrote {}. Wire the bench as it says, then run `lcdhil doctor` and `lcdhil run`.", path.display())
        });
        Ok(Exit::Pass)
    }

    fn text(&self) -> Result<String> {
        let profile = load_profile(&self.module)?;
        let driver = if self.analyser.eq_ignore_ascii_case("dslogic") {
            "dreamsourcelab-dslogic"
        } else {
            &self.analyser
        };
        let family = driver.split(':').next().unwrap_or_default();
        let bus = self.bus.unwrap_or(if family == "fx2lafw" {
            BusWidth::Four
        } else {
            BusWidth::Eight
        });
        let (mhz, extra) = match (family, bus) {
            ("fx2lafw", BusWidth::Four) => (24, ""),
            ("fx2lafw", BusWidth::Eight) => (12, ""),
            ("saleae-logic16", BusWidth::Four) => (40, ""),
            ("saleae-logic16", BusWidth::Eight) => (25, ""),
            ("dreamsourcelab-dslogic", _) => (
                100,
                "mode = \"buffered\"\nmemory = 16_000_000 # samples\nthreshold = \"1.5 V\"\n",
            ),
            ("beaglelogic", _) => (100, ""),
            _ => (24, ""),
        };
        let needs_shifter = Config::default()
            .bench(Some("virtual"))?
            .level_problem(&profile, profile.inputs.supply)
            .is_some();
        let lines: Vec<Line> =
            Line::in_mask(u32::from(bus.mask()) | Line::CONTROL_MASK | Line::E.mask()).collect();
        let data_pins: Vec<String> = Line::in_mask(bus.mask().into())
            .map(|line| format!("\"AC{}\"", line as u8))
            .collect();
        let channel = |(number, line): (usize, &Line)| {
            format!(
                "{} = {number} # {}\n",
                line.name().to_lowercase(),
                profile.pin_of(*line)
            )
        };
        let fields = [
            ("{module}", quoted(&self.module).to_string()),
            ("{db}", data_pins.join(", ")),
            ("{first}", lines[0].to_string()),
            (
                "{need}",
                (if needs_shifter {
                    "This module needs a level shifter"
                } else {
                    "This module works without a level shifter; with one, set these"
                })
                .into(),
            ),
            ("{shifter}", (if needs_shifter { "" } else { "# " }).into()),
            (
                "{rate}",
                self.sample_rate.unwrap_or(Hertz::mhz(mhz)).to_string(),
            ),
            ("{extra}\n", extra.into()),
            (
                "{channels}\n",
                lines.iter().enumerate().map(channel).collect(),
            ),
            ("{driver}", quoted(driver).to_string()),
        ];
        Ok(fields.iter().fold(
            include_str!("init.toml.in").into(),
            |text: String, (field, value)| text.replace(field, value),
        ))
    }
}
