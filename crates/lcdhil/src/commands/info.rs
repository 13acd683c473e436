//! `lcdhil info`

use lcdhil_analysis::ChannelMap;
use lcdhil_base::Result;
use lcdhil_workflow::files::{self, CaptureDescription, ChannelDescription};
use lcdhil_workflow::shell_quoted;
use serde_json::{Value, json};

use crate::args::FileArgs;
use crate::context::Context;
use crate::output::Exit;
use crate::table::Table;

#[derive(clap::Args)]
pub(crate) struct Info {
    #[command(flatten)]
    file: FileArgs,
}

impl Info {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let capture = files::describe(&self.file.into())?;
        let text = format!(
            "{}\n{}",
            fact_table(&capture),
            channel_table(&capture.channels)
        );
        context.output.result(&document(&capture), &text);
        Ok(Exit::Pass)
    }
}

fn document(capture: &CaptureDescription) -> Value {
    let CaptureDescription { info, extent, .. } = capture;
    json!({
        "format": info.format,
        "simulated": info.simulated,
        "sample_rate_hz": info.resolution.clock().map(|clock| clock.rate().0),
        "resolution_ns": info.resolution.uncertainty().as_ns(),
        "resolution_source": info.resolution.basis.name(),
        "start_ns": extent.start.as_ns(),
        "duration_ns": (extent.end - extent.start).as_ns(),
        "sha256": extent.sha256,
        "channels": capture.channels,
        "map": capture.map.as_ref().map(ChannelMap::to_string),
        "guessed_map": capture.guessed_map.as_ref().map(ChannelMap::to_string),
        "warnings": info.warnings,
    })
}

fn fact_table(capture: &CaptureDescription) -> Table<2> {
    let CaptureDescription { info, extent, .. } = capture;
    let mark = if info.simulated { ", simulated" } else { "" };
    let rate = match info.resolution.clock() {
        Some(clock) => clock.rate().to_string(),
        None => "exact times".into(),
    };
    let mut table = Table::default();
    table.push([&"Format", &format!("{}{mark}", info.format)]);
    table.push([
        &"Rate",
        &format!("{rate} ({})", info.resolution.basis.name()),
    ]);
    table.push([&"Length", &(extent.end - extent.start)]);
    if let Some(map) = &capture.map {
        table.push([&"Lines", map]);
    }
    if let Some(map) = &capture.guessed_map {
        let map = shell_quoted(&map.to_string());
        table.push([&"Lines", &format!("the signals suggest --map {map}")]);
    }
    for warning in &info.warnings {
        table.push([&"Note", warning]);
    }
    table
}

fn channel_table(channels: &[ChannelDescription]) -> Table<3> {
    let mut table = Table::with_heading(["CHANNEL", "KIND", "EDGES"]);
    for channel in channels {
        let kind = if channel.analog { "analogue" } else { "logic" };
        let edges = channel.edges.map(|count| count.to_string());
        table.push([&channel.name, &kind, &edges.unwrap_or_default()]);
    }
    table
}
