//! The text of `--map`.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result};
use lcdhil_spec::Line;

use super::usual_names::{UsualName, is_data};

/// The keys that name a vector of all the data lines.
const VECTOR_KEYS: [&str; 3] = ["db", "d", "data"];

/// What `--map` says: a channel name for some of the lines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChannelMap {
    lines: Vec<(Line, String)>,
    /// A vector that holds all the data lines.
    vector: Option<String>,
}

impl ChannelMap {
    /// Puts the control lines before the data lines.
    pub fn of(lines: impl IntoIterator<Item = (Line, String)>) -> Self {
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.sort_by_key(|(line, _)| (is_data(*line), *line));
        Self {
            lines,
            vector: None,
        }
    }

    /// Each line, with the name of its channel.
    pub fn lines(&self) -> &[(Line, String)] {
        &self.lines
    }

    pub(super) fn vector(&self) -> Option<&str> {
        self.vector.as_deref()
    }

    pub(super) fn has(&self, line: Line) -> bool {
        self.lines.iter().any(|(mapped, _)| *mapped == line)
    }

    pub(super) fn has_data_lines(&self) -> bool {
        self.vector.is_some() || self.lines.iter().any(|(line, _)| is_data(*line))
    }
}

impl FromStr for ChannelMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut map = Self::default();
        for entry in text.split(',').map(str::trim) {
            if entry.is_empty() {
                continue;
            }
            let Some((key, name)) = entry.split_once('=') else {
                return Err(bad_map(format!("`{entry}` has no `=`")));
            };
            let name = name.trim().to_owned();
            if VECTOR_KEYS.contains(&key.trim().to_lowercase().as_str()) {
                map.vector = Some(name);
                continue;
            }
            let line = match UsualName::parse(key) {
                Some(usual) => usual.line,
                None => key.parse()?,
            };
            if map.has(line) {
                return Err(bad_map(format!("{line} is mapped twice")));
            }
            map.lines.push((line, name));
        }
        Ok(map)
    }
}

fn bad_map(cause: String) -> Error {
    Error::input(
        cause,
        "Write it like rs=D0,rw=D1,e=D2,db4=D3,… or db=VECTOR.",
    )
}

impl fmt::Display for ChannelMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<String> = self
            .lines
            .iter()
            .map(|(line, name)| format!("{}={name}", line.name().to_lowercase()))
            .collect();
        f.write_str(&entries.join(","))
    }
}
