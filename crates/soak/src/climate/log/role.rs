//! What a column of a log holds, by the words of its heading.

use lcdhil_base::table::Heading;

use super::unit;

// In these lists, `*` stands for any ending.
const TIME: &[&str] = &[
    "time*",
    "date*",
    "elapsed",
    "epoch",
    "unix*",
    "datum",
    "zeit*",
    "uhrzeit",
    "heure",
    "fecha",
    "hora",
    "время",
    "дата",
    "时间",
    "日期",
    "時間",
    "時刻",
    "日時",
    "日付",
    "시간",
    "날짜",
];
/// Times that run forward, but are no dates.
const ELAPSED: &[&str] = &["elapsed", "run*", "total", "up", "ms", "millis*"];
/// Times that are not the time of the row.
const OTHER_TIME: &[&str] = &[
    "remain*", "left", "start*", "end", "step", "seg*", "cal*", "due", "timer", "timeout", "zone",
    "timezone", "set*",
];
const TEMPERATURE: &[&str] = &["temp", "tmp", "температур*", "温度", "溫度", "온도"];
const HUMIDITY: &[&str] = &[
    "hum",
    "humi",
    "humid",
    "humidity*",
    "humidit",
    "humedad",
    "relhum*",
    "rh",
    "feuchte",
    "luftfeuchte",
    "влажност*",
    "湿度",
    "濕度",
    "습도",
];
/// The measured value, beside a set point that names the quantity.
const ACTUAL: &[&str] = &[
    "actual", "act", "pv", "measured", "process", "ist", "istwert",
];
pub(super) const SET_POINT: &[&str] = &[
    "setp*",
    "setting*",
    "setval*",
    "sp",
    "sv",
    "target*",
    "tgt",
    "desired",
    "demand*",
    "soll*",
    "consign*",
    "задан*",
    "устав*",
    "设定",
    "設定",
    "目标",
    "目標",
    "설정",
];
/// Other things that are not a measurement of the chamber's air.
const NOT_MEASURED: &[&str] = &[
    "set*",
    "tset",
    "preset",
    "nominal",
    "nom",
    "request*",
    "required",
    "req",
    "command*",
    "cmd",
    "goal",
    "aim",
    "wanted",
    "expected",
    "plan*",
    "program*",
    "prog",
    "profile",
    "recipe",
    "spec",
    "limit*",
    "lim",
    "threshold",
    "trip",
    "alarm*",
    "alert*",
    "warn*",
    "over",
    "overheat*",
    "status",
    "state",
    "ok",
    "flag",
    "fault",
    "error",
    "err",
    "mode",
    "enable*",
    "unit",
    "units",
    "scale",
    "offset",
    "dev",
    "deviation",
    "delta",
    "diff*",
    "tol",
    "tolerance",
    "rate",
    "ramp",
    "slope",
    "output",
    "power",
    "duty",
    "dew*",
    "wet*",
    "abs",
    "absolute",
    "cjc",
    "junction",
    "compressor",
    "evaporator",
    "condenser",
    "coolant",
    "heater",
    "water",
    "cpu",
    "battery",
];
/// These are read only if there is nothing better. A logger that stands in the chamber may call
/// its air the ambient.
const SECOND_CHOICE: &[&str] = &[
    "ambient",
    "amb",
    "room",
    "lab",
    "outside",
    "outdoor",
    "ref",
    "reference",
    "min*",
    "max*",
    "环境",
    "室温",
];
/// Words that are also found inside others, as in `oventemp` and `设定温度`.
const JOINED_WORDS: &[&str] = &[
    "temp", "温度", "溫度", "온도", "湿度", "濕度", "습도", "设定", "設定", "目标", "目標", "설정",
    "时间", "時間", "环境",
];
const LONG_FORMS_OF_TEMP: &[&str] = &["temperatures", "temperature", "temperatura", "temperatur"];
const NOT_TEMP: &[&str] = &["attempt*", "templ*", "tempo*"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LogQuantity {
    Time,
    Temperature,
    Humidity,
}

/// Of the columns of one quantity, those of the best rank are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ColumnRank {
    Best,
    SecondChoice,
    NeverRead,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ColumnRole {
    pub(super) quantity: LogQuantity,
    pub(super) rank: ColumnRank,
}

/// `None` for a column that is about something else.
pub(super) fn roles(headings: &[Heading]) -> Vec<Option<ColumnRole>> {
    let mut roles = Vec::new();
    let mut last_quantity = None;
    for heading in headings {
        let words = with_words_apart(heading);
        let mut quantity = quantity_of(heading, &words);
        if quantity.is_none() && is_bare_actual(&words) {
            quantity = last_quantity.or(Some(LogQuantity::Temperature));
        }
        // An index that a script exports has no heading.
        if roles.is_empty() && heading.text().is_empty() {
            quantity = Some(LogQuantity::Time);
        }
        if quantity.is_some() && quantity != Some(LogQuantity::Time) {
            last_quantity = quantity;
        }
        roles.push(quantity.map(|quantity| ColumnRole {
            quantity,
            rank: rank_of(quantity, heading, &words),
        }));
    }
    roles
}

pub(super) fn is_elapsed_time(heading: &Heading) -> bool {
    heading.has(ELAPSED)
}

/// `TEMPF` and `oventemperature` become `temp f` and `oven temp`.
pub(super) fn with_words_apart(heading: &Heading) -> Heading {
    if heading.has(NOT_TEMP) {
        return heading.clone();
    }
    let mut text = heading.words().join(" ");
    for long_form in LONG_FORMS_OF_TEMP {
        text = text.replace(long_form, "temp");
    }
    for word in JOINED_WORDS {
        text = text.replace(word, &format!(" {word} "));
    }
    Heading::new(&text)
}

fn quantity_of(heading: &Heading, words: &Heading) -> Option<LogQuantity> {
    let is_bare_t = words.words().first().is_some_and(|word| word == "t");
    if words.has(TEMPERATURE) || unit::is_marked_in(heading) {
        Some(LogQuantity::Temperature)
    } else if words.has(HUMIDITY) {
        Some(LogQuantity::Humidity)
    } else if words.has(TIME) || matches!(heading.text(), "t" | "t (s)" | "t [s]") {
        Some(LogQuantity::Time)
    } else if is_bare_t {
        Some(LogQuantity::Temperature)
    } else {
        None
    }
}

/// `Actual` or `PV 1`, but not `Actual pressure`.
fn is_bare_actual(words: &Heading) -> bool {
    let is_plain = |word: &String| {
        ACTUAL.contains(&word.as_str()) || word == "value" || word.chars().count() == 1
    };
    words.has(ACTUAL) && words.words().iter().all(is_plain)
}

fn rank_of(quantity: LogQuantity, heading: &Heading, words: &Heading) -> ColumnRank {
    if quantity == LogQuantity::Time {
        return if words.has(OTHER_TIME) {
            ColumnRank::NeverRead
        } else if words.has(ELAPSED) || heading.text().is_empty() {
            ColumnRank::SecondChoice
        } else {
            ColumnRank::Best
        };
    }
    // `T1` may be any probe.
    let is_only_t = words.has(&["t"]) && !words.has(TEMPERATURE) && !unit::is_marked_in(heading);
    if words.has(SET_POINT) || words.has(NOT_MEASURED) {
        ColumnRank::NeverRead
    } else if words.has(SECOND_CHOICE) || is_only_t {
        ColumnRank::SecondChoice
    } else {
        ColumnRank::Best
    }
}
