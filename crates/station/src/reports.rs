//! Serves the files in the reports folder.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use axum::extract::{self, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use lcdhil_record::RunFolder;
use lcdhil_workflow::store::current_record;

use crate::shared::Shared;

const MAX_FILE_BYTES: u64 = 256 << 20;
/// A file in the reports folder can be looked at, but can run nothing.
const FILE_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; form-action 'none'";

pub(crate) async fn file(
    State(shared): State<Arc<Shared>>,
    extract::Path(path): extract::Path<String>,
) -> Response {
    let headers = [
        (header::CONTENT_TYPE, content_type(Path::new(&path))),
        (header::CONTENT_SECURITY_POLICY, FILE_POLICY),
    ];
    match tokio::task::spawn_blocking(move || contents(&shared.reports, &path)).await {
        Ok(Some(bytes)) => (headers, bytes).into_response(),
        _ => (StatusCode::NOT_FOUND, "There is no such report.").into_response(),
    }
}

fn content_type(path: &Path) -> &'static str {
    match path.extension().and_then(OsStr::to_str) {
        Some("html") => "text/html; charset=utf-8",
        Some("json" | "toml" | "csv" | "xml" | "log") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    }
}

/// Links and `..` are resolved first, and what they lead to must be inside `reports`.
fn contents(reports: &Path, relative_path: &str) -> Option<Vec<u8>> {
    let path = reports.join(relative_path).canonicalize().ok()?;
    if !path.starts_with(reports) {
        return None;
    }
    let metadata = path.metadata().ok()?;
    if !metadata.is_file() || metadata.len() > MAX_FILE_BYTES {
        return None;
    }
    match current_soak_report(&path) {
        Some(page) => Some(page.into()),
        None => fs::read(path).ok(),
    }
}

/// If `path` is the report of a soak, that report as the journal has it at this moment.
fn current_soak_report(path: &Path) -> Option<String> {
    let folder = RunFolder::open(path.parent()?).ok()?;
    if folder.report() != path || !folder.journal().is_file() {
        return None;
    }
    let record = current_record(&folder).ok()?;
    Some(lcdhil_report::run_page(&record))
}
