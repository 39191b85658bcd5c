//! An error as a compiler would show it: the message, the line, and the way out.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::console::{masked, plain};
use crate::error::Error;

pub fn render(error: &Error) -> String {
    let mut group = Group::with_title(Level::ERROR.primary_title(plain(&error.message)));
    if let Some(place) = &error.place {
        // Masked here, as a long line is cut to the screen's width and half a secret would not be found.
        let text = masked(&place.text);
        let columns = if text == place.text { place.columns.clone() } else { 0..0 };
        let snippet = Snippet::source(text).path(plain(&place.path)).line_start(place.line);
        group = group.element(snippet.annotation(AnnotationKind::Primary.span(columns)));
    }
    let rendered = Renderer::styled().render(&[group]);
    let style = anstyle::AnsiColor::Cyan.on_default().bold();
    match &error.help {
        Some(help) => format!("{rendered}\n{style}help{style:#}: {}", plain(help)),
        None => rendered,
    }
}

/// The error as running text.
pub fn sentence(error: &Error) -> String {
    let place = error.place.as_ref().map(|place| format!(" ({place})")).unwrap_or_default();
    let help = error.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    format!("{}{place}{help}", error.message)
}
