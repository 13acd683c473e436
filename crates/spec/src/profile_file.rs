//! One profile file, and how it is laid over the files that it includes.

use std::collections::BTreeMap;

use lcdhil_base::{Error, Result, strict_toml};
use serde::Deserialize;

use crate::checklist::{Item, Sampling};
use crate::profile::{EdgeTiming, Ratings, ReadTiming, WriteTiming};
use crate::reliability::Test;
use crate::{Execution, Glass, Init, Inputs, Profile, Quantity, Range, Rom, Size};

const FORMAT: u32 = 1;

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
    reliability: BTreeMap<String, Test>,
    sampling: Option<Sampling>,
    checklist: Vec<Item>,
}

impl ProfileFile {
    pub(crate) fn parse(source: &str, name: &str) -> Result<Self> {
        let file: Self = strict_toml::parse(source, name, FORMAT)?;
        let repeated = |(index, item): &(usize, &Item)| {
            file.checklist[..*index]
                .iter()
                .any(|other| other.id == item.id)
        };
        if let Some((_, item)) = file.checklist.iter().enumerate().find(repeated) {
            let cause = format!("{name}: checklist item `{}` appears twice", item.id);
            return Err(Error::input(cause, "Give each item its own id."));
        }
        Ok(file)
    }

    /// The tables that this file states, under the names that `[sources]` uses.
    fn stated_tables(&self) -> impl Iterator<Item = &'static str> + use<> {
        [
            ("glass", self.glass.is_some()),
            (
                "pins",
                self.pins.as_ref().is_some_and(|pins| !pins.is_empty()),
            ),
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
        ]
        .into_iter()
        .filter_map(|(name, stated)| stated.then_some(name))
    }

    /// A table replaces the one below it; quantities, tests and items are replaced one by one.
    pub(crate) fn over(self, mut below: Self) -> Self {
        // New figures must not be credited to the datasheet section of the old ones.
        for table in self.stated_tables() {
            below.sources.remove(table);
        }
        below.sources.extend(self.sources);
        below.notes.extend(self.notes);
        below.electrical.extend(self.electrical);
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

    pub(crate) fn complete(mut self) -> Result<Profile> {
        fn required<T>(value: Option<T>, key: &str) -> Result<T> {
            value.ok_or_else(|| {
                Error::input(
                    format!("the profile has no `{key}`"),
                    "Add it, or `include` a profile that has it. `lcdhil modules WH1602B --toml` prints a whole one.",
                )
            })
        }
        let unsourced: Vec<&str> = self
            .stated_tables()
            .filter(|table| !self.sources.contains_key(*table))
            .collect();
        if let [table, others @ ..] = &unsourced[..] {
            return Err(Error::input(
                format!(
                    "`{}` {} no source",
                    unsourced.join("`, `"),
                    if others.is_empty() { "has" } else { "have" }
                ),
                format!(
                    "Name each table's datasheet section under [sources], such as {table} = \"§12.1\"."
                ),
            ));
        }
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
            glass: self.glass.unwrap_or_else(|| {
                Glass::with_size(
                    Size {
                        columns: 16,
                        rows: 2,
                    },
                    Rom::Japanese,
                )
            }),
            write: required(self.write, "write")?,
            read: required(self.read, "read")?,
            edge: required(self.edge, "edge")?,
            execution: required(self.execution, "execution")?,
            init: required(self.init, "init")?,
            inputs: required(self.inputs, "inputs")?,
            sources: self.sources,
            electrical: self.electrical,
            ratings: self.ratings,
            reliability: self.reliability,
            sampling: self.sampling,
            checklist: self.checklist,
        };
        crate::validate::validate(&profile)?;
        Ok(profile)
    }
}
