//! `lcdhil modules`

use std::fmt::Display;

use lcdhil_base::Result;
use lcdhil_spec::{InstructionClass, Profile, Quantity, built_in_profiles, load_profile};
use serde_json::{Value, json};

use crate::context::Context;
use crate::output::Exit;
use crate::table::Table;

const INSTRUCTION_CLASSES: [(&str, InstructionClass); 4] = [
    ("clear", InstructionClass::Clear),
    ("home", InstructionClass::Home),
    ("other instructions", InstructionClass::Command),
    ("data", InstructionClass::Data),
];

#[derive(clap::Args)]
pub(crate) struct Modules {
    /// Show this profile: an ID, a part number or a path
    id: Option<String>,
    /// Print the profile as one TOML file, which you can edit to make your own
    #[arg(long, requires = "id")]
    toml: bool,
}

impl Modules {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        if let Some(id) = &self.id {
            let profile = load_profile(id)?;
            let text = if self.toml {
                profile.to_toml()
            } else {
                details(&profile)
            };
            context.output.result(&json!(profile), &text);
            return Ok(Exit::Pass);
        }
        let mut profiles = built_in_profiles()?;
        profiles.sort_by_key(is_bare_controller);
        let entries: Vec<Value> = profiles.iter().map(list_entry).collect();
        context
            .output
            .result(&json!({ "modules": entries }), &list(&profiles));
        Ok(Exit::Pass)
    }
}

fn is_bare_controller(profile: &Profile) -> bool {
    profile.pins.is_empty()
}

fn display_size(profile: &Profile) -> Option<String> {
    if is_bare_controller(profile) {
        return None;
    }
    Some(profile.glass.size.to_string())
}

fn list_entry(profile: &Profile) -> Value {
    json!({
        "id": profile.id,
        "part": profile.part,
        "maker": profile.maker,
        "size": display_size(profile),
    })
}

fn list(profiles: &[Profile]) -> String {
    let mut table = Table::with_heading(["ID", "MAKER", "PART NUMBER", "SIZE", "ROM", "SUPPLY"]);
    for profile in profiles {
        let inputs = &profile.inputs;
        table.push([
            &profile.id,
            &profile.maker,
            &profile.part,
            &display_size(profile).unwrap_or("--size".into()),
            &profile.glass.rom,
            &format!("{} to {}", inputs.supply_min, inputs.supply_max),
        ]);
    }
    table.to_string()
}

fn details(profile: &Profile) -> String {
    let mut figures = Figures {
        profile,
        table: Table::with_heading(["FIGURE", "VALUE", "SOURCE"]),
    };
    figures.add_display();
    figures.add_timing();
    figures.add_electrical();
    figures.add_reference_figures();
    let title = format!("{} {}", profile.maker, profile.part);
    let mut text = format!("{}\n\n{}", title.trim(), figures.table);
    if !profile.pins.is_empty() {
        text += &format!("\nPins: {}\n", pin_list(profile));
    }
    if !profile.reliability.is_empty() {
        let mut tests = Table::with_heading(["RELIABILITY TEST", "CONDITIONS"]);
        for (name, test) in &profile.reliability {
            tests.push([name, &test.conditions()]);
        }
        text += &format!("\n{tests}");
    }
    text += "\nNotes:\n";
    for note in &profile.notes {
        text += &format!("- {note}\n");
    }
    text
}

fn pin_list(profile: &Profile) -> String {
    let mut pins = Vec::new();
    for (index, name) in profile.pins.iter().enumerate() {
        pins.push(format!("{} {name}", index + 1));
    }
    pins.join(", ")
}

/// A table of a profile's figures, each with its place in the datasheet.
struct Figures<'a> {
    profile: &'a Profile,
    table: Table<3>,
}

impl Figures<'_> {
    /// `profile_table` is the table of the profile that holds the figure.
    fn add(&mut self, name: &str, value: impl Display, profile_table: &str) {
        let source = self.profile.source(profile_table).unwrap_or_default();
        self.table.push([&name, &value, &source]);
    }

    fn add_display(&mut self) {
        let glass = &self.profile.glass;
        let value = format!(
            "{}, rows at {:02X?}, {} ROM",
            glass.size, glass.row_addresses, glass.rom
        );
        self.add("display", value, "glass");
    }

    fn add_timing(&mut self) {
        let profile = self.profile;
        for parameter in profile.parameters() {
            if let Some(limit) = profile.limit(parameter) {
                let value = format!("{} {}", limit.bound.sign(), limit.value);
                self.add(
                    parameter.name(),
                    value,
                    parameter.source_table().unwrap_or_default(),
                );
            }
        }
        let waits: Vec<String> = profile.init.waits.iter().map(ToString::to_string).collect();
        self.add("protocol.init-wait", waits.join(", then "), "init");
        let execution = &profile.execution;
        for (name, class) in INSTRUCTION_CLASSES {
            let value = format!(
                "{}; {} at {}",
                execution.printed(class),
                execution.slowest(class),
                execution.oscillator_min
            );
            self.add(name, value, "execution");
        }
    }

    fn add_reference_figures(&mut self) {
        if let Some(rise) = self.profile.init.supply_rise {
            self.add("tPOR", format!("{} to {}", rise.min, rise.max), "init");
        }
        for (name, figure) in &self.profile.figures {
            self.table.push([name, figure, &figure.source]);
        }
    }

    fn add_electrical(&mut self) {
        let inputs = &self.profile.inputs;
        self.add(
            "vih, vil",
            format!("{}, {}", inputs.vih, inputs.vil),
            "inputs",
        );
        for &quantity in Quantity::ALL {
            // The edge times are listed with the timing.
            if quantity.table() != "edge"
                && let Some(range) = self.profile.range(quantity)
            {
                self.add(quantity.name(), range, quantity.table());
            }
        }
    }
}
