//! Writes a file so that a reader, or a power cut, finds all of it or none of it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::{Error, Result};

/// Creates `path`, or replaces what it holds.
pub fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    let (draft, ()) = write_draft(path, |out| write_bytes(out, contents, path))?;
    match draft.persist(path) {
        Ok(_) => Ok(()),
        Err(failure) => Err(Error::write(path, &failure.error)),
    }
}

/// Creates `path`, and never replaces a file.
pub fn create_new(path: &Path, contents: &[u8]) -> Result<()> {
    create_new_with(path, |out| write_bytes(out, contents, path))
}

/// As [`create_new`], for contents that `write` streams. If it fails, no file is left.
pub fn create_new_with<T>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<T> {
    if path.exists() {
        return Err(Error::input(
            format!("{} exists", path.display()),
            "Name a new file, or remove that one.",
        ));
    }
    let (draft, output) = write_draft(path, write)?;
    if let Err(failure) = draft.persist_noclobber(path) {
        return Err(Error::write(path, &failure.error));
    }
    Ok(output)
}

/// Makes the name of `path` survive a power cut.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(folder_of(path))?.sync_all()
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

fn write_bytes(out: &mut impl Write, contents: &[u8], path: &Path) -> Result<()> {
    out.write_all(contents)
        .map_err(|error| Error::write(path, &error))
}

/// A hidden file beside `path`, which is removed unless it is given that name.
fn write_draft<T>(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<(NamedTempFile, T)> {
    // Made with `File`, as tempfile's own files can be read only by their owner.
    let draft = tempfile::Builder::new()
        .suffix(".draft")
        .make_in(folder_of(path), |draft| File::create_new(draft))
        .map_err(|error| Error::write(path, &error))?;
    let mut out = BufWriter::new(draft.as_file());
    let output = write(&mut out)?;
    out.flush().map_err(|error| Error::write(path, &error))?;
    drop(out);
    draft
        .as_file()
        .sync_data()
        .map_err(|error| Error::write(path, &error))?;
    Ok((draft, output))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::ErrorKind;

    fn file_count(folder: &Path) -> usize {
        fs::read_dir(folder).unwrap().count()
    }

    #[test]
    fn replacing_leaves_only_the_new_contents() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.json");
        replace(&path, b"the first, which is longer").unwrap();
        replace(&path, b"second").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"second");
        assert_eq!(file_count(folder.path()), 1);
    }

    #[test]
    fn a_new_file_never_replaces_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.json");
        create_new(&path, b"first").unwrap();
        let error = create_new(&path, b"second").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert_eq!(fs::read(&path).unwrap(), b"first");
    }

    #[test]
    fn a_file_that_appears_during_the_write_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.json");
        let result = create_new_with(&path, |out| {
            fs::write(&path, "theirs").unwrap();
            write_bytes(out, b"ours", &path)
        });
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Storage);
        assert_eq!(fs::read(&path).unwrap(), b"theirs");
        assert_eq!(file_count(folder.path()), 1);
    }

    #[test]
    fn a_failed_write_leaves_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let result: Result<()> = create_new_with(&folder.path().join("a.json"), |out| {
            out.write_all(b"half").unwrap();
            Err(Error::cancelled())
        });
        assert_eq!(result, Err(Error::cancelled()));
        assert_eq!(file_count(folder.path()), 0);
    }

    #[test]
    fn a_missing_folder_is_a_storage_error() {
        let folder = tempfile::tempdir().unwrap();
        let error = replace(&folder.path().join("missing/a.json"), b"").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Storage);
    }

    #[test]
    fn the_file_has_the_usual_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let usual = folder.path().join("usual");
        let ours = folder.path().join("ours");
        fs::write(&usual, "").unwrap();
        replace(&ours, b"").unwrap();
        assert_eq!(
            fs::metadata(ours).unwrap().permissions(),
            fs::metadata(usual).unwrap().permissions()
        );
    }

    #[test]
    fn a_bare_name_is_in_the_current_folder() {
        assert_eq!(folder_of(Path::new("a.json")), Path::new("."));
    }
}
