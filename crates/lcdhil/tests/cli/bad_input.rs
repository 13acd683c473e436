//! Every mistake ends in exit code 2, with its cause and how to fix it.

use rstest::rstest;

use crate::desk::Desk;
use crate::text::assert_contains;

const VCD_HEADER: &str = "\
$timescale 1ns $end
$var wire 1 r RS $end
$var wire 1 e E $end
$var wire 8 d DB $end
$enddefinitions $end
";

#[rstest]
#[case::empty(b"", &["empty"])]
#[case::picture(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &["capture"])]
#[case::prose(b"Dear supplier,\nthe display is garbled.\n", &["capture"])]
#[case::logicdata(
    b"\x7f\x01\x0a\x01\x0aData save2\x01",
    &["Saleae", "export the raw digital data"]
)]
#[case::backwards(
    b"Time[s],RS,E,D4,D5,D6,D7\n0.0,0,0,0,0,0,0\n0.2,0,1,0,0,0,0\n0.1,0,0,0,0,0,0\n",
    &["line 4", "backwards"]
)]
#[case::cut_in_a_row(
    b"Time[s],RS,E,D4,D5,D6,D7\n0.0,0,0,0,0,0,0\n0.2,0,1,0,0,0,0\n0.3,0,0",
    &["line 4", "cut off"]
)]
#[case::lost_first_time(
    b"Time[s],RS,E,D4,D5,D6,D7\n#VALUE!,0,0,0,0,0,0\n0.2,0,1,0,0,0,0\n",
    &["line 2", "#VALUE!"]
)]
#[case::lost_later_time(
    b"Time[s],RS,E,D4,D5,D6,D7\n0,0,0,0,0,0,0\n#N/A,0,1,0,0,0,0\n",
    &["line 3", "#N/A"]
)]
#[case::time_last(b"RS,E,Time[s]\n0,0,0.1\n0,1,0.2\n", &["first column"])]
#[case::no_time_base(b"RS,E,D4,D5,D6,D7\n0,0,0,0,0,0\n0,1,0,0,0,0\n", &["--sample-rate"])]
#[case::no_unit(b"Time,RS,E,D4,D5,D6,D7\n0,0,0,0,0,0,0\n5,0,1,0,0,0,0\n", &["unit"])]
#[case::nameless(b"Time[s],a,b,c,d,f,g\n0.0,0,0,0,0,0,0\n0.2,0,1,0,0,0,0\n", &["--map", "a, b, c"])]
fn a_file_that_is_no_whole_capture(#[case] contents: &[u8], #[case] words: &[&str]) {
    let desk = Desk::new();
    desk.write("input", contents);
    desk.refuses("check input --module WH1602B", words);
}

#[rstest]
#[case::backwards("#0\n0r\n0e\nb0 d\n#20\n1e\n#10\n0e\n", &["line 12", "backwards"])]
#[case::cut("#0\n0r\n0e\nb0 d\n#20\n1e\n#900\nb01", &["cut off"])]
fn a_damaged_vcd(#[case] body: &str, #[case] words: &[&str]) {
    let desk = Desk::new();
    desk.write("input", format!("{VCD_HEADER}{body}"));
    desk.refuses("check input --module WH1602B", words);
}

#[rstest]
fn a_session_file_cut_anywhere_cannot_pass(#[values(1, 10, 50, 90, 99)] percent: usize) {
    let desk = Desk::new();
    let whole = std::fs::read(desk.path("fixtures/captures/hello-4bit.sr")).unwrap();
    desk.write("cut.sr", &whole[..whole.len() * percent / 100]);
    desk.refuses("check cut.sr --module WH1602B", &["cut off"]);
}

