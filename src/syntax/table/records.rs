//! The rows of a table as text.

use std::io::Cursor;
use std::ops::Range;

use csv::{Position, Reader, ReaderBuilder, StringRecord};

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
    reader: Reader<Cursor<&'a [u8]>>,
    has_quotes: bool,
    record: Record,
}

#[derive(Clone, Default)]
pub struct Record {
    cells: StringRecord,
    trims: bool,
    /// Where it lies in the text, without its line end.
    pub place: Range<usize>,
    /// Whether it opens a quote that nothing closes.
    pub is_unclosed: bool,
}

impl Record {
    #[inline]
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| if self.trims { trim(cell) } else { cell })
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| if self.trims { trim(cell) } else { cell })
    }

    /// How many of its cells have something in them.
    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }
}

#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim(),
    }
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Records<'a> {
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(dialect.separator)
            .from_reader(Cursor::new(text.as_bytes()));
        Records { text, dialect, reader, has_quotes: text.contains('"'), record: Record::default() }
    }

    pub fn offset(&self) -> usize {
        self.reader.position().byte() as usize
    }

    pub fn seek(&mut self, offset: usize) {
        let mut position = Position::new();
        position.set_byte(offset.min(self.text.len()) as u64);
        self.reader.seek(position).expect("a text in memory can be read from anywhere");
    }

    /// The next row that is not blank.
    #[inline]
    pub fn next(&mut self) -> Option<&Record> {
        loop {
            let before = self.offset();
            // The text is UTF-8, and is only parted at ASCII.
            self.reader.read_record(&mut self.record.cells).ok().filter(|&is_read| is_read)?;
            let read = &self.text.as_bytes()[before..self.offset()];
            let start = before + read.iter().take_while(|&&byte| byte == b'\n').count();
            let end = before + read.len() - usize::from(read.ends_with(b"\n"));
            (self.record.place, self.record.trims, self.record.is_unclosed) =
                (start..end.max(start), self.dialect.trims, false);
            if self.has_quotes && read.contains(&b'"') {
                self.review_quotes();
            }
            if self.record.is_unclosed || self.record.cells().any(|cell| !trim(cell).is_empty()) {
                return Some(&self.record);
            }
        }
    }

    /// The csv crate takes any quoting, so that a stray quote would swallow the rows after it. A row whose quotes
    /// are not RFC 4180's is read again, from its first line alone.
    fn review_quotes(&mut self) {
        let Range { start, end } = self.record.place;
        let mut rest = &self.text.as_bytes()[start..end];
        let mut is_padded = false;
        let is_regular = self.record.cells.iter().all(|cell| {
            let is_quoted = rest.starts_with(b"\"");
            let quotes = if is_quoted { 2 + cell.bytes().filter(|&byte| byte == b'"').count() } else { 0 };
            let Some((written, after)) = rest.split_at_checked(cell.len() + quotes) else { return false };
            rest = after.get(1..).unwrap_or_default();
            is_padded |= !is_quoted && trim(cell).len() < cell.len();
            let is_parted = after.first().is_none_or(|&byte| byte == self.dialect.separator);
            is_parted && if is_quoted { written.ends_with(b"\"") } else { !trim(cell).starts_with('"') }
        });
        let has_lines = self.text[start..end].contains('\n');
        if is_regular && (has_lines || !(is_padded && self.dialect.trims)) {
            self.record.trims = false;
            return;
        }
        let line = self.text[start..end].lines().next().unwrap_or_default();
        self.read_loosely(line);
        self.record.place.end = start + line.len();
        if has_lines {
            self.seek(start + line.len() + 1);
        }
    }

    /// Quotes may have spaces around them, and those that enclose no whole cell are part of its text.
    fn read_loosely(&mut self, line: &str) {
        let (Dialect { separator, trims }, record) = (self.dialect, &mut self.record);
        let separator = char::from(separator);
        record.cells.clear();
        record.trims = false;
        let mut rest = Some(line);
        while let Some(text) = rest {
            let opened = text.trim_start_matches(' ').strip_prefix('"');
            let closed = opened.and_then(split_at_closing_quote);
            // Files with tabs are often written with no quoting at all.
            record.is_unclosed |= opened.is_some() && closed.is_none() && separator != '\t';
            match closed.map(|(cell, after)| (cell, after.trim_start_matches(' '))) {
                Some((cell, after)) if after.is_empty() || after.starts_with(separator) => {
                    record.cells.push_field(&cell.replace("\"\"", "\""));
                    rest = after.get(1..);
                }
                _ => {
                    let cell = text.split(separator).next().unwrap_or(text);
                    record.cells.push_field(if trims { trim(cell) } else { cell });
                    rest = text.get(cell.len() + 1..);
                }
            }
        }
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
