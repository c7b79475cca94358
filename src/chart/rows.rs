//! A set of tuples of one width, numbered in the order of their arrival.

use hashbrown::HashTable;
use smallvec::SmallVec;

use crate::hash::hash_all;
use crate::term::{Bitmap, Term};

/// So few rows that comparing them one by one beats hashing.
const FEW: u32 = 8;
/// A bitmap may take this many bits for each row that it holds when it is laid.
const BITS_PER_ROW: u64 = 1 << 10;

pub struct Rows {
    width: u32,
    count: u32,
    values: SmallVec<[Term; 2]>,
    sets: Option<Box<Sets>>,
}

/// Two ways to find a row. Each catches up with the rows only when it is asked.
#[derive(Default)]
struct Sets {
    numbers: HashTable<u32>,
    /// Each of the first `covered` rows is a bit of the bitmap, or else an outlier.
    bitmap: Bitmap,
    outliers: HashTable<u32>,
    covered: u32,
    /// With this many outliers, it is time to lay the bitmap anew.
    most_outliers: usize,
}

impl Rows {
    pub fn new(width: usize) -> Rows {
        Rows { width: width as u32, count: 0, values: SmallVec::new(), sets: None }
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width as usize
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.count
    }

    #[inline(always)]
    pub fn get(&self, row: u32) -> &[Term] {
        row_of(&self.values, self.width(), row)
    }

    /// The values of all the rows, one row after another.
    #[inline(always)]
    pub fn values(&self) -> &[Term] {
        &self.values
    }

    /// The memory that a row takes, with its share of the sets.
    pub fn row_bytes(&self) -> usize {
        size_of::<Term>() * (self.width() + 1)
    }

    #[inline]
    pub fn find(&mut self, wanted: &[Term]) -> Option<u32> {
        let values = &self.values[..];
        let row = |number: u32| row_of(values, wanted.len(), number);
        let is_same = |&number: &u32| row(number).iter().zip(wanted).all(|(a, b)| a == b);
        if self.count <= FEW {
            return (0..self.count).find(is_same);
        }
        let (numbers, hash) =
            (&mut self.sets.get_or_insert_default().numbers, |&number: &u32| hash_all(row(number)));
        for number in numbers.len() as u32..self.count {
            numbers.insert_unique(hash(&number), number, hash);
        }
        numbers.find(hash_all(wanted), is_same).copied()
    }

    /// Adds a row unless it is there. Returns whether it was new.
    #[inline(always)]
    pub fn insert(&mut self, row: &[Term]) -> bool {
        let sets = self.sets.as_mut().filter(|sets| sets.covered == self.count);
        let on_bitmap = sets.and_then(|sets| {
            let is_new = sets.bitmap.set(sets.bitmap.place(row)?);
            sets.covered += u32::from(is_new);
            Some(is_new)
        });
        let is_new = on_bitmap.unwrap_or_else(|| self.count == 0 || self.lacks(row));
        if is_new {
            self.push(row);
        }
        is_new
    }

    /// Inserts `row` with each of `values` in one of its columns, until there are `enough` rows.
    #[inline(always)]
    pub fn insert_each(
        &mut self,
        row: &mut [Term],
        column: usize,
        mut values: impl Iterator<Item = Term>,
        enough: u32,
    ) {
        while self.count < enough {
            // Most solutions of a closure are repeats, and those are passed over in a tight loop.
            let bitmap = self.sets.as_ref().map(|sets| &sets.bitmap);
            let next =
                match bitmap.and_then(|bitmap| Some((bitmap, bitmap.line(row.iter().copied(), column)?))) {
                    Some((bitmap, line)) => loop {
                        match values.next() {
                            Some(value) if bitmap.has_on(line, value) => {}
                            next => break next,
                        }
                    },
                    None => values.next(),
                };
            let Some(value) = next else { return };
            row[column] = value;
            self.insert(row);
        }
    }

    #[inline(never)]
    fn lacks(&mut self, wanted: &[Term]) -> bool {
        if self.count <= FEW {
            return self.find(wanted).is_none();
        }
        let (sets, values) = (self.sets.get_or_insert_default(), &self.values[..]);
        let row = |number: u32| row_of(values, wanted.len(), number);
        let is_outgrown = sets.outliers.len() >= sets.most_outliers;
        if is_outgrown {
            let most_bits = BITS_PER_ROW * u64::from(self.count);
            sets.bitmap = Bitmap::around(wanted, (0..self.count).map(row), most_bits).unwrap_or_default();
            (sets.outliers, sets.covered) = (HashTable::new(), 0);
        }
        let hash = |&number: &u32| hash_all(row(number));
        for number in sets.covered..self.count {
            match sets.bitmap.place(row(number)) {
                Some(place) => _ = sets.bitmap.set(place),
                None => _ = sets.outliers.insert_unique(hash(&number), number, hash),
            }
        }
        if is_outgrown {
            sets.most_outliers = 2 * sets.outliers.len() + self.count as usize / 8 + 1;
        }
        sets.covered = self.count;
        let is_new = match sets.bitmap.place(wanted) {
            Some(place) => sets.bitmap.set(place),
            None => {
                let key = hash_all(wanted);
                let is_new = sets.outliers.find(key, |&number| row(number) == wanted).is_none();
                if is_new {
                    sets.outliers.insert_unique(key, self.count, hash);
                }
                is_new
            }
        };
        sets.covered += u32::from(is_new);
        is_new
    }

    /// Adds a row whether or not it is there.
    #[inline(always)]
    pub fn push<'a>(&mut self, row: impl IntoIterator<Item = &'a Term>) -> u32 {
        row.into_iter().for_each(|&value| self.values.push(value));
        self.count += 1;
        self.count - 1
    }

    /// Frees what only adding rows needs.
    #[inline]
    pub fn seal(&mut self) {
        self.sets = None;
    }
}

#[inline(always)]
fn row_of(values: &[Term], width: usize, row: u32) -> &[Term] {
    &values[row as usize * width..][..width]
}
