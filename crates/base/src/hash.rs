use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use sha2::Digest;

use crate::{Error, Result};

/// A SHA-256 digest being computed, given out as `sha256sum` prints it.
#[derive(Default)]
pub struct Sha256(sha2::Sha256);

impl Sha256 {
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn hex(&self) -> String {
        self.0
            .clone()
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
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
    File::open(path)
        .and_then(|file| {
            io::copy(
                &mut io::BufReader::with_capacity(1 << 17, file),
                &mut digest,
            )
        })
        .map_err(|error| Error::read(path, &error))?;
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
