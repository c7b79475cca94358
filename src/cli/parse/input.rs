//! Where sentences come from: the arguments, whole files, or standard input as it arrives.

use std::collections::VecDeque;
use std::io::{self, BufReader, Stdin};
use std::path::PathBuf;

use crate::cli::stdin::read_piece;
use crate::forest::Count;
use crate::session::{Diagnostic, Severity};
use crate::syntax::{compose, decode};

/// A sentence to parse.
pub struct Line {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// How many parses it should have, in a suite.
    pub expected: Option<Count>,
    /// Whether it may be a mere blank line, which counts only if the grammar has an empty sentence.
    pub may_be_blank: bool,
    /// The file that is the sentence. Its text is read when its turn comes.
    pub file: Option<PathBuf>,
}

impl Line {
    pub fn new(name: String, text: String) -> Line {
        Line { name, text, expected: None, may_be_blank: false, file: None }
    }
}

/// One step through an input.
pub struct Entry {
    /// A sentence, or a remark on the input.
    pub line: Result<Line, Diagnostic>,
    /// How much of the input is behind, from 0 to 1, if its length is known.
    pub progress: Option<f64>,
    /// Whether getting the next one may mean waiting for whoever writes the input.
    pub precedes_wait: bool,
}

/// Entries that are all at hand.
pub fn listed(lines: impl ExactSizeIterator<Item = Result<Line, Diagnostic>>) -> impl Iterator<Item = Entry> {
    let total = lines.len() as f64;
    lines.zip(1u32..).map(move |(line, done)| Entry {
        line,
        progress: Some(f64::from(done) / total),
        precedes_wait: false,
    })
}

pub fn arguments(sentences: &[String]) -> impl Iterator<Item = Entry> {
    let name = |index: usize| {
        if sentences.len() == 1 { "sentence".into() } else { format!("sentence {}", index + 1) }
    };
    listed(
        sentences
            .iter()
            .enumerate()
            .map(move |(index, text)| Ok(Line::new(name(index), compose(text).into()))),
    )
}

pub fn files(paths: &[PathBuf]) -> impl Iterator<Item = Entry> {
    listed(paths.iter().map(|path| {
        Ok(Line { file: Some(path.clone()), ..Line::new(path.display().to_string(), String::new()) })
    }))
}

pub fn standard_input() -> impl Iterator<Item = Entry> {
    let file = std::fs::metadata("/dev/stdin").ok().filter(|metadata| metadata.is_file());
    Stream {
        reader: Some(BufReader::with_capacity(1 << 16, io::stdin())),
        length: file.map(|metadata| metadata.len()),
        bytes_read: 0,
        lines_read: 0,
        has_noted_encoding: false,
        ready: VecDeque::new(),
    }
}

/// Each line is decoded by itself, so that a bad one spoils no other.
struct Stream {
    /// `None` after the end.
    reader: Option<BufReader<Stdin>>,
    length: Option<u64>,
    bytes_read: u64,
    lines_read: usize,
    has_noted_encoding: bool,
    ready: VecDeque<Result<Line, Diagnostic>>,
}

impl Stream {
    fn add_piece(&mut self, piece: Vec<u8>) {
        // Only the start of the input can be UTF-16, though a line with a zero byte may look like it.
        let may_be_text = self.bytes_read == 0 || !piece.contains(&0);
        self.bytes_read += piece.len() as u64;
        let decoded = match decode(piece) {
            Ok(decoded) if may_be_text => decoded,
            _ => {
                self.lines_read += 1;
                return self
                    .ready
                    .push_back(Err(Diagnostic::error(format!("line {} is not text", self.lines_read))));
            }
        };
        if let Some(note) = decoded.note.filter(|_| !std::mem::replace(&mut self.has_noted_encoding, true)) {
            self.ready.push_back(Err(Diagnostic::new(Severity::Note, format!("standard input: {note}"))));
        }
        for text in decoded.text.lines() {
            self.lines_read += 1;
            let line = Line::new(format!("sentence {}", self.lines_read), text.into());
            self.ready.push_back(Ok(Line { may_be_blank: true, ..line }));
        }
    }
}

impl Iterator for Stream {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        while self.ready.is_empty() {
            match read_piece(self.reader.as_mut()?, self.bytes_read == 0) {
                Ok(piece) if piece.is_empty() => self.reader = None,
                Ok(piece) => self.add_piece(piece),
                Err(error) => {
                    self.reader = None;
                    self.ready.push_back(Err(Diagnostic::error(format!("standard input: {error}"))));
                }
            }
        }
        let line = self.ready.pop_front()?;
        let has_line = |reader: &BufReader<Stdin>| reader.buffer().contains(&b'\n');
        let precedes_wait = self.ready.is_empty() && !self.reader.as_ref().is_some_and(has_line);
        Some(Entry {
            line,
            progress: self.length.map(|length| self.bytes_read as f64 / length as f64),
            precedes_wait,
        })
    }
}
