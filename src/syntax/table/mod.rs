//! Tables of facts: CSV, TSV and Soufflé's `.facts`, as people and spreadsheets save them.
//!
//! A column is numbers if all its cells are, and otherwise atoms. A blank cell is `''` in either.

mod layout;
mod numeral;
mod records;

use std::ops::Range;
use std::path::Path;

use crate::term::{Term, Terms};
use layout::Layout;
use numeral::{Notation, is_numeric};
use records::Records;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Tsv,
    /// Tabs, with no title and no header.
    Facts,
}

impl Format {
    pub fn of_file(name: &str) -> Option<Format> {
        match &Path::new(name).extension()?.to_str()?.to_ascii_lowercase()[..] {
            "csv" => Some(Format::Csv),
            "tsv" | "tab" => Some(Format::Tsv),
            "facts" => Some(Format::Facts),
            _ => None,
        }
    }
}

/// Something to tell of a part of the text.
pub struct Remark {
    pub topic: Topic,
    pub place: Range<usize>,
}

/// Columns are counted from 1.
pub enum Topic {
    /// These lines were passed over.
    Title,
    Guessed {
        is_header: bool,
    },
    /// This row was left out, for its number of cells.
    Ragged {
        found: usize,
        expected: usize,
    },
    /// Likewise, for a quote.
    Unclosed,
    /// This cell makes atoms of a column that is mostly numbers.
    NoNumber {
        column: usize,
        cell: String,
    },
    /// The points or commas of this cell could be read in another way.
    Ambiguous {
        column: usize,
        cell: String,
        value: Term,
    },
}

pub struct Table {
    /// There are none if the text is blank.
    pub columns: Vec<Vec<Term>>,
    /// Where each row is in the text.
    pub places: Vec<[u32; 2]>,
    pub remarks: Vec<Remark>,
}

/// Reads a table some rows at a time, so that its caller can mind the limits.
pub struct TableReader<'a> {
    layout: Layout<'a>,
    records: Records<'a>,
    columns: Vec<Column>,
    places: Vec<[u32; 2]>,
    faults: Vec<Remark>,
}

#[derive(Clone)]
struct Column {
    values: Vec<Term>,
    /// The notations that its cells may yet all have. The first is in use, and with none it is atoms.
    notations: &'static [Notation],
    is_filled: bool,
    /// Whether earlier cells were read in a notation that has been given up.
    is_stale: bool,
    /// The cell that made it atoms, and its row.
    misfit: Option<(String, Range<usize>)>,
    /// The cells that wait to become atoms: their texts in a row, and for each its row and its end there.
    texts: String,
    waiting: Vec<(usize, usize)>,
}

/// So many cells become atoms together.
const BATCH: usize = 64;

