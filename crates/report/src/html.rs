//! Pieces of HTML. Every text that goes in is escaped.

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// A titled part of the page, around ready HTML.
pub(super) fn section(title: &str, about: &str, is_wide: bool, content: &str) -> String {
    format!(
        "<section{}><h2>{}</h2><p>{}</p>{content}</section>\n",
        if is_wide { " class=\"wide\"" } else { "" },
        escape(title),
        escape(about)
    )
}

/// A table of text. If it is too wide for the page, it scrolls by itself.
pub(super) fn table<R: AsRef<[String]>>(
    header: &[&str],
    rows: impl IntoIterator<Item = R>,
) -> String {
    let cell = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escape(text));
    let head: String = header.iter().map(|text| cell("th", text)).collect();
    let row = |cells: R| {
        format!(
            "<tr>{}</tr>",
            cells.as_ref().iter().map(|text| cell("td", text)).collect::<String>()
        )
    };
    let body = rows.into_iter().map(row).collect::<String>();
    let head = format!("<thead><tr>{head}</tr></thead>");
    format!("<div class=\"table\"><table>{head}{body}</table></div>")
}

pub(super) fn warning(text: &str) -> String {
    format!("<p class=\"warning\">{}</p>", escape(text))
}
