use lcdhil_base::Result;
use lcdhil_spec::{InstructionClass, Profile, Quantity, built_in_profiles, load_profile};
use serde_json::json;

use crate::Context;
use crate::output::{Exit, heading, table};

#[derive(clap::Args)]
pub(crate) struct Modules {
    /// Show this profile: an ID, a part number or a path
    id: Option<String>,
    /// Print it as one TOML file, to start a profile of your own from
    #[arg(long, requires = "id")]
    toml: bool,
}

impl Modules {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        if let Some(id) = &self.id {
            let profile = load_profile(id)?;
            context.output.result(&json!(profile), || {
                if self.toml {
                    profile.to_toml()
                } else {
                    details(&profile)
                }
            });
            return Ok(Exit::Pass);
        }
        let mut profiles = built_in_profiles()?;
        profiles.sort_by_key(|profile| profile.pins.is_empty());
        let size =
            |profile: &Profile| (!profile.pins.is_empty()).then(|| profile.glass.size.to_string());
        let entry = |profile: &Profile| json!({ "id": profile.id, "part": profile.part, "maker": profile.maker, "size": size(profile) });
        let row = |profile: &Profile| {
            let supply = format!(
                "{} to {}",
                profile.inputs.supply_min, profile.inputs.supply_max
            );
            [
                profile.id.clone(),
                profile.maker.clone(),
                profile.part.clone(),
                size(profile).unwrap_or("--size".into()),
                profile.glass.rom.to_string(),
                supply,
            ]
        };
        context.output.result(
            &json!({ "modules": profiles.iter().map(entry).collect::<Vec<_>>() }),
            || {
                table(
                    heading(["ID", "MAKER", "PART", "GLASS", "ROM", "SUPPLY"])
                        .chain(profiles.iter().map(row)),
                )
            },
        );
        Ok(Exit::Pass)
    }
}

fn details(profile: &Profile) -> String {
    let row = |name: &str, value: String, source: &str| {
        [
            name.into(),
            value,
            profile.source(source).unwrap_or_default(),
        ]
    };
    let glass = &profile.glass;
    let mut rows = vec![row(
        "glass",
        format!(
            "{}, rows at {:02X?}, {} ROM",
            glass.size, glass.row_addresses, glass.rom
        ),
        "glass",
    )];
    for parameter in profile.parameters() {
        let source = parameter.source_table().unwrap_or_default();
        rows.extend(profile.limit(parameter).map(|limit| {
            row(
                parameter.name(),
                format!("{} {}", limit.bound.sign(), limit.value),
                source,
            )
        }));
    }
    let waits: Vec<String> = profile.init.waits.iter().map(ToString::to_string).collect();
    rows.push(row("protocol.init-wait", waits.join(", then "), "init"));
    for (name, work) in [
        ("clear", InstructionClass::Clear),
        ("home", InstructionClass::Home),
        ("other instructions", InstructionClass::Command),
        ("data", InstructionClass::Data),
    ] {
        let execution = &profile.execution;
        rows.push(row(
            name,
            format!(
                "{}; {} at {}",
                execution.printed(work),
                execution.slowest(work),
                execution.oscillator_min
            ),
            "execution",
        ));
    }
    rows.push(row(
        "vih, vil",
        format!("{}, {}", profile.inputs.vih, profile.inputs.vil),
        "inputs",
    ));
    for &quantity in Quantity::ALL
        .iter()
        .filter(|quantity| quantity.table() != "edge")
    {
        rows.extend(
            profile
                .range(quantity)
                .map(|range| row(quantity.name(), range.to_string(), quantity.table())),
        );
    }
    let mut text = format!(
        "{}\n\n",
        format!("{} {}", profile.maker, profile.part).trim()
    ) + &table(heading(["FIGURE", "VALUE", "SOURCE"]).chain(rows));
    if !profile.pins.is_empty() {
        let pins: Vec<String> = (1..)
            .zip(&profile.pins)
            .map(|(number, name)| format!("{number} {name}"))
            .collect();
        text += &format!("\nPins: {}\n", pins.join(", "));
    }
    if !profile.reliability.is_empty() {
        text += &format!(
            "\n{}",
            table(
                heading(["RELIABILITY TEST", "CONDITIONS"]).chain(
                    profile
                        .reliability
                        .iter()
                        .map(|(name, test)| [name.clone(), test.conditions()])
                )
            )
        );
    }
    text + "\nNotes:\n"
        + &profile
            .notes
            .iter()
            .map(|note| format!("- {note}\n"))
            .collect::<String>()
}
