//! Errors and warnings, with the line of source and a caret.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::json;

use super::console::{Console, Palette, clean, json_text};
use crate::session::{Diagnostic, Location, Severity};

/// A span is cut to this many bytes, and shown with as many on each side.
const CONTEXT_BYTES: usize = 200;

impl Console {
    /// Prints a diagnostic on standard error.
    pub fn report(&self, diagnostic: &Diagnostic) {
        self.tell(if self.is_json { json_text(&to_json(diagnostic)) } else { render(diagnostic, self.err) });
    }
}

pub fn to_json(diagnostic: &Diagnostic) -> serde_json::Value {
    let location = diagnostic.location.as_ref();
    json!({
        "severity": diagnostic.severity.to_string(),
        "message": diagnostic.message,
        "file": location.map(Location::file),
        "line": location.map(Location::line),
        "column": location.map(Location::column),
        "notes": diagnostic.notes,
        "help": diagnostic.help,
    })
}

pub fn render(diagnostic: &Diagnostic, palette: Palette) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(clean(&diagnostic.message)));
    match &diagnostic.location {
        Some(location) if location.source().trim_start().is_empty() && !location.span().is_empty() => {
            group = group.element(Origin::path(clean(location.file())).line(location.line()));
        }
        Some(location) => group = group.element(snippet(location)),
        None => {}
    }
    group = group.elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(clean(note))));
    group = group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(clean(help))));
    let renderer = if palette.is_coloured { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.render(&[group]);
    // With no source to show, the renderer still leaves an empty margin between the title and the notes.
    let margin = diagnostic.location.is_none().then(|| diagnostic.message.lines().count());
    let lines = text.lines().enumerate().filter(|&(number, _)| Some(number) != margin);
    Vec::from_iter(lines.map(|(_, line)| line)).join("\n")
}

/// The first line of a location. The renderer would otherwise go through the whole file.
fn snippet(location: &Location) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let (text, span) = (location.source(), location.span());
    let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
    let line_end = text[span.start..].find('\n').map_or(text.len(), |at| span.start + at);
    let line_end = span.start + text[span.start..line_end].trim_end_matches('\r').len();
    let end = text.floor_char_boundary(span.end.min(line_end).min(span.start + CONTEXT_BYTES));
    let line_end = text.floor_char_boundary(line_end.min(end + CONTEXT_BYTES));
    // One character stands for each control, so that the column stays right.
    let visible = |part: &str| part.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
    let [before, marked, after] =
        [line_start..span.start, span.start..end, end..line_end].map(|part| visible(&text[part]));
    let marks = before.len()..before.len() + marked.len();
    Snippet::source(before + &marked + &after)
        .line_start(location.line())
        .path(clean(location.file()))
        .annotation(AnnotationKind::Primary.span(marks))
}
