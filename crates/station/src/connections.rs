//! Accepts connections, and closes those that are idle or too many.
//!
//! Each connection uses a file descriptor, and the bench needs those too.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio::time::{self, Instant};

/// A browser opens up to six. With a file for each, they use half of a limit of 256 descriptors.
const MAX_CONNECTIONS: usize = 64;
/// The page asks for its view four times a second.
pub(crate) const IDLE_TIMEOUT: Duration = Duration::from_secs(20);
const CHECK_INTERVAL: Duration = Duration::from_millis(500);
/// For the head of a request, and for a response that waits to be sent.
const MAX_BUFFER_BYTES: usize = 64 << 10;

/// When a connection was opened, or last took bytes of a response. What the client sends does not
/// count, so a request that never ends is idle too.
#[derive(Clone)]
struct LastActivity(Arc<Mutex<Instant>>);

impl LastActivity {
    fn now() -> Self {
        Self(Arc::new(Mutex::new(Instant::now())))
    }

    fn get(&self) -> Instant {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn set_to_now(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
    }
}

/// Dropping it closes the connection.
struct Connection {
    task: JoinHandle<()>,
    last_activity: LastActivity,
}

impl Connection {
    fn start(stream: TcpStream, router: Router) -> Self {
        let last_activity = LastActivity::now();
        let stream = TokioIo::new(WatchedStream {
            stream,
            last_activity: last_activity.clone(),
        });
        let served = http1::Builder::new()
            .max_buf_size(MAX_BUFFER_BYTES)
            .serve_connection(stream, TowerToHyperService::new(router));
        let task = tokio::spawn(async move {
            // A client that goes away, or sends nonsense, only loses its own connection.
            let _ = served.await;
        });
        Self {
            task,
            last_activity,
        }
    }

    fn is_in_use(&self, idle_timeout: Duration) -> bool {
        !self.task.is_finished() && self.last_activity.get().elapsed() < idle_timeout
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.task.abort();
    }
}

/// Never returns. A new connection is always taken, so idle ones cannot keep the operator out.
pub(crate) async fn serve(listener: TcpListener, router: Router, idle_timeout: Duration) {
    let mut open: Vec<Connection> = Vec::new();
    loop {
        let accepted = time::timeout(CHECK_INTERVAL, listener.accept()).await;
        open.retain(|connection| connection.is_in_use(idle_timeout));
        match accepted {
            Ok(Ok((stream, _address))) => {
                if open.len() >= MAX_CONNECTIONS {
                    close_longest_idle(&mut open);
                }
                open.push(Connection::start(stream, router.clone()));
                // This lets a closed connection give its descriptor back before the next is taken.
                tokio::task::yield_now().await;
            }
            Ok(Err(error)) => {
                tracing::info!("cannot accept a connection: {error}");
                // The usual cause is that no descriptor is left.
                close_longest_idle(&mut open);
                time::sleep(Duration::from_millis(10)).await;
            }
            Err(_no_client_came) => {}
        }
    }
}

fn close_longest_idle(open: &mut Vec<Connection>) {
    let longest_idle = (0..open.len()).min_by_key(|&index| open[index].last_activity.get());
    if let Some(index) = longest_idle {
        open.swap_remove(index);
    }
}

struct WatchedStream {
    stream: TcpStream,
    last_activity: LastActivity,
}

impl AsyncRead for WatchedStream {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for WatchedStream {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write(context, bytes);
        if written.is_ready() {
            self.last_activity.set_to_now();
        }
        written
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};

    use super::*;

    /// Only keeps a hang from stalling the suite.
    const DEADLINE: Duration = Duration::from_secs(60);

    /// Sends `request` to a server of its own, and returns once the server closes the connection.
    fn reply_until_closed(request: &'static str) -> String {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_all().build().unwrap().block_on(async {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            let address = listener.local_addr().unwrap();
            let router = Router::new().route("/", axum::routing::get("hello"));
            tokio::spawn(serve(listener, router, Duration::from_secs(1)));
            let client = tokio::task::spawn_blocking(move || {
                let mut stream = std::net::TcpStream::connect(address).unwrap();
                stream.set_read_timeout(Some(DEADLINE)).unwrap();
                stream.write_all(request.as_bytes()).unwrap();
                let mut reply = String::new();
                stream.read_to_string(&mut reply).unwrap();
                reply
            });
            client.await.unwrap()
        })
    }

    #[test]
    fn a_silent_connection_is_closed() {
        assert_eq!(reply_until_closed(""), "");
    }

    #[test]
    fn a_request_that_never_ends_is_closed() {
        assert_eq!(reply_until_closed("GET / HTTP/1.1\r\nHo"), "");
    }

    #[test]
    fn a_connection_is_closed_after_its_last_request() {
        let reply = reply_until_closed("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n");
        assert!(reply.ends_with("hello"), "{reply}");
    }
}
