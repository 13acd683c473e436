//! Keeps other web sites, and other machines without the token, away from the bench.
//!
//! The address and the headers of a request may hold the token, so they are never logged.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};

use crate::shared::Shared;
use crate::token::Token;

const COOKIE_PREFIX: &str = "lcdhil_token=";
const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
                           connect-src 'self'; img-src 'self'; frame-ancestors 'none'; \
                           form-action 'none'; base-uri 'none'";
/// Each response gets these, unless it has its own.
const DEFAULT_HEADERS: [(HeaderName, &str); 4] = [
    (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
    (header::REFERRER_POLICY, "same-origin"),
];

pub(crate) async fn guard(
    State(shared): State<Arc<Shared>>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match intercept(shared.token.as_ref(), &request) {
        Some(response) => response,
        None => next.run(request).await,
    };
    for (name, value) in DEFAULT_HEADERS {
        let entry = response.headers_mut().entry(name);
        entry.or_insert(HeaderValue::from_static(value));
    }
    response
}

/// The response to a request that must not reach the routes.
fn intercept(token: Option<&Token>, request: &Request) -> Option<Response> {
    let host = header_text(request, header::HOST).unwrap_or_default();
    let is_host_allowed = token.is_some() || names_this_machine(host);
    if !is_host_allowed || !is_from_own_page(request, host) {
        tracing::info!("refused a request from another site");
        let text = "The station answers only its own page, at its own address.";
        return Some((StatusCode::FORBIDDEN, text).into_response());
    }

    let token = token?;
    if let Some(given) = token_in_query(request)
        && token.matches(given)
    {
        tracing::info!("a browser signed in");
        let cookie = format!("{COOKIE_PREFIX}{given}; Path=/; HttpOnly; SameSite=Strict");
        return Some(([(header::SET_COOKIE, cookie)], Redirect::to("/")).into_response());
    }
    if has_token_cookie(request, token) {
        return None;
    }
    tracing::info!("refused a request without the right token");
    let text = "Add ?token= and the station's token to this address.";
    Some((StatusCode::UNAUTHORIZED, text).into_response())
}

/// A header that is not text counts as empty.
fn header_text(request: &Request, name: HeaderName) -> Option<&str> {
    let value = request.headers().get(name)?;
    Some(value.to_str().unwrap_or_default())
}

fn is_from_own_page(request: &Request, host: &str) -> bool {
    let Some(origin) = header_text(request, header::ORIGIN) else {
        return true;
    };
    match origin.split_once("://") {
        Some((_scheme, origin_host)) => origin_host == host,
        None => false,
    }
}

/// A site that points its own name at this machine still sends that name.
fn names_this_machine(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    if name.eq_ignore_ascii_case("localhost") {
        return true;
    }
    let address = name.trim_matches(['[', ']']).parse::<IpAddr>();
    address.is_ok_and(|address| address.is_loopback())
}

fn token_in_query(request: &Request) -> Option<&str> {
    if request.method() != Method::GET {
        return None;
    }
    request.uri().query()?.strip_prefix("token=")
}

fn has_token_cookie(request: &Request, token: &Token) -> bool {
    let cookies = header_text(request, header::COOKIE).unwrap_or_default();
    cookies
        .split(';')
        .filter_map(|cookie| cookie.trim().strip_prefix(COOKIE_PREFIX))
        .any(|given| token.matches(given))
}
