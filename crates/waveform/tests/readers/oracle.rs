//! Our VCD reader against wellen, an independent one.

use std::collections::BTreeMap;

use lcdhil_base::Time;
use proptest::prelude::*;
use wellen::stream::Filter;

use crate::{levels_text, read_bytes, seeded};

struct Variable {
    code: &'static str,
    width: usize,
}

/// The codes are the awkward ones: they look like times, keywords and values.
const VARIABLES: [Variable; 5] = [
    Variable {
        code: "#",
        width: 1,
    },
    Variable {
        code: "$",
        width: 8,
    },
    Variable {
        code: "b1",
        width: 1,
    },
    Variable {
        code: "0!~",
        width: 4,
    },
    Variable {
        code: "!",
        width: 1,
    },
];

/// The levels of every channel from `time` on.
#[derive(Debug, PartialEq)]
struct State {
    time: Time,
    levels: String,
}

fn value_changes() -> impl Strategy<Value = String> {
    let parts = (0..VARIABLES.len(), "[01]{1,8}|[01xz]{1,8}", "[ \n]|\r\n");
    parts.prop_map(|(index, mut digits, space)| {
        let Variable { code, width } = VARIABLES[index];
        digits.truncate(width);
        if width == 1 {
            format!("{digits}{code}{space}")
        } else {
            format!("b{digits} {code}{space}")
        }
    })
}

fn dumps() -> impl Strategy<Value = String> {
    let step = (1..5000_u64, prop::collection::vec(value_changes(), 0..5));
    prop::collection::vec(step, 1..40).prop_map(|steps| {
        let mut text = "$timescale 10 ns $end\n$scope module top $end\n".to_owned();
        for (index, Variable { code, width }) in VARIABLES.iter().enumerate() {
            text += &format!("$var wire {width} {code} v{index} $end\n");
        }
        text += "$upscope $end\n$enddefinitions $end\n";
        text += "#0\n$dumpvars\nx#\nbx $\nxb1\nbx 0!~\nx!\n$end\n";
        let mut time = 0;
        for (gap, changes) in steps {
            time += gap;
            text += &format!("#{time}\n{}\n", changes.concat());
        }
        text
    })
}

fn read_with_wellen(dump: &str) -> Vec<State> {
    let input = std::io::Cursor::new(dump.to_owned());
    let mut waves = wellen::stream::read(input, &Default::default()).unwrap();
    let hierarchy = waves.hierarchy();
    let signals: Vec<_> = hierarchy
        .all_vars()
        .map(|variable| hierarchy[variable].signal_ref())
        .collect();
    let mut values = vec![String::new(); signals.len()];
    let mut levels_at = BTreeMap::new();
    let outcome = waves.stream_changes(Filter::all(), |ticks, signal, value| {
        let index = signals.iter().position(|&each| each == signal).unwrap();
        values[index] = value.to_bit_string().unwrap().chars().rev().collect();
        let time = Time::ns(ticks as i64 * 10);
        levels_at.insert(time, values.concat().replace('z', "x"));
        Ok::<(), ()>(())
    });
    outcome.unwrap();
    let mut states: Vec<State> = levels_at
        .into_iter()
        .map(|(time, levels)| State { time, levels })
        .collect();
    states.dedup_by(|later, earlier| later.levels == earlier.levels);
    states
}

fn read_with_ours(dump: &str) -> Vec<State> {
    let channels = VARIABLES.iter().map(|variable| variable.width).sum();
    let edges = read_bytes(dump.as_bytes()).unwrap().edges;
    edges
        .iter()
        .map(|edge| State {
            time: edge.time,
            levels: levels_text(edge, channels),
        })
        .collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn both_readers_see_the_same_levels(dump in dumps()) {
        prop_assert_eq!(read_with_ours(&dump), read_with_wellen(&dump));
    }
}
