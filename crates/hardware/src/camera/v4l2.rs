//! A webcam, through the kernel's V4L2 interface.

use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

use lcdhil_base::{Error, ErrorKind, Result, Time, text};
use lcdhil_devices::settings::{CameraSettings, FrameSize};
use lcdhil_devices::{Camera, CameraControl, CameraFrame, CancelToken};
use linuxvideo::format::{PixFormat, PixelFormat};
use linuxvideo::stream::ReadStream;
use linuxvideo::{BufType, CapabilityFlags, Device};

use super::controls::Controls;
use super::pixels::{BufferLayout, Encoding};

/// The device takes the nearest size that it has.
const USUAL_SIZE: FrameSize = FrameSize {
    width: 1280,
    height: 720,
};
/// For a camera's automatic controls to find their values.
const AUTOMATIC_SETTLING: Duration = Duration::from_millis(1200);
/// linuxvideo queues this many buffers. The driver fills them once, and then drops new frames.
const BUFFERS: usize = 2;
/// One frame is on the cable, and one is being exposed.
const FRAMES_UNDER_WAY: usize = 2;
/// A sensor takes a new exposure a few frames after it is set.
const FRAMES_TO_CHANGE_CONTROLS: usize = 3;
const POLL_INTERVAL: Duration = Duration::from_millis(2);

pub(super) struct V4l2Camera {
    /// "the camera" and its path, for messages.
    place: String,
    name: String,
    stream: ReadStream,
    layout: BufferLayout,
    controls: Controls,
    timeout: Time,
    cancel: CancelToken,
}

impl V4l2Camera {
    pub(super) fn open(
        path: &Path,
        settings: &CameraSettings,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let place = format!("the camera {}", path.display());
        Self::start(path, &place, settings, cancel).map_err(|error| error.within(&place))
    }

    fn start(
        path: &Path,
        place: &str,
        settings: &CameraSettings,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let device = Device::open(path).map_err(explain)?;
        let capabilities = device.capabilities().map_err(explain)?;
        let needed = CapabilityFlags::VIDEO_CAPTURE | CapabilityFlags::STREAMING;
        if !capabilities.device_capabilities().contains(needed) {
            return Err(Error::input(
                "this device gives no pictures",
                "A webcam has two devices. Use the first, such as /dev/video0 and not /dev/video1.",
            ));
        }
        let name = format!(
            "{} at {}",
            text::excerpt(capabilities.card()),
            path.display()
        );
        let (stream, layout) = start_stream(device, settings.size)?;
        tracing::info!(
            "opened the camera: {name}, {}x{}, {:?}",
            layout.width,
            layout.height,
            layout.encoding
        );

        // The stream has taken the first handle, and a device may be opened twice.
        let mut controls = Controls::new(Device::open(path).map_err(explain)?, settings);
        controls.release()?;
        Ok(Self {
            place: place.into(),
            name,
            stream,
            layout,
            controls,
            timeout: settings.timeout,
            cancel: cancel.clone(),
        })
    }

    fn settle_and_hold(&mut self) -> Result<Vec<CameraControl>> {
        self.controls.release()?;
        let settled = Instant::now() + AUTOMATIC_SETTLING;
        while Instant::now() < settled {
            self.drop_frames(1)?;
        }
        let unlocked = self.controls.hold();
        self.drop_frames(FRAMES_TO_CHANGE_CONTROLS)?;
        Ok(unlocked)
    }

    fn fresh_frame(&mut self) -> Result<CameraFrame> {
        for _ in 0..BUFFERS {
            if !self.stream.will_block().map_err(explain)? {
                self.drop_frames(1)?;
            }
        }
        self.drop_frames(FRAMES_UNDER_WAY)?;

        let deadline = self.deadline();
        while Instant::now() < deadline {
            self.wait_for_buffer()?;
            let layout = self.layout;
            let frame = self.stream.dequeue(|buffer| {
                if buffer.is_error() {
                    return Ok(None);
                }
                Ok(layout.frame(&buffer))
            });
            match frame.map_err(explain)? {
                Some(frame) => return Ok(frame),
                None => tracing::debug!("the camera gave a damaged frame"),
            }
        }
        Err(Error::device(
            format!("it gave only damaged frames for {}", self.timeout),
            "Plug it into a USB port that the analyser does not share, or set a smaller `size`.",
        ))
    }