#[rstest]
#[case::long_line("echo 'Time[s],E'; head -c 300000000 /dev/zero | tr '\\0' 1", "1 MiB")]
#[case::nesting("echo '$timescale 1ns $end'; yes '$scope module a $end'", "128")]
#[case::channels("echo '$timescale 1ns $end'; yes '$var wire 1 ! a $end'", "100")]
#[case::endless_comment("echo '$comment'; yes words", "16 MiB")]
fn input_past_a_limit_is_refused_in_little_memory(#[case] source: &str, #[case] limit: &str) {
    let outcome = Desk::new()
        .shell(&format!("ulimit -d 131072; lcdhil info - < <({source})"))
        .exits(2);
    assert_contains(&outcome.err, limit);
}

#[rstest]
#[case("check nowhere.sr --module WH1602B", &["nowhere.sr"])]
#[case("check fixtures/captures/hello-4bit.sr --module WH1620B", &["WH1620B", "WH1602B"])]
#[case("check fixtures/captures/hello-4bit.sr", &["--module"])]
#[case("check fixtures/captures/hello-4bit.sr --module HD44780U-5V --size 99x9", &["--size"])]
#[case("check fixtures/captures/hello-4bit.sr --module WH1602B --map e=CLK", &["CLK"])]
#[case("run --module WH1602B", &["no bench", "--bench virtual"])]
#[case("run --bench virtual --module WH1602B --fault db9-open", &["db9-open", "dbN-open"])]
#[case("run --bench virtual --module WH1602B --plan fast", &["quick"])]
#[case("soak --bench virtual --module WH1602B --test humidty", &["humidity"])]
#[case("soak --resume fixtures", &["fixtures"])]
#[case("lot plan --size 0 --aql 1.5", &["empty"])]
#[case("lot plan --size 100 --aql 1.7", &["1.5"])]
#[case("verify nowhere", &["nowhere"])]
fn a_wrong_command(#[case] line: &str, #[case] words: &[&str]) {
    let desk = Desk::new();
    desk.refuses(line, words);
    assert_eq!(desk.json(line, 2)["verdict"], "error");
    assert!(!desk.path("reports").exists());
}

#[rstest]
#[case(
    "module = 'WH1602B'\n\n[bench.virtual.analyser]\nsample_rat = '12 MHz'\n",
    &["line 4", "sample_rat", "Did you mean `sample_rate`"]
)]
#[case("format = 2\nnovelty = 1\n", &["format 2", "newer"])]
#[case("[waive]\n'read.tDRR' = 'slow'\n", &["read.tDDR"])]
#[case(
    "[bench.a.bridge.pins]\ne='AD0'\nrs='AD6'\nrw='AD7'\ndb=['AC4','AC5','AC6','AC7']\n",
    &["AD0"]
)]
#[case(
    "[bench.a.bridge.pins]\ne='AD3'\nrs='AD3'\nrw='AD7'\ndb=['AC4','AC5','AC6','AC7']\n",
    &["AD3"]
)]
fn a_wrong_setting(#[case] config: &str, #[case] words: &[&str]) {
    Desk::with_config(config).refuses("run --bench virtual --module WH1602B", words);
}

#[test]
fn nothing_is_overwritten() {
    let desk = Desk::new();
    let line = "check fixtures/captures/hello-4bit.sr --module WH1602B --out first";
    desk.run(line).exits(0);
    let before = desk.read("first/record.json");
    desk.refuses(line, &["first"]);
    desk.refuses(
        "run --bench virtual --module WH1602B --out first",
        &["first"],
    );
    desk.refuses(
        "convert fixtures/captures/hello-4bit.sr fixtures/captures/hello-4bit.vcd",
        &["exists"],
    );
    desk.run("init").exits(0);
    desk.refuses("init", &["exists"]);
    assert_eq!(desk.read("first/record.json"), before);
}

#[test]
#[cfg(not(feature = "hardware"))]
fn a_build_without_hardware_says_how_to_get_it() {
    let desk = Desk::new();
    desk.run("init").exits(0);
    desk.refuses("run", &["--features hardware"]);
}
