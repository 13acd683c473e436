//! Session files that we write, read back.

use lcdhil_base::{Hertz, Time};
use lcdhil_waveform::{Edge, SampleClock, SrWriter, WriteRefusal};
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
    let mut edges = Vec::new();
    for (index, sample) in (1_u32..).zip(samples) {
        let levels = index.wrapping_mul(0x9E37_79B1) >> (32 - channels);
        edges.push(Edge::new(clock.time_of(sample), levels));
    }
    let names: Vec<String> = (0..channels).map(|channel| format!("D{channel}")).collect();
    let names: Vec<Option<&str>> = names.iter().map(|name| Some(name.as_str())).collect();
    let writer = SrWriter::new(Vec::new(), &names, clock, false).unwrap();
    let mut writer = if live { writer.quick() } else { writer };
    writer.write(&edges).unwrap();
    let bytes = writer.finish(clock.time_of(13_000_100)).unwrap();
    assert_eq!(read_bytes(&bytes).unwrap().edges, edges);
}

fn write_sr(out: impl std::io::Write, rate: Hertz, second: Edge) -> std::io::Result<()> {
    let mut writer = SrWriter::new(out, &[Some("A")], SampleClock::new(rate), false)?;
    writer.write(&[Edge::default(), second])?;
    writer.finish(second.time)?;
    Ok(())
}

#[rstest]
#[case(Hertz(2.5), Edge::default(), WriteRefusal::FractionalRate(Hertz(2.5)))]
#[case(
    Hertz::mhz(100),
    Edge { time: Time::us(1), levels: 0, unknown: 1 },
    WriteRefusal::UnknownLevel { at: Time::us(1) }
)]
#[case(
    Hertz::mhz(100),
    Edge::new(Time::hours(2), 1),
    WriteRefusal::TooManySamples
)]
fn what_the_format_cannot_hold_is_a_refusal(
    #[case] rate: Hertz,
    #[case] edge: Edge,
    #[case] expected: WriteRefusal,
) {
    let error = write_sr(Vec::new(), rate, edge).unwrap_err();
    assert_eq!(WriteRefusal::from_io(&error), Some(expected));
}

#[test]
fn a_full_disk_is_not_a_refusal() {
    let mut space = [0; 10];
    let error = write_sr(&mut space[..], Hertz::mhz(100), Edge::default()).unwrap_err();
    assert_eq!(WriteRefusal::from_io(&error), None);
}
