//! What the first rows of a table tell of it: its separator, its width, a title and a header.

use std::cmp::Reverse;
use std::ops::Range;

use super::numeral::{Notation, is_numeric};
use super::records::{Dialect, Record, Records};
use super::{Format, Remark, Topic};

const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

pub struct Layout<'a> {
    pub dialect: Dialect,
    /// How many cells a row has.
    pub width: usize,
    /// Where the first row of facts is.
    pub start: usize,
    /// The cells of the header, if there is one.
    pub names: Vec<String>,
    /// The ways in which a column may write numbers, the likeliest first.
    pub notations: &'static [Notation],
    /// The first rows of facts.
    pub sample: Vec<Record<'a>>,
    pub remarks: Vec<Remark>,
}

/// Whether a row is a header.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Clear(bool),
    Guess(bool),
}

impl<'a> Layout<'a> {
    pub fn of(text: &'a str, format: Format, has_header: Option<bool>) -> Layout<'a> {
        let is_bare = format == Format::Facts;
        let (dialect, mut rows) = sample(text, format);
        let mut width = usual_width(&rows).0;
        let mut first = if is_bare { 0 } else { title_length(text, &rows, width) };
        // Most rows may be ragged.
        if first > 0
            && rows[0].filled() > 1
            && rows[first..].iter().any(|row| row.len() == rows[0].len())
            && header(text, &rows[first..]) != Evidence::Clear(true)
        {
            (first, width) = (0, rows[0].len());
        }
        let mut remarks = Vec::new();
        if first > 0 {
            remarks
                .push(Remark { topic: Topic::Title, place: rows[0].place.start..rows[first - 1].place.end });
        }
        rows.drain(..first);
        let stated = has_header.or(is_bare.then_some(false)).map(Evidence::Clear);
        let evidence = stated.unwrap_or_else(|| header(text, &rows));
        let (Evidence::Clear(is_header) | Evidence::Guess(is_header)) = evidence;
        if let (Evidence::Guess(_), Some(row)) = (evidence, rows.first()) {
            remarks.push(Remark { topic: Topic::Guessed { is_header }, place: row.place.clone() });
        }
        let mut names = Vec::new();
        if is_header && !rows.is_empty() {
            names = rows.remove(0).cells().map(String::from).collect();
            // A row may end in a separator that the header lacks.
            width = names.len();
        }
        let start = rows.first().map_or(text.len(), |row| row.place.start);
        let cells = || rows.iter().flat_map(Record::cells);
        let has_decimal_comma = |cell: &str| cell.contains(',') && Notation::DecimalComma.fits(cell);
        let notations: &[Notation] = match dialect.separator {
            _ if is_bare => &[Notation::Plain],
            b';' if cells().any(has_decimal_comma) => {
                &[Notation::DecimalComma, Notation::Plain, Notation::Grouped]
            }
            b';' => &[Notation::Plain, Notation::DecimalComma, Notation::Grouped],
            _ => &Notation::ALL,
        };
        Layout { dialect, width, start, names, notations, sample: rows, remarks }
    }

    /// The columns that are not just the margin of a spreadsheet, given which have any value.
    pub fn used(&self, is_filled: impl Fn(usize) -> bool) -> Range<usize> {
        let is_used = |&column: &usize| {
            is_filled(column) || self.names.get(column).is_some_and(|name| !name.is_empty())
        };
        let (first, last) = ((0..self.width).find(is_used), (0..self.width).rfind(is_used));
        first.zip(last).map_or(0..self.width, |(first, last)| first..last + 1)
    }
}

/// The first rows, under the separator that gives the most of them one width.
fn sample(text: &str, format: Format) -> (Dialect, Vec<Record<'_>>) {
    let stated = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
    let stated = stated.map(str::as_bytes).filter(|marks| marks.len() == 1 && format != Format::Facts);
    let separators = stated.unwrap_or(if format == Format::Csv { b"\t;,|" } else { b"\t" });
    let text = &text[..text.floor_char_boundary(SAMPLE_BYTES.max(2 * text.find('\n').unwrap_or(text.len())))];
    let samples = separators.iter().map(|&separator| {
        let dialect = Dialect { separator, trims: format != Format::Facts };
        let mut records = Records::new(text, dialect);
        let rows = std::iter::from_fn(|| records.next().cloned());
        (dialect, Vec::from_iter(rows.skip(usize::from(stated.is_some())).take(SAMPLE_ROWS)))
    });
    let merit = |(dialect, rows): &(Dialect, Vec<Record>)| {
        let (width, count) = usual_width(rows);
        // A separator that lies within quotes leaves halves of them.
        let is_torn =
            |row: &&Record| row.is_unclosed || row.cells().any(|cell| cell.matches('"').count() % 2 == 1);
        let count = count.saturating_sub(rows.iter().filter(is_torn).count());
        if width > 1 && 2 * count >= rows.len() { (count, false) } else { (0, dialect.separator == b',') }
    };
    samples.min_by_key(|sample| Reverse(merit(sample))).expect("there is a separator")
}

/// The commonest number of cells, and how many rows have it. Of two as common, that of the earlier row wins.
fn usual_width(rows: &[Record]) -> (usize, usize) {
    let count = |row: &Record| (row.len(), rows.iter().filter(|other| other.len() == row.len()).count());
    rows.iter().map(count).min_by_key(|&(width, count)| (Reverse(count), width == 1)).unwrap_or_default()
}

/// How many rows stand above the table. A header, or else a blank line, must follow them.
fn title_length(text: &str, rows: &[Record], width: usize) -> usize {
    let is_titular = |row: &Record| {
        let is_padded = width > 1 && row.filled() == 1 && !row.cell(0).is_empty();
        is_padded
            || (row.len() != width
                && !(row.len() + 1 == width && row.filled() == row.len() && is_ragged_by_one(rows)))
    };
    let length = rows.iter().take_while(|row| is_titular(row)).count();
    let is_set_off = |at: usize| rows[at].place.start > rows[at - 1].place.end + 1;
    if length == 0 || length == rows.len() {
        return 0;
    }
    let is_headed = matches!(header(text, &rows[length..]), Evidence::Clear(true) | Evidence::Guess(true));
    let is_comment = rows[..length].iter().all(|row| row.cell(0).starts_with('#'));
    if is_headed || is_comment || is_set_off(length) { length } else { 0 }
}

/// Whether all the rows but the first end in a separator.
fn is_ragged_by_one(rows: &[Record]) -> bool {
    rows[1..].iter().all(|row| row.cell(row.len() - 1).is_empty())
}

/// Whether the first of these rows is a header.
fn header(text: &str, rows: &[Record]) -> Evidence {
    let Some((first, others)) = rows.split_first() else { return Evidence::Clear(false) };
    let is_mostly = |column: usize, test: &dyn Fn(&str) -> bool| {
        let cells = others.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
        2 * cells.clone().filter(|cell| test(cell)).count() > cells.count()
    };
    let heads = || first.cells().enumerate().filter(|(_, cell)| !cell.is_empty());
    let names = heads().filter(|&(column, cell)| !is_numeric(cell) && is_mostly(column, &is_numeric)).count();
    let numbers = Vec::from_iter(heads().map(|(_, cell)| cell).filter(|cell| is_numeric(cell)));
    let years = Vec::from_iter(numbers.iter().filter_map(|cell| cell.parse::<u16>().ok()));
    let are_years = years.len() == numbers.len()
        && (2..heads().count()).contains(&years.len())
        && years.windows(2).all(|pair| (1800..2200).contains(&pair[0]) && pair[1] == pair[0] + 1);
    let has_digit = |cell: &str| cell.bytes().any(|byte| byte.is_ascii_digit());
    let is_like_others =
        |(column, cell)| (has_digit(cell) && is_mostly(column, &has_digit)) || recurs(text, first, cell);
    match (names, numbers.len()) {
        (0, 0) => Evidence::Guess(!heads().any(is_like_others)),
        (_, 0) => Evidence::Clear(true),
        _ if are_years => Evidence::Guess(true),
        (0, _) => Evidence::Clear(false),
        (names, numbers) => Evidence::Guess(names > numbers),
    }
}

/// Whether a cell of `row` seems to come again further down.
fn recurs(text: &str, row: &Record, cell: &str) -> bool {
    let below = &text[row.place.end..];
    let below = &below[..below.floor_char_boundary(SAMPLE_BYTES / row.len())];
    let is_edge = |next: Option<char>| next.is_none_or(|c| "\n\t,;|\"".contains(c));
    below.match_indices(cell).any(|(at, _)| {
        is_edge(below[..at].trim_end_matches(' ').chars().next_back())
            && is_edge(below[at + cell.len()..].trim_start_matches(' ').chars().next())
    })
}
