//! Chooses one channel for each line, or says why that is not possible.

use lcdhil_base::{Error, Result};
use lcdhil_spec::{BusWidth, Line, Profile};
use lcdhil_waveform::{Channel, Selection, Twin, VoltageThresholds};
use tracing::info;

use super::candidates::Candidates;
use super::lookup::{MAX_LISTED, channel_error};
use super::map::ChannelMap;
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

    /// A map to start from where the names say little: what they do say, then channels in order.
    pub fn suggest(channels: &[Channel]) -> ChannelMap {
        let mut entries = Vec::new();
        let mut named_lines = 0;
        let mut spare_names = Vec::new();
        for channel in channels.iter().take(MAX_LISTED) {
            let name = channel.name.clone();
            match UsualName::parse(&name) {
                Some(UsualName { line, .. })
                    if !is_data(line) && named_lines & line.mask() == 0 =>
                {
                    named_lines |= line.mask();
                    entries.push((line, name));
                }
                _ => spare_names.push(name),
            }
        }
        if named_lines != 0 {
            // Some names mean something, so the ones that mean nothing go last.
            spare_names.sort_by_key(|name| UsualName::parse(name).is_none());
        }

        let mut spare_names = spare_names.into_iter();
        for line in Line::in_mask(REQUIRED_CONTROL & !named_lines).chain(Line::in_mask(DB4_TO_7)) {
            entries.push((line, spare_names.next().unwrap_or_else(|| "?".into())));
        }
        ChannelMap::of(entries)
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
