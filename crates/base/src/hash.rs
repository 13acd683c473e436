//! SHA-256 digests of bytes and of files.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use sha2::Digest;

use crate::{Error, Result};

const READ_BUFFER_BYTES: usize = 128 * 1024;

/// A SHA-256 digest being computed, given out as `sha256sum` prints it.
#[derive(Default)]
pub struct Sha256(sha2::Sha256);

impl Sha256 {
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn hex(&self) -> String {
        let digest = self.0.clone().finalize();
        digest.iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl Write for Sha256 {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn sha256(bytes: &[u8]) -> String {
    let mut digest = Sha256::default();
    digest.update(bytes);
    digest.hex()
}

pub fn sha256_of_file(path: &Path) -> Result<String> {
    let mut digest = Sha256::default();
    let file = File::open(path).map_err(|error| Error::read(path, &error))?;
    let mut reader = io::BufReader::with_capacity(READ_BUFFER_BYTES, file);
    io::copy(&mut reader, &mut digest).map_err(|error| Error::read(path, &error))?;
    Ok(digest.hex())
}

#[cfg(test)]
mod tests {
    #[test]
    fn matches_the_fips_180_example() {
        assert_eq!(
            super::sha256(b"abc"),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
        );
    }
}
