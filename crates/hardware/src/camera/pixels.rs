//! Turns the buffers of a V4L2 device into frames. Source: the kernel's V4L2 documentation.

use lcdhil_devices::CameraFrame;

const JPEG_START: [u8; 2] = [0xFF, 0xD8];
const JPEG_END: [u8; 2] = [0xFF, 0xD9];
const JPEG_HUFFMAN_TABLE: [u8; 2] = [0xFF, 0xC4];
/// Tells a decoder to use the standard Huffman tables, which many webcams leave out.
const MOTION_JPEG_SEGMENT: &[u8] = b"\xFF\xE0\x00\x07AVI1\x00";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Jpeg,
    Yuyv,
    Rgb,
    Grey,
}

impl Encoding {
    /// Best first. At 720p a webcam sends 30 compressed frames a second, but only 10 plain ones.
    pub(super) const BY_FOURCC: [([u8; 4], Self); 5] = [
        (*b"MJPG", Self::Jpeg),
        (*b"JPEG", Self::Jpeg),
        (*b"YUYV", Self::Yuyv),
        (*b"RGB3", Self::Rgb),
        (*b"GREY", Self::Grey),
    ];
}

#[derive(Clone, Copy)]
pub(super) struct BufferLayout {
    pub(super) encoding: Encoding,
    pub(super) width: u32,
    pub(super) height: u32,
    /// With any padding at the end of a row.
    pub(super) bytes_per_line: u32,
}

impl BufferLayout {
    /// `None` for a buffer that is not whole, as after a lost USB packet.
    pub(super) fn frame(self, buffer: &[u8]) -> Option<CameraFrame> {
        let Self { width, height, .. } = self;
        match self.encoding {
            Encoding::Jpeg => whole_jpeg(buffer).map(CameraFrame::Encoded),
            Encoding::Yuyv => Some(CameraFrame::Rgb {
                width,
                height,
                pixels: rgb_of_yuyv(&self.rows(buffer, 2)?),
            }),
            Encoding::Rgb => Some(CameraFrame::Rgb {
                width,
                height,
                pixels: self.rows(buffer, 3)?,
            }),
            Encoding::Grey => Some(CameraFrame::Grey {
                width,
                height,
                pixels: self.rows(buffer, 1)?,
            }),
        }
    }

    /// The rows, without their padding.
    fn rows(self, buffer: &[u8], bytes_per_pixel: usize) -> Option<Vec<u8>> {
        let length = self.width as usize * bytes_per_pixel;
        let stride = length.max(self.bytes_per_line as usize);
        let mut bytes = Vec::new();
        for row in 0..self.height as usize {
            bytes.extend_from_slice(buffer.get(row * stride..row * stride + length)?);
        }
        Some(bytes)
    }
}

fn whole_jpeg(buffer: &[u8]) -> Option<Vec<u8>> {
    let body = buffer.strip_prefix(&JPEG_START)?;
    // Padding may follow the picture.
    let end = body.windows(2).rposition(|pair| pair == JPEG_END)?;
    let body = &body[..end];
    let mut jpeg = JPEG_START.to_vec();
    if !body.windows(2).any(|pair| pair == JPEG_HUFFMAN_TABLE) {
        jpeg.extend(MOTION_JPEG_SEGMENT);
    }
    jpeg.extend(body);
    jpeg.extend(JPEG_END);
    Some(jpeg)
}

/// Two pixels share their colour: Y0, Cb, Y1, Cr. The coefficients are those of ITU-R BT.601.
fn rgb_of_yuyv(yuyv: &[u8]) -> Vec<u8> {
    let mut rgb = Vec::with_capacity(yuyv.len() / 2 * 3);
    for &[first, cb, second, cr] in yuyv.as_chunks().0 {
        let cb = f32::from(cb) - 128.0;
        let cr = f32::from(cr) - 128.0;
        for luma in [first, second] {
            let grey = 1.164 * (f32::from(luma) - 16.0);
            let red = grey + 1.596 * cr;
            let green = grey - 0.392 * cb - 0.813 * cr;
            let blue = grey + 2.017 * cb;
            rgb.extend([red, green, blue].map(|level| level.round() as u8));
        }
    }
    rgb
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    fn layout(encoding: Encoding, bytes_per_line: u32) -> BufferLayout {
        BufferLayout {
            encoding,
            width: 2,
            height: 2,
            bytes_per_line,
        }
    }

    /// BT.601's black, white, red and blue, each within one step.
    #[rstest]
    #[case([16, 128, 16, 128], [0, 0, 0])]
    #[case([235, 128, 235, 128], [255, 255, 255])]
    #[case([81, 90, 81, 240], [255, 0, 0])]
    #[case([41, 240, 41, 110], [0, 0, 255])]
    fn yuyv_becomes_rgb(#[case] yuyv: [u8; 4], #[case] expected: [u8; 3]) {
        let rgb = rgb_of_yuyv(&yuyv);
        assert_eq!(rgb.len(), 6);
        for (level, expected) in rgb.iter().zip(expected.iter().cycle()) {
            assert!(level.abs_diff(*expected) <= 1, "{rgb:?}");
        }
    }

    #[test]
    fn the_padding_of_rows_is_dropped() {
        let frame = layout(Encoding::Grey, 4).frame(&[1, 2, 0, 0, 3, 4, 0, 0]);
        let expected = CameraFrame::Grey {
            width: 2,
            height: 2,
            pixels: vec![1, 2, 3, 4],
        };
        assert_eq!(frame, Some(expected));
    }

    #[rstest]
    #[case(Encoding::Yuyv, &[0; 7])]
    #[case(Encoding::Rgb, &[0; 11])]
    #[case(Encoding::Jpeg, b"\xFF\xD8\xFF\xC4cut")]
    #[case(Encoding::Jpeg, b"no start\xFF\xD9")]
    fn a_buffer_that_is_not_whole_is_no_frame(#[case] encoding: Encoding, #[case] buffer: &[u8]) {
        assert_eq!(layout(encoding, 0).frame(buffer), None);
    }

    #[rstest]
    #[case(b"\xFF\xD8\xFF\xC4a\xFF\xD9\0\0", b"\xFF\xD8\xFF\xC4a\xFF\xD9")]
    #[case(b"\xFF\xD8a\xFF\xD9", b"\xFF\xD8\xFF\xE0\x00\x07AVI1\x00a\xFF\xD9")]
    fn a_jpeg_without_tables_is_marked(#[case] buffer: &[u8], #[case] expected: &[u8]) {
        assert_eq!(whole_jpeg(buffer).unwrap(), expected);
    }
}
