//! Chooses one channel for each line, or says why that is not possible.

use lcdhil_base::{Error, Result};
use lcdhil_spec::{BusWidth, Line, Profile};
use lcdhil_waveform::{Channel, Selection, Twin, VoltageThresholds};
use tracing::info;

use super::candidates::Candidates;
use super::lookup::{MAX_LISTED, channel_error};
use super::map::ChannelMap;
use super::other_buses::enables;
use super::usual_names::{UsualName, is_data};
use crate::masks::{DB0_TO_3, DB4_TO_7};

/// Channels with a chosen channel's name in other scopes. A reader compares at most this many.
const MAX_TWINS: usize = 32;
const REQUIRED_CONTROL: u32 = Line::Rs.mask() | Line::E.mask();

/// The channels chosen for a capture.
pub struct LineSelection {
    pub selection: Selection,
    pub map: ChannelMap,
    /// The lines that have a channel, as a mask.
    pub lines: u32,
    /// Of those, the ones that were captured as voltages.
    pub analog: u32,
}

impl LineSelection {
    /// Lines that `map` leaves out are found by their usual names.
    pub fn choose(
        channels: &[Channel],
        map: &ChannelMap,
        bus: Option<BusWidth>,
        profile: &Profile,
    ) -> Result<Self> {
        let candidates = Candidates::find(channels, map, bus)?;
        let lines = candidates.lines();
        require_lines(lines, bus, channels)?;

        let levels = profile.inputs.levels();
        let mut selection = Selection {
            thresholds: VoltageThresholds {
                low: levels.vil,
                high: levels.vih,
            },
            ..Selection::default()
        };
        let mut names = Vec::new();
        let mut analog = 0;
        for &line in Line::ALL {
            let Some((&index, others)) = candidates.of(line).split_first() else {
                selection.channels.push(None);
                continue;
            };
            let channel = &channels[index];
            require_unused(&selection, line, index, channels)?;
            add_twins(&mut selection, line, channel, others, channels)?;
            selection.channels.push(Some(index));
            names.push((line, channel.name.clone()));
            if channel.analog {
                analog |= line.mask();
            }
        }
        let map = ChannelMap::of(names);
        info!("channels: {map}");
        Ok(Self {
            selection,
            map,
            lines,
            analog,
        })
    }

    /// The lines that `map`, a role or a name leaves in no doubt, each with its channel's index.
    pub fn clear_lines(channels: &[Channel], map: &ChannelMap) -> Vec<(Line, usize)> {
        // If the map is what is wrong, the names still count.
        let found = Candidates::find(channels, map, None)
            .or_else(|_| Candidates::find(channels, &ChannelMap::default(), None));
        let Ok(candidates) = found else {
            return Vec::new();
        };
        let data_lines = candidates.lines() & Line::DATA_MASK;
        let mut clear: Vec<(Line, usize)> = Vec::new();
        for &line in Line::ALL {
            let Some(&index) = candidates.of(line).first() else {
                continue;
            };
            let channel = &channels[index];
            let is_stated = map.has(line) || channel.role.is_some();
            let may_be_own =
                UsualName::parse(&channel.name).is_some_and(UsualName::may_be_analysers_own);
            // Four lines that are numbered from 0 are DB4-7, and so may be any four of D0-D7.
            let is_doubtful = is_data(line)
                && (data_lines & DB4_TO_7 == 0 || (may_be_own && data_lines != DB4_TO_7));
            let is_used = clear.iter().any(|&(_, used)| used == index);
            if (is_stated || !is_doubtful) && !is_used {
                clear.push((line, index));
            }
        }
        clear
    }

