//! Errors, warnings and notes, with places as the editor counts them.

use nabla::{Diagnostic, Location, Severity};
use serde::Serialize;

use crate::limits::{ANSWER_BYTES, cut};
use crate::task::PROGRAM;

#[derive(Serialize)]
pub struct Message {
    severity: String,
    text: String,
    notes: Vec<String>,
    help: Option<String>,
    /// Where it is in the program.
    place: Option<Place>,
    /// Or else the text that it is about: what comes before the fault, the fault, and the rest.
    excerpt: Option<[String; 3]>,
}

/// A stretch of the program. Each end is a line, counted from 1, and how many UTF-16 units of it come first.
#[derive(Clone, Copy, Serialize)]
pub struct Place {
    from: [usize; 2],
    to: [usize; 2],
}

impl Place {
    pub fn of(location: &Location) -> Option<Place> {
        let (source, span) = (location.source(), location.span());
        let column =
            |offset: usize| source[..offset].rsplit('\n').next().unwrap_or("").encode_utf16().count();
        let is_in_program = location.file().split_once('.').is_some_and(|(name, _)| name == PROGRAM);
        is_in_program.then(|| Place {
            from: [location.line(), column(span.start)],
            to: [location.line() + source[span.clone()].matches('\n').count(), column(span.end)],
        })
    }
}

impl Message {
    pub fn error(text: String) -> Message {
        Message::new(Severity::Error, &text)
    }

    pub fn note(text: &str) -> Message {
        Message::new(Severity::Note, text)
    }

    fn new(severity: Severity, text: &str) -> Message {
        let (severity, text) = (severity.to_string(), cut(text, ANSWER_BYTES));
        Message { severity, text, notes: Vec::new(), help: None, place: None, excerpt: None }
    }
}

impl From<&Diagnostic> for Message {
    fn from(diagnostic: &Diagnostic) -> Message {
        let location = diagnostic.location.as_ref();
        let place = location.and_then(Place::of);
        Message {
            notes: diagnostic.notes.iter().map(|note| cut(note, ANSWER_BYTES)).collect(),
            help: diagnostic.help.clone(),
            place,
            excerpt: location.filter(|at| place.is_none() && !at.source().contains('\n')).map(excerpt),
            ..Message::new(diagnostic.severity, &diagnostic.message)
        }
    }
}

fn excerpt(location: &Location) -> [String; 3] {
    let (source, span) = (location.source(), location.span());
    [&source[..span.start], &source[span.clone()], &source[span.end..]].map(String::from)
}
