//! Small files, each with one thing to get right or to refuse.

use lcdhil_base::Time;
use lcdhil_waveform::{Capture, Edge};
use rstest::rstest;

use crate::exports::{self, NamedBytes, named};
use crate::{Contents, levels_text, read, read_at, read_bytes};

/// `ns:levels`, with the first channel on the left.
fn shown(channels: usize, edges: &[Edge]) -> String {
    let texts: Vec<String> = edges
        .iter()
        .map(|edge| format!("{}:{}", edge.time.as_ns(), levels_text(edge, channels)))
        .collect();
    texts.join(" ")
}

/// The channels, with `~` after an analogue one, and then the edges.
fn contents(bytes: &[u8], stated: &str) -> String {
    let Contents { info, edges } = read_at(bytes, stated).unwrap();
    let mut text = String::new();
    for channel in &info.channels {
        text += &channel.name;
        text += if channel.analog { "~ " } else { " " };
    }
    format!("{text}= {}", shown(info.channels.len(), &edges))
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let error = read_bytes(bytes).unwrap_err();
    assert!(error.cause().contains(words), "{error}");
}

#[rstest]
#[case::units("Time[ms],A\n0,0\n0.002,1\n", "A = 0:0 2000:1")]
#[case("picoseconds,A\n0,0\n5000,1\n", "A = 0:0 5:1")]
#[case("Time (fs),A\n0,0\n5000000,1\n", "A = 0:0 5:1")]
#[case("# Sample rate: 10 MHz\nSample,A\n0,0\n3,1\n", "A = 0:0 300:1")]
#[case(
    "# Sample rate: 10 MHz\nA,B\n0,0\n0,0\n1,0\n1,1\n",
    "A B = 0:00 200:10 300:11"
)]
#[case::sigrok_counts_41_ns(
    "; libsigrok\n; Samplerate: 24 MHz\nnanoseconds,A\n0,0\n123,1\n",
    "A = 0:0 125:1"
)]
#[case::rigol(
    "X,CH1,Start,Increment,\nSequence,Volt,-1e-6,1e-8\n0,0,\n1,3.3,\n",
    "CH1~ = -1000:0 -990:1"
)]
#[case::calendar(
    "Time [s],A\n2025-01-01T00:00:00Z,0\n2025-01-01T00:00:01.5Z,1\n",
    "A = 0:0 1500000000:1"
)]
#[case::quotes("Time[ns],\"A,B\",C\n\"0\",\"1\",0\n5,0,\"1\"\n", "A,B C = 0:10 5:01")]
#[case::comments(
    "Time[ns],A\n0,0\n# so far, so good!\n#note,here\n#!\n; more\n,\n5,1\n",
    "A = 0:0 5:1"
)]
#[case::unknown("Time[ns],A,B\n0,x,1\n5,0,Z\n7,1.0,0.0\n", "A B = 0:x1 5:0x 7:10")]
#[case::one_stamp_twice("Time[ns],A\n0,0\n5,1\n5,0.0\n", "A = 0:0 5:1 5:0")]
#[case::thresholds("Time[ns],A\n0,0.6\n5,0.61\n6,2.19\n7,2.2\n", "A~ = 0:0 5:x 7:1")]
#[case::volts_by_name("Time[ns],A(V),B[V]\n0,0,1\n5,1,0\n", "A~ B~ = 0:0x 5:x0")]
#[case::volts_by_unit(
    "Time,A,B,C\nns,V,volts,V DC\n0,0,1,0\n5,1,0,1\n",
    "A~ B~ C~ = 0:0x0 5:x0x"
)]
#[case::a_lone_voltage("Time[ns],A\n0,3.3\n", "A~ = 0:1")]
#[case::pods(
    "Time[ns],D5-D4,P,Q\n0,1,b001,h8\n5,2.0E+00,b110,0x3\n",
    "D4 D5 P[0] P[1] P[2] Q[0] Q[1] Q[2] Q[3] = 0:101000001 5:010111100"
)]
#[case::text_beside(
    "Time[ns],Note,A,,B\n0,go,0,,1\n5,on,1,,1\n9,end,1,,0\n",
    "A B = 0:01 5:11 9:10"
)]
fn csv(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(contents(text.as_bytes(), ""), expected);
}