    /// A map to start from where the names say little: the `clear` lines, then channels in order.
    pub fn suggest(channels: &[Channel], clear: &[(Line, usize)]) -> ChannelMap {
        let mut entries = Vec::new();
        let mut missing = REQUIRED_CONTROL | DB4_TO_7;
        for &(line, index) in clear {
            entries.push((line, channels[index].name.clone()));
            missing &= !line.mask();
        }

        let mut spare_data = Vec::new();
        let mut spare = Vec::new();
        for (index, channel) in channels.iter().enumerate().take(MAX_LISTED) {
            if clear.iter().any(|&(_, used)| used == index) {
                continue;
            }
            // Once some names mean something, those like data lines are kept for the data.
            match UsualName::parse(&channel.name) {
                Some(usual) if !is_data(usual.line) => {}
                Some(_) if !clear.is_empty() => spare_data.push(channel.name.clone()),
                _ => spare.push(channel.name.clone()),
            }
        }
        let mut spare = spare.into_iter();
        let mut spare_data = spare_data.into_iter();
        for line in Line::in_mask(missing & REQUIRED_CONTROL) {
            let name = spare.next().or_else(|| spare_data.next());
            entries.push((line, name.unwrap_or_else(|| "?".into())));
        }
        for line in Line::in_mask(missing & DB4_TO_7) {
            let name = spare_data.next().or_else(|| spare.next());
            entries.push((line, name.unwrap_or_else(|| "?".into())));
        }
        ChannelMap::of(entries)
    }

    /// A note for a capture that also has the E of another controller.
    pub fn note_on_other_enable(&self, channels: &[Channel]) -> Option<String> {
        let chosen = &channels[self.selection.channels[Line::E as usize]?];
        let enables = enables(channels);
        let other = enables.iter().find(|other| other.signal != chosen.signal)?;
        Some(format!(
            "This covers only the controller on {}. Check the one on {name} in a run of its own, \
             with --map 'e={name}'.",
            chosen.name,
            name = other.name
        ))
    }
}

fn require_lines(found: u32, bus: Option<BusWidth>, channels: &[Channel]) -> Result<()> {
    let mut required = REQUIRED_CONTROL | DB4_TO_7;
    if found & DB0_TO_3 != 0 || bus == Some(BusWidth::Eight) {
        required |= DB0_TO_3;
    }
    let missing = required & !found;
    if missing == 0 {
        return Ok(());
    }
    let hint = if missing & !DB0_TO_3 == 0 {
        "Name them with --map, or use --bus 4."
    } else {
        "Name them with --map."
    };
    let cause = format!("no channel is named like {}", Line::list(missing));
    Err(channel_error(&cause, channels, hint))
}

fn require_unused(
    selection: &Selection,
    line: Line,
    index: usize,
    channels: &[Channel],
) -> Result<()> {
    let Some(bit) = selection
        .channels
        .iter()
        .position(|&used| used == Some(index))
    else {
        return Ok(());
    };
    let cause = format!(
        "{} and {line} are both mapped to {}",
        Line::ALL[bit],
        channels[index].name
    );
    Err(channel_error(
        &cause,
        channels,
        "Give each line its own channel in --map.",
    ))
}

/// Accepts the other candidates of a line if each is the chosen signal, or has its name in
/// another scope. The reader then checks that those agree with it.
fn add_twins(
    selection: &mut Selection,
    line: Line,
    chosen: &Channel,
    others: &[usize],
    channels: &[Channel],
) -> Result<()> {
    for &index in others {
        let other = &channels[index];
        if other.signal == chosen.signal {
            continue;
        }
        let is_twin = other.name == chosen.name && other.scope != chosen.scope;
        if !is_twin || selection.twins.len() == MAX_TWINS {
            return Err(two_candidates(line, chosen, other, channels));
        }
        selection.twins.push(Twin {
            bit: line as usize,
            channel: index,
        });
    }
    Ok(())
}

fn two_candidates(line: Line, first: &Channel, second: &Channel, channels: &[Channel]) -> Error {
    let cause = format!(
        "both {} and {} could be {line}",
        first.path(),
        second.path()
    );
    let hint = format!(
        "Choose with --map, such as --map '{}={}'.",
        line.name().to_lowercase(),
        first.path()
    );
    channel_error(&cause, channels, &hint)
}
