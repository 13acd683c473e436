//! The secret that browsers must give.

use std::net::SocketAddr;
use std::path::Path;

use lcdhil_base::{Error, Result, sha256, text};

const MIN_LENGTH: usize = 16;
const HOW_TO_MAKE_ONE: &str =
    "Make one with `openssl rand -hex 16 > token`, and use --token-file token.";

/// It has neither `Debug` nor `Display`, so that it cannot be logged by mistake.
pub(crate) struct Token(String);

impl Token {
    /// Only a loopback address may have no token.
    pub(crate) fn for_address(address: SocketAddr, file: Option<&Path>) -> Result<Option<Self>> {
        match file {
            Some(file) => Ok(Some(Self::read(file)?)),
            None if address.ip().is_loopback() => Ok(None),
            None => Err(Error::input(
                format!("listening on {} needs a token", address.ip()),
                HOW_TO_MAKE_ONE,
            )),
        }
    }

    fn read(file: &Path) -> Result<Self> {
        let token = text::read(file)?.trim().to_owned();
        let is_alphanumeric = token.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if token.len() < MIN_LENGTH || !is_alphanumeric {
            return Err(Error::input(
                format!("the token is not {MIN_LENGTH} or more letters and digits"),
                HOW_TO_MAKE_ONE,
            ));
        }
        Ok(Self(token))
    }

    /// Compares digests, so that the time taken says nothing about the token.
    pub(crate) fn matches(&self, given: &str) -> bool {
        sha256(given.as_bytes()) == sha256(self.0.as_bytes())
    }
}
