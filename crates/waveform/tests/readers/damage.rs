//! A seeded mutation fuzzer. `LCDHIL_FUZZ_CASES` makes it run for longer.

use lcdhil_base::Result;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::exports::{self, NamedBytes};
use crate::{Contents, read, read_bytes, seeded};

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

const DEFAULT_CASES: u32 = 150;

#[derive(Debug)]
struct Mutation {
    place: Index,
    removed: usize,
    inserted: Vec<u8>,
}

fn cases() -> u32 {
    match std::env::var("LCDHIL_FUZZ_CASES") {
        Ok(cases) => cases.parse().unwrap(),
        Err(_) => DEFAULT_CASES,
    }
}

fn mutations() -> impl Strategy<Value = Vec<Mutation>> {
    let inserted = prop_oneof![
        select(&TOKENS[..]).prop_map(Vec::from),
        prop::collection::vec(any::<u8>(), 0..3)
    ];
    let removed = prop_oneof![9 => 0..9_usize, 1 => 0..2000_usize];
    let mutation =
        (any::<Index>(), removed, inserted).prop_map(|(place, removed, inserted)| Mutation {
            place,
            removed,
            inserted,
        });
    prop::collection::vec(mutation, 1..4)
}

fn mutate(mut bytes: Vec<u8>, mutations: &[Mutation]) -> Vec<u8> {
    for mutation in mutations {
        let start = mutation.place.index(bytes.len() + 1);
        let end = bytes.len().min(start + mutation.removed);
        bytes.splice(start..end, mutation.inserted.iter().copied());
    }
    bytes
}

fn assert_in_order_or_refused(format: &str, outcome: Result<Contents>) {
    match outcome {
        Ok(Contents { edges, .. }) => assert!(edges.is_sorted_by_key(|edge| edge.time), "{format}"),
        Err(error) => assert!(!error.hint().is_empty(), "{format}"),
    }
}

proptest! {
    #![proptest_config(seeded(cases()))]

    #[test]
    fn a_damaged_file_is_refused_with_a_hint_or_read_in_order(mutations in mutations()) {
        for NamedBytes { name, bytes } in exports::all(SAMPLES) {
            assert_in_order_or_refused(&name, read_bytes(&mutate(bytes, &mutations)));
        }
        // An archive's checksums hide damage from the reader, unless it is done before packing.
        for version in 1..=2 {
            for damaged in [0, 1] {
                let mut members = exports::sal::members(SAMPLES, version);
                members[damaged].bytes = mutate(members[damaged].bytes.clone(), &mutations);
                assert_in_order_or_refused("Logic 2 session", read_bytes(&exports::zip(&members)));
            }
        }
        let folder = tempfile::tempdir().unwrap();
        for NamedBytes { name, bytes } in exports::saleae_files(SAMPLES).into_iter().take(2) {
            std::fs::write(folder.path().join(name), mutate(bytes, &mutations)).unwrap();
        }
        assert_in_order_or_refused("Saleae binary", read(folder.path()));
    }
}
