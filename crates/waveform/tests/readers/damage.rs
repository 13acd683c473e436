//! A seeded mutation fuzzer. `LCDHIL_FUZZ_CASES` makes it run for longer.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::{exports, read, read_bytes, seeded};

const SAMPLES: &[u8] = b"\x00\x00\x01\x03\x03\x83\xF0\xF0\xF0\x0F\x55\xAA\xAA\x00\x00\x10";
const TOKENS: [&[u8]; 18] = [
    b"",
    b"-",
    b"e308",
    b"e-999",
    b"99999999999999999999",
    b"9223372036854775807",
    b"\n",
    b",",
    b";",
    b"\"",
    b"#",
    b"$end ",
    b"x",
    b"nan",
    b"[0:99999999]",
    b"\xFF\xFF\xFF\xFF\xFF\xFF\xEF\x7F",
    b"\0\0\0\0",
    b"\xC2",
];

type Mutation = (Index, usize, Vec<u8>);

fn mutations() -> impl Strategy<Value = Vec<Mutation>> {
    let insert = prop_oneof![
        select(&TOKENS[..]).prop_map(Vec::from),
        prop::collection::vec(any::<u8>(), 0..3)
    ];
    prop::collection::vec(
        (
            any::<Index>(),
            prop_oneof![9 => 0..9_usize, 1 => 0..2000_usize],
            insert,
        ),
        1..4,
    )
}

fn mutate(mut bytes: Vec<u8>, mutations: &[Mutation]) -> Vec<u8> {
    for (place, removed, inserted) in mutations {
        let start = place.index(bytes.len() + 1);
        bytes.splice(
            start..bytes.len().min(start + removed),
            inserted.iter().copied(),
        );
    }
    bytes
}

proptest! {
    #![proptest_config(seeded(std::env::var("LCDHIL_FUZZ_CASES").map_or(150, |cases| cases.parse().unwrap())))]

    #[test]
    fn a_damaged_file_is_refused_with_a_cure_or_read_in_order(mutations in mutations()) {
        let folder = tempfile::tempdir().unwrap();
        for (name, bytes) in exports::saleae_files(SAMPLES).into_iter().take(2) {
            std::fs::write(folder.path().join(name), mutate(bytes, &mutations)).unwrap();
        }
        let files = exports::all(SAMPLES).into_iter().map(|(format, bytes)| (format, read_bytes(&mutate(bytes, &mutations))));
        for (format, outcome) in files.chain([("Saleae binary", read(folder.path()))]) {
            match outcome {
                Ok((_, edges)) => prop_assert!(edges.is_sorted_by_key(|edge| edge.time), "{format}"),
                Err(error) => prop_assert!(!error.hint().is_empty(), "{format}"),
            }
        }
    }
}
