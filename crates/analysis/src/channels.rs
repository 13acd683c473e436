//! Which channel of a capture is which line of the bus.

use std::fmt;
use std::str::FromStr;

use lcdhil_base::{Error, Result, did_you_mean};
use lcdhil_spec::{BusWidth, Line, Profile};
use lcdhil_waveform::{Channel, Selection};

const MOST_TWINS: usize = 32;
const MOST_LISTED: usize = 40;

/// What `--map` says: a channel name for some of the lines.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChannelMap {
    lines: Vec<(Line, String)>,
    /// A vector that holds all the data lines.
    vector: Option<String>,
}

impl ChannelMap {
    pub fn of(lines: impl IntoIterator<Item = (Line, String)>) -> Self {
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.sort_by_key(|(line, _)| (*line < Line::Rs, *line));
        Self {
            lines,
            vector: None,
        }
    }

    pub fn lines(&self) -> &[(Line, String)] {
        &self.lines
    }
}

impl FromStr for ChannelMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut map = Self::default();
        for pair in text
            .split(',')
            .map(str::trim)
            .filter(|pair| !pair.is_empty())
        {
            let refusal = |cause: String| {
                Error::input(
                    cause,
                    "Write it like rs=D0,rw=D1,e=D2,db4=D3,… or db=VECTOR.",
                )
            };
            let (key, name) = pair
                .split_once('=')
                .ok_or_else(|| refusal(format!("`{pair}` has no `=`")))?;
            if ["db", "d", "data"].contains(&key.trim().to_lowercase().as_str()) {
                map.vector = Some(name.trim().into());
                continue;
            }
            let line = usual_line(key).map_or_else(|| key.parse(), |(line, _)| Ok(line))?;
            if map.lines.iter().any(|(other, _)| *other == line) {
                return Err(refusal(format!("{line} is mapped twice")));
            }
            map.lines.push((line, name.trim().into()));
        }
        Ok(map)
    }
}

impl fmt::Display for ChannelMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self
            .lines
            .iter()
            .map(|(line, name)| format!("{}={name}", line.name().to_lowercase()))
            .collect();
        f.write_str(&pairs.join(","))
    }
}

/// The line that a name usually means, and how sure that is: lower is surer.
fn usual_line(name: &str) -> Option<(Line, u8)> {
    let plain: String = name
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect::<String>()
        .to_lowercase();
    let (word, rank) = match plain.split_once("lcd") {
        Some((_, "d0" | "d1" | "d2" | "d3" | "d4" | "d5" | "d6" | "d7")) => {
            (&plain[plain.len() - 2..], 0)
        }
        Some((_, rest)) => (rest, 0),
        None => (plain.as_str(), 2),
    };
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    let (line, is_loose) = match (stem, &word[stem.len()..]) {
        ("rs" | "regsel" | "registerselect", "") => (Line::Rs, false),
        ("rw" | "rnw" | "rwn" | "readwrite", "") => (Line::Rw, false),
        ("e" | "en", "") => (Line::E, false),
        ("enable" | "ena", "") => (Line::E, true),
        ("vdd" | "vcc", "") => (Line::Vdd, false),
        ("db" | "d" | "data" | "dat" | "bus", number) if number.len() == 1 && number < "8" => {
            (Line::data(number.parse().ok()?), stem != "db")
        }
        _ => return None,
    };
    Some((line, rank + u8::from(is_loose)))
}

