//! Reads JPEG and PNG files, within limits of size.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use lcdhil_base::{Error, Result};

use crate::picture::Picture;

/// Enough for the full resolution of a 50-megapixel phone.
pub const MAX_PIXELS: u64 = 52_000_000;
pub const MAX_FILE_BYTES: u64 = 100_000_000;
const MAX_SIDE: u32 = 16_384;
const MILLION: u64 = 1_000_000;
const SHRINK_HINT: &str = "Crop the picture to the display, or save it at a smaller size.";
const DAMAGE_HINT: &str = "Copy the file again, or take a new picture.";

/// The bytes of a JPEG or PNG file, and the picture in them.
pub struct PictureFile {
    pub bytes: Vec<u8>,
    /// `jpg` or `png`, by the content.
    pub extension: &'static str,
    pub picture: Picture,
}

impl PictureFile {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_bounded(path)?;
        Self::decode(bytes).map_err(|error| error.within(path.display()))
    }

    fn decode(bytes: Vec<u8>) -> Result<Self> {
        let extension = format_of(&bytes)?.extensions_str()[0];
        let picture = Picture::decode(&bytes)?;
        Ok(Self {
            bytes,
            extension,
            picture,
        })
    }
}

impl Picture {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(PictureFile::read(path)?.picture)
    }

    /// Turns the picture as its EXIF data says, so that it is as a viewer shows it.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let format = format_of(bytes)?;
        let reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut decoder = reader.into_decoder().map_err(unreadable)?;
        let (width, height) = decoder.dimensions();
        require_small_enough(width, height)?;
        // The JPEG decoder fills what is missing with grey, which would look like dead dots.
        if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
            return Err(Error::input("the picture is cut off", DAMAGE_HINT));
        }
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let mut image = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
        image.apply_orientation(orientation);
        let width = image.width() as usize;
        let height = image.height() as usize;
        Self::from_rgb(width, height, visible_colours(image))
    }
}

fn read_bounded(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| Error::read(path, &error);
    let file = File::open(path).map_err(unreadable)?;
    let stated_length = file.metadata().map_err(unreadable)?.len();
    let mut bytes = Vec::new();
    if stated_length <= MAX_FILE_BYTES {
        // A pipe states no length.
        file.take(MAX_FILE_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
    }
    if stated_length.max(bytes.len() as u64) > MAX_FILE_BYTES {
        let cause = format!("the file is larger than {} MB", MAX_FILE_BYTES / MILLION);
        return Err(Error::input(cause, SHRINK_HINT).within(path.display()));
    }
    Ok(bytes)
}

fn format_of(bytes: &[u8]) -> Result<ImageFormat> {
    match image::guess_format(bytes) {
        Ok(format @ (ImageFormat::Jpeg | ImageFormat::Png)) => Ok(format),
        _ if bytes.is_empty() => Err(Error::input("the file is empty", DAMAGE_HINT)),
        _ => Err(Error::input(
            "this is not a JPEG or PNG picture",
            "Save the picture as JPEG or PNG.",
        )),
    }
}

fn require_small_enough(width: u32, height: u32) -> Result<()> {
    if u64::from(width) * u64::from(height) <= MAX_PIXELS && width.max(height) <= MAX_SIDE {
        return Ok(());
    }
    let cause = format!(
        "the picture has {width}x{height} pixels, and the limit is {} million pixels and \
         {MAX_SIDE} on a side",
        MAX_PIXELS / MILLION
    );
    Err(Error::input(cause, SHRINK_HINT))
}

fn unreadable(error: ImageError) -> Error {
    let detail = error.to_string();
    let detail = lcdhil_base::text::one_line(detail.trim());
    match error {
        ImageError::Limits(_) => Error::input("the picture is too large", SHRINK_HINT),
        ImageError::Unsupported(_) => Error::input(
            format!("this kind of picture cannot be read ({detail})"),
            "Save it again as an ordinary JPEG or PNG.",
        ),
        _ => Error::input(
            format!("the picture is damaged or cut off ({detail})"),
            DAMAGE_HINT,
        ),
    }
}

/// Whether the markers lead to the end of the image (ITU-T T.81, annex B). A thumbnail has an
/// end of its own, so segments are skipped by their length.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    const MARKER: u8 = 0xFF;
    const END_OF_IMAGE: u8 = 0xD9;

    let mut position = 0;
    while let Some(&[first, code]) = bytes.get(position..position + 2) {
        if first != MARKER || code == MARKER {
            position += 1;
            continue;
        }
        position += 2;
        match code {
            END_OF_IMAGE => return true,
            // A stuffed zero, a restart or the start of the image has no length.
            0x00 | 0x01 | 0xD0..=0xD8 => {}
            _ => match bytes.get(position..position + 2) {
                Some(&[high, low]) => position += usize::from(u16::from_be_bytes([high, low])),
                _ => return false,
            },
        }
    }
    false
}

/// What is transparent is shown on black, so that no hidden pixel is judged.
fn visible_colours(image: DynamicImage) -> Vec<u8> {
    if !image.color().has_alpha() {
        return image.into_rgb8().into_raw();
    }
    let rgba = image.into_rgba8().into_raw();
    let mut rgb = Vec::with_capacity(rgba.len() / 4 * 3);
    for &[red, green, blue, alpha] in rgba.as_chunks().0 {
        let dimmed = |level: u8| (u16::from(level) * u16::from(alpha) / 255) as u8;
        rgb.extend_from_slice(&[dimmed(red), dimmed(green), dimmed(blue)]);
    }
    rgb
}