    fn drop_frames(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            self.wait_for_buffer()?;
            self.stream.dequeue(|_| Ok(())).map_err(explain)?;
        }
        Ok(())
    }

    /// Taking a buffer that is not ready would block for good on a camera that has stopped.
    fn wait_for_buffer(&self) -> Result<()> {
        let deadline = self.deadline();
        while self.stream.will_block().map_err(explain)? {
            self.cancel.check()?;
            if Instant::now() > deadline {
                return Err(Error::device(
                    format!("it gave no frame for {}", self.timeout),
                    "Plug it in again.",
                ));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(())
    }

    fn deadline(&self) -> Instant {
        Instant::now() + self.timeout.as_duration()
    }
}

impl Camera for V4l2Camera {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn lock(&mut self) -> Result<Vec<CameraControl>> {
        self.settle_and_hold()
            .map_err(|error| error.within(&self.place))
    }

    fn frame(&mut self) -> Result<CameraFrame> {
        self.fresh_frame()
            .map_err(|error| error.within(&self.place))
    }
}

fn start_stream(device: Device, wanted: Option<FrameSize>) -> Result<(ReadStream, BufferLayout)> {
    let (pixel_format, encoding) = choose_format(&device)?;
    let size = wanted.unwrap_or(USUAL_SIZE);
    let capture = device
        .video_capture(PixFormat::new(size.width, size.height, pixel_format))
        .map_err(explain)?;

    // A driver changes what it cannot do, and reports no error.
    let format = capture.format();
    let given = FrameSize {
        width: format.width(),
        height: format.height(),
    };
    if format.pixel_format() != pixel_format {
        return Err(unknown_formats(&[format.pixel_format()]));
    }
    if wanted.is_some_and(|wanted| wanted != given) {
        return Err(Error::input(
            format!("it has no size {size}"),
            format!("Set its `size` to one that it has. The nearest is {given}."),
        ));
    }
    let layout = BufferLayout {
        encoding,
        width: given.width,
        height: given.height,
        bytes_per_line: format.bytes_per_line(),
    };
    Ok((capture.into_stream().map_err(explain)?, layout))
}

fn choose_format(device: &Device) -> Result<(PixelFormat, Encoding)> {
    let mut offered = Vec::new();
    for description in device.formats(BufType::VIDEO_CAPTURE) {
        offered.push(description.map_err(explain)?.pixel_format());
    }
    for (fourcc, encoding) in Encoding::BY_FOURCC {
        let pixel_format = PixelFormat::from_fourcc(fourcc);
        if offered.contains(&pixel_format) {
            return Ok((pixel_format, encoding));
        }
    }
    Err(unknown_formats(&offered))
}

fn unknown_formats(offered: &[PixelFormat]) -> Error {
    let names: Vec<String> = offered.iter().map(PixelFormat::to_string).collect();
    Error::input(
        format!(
            "lcdhil reads none of its formats: {}",
            text::excerpt(&names.join(", "))
        ),
        "Use a camera that gives MJPG or YUYV, or set a `command` that takes the picture.",
    )
}

fn explain(error: io::Error) -> Error {
    match error.raw_os_error() {
        Some(libc::ENOENT | libc::ENODEV | libc::ENXIO) => Error::new(
            ErrorKind::NoDevice,
            "it is not plugged in",
            "Check its cable, and its `device`. The names in /dev/v4l/by-id do not change.",
        ),
        Some(libc::EACCES | libc::EPERM) => Error::input(
            "this user may not open it",
            "Add the user to the group `video`, and log in again.",
        ),
        Some(libc::EBUSY) => Error::new(
            ErrorKind::Busy,
            "another program is using it",
            "Close that program.",
        ),
        Some(libc::ENOTTY | libc::EISDIR) => Error::input(
            "this is not a V4L2 device",
            "Set `device` to a path such as /dev/video0.",
        ),
        Some(libc::ENOSPC) => Error::device(
            "its USB bus has too little bandwidth left",
            "Plug it into a USB port that the analyser does not share, or set a smaller `size`.",
        ),
        _ => Error::device(error.to_string(), "Plug it in again."),
    }
}
