//! Finding the lines among a capture's channels.

use lcdhil_analysis::{ChannelMap, LineSelection, WiringGuesser, other_bus};
use lcdhil_spec::{Line, load_profile};
use lcdhil_waveform::{Channel, Edge};
use rstest::rstest;

use crate::host::{Host, assert_mentions};

fn channels(names: &str) -> Vec<Channel> {
    let mut channels = Vec::new();
    for (signal, name) in names.split(',').enumerate() {
        channels.push(Channel {
            role: None,
            name: name.into(),
            scope: "".into(),
            analog: false,
            signal,
        });
    }
    channels
}

fn choose(names: &str, map: &str) -> Result<String, String> {
    let channels = channels(names);
    let wiring = map.parse().and_then(|map| {
        LineSelection::choose(&channels, &map, None, &load_profile("WH1602B").unwrap())
    });
    wiring
        .map(|wiring| wiring.map.to_string())
        .map_err(|error| error.to_string())
}

#[rstest]
#[case(
    "ir,rs,R/W,EN,d4,DB5,D6,db7",
    "",
    "rs=rs,rw=R/W,e=EN,db4=d4,db5=DB5,db6=D6,db7=db7"
)]
#[case(
    "enable,lcd_en,LCD_RS,lcd_d[0],lcd_d[1],lcd_d[2],lcd_d[3]",
    "",
    "rs=LCD_RS,e=lcd_en,db4=lcd_d[0],db5=lcd_d[1],db6=lcd_d[2],db7=lcd_d[3]"
)]
#[case(
    "D0,D1,D2,D3,D4,D5,D6,D7",
    "rs=0,e=d1,db4=D2,db5=D3,db6=D4,db7=D5",
    "rs=D0,e=D1,db4=D2,db5=D3,db6=D4,db7=D5"
)]
#[case(
    "RS,RW,E,q[4],q[5],q[6],q[7]",
    "db=q,rw=none",
    "rs=RS,e=E,db4=q[4],db5=q[5],db6=q[6],db7=q[7]"
)]
#[case(
    "RS,strobe,D4,D5,D6,D7",
    "e=strobe",
    "rs=RS,e=strobe,db4=D4,db5=D5,db6=D6,db7=D7"
)]
#[case::a_vector_named_for_its_lines(
    "RS,E,D4-D7[0],D4-D7[1],D4-D7[2],D4-D7[3]",
    "",
    "rs=RS,e=E,db4=D4-D7[0],db5=D4-D7[1],db6=D4-D7[2],db7=D4-D7[3]"
)]
fn finds(#[case] names: &str, #[case] map: &str, #[case] expected: &str) {
    assert_eq!(choose(names, map).as_deref(), Ok(expected));
}

#[rstest]
#[case("RS,E,EN,D4,D5,D6,D7", "", "both E and EN could be E")]
#[case("D0,D1,D2,D3,D4,D5,D6,D7", "", "no channel is named like RS, E")]
#[case(
    "D0,D1,D2,D3,D4,D5,D6,D7",
    "rs=D0,e=D1",
    "no channel is named like DB4"
)]
#[case("RS,E,DB3,DB4,DB5,DB6,DB7", "", "or use --bus 4")]
#[case("RS,E,D4,D5,D6,D7", "e=EE", "there is no channel `EE`")]
#[case("RS,E,D4,D5,D6,D7", "rs=E,e=E", "RS and E are both mapped to E")]
#[case("RS,E,D4,D5,D6,D7", "db=D", "not a vector of 4 or 8 bits")]
#[case("RS,E,D4,D5,D6,D7", "db9=E", "unknown line `db9`")]
fn refuses(#[case] names: &str, #[case] map: &str, #[case] expected: &str) {
    let error = choose(names, map).unwrap_err();
    assert!(error.contains(expected), "{error}");
}

#[rstest]
#[case("SDA,SCL", "I²C")]
#[case("i2c1_sda,i2c1_scl,INT", "I²C")]
#[case("RS,E1,E2,D4,D5,D6,D7", "--map 'e=E1' and then --map 'e=E2'")]
#[case("RS,EN,EN2,D4,D5,D6,D7", "--map 'e=EN' and then --map 'e=EN2'")]
fn another_kind_of_bus_is_told_what_to_do(#[case] names: &str, #[case] expected: &str) {
    let error = other_bus(&channels(names), &ChannelMap::default()).unwrap();
    assert_mentions(&error.to_string(), expected);
}

#[test]
fn a_suggested_map_keeps_the_channels_whose_names_are_clear() {
    let channels = channels("a,b,RW,c,E,d,RS");
    let clear = LineSelection::clear_lines(&channels, &ChannelMap::default());
    assert_eq!(
        LineSelection::suggest(&channels, &clear).to_string(),
        "rs=RS,rw=RW,e=E,db4=a,db5=b,db6=c,db7=d"
    );
}

#[rstest]
#[case::in_order(0xF0, &[(4, 2), (5, 3), (6, 4), (7, 5), (8, 0), (10, 1)])]
#[case::jumbled(0xF0, &[(4, 5), (5, 0), (6, 3), (7, 1), (8, 4), (10, 2)])]
#[case::eight_reversed(0xFF, &[
    (0, 9), (1, 8), (2, 7), (3, 6), (4, 5), (5, 4), (6, 3), (7, 2), (8, 1), (10, 0)
])]
fn the_signals_show_the_wiring(#[case] lines: u32, #[case] clips: &[(usize, usize)]) {
    let mut host = Host::initialised(lines);
    host.text("Hello, world").command(0xC0).text("temp 21.5 C");
    let mut guesser = WiringGuesser::default();
    for edge in &host.edges {
        let mut levels = 0;
        for (line, channel) in clips {
            levels |= (edge.levels >> line & 1) << channel;
        }
        guesser.add(&[Edge::new(edge.time, levels)]);
    }
    let expected: Vec<_> = clips
        .iter()
        .map(|&(line, channel)| (Line::ALL[line], channel))
        .collect();
    assert_eq!(guesser.guess(&[]), Some(expected));
}
