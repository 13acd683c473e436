//! Reads a capture's channels when it is not known which line each one is.

use lcdhil_analysis::{ChannelMap, LineSelection, WiringGuesser, other_bus, too_few_lines};
use lcdhil_base::{Error, Result};
use lcdhil_spec::{Profile, load_profile};
use lcdhil_waveform::{Capture, Channel, Selection, VoltageThresholds};

use crate::paths::shell_quoted;

/// An edge has one bit for each channel.
pub(super) const MAX_CHANNELS: usize = u32::BITS as usize;

/// For work that names no module. Its thresholds are TTL's, which suit most analogue channels.
pub(super) fn generic_profile() -> Result<Profile> {
    load_profile("HD44780U-5V")
}

/// The index of each channel that is not the same signal as an earlier one.
pub(super) fn distinct_channels(channels: &[Channel]) -> Vec<usize> {
    let mut distinct: Vec<usize> = Vec::new();
    for (index, channel) in channels.iter().enumerate() {
        let is_repeat = distinct
            .iter()
            .any(|&earlier| channels[earlier].signal == channel.signal);
        if !is_repeat {
            distinct.push(index);
        }
        if distinct.len() == MAX_CHANNELS {
            break;
        }
    }
    distinct
}

/// Bit `i` of each edge will be the channel `chosen[i]`.
pub(super) fn selection_of(chosen: &[usize], profile: &Profile) -> Selection {
    let levels = profile.inputs.levels();
    Selection {
        channels: chosen.iter().copied().map(Some).collect(),
        thresholds: VoltageThresholds {
            low: levels.vil,
            high: levels.vih,
        },
        ..Selection::default()
    }
}

/// The wiring that the signals on the `chosen` channels suggest.
pub(super) fn guessed_map(
    guesser: &WiringGuesser,
    chosen: &[usize],
    channels: &[Channel],
    map: &ChannelMap,
) -> Option<ChannelMap> {
    let mut clear = Vec::new();
    for (line, index) in LineSelection::clear_lines(channels, map) {
        let signal = channels[index].signal;
        let bit = chosen
            .iter()
            .position(|&each| channels[each].signal == signal);
        clear.push((line, bit?));
    }
    let mut lines = Vec::new();
    for (line, bit) in guesser.guess(&clear)? {
        lines.push((line, channels[chosen[bit]].path()));
    }
    Some(ChannelMap::of(lines))
}

/// Adds to the `error` of choosing the lines what to do: usually, a `--map` for the capture.
pub(super) fn with_advice(
    error: Error,
    capture: Capture,
    map: &ChannelMap,
    profile: &Profile,
) -> Error {
    let channels = capture.info.channels.clone();
    if let Some(error) = other_bus(&channels, map) {
        return error;
    }
    let chosen = distinct_channels(&channels);
    let mut guesser = WiringGuesser::default();
    // An error ends the reading once there is enough. What came before any error will do.
    let selection = Selection {
        optional: u32::MAX,
        ..selection_of(&chosen, profile)
    };
    let _ = capture.read(&selection, &mut |edges| {
        let wants_more = guesser.add(edges);
        if wants_more {
            Ok(())
        } else {
            Err(Error::cancelled())
        }
    });
    let clear = LineSelection::clear_lines(&channels, map);
    if clear.is_empty()
        && let Some(hint) = too_few_lines(guesser.active_channels().len())
    {
        return error.with_hint(hint);
    }
    let advice = match guessed_map(&guesser, &chosen, &channels, map) {
        Some(map) => format!(
            "The signals suggest this map. Check it against the wiring:\n    --map {}",
            shell_quoted(&map.to_string())
        ),
        None => format!(
            "Change this example to match the wiring:\n    --map {}",
            shell_quoted(&LineSelection::suggest(&channels, &clear).to_string())
        ),
    };
    error.and_hint(advice)
}
