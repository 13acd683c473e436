//! Finds the unit of a temperature: in a cell, a heading or a title.

use lcdhil_base::table::Heading;
use lcdhil_base::{Error, Result, parse_number, text};
use lcdhil_devices::settings::TemperatureUnit;

const FAHRENHEIT_AT_ZERO_CELSIUS: f64 = 32.0;
const FAHRENHEIT_PER_CELSIUS: f64 = 1.8;
const KELVIN_AT_ZERO_CELSIUS: f64 = 273.15;
/// A converted value is rounded to a millionth of a degree, so that one on a limit stays on it.
const STEPS_PER_DEGREE: f64 = 1e6;

const DEGREE_SIGNS: [char; 3] = ['°', 'º', '˚'];
/// The words for "degrees", longest first.
const DEGREE_WORDS: [&str; 5] = ["degrees", "degree", "degs", "deg", "grad"];

/// The unit that a word in lower case names. The second letters are Cyrillic.
fn of_word(word: &str) -> Option<TemperatureUnit> {
    let mut name = word;
    for prefix in DEGREE_WORDS {
        name = name.strip_prefix(prefix).unwrap_or(name);
    }
    let is_any = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
    if matches!(name, "c" | "с" | "oc") || is_any(&["cels", "centigr", "цельс", "摄氏", "摂氏"])
    {
        Some(TemperatureUnit::Celsius)
    } else if matches!(name, "f" | "ф" | "of" | "fah" | "fahr")
        || is_any(&["fahrenh", "farenh", "фаренг", "华氏", "華氏", "화씨"])
    {
        Some(TemperatureUnit::Fahrenheit)
    } else if matches!(name, "k" | "к") || is_any(&["kelvin", "кельвин"]) {
        Some(TemperatureUnit::Kelvin)
    } else {
        None
    }
}

/// With one sign for degrees, and with the signs that hold a letter written out.
fn plain(text: &str) -> String {
    text.replace('℃', "°C")
        .replace('℉', "°F")
        .replace('Ｃ', "C")
        .replace('Ｆ', "F")
        .replace(DEGREE_SIGNS, "°")
}

/// The unit of a text that is nothing else, such as `°F` or `deg C`.
pub(super) fn of_text(text: &str) -> Option<TemperatureUnit> {
    of_word(&Heading::new(&plain(text)).words().concat())
}

/// Every unit that a column's heading states.
pub(super) fn in_heading(heading: &Heading) -> Vec<TemperatureUnit> {
    let marked = marked_in(heading.text());
    if !marked.is_empty() {
        return marked;
    }
    let text = plain(heading.text()).replace("oF", "°F").to_lowercase();
    let spaced = text
        .replace("temperature", "temp ")
        .replace("temp", "temp ");
    let mut words = Heading::new(&spaced).words().to_vec();
    words.extend_from_slice(heading.words());
    // The K of a thermocouple's type is no unit, and neither is the word "of".
    let is_thermocouple = heading.has(&["type", "thermocouple", "tc"]);
    words.retain(|word| word != "of" && !(is_thermocouple && word == "k"));
    distinct(words.iter().filter_map(|word| of_word(word)))
}

/// Whether the heading has a unit that can be nothing but a temperature's.
pub(super) fn is_marked_in(heading: &Heading) -> bool {
    !marked_in(heading.text()).is_empty()
}

/// A single letter counts only after a degree sign or word, or alone in brackets.
fn marked_in(text: &str) -> Vec<TemperatureUnit> {
    let mut text = plain(text).replace('°', " deg ");
    for letter in ['C', 'F', 'K', 'c', 'f'] {
        for brackets in [format!("({letter})"), format!("[{letter}]")] {
            text = text.replace(&brackets, &format!(" deg {letter} "));
        }
    }
    let mut units = Vec::new();
    let mut follows_degrees = false;
    for word in Heading::new(&text).words() {
        let is_name = word.len() > "of".len();
        if follows_degrees || is_name {
            units.extend(of_word(word));
        }
        follows_degrees = DEGREE_WORDS.contains(&word.as_str());
    }
    distinct(units)
}

pub(super) fn speaks_of_unit(line: &str) -> bool {
    Heading::new(line).has(&["unit", "units", "scale"])
}

/// Every unit that a line above the header states. "Oven F" states none, and "Unit: F" does.
pub(super) fn in_title(title: &str) -> Vec<TemperatureUnit> {
    let mut units = marked_in(title);
    let heading = Heading::new(title);
    for pair in heading.words().windows(2) {
        if ["unit", "units", "scale", "in", "temp", "temperature"].contains(&pair[0].as_str())
            && pair[1] != "of"
            && let Some(unit) = of_word(&pair[1])
        {
            units.push(unit);
        }
    }
    distinct(units)
}

/// Whether a heading with no known unit seems to have another, or one that was garbled.
pub(super) fn has_unknown_unit(heading: &Heading) -> bool {
    const MAX_GARBLED_CHARS: usize = 2;
    let text = plain(heading.text());
    let after_degrees = text.split_once('°').unwrap_or_default().1;
    let suffix = heading.suffix();
    let is_garbled = !suffix.is_ascii()
        && suffix.chars().count() <= MAX_GARBLED_CHARS
        && text.ends_with([')', ']'])
        && !suffix.ends_with(DEGREE_SIGNS);
    after_degrees.starts_with(char::is_alphabetic)
        || is_garbled
        || text.contains(char::REPLACEMENT_CHARACTER)
        || heading.has(&["rankine", "mv", "ohm*", "raw", "adc"])
}

pub(super) fn distinct(units: impl IntoIterator<Item = TemperatureUnit>) -> Vec<TemperatureUnit> {
    let mut units: Vec<TemperatureUnit> = units.into_iter().collect();
    units.sort();
    units.dedup();
    units
}

pub(super) fn symbol(unit: TemperatureUnit) -> &'static str {
    match unit {
        TemperatureUnit::Celsius => "°C",
        TemperatureUnit::Fahrenheit => "°F",
        TemperatureUnit::Kelvin => "K",
    }
}

/// A temperature as a cell has it.
pub(super) struct CellTemperature {
    pub(super) degrees: f64,
    pub(super) unit: Option<TemperatureUnit>,
}

pub(super) fn parse_cell(cell: &str) -> Result<CellTemperature> {
    let number = cell.trim_end_matches(|c: char| !c.is_ascii_digit());
    let suffix = cell[number.len()..].trim_matches([' ', '.']);
    let unit = of_text(suffix);
    if number.is_empty() || (unit.is_none() && !suffix.trim_matches(DEGREE_SIGNS).is_empty()) {
        return Err(Error::input(
            format!("`{}` is not a temperature", text::excerpt(cell)),
            "Check the sensor. If this is the wrong column, name the right one with \
             `temperature_columns` in the chamber's settings.",
        ));
    }
    Ok(CellTemperature {
        degrees: parse_number(number)?,
        unit,
    })
}

pub(super) fn to_celsius(degrees: f64, unit: TemperatureUnit) -> f64 {
    let celsius = match unit {
        TemperatureUnit::Celsius => return degrees,
        TemperatureUnit::Fahrenheit => {
            (degrees - FAHRENHEIT_AT_ZERO_CELSIUS) / FAHRENHEIT_PER_CELSIUS
        }
        TemperatureUnit::Kelvin => degrees - KELVIN_AT_ZERO_CELSIUS,
    };
    (celsius * STEPS_PER_DEGREE).round() / STEPS_PER_DEGREE
}
