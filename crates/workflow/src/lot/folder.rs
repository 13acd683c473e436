//! Writes a lot's folder whole or not at all: it is made under a hidden name, and then renamed.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use lcdhil_base::{Error, Result, file};
use lcdhil_quality::lot::{FILE_NAME, Lot};
use lcdhil_record::new_folder_under;
use lcdhil_spec::Profile;
use tempfile::TempDir;

use crate::paths::relative_link;

const REPORT: &str = "report.html";
const UNITS: &str = "units.csv";

/// A lot's folder that is being written. It is removed unless it is given its name.
struct Draft {
    /// One level down, where no search for earlier lots looks.
    folder: PathBuf,
    _hidden: TempDir,
}

/// What `lot.json` holds.
pub fn to_json(lot: &Lot) -> String {
    let mut json = serde_json::to_string_pretty(lot)
        .expect("a lot holds only strings, numbers, lists and structures");
    json.push('\n');
    json
}

/// Stores only the result, for the switching rules.
pub(super) fn save_in_history(lot: &Lot, history: &Path) -> Result<()> {
    let draft = Draft::new(history, lot)?;
    draft.write(FILE_NAME, &to_json(lot))?;
    draft.publish_under(history)?;
    Ok(())
}

/// Makes a folder with a new name under `parent`. Returns the path of the report.
pub(super) fn save_under(lot: &Lot, profile: &Profile, parent: &Path) -> Result<PathBuf> {
    let draft = Draft::new(parent, lot)?;
    let place = real_path(parent)?.join(draft.name());
    draft.write_all(lot, profile, &place)?;
    Ok(draft.publish_under(parent)?.join(REPORT))
}

/// `out` is new, or an empty folder. Returns the path of the report.
pub(super) fn save_as(lot: &Lot, profile: &Profile, out: &Path) -> Result<PathBuf> {
    let place = final_place(out)?;
    if place.exists() && !can_be_replaced(&place) {
        fill(lot, profile, &place)?;
        return Ok(out.join(REPORT));
    }
    let draft = Draft::new(place.parent().unwrap_or(&place), lot)?;
    draft.write_all(lot, profile, &place)?;
    draft
        .rename_to(&place)
        .map_err(|error| Error::write(out, &error))?;
    Ok(out.join(REPORT))
}

/// Where `out` is or will be, with every link followed.
fn final_place(out: &Path) -> Result<PathBuf> {
    match (out.parent(), out.file_name()) {
        (Some(parent), Some(name)) if !out.exists() => {
            let parent = Path::new(".").join(parent);
            fs::create_dir_all(&parent).map_err(|error| Error::write(out, &error))?;
            Ok(real_path(&parent)?.join(name))
        }
        _ => real_path(out),
    }
}

fn real_path(path: &Path) -> Result<PathBuf> {
    path.canonicalize()
        .map_err(|error| Error::write(path, &error))
}

/// Removes the empty folder, unless it is the current one, a mount point, or not ours to remove.
fn can_be_replaced(place: &Path) -> bool {
    let is_current = std::env::current_dir().is_ok_and(|current| current == place);
    !is_current && fs::remove_dir(place).is_ok()
}

/// For a folder that has to stay. Every file is written before the first is moved in, and
/// `lot.json` comes last.
fn fill(lot: &Lot, profile: &Profile, place: &Path) -> Result<()> {
    let draft = Draft::new(place, lot)?;
    draft.write_all(lot, profile, place)?;
    for name in [UNITS, REPORT, FILE_NAME] {
        let path = place.join(name);
        fs::rename(draft.folder.join(name), &path)
            .and_then(|()| file::sync_folder_of(&path))
            .map_err(|error| Error::write(&path, &error))?;
    }
    Ok(())
}

impl Draft {
    fn new(parent: &Path, lot: &Lot) -> Result<Self> {
        fs::create_dir_all(parent).map_err(|error| Error::write(parent, &error))?;
        let hidden = tempfile::Builder::new()
            .prefix(".lot")
            .suffix(".draft")
            .tempdir_in(parent)
            .map_err(|error| Error::write(parent, &error))?;
        Ok(Self {
            folder: new_folder_under(hidden.path(), &lot.module, lot.lot.as_deref())?,
            _hidden: hidden,
        })
    }

    fn name(&self) -> String {
        let name = self.folder.file_name().unwrap_or_default();
        name.to_string_lossy().into_owned()
    }

    fn write(&self, name: &str, contents: &str) -> Result<()> {
        file::replace(&self.folder.join(name), contents.as_bytes())
    }

    /// The page's links lead from `place`, where the folder will be.
    fn write_all(&self, lot: &Lot, profile: &Profile, place: &Path) -> Result<()> {
        self.write(FILE_NAME, &to_json(lot))?;
        self.write(UNITS, &lot.to_csv())?;
        let page = lcdhil_report::lot_page(lot, profile, &|run_folder| {
            let run_folder = Path::new(run_folder);
            let resolved = run_folder.canonicalize().unwrap_or(run_folder.into());
            relative_link(place, &resolved.join(REPORT))
        });
        self.write(REPORT, &page)
    }

    /// Fails if `place` holds anything.
    fn rename_to(&self, place: &Path) -> io::Result<()> {
        file::sync_folder_of(&self.folder.join(FILE_NAME))?;
        fs::rename(&self.folder, place)?;
        file::sync_folder_of(place)
    }

    /// Adds a number to the name if another lot has it.
    fn publish_under(self, parent: &Path) -> Result<PathBuf> {
        let name = self.name();
        let mut place = parent.join(&name);
        let mut attempt = 1;
        loop {
            match self.rename_to(&place) {
                Ok(()) => return Ok(place),
                Err(error) if is_taken(&error) => {
                    attempt += 1;
                    place = parent.join(format!("{name}_{attempt}"));
                }
                Err(error) => return Err(Error::write(&place, &error)),
            }
        }
    }
}

fn is_taken(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::DirectoryNotEmpty | ErrorKind::AlreadyExists
    )
}
