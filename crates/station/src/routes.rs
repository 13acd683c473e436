//! The web server's routes.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use axum::extract::{DefaultBodyLimit, State};
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router, middleware};

use crate::order::Order;
use crate::shared::Shared;
use crate::view::{StationPhase, View};
use crate::{connections, guard, reports};

const MAX_REQUEST_BYTES: usize = 16 << 10;

pub(crate) fn start(
    listener: TcpListener,
    shared: Arc<Shared>,
) -> io::Result<JoinHandle<io::Result<()>>> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    Ok(thread::spawn(move || {
        runtime.block_on(serve(listener, shared))
    }))
}

async fn serve(listener: TcpListener, shared: Arc<Shared>) -> io::Result<()> {
    let style = asset("text/css; charset=utf-8", include_str!("page.css"));
    let script = asset("text/javascript; charset=utf-8", include_str!("page.js"));
    let guard = middleware::from_fn_with_state(Arc::clone(&shared), guard::guard);
    let router = Router::new()
        .route("/", get(Html(include_str!("page.html"))))
        .route("/page.css", style)
        .route("/page.js", script)
        .route("/internal/view", get(view))
        .route("/internal/order", post(order))
        .route("/reports/{*path}", get(reports::file))
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
        .layer(guard)
        .with_state(shared);
    let listener = tokio::net::TcpListener::from_std(listener)?;
    connections::serve(listener, router, connections::IDLE_TIMEOUT).await;
    Ok(())
}

fn asset(content_type: &'static str, text: &'static str) -> MethodRouter<Arc<Shared>> {
    get(([(header::CONTENT_TYPE, content_type)], text))
}

async fn view(State(shared): State<Arc<Shared>>) -> Json<View> {
    Json(shared.view().clone())
}

async fn order(State(shared): State<Arc<Shared>>, Json(order): Json<Order>) -> Response {
    // The view stays locked, so of two scans at once only one finds the station ready.
    let mut view = shared.view();
    let is_ready = view.phase == StationPhase::Ready;
    match order {
        Order::Abort => {
            shared.abort.request();
            return StatusCode::ACCEPTED.into_response();
        }
        Order::Scan(_) if !is_ready => {
            let text = "A module is being tested. Finish or stop that test first.";
            return (StatusCode::CONFLICT, text).into_response();
        }
        Order::Answer { turn, .. } | Order::Move { turn, .. } if is_ready || turn != view.turn => {
            let text = "The question has changed. Please answer again.";
            return (StatusCode::CONFLICT, text).into_response();
        }
        Order::Scan(_) => shared.abort.clear(),
        Order::Answer { .. } | Order::Move { .. } => {}
    }

    let is_scan = matches!(order, Order::Scan(_));
    if shared.orders.try_send(order).is_err() {
        let text = "The bench is busy. Try again.";
        return (StatusCode::SERVICE_UNAVAILABLE, text).into_response();
    }
    if is_scan {
        view.start_testing();
    }
    StatusCode::ACCEPTED.into_response()
}