#[rstest]
#[case("Time[ns],A\n0,0\n#VALUE!,1\n", "line 3")]
#[case("Time[ns];A\n0;0\n#NAME?;1\n", "#NAME?")]
#[case("Time[ns];A\n0;0\n;1\n", "is not a time")]
#[case("Time[ns],A\n0,0\n5x,1\n", "`5x` is not a time")]
#[case("Time[ns],A\n0,0\n5,1\n6,2\n7,0\n", "`2` in column 2")]
#[case("Time[ns],A\n0,0\n5,up\n6,down\n", "`up` in column 2")]
#[case("Time[ns],A,B\n0,0,0\n5,1,\n", "no value in column 3")]
#[case("Time[ns],A\n0,0\n5,1,1\n", "more cells")]
#[case("Time[ns],D1-D0\n0,0\n5,1.5\n", "a pod's value")]
#[case("Time[ns],A\n0,0\n50,1\n60,0\n55,1\n70,1\n80,0\n", "line 5")]
#[case("Time[s],A\n0,0\n1,1\n4320001,0\n2,0\n3,0\n", "past the limit")]
#[case(
    "; libsigrok\n; Samplerate: 24 MHz\nnanoseconds,A\n0,0\n100,1\n",
    "`100` is not a time"
)]
#[case("#WaveForms\n#Samples: 3\nTime,A\n0,0\n1,1\n", "line 5")]
fn a_bad_csv(#[case] text: &str, #[case] words: &str) {
    assert_refused(text.as_bytes(), words);
}

/// Enough rows follow each for the reader to take them by their shape.
#[test]
fn rows_of_one_shape_are_counted_and_an_odd_one_is_not_taken_for_them() {
    let rows = "0,1\n".repeat(9) + "1,1\n1,x\n1, 0\n1,0\n" + &"1,0\n".repeat(9) + "0,0\n0,0\n0,0\n";
    assert_eq!(
        contents(format!("A,B\n{rows}").as_bytes(), "1GHz"),
        "A B = 0:01 9:11 10:1x 11:10 22:00"
    );
}

const VCD: &str = "$timescale 1ns $end $var wire 1 ! A $end $var wire 3 v V $end \
                   $var real 64 long R $end\n\
                   $var string 1 s S $end $enddefinitions $end\n";

#[rstest]
#[case::before_any_time("1!\n#5\n0!\n#9\n", "0:1xxxx 5:0xxxx")]
#[case::at_time_zero("1!\n#0\n0!\n#9\n", "0:0xxxx")]
#[case::a_late_start("#3\n#5\n1!\n#9\n", "5:1xxxx")]
#[case::one_time_twice("#5\n1!\n#5\n0!\n#9\n", "5:0xxxx")]
#[case::comments("#0\n0!\n$comment\n1!\n#7\n$end\n#9\n", "0:0xxxx")]
#[case::vhdl("#0\nH!\nbL1U v\n#5\n-!\nbH v\n#9\n", "0:1x10x 5:x100x")]
#[case::short_vectors("#0\nb111 v\n#3\nbx1 v\n#5\nB0z v\n#9\n", "0:x111x 3:x1xxx 5:xx00x")]
#[case::a_scalar_for_a_vector(
    "#0\nb111 v\n#3\n1v\n#5\nzv\n#7\n0v\n#9\n",
    "0:x111x 3:x100x 5:xxxxx 7:x000x"
)]
#[case::reals(
    "#0\nr0.5 long\nstext s\n#3\nR1.5 long\n#5\nr2.2 long\n#9\n",
    "0:xxxx0 3:xxxxx 5:xxxx1"
)]
#[case::ends_at_a_time("#0\n1!\n#9", "0:1xxxx")]
#[case::ends_at_a_keyword("#0\n$dumpvars\n1!\n$end", "0:1xxxx")]
fn vcd(#[case] body: &str, #[case] expected: &str) {
    assert_eq!(
        contents(format!("{VCD}{body}").as_bytes(), ""),
        format!("A V[0] V[1] V[2] R~ = {expected}")
    );
}

