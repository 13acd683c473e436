//! HTTP requests written out by hand, so that a test can send what no client library would.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) body: String,
}

/// `head` is the request line and any headers. `Host` is added unless it is among them.
pub(crate) fn request(address: &str, head: &str, body: &str) -> Reply {
    let mut text = format!("{head}\r\n");
    if !head.contains("Host:") {
        text.push_str(&format!("Host: {address}\r\n"));
    }
    text.push_str("Content-Type: application/json\r\n");
    text.push_str(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));

    let mut stream = TcpStream::connect(address).unwrap();
    stream.write_all(text.as_bytes()).unwrap();
    read_reply(stream)
}

fn read_reply(stream: TcpStream) -> Reply {
    let mut reader = BufReader::new(stream);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        let bytes_read = reader.read_line(&mut head).unwrap();
        assert!(bytes_read > 0, "the reply ends in its head: {head}");
    }
    let mut body = String::new();
    reader
        .take(content_length(&head))
        .read_to_string(&mut body)
        .unwrap();
    // The first line is like `HTTP/1.1 200 OK`.
    let status = head.split_whitespace().nth(1).unwrap().parse().unwrap();
    Reply { status, body }
}

fn content_length(head: &str) -> u64 {
    for line in head.to_lowercase().lines() {
        if let Some(value) = line.strip_prefix("content-length:") {
            return value.trim().parse().unwrap();
        }
    }
    0
}
