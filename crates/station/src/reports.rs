//! Serves the files in the reports folder.

use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{self, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use lcdhil_record::RunFolder;
use lcdhil_workflow::store::current_record;
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;

use crate::file_body::FileBody;
use crate::shared::Shared;

/// A file in the reports folder can be looked at, but can run nothing.
const FILE_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; \
                           frame-ancestors 'none'; form-action 'none'";

/// Drawing a soak's report replays its whole journal, so only one is drawn at a time.
static DRAWING: Semaphore = Semaphore::const_new(1);

struct OpenFile {
    file: File,
    length: u64,
    /// The soak whose report this file is.
    soak: Option<RunFolder>,
}

pub(crate) async fn file(
    State(shared): State<Arc<Shared>>,
    extract::Path(path): extract::Path<String>,
) -> Response {
    let headers = [
        (header::CONTENT_TYPE, content_type(Path::new(&path))),
        (header::CONTENT_SECURITY_POLICY, FILE_POLICY),
    ];
    let Ok(Some(open)) = spawn_blocking(move || open(&shared.reports, &path)).await else {
        return (StatusCode::NOT_FOUND, "There is no such report.").into_response();
    };
    if let Some(soak) = open.soak
        && let Some(page) = current_report(soak).await
    {
        return (headers, page).into_response();
    }
    (headers, Body::new(FileBody::new(open.file, open.length))).into_response()
}

fn content_type(path: &Path) -> &'static str {
    match path.extension().and_then(OsStr::to_str) {
        Some("html") => "text/html; charset=utf-8",
        Some("json" | "toml" | "csv" | "xml" | "log") => "text/plain; charset=utf-8",
        Some("jpg" | "jpeg") => "image/jpeg",
        Some("png") => "image/png",
        _ => "application/octet-stream",
    }
}

fn open(reports: &Path, relative_path: &str) -> Option<OpenFile> {
    let path = resolve(reports, relative_path)?;
    let file = File::open(&path).ok()?;
    Some(OpenFile {
        length: file.metadata().ok()?.len(),
        file,
        soak: soak_with_report(&path),
    })
}

/// Links and `..` are resolved first, and what they lead to must be a file inside `reports`.
fn resolve(reports: &Path, relative_path: &str) -> Option<PathBuf> {
    let path = reports.join(relative_path).canonicalize().ok()?;
    if !path.starts_with(reports) || !path.is_file() {
        return None;
    }
    Some(path)
}

fn soak_with_report(path: &Path) -> Option<RunFolder> {
    let folder = RunFolder::open(path.parent()?).ok()?;
    if folder.report() != path || !folder.journal().is_file() {
        return None;
    }
    Some(folder)
}

/// The report of a soak, as the journal has it at this moment.
async fn current_report(soak: RunFolder) -> Option<String> {
    let turn = DRAWING.acquire().await.ok()?;
    let drawing = spawn_blocking(move || {
        // The turn lasts until the drawing ends, even if the client has gone.
        let _turn = turn;
        let record = current_record(&soak).ok()?;
        Some(lcdhil_report::run_page(&record))
    });
    drawing.await.ok()?
}
