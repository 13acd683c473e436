//! Reads the text that a person sees in an HTML report.
//!
//! This is not a general HTML parser. It relies on the report escaping each `<` and `>` that is
//! not part of a tag.

/// Elements that begin and end a line.
const BLOCKS: [&str; 14] = [
    "br",
    "div",
    "dl",
    "figcaption",
    "figure",
    "h1",
    "h2",
    "h3",
    "li",
    "p",
    "section",
    "table",
    "title",
    "tr",
];

pub(crate) struct Page {
    html: String,
}

impl Page {
    pub(crate) fn new(html: String) -> Self {
        Self { html }
    }

    /// What the browser's tab shows.
    #[track_caller]
    pub(crate) fn title(&self) -> String {
        visible_text(between(&self.html, "<title>", "</title>"))
    }

    /// The verdict in large letters.
    #[track_caller]
    pub(crate) fn headline(&self) -> String {
        visible_text(between(&self.html, "<p class=\"word\">", "</p>"))
    }

    /// A line for each block or table row. A figure is shown by its description.
    pub(crate) fn text(&self) -> String {
        visible_text(&self.html)
    }
}

#[track_caller]
fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let (_, rest) = text.split_once(start).expect(start);
    let (inside, _) = rest.split_once(end).expect(end);
    inside
}

fn visible_text(html: &str) -> String {
    let mut text = String::new();
    let mut in_cell = false;
    let mut rest = html;
    while let Some((before, tag_and_after)) = rest.split_once('<') {
        let (tag, after) = tag_and_after.split_once('>').unwrap();
        text.push_str(before);
        rest = after;
        let name = tag.split(' ').next().unwrap();
        match name {
            "style" | "svg" => {
                let (_, after_element) = rest.split_once(&format!("</{name}>")).unwrap();
                rest = after_element;
            }
            "h2" => text.push_str("\n## "),
            "h3" => text.push_str("\n### "),
            "li" => text.push_str("\n- "),
            "dd" => text.push_str(": "),
            "td" | "th" => {
                text.push_str(" | ");
                in_cell = true;
            }
            "/td" | "/th" => in_cell = false,
            "br" if in_cell => text.push_str(" / "),
            _ if tag.contains("role=\"img\"") => {
                let description = between(tag, "aria-label=\"", "\"");
                text.push_str(&format!(" [figure: {description}] "));
            }
            _ if BLOCKS.contains(&name.trim_start_matches('/')) => text.push('\n'),
            _ => {}
        }
    }
    text.push_str(rest);
    tidy(&unescape(&text))
}

fn unescape(text: &str) -> String {
    text.replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", "\"")
        .replace("&amp;", "&")
}

/// Collapses spaces as a browser does, and keeps an empty line only before a section's heading.
fn tidy(text: &str) -> String {
    let mut lines = Vec::new();
    for line in text.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        if line.starts_with("## ") {
            lines.push(String::new());
        }
        if !words.is_empty() {
            lines.push(words.join(" "));
        }
    }
    lines.join("\n")
}
