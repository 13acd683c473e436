//! Tells the operator how far a dwell has come.

use lcdhil_base::{Time, count_of};
use lcdhil_bench::{Console, Progress};

use crate::climate::ClimateWatch;
use crate::history::History;
use crate::schedule::Dwell;

/// The time is that of `history`, and the counts are those of `all` modules.
pub(super) fn report(
    console: &mut dyn Console,
    history: &History,
    all: &[&History],
    dwell: Dwell,
    climate: &ClimateWatch,
) {
    let activity;
    let done;
    let total;
    if dwell.is_stress() {
        activity = history.schedule.title.as_str();
        done = history.counted_time();
        total = history.schedule.required_time();
    } else {
        activity = "Recovery";
        total = dwell.stage.dwell;
        let has_ended = history.current_dwell().is_none();
        done = if has_ended {
            total
        } else {
            history.counted_in_phase
        };
    }

    let mut details = vec![time_left(total - done)];
    if let Some(text) = climate_state(climate) {
        details.push(text);
    }
    if dwell.powered {
        let cycles: u64 = all.iter().map(|history| history.cycles).sum();
        let errors: u64 = all.iter().map(|history| history.errors).sum();
        details.push(count_of(cycles, "cycle"));
        details.push(count_of(errors, "error"));
    }
    console.progress(&Progress {
        activity,
        detail: Some(details.join(", ")),
        done: done.as_seconds() as u64,
        total: total.as_seconds() as u64,
    });
}

fn time_left(left: Time) -> String {
    let rounded_up = Time::seconds(left.as_seconds().ceil() as i64);
    if rounded_up > Time::ZERO {
        format!("{rounded_up} left")
    } else {
        "done".into()
    }
}

/// `None` for a dwell that needs no reading.
fn climate_state(climate: &ClimateWatch) -> Option<String> {
    let in_tolerance = climate.is_in_tolerance();
    match climate.reading.temperature {
        Some(degrees) if in_tolerance => Some(format!("at {:.1} °C", degrees.max)),
        Some(degrees) => Some(format!("out of tolerance at {:.1} °C", degrees.max)),
        None if in_tolerance => None,
        None => Some("waiting for a reading".into()),
    }
}
