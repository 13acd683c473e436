//! A colour picture in memory.

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use lcdhil_base::{Error, Result};

use crate::geometry::Point;
use crate::plane::Plane;

const CHANNELS: usize = 3;
const ENCODES: &str = "a picture has as many bytes as its size needs, and is written to memory";

/// Red, green and blue in 8 bits each, line by line from the top. It has at least one pixel.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    width: usize,
    height: usize,
    rgb: Vec<u8>,
}

impl Picture {
    /// The weights of red, green and blue in brightness (ITU-R BT.601).
    pub const LUMA: [f32; 3] = [0.299, 0.587, 0.114];

    pub fn from_rgb(width: usize, height: usize, rgb: Vec<u8>) -> Result<Self> {
        if rgb.is_empty() || width.saturating_mul(height).saturating_mul(CHANNELS) != rgb.len() {
            return Err(Error::input(
                format!("the picture does not have {width}x{height} pixels"),
                "Take the picture again.",
            ));
        }
        Ok(Self { width, height, rgb })
    }

    pub fn from_grey(width: usize, height: usize, grey: Vec<u8>) -> Result<Self> {
        let rgb = grey.into_iter().flat_map(|level| [level; CHANNELS]);
        Self::from_rgb(width, height, rgb.collect())
    }

    pub fn from_fn(
        width: usize,
        height: usize,
        mut colour_at: impl FnMut(usize, usize) -> [u8; 3],
    ) -> Self {
        let width = width.max(1);
        let height = height.max(1);
        let mut rgb = Vec::with_capacity(width * height * CHANNELS);
        for y in 0..height {
            for x in 0..width {
                rgb.extend_from_slice(&colour_at(x, y));
            }
        }
        Self { width, height, rgb }
    }

    /// With left and right exchanged.
    #[must_use]
    pub fn mirrored(&self) -> Self {
        Self::from_fn(self.width, self.height, |x, y| {
            self.pixel(self.width - 1 - x, y)
        })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn rgb(&self) -> &[u8] {
        &self.rgb
    }

    #[inline]
    pub fn pixel(&self, x: usize, y: usize) -> [u8; 3] {
        self.rgb.as_chunks().0[y * self.width + x]
    }

    pub fn contains(&self, point: Point) -> bool {
        (0.0..=self.width as f32).contains(&point.x)
            && (0.0..=self.height as f32).contains(&point.y)
    }

    /// The colour between pixels. Beyond the picture, it is that of the nearest edge.
    #[inline]
    pub fn sample(&self, point: Point) -> [f32; 3] {
        let mut colour = [0.0; CHANNELS];
        for (x, y, weight) in point.neighbours(self.width, self.height) {
            let [red, green, blue] = self.pixel(x, y);
            colour[0] += weight * f32::from(red);
            colour[1] += weight * f32::from(green);
            colour[2] += weight * f32::from(blue);
        }
        colour
    }

    /// A weighted sum of red, green and blue.
    pub fn plane(&self, weights: [f32; 3]) -> Plane {
        Plane::from_fn(self.width, self.height, |x, y| {
            let [red, green, blue] = self.pixel(x, y);
            weights[0] * f32::from(red)
                + weights[1] * f32::from(green)
                + weights[2] * f32::from(blue)
        })
    }

    pub fn to_png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        self.encode(PngEncoder::new_with_quality(
            &mut file,
            CompressionType::Fast,
            FilterType::Sub,
        ));
        file
    }

    /// `quality` is from 1 to 100. No side may be longer than 65,535 pixels.
    pub fn to_jpeg(&self, quality: u8) -> Vec<u8> {
        let mut file = Vec::new();
        self.encode(JpegEncoder::new_with_quality(&mut file, quality));
        file
    }

    fn encode(&self, encoder: impl ImageEncoder) {
        let width = self.width as u32;
        let height = self.height as u32;
        encoder
            .write_image(&self.rgb, width, height, ExtendedColorType::Rgb8)
            .expect(ENCODES);
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({}x{})", self.width, self.height)
    }
}
