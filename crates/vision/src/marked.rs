//! The small copy of a picture that a record holds for its report.

use lcdhil_record::{Dot, DotMark, DotState, MarkedPicture, WrongDot};

use crate::geometry::Point;
use crate::layout::View;
use crate::picture::Picture;

/// About the width of a report's page.
const MAX_WIDTH: f32 = 860.0;
const MAX_HEIGHT: f32 = 560.0;
const MAX_ENLARGEMENT: f32 = 4.0;
const JPEG_QUALITY: u8 = 75;
/// How much is shown around the character area, in dots.
const MARGIN: f32 = 6.0;
/// In dots. A mark is wider than its dot, so that the dot can still be seen.
const MARK_RADIUS: f32 = 0.8;
const MAX_MARKS: usize = 400;
/// The most samples across one pixel of the copy.
const MAX_SAMPLES: f32 = 3.0;

/// The part of the picture around the display or, with no view, all of it.
pub fn marked_picture(
    picture: &Picture,
    view: Option<&View>,
    caption: &str,
    wrong: &[WrongDot],
    undecided: &[Dot],
) -> MarkedPicture {
    let crop = Crop::around(picture, view);
    let copy = crop.copy(picture);
    let mut marked = MarkedPicture {
        caption: caption.into(),
        file: None,
        width: copy.width() as u32,
        height: copy.height() as u32,
        outline: Vec::new(),
        marks: Vec::new(),
        jpeg: base64(&copy.to_jpeg(JPEG_QUALITY)),
    };
    let Some(view) = view else {
        return marked;
    };
    marked.outline = view.corners().0.map(|corner| crop.place(corner)).to_vec();
    let wrong = wrong
        .iter()
        .map(|each| (each.dot, DotState::of(each.expected != DotState::On)));
    let undecided = undecided.iter().map(|&dot| (dot, DotState::Undecided));
    for (dot, seen) in wrong.chain(undecided).take(MAX_MARKS) {
        let (x, y) = crop.place(view.centre(dot));
        let dot_size = view.dot_size_at(view.layout.centre(dot));
        let radius = tenths(MARK_RADIUS * dot_size.x.max(dot_size.y) * crop.scale);
        marked.marks.push(DotMark { x, y, radius, seen });
    }
    marked
}

struct Crop {
    origin: Point,
    /// In pixels of the picture.
    extent: Point,
    scale: f32,
}

impl Crop {
    fn around(picture: &Picture, view: Option<&View>) -> Self {
        let mut origin = Point::default();
        let mut end = Point::new(picture.width() as f32, picture.height() as f32);
        if let Some(view) = view {
            let (min, max) = view.corners_with_margin(MARGIN).bounds();
            if min.x < end.x && min.y < end.y && max.x > 0.0 && max.y > 0.0 {
                origin = Point::new(min.x.max(0.0), min.y.max(0.0));
                end = Point::new(max.x.min(end.x), max.y.min(end.y));
            }
        }
        let extent = end - origin;
        let scale = (MAX_WIDTH / extent.x)
            .min(MAX_HEIGHT / extent.y)
            .min(MAX_ENLARGEMENT);
        Self {
            origin,
            extent,
            scale,
        }
    }

    fn place(&self, point: Point) -> (f32, f32) {
        let placed = (point - self.origin) * self.scale;
        (tenths(placed.x), tenths(placed.y))
    }

    fn copy(&self, picture: &Picture) -> Picture {
        let size = self.extent * self.scale;
        // One sample is the mean of two pixels each way already.
        let samples = (0.5 / self.scale).ceil().min(MAX_SAMPLES) as usize;
        let step = 1.0 / samples as f32;
        Picture::from_fn(size.x as usize, size.y as usize, |x, y| {
            let mut colour = [0.0; 3];
            for index in 0..samples * samples {
                let across = x as f32 + ((index % samples) as f32 + 0.5) * step;
                let down = y as f32 + ((index / samples) as f32 + 0.5) * step;
                let sample =
                    picture.sample(self.origin + Point::new(across, down) * (1.0 / self.scale));
                for channel in 0..3 {
                    colour[channel] += sample[channel] * step * step;
                }
            }
            [colour[0] as u8, colour[1] as u8, colour[2] as u8]
        })
    }
}

fn tenths(value: f32) -> f32 {
    (value * 10.0).round() / 10.0
}

/// RFC 4648.
fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut text = String::with_capacity(bytes.len().div_ceil(3) * 4);
    for group in bytes.chunks(3) {
        let mut padded = [0; 4];
        padded[1..=group.len()].copy_from_slice(group);
        let bits = u32::from_be_bytes(padded) as usize;
        for index in 0..4 {
            if index <= group.len() {
                text.push(DIGITS[bits >> (18 - 6 * index) & 63].into());
            } else {
                text.push('=');
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Layout;

    #[test]
    fn base64_gives_the_examples_of_its_standard() {
        let encoded = ["foob", "fooba", "foobar"].map(|text| base64(text.as_bytes()));
        assert_eq!(encoded, ["Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"]);
    }

    #[test]
    fn a_mark_is_on_its_dot_in_the_copy() {
        // Ten pixels a dot. With the margin, the crop is 1070 pixels wide.
        let picture = Picture::from_fn(1200, 400, |_, _| [0; 3]);
        let corners = "100,100,1050,100,1050,270,100,270".parse().unwrap();
        let view = View::new(Layout::usual("16x2".parse().unwrap()), corners).unwrap();
        let dot = Dot {
            row: 1,
            column: 0,
            x: 0,
            y: 0,
        };
        let wrong = WrongDot {
            dot,
            expected: DotState::On,
        };

        let marked = marked_picture(&picture, Some(&view), "", &[wrong], &[]);
        let scale = MAX_WIDTH / 1070.0;
        assert_eq!(marked.marks[0].x, tenths(65.0 * scale));
        assert_eq!(marked.marks[0].y, tenths(155.0 * scale));
        assert_eq!(marked.marks[0].seen, DotState::Off);
    }
}
