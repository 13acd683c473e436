//! Reads the time of a row, as far as the logger states it.

use std::cmp::Ordering;
use std::ops::Range;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use lcdhil_base::Time;
use lcdhil_base::table::{Heading, TableRow};

use super::role;

const MINUTE_S: f64 = 60.0;
const HOUR_S: f64 = 3600.0;
const DAY_S: f64 = 86_400.0;
/// The offsets from UTC that time zones have.
const ZONE_OFFSETS_S: Range<f64> = -12.0 * HOUR_S..14.0 * HOUR_S;
/// From 2001 to 2096. A number in this range is a date, unless the log has counted up to it.
const UNIX_SECONDS: Range<f64> = 1e9..4e9;
const MS_PER_S: f64 = 1e3;
/// From 2000 to 2099, in a spreadsheet's count of days.
const SPREADSHEET_DAYS: Range<f64> = 36_526.0..73_051.0;
const SPREADSHEET_DAY_OF_1970: f64 = 25_569.0;
/// Year, month and day.
const DATE_PARTS: usize = 3;
const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];
const MORNING: &[&str] = &["am", "上午", "午前", "오전"];
const AFTERNOON: &[&str] = &["pm", "下午", "午後", "오후"];
const UTC: &[&str] = &["utc", "gmt"];

/// From the one that says least to the one that says most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum StampKind {
    #[default]
    Unknown,
    Count,
    TimeOfDay,
    Day,
    /// A date and a time, in a time zone that is not stated.
    Local,
    Exact,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stamp {
    kind: StampKind,
    /// With a date, since 1970 began.
    seconds: f64,
}

#[derive(Debug, PartialEq)]
pub(super) enum RowAge {
    NotStated,
    Known(Time),
    /// It is recent only if the logger's time zone is not the computer's.
    InAnotherZone,
    /// Too old, or in the future.
    NotRecent,
}

impl Stamp {
    fn new(kind: StampKind, seconds: f64) -> Self {
        Self { kind, seconds }
    }

    pub(super) fn has_date_and_time(self) -> bool {
        self.kind >= StampKind::Local
    }

    pub(super) fn compare(self, other: Self) -> Option<Ordering> {
        if self.kind != other.kind || self.kind == StampKind::Unknown {
            return None;
        }
        let step = self.seconds - other.seconds;
        let is_clock = self.kind == StampKind::TimeOfDay && self.seconds.max(other.seconds) < DAY_S;
        let passes_midnight = is_clock && step.abs() > DAY_S / 2.0;
        if passes_midnight {
            return 0.0.partial_cmp(&step);
        }
        step.partial_cmp(&0.0)
    }

    pub(super) fn age(self, now: &ZonedDateTime, valid_for: Time) -> RowAge {
        // Many loggers write no seconds.
        let margin = valid_for.as_seconds() + MINUTE_S;
        let age_in_utc = seconds_of(now.timestamp()) - self.seconds;
        let age_here = age_in_utc + f64::from(now.offset().seconds());
        let span = if self.kind == StampKind::Day {
            DAY_S
        } else {
            0.0
        };
        let is_recent = |age: f64| (-margin..span + margin).contains(&age);
        match self.kind {
            StampKind::Unknown | StampKind::Count | StampKind::TimeOfDay => RowAge::NotStated,
            StampKind::Exact if is_recent(age_in_utc) => {
                RowAge::Known(Time::from_seconds(age_in_utc.max(0.0)))
            }
            StampKind::Exact => RowAge::NotRecent,
            StampKind::Day | StampKind::Local => {
                let nearest_offset = (-age_in_utc).clamp(ZONE_OFFSETS_S.start, ZONE_OFFSETS_S.end);
                if is_recent(age_here) || is_recent(age_in_utc) {
                    RowAge::NotStated
                } else if is_recent(age_in_utc + nearest_offset) {
                    RowAge::InAnotherZone
                } else {
                    RowAge::NotRecent
                }
            }
        }
    }
}

struct TimeColumn {
    index: usize,
    is_date: bool,
    is_utc: bool,
    /// Its numbers are no dates, however large they grow.
    is_count: bool,
}

pub(super) struct StampReader {
    columns: Vec<TimeColumn>,
}

impl StampReader {
    pub(super) fn new(headings: &[Heading], indexes: &[usize]) -> Self {
        let mut columns = Vec::new();
        for &index in indexes {
            let heading = &headings[index];
            columns.push(TimeColumn {
                index,
                is_date: heading.has(&["date*", "datum"]),
                is_utc: heading.has(UTC),
                is_count: role::is_elapsed_time(heading) && !heading.has(&["unix*", "epoch"]),
            });
        }
        Self { columns }
    }

    /// The date and the time may be in one column or in two.
    pub(super) fn read(&mut self, row: &TableRow) -> Stamp {
        let mut best = Stamp::default();
        let mut time_of_day = None;
        for column in &mut self.columns {
            let stamp = column.read(&row.numeric(column.index));
            if stamp.kind == StampKind::TimeOfDay && stamp.seconds < DAY_S {
                time_of_day.get_or_insert(stamp.seconds);
            }
            if stamp.kind > best.kind {
                best = stamp;
            }
        }
        if let (StampKind::Day, Some(seconds)) = (best.kind, time_of_day) {
            best = Stamp::new(StampKind::Local, best.seconds + seconds);
        }
        if best.kind == StampKind::Local && self.columns.iter().any(|column| column.is_utc) {
            best.kind = StampKind::Exact;
        }
        best
    }
}