#[rstest]
#[case("#0\n1!\n#9\n0!", "line 6")]
#[case("#0\n1!\n$comment never ends\n", "cut off")]
#[case("#0\n1!\n1?\n", "line 5")]
#[case("#0\n2!\n", "a value change")]
#[case("#0\nb12 v\n", "a vector's value")]
#[case("#0\nb v\n", "a vector's value")]
#[case("#0\nrhigh long\n", "a real number")]
#[case("#0\n#1.5\n", "a time")]
#[case("#5\n1!\n#4\n", "backwards")]
#[case("#0\n#9\n", "no samples")]
fn a_bad_vcd(#[case] body: &str, #[case] words: &str) {
    assert_refused(format!("{VCD}{body}").as_bytes(), words);
}

#[rstest]
#[case("1b\n1c\n", None)]
#[case("1b\n0c\n", Some("differ at 5 ns"))]
#[case("0b\nxc\n", Some("differ at 5 ns"))]
fn namesakes_must_agree(#[case] changes: &str, #[case] words: Option<&str>) {
    let head = "$timescale 1ns $end $var wire 1 a A $end $var wire 1 b E $end $var wire 1 c E $end \
                $enddefinitions $end";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("{head}\n#0\n1a\n0b\n0c\n#5\n{changes}#9\n")).unwrap();
    let selection = lcdhil_waveform::Selection {
        channels: vec![Some(0), Some(1)],
        twins: vec![lcdhil_waveform::Twin { bit: 1, channel: 2 }; 2],
        ..Default::default()
    };
    let outcome = Capture::open(file.path(), None)
        .unwrap()
        .read(&selection, &mut |_| Ok(()));
    match words {
        None => assert_eq!(outcome.unwrap().end, Time::ns(9)),
        Some(words) => {
            let error = outcome.unwrap_err();
            assert!(error.cause().contains(words), "{error}");
        }
    }
}

fn session(metadata: &str, chunks: Vec<NamedBytes>) -> Vec<u8> {
    let metadata = format!("samplerate = 1 GHz\ncapturefile = logic-1\n{metadata}");
    let mut members = vec![named("version", "2"), named("metadata", metadata)];
    members.extend(chunks);
    exports::zip(&members)
}

const WIDE: &str = "unitsize = 2\nprobe1 = A\nprobe16 = B\nprobe17 = C\n";
const MIXED: &str = "unitsize = 1\nprobe2 = A\nanalog3 = V\n";
/// 0 V and 4 V.
const VOLTS: &[u8] = b"\0\0\0\0\0\0\x80\x40";

#[rstest]
#[case(
    WIDE,
    vec![
        named("logic-1-1", b"\0\0\x01\0"),
        named("logic-1-2", b"\x01\0"),
        named("logic-1-3", b"\0\x80"),
    ],
    "A B = 0:00 1:10 3:01"
)]
#[case::a_sample_spans_two_chunks(
    WIDE,
    vec![named("logic-1-1", b"\0\0\x01"), named("logic-1-2", b"\x80")],
    "A B = 0:00 1:11"
)]
#[case(
    MIXED,
    vec![named("logic-1-1", b"\x02\0"), named("analog-1-3-1", VOLTS)],
    "A V~ = 0:10 1:01"
)]
fn a_session(#[case] metadata: &str, #[case] chunks: Vec<NamedBytes>, #[case] expected: &str) {
    assert_eq!(contents(&session(metadata, chunks), ""), expected);
}

