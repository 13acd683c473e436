//! Our VCD reader against wellen, an independent one.

use std::collections::BTreeMap;

use lcdhil_base::Time;
use proptest::prelude::*;
use wellen::stream::Filter;

use crate::{read_bytes, seeded};

/// Codes and widths. The codes are the awkward ones: they look like times, keywords and values.
const VARIABLES: [(&str, usize); 5] = [("#", 1), ("$", 8), ("b1", 1), ("0!~", 4), ("!", 1)];

fn dumps() -> impl Strategy<Value = String> {
    let change = (0..VARIABLES.len(), "[01]{1,8}|[01xz]{1,8}", "[ \n]|\r\n").prop_map(
        |(variable, digits, space)| match VARIABLES[variable] {
            (code, 1) => format!("{}{code}{space}", &digits[..1]),
            (code, width) => format!("b{} {code}{space}", &digits[..digits.len().min(width)]),
        },
    );
    prop::collection::vec((1..5000_u64, prop::collection::vec(change, 0..5)), 1..40).prop_map(|steps| {
        let declare =
            |(index, (code, width)): (usize, &(&str, usize))| format!("$var wire {width} {code} v{index} $end\n");
        let mut text = format!(
            "$timescale 10 ns $end\n$scope module top $end\n{}$upscope $end\n$enddefinitions $end\n",
            VARIABLES.iter().enumerate().map(declare).collect::<String>()
        );
        text += "#0\n$dumpvars\nx#\nbx $\nxb1\nbx 0!~\nx!\n$end\n";
        steps.iter().fold(0, |time, (gap, changes)| {
            text += &format!("#{}\n{}\n", time + gap, changes.concat());
            time + gap
        });
        text
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn both_readers_see_the_same_levels(dump in dumps()) {
        let mut waves = wellen::stream::read(std::io::Cursor::new(dump.clone()), &Default::default()).unwrap();
        let signals: Vec<_> = waves.hierarchy().all_vars().map(|variable| waves.hierarchy()[variable].signal_ref()).collect();
        let (mut values, mut states) = (vec![String::new(); signals.len()], BTreeMap::new());
        waves.stream_changes(Filter::all(), |time, signal, value| {
            values[signals.iter().position(|&each| each == signal).unwrap()] = value.to_bit_string().unwrap().chars().rev().collect();
            states.insert(Time::ns(time as i64 * 10), values.concat().replace('z', "x"));
            Ok::<(), ()>(())
        }).unwrap();
        let mut theirs: Vec<_> = states.into_iter().collect();
        theirs.dedup_by(|later, earlier| later.1 == earlier.1);

        let digit = |edge: &lcdhil_waveform::Edge, bit: u32| if edge.unknown >> bit & 1 == 1 { 'x' } else { char::from(b'0' + (edge.levels >> bit & 1) as u8) };
        let ours: Vec<(Time, String)> = read_bytes(dump.as_bytes()).unwrap().1.iter().map(|edge| (edge.time, (0..15).map(|bit| digit(edge, bit)).collect())).collect();
        prop_assert_eq!(ours, theirs);
    }
}