impl<'a> TableReader<'a> {
    /// Unless it is told whether the text `has_header`, it goes by the look of the first rows.
    pub fn new(text: &'a str, format: Format, has_header: Option<bool>) -> TableReader<'a> {
        let layout = Layout::of(text, format, has_header);
        let mut records = Records::new(text, layout.dialect);
        records.seek(layout.start);
        let column = Column {
            values: Vec::new(),
            notations: layout.notations,
            is_filled: false,
            is_stale: false,
            misfit: None,
            texts: String::new(),
            waiting: Vec::new(),
        };
        TableReader {
            columns: vec![column; layout.width],
            layout,
            records,
            places: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// How much of the text has been read.
    pub fn offset(&self) -> usize {
        self.records.offset()
    }

    pub fn bytes(&self) -> usize {
        self.places.len() * size_of::<Term>() * (self.columns.len() + 1) + size_of_val(&self.faults[..])
    }

    /// Reads up to `count` rows. Returns whether any may be left.
    pub fn read(&mut self, terms: &mut Terms, count: usize) -> bool {
        let width = self.layout.width;
        for _ in 0..count {
            let Some(record) = self.records.next() else {
                self.columns.iter_mut().for_each(|column| column.make_atoms(terms));
                return self.start_again();
            };
            let place = record.place.clone();
            if record.is_unclosed {
                self.faults.push(Remark { topic: Topic::Unclosed, place });
            } else if record.len() < width
                || (record.len() > width && record.cells().skip(width).any(|cell| !cell.is_empty()))
            {
                self.faults
                    .push(Remark { topic: Topic::Ragged { found: record.len(), expected: width }, place });
            } else {
                for (column, cell) in self.columns.iter_mut().zip(record.cells()) {
                    column.add(terms, cell, &place);
                }
                self.places.push([place.start as u32, place.end as u32]);
            }
        }
        true
    }

    /// Goes back to the first row, if a column has turned out to be of another kind than it began.
    fn start_again(&mut self) -> bool {
        let is_due = self.columns.iter().any(|column| column.is_stale);
        if is_due {
            for column in &mut self.columns {
                column.values.clear();
                (column.is_stale, column.is_filled) = (false, false);
            }
            self.places.clear();
            self.faults.clear();
            self.records.seek(self.layout.start);
        }
        is_due
    }

    pub fn finish(mut self, terms: &mut Terms) -> Table {
        let mut remarks = std::mem::take(&mut self.layout.remarks);
        remarks.extend((0..self.columns.len()).filter_map(|column| self.doubt(terms, column)));
        remarks.append(&mut self.faults);
        // In a file that a program wrote, a blank column is meant.
        let has_margins = self.layout.dialect.trims;
        let used = self.layout.used(|column| !has_margins || self.columns[column].is_filled);
        let columns = self.columns.drain(used).map(|column| column.values).collect();
        Table { columns, places: self.places, remarks }
    }

    /// What may surprise the user in how a column was read.
    fn doubt(&self, terms: &mut Terms, number: usize) -> Option<Remark> {
        let cells = self.layout.sample.iter().map(|row| (row.cell(number), &row.place));
        let mut cells = cells.filter(|(cell, _)| !cell.is_empty());
        let column = number + 1;
        let Some(&notation) = self.columns[number].notations.first() else {
            let (cell, place) = self.columns[number].misfit.clone()?;
            let is_mostly_numbers =
                2 * cells.clone().filter(|(cell, _)| is_numeric(cell)).count() > cells.count();
            let is_code = cell.bytes().all(|byte| byte.is_ascii_digit());
            return (is_mostly_numbers && !is_code)
                .then_some(Remark { topic: Topic::NoNumber { column, cell }, place });
        };
        let has_semicolons = self.layout.dialect.separator == b';';
        let fits_all = |other: Notation| cells.clone().all(|(cell, _)| other.fits(cell));
        let is_doubtful = match notation {
            Notation::Plain => has_semicolons && fits_all(Notation::DecimalComma),
            Notation::Grouped => fits_all(Notation::DecimalComma),
            Notation::DecimalComma => !has_semicolons,
        };
        let (cell, place) = cells.find(|(cell, _)| is_doubtful && cell.contains(['.', ',']))?;
        let topic = Topic::Ambiguous { column, cell: cell.into(), value: notation.read(cell, terms)? };
        Some(Remark { topic, place: place.clone() })
    }
}

impl Column {
    #[inline]
    fn add(&mut self, terms: &mut Terms, cell: &str, place: &Range<usize>) {
        let value = loop {
            let Some(notation) = self.notations.first().filter(|_| !cell.is_empty()) else {
                self.texts.push_str(cell);
                self.waiting.push((self.values.len(), self.texts.len()));
                break Term::NIL;
            };
            if let Some(number) = notation.read(cell, terms) {
                break number;
            }
            self.notations = &self.notations[1..];
            self.is_stale |= self.is_filled;
            self.misfit = Some((cell.into(), place.clone()));
        };
        self.is_filled |= !cell.is_empty();
        self.values.push(value);
        if self.waiting.len() == BATCH {
            self.make_atoms(terms);
        }
    }

    fn make_atoms(&mut self, terms: &mut Terms) {
        let mut start = 0;
        let text = |&(row, end): &(usize, usize)| (row, &self.texts[std::mem::replace(&mut start, end)..end]);
        let cells = Vec::from_iter(self.waiting.iter().map(text));
        // A table is often sorted, and comparing is quicker than hashing.
        let runs = Vec::from_iter(cells.chunk_by(|one, other| one.1 == other.1));
        terms.expect_atoms(runs.iter().map(|run| run[0].1));
        for run in runs {
            let atom = terms.atom(run[0].1).into();
            run.iter().for_each(|&(row, _)| self.values[row] = atom);
        }
        self.texts.clear();
        self.waiting.clear();
    }
}
