//! `lcdhil photo`, on pictures that these tests draw. The reader's own tests are in `vision`.

use lcdhil_spec::Rom;
use lcdhil_vision::{Dot, Layout, Picture, Point, expected_dots};
use serde_json::json;

use crate::desk::Desk;
use crate::text::assert_contains;

const PIXELS_PER_DOT: f32 = 4.0;
const CORNERS: &str = "--corners 24,24,404,24,404,92,24,92";
const HELLO: &str =
    "photo lcd.png --module ELC1602Q8 --expect '<b>Hello</b> & x' --expect '-12.5 C'";
const SHOWN: [&str; 2] = ["<b>Hello</b> & x", "-12.5 C         "];
/// The top left dot of the `H`.
const DEAD: Dot = Dot {
    row: 0,
    column: 3,
    x: 0,
    y: 0,
};

fn desk_with(dead: Option<Dot>) -> Desk {
    let layout = Layout::usual("16x2".parse().unwrap());
    let codes = SHOWN.map(|row| row.as_bytes().to_vec());
    let dots = expected_dots(layout.size, &codes, &[], Rom::Japanese);
    let picture = Picture::from_fn(428, 116, |x, y| {
        let point = Point::new(x as f32 - 23.5, y as f32 - 23.5) * (1.0 / PIXELS_PER_DOT);
        match layout.dot_at(point) {
            Some(dot) if dots[dot].drawn() == Some(true) && Some(dot) != dead => [20, 50, 30],
            _ => [150, 200, 30],
        }
    });
    let desk = Desk::new();
    desk.write("lcd.png", picture.to_png());
    desk
}

#[test]
fn a_pass_counts_its_dots_and_says_what_it_leaves_out() {
    let desk = desk_with(None);
    let record = desk.json(HELLO, 0);
    // All cells but the `x`, whose drawing is not confirmed.
    assert_eq!(
        record["dots"],
        json!({ "compared": 31 * 40, "undecided": 0, "wrong": [] })
    );
    let gaps: Vec<&str> = record["not_covered"]
        .as_array()
        .unwrap()
        .iter()
        .map(|gap| gap["id"].as_str().unwrap())
        .collect();
    assert_eq!(
        gaps,
        ["camera.dots-on", "camera.dots-off", "camera.rom-rest"]
    );
    assert_eq!(record["photo"]["corners"][2], json!([404.0, 92.0]));
    assert_contains(
        &desk.run(HELLO).exits(0).out,
        "Not covered: A dot that cannot turn on",
    );
    assert!(!desk.path("reports").exists());
}

#[test]
fn a_dead_dot_is_named_and_drawn() {
    let desk = desk_with(Some(DEAD));
    let line = format!("{HELLO} {CORNERS}");
    let record = desk.json(&line, 1);
    assert_eq!(
        record["dots"]["wrong"],
        json!([{ "row": 0, "column": 3, "x": 0, "y": 0, "expected": "on" }])
    );
    assert_eq!(record["diagnosis_codes"], json!(["dead-dot"]));

    let text = desk.run(&line).exits(1).out;
    assert_contains(
        &text,
        "│<b>Hello</b> & x│\n│   ^            │\n│-12.5 C         │",
    );
    assert_contains(&text, "Row 1\nCharacter 4\no . . . #\n# . . . #\n");
    assert_contains(
        &text,
        "A dot stays off: row 1, character 4, dot 1 across and 1 down.",
    );
}

#[test]
fn a_folder_holds_the_picture_and_can_be_verified_and_drawn_again() {
    let desk = desk_with(Some(DEAD));
    let printed = desk.json(&format!("{HELLO} --out run"), 1);
    assert_eq!(printed, desk.record("run"));
    let stored = std::fs::read(desk.path("run/pictures/photo.png")).unwrap();
    assert_eq!(stored, std::fs::read(desk.path("lcd.png")).unwrap());
    assert_contains(&desk.read("run/junit.xml"), "<failure");
    let page = desk.read("run/report.html");
    for part in ["data:image/jpeg;base64,/9j/", "<circle", "&lt;b&gt;Hello"] {
        assert_contains(&page, part);
    }

    std::fs::remove_file(desk.path("run/report.html")).unwrap();
    desk.run("report run").exits(0);
    assert_eq!(desk.read("run/report.html"), page);
    desk.write(
        "run/pictures/my-own.png",
        "a user may keep other pictures here",
    );
    desk.run("verify run").exits(0);
    desk.write("run/pictures/photo.png", "another");
    assert_contains(&desk.run("verify run").exits(1).out, "pictures/photo.png");
    desk.refuses(&format!("{HELLO} --out run"), &["never overwritten"]);
}

#[test]
fn a_picture_is_no_qualification() {
    let desk = desk_with(None);
    desk.run(&format!("{HELLO} --serial S1 --lot L1 --out reports/one"))
        .exits(0);
    assert_contains(&desk.run("history").exits(0).out, "photo");
    desk.refuses("lot judge reports --size 2", &["no run was found"]);
}

#[test]
fn a_picture_with_no_display_is_inconclusive_and_is_stored() {
    let desk = Desk::new();
    desk.write(
        "lcd.png",
        Picture::from_fn(428, 116, |x, _| [x as u8; 3]).to_png(),
    );
    let record = desk.json(&format!("{HELLO} --out run"), 3);
    assert_eq!(record["dots"]["wrong"], json!([]));
    assert_contains(record["reasons"][0].as_str().unwrap(), "give --corners");
    desk.run("verify run").exits(0);
}

#[test]
fn wrong_arguments_are_refused_before_a_folder_is_made() {
    let desk = desk_with(None);
    desk.write("notes.png", "not a picture");
    for (arguments, words) in [
        ("lcd.png --expect a", "the expected text has 1 row"),
        (
            "lcd.png --expect a --expect 12345678901234567",
            "row 2 has 17 characters",
        ),
        (
            "lcd.png --expect a --expect a語",
            "row 2, character 2: '語' is not in the japanese",
        ),
        (
            "lcd.png --expect a --expect b --corners -1,2,3",
            "8 numbers",
        ),
        (
            "lcd.png --expect a --expect b --glyph a=101",
            "8 rows of 5 dots",
        ),
        ("absent.png --expect a --expect b", "cannot read absent.png"),
        ("notes.png --expect a --expect b", "not a JPEG or PNG"),
    ] {
        desk.refuses(
            &format!("photo {arguments} --module ELC1602Q8 --out run"),
            &[words],
        );
        assert!(!desk.path("run").exists(), "{arguments}");
    }
}
