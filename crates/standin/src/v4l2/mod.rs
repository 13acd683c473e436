//! A USB webcam behind the kernel's V4L2 interface, which looks at the virtual module.
//!
//! The device node is an ordinary file that holds the buffers, so `open` and `mmap` need no help.
//! The preloaded `ioctl` sends each V4L2 request here. Sources: `linux/videodev2.h`, and the
//! kernel's uvcvideo and videobuf2 drivers.

mod controls;
mod device;
mod pictures;
mod preload;
mod request;

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::{Mutex, PoisonError};

use crate::state::SharedState;
pub use device::{Webcam, WebcamFormat, WebcamTrouble};
pub(crate) use preload::PORT_VARIABLE;
use request::{Argument, argument_bytes};

/// A request is its number and its argument. The answer is an `errno` or 0, and the argument.
pub(crate) fn serve(
    shared: &SharedState,
    webcam: &Mutex<Webcam>,
    mut stream: TcpStream,
) -> io::Result<()> {
    loop {
        let mut number = [0; size_of::<u32>()];
        stream.read_exact(&mut number)?;
        let request = u32::from_le_bytes(number);
        let mut argument = Argument(vec![0; argument_bytes(request)]);
        stream.read_exact(&mut argument.0)?;

        let mut webcam = webcam.lock().unwrap_or_else(PoisonError::into_inner);
        let errno = match webcam.ioctl(request, &mut argument, shared) {
            Ok(()) => 0,
            Err(errno) => errno,
        };
        stream.write_all(&[&errno.to_le_bytes()[..], &argument.0].concat())?;
    }
}
