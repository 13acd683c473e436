//! Takes out of a snapshot what differs from one run, machine or release to the next.

const SHA256_DIGITS: usize = 64;

/// Replaces dates, hashes, the version, and JUnit's durations with fixed words.
///
/// Paths need nothing: tests use relative ones, so an absolute path in a snapshot is a finding.
pub(crate) fn redact(text: &str) -> String {
    let text = replace_shape(text, "####-##-## ##:##:##", "[time]");
    let text = replace_shape(&text, "########-######", "[time]");
    let text = replace_shape(&text, &"x".repeat(SHA256_DIGITS), "[sha256]");
    let text = text.replace(
        concat!("lcdhil ", env!("CARGO_PKG_VERSION")),
        "lcdhil [version]",
    );
    replace_durations(&text)
}

/// In `shape`, `#` is a decimal digit and `x` is a hexadecimal digit.
fn replace_shape(text: &str, shape: &str, replacement: &str) -> String {
    let mut result = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        if starts_with_shape(rest, shape) {
            result.push_str(replacement);
            rest = &rest[shape.len()..];
        } else {
            result.push(first);
            rest = &rest[first.len_utf8()..];
        }
    }
    result
}

fn starts_with_shape(text: &str, shape: &str) -> bool {
    if text.len() < shape.len() {
        return false;
    }
    text.bytes()
        .zip(shape.bytes())
        .all(|(byte, wanted)| match wanted {
            b'#' => byte.is_ascii_digit(),
            b'x' => byte.is_ascii_hexdigit(),
            _ => byte == wanted,
        })
}

fn replace_durations(text: &str) -> String {
    let mut result = String::new();
    let mut rest = text;
    while let Some((before, value_and_after)) = rest.split_once(" time=\"") {
        let (_, after) = value_and_after.split_once('"').unwrap();
        result.push_str(before);
        result.push_str(" time=\"[seconds]\"");
        rest = after;
    }
    result + rest
}
