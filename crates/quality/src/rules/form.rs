//! The labelled fields of an item, and the answer that is made from what was entered in them.

use std::collections::BTreeMap;

use lcdhil_base::{Error, Millimetres, Result, parse_number};
use lcdhil_record::inspection::{Defect, ModuleDrawing, Place};
use lcdhil_spec::checklist::{DefectRule, FormulaRule, Item};
use serde::{Deserialize, Serialize};

use super::{defects, formula, value, words};

const LENGTH: &str = "length";
const WIDTH: &str = "width";
const CHECK_NUMBER: &str = "Enter one number, such as 0.2.";

/// What is asked about one defect.
#[derive(Clone, Debug, Default, Serialize)]
pub struct DefectForm {
    /// Empty for an item that is judged by eye.
    pub fields: Vec<Field>,
    /// The limits on all the defects of the item together.
    pub limits: String,
    /// The distance between defects is judged, so a measured defect needs its place.
    pub needs_place: bool,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Field {
    pub name: String,
    pub label: String,
    pub limit: String,
    pub optional: bool,
    /// It describes the module, so it is the same for each defect.
    pub shared: bool,
}

/// A filled form, as it was typed.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DefectEntry {
    /// By the name of each field.
    pub sizes: BTreeMap<String, String>,
    /// The operator judges it NG by eye, and measures nothing.
    pub ng: bool,
    pub x: String,
    pub y: String,
    pub back: bool,
    pub remark: String,
}

impl DefectForm {
    pub fn of(item: &Item) -> Self {
        if let Some(rule) = &item.defects {
            return Self {
                fields: size_fields(rule),
                limits: format!("Allowed: {}.", defects::describe_limits(rule)),
                needs_place: !rule.crowding.is_empty(),
            };
        }
        match &item.formula {
            Some(rule) => Self {
                fields: letter_fields(rule),
                limits: format!("Lengths are in mm. {}", formula::describe_limits(rule)),
                needs_place: false,
            },
            None => Self::default(),
        }
    }

    pub fn read(&self, entry: &DefectEntry, drawing: Option<ModuleDrawing>) -> Result<Defect> {
        let mut defect = Defect {
            sizes: BTreeMap::new(),
            place: read_place(entry, drawing)?,
            remark: entry.remark.trim().into(),
        };
        if entry.ng {
            return Ok(defect);
        }
        if self.fields.is_empty() {
            return Err(Error::input(
                "this item has nothing to measure",
                "Record the defect as NG.",
            ));
        }
        for field in &self.fields {
            let typed = entry.sizes.get(&field.name).map_or("", |text| text.trim());
            if !(typed.is_empty() && field.optional) {
                let size = read_number(typed, &field.label)?;
                defect.sizes.insert(field.name.clone(), size);
            }
        }
        if [LENGTH, WIDTH]
            .iter()
            .any(|name| defect.sizes.get(*name) == Some(&0.0))
        {
            return Err(Error::input(
                "a defect cannot have a size of 0",
                CHECK_NUMBER,
            ));
        }
        if self.needs_place && defect.place.is_none() {
            return Err(Error::input(
                "the defect has no place",
                "Give its place, because the distance between defects has a limit.",
            ));
        }
        Ok(defect)
    }
}

fn read_number(typed: &str, label: &str) -> Result<f64> {
    if typed.is_empty() {
        return Err(Error::input(format!("\"{label}\" is empty"), CHECK_NUMBER));
    }
    match parse_number(typed.strip_suffix("mm").unwrap_or(typed).trim()) {
        Ok(number) if number >= 0.0 => Ok(number),
        _ => Err(Error::input(
            format!("\"{label}\" is not a number of 0 or more"),
            CHECK_NUMBER,
        )),
    }
}

fn read_place(entry: &DefectEntry, drawing: Option<ModuleDrawing>) -> Result<Option<Place>> {
    if entry.x.trim().is_empty() && entry.y.trim().is_empty() {
        return Ok(None);
    }
    let place = Place {
        x_mm: read_number(entry.x.trim(), "From the left")?,
        y_mm: read_number(entry.y.trim(), "From the top")?,
        back: entry.back,
    };
    if let Some(ModuleDrawing { module, .. }) = drawing
        && (place.x_mm > module.width_mm || place.y_mm > module.height_mm)
    {
        return Err(Error::input(
            format!(
                "that place is not on a module of {} x {} mm",
                module.width_mm, module.height_mm
            ),
            "Measure from the top left corner of the board, in mm.",
        ));
    }
    Ok(Some(place))
}

fn size_fields(rule: &DefectRule) -> Vec<Field> {
    let field = |name: &str, label: &str, limit: String| Field {
        name: name.into(),
        label: label.into(),
        limit,
        ..Field::default()
    };
    let last = rule.bands.last();
    let size = last.and_then(|band| defects::describe_end(band.up_to, band.below));
    let size = size.unwrap_or_default();
    if rule.lines {
        let mut width_limit = size;
        if rule.wider_as.is_some() {
            width_limit += "; a wider line counts as a spot";
        }
        return vec![
            field(LENGTH, "Length, mm", length_limit(rule)),
            field(WIDTH, "Width, mm", width_limit),
        ];
    }
    if rule.longest {
        return vec![field(LENGTH, "Longest dimension, mm", size)];
    }
    let mean_limit = format!("mean of length and width {size}");
    let width = Field {
        optional: true,
        ..field(WIDTH, "Width, if it is not round, mm", mean_limit)
    };
    vec![field(LENGTH, "Diameter or length, mm", size), width]
}

