//! Finds the channels that the user names.

use lcdhil_base::{Error, Result, did_you_mean};
use lcdhil_spec::Line;
use lcdhil_waveform::Channel;

/// A message lists this many channels.
pub(super) const MAX_LISTED: usize = 40;
/// The bits of a vector are looked for below this number.
const MAX_VECTOR_BITS: usize = 16;
/// What analysers put before the number of a channel.
const NUMBER_PREFIXES: [&str; 4] = ["channel", "ch", "d", "dio"];

/// The ways in which a name can match a channel.
#[derive(Clone, Copy)]
enum NameMatch {
    ExactPath,
    ExactName,
    SimplifiedName,
    EndOfPath,
    Number,
}

impl NameMatch {
    const BEST_FIRST: [Self; 5] = [
        Self::ExactPath,
        Self::ExactName,
        Self::SimplifiedName,
        Self::EndOfPath,
        Self::Number,
    ];

    fn holds(self, channel: &Channel, name: &str) -> bool {
        match self {
            Self::ExactPath => channel.path() == name && !channel.scope.is_empty(),
            Self::ExactName => channel.name == name,
            Self::SimplifiedName => simplified(&channel.name) == simplified(name),
            Self::EndOfPath => {
                let path = simplified(&channel.path());
                let name = simplified(name);
                path == name || path.ends_with(&format!(".{name}"))
            }
            Self::Number => {
                let channel_name = simplified(&channel.name);
                !name.is_empty()
                    && NUMBER_PREFIXES
                        .iter()
                        .any(|prefix| channel_name.strip_prefix(prefix) == Some(name))
            }
        }
    }
}

fn simplified(name: &str) -> String {
    name.to_lowercase().replace([' ', '_'], "")
}

/// The indices of the channels that match `name` best.
pub(super) fn channels_named(channels: &[Channel], name: &str) -> Result<Vec<usize>> {
    for name_match in NameMatch::BEST_FIRST {
        let found: Vec<usize> = (0..channels.len())
            .filter(|&index| name_match.holds(&channels[index], name))
            .collect();
        if !found.is_empty() {
            return Ok(found);
        }
    }
    let suggestion = did_you_mean(name, channels.iter().map(|channel| channel.name.as_str()));
    Err(channel_error(
        &format!("there is no channel `{name}`"),
        channels,
        &format!("{suggestion}Correct --map."),
    ))
}

/// The data lines of a vector, with their names: eight bits are DB0-7, and four are DB4-7.
pub(super) fn lines_of_vector(channels: &[Channel], vector: &str) -> Result<Vec<(Line, String)>> {
    let base = match vector.split_once('[') {
        Some((base, range)) if range.contains(':') => base.trim(),
        _ => vector,
    };
    let bits: Vec<String> = (0..MAX_VECTOR_BITS)
        .map(|bit| format!("{base}[{bit}]"))
        .filter(|name| channels_named(channels, name).is_ok())
        .collect();
    if bits.len() != 4 && bits.len() != 8 {
        return Err(channel_error(
            &format!("`{vector}` is not a vector of 4 or 8 bits"),
            channels,
            "Map the lines one by one, such as db4=NAME[4].",
        ));
    }
    Ok(data_lines(bits.len()).zip(bits).collect())
}

/// The lines of a bus with `count` data lines, from the lowest up.
pub(super) fn data_lines(count: usize) -> impl Iterator<Item = Line> {
    (8 - count..8).map(Line::data)
}

/// An error that lists the channels to choose from.
pub(super) fn channel_error(cause: &str, channels: &[Channel], hint: &str) -> Error {
    let mut names: Vec<String> = channels
        .iter()
        .take(MAX_LISTED)
        .map(Channel::path)
        .collect();
    if channels.len() > MAX_LISTED {
        names.push(format!(
            "and {} more (see `lcdhil info`)",
            channels.len() - MAX_LISTED
        ));
    }
    Error::input(
        format!("{cause}.\nThe channels are: {}", names.join(", ")),
        hint,
    )
}
