//! `photo` on a 1080p frame of a 20x4 display among clutter.

use std::path::Path;

use lcdhil_spec::{Rom, Size};
use lcdhil_vision::{Corners, Layout, Picture, Point, View, expected_dots};

use crate::Result;
use crate::host::scrambled_byte;
use crate::measure::{command, time_commands};
use crate::table::{peer, print_row};

const WIDTH: usize = 1920;
const HEIGHT: usize = 1080;
const JPEG_QUALITY: u8 = 90;
const ROWS: [&str; 4] = [
    "Temperature:23.5C/OK",
    "Humidity:41%..Fan:on",
    "ABCDEFGHIJKLMNOPQRST",
    "abcdefghijklmnoprstu",
];
/// About 12 and 3 pixels a dot. The search goes from coarse to fine, so the small one is its worst.
const LARGE: &str = "240,310,1680,350,1660,790,250,730";
const SMALL: &str = "900,500,1275,510,1272,620,902,608";

pub(crate) fn frames(folder: &Path) -> Result {
    let frames = [
        ("large.jpg", Some(LARGE)),
        ("small.jpg", Some(SMALL)),
        ("none.jpg", None),
    ];
    for (file, corners) in frames {
        std::fs::write(folder.join(file), frame(corners)?.to_jpeg(JPEG_QUALITY))?;
    }
    let with_corners = format!("large.jpg --corners {LARGE}");
    for (work, file, arguments, proof) in [
        (
            "`photo`, 1080p JPEG of a 20x4, with corners",
            "large.jpg",
            with_corners.as_str(),
            "PASS",
        ),
        ("… without corners", "large.jpg", "large.jpg", "PASS"),
        (
            "… without corners, at 3 pixels a dot",
            "small.jpg",
            "small.jpg",
            "PASS",
        ),
        (
            "… with no display in it",
            "none.jpg",
            "none.jpg",
            "No display",
        ),
    ] {
        let line = format!(
            "lcdhil photo {arguments} --module WH2004A --expect {}",
            ROWS.join(" --expect ")
        );
        let decoding = command(&format!("lcdhil-perf decode {file}"), "1920x1080");
        let [ours, decoded] = time_commands(folder, [command(&line, proof), decoding])?;
        print_row(work, ours, &[peer("only decoding it", decoded)]);
    }
    Ok(())
}

pub(crate) fn decode(file: &str) -> Result {
    let picture = Picture::read(Path::new(file))?;
    println!("{}x{}", picture.width(), picture.height());
    Ok(())
}

fn frame(corners: Option<&str>) -> Result<Picture> {
    /// Around the character area, in dots.
    const GLASS_MARGIN: f32 = 6.0;
    const GLASS: [u8; 3] = [150, 200, 30];
    const DOT: [u8; 3] = [30, 60, 35];

    let Some(corners) = corners else {
        return Ok(Picture::from_fn(WIDTH, HEIGHT, |x, y| {
            noisy(clutter(x, y), x, y)
        }));
    };
    let size: Size = "20x4".parse()?;
    let view = View::new(Layout::usual(size), corners.parse::<Corners>()?).ok_or("no view")?;
    let to_layout = view.homography.inverse();
    let dots = expected_dots(
        size,
        &ROWS.map(|row| row.as_bytes().to_vec()),
        &[],
        Rom::Japanese,
    );
    let (min, max) = view.layout.outline_with_margin(GLASS_MARGIN).bounds();
    Ok(Picture::from_fn(WIDTH, HEIGHT, |x, y| {
        let point = to_layout.apply(Point::new(x as f32 + 0.5, y as f32 + 0.5));
        let is_on_glass = (min.x..max.x).contains(&point.x) && (min.y..max.y).contains(&point.y);
        let colour = match view.layout.dot_at(point) {
            Some(dot) if dots[dot].drawn() == Some(true) => DOT,
            _ if is_on_glass => GLASS,
            _ => clutter(x, y),
        };
        noisy(colour, x, y)
    }))
}

fn random_byte(x: usize, y: usize) -> u8 {
    let index = (y * WIDTH + x) as u32;
    scrambled_byte(index.wrapping_mul(index) ^ index.rotate_left(13)) as u8
}

/// Tiles of many sizes, some of them as large as characters.
fn clutter(x: usize, y: usize) -> [u8; 3] {
    const PATCH: usize = 120;
    let width = 4 + usize::from(random_byte(x / PATCH, y / PATCH) % 40);
    let height = 4 + usize::from(random_byte(y / PATCH, x / PATCH) % 40);
    let level = random_byte(x / width, y / height);
    [level, level / 4 * 3, level / 2]
}

fn noisy(colour: [u8; 3], x: usize, y: usize) -> [u8; 3] {
    colour.map(|level| level.saturating_add(random_byte(x, y) % 12))
}
