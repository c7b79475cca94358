//! The rows of a table as text.

use std::borrow::Cow;
use std::io::Cursor;
use std::ops::Range;

use csv::{ByteRecord, Position, Reader, ReaderBuilder};
use memchr::{memchr, memchr3_iter};

/// How cells are parted.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    /// Whether the spaces around a cell that has no quotes are dropped.
    pub trims: bool,
}

pub struct Records<'a> {
    text: &'a str,
    dialect: Dialect,
    offset: usize,
    reader: Reader<Cursor<&'a [u8]>>,
    fields: ByteRecord,
    record: Record<'a>,
}

#[derive(Clone, Default)]
pub struct Record<'a> {
    cells: Vec<Cow<'a, str>>,
    /// Where it lies in the text, without its line end.
    pub place: Range<usize>,
    /// Whether it opens a quote that nothing closes.
    pub is_unclosed: bool,
}

impl Record<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &cell[..])
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// How many of its cells have something in them.
    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }
}

impl Dialect {
    #[inline]
    fn bare(self, cell: &str) -> Cow<'_, str> {
        if self.trims { trim(cell) } else { cell }.into()
    }
}

#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim(),
    }
}

fn unquoted(inside: &str) -> Cow<'_, str> {
    if memchr(b'"', inside.as_bytes()).is_some() {
        inside.replace("\"\"", "\"").into()
    } else {
        inside.into()
    }
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Records<'a> {
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(dialect.separator)
            .from_reader(Cursor::new(text.as_bytes()));
        Records { text, dialect, offset: 0, reader, fields: ByteRecord::new(), record: Record::default() }
    }

    pub fn offset(&self) -> usize {
        self.offset.min(self.text.len())
    }

    pub fn seek(&mut self, offset: usize) {
        self.offset = offset;
    }

    /// The next row that is not blank.
    #[inline]
    pub fn next(&mut self) -> Option<&Record<'a>> {
        while self.offset < self.text.len() {
            let rest = &self.text[self.offset..];
            self.record.is_unclosed = false;
            let length = self
                .read_bare(rest)
                .or_else(|| self.read_quoted(rest))
                .unwrap_or_else(|| self.read_loosely(rest));
            self.record.place = self.offset..self.offset + length;
            self.offset += length + 1;
            if self.record.is_unclosed || self.record.cells().any(|cell| !trim(cell).is_empty()) {
                return Some(&self.record);
            }
        }
        None
    }

    /// Most lines have no quote, and their cells need not be copied. This and the next two return the row's length.
    #[inline]
    fn read_bare(&mut self, text: &'a str) -> Option<usize> {
        let mut start = 0;
        self.record.cells.clear();
        for end in memchr3_iter(self.dialect.separator, b'\n', b'"', text.as_bytes()).chain([text.len()]) {
            self.record.cells.push(self.dialect.bare(&text[start..end]));
            match text.as_bytes().get(end) {
                Some(b'"') => break,
                Some(b'\n') | None => return Some(end),
                Some(_) => start = end + 1,
            }
        }
        None
    }

    /// The csv crate takes any quoting, so that a stray quote would swallow the rows after it. What it has read
    /// counts only if the quotes were those of RFC 4180.
    fn read_quoted(&mut self, text: &'a str) -> Option<usize> {
        let mut position = Position::new();
        position.set_byte(self.offset as u64);
        self.reader.seek(position).and_then(|()| self.reader.read_byte_record(&mut self.fields)).ok()?;
        self.record.cells.clear();
        let mut start = 0;
        for field in &self.fields {
            let is_quoted = text.get(start..)?.starts_with('"');
            let quotes = if is_quoted { 2 + field.iter().filter(|&&byte| byte == b'"').count() } else { 0 };
            let written = text.get(start..start + field.len() + quotes)?;
            start += written.len() + 1;
            let next = text.as_bytes().get(start - 1);
            next.is_none_or(|&byte| byte == self.dialect.separator || byte == b'\n').then_some(())?;
            self.record.cells.push(match is_quoted {
                true => unquoted(written[1..].strip_suffix('"')?),
                false if trim(written).starts_with('"') => return None,
                false => self.dialect.bare(written),
            });
        }
        start.checked_sub(1)
    }

    /// Reads one line, where quotes may have spaces around them, and those that enclose no whole cell are text.
    fn read_loosely(&mut self, text: &'a str) -> usize {
        let (line, separator) = (text.split('\n').next().unwrap_or(text), char::from(self.dialect.separator));
        let (record, mut rest) = (&mut self.record, Some(line));
        record.cells.clear();
        while let Some(text) = rest {
            let opened = text.trim_start_matches(' ').strip_prefix('"');
            let closed = opened.and_then(split_at_closing_quote);
            // Files with tabs are often written with no quoting at all.
            record.is_unclosed |= opened.is_some() && closed.is_none() && separator != '\t';
            match closed.map(|(cell, after)| (cell, after.trim_start_matches(' '))) {
                Some((cell, after)) if after.is_empty() || after.starts_with(separator) => {
                    record.cells.push(unquoted(cell));
                    rest = after.get(1..);
                }
                _ => {
                    let cell = text.split(separator).next().unwrap_or(text);
                    record.cells.push(self.dialect.bare(cell));
                    rest = text.get(cell.len() + 1..);
                }
            }
        }
        line.len()
    }
}

fn split_at_closing_quote(text: &str) -> Option<(&str, &str)> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some((&text[..quote], &text[quote + 1..]));
        }
        from = quote + 2;
    }
}
