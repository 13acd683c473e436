//! Prints the results as a Markdown table.

use crate::measure::Cost;

/// What a result is compared with.
pub(crate) struct Peer {
    name: &'static str,
    seconds: f64,
}

pub(crate) fn peer(name: &'static str, cost: Cost) -> Peer {
    Peer {
        name,
        seconds: cost.seconds,
    }
}

pub(crate) fn print_heading() {
    println!("| Work | Time | Peak memory | Beside |\n|---|--:|--:|---|");
}

pub(crate) fn print_row(work: &str, ours: Cost, peers: &[Peer]) {
    let comparisons: Vec<String> = peers.iter().map(|peer| compare(ours, peer)).collect();
    print_row_with_remark(work, ours, &comparisons.join("; "));
}

pub(crate) fn print_row_with_remark(work: &str, ours: Cost, beside: &str) {
    let memory = match ours.peak_mb {
        Some(mb) => format!("{mb:.0} MB"),
        None => String::new(),
    };
    println!("| {work} | {:.3} s | {memory} | {beside} |", ours.seconds);
}

fn compare(ours: Cost, peer: &Peer) -> String {
    let Peer { name, seconds } = peer;
    let ratio = seconds / ours.seconds;
    if ratio >= 1.0 {
        format!("{ratio:.1} times as fast as {name} ({seconds:.3} s)")
    } else {
        format!(
            "{:.2} times as long as {name} ({seconds:.3} s)",
            1.0 / ratio
        )
    }
}
