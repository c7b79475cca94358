//! Source texts, and places in them.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::read_file;
use crate::hash::hash_one;
use crate::index::id_type;

id_type!(pub SourceId);

/// A decoded text, and the name that messages call it by.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    text: Text,
    /// Where each line but the first begins, found when a place is first asked for.
    line_starts: OnceLock<Box<[u32]>>,
}

#[derive(Debug)]
enum Text {
    InMemory(Cow<'static, str>),
    /// Read again if a message needs it. CommandTalk's text is larger than its clauses.
    OnDisk {
        path: PathBuf,
        hash: u64,
        line_lengths: Box<[u32]>,
        copy: OnceLock<String>,
    },
}

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<Cow<'static, str>>) -> Source {
        Source { name: name.into(), text: Text::InMemory(text.into()), line_starts: OnceLock::new() }
    }

    /// The same source without its text, which is that of the file at `path`.
    pub fn left_on_disk(&self, path: PathBuf) -> Source {
        let ends = memchr::memchr_iter(b'\n', self.text().as_bytes()).chain([self.text().len()]);
        let line_lengths =
            ends.scan(0, |start, end| Some((end - std::mem::replace(start, end + 1)) as u32)).collect();
        let text = Text::OnDisk { path, hash: hash_one(self.text()), line_lengths, copy: OnceLock::new() };
        Source { name: self.name.clone(), text, line_starts: OnceLock::new() }
    }

    /// If it was left in a file that has since changed, blanks keep every span on its line.
    pub fn text(&self) -> &str {
        match &self.text {
            Text::InMemory(text) => text,
            Text::OnDisk { path, hash, line_lengths, copy } => copy.get_or_init(|| {
                let decoded = path.is_file().then(|| read_file(path).ok()).flatten();
                let blanks = line_lengths.iter().map(|&length| " ".repeat(length as usize));
                let same = decoded.map(|decoded| decoded.text).filter(|text| hash_one(text) == *hash);
                same.unwrap_or_else(|| Vec::from_iter(blanks).join("\n"))
            }),
        }
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let text = self.text();
        let before = &text[..text.floor_char_boundary(offset as usize)];
        let starts =
            self.line_starts.get_or_init(|| text.match_indices('\n').map(|(at, _)| at as u32 + 1).collect());
        let newlines = starts.partition_point(|&start| start as usize <= before.len());
        let line_start = newlines.checked_sub(1).map_or(0, |line| starts[line] as usize);
        (newlines + 1, before[line_start..].chars().count() + 1)
    }
}

impl Span {
    pub fn new(source: SourceId, range: Range<usize>) -> Span {
        Span { source, start: range.start as u32, end: range.end as u32 }
    }
}
