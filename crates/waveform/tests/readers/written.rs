//! Session files that we write, read back.

use lcdhil_base::Hertz;
use lcdhil_waveform::{Edge, SampleClock, SrWriter};
use rstest::rstest;

use crate::read_bytes;

/// The runs end on both sides of a block's and a chunk's end, and some outlast several chunks.
#[rstest]
fn every_edge_survives(#[values(8, 11, 32)] channels: u32, #[values(false, true)] live: bool) {
    let clock = SampleClock::new(Hertz::mhz(24));
    let samples = [
        0,
        1,
        32,
        96,
        225,
        (1 << 20) - 1,
        1 << 21,
        (1 << 22) + 1,
        13_000_000,
        13_000_063,
    ];
    let levels = |index: u32| index.wrapping_mul(0x9E37_79B1) >> (32 - channels);
    let edges: Vec<Edge> = (1..)
        .zip(samples)
        .map(|(index, at)| Edge::new(clock.time_of(at), levels(index)))
        .collect();
    let names: Vec<String> = (0..channels).map(|channel| format!("D{channel}")).collect();
    let names: Vec<Option<&str>> = names.iter().map(|name| Some(name.as_str())).collect();
    let writer = SrWriter::new(Vec::new(), &names, clock, false).unwrap();
    let mut writer = if live { writer.live() } else { writer };
    writer.write(&edges).unwrap();
    assert_eq!(
        read_bytes(&writer.finish(clock.time_of(13_000_100)).unwrap())
            .unwrap()
            .1,
        edges
    );
}
