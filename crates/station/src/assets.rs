//! The files of the page, which are built into the program.

use axum::Router;
use axum::http::header;
use axum::response::Html;
use axum::routing::get;

macro_rules! files {
    ($($name:literal),+ $(,)?) => {
        &[$((concat!("/", $name), include_str!(concat!("page/", $name)))),+]
    };
}

/// Each with its route.
const STYLES: &[(&str, &str)] = files!["page.css", "inspection.css", "rack.css"];
const SCRIPTS: &[(&str, &str)] = files![
    "page.js",
    "answers.js",
    "criteria.js",
    "defect.js",
    "dom.js",
    "group.js",
    "keys.js",
    "lot.js",
    "pattern.js",
    "place.js",
    "rack.js",
    "result.js",
    "scan.js",
    "server.js",
    "surface.js",
    "testing.js",
];

pub(crate) fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let mut router = Router::new().route("/", get(Html(include_str!("page/page.html"))));
    for (content_type, files) in [
        ("text/css; charset=utf-8", STYLES),
        ("text/javascript; charset=utf-8", SCRIPTS),
    ] {
        for &(path, text) in files {
            router = router.route(path, get(([(header::CONTENT_TYPE, content_type)], text)));
        }
    }
    router
}