/// The channels chosen for a capture.
pub struct LineSelection {
    pub selection: Selection,
    pub map: ChannelMap,
    pub lines: u32,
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
        let mut candidates: Vec<Vec<usize>> = vec![Vec::new(); Line::ALL.len()];
        for (line, name) in map
            .vector
            .iter()
            .map(|name| bits_of(channels, name))
            .collect::<Result<Vec<_>>>()?
            .concat()
            .iter()
            .chain(&map.lines)
        {
            candidates[*line as usize] = if name.eq_ignore_ascii_case("none") {
                Vec::new()
            } else {
                named(channels, name)?
            };
        }
        let taken = candidates.concat();
        let is_mapped = |line: Line| map.lines.iter().any(|(other, _)| *other == line);
        // Once any data line is mapped, names like D0 are the analyser's own, not the module's.
        let maps_data = map.vector.is_some() || Line::in_mask(Line::DATA_MASK).any(is_mapped);
        let usual: Vec<(usize, Line, u8)> = (0..channels.len())
            .filter(|index| !taken.contains(index))
            .filter_map(|index| {
                usual_line(&channels[index].name).map(|(line, rank)| (index, line, rank))
            })
            .filter(|&(_, line, rank)| {
                !(is_mapped(line)
                    || (line < Line::Rs && (map.vector.is_some() || (maps_data && rank % 2 == 1))))
            })
            .collect();
        for &line in Line::ALL {
            let best = usual
                .iter()
                .filter(|found| found.1 == line)
                .map(|found| found.2)
                .min();
            candidates[line as usize].extend(
                usual
                    .iter()
                    .filter(|found| found.1 == line && Some(found.2) == best)
                    .map(|found| found.0),
            );
        }
        // A lone vector of four bits can only be DB4-7.
        let is_bit = |found: &Vec<usize>| {
            found
                .first()
                .is_some_and(|&index| channels[index].name.ends_with(']'))
        };
        if candidates[..4].iter().all(is_bit) && candidates[4..8].iter().all(Vec::is_empty) {
            candidates[..8].rotate_left(4);
        }
        // Where E or RS is one of D0-D7, those are the analyser's names and say nothing of the rest.
        let is_generic = |index: &usize| {
            usual_line(&channels[*index].name)
                .is_some_and(|(line, rank)| line < Line::Rs && rank == 3)
        };
        if !maps_data && taken.iter().any(is_generic) {
            candidates[..8].fill(Vec::new());
        }
        if bus == Some(BusWidth::Four) {
            candidates[..4].fill(Vec::new());
        }
        Self::from_candidates(channels, &candidates, bus, profile)
    }

    fn from_candidates(
        channels: &[Channel],
        candidates: &[Vec<usize>],
        bus: Option<BusWidth>,
        profile: &Profile,
    ) -> Result<Self> {
        let lines = Line::ALL
            .iter()
            .zip(candidates)
            .filter(|(_, found)| !found.is_empty())
            .map(|(line, _)| line.mask())
            .sum::<u32>();
        let needs_low = lines & 0x0F != 0 || bus == Some(BusWidth::Eight);
        let missing =
            (Line::E.mask() | Line::Rs.mask() | if needs_low { 0xFF } else { 0xF0 }) & !lines;
        if missing != 0 {
            let hint = if missing & 0xF0 == 0 && missing < 0x10 {
                "Map them too, or give --bus 4."
            } else {
                "Name them with --map."
            };
            return Err(unclear(
                format!("no channel is named like {}", Line::list(missing)),
                channels,
                hint,
            ));
        }
        let thresholds = profile.inputs.thresholds();
        let mut wiring = Self {
            selection: Selection {
                thresholds,
                ..Selection::default()
            },
            map: ChannelMap::default(),
            lines,
            analog: 0,
        };
        let mut names = Vec::new();
        for (&line, found) in Line::ALL.iter().zip(candidates) {
            let Some((&first, others)) = found.split_first() else {
                wiring.selection.channels.push(None);
                continue;
            };
            let chosen = &channels[first];
            if let Some((other, _)) = names
                .iter()
                .zip(wiring.selection.channels.iter().flatten())
                .find(|(_, taken)| **taken == first)
                .map(|(name, _)| name)
            {
                return Err(unclear(
                    format!("{other} and {line} are both mapped to {}", chosen.name),
                    channels,
                    "Give each line its own channel in --map.",
                ));
            }
            for &other in others
                .iter()
                .filter(|&&other| channels[other].signal != chosen.signal)
            {
                let is_namesake =
                    channels[other].name == chosen.name && channels[other].scope != chosen.scope;
                if !is_namesake || wiring.selection.twins.len() == MOST_TWINS {
                    let hint = format!(
                        "Choose with --map, such as --map '{}={}'.",
                        line.name().to_lowercase(),
                        chosen.path()
                    );
                    return Err(unclear(
                        format!(
                            "both {} and {} could be {line}",
                            chosen.path(),
                            channels[other].path()
                        ),
                        channels,
                        &hint,
                    ));
                }
                wiring.selection.twins.push((line as usize, other));
            }
            wiring.selection.channels.push(Some(first));
            wiring.analog |= if chosen.analog { line.mask() } else { 0 };
            names.push((line, chosen.name.clone()));
        }
        wiring.map = ChannelMap::of(names);
        Ok(wiring)
    }

    /// A map to start from where the names say little: what they do say, then channels in order.
    pub fn suggest(channels: &[Channel]) -> ChannelMap {
        let mut lines: Vec<(Line, String)> = Vec::new();
        let mut data = Vec::new();
        for channel in channels.iter().take(MOST_LISTED) {
            match usual_line(&channel.name) {
                Some((line, _))
                    if line >= Line::Rs && lines.iter().all(|(other, _)| *other != line) =>
                {
                    lines.push((line, channel.name.clone()))
                }
                found => data.push((found.is_none(), channel.name.clone())),
            }
        }
        data.sort_by_key(|(is_unknown, _)| *is_unknown && !lines.is_empty());
        let mut rest = data.into_iter().map(|(_, name)| name);
        for line in Line::in_mask(Line::Rs.mask() | Line::E.mask()).chain(Line::in_mask(0xF0)) {
            if lines.iter().all(|(other, _)| *other != line) {
                lines.push((line, rest.next().unwrap_or_else(|| "?".into())));
            }
        }
        ChannelMap::of(lines)
    }
}