#[rstest]
#[case(
    WIDE,
    vec![named("logic-1-1", b"\0\0"), named("logic-1-3", b"\0\0")],
    "logic-1-2 is missing"
)]
#[case(WIDE, vec![named("logic-1-1", b"\0\0\0")], "cut off within a sample")]
#[case("unitsize = 0\n", vec![], "no unitsize")]
#[case("unitsize = 9\n", vec![], "limit of 64")]
#[case(
    MIXED,
    vec![named("logic-1-1", b"\0\0\0"), named("analog-1-3-1", VOLTS)],
    "different numbers"
)]
#[case(
    "unitsize = 1\nanalog1 = U\nanalog2 = V\n",
    vec![named("analog-1-1-1", &VOLTS[..4]), named("analog-1-2-1", VOLTS)],
    "different numbers"
)]
fn a_bad_session(#[case] metadata: &str, #[case] chunks: Vec<NamedBytes>, #[case] words: &str) {
    assert_refused(&session(metadata, chunks), words);
}

/// A flipped bit moves an edge and leaves the file readable, so only the checksum can tell.
#[test]
fn a_flipped_bit_is_found_in_every_kind_of_archive() {
    const SAMPLES: [u8; 8] = *b"\x01\x23\x45\x67\x89\xAB\xCD\xEF";
    let header = named(
        "header",
        "samplerate = 1 GHz\ntotal samples = 9\nprobe0 = A\n",
    );
    for mut bytes in [
        session(WIDE, vec![named("logic-1-1", SAMPLES)]),
        session(
            WIDE,
            vec![
                named("logic-1-1", b"\0"),
                named("logic-1-2", SAMPLES),
                named("logic-1-3", b"\0"),
            ],
        ),
        session(
            MIXED,
            vec![named("logic-1-1", b"\0\0"), named("analog-1-3-1", SAMPLES)],
        ),
        exports::zip(&[header, named("L-0/0", SAMPLES)]),
    ] {
        read_bytes(&bytes).unwrap();
        let place = bytes
            .windows(8)
            .position(|window| window == SAMPLES)
            .unwrap();
        bytes[place] ^= 1;
        assert_refused(&bytes, "checksum");
    }
}

#[rstest]
#[case(4, Ok("A = 0:0 1:1 2:0"))]
#[case(8, Ok("A = 0:0 1:1 2:0 7:1"))]
#[case(9, Err("cut off after 8 of 9"))]
fn a_dsview_file_ends_where_its_header_says(
    #[case] samples: u32,
    #[case] expected: Result<&str, &str>,
) {
    let header =
        format!("samplerate = 1 GHz\ntotal samples = {samples}\nprobe0 = Unused\nprobe1 = A\n");
    let bytes = exports::zip(&[named("header", header), named("L-1/0", [0x82])]);
    match expected {
        Ok(expected) => assert_eq!(contents(&bytes, ""), expected),
        Err(words) => assert_refused(&bytes, words),
    }
}

#[rstest]
#[case(|bytes: &mut Vec<u8>| bytes.truncate(59), "cut off after 1 of 2 edges")]
#[case(|bytes: &mut Vec<u8>| bytes[8] = 1, "format 0")]
#[case(|bytes: &mut Vec<u8>| bytes[44..].rotate_left(8), "backwards")]
fn a_bad_saleae_file(#[case] change: fn(&mut Vec<u8>), #[case] words: &str) {
    let error = read_saleae_file(change).unwrap_err();
    assert!(error.cause().contains(words), "{error}");
}

/// Opens the export by one of its files, after `change`.
fn read_saleae_file(change: fn(&mut Vec<u8>)) -> lcdhil_base::Result<Contents> {
    let folder = tempfile::tempdir().unwrap();
    let NamedBytes { name, mut bytes } = exports::saleae_files(&[0, 1, 0]).remove(0);
    change(&mut bytes);
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    read(&path)
}

#[test]
fn saleaes_binary_export_by_one_of_its_files() {
    let edges = read_saleae_file(|_| ()).unwrap().edges;
    assert_eq!(shown(1, &edges), "0:0 40:1 80:0");
}

#[test]
fn an_empty_folder_is_not_a_saleae_export() {
    let error = read(tempfile::tempdir().unwrap().path()).unwrap_err();
    assert!(error.cause().contains("not a Saleae"), "{error}");
}