fn length_limit(rule: &DefectRule) -> String {
    let mut limits = Vec::new();
    for band in &rule.bands {
        if let Some(length) = defects::describe_end(band.length_up_to, band.length_below)
            && let Some(width) = defects::describe_end(band.up_to, band.below)
        {
            limits.push(format!("{length} if {width} wide"));
        }
    }
    limits.join("; ")
}

/// The letters of the defect come before those of the module.
fn letter_fields(rule: &FormulaRule) -> Vec<Field> {
    let mut fields = Vec::new();
    for letter in rule.letters() {
        let shared = rule.shared.iter().any(|shared| shared == letter);
        let label = match meaning_of(letter, &rule.legend) {
            Some(meaning) => format!("{letter}: {meaning}"),
            None => format!("{letter} ({})", rule.legend),
        };
        fields.push(Field {
            name: letter.into(),
            label,
            limit: letter_limit(letter, rule),
            // Not every list of conditions needs it. The judgement asks for one that is missing.
            optional: shared,
            shared,
        });
    }
    fields.sort_by_key(|field| field.shared);
    fields
}

fn letter_limit(letter: &str, rule: &FormulaRule) -> String {
    let mut alternatives = Vec::new();
    for conditions in &rule.accept {
        let own = conditions
            .iter()
            .filter(|condition| condition.limits(letter));
        let texts: Vec<String> = own.map(ToString::to_string).collect();
        let text = texts.join(" and ");
        if !text.is_empty() && !alternatives.contains(&text) {
            alternatives.push(text);
        }
    }
    alternatives.join(", or ")
}

/// From a legend such as "x, y: length and width of the chip; t: glass thickness".
fn meaning_of(letter: &str, legend: &str) -> Option<String> {
    for (letters, meaning) in legend.split(';').filter_map(|part| part.split_once(':')) {
        let letters: Vec<&str> = letters.split(',').map(str::trim).collect();
        let Some(index) = letters.iter().position(|other| *other == letter) else {
            continue;
        };
        let meaning = meaning.trim();
        if let Some((nouns, owner)) = meaning.split_once(" of ") {
            let nouns: Vec<&str> = nouns
                .split(", ")
                .flat_map(|part| part.split(" and "))
                .collect();
            if nouns.len() == letters.len() {
                return Some(format!("{} of {owner}", nouns[index]));
            }
        }
        return Some(meaning.into());
    }
    None
}

/// The answer that says what these defects do. With none, it is that of a good module.
pub fn answer_for(item: &Item, defects: &[Defect]) -> String {
    if defects.is_empty() {
        let words = if item.is_measured() {
            words::NO_DEFECT
        } else {
            words::PASS
        };
        return words[0].into();
    }
    if defects.iter().any(|defect| defect.sizes.is_empty()) {
        return words::FAIL[0].into();
    }
    if item.formula.is_some() {
        let texts: Vec<String> = defects.iter().map(letters_text).collect();
        return texts.join("; ");
    }
    let mut texts = Vec::new();
    for defect in defects {
        let sizes: Vec<String> = defect.sizes.values().map(f64::to_string).collect();
        let mut text = sizes.join("x");
        if let Some(place) = defect.place {
            text += &format!("@{}/{}", place.x_mm, place.y_mm);
        }
        texts.push(text);
    }
    texts.join(" ")
}

fn letters_text(defect: &Defect) -> String {
    let values = defect.sizes.iter();
    let texts: Vec<String> = values
        .map(|(letter, value)| format!("{letter}={value}"))
        .collect();
    texts.join(" ")
}

/// "length 0.2 mm; front, 12 mm from the left, 5 mm from the top".
pub fn describe_defect(defect: &Defect) -> String {
    let mut sizes = Vec::new();
    for (name, &size) in &defect.sizes {
        match name.as_str() {
            LENGTH | WIDTH => sizes.push(format!("{name} {}", Millimetres(size))),
            _ => sizes.push(format!("{name} = {size}")),
        }
    }
    if sizes.is_empty() {
        sizes.push("NG by eye".into());
    }
    match defect.place {
        Some(place) => format!("{}; {place}", sizes.join(", ")),
        None => sizes.join(", "),
    }
}

/// The limit of an item whose answer is one number.
pub fn value_limit(item: &Item) -> Option<String> {
    item.value.as_ref().map(value::describe_limit)
}

/// Whether the answer says that the item has no defect.
pub fn is_good_answer(answer: &str) -> bool {
    words::is_one_of(answer, words::PASS) || words::is_one_of(answer, words::NO_DEFECT)
}
