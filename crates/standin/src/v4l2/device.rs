//! The webcam's formats, and its queue of buffers.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::{Duration, Instant};

use lcdhil_devices::settings::{CameraSettings, FrameSize};
use lcdhil_sim::{Circuit, VirtualCamera};

use super::controls::Controls;
use super::pictures;
use super::request::{
    self, Argument, Errno, buffer, buffer_request, capability, format, format_description,
};
use crate::state::SharedState;

/// The only size that it has.
const SIZE: FrameSize = FrameSize {
    width: 480,
    height: 160,
};
const BYTES_PER_LINE: u32 = 2 * SIZE.width;
/// Whole pages, as `mmap` needs.
const BUFFER_BYTES: u32 = (BYTES_PER_LINE * SIZE.height).next_multiple_of(1 << 16);
const MAX_BUFFERS: u32 = 4;
const FRAME_TIME: Duration = Duration::from_millis(33);
/// One frame in this many loses a USB packet. So does the first, as on many cameras.
const FRAMES_PER_LOSS: u64 = 7;

const VIDEO_CAPTURE: u32 = 0x0000_0001;
const META_CAPTURE: u32 = 0x0080_0000;
const STREAMING: u32 = 0x0400_0000;
const HAS_DEVICE_CAPS: u32 = 0x8000_0000;
const BUFFER_DONE: u32 = 0x04;
const BUFFER_ERROR: u32 = 0x40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WebcamFormat {
    MotionJpeg,
    Yuyv,
    /// lcdhil does not read it.
    H264,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WebcamTrouble {
    /// This is the camera's second device, which has only metadata.
    MetadataNode,
    /// Another program is streaming from it.
    Busy,
    /// After this many frames.
    Unplugged(u64),
    FallsSilent(u64),
}

/// A buffer that the driver has, and when its frame is complete.
struct QueuedBuffer {
    index: u32,
    done_at: Instant,
    bytes_used: u32,
    flags: u32,
}

pub struct Webcam {
    pub format: WebcamFormat,
    pub trouble: Option<WebcamTrouble>,
    camera: VirtualCamera,
    controls: Controls,
    /// The device node.
    buffers: File,
    queue: VecDeque<QueuedBuffer>,
    is_streaming: bool,
    frames: u64,
    /// The virtual module's time follows the real time up to here.
    caught_up_to: Instant,
}

impl Webcam {
    pub(crate) fn new(node: &Path, circuit: &Circuit) -> io::Result<Self> {
        let settings = CameraSettings {
            size: Some(SIZE),
            ..CameraSettings::default()
        };
        let buffers = File::create(node)?;
        buffers.set_len((BUFFER_BYTES * MAX_BUFFERS).into())?;
        Ok(Self {
            format: WebcamFormat::MotionJpeg,
            trouble: None,
            camera: VirtualCamera::new(circuit, &settings, None).map_err(io::Error::other)?,
            controls: Controls::default(),
            buffers,
            queue: VecDeque::new(),
            is_streaming: false,
            frames: 0,
            caught_up_to: Instant::now(),
        })
    }

    /// Whether it is as lcdhil found it.
    pub fn is_idle_and_automatic(&self) -> bool {
        !self.is_streaming && self.controls.has_automatic_exposure()
    }

    pub(super) fn ioctl(
        &mut self,
        number: u32,
        argument: &mut Argument,
        shared: &SharedState,
    ) -> Result<(), Errno> {
        if matches!(self.trouble, Some(WebcamTrouble::Unplugged(after)) if self.frames >= after) {
            return Err(libc::ENODEV);
        }
        match number {
            request::QUERYCAP => self.describe(argument),
            request::ENUM_FMT if argument.get(format_description::INDEX) == 0 => {
                argument.set_bytes(format_description::PIXEL_FORMAT, self.fourcc());
            }
            request::ENUM_FMT => return Err(libc::EINVAL),
            request::S_FMT => self.set_format(argument)?,
            request::REQBUFS => {
                let count = argument.get(buffer_request::COUNT).min(MAX_BUFFERS);
                argument.set(buffer_request::COUNT, count);
            }
            request::QUERYBUF => self.describe_buffer(argument),
            request::QBUF => self.fill(argument.get(buffer::INDEX), shared)?,
            request::DQBUF => self.take_buffer(argument)?,
            request::STREAMON => self.is_streaming = true,
            request::STREAMOFF => {
                self.is_streaming = false;
                self.queue.clear();
            }
            request::QUERYCTRL => self.controls.query(argument)?,
            request::G_CTRL => self.controls.get(argument)?,
            request::S_CTRL => self.set_control(argument, shared)?,
            _ => return Err(libc::ENOTTY),
        }
        Ok(())
    }

    fn fourcc(&self) -> &'static [u8; 4] {
        match self.format {
            WebcamFormat::MotionJpeg => b"MJPG",
            WebcamFormat::Yuyv => b"YUYV",
            WebcamFormat::H264 => b"H264",
        }
    }

    fn describe(&self, argument: &mut Argument) {
        let own = match self.trouble {
            Some(WebcamTrouble::MetadataNode) => META_CAPTURE,
            _ => VIDEO_CAPTURE,
        };
        argument.0.fill(0);
        argument.set_bytes(capability::DRIVER, b"uvcvideo");
        argument.set_bytes(capability::CARD, b"Stand-in webcam");
        let all = VIDEO_CAPTURE | META_CAPTURE | STREAMING | HAS_DEVICE_CAPS;
        argument.set(capability::CAPABILITIES, all);
        argument.set(capability::DEVICE_CAPS, own | STREAMING);
    }

    /// A driver gives what it has, whatever was asked for.
    fn set_format(&self, argument: &mut Argument) -> Result<(), Errno> {
        if self.trouble == Some(WebcamTrouble::Busy) || self.is_streaming {
            return Err(libc::EBUSY);
        }
        argument.set(format::WIDTH, SIZE.width);
        argument.set(format::HEIGHT, SIZE.height);
        argument.set_bytes(format::PIXEL_FORMAT, self.fourcc());
        argument.set(format::BYTES_PER_LINE, BYTES_PER_LINE);
        argument.set(format::SIZE_IMAGE, BYTES_PER_LINE * SIZE.height);
        Ok(())
    }

    fn set_control(&mut self, argument: &Argument, shared: &SharedState) -> Result<(), Errno> {
        let was_automatic = self.controls.has_automatic_exposure();
        self.controls.set(argument)?;
        if was_automatic && !self.controls.has_automatic_exposure() {
            self.camera.lock(&shared.lock().circuit);
        }
        Ok(())
    }

    fn describe_buffer(&self, argument: &mut Argument) {
        let index = argument.get(buffer::INDEX);
        argument.set(buffer::OFFSET, index * BUFFER_BYTES);
        argument.set(buffer::LENGTH, BUFFER_BYTES);
        let is_silent =
            matches!(self.trouble, Some(WebcamTrouble::FallsSilent(after)) if self.frames >= after);
        let queued = self.queue.iter().find(|queued| queued.index == index);
        if let Some(queued) = queued
            && self.is_streaming
            && !is_silent
            && queued.done_at <= Instant::now()
        {
            argument.set(buffer::FLAGS, queued.flags | BUFFER_DONE);
        }
    }

    /// A buffer gets the next frame, and keeps it however long it then waits to be taken.
    fn fill(&mut self, index: u32, shared: &SharedState) -> Result<(), Errno> {
        let now = Instant::now();
        let rgb = {
            let circuit = &mut shared.lock().circuit;
            circuit.sleep((now - self.caught_up_to).into());
            if self.controls.has_automatic_exposure() {
                self.camera.lock(circuit);
            }
            self.camera.expose(circuit)
        };
        self.caught_up_to = now;
        let mut bytes = match self.format {
            WebcamFormat::MotionJpeg => pictures::motion_jpeg(rgb, SIZE).ok_or(libc::EIO)?,
            WebcamFormat::Yuyv | WebcamFormat::H264 => pictures::yuyv(&rgb),
        };
        let mut flags = 0;
        if self.frames.is_multiple_of(FRAMES_PER_LOSS) {
            bytes.truncate(bytes.len() / 2);
            // The driver knows how long a plain frame must be, but not a compressed one.
            if self.format == WebcamFormat::Yuyv {
                flags = BUFFER_ERROR;
            }
        }
        self.frames += 1;
        self.buffers
            .write_all_at(&bytes, (index * BUFFER_BYTES).into())
            .map_err(|_| libc::EIO)?;
        let free_at = self.queue.back().map_or(now, |last| last.done_at.max(now));
        self.queue.push_back(QueuedBuffer {
            index,
            done_at: free_at + FRAME_TIME,
            bytes_used: bytes.len() as u32,
            flags,
        });
        Ok(())
    }

    fn take_buffer(&mut self, argument: &mut Argument) -> Result<(), Errno> {
        let queued = self.queue.pop_front().ok_or(libc::EINVAL)?;
        std::thread::sleep(queued.done_at.saturating_duration_since(Instant::now()));
        argument.set(buffer::INDEX, queued.index);
        argument.set(buffer::BYTES_USED, queued.bytes_used);
        argument.set(buffer::FLAGS, queued.flags);
        Ok(())
    }
}
