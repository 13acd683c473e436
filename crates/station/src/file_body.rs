//! The body of a response that is read from a file only as fast as the client takes it.

use std::fs::File;
use std::io::{self, Read};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use hyper::body::{Body, Bytes, Frame, SizeHint};
use tokio::task::JoinHandle;

const CHUNK_BYTES: u64 = 64 << 10;

pub(crate) struct FileBody {
    /// The bytes that have not been given out. What a file gains meanwhile is not sent.
    bytes_left: u64,
    /// Read on another thread, so that a slow disk does not hold up the page.
    next_chunk: JoinHandle<io::Result<Chunk>>,
}

struct Chunk {
    bytes: Vec<u8>,
    /// For the chunk after this one.
    file: File,
}

impl FileBody {
    pub(crate) fn new(file: File, length: u64) -> Self {
        Self {
            bytes_left: length,
            next_chunk: start_reading(file, length),
        }
    }
}

fn start_reading(mut file: File, bytes_left: u64) -> JoinHandle<io::Result<Chunk>> {
    tokio::task::spawn_blocking(move || {
        let mut bytes = vec![0; bytes_left.min(CHUNK_BYTES) as usize];
        file.read_exact(&mut bytes)?;
        Ok(Chunk { bytes, file })
    })
}

impl Body for FileBody {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if self.bytes_left == 0 {
            return Poll::Ready(None);
        }
        let joined = ready!(Pin::new(&mut self.next_chunk).poll(context));
        let chunk = match joined.map_err(io::Error::other).flatten() {
            Ok(chunk) => chunk,
            Err(error) => {
                self.bytes_left = 0;
                return Poll::Ready(Some(Err(error)));
            }
        };
        self.bytes_left -= chunk.bytes.len() as u64;
        self.next_chunk = start_reading(chunk.file, self.bytes_left);
        Poll::Ready(Some(Ok(Frame::data(chunk.bytes.into()))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.bytes_left)
    }
}
