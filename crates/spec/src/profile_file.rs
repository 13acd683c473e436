//! One profile file, and how it is laid over the files that it includes.

use std::collections::{BTreeMap, BTreeSet};

use lcdhil_base::{Error, Result, strict_toml};
use serde::Deserialize;

use crate::checklist::{Item, Sampling};
use crate::profile::{EdgeTiming, ReadTiming, WriteTiming};
use crate::reliability::Test;
use crate::{Execution, Figure, Glass, Init, Inputs, Profile, Quantity, Range, Ratings, Rom, Size};

const FORMAT: u32 = 1;

/// A table that mixed two datasheets would cite one of them for the other's figures.
const MISSING_KEY_HINT: &str =
    "Add it. A table needs all of its keys, even if it replaces an included table.";

/// For a bare controller, which has no display of its own.
const DEFAULT_SIZE: Size = Size {
    columns: 16,
    rows: 2,
};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ProfileFile {
    format: Option<u32>,
    pub(crate) include: Vec<String>,
    id: Option<String>,
    part: Option<String>,
    maker: Option<String>,
    pins: Option<Vec<String>>,
    notes: Vec<String>,
    sources: BTreeMap<String, String>,
    glass: Option<Glass>,
    write: Option<WriteTiming>,
    read: Option<ReadTiming>,
    edge: Option<EdgeTiming>,
    execution: Option<Execution>,
    init: Option<Init>,
    inputs: Option<Inputs>,
    electrical: BTreeMap<Quantity, Range>,
    ratings: Option<Ratings>,
    figures: BTreeMap<String, Figure>,
    reliability: BTreeMap<String, Test>,
    sampling: Option<Sampling>,
    checklist: Vec<Item>,
}

impl ProfileFile {
    pub(crate) fn parse(source: &str, name: &str) -> Result<Self> {
        let file: Self = strict_toml::parse_with_hint(source, name, FORMAT, MISSING_KEY_HINT)?;
        let mut ids = BTreeSet::new();
        for item in &file.checklist {
            if !ids.insert(&item.id) {
                let cause = format!("{name}: checklist item `{}` appears twice", item.id);
                return Err(Error::input(cause, "Give each item its own id."));
            }
        }
        Ok(file)
    }

    /// The tables that this file states, under the names that `[sources]` uses.
    fn stated_tables(&self) -> Vec<&'static str> {
        let has_pins = self.pins.as_ref().is_some_and(|pins| !pins.is_empty());
        let tables = [
            ("glass", self.glass.is_some()),
            ("pins", has_pins),
            ("write", self.write.is_some()),
            ("read", self.read.is_some()),
            ("edge", self.edge.is_some()),
            ("execution", self.execution.is_some()),
            ("init", self.init.is_some()),
            ("inputs", self.inputs.is_some()),
            ("electrical", !self.electrical.is_empty()),
            ("ratings", self.ratings.is_some()),
            ("reliability", !self.reliability.is_empty()),
            ("checklist", !self.checklist.is_empty()),
        ];
        let mut stated = Vec::new();
        for (name, is_stated) in tables {
            if is_stated {
                stated.push(name);
            }
        }
        stated
    }

    /// A table replaces the one below it. Quantities, figures, tests and items are replaced
    /// one by one.
    pub(crate) fn laid_over(self, mut below: Self) -> Self {
        // New figures must not be credited to the datasheet section of the old ones.
        for table in self.stated_tables() {
            below.sources.remove(table);
        }
        below.sources.extend(self.sources);
        below.notes.extend(self.notes);
        below.electrical.extend(self.electrical);
        below.figures.extend(self.figures);
        below.reliability.extend(self.reliability);
        for item in self.checklist {
            match below.checklist.iter_mut().find(|other| other.id == item.id) {
                Some(other) => *other = item,
                None => below.checklist.push(item),
            }
        }
        Self {
            format: self.format,
            id: self.id,
            part: self.part,
            maker: self.maker.or(below.maker),
            pins: self.pins.or(below.pins),
            glass: self.glass.or(below.glass),
            write: self.write.or(below.write),
            read: self.read.or(below.read),
            edge: self.edge.or(below.edge),
            execution: self.execution.or(below.execution),
            init: self.init.or(below.init),
            inputs: self.inputs.or(below.inputs),
            ratings: self.ratings.or(below.ratings),
            sampling: self.sampling.or(below.sampling),
            ..below
        }
    }

    fn require_sources(&self) -> Result<()> {
        let mut tables = self.stated_tables();
        tables.retain(|table| !self.sources.contains_key(*table));
        let Some(first) = tables.first() else {
            return Ok(());
        };
        let verb = if tables.len() == 1 { "has" } else { "have" };
        Err(Error::input(
            format!("`{}` {verb} no source", tables.join("`, `")),
            format!(
                "Name each table's datasheet section under [sources], such as \
                 {first} = \"§12.1\"."
            ),
        ))
    }

    /// For a file whose includes are already laid under it.
    pub(crate) fn into_profile(mut self) -> Result<Profile> {
        self.require_sources()?;
        self.sources
            .entry("glass".into())
            .or_insert_with(|| "assumed; set with --size".into());
        let id = required(self.id, "id")?;
        let profile = Profile {
            format: FORMAT,
            part: self.part.unwrap_or_else(|| id.clone()),
            id,
            maker: self.maker.unwrap_or_default(),
            pins: self.pins.unwrap_or_default(),
            notes: self.notes,
            glass: self
                .glass
                .unwrap_or_else(|| Glass::with_size(DEFAULT_SIZE, Rom::Japanese)),
            write: required(self.write, "write")?,
            read: required(self.read, "read")?,
            edge: required(self.edge, "edge")?,
            execution: required(self.execution, "execution")?,
            init: required(self.init, "init")?,
            inputs: required(self.inputs, "inputs")?,
            sources: self.sources,
            electrical: self.electrical,
            ratings: self.ratings,
            figures: self.figures,
            reliability: self.reliability,
            sampling: self.sampling,
            checklist: self.checklist,
        };
        crate::validate::validate(&profile)?;
        Ok(profile)
    }
}

fn required<T>(value: Option<T>, key: &str) -> Result<T> {
    value.ok_or_else(|| {
        Error::input(
            format!("the profile has no `{key}`"),
            "Add it, or `include` a profile that has it. `lcdhil modules WH1602B --toml` \
             prints a complete profile.",
        )
    })
}
