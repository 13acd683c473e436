//! One waveform gives the same edges and resolution in every format.

use lcdhil_base::Time;
use lcdhil_waveform::Edge;
use proptest::prelude::*;

use crate::exports::{self, NamedBytes, PERIOD_NS};
use crate::{Contents, read, read_bytes, seeded};

fn waveforms() -> impl Strategy<Value = Vec<u8>> {
    let runs = prop::collection::vec((any::<u8>(), 1..40_usize), 30..80);
    runs.prop_map(|runs| {
        runs.into_iter()
            .flat_map(|(levels, length)| vec![levels; length])
            .collect()
    })
}

/// The checker sees only edges and their resolution, so the same of both are the same checks.
fn assert_same(format: &str, samples: &[u8], contents: Contents) {
    let Contents { info, edges } = contents;
    let found: Vec<_> = edges
        .iter()
        .map(|&edge| Edge {
            time: edge.time - edges[0].time,
            ..edge
        })
        .collect();
    let expected = exports::changes(samples)
        .into_iter()
        .map(|change| Edge::new(Time::ns(change.ns() as i64), change.levels.into()));
    assert_eq!(found, expected.collect::<Vec<_>>(), "{format}");
    let uncertainty = if info.simulated {
        Time::ZERO
    } else {
        Time::ns(PERIOD_NS as i64)
    };
    assert_eq!(info.resolution.uncertainty(), uncertainty, "{format}");
    assert_eq!(
        info.simulated,
        ["Wokwi", "Verilator"].contains(&format),
        "{format}"
    );
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn every_format_gives_the_same_edges_and_resolution(samples in waveforms()) {
        for NamedBytes { name, bytes } in exports::all(&samples) {
            let contents = read_bytes(&bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_same(&name, &samples, contents);
        }
        let folder = tempfile::tempdir().unwrap();
        for NamedBytes { name, bytes } in exports::saleae_files(&samples) {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        assert_same("Saleae binary", &samples, read(folder.path()).unwrap());
    }
}