fn unclear(cause: String, channels: &[Channel], hint: &str) -> Error {
    let mut names: Vec<String> = channels
        .iter()
        .take(MOST_LISTED)
        .map(Channel::path)
        .collect();
    if channels.len() > MOST_LISTED {
        names.push(format!(
            "and {} more (see `lcdhil info`)",
            channels.len() - MOST_LISTED
        ));
    }
    Error::input(
        format!("{cause}.\nThe channels are: {}", names.join(", ")),
        hint,
    )
}

/// By full path, then by name, then in any letter case, then by the number that ends a name.
fn named(channels: &[Channel], name: &str) -> Result<Vec<usize>> {
    let packed = |text: &str| text.to_lowercase().replace([' ', '_'], "");
    let tests: [&dyn Fn(&Channel) -> bool; 5] = [
        &|channel| channel.path() == name && !channel.scope.is_empty(),
        &|channel| channel.name == name,
        &|channel| packed(&channel.name) == packed(name),
        &|channel| {
            packed(&channel.path()) == packed(name)
                || packed(&channel.path()).ends_with(&format!(".{}", packed(name)))
        },
        &|channel| {
            !name.is_empty()
                && ["channel", "ch", "d", "dio"]
                    .iter()
                    .any(|prefix| packed(&channel.name) == format!("{prefix}{name}"))
        },
    ];
    let matching = |test: &&dyn Fn(&Channel) -> bool| {
        (0..channels.len())
            .filter(|&index| test(&channels[index]))
            .collect::<Vec<_>>()
    };
    tests
        .iter()
        .map(matching)
        .find(|found| !found.is_empty())
        .ok_or_else(|| {
            let hint = did_you_mean(name, channels.iter().map(|channel| channel.name.as_str()));
            unclear(
                format!("there is no channel `{name}`"),
                channels,
                &format!("{hint}Correct --map."),
            )
        })
}

/// The data lines of a vector: eight bits are DB0-7, and four are DB4-7.
fn bits_of(channels: &[Channel], vector: &str) -> Result<Vec<(Line, String)>> {
    let base = vector
        .split_once('[')
        .filter(|(_, range)| range.contains(':'))
        .map_or(vector, |(base, _)| base.trim());
    let bits: Vec<String> = (0..16)
        .map(|bit| format!("{base}[{bit}]"))
        .filter(|name| named(channels, name).is_ok())
        .collect();
    if bits.len() != 4 && bits.len() != 8 {
        let cause = format!("`{vector}` is not a vector of 4 or 8 bits");
        return Err(unclear(
            cause,
            channels,
            "Map the lines one by one, such as db4=NAME[4].",
        ));
    }
    Ok((8 - bits.len()..8).map(Line::data).zip(bits).collect())
}
