//! Tests of decoding, and of following a file.

use std::fs;
use std::io::Write;

use super::*;
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use rstest::rstest;

#[rstest]
#[case::utf8("39 µs\n".as_bytes())]
#[case::bom(b"\xEF\xBB\xBF39 \xC2\xB5s\r\n")]
#[case::windows_1252(b"39 \xB5s\r\n")]
#[case::utf16_marked(b"\xFF\xFE3\x009\x00 \x00\xB5\x00s\x00\n\x00")]
#[case::utf16_big_unmarked(b"\x003\x009\x00 \x00\xB5\x00s\x00\r")]
fn decodes(#[case] bytes: &[u8]) {
    assert_eq!(decode(bytes), "39 µs\n");
}

#[test]
fn escape_sequences_do_not_reach_a_terminal() {
    assert_eq!(printable("a\x1b[2Jb"), "a\u{fffd}[2Jb");
}

#[rstest]
#[case(WINDOWS_1251, "царапина у вывода 1")]
#[case(WINDOWS_1251, "брак")]
#[case(GBK, "屏幕左上角有划痕")]
#[case(SHIFT_JIS, "左上に傷があります")]
#[case(BIG5, "螢幕左上角有刮痕")]
#[case(EUC_KR, "왼쪽 위에 흠집이 있음")]
#[case(WINDOWS_1252, "Kratzer über der Fläche, 20 °C")]
#[case(WINDOWS_1252, "±5 µm at 20 °C")]
fn a_code_page_is_detected_and_named(#[case] encoding: &'static Encoding, #[case] remark: &str) {
    let text = format!("item,answer,remark\n7,ng,{remark}\n");
    let decoded = Decoded::of(&encoding.encode(&text).0);
    assert_eq!(decoded.text, text);
    let note = decoded.note.unwrap();
    assert!(note.contains(encoding.name()), "{note}");
}

#[rstest]
#[case("µ")]
#[case("царапина")]
#[case("划痕")]
fn a_stray_byte_does_not_make_utf8_a_code_page(#[case] word: &str) {
    let decoded = Decoded::of(&[word.as_bytes(), b"\r\na\xFFb"].concat());
    assert_eq!(decoded.text, format!("{word}\na\u{fffd}b"));
    let note = decoded.note.unwrap();
    assert!(note.contains("line 2"), "{note}");
}

#[test]
fn a_users_text_stays_on_its_line() {
    assert_eq!(one_line("a\nPASS\r\nb\rc\u{2028}d"), "a PASS b c d");
    assert_eq!(excerpt("a\nPASS"), "a PASS");
}

/// The new lines with their numbers, and `|` where the file starts again.
fn news(file: &mut GrowingFile) -> String {
    let mut events = Vec::new();
    while let Some(event) = file.next_event().unwrap() {
        match event {
            FileEvent::Line { number, text } => events.push(format!("{number}:{text}")),
            FileEvent::Replaced => events.push("|".into()),
        }
    }
    events.join(" ")
}

#[rstest]
#[case::utf8("\u{feff}ab°\r\n\rc\nd".into())]
#[case::utf16("\u{feff}ab°\r\n\rc\nd".encode_utf16().flat_map(u16::to_le_bytes).collect())]
fn a_file_that_grows_by_single_bytes_gives_each_whole_line_once(#[case] bytes: Vec<u8>) {
    let mut writer = tempfile::NamedTempFile::new().unwrap();
    let mut file = GrowingFile::new(writer.path().into());
    let mut lines = Vec::new();
    for byte in bytes {
        writer.write_all(&[byte]).unwrap();
        lines.push(news(&mut file));
    }
    lines.retain(|line| !line.is_empty());
    assert_eq!(lines, ["1:ab°", "2:", "3:c"]);
}

#[test]
fn a_file_is_followed_through_truncation_rewriting_and_rotation() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let mut file = GrowingFile::new(path.clone());
    fs::write(&path, "one\ntwo\n").unwrap();
    assert_eq!(news(&mut file), "1:one 2:two");
    fs::write(&path, "one\ntwo\nthree\n").unwrap();
    assert_eq!(news(&mut file), "3:three");
    fs::write(&path, "four\n").unwrap();
    assert_eq!(news(&mut file), "| 1:four");
    fs::write(&path, "five\nsix\n").unwrap();
    assert_eq!(news(&mut file), "| 1:five 2:six");

    fs::write(&path, "five\nsix\nlate\n").unwrap();
    fs::rename(&path, folder.path().join("log.1")).unwrap();
    fs::write(&path, "seven\n").unwrap();
    assert_eq!(news(&mut file), "3:late | 1:seven");
}

#[test]
fn a_line_with_no_end_is_refused_before_it_fills_the_memory() {
    let writer = tempfile::NamedTempFile::new().unwrap();
    fs::write(&writer, "x".repeat(1 << 20)).unwrap();
    let error = GrowingFile::new(writer.path().into())
        .next_event()
        .unwrap_err();
    assert!(error.cause().contains("line 1"), "{error}");
}
