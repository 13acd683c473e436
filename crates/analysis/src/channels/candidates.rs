//! The channels that could be each line, from `--map`, from their roles and from their names.

use std::collections::BTreeMap;

use lcdhil_base::Result;
use lcdhil_spec::{BusWidth, Line};
use lcdhil_waveform::Channel;

use super::lookup::{channel_error, channels_named, lines_of_vector};
use super::map::ChannelMap;
use super::usual_names::{Ambiguity, UsualName, is_data, role_of};
use crate::masks::{DB0_TO_3, DB4_TO_7};

#[derive(Default)]
pub(super) struct Candidates {
    /// Indices of channels. A line that has none is left out.
    by_line: BTreeMap<Line, Vec<usize>>,
}

impl Candidates {
    pub(super) fn find(
        channels: &[Channel],
        map: &ChannelMap,
        bus: Option<BusWidth>,
    ) -> Result<Self> {
        let mut candidates = Self::from_map(channels, map)?;
        candidates.add_roles(channels, map)?;
        let mapped: Vec<usize> = candidates.by_line.values().flatten().copied().collect();
        let has_mapped_data = map.has_data_lines() || candidates.lines() & Line::DATA_MASK != 0;
        candidates.add_usual_names(channels, map, &mapped, has_mapped_data);
        candidates.move_lone_vector_up(channels);

        // Where E or RS is one of D0-D7, those are the analyser's names and say nothing of the
        // other lines.
        let has_analysers_names = mapped.iter().any(|&index| {
            UsualName::parse(&channels[index].name).is_some_and(UsualName::may_be_analysers_own)
        });
        if has_analysers_names && !has_mapped_data {
            candidates.remove(Line::DATA_MASK);
        }
        if bus == Some(BusWidth::Four) {
            candidates.remove(DB0_TO_3);
        }
        Ok(candidates)
    }

    pub(super) fn of(&self, line: Line) -> &[usize] {
        match self.by_line.get(&line) {
            Some(indices) => indices,
            None => &[],
        }
    }

    /// The mask of the lines that have a candidate.
    pub(super) fn lines(&self) -> u32 {
        self.by_line.keys().map(|line| line.mask()).sum()
    }

    fn from_map(channels: &[Channel], map: &ChannelMap) -> Result<Self> {
        let mut entries = match map.vector() {
            Some(vector) => lines_of_vector(channels, vector)?,
            None => Vec::new(),
        };
        // A line that is mapped by itself overrides its bit of the vector.
        entries.extend_from_slice(map.lines());

        let mut candidates = Self::default();
        for (line, name) in entries {
            if name.eq_ignore_ascii_case("none") {
                candidates.by_line.remove(&line);
            } else {
                candidates
                    .by_line
                    .insert(line, channels_named(channels, &name)?);
            }
        }
        Ok(candidates)
    }

    /// Gives each line that `map` leaves out the channels that a decoder in the file takes for it.
    fn add_roles(&mut self, channels: &[Channel], map: &ChannelMap) -> Result<()> {
        let mapped: Vec<usize> = self.by_line.values().flatten().copied().collect();
        for (index, channel) in channels.iter().enumerate() {
            let Some(line) = role_of(channel) else {
                continue;
            };
            let is_in_vector = is_data(line) && map.vector().is_some();
            if mapped.contains(&index) || map.has(line) || is_in_vector {
                continue;
            }
            if let Some(usual) = UsualName::parse(&channel.name)
                && usual.line != line
                && !usual.ambiguity.is_generic
            {
                let name = &channel.name;
                let cause = format!("the file's decoder takes the channel {name} for {line}");
                let hint = "Say with --map which is right, the name or the decoder.";
                return Err(channel_error(&cause, channels, hint));
            }
            self.by_line.entry(line).or_default().push(index);
        }
        Ok(())
    }

    /// Gives each line that is left the channels whose names mean it most clearly.
    fn add_usual_names(
        &mut self,
        channels: &[Channel],
        map: &ChannelMap,
        mapped: &[usize],
        has_mapped_data: bool,
    ) {
        let taken = self.lines();
        let mut clearest: BTreeMap<Line, Ambiguity> = BTreeMap::new();
        for (index, channel) in channels.iter().enumerate() {
            let Some(usual) = UsualName::parse(&channel.name) else {
                continue;
            };
            let is_taken = mapped.contains(&index) || taken & usual.line.mask() != 0;
            if is_taken || is_overruled(usual, map, has_mapped_data) {
                continue;
            }
            let best = clearest.entry(usual.line).or_insert(usual.ambiguity);
            let indices = self.by_line.entry(usual.line).or_default();
            if usual.ambiguity < *best {
                *best = usual.ambiguity;
                indices.clear();
            }
            if usual.ambiguity == *best {
                indices.push(index);
            }
        }
    }

    /// A lone vector of four bits can only be DB4-7.
    fn move_lone_vector_up(&mut self, channels: &[Channel]) {
        let low_lines_are_vector = Line::in_mask(DB0_TO_3).all(|line| {
            let first = self.of(line).first();
            first.is_some_and(|&index| channels[index].name.ends_with(']'))
        });
        if !low_lines_are_vector || self.lines() & DB4_TO_7 != 0 {
            return;
        }
        for (low, high) in Line::in_mask(DB0_TO_3).zip(Line::in_mask(DB4_TO_7)) {
            if let Some(indices) = self.by_line.remove(&low) {
                self.by_line.insert(high, indices);
            }
        }
    }

    fn remove(&mut self, lines: u32) {
        self.by_line.retain(|line, _| line.mask() & lines == 0);
    }
}

fn is_overruled(usual: UsualName, map: &ChannelMap, has_mapped_data: bool) -> bool {
    if map.has(usual.line) {
        return true;
    }
    if !is_data(usual.line) {
        return false;
    }
    // Once any data line is mapped, names like D0 are the analyser's own, not the module's.
    map.vector().is_some() || (has_mapped_data && usual.ambiguity.is_generic)
}
