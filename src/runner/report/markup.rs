//! The parts of a page that needs no network and runs no script.

use super::escape::html as text;

pub fn document(title: &str, body: &str) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{0}</title><style>\n{1}</style></head><body>\n<h1>{0}</h1>\n{body}</body></html>\n",
        text(title),
        include_str!("page.css")
    )
}

pub fn caption(words: &str) -> String {
    if words.is_empty() { String::new() } else { format!("<p class=\"caption\">{}</p>\n", text(words)) }
}

/// `items` are already HTML.
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: String = items.into_iter().map(|item| format!("<li>{item}</li>\n")).collect();
    if items.is_empty() { items } else { format!("<ul>\n{items}</ul>\n") }
}
