//! What goes wrong, as data with a place.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::index::Id;
use crate::runtime::StopReason;
use crate::syntax::{Source, SourceId, Span};

/// Why a load or a query did not run to its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// A file that cannot be read, a goal that is ill-formed, or an exception that nothing caught.
    Fault(Diagnostic),
    /// The errors in a program, up to a cap. The rest of it has loaded.
    Load(Vec<Diagnostic>),
    /// A limit was reached, or the work was cancelled. The answers given so far stand.
    Stopped(StopReason, Diagnostic),
    /// The program called `halt/1` with this status.
    Halted(i32),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Fault(diagnostic)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Fault(diagnostic) | Error::Stopped(_, diagnostic) => diagnostic.fmt(f),
            Error::Load(errors) => {
                f.write_str(&errors.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))
            }
            Error::Halted(status) => write!(f, "the program halted with status {status}"),
        }
    }
}

impl std::error::Error for Error {}

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Probably a mistake, though the program runs.
    Warning,
    /// Something could not be done.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

/// A message for the author of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The text at fault, if there is one.
    pub location: Option<Location>,
    /// The circumstances.
    pub notes: Vec<String>,
    /// What to try.
    pub help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity, message: message.into(), location: None, notes: Vec::new(), help: None }
    }

    pub(crate) fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub(crate) fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    pub(crate) fn at(self, location: impl Into<Option<Location>>) -> Diagnostic {
        Diagnostic { location: location.into(), ..self }
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}: {}", self.severity, self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "\n  note: {note}"))?;
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

/// A stretch of a source text. It shows as `file:line:column`.
#[derive(Clone)]
pub struct Location {
    source: Arc<Source>,
    start: u32,
    end: u32,
}

impl Location {
    pub(crate) fn new(source: &Arc<Source>, span: Span) -> Location {
        let boundary = |offset: u32| source.text().floor_char_boundary(offset as usize) as u32;
        let (start, end) = (boundary(span.start), boundary(span.end.max(span.start)));
        Location { source: Arc::clone(source), start, end }
    }

    /// Some bytes of a text that is no source of the program.
    pub(crate) fn in_text(name: &str, text: &str, bytes: Range<usize>) -> Location {
        Location::new(&Arc::new(Source::new(name, text.to_owned())), Span::new(SourceId::new(0), bytes))
    }

    /// The path of the file, or the name that the text was loaded under.
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// Counts from 1.
    pub fn line(&self) -> usize {
        self.source.line_and_column(self.start).0
    }

    /// Counts characters from 1.
    pub fn column(&self) -> usize {
        self.source.line_and_column(self.start).1
    }

    /// The whole text of the file, decoded. That of a large file is read again for the purpose, and
    /// is blank if the file has changed since it was loaded.
    pub fn source(&self) -> &str {
        self.source.text()
    }

    /// The bytes of [`Location::source`] that are meant.
    pub fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The first place in this one where `name` stands as a word of its own.
    pub(crate) fn find_name(&self, name: &str) -> Option<Location> {
        let text = &self.source()[self.span()];
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let stands_alone = |&at: &usize| {
            !name.starts_with(is_letter)
                || !(text[..at].ends_with(is_letter) || text[at + name.len()..].starts_with(is_letter))
        };
        let start = self.start + text.match_indices(name).map(|(at, _)| at).find(stands_alone)? as u32;
        Some(Location { start, end: start + name.len() as u32, ..self.clone() })
    }

    /// What follows the neck, if this is a rule.
    pub(crate) fn body(&self) -> Location {
        let necks = [":-", "-->"].into_iter().filter_map(|neck| self.find_name(neck));
        Location { start: necks.map(|neck| neck.end).min().unwrap_or(self.start), ..self.clone() }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
