//! The web server's routes.

use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use axum::extract::{DefaultBodyLimit, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, middleware};
use lcdhil_spec::SocketNumber;

use crate::order::{GroupAction, Order};
use crate::shared::Shared;
use crate::view::{StationPhase, View};
use crate::{assets, connections, guard, rack, reports};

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
    let guard = middleware::from_fn_with_state(Arc::clone(&shared), guard::guard);
    let router = assets::routes()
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

async fn view(State(shared): State<Arc<Shared>>) -> Json<View> {
    let mut view = shared.view().clone();
    view.can_confirm &= view.key_guard.is_quiet(Instant::now());
    Json(view)
}

async fn order(State(shared): State<Arc<Shared>>, Json(order): Json<Order>) -> Response {
    match order {
        Order::TakeOut {
            rack,
            socket,
            operator,
        } => take_out(shared, rack, socket, operator).await,
        order => queue(&shared, order),
    }
}

/// The worker may be busy with the soak for days, so this does not wait for it.
async fn take_out(
    shared: Arc<Shared>,
    rack: String,
    socket: SocketNumber,
    operator: String,
) -> Response {
    if shared.view().rack(&rack).is_none() {
        return (StatusCode::CONFLICT, "That rack is no longer on the page.").into_response();
    }
    let task = tokio::task::spawn_blocking(move || {
        match rack::take_out(&shared, &rack, socket, operator) {
            Ok(note) => {
                shared.view().add_note(note);
                StatusCode::ACCEPTED.into_response()
            }
            Err(error) => (StatusCode::CONFLICT, error.to_string()).into_response(),
        }
    });
    task.await
        .unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

fn queue(shared: &Shared, order: Order) -> Response {
    // The view stays locked, so of two scans at once only one finds the station ready.
    let mut view = shared.view();
    if let Order::Abort = order {
        shared.abort.request();
        return StatusCode::ACCEPTED.into_response();
    }
    if let Some(text) = key_refusal(&order, &mut view).or(turn_refusal(&order, &view)) {
        return (StatusCode::CONFLICT, text).into_response();
    }

    let starts_work = order.starts_work();
    if starts_work {
        shared.abort.clear();
    }
    if shared.orders.try_send(order).is_err() {
        let text = "The bench is busy. Try again.";
        return (StatusCode::SERVICE_UNAVAILABLE, text).into_response();
    }
    if starts_work {
        view.start_testing();
    }
    StatusCode::ACCEPTED.into_response()
}

/// Each press is timed as it arrives, even one for an earlier group.
fn key_refusal(order: &Order, view: &mut View) -> Option<&'static str> {
    let is_from_scanner = match order {
        Order::Group { action, .. } => match action {
            GroupAction::Confirm { typed } => !typed.is_empty(),
            GroupAction::SkipMeasurements => false,
            _ => return None,
        },
        // In a rack, the question about the next socket has its buttons in the same place.
        Order::Answer { .. } if view.asks_yes_or_no => false,
        _ => return None,
    };
    let counts = view.key_guard.press(Instant::now());
    if is_from_scanner {
        return Some("A scan confirms nothing. Finish this module before you scan the next.");
    }
    if !counts {
        return Some("That came too soon after the last press. Look, and then press once.");
    }
    None
}

fn turn_refusal(order: &Order, view: &View) -> Option<&'static str> {
    let is_ready = view.phase == StationPhase::Ready;
    if order.starts_work() && !is_ready {
        return Some("A module is being tested. Finish or stop that test first.");
    }
    match *order {
        Order::Scan(_) if view.rack_form.is_some() => {
            Some("This bench is a rack. Scan each module into its socket.")
        }
        Order::Resume { ref rack, .. } if !view.rack(rack).is_some_and(|it| it.can_resume) => {
            Some("That soak cannot be resumed here. Use `lcdhil soak --resume`.")
        }
        Order::Reopen { turn } if turn != view.turn || !view.can_reopen() => {
            Some("That checklist cannot be opened here. Use `lcdhil inspect`.")
        }
        Order::Answer { turn, .. } | Order::Move { turn, .. } | Order::Group { turn, .. }
            if is_ready || turn != view.turn =>
        {
            Some("The question has changed. Please answer again.")
        }
        _ => None,
    }
}
