//! What a webcam puts into its buffers.

use lcdhil_devices::settings::FrameSize;
use lcdhil_vision::Picture;

const JPEG_QUALITY: u8 = 85;
const JFIF_SEGMENT: u8 = 0xE0;
const HUFFMAN_TABLE: u8 = 0xC4;
const START_OF_SCAN: u8 = 0xDA;

/// The USB video class lets a camera leave out its Huffman tables, and the segment that says so.
pub(super) fn motion_jpeg(rgb: Vec<u8>, size: FrameSize) -> Option<Vec<u8>> {
    let picture = Picture::from_rgb(size.width as usize, size.height as usize, rgb).ok()?;
    let jpeg = picture.to_jpeg(JPEG_QUALITY);
    let (start, mut rest) = jpeg.split_at(2);
    let mut frame = start.to_vec();
    while let [0xFF, marker, high, low, ..] = *rest
        && marker != START_OF_SCAN
    {
        let (segment, after) = rest.split_at(2 + usize::from(u16::from_be_bytes([high, low])));
        if ![JFIF_SEGMENT, HUFFMAN_TABLE].contains(&marker) {
            frame.extend(segment);
        }
        rest = after;
    }
    frame.extend(rest);
    Some(frame)
}

/// By ITU-R BT.601, in whole numbers. Two pixels share the colour of the first.
pub(super) fn yuyv(rgb: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for pair in rgb.as_chunks::<6>().0 {
        let (first, second) = pair.split_at(3);
        bytes.extend([
            weighted(first, [66, 129, 25], 16),
            weighted(first, [-38, -74, 112], 128),
            weighted(second, [66, 129, 25], 16),
            weighted(first, [112, -94, -18], 128),
        ]);
    }
    bytes
}

/// The weights are in 256ths.
fn weighted(pixel: &[u8], [red, green, blue]: [i32; 3], offset: i32) -> u8 {
    let sum = red * i32::from(pixel[0]) + green * i32::from(pixel[1]) + blue * i32::from(pixel[2]);
    (((sum + 128) >> 8) + offset) as u8
}
