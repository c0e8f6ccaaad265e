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

pub(super) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let row = |tag: &str, cells: [String; N]| {
        format!(
            "<tr>{}</tr>",
            cells.map(|cell| format!("<{tag}>{}</{tag}>", escape(&cell))).concat()
        )
    };
    format!(
        "<table>{}{}</table>",
        row("th", header.map(str::to_owned)),
        rows.into_iter().map(|cells| row("td", cells)).collect::<String>()
    )
}
