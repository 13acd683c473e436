//! The web server.

use std::io;
use std::net::TcpListener;
use std::path::Path as FilePath;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use lcdhil_record::RunFolder;

use super::view::{Order, Phase, View};
use super::{Station, guard};
use crate::runs::current_record;

const LARGEST_REQUEST: usize = 16 << 10;
const LARGEST_FILE: u64 = 256 << 20;
const HTML: &str = "text/html; charset=utf-8";
/// Whatever lies in the reports folder can be looked at, but can run nothing.
const FILE_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; form-action 'none'";

pub(super) fn start(
    listener: TcpListener,
    station: Arc<Station>,
) -> io::Result<JoinHandle<io::Result<()>>> {
    let asset = |kind: &'static str, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, kind)], text) })
    };
    let router = Router::new()
        .route("/", asset(HTML, include_str!("page.html")))
        .route(
            "/page.css",
            asset("text/css; charset=utf-8", include_str!("page.css")),
        )
        .route(
            "/page.js",
            asset("text/javascript; charset=utf-8", include_str!("page.js")),
        )
        .route("/internal/view", get(view))
        .route("/internal/order", post(order))
        .route("/reports/{*path}", get(file))
        .layer(DefaultBodyLimit::max(LARGEST_REQUEST))
        .layer(middleware::from_fn_with_state(
            Arc::clone(&station),
            guard::guard,
        ))
        .with_state(station);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    Ok(thread::spawn(move || {
        runtime.block_on(async {
            axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await
        })
    }))
}

async fn view(State(station): State<Arc<Station>>) -> Json<View> {
    Json(station.view().clone())
}

async fn order(
    State(station): State<Arc<Station>>,
    Json(order): Json<Order>,
) -> (StatusCode, &'static str) {
    // The view is held throughout, so of two scans at once only one finds the bench ready.
    let mut view = station.view();
    let is_scan = matches!(order, Order::Scan(_));
    match &order {
        Order::Scan(_) if view.phase != Phase::Ready => {
            return (
                StatusCode::CONFLICT,
                "A module is being tested. Finish or abort it first.",
            );
        }
        Order::Scan(_) => station.abort.clear(),
        Order::Answer { turn, .. } | Order::Move { turn, .. }
            if *turn != view.turn || view.phase == Phase::Ready =>
        {
            return (
                StatusCode::CONFLICT,
                "The question has changed. Please answer again.",
            );
        }
        Order::Answer { .. } | Order::Move { .. } => {}
        Order::Abort => {
            station.abort.request();
            return (StatusCode::ACCEPTED, "");
        }
    }
    if station.orders.try_send(order).is_err() {
        return (
            StatusCode::SERVICE_UNAVAILABLE,
            "The bench is busy. Try again.",
        );
    }
    if is_scan {
        (view.phase, view.result, view.problem, view.steps) =
            (Phase::Testing, None, None, Vec::new());
    }
    (StatusCode::ACCEPTED, "")
}

async fn file(State(station): State<Arc<Station>>, Path(path): Path<String>) -> Response {
    let kind = match FilePath::new(&path)
        .extension()
        .and_then(|ending| ending.to_str())
    {
        Some("html") => HTML,
        Some("json" | "toml" | "csv" | "xml" | "log") => "text/plain; charset=utf-8",
        _ => "application/octet-stream",
    };
    match tokio::task::spawn_blocking(move || contents(&station.reports, &path)).await {
        Ok(Some(bytes)) => (
            [
                (header::CONTENT_TYPE, kind),
                (header::CONTENT_SECURITY_POLICY, FILE_POLICY),
            ],
            bytes,
        )
            .into_response(),
        _ => (StatusCode::NOT_FOUND, "There is no such report.").into_response(),
    }
}

/// Links and `..` are resolved first, and what they lead to must be inside `reports`.
fn contents(reports: &FilePath, path: &str) -> Option<Vec<u8>> {
    let path = reports
        .join(path)
        .canonicalize()
        .ok()
        .filter(|path| path.starts_with(reports))?;
    path.metadata()
        .ok()
        .filter(|metadata| metadata.is_file() && metadata.len() <= LARGEST_FILE)?;
    // A running soak's report is drawn afresh from its journal.
    let soak = RunFolder::open(path.parent()?)
        .ok()
        .filter(|folder| folder.report() == path && folder.journal().is_file());
    match soak.and_then(|folder| current_record(&folder, false).ok()) {
        Some(record) => Some(lcdhil_report::run_page(&record).into()),
        None => std::fs::read(path).ok(),
    }
}
