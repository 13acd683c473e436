use lcdhil_analysis::{ChannelMap, LineSelection, Traffic};
use lcdhil_base::Result;
use lcdhil_spec::load_profile;
use lcdhil_waveform::Edge;
use serde_json::json;

use crate::Context;
use crate::files::quoted;
use crate::output::{Exit, heading, table};
use crate::source::{FileArgs, first_channels, guessed_map};

#[derive(clap::Args)]
pub(crate) struct Info {
    #[command(flatten)]
    file: FileArgs,
}

impl Info {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        // Its thresholds are TTL's, which serve to count the edges of most analogue channels.
        let profile = load_profile("HD44780U-5V")?;
        let capture = self.file.open()?;
        let (info, selection) = (capture.info.clone(), first_channels(&capture, &profile));
        let (mut traffic, mut counts, mut last) = (Traffic::default(), [0_u64; 32], None::<Edge>);
        let extent = capture.read(&selection, &mut |edges| {
            traffic.add(edges);
            for edge in edges {
                let mut changed = last
                    .replace(*edge)
                    .map_or(0, |last| last.levels ^ edge.levels);
                while changed != 0 {
                    counts[changed.trailing_zeros() as usize] += 1;
                    changed &= changed - 1;
                }
            }
            Ok(())
        })?;
        let names: Vec<String> = info.channels.iter().map(|channel| channel.path()).collect();
        let edges_of = |index: usize| {
            selection
                .channels
                .iter()
                .flatten()
                .position(|&chosen| info.channels[chosen].signal == info.channels[index].signal)
                .map(|bit| counts[bit])
        };
        let by_name = LineSelection::choose(&info.channels, &ChannelMap::default(), None, &profile)
            .ok()
            .map(|wiring| wiring.map.to_string());
        let guessed = if by_name.is_none() {
            guessed_map(&traffic, &selection, &names).map(|map| map.to_string())
        } else {
            None
        };
        let (rate, duration) = (
            info.resolution.clock().map(|clock| clock.rate()),
            extent.end - extent.start,
        );
        let channel = |(index, name): (usize, &String)| json!({ "name": name, "analog": info.channels[index].analog, "edges": edges_of(index) });
        let document = json!({
            "format": info.format,
            "simulated": info.simulated,
            "sample_rate_hz": rate.map(|rate| rate.0),
            "resolution_ns": info.resolution.uncertainty().as_ns(),
            "resolution_source": info.resolution.basis.name(),
            "start_ns": extent.start.as_ns(),
            "duration_ns": duration.as_ns(),
            "sha256": extent.sha256,
            "channels": names.iter().enumerate().map(channel).collect::<Vec<_>>(),
            "map": by_name,
            "guessed_map": guessed,
            "warnings": info.warnings,
        });
        context.output.result(&document, || {
            let mut facts = vec![
                [
                    "Format",
                    &format!(
                        "{}{}",
                        info.format,
                        if info.simulated { ", simulated" } else { "" }
                    ),
                ]
                .map(String::from),
                [
                    "Rate".into(),
                    format!(
                        "{} ({})",
                        rate.map_or("exact times".into(), |rate| rate.to_string()),
                        info.resolution.basis.name()
                    ),
                ],
                ["Length".into(), duration.to_string()],
            ];
            facts.extend(by_name.map(|map| ["Lines".into(), map]));
            facts.extend(guessed.map(|map| {
                [
                    "Lines".into(),
                    format!("the traffic suggests --map {}", quoted(&map)),
                ]
            }));
            facts.extend(
                info.warnings
                    .iter()
                    .map(|warning| ["Note".into(), warning.clone()]),
            );
            let row = |(index, name): (usize, &String)| {
                [
                    name.clone(),
                    (if info.channels[index].analog {
                        "analogue"
                    } else {
                        "logic"
                    })
                    .into(),
                    edges_of(index).map_or(String::new(), |count| count.to_string()),
                ]
            };
            table(facts)
                + "\n"
                + &table(
                    heading(["CHANNEL", "KIND", "EDGES"]).chain(names.iter().enumerate().map(row)),
                )
        });
        Ok(Exit::Pass)
    }
}
