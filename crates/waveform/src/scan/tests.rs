//! The scanner against a comparison of each sample with the one before.

use lcdhil_base::Hertz;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// At 100 MHz.
fn edges_sample_by_sample(samples: &[u64], sources: &[Option<usize>]) -> Vec<Edge> {
    let mut edges: Vec<Edge> = Vec::new();
    for (index, sample) in samples.iter().enumerate() {
        let mut levels = 0;
        for (bit, source) in sources.iter().enumerate() {
            levels |= ((sample >> source.unwrap()) as u32 & 1) << bit;
        }
        if edges.last().is_none_or(|last| last.levels != levels) {
            edges.push(Edge::new(Time::ns(10 * index as i64), levels));
        }
    }
    edges
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn agrees_with_a_sample_by_sample_comparison_wherever_blocks_split(
        sample_bytes in 1_usize..=8,
        runs in prop::collection::vec((any::<u64>(), 1_usize..300), 1..20),
        picks in prop::collection::vec(any::<u8>(), 1..12),
        block_bytes in 1_usize..900,
    ) {
        let bits = sample_bytes * 8;
        let sources: Vec<_> = picks.iter().map(|&pick| Some(usize::from(pick) % bits)).collect();
        let mut samples = Vec::new();
        let mut bytes = Vec::new();
        for (value, length) in runs {
            samples.extend(vec![value; length]);
            bytes.extend(value.to_le_bytes()[..sample_bytes].repeat(length));
        }
        let expected = edges_sample_by_sample(&samples, &sources);
        let clock = SampleClock::new(Hertz::mhz(100));
        for skipper in [Skipper::Plain, Skipper::best()] {
            let mut scanner = Scanner { skipper, ..Scanner::new(sample_bytes, &sources, clock) };
            let mut found = Vec::new();
            for block in bytes.chunks(block_bytes) {
                scanner.feed(block, &mut |edge| found.push(edge));
            }
            prop_assert_eq!(&found, &expected);
            prop_assert_eq!(scanner.samples(), samples.len() as u64);
        }
    }
}
