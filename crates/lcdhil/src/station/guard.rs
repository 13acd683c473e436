//! Keeps other web sites, and other machines without the token, away from the bench.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use lcdhil_base::sha256;

use super::Station;

const COOKIE: &str = "lcdhil_token=";
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'";

fn text_of(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers
        .get(name)
        .map(|value| value.to_str().unwrap_or_default())
}

/// A site that points its own name at this machine still sends that name.
fn names_this_machine(host: &str) -> bool {
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(name, _)| name);
    name.eq_ignore_ascii_case("localhost")
        || name
            .trim_matches(['[', ']'])
            .parse::<IpAddr>()
            .is_ok_and(|address| address.is_loopback())
}

/// Compares digests, so that the time taken says nothing about the token.
fn is_token(given: &str, token: &str) -> bool {
    sha256(given.as_bytes()) == sha256(token.as_bytes())
}

fn refusal(station: &Station, request: &Request) -> Option<Response> {
    let (headers, refuse) = (
        request.headers(),
        |status: StatusCode, text: &'static str| Some((status, text).into_response()),
    );
    let host = text_of(headers, header::HOST).unwrap_or_default();
    let is_own_origin = |origin: &str| {
        origin
            .split_once("://")
            .is_some_and(|(_, place)| place == host)
    };
    if !text_of(headers, header::ORIGIN).is_none_or(is_own_origin)
        || (station.token.is_none() && !names_this_machine(host))
    {
        return refuse(
            StatusCode::FORBIDDEN,
            "The station answers only its own page, at its own address.",
        );
    }
    let token = station.token.as_deref()?;
    let in_query = request
        .uri()
        .query()
        .and_then(|query| query.strip_prefix("token="));
    if request.method() == Method::GET && in_query.is_some_and(|given| is_token(given, token)) {
        return Some(
            (
                [(
                    header::SET_COOKIE,
                    format!("{COOKIE}{token}; Path=/; HttpOnly; SameSite=Strict"),
                )],
                Redirect::to("/"),
            )
                .into_response(),
        );
    }
    let mut cookies = text_of(headers, header::COOKIE)
        .unwrap_or_default()
        .split(';')
        .filter_map(|cookie| cookie.trim().strip_prefix(COOKIE));
    if cookies.any(|given| is_token(given, token)) {
        None
    } else {
        refuse(
            StatusCode::UNAUTHORIZED,
            "Open this address with ?token= and the station's token.",
        )
    }
}

pub(super) async fn guard(
    State(station): State<Arc<Station>>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match refusal(&station, &request) {
        Some(refusal) => refusal,
        None => next.run(request).await,
    };
    let defaults = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
    ];
    for (name, value) in defaults {
        response
            .headers_mut()
            .entry(name)
            .or_insert(HeaderValue::from_static(value));
    }
    response
}