impl TimeColumn {
    fn read(&mut self, cell: &str) -> Stamp {
        if let Ok(exact) = cell.parse() {
            return Stamp::new(StampKind::Exact, seconds_of(exact));
        }
        let Ok(number) = cell.replace(',', ".").parse::<f64>() else {
            return parse_text(cell);
        };
        if self.is_count {
            return Stamp::new(StampKind::Count, number);
        }
        for seconds in [number, number / MS_PER_S] {
            if UNIX_SECONDS.contains(&seconds) {
                return Stamp::new(StampKind::Exact, seconds);
            }
        }
        if self.is_date && SPREADSHEET_DAYS.contains(&number) {
            let kind = if number.fract() == 0.0 {
                StampKind::Day
            } else {
                StampKind::Local
            };
            return Stamp::new(kind, (number - SPREADSHEET_DAY_OF_1970) * DAY_S);
        }
        let compact = parse_text(cell);
        if compact.kind == StampKind::Local || (self.is_date && compact.kind == StampKind::Day) {
            return compact;
        }
        self.is_count = true;
        Stamp::new(StampKind::Count, number)
    }
}

fn seconds_of(time: Timestamp) -> f64 {
    time.as_duration().as_secs_f64()
}

fn parse_text(cell: &str) -> Stamp {
    let words = Heading::new(&cell.to_lowercase().replace(".m.", "m"));
    let mut date_text = cell.to_owned();
    let mut clock = Vec::new();
    if let Some(range) = clock_range(cell) {
        clock = numbers_in(&cell[range.clone()]);
        date_text.replace_range(range, " ");
    }
    let numbers = numbers_in(&date_text);
    // As in 21.12.2026 10.30.00.
    if clock.is_empty() && numbers.len() > DATE_PARTS {
        clock = numbers[DATE_PARTS..].to_vec();
    }
    match (nearest_day(&numbers, &words), clock_seconds(&clock, &words)) {
        (Some(day), Some(seconds)) => Stamp::new(StampKind::Local, day + seconds),
        (Some(day), None) => Stamp::new(StampKind::Day, day),
        (None, Some(seconds)) => Stamp::new(StampKind::TimeOfDay, seconds),
        (None, None) => match numbers[..] {
            [count] => Stamp::new(StampKind::Count, f64::from(count)),
            _ => Stamp::default(),
        },
    }
}

/// Where `10:30:15.5` is in the text.
fn clock_range(text: &str) -> Option<Range<usize>> {
    let colon = text.find(':')?;
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let after = text[colon..].trim_start_matches(|c: char| c.is_ascii_digit() || ":.".contains(c));
    Some(before.len()..text.len() - after.len())
}

/// `20261221T103000` gives six numbers.
fn numbers_in(text: &str) -> Vec<u32> {
    let mut numbers = Vec::new();
    for digits in text.split(|c: char| !c.is_ascii_digit()) {
        let widths: &[usize] = match digits.len() {
            8 if numbers.is_empty() => &[4, 2, 2],
            14 if numbers.is_empty() => &[4, 2, 2, 2, 2, 2],
            6 if numbers.len() == DATE_PARTS => &[2, 2, 2],
            width => &[width],
        };
        let mut rest = digits;
        for &width in widths {
            if let Ok(number) = rest[..width].parse() {
                numbers.push(number);
            }
            rest = &rest[width..];
        }
    }
    numbers
}

fn clock_seconds(clock: &[u32], words: &Heading) -> Option<f64> {
    let &[mut hour, minute, ..] = clock else {
        return None;
    };
    if words.has(AFTERNOON) {
        hour = hour % 12 + 12;
    } else if words.has(MORNING) {
        hour %= 12;
    }
    let second = clock.get(2).copied().unwrap_or_default();
    Some(f64::from(hour) * HOUR_S + f64::from(minute) * MINUTE_S + f64::from(second))
}

/// The start of the day, in seconds. 01/02/26 can be three days. Only "is it today?" is ever
/// asked, so the one nearest to today is taken.
fn nearest_day(numbers: &[u32], words: &Heading) -> Option<f64> {
    let named_month = (1..)
        .zip(MONTHS)
        .find(|(_, name)| words.words().iter().any(|word| word.starts_with(name)));
    let mut days = Vec::new();
    match (named_month, numbers) {
        (Some((month, _)), &[first, second, ..]) => {
            days.push(day_start(second, month, first));
            days.push(day_start(first, month, second));
        }
        (None, &[first, second, third, ..]) => {
            days.push(day_start(first, second, third));
            days.push(day_start(third, second, first));
            days.push(day_start(third, first, second));
        }
        // The month has a name in another language, but the year can be read.
        (None, &[day, year @ 1970..=9999]) => {
            days.extend((1..=12).map(|month| day_start(year, month, day)));
        }
        _ => {}
    }
    let now = seconds_of(Timestamp::now());
    let days = days.into_iter().flatten();
    days.min_by(|a, b| (a - now).abs().total_cmp(&(b - now).abs()))
}

fn day_start(year: u32, month: u32, day: u32) -> Option<f64> {
    let year = if year < 100 { year + 2000 } else { year };
    let date = Date::new(
        year.try_into().ok()?,
        month.try_into().ok()?,
        day.try_into().ok()?,
    );
    let start = date.ok()?.to_zoned_datetime(TimeZone::UTC).ok()?;
    Some(seconds_of(start.timestamp()))
}
