//! The rows of a relation, with their indexes.

use fixedbitset::FixedBitSet;

use super::best::Extreme;
use super::index::{Index, Key, Mask};
use super::members::{Members, Place};
use crate::term::{Bitmap, Term, Terms};

/// A row's number is that of its segment, and then this many bits for its place there.
const PLACE_BITS: u32 = 16;
const SEGMENT_ROWS: usize = 1 << PLACE_BITS;
const ROOM_TO_KEEP: usize = 96;
const READ_AHEAD: usize = 256;
/// A bitmap is first tried for so many members, and may take so many bits for each.
const FEWEST_ON_BITMAP: usize = 96;
const BITS_PER_ROW: u64 = 1 << 8;
/// One that stays in the cache may be far sparser.
const CACHED_BITS: u64 = 1 << 24;
const CACHED_BITS_PER_ROW: u64 = 1 << 12;

/// Which rows a relation keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Keeping {
    /// All, repeats too.
    Bag,
    Set,
    /// Of those that differ only in this column, the one with the best value.
    Best(usize, Extreme),
}

/// Rows are numbered in the order of their arrival, with gaps. One that is removed keeps its number and its values,
/// so that what was derived from it can still be found.
pub struct Relation {
    width: usize,
    keeping: Keeping,
    /// In segments, a relation grows without being moved, and takes over the rows of a thread without copying them.
    segments: Vec<Vec<Term>>,
    /// The number that the next row will get, and how many rows there have been.
    end: u32,
    count: usize,
    is_removed: FixedBitSet,
    removals: Vec<u32>,
    /// The rows by the columns that tell them apart, unless nobody has needed that.
    members: Option<Members>,
    /// Of a set, all the rows that lie within its box. These are among the members only if they are `listed`.
    bitmap: Bitmap,
    is_listed: bool,
    /// With so many members, it is time to lay the bitmap anew.
    most_members: usize,
    indexes: Vec<(Mask, Index)>,
    /// For some columns: how many rows there were when their values were counted, and that count.
    varieties: Vec<(usize, usize, usize)>,
}

impl Relation {
    /// `width` must not be 0.
    pub fn new(width: usize, keeping: Keeping) -> Relation {
        Relation {
            width,
            keeping,
            segments: Vec::new(),
            end: 0,
            count: 0,
            is_removed: FixedBitSet::new(),
            removals: Vec::new(),
            members: (keeping != Keeping::Bag).then(|| Members::with_room(0)),
            bitmap: Bitmap::default(),
            is_listed: false,
            most_members: FEWEST_ON_BITMAP,
            indexes: Vec::new(),
            varieties: Vec::new(),
        }
    }

    /// One that takes rows by [`Relation::push`] alone, from someone who knows them to be new.
    pub fn unchecked(width: usize, keeping: Keeping) -> Relation {
        Relation { members: None, ..Relation::new(width, keeping) }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn keeping(&self) -> Keeping {
        self.keeping
    }

    pub fn len(&self) -> usize {
        self.count - self.removals.len()
    }

    /// A number above those of all its rows, and no higher than that of any row to come.
    pub fn end(&self) -> u32 {
        self.end
    }

    /// The rows that have been removed, in that order.
    pub fn removals(&self) -> &[u32] {
        &self.removals
    }

    #[inline(always)]
    pub fn row(&self, number: u32) -> &[Term] {
        row_of(&self.segments, self.width, number)
    }

    #[inline(always)]
    pub fn has(&self, number: u32) -> bool {
        self.removals.is_empty() || !self.is_removed.contains(number as usize)
    }

    /// The numbers from `first` on, with those of removed rows.
    pub fn numbers(&self, first: u32) -> impl Iterator<Item = u32> + Clone + '_ {
        let skipped = ((first >> PLACE_BITS) as usize).min(self.segments.len());
        self.segments[skipped..].iter().zip(skipped as u32..).flat_map(move |(values, segment)| {
            let start = segment << PLACE_BITS;
            start.max(first)..start + (values.len() / self.width) as u32
        })
    }

    /// The numbers of the rows that it has, from `first` on.
    pub fn present(&self, first: u32) -> impl Iterator<Item = u32> + Clone + '_ {
        self.numbers(first).filter(|&number| self.has(number))
    }

    /// Appends up to `most` of those.
    #[inline]
    pub fn gather(&self, first: u32, most: usize, numbers: &mut Vec<u32>) {
        if self.len() == self.end as usize {
            numbers.extend((first..self.end).take(most));
        } else {
            numbers.extend(self.present(first).take(most));
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Term]> + Clone {
        self.present(0).map(|number| self.row(number))
    }

    #[inline(always)]
    pub fn push(&mut self, row: &[Term]) {
        if (self.end >> PLACE_BITS) as usize == self.segments.len() {
            let room = if self.segments.is_empty() { 0 } else { SEGMENT_ROWS * self.width };
            self.segments.push(Vec::with_capacity(room));
        }
        self.segments[(self.end >> PLACE_BITS) as usize].extend_from_slice(row);
        for (mask, index) in &mut self.indexes {
            index.add(mask.key(row), self.end);
        }
        (self.end, self.count) = (self.end + 1, self.count + 1);
    }

    /// Adds a row, unless it has that row or a better one. Returns whether it did.
    #[inline(always)]
    pub fn insert(&mut self, terms: &Terms, row: &[Term]) -> bool {
        let is_new = self.bitmap.place(row).map(|place| self.bitmap.set(place));
        if is_new == Some(false) {
            return false;
        } else if self.keeping != Keeping::Bag && (is_new.is_none() || self.is_listed) {
            let key = identity(self.keeping, row);
            let (place, rival) = self.look_up(key, row, |number| self.has(number));
            match rival {
                Some(rival) if !self.beats(terms, row, rival) => return false,
                Some(rival) => self.remove(rival),
                None => {}
            }
            self.members.iter_mut().for_each(|members| members.put(place, key, self.end));
        }
        self.push(row);
        if self.members.as_ref().is_some_and(|members| members.len() >= self.most_members) {
            self.lay_bitmap(row);
        }
        true
    }

    /// Nearly all the solutions of a dense recursion are repeats, and a bit tells that without a miss of the cache.
    #[cold]
    fn lay_bitmap(&mut self, sample: &[Term]) {
        let rows = self.len() as u64;
        let most_bits = (CACHED_BITS_PER_ROW * rows).min(CACHED_BITS).max(BITS_PER_ROW * rows);
        let bitmap = (self.keeping == Keeping::Set).then(|| Bitmap::around(sample, self.rows(), most_bits));
        if let Some(mut bitmap) = bitmap.flatten() {
            let mut outliers = Members::with_room(0);
            for number in self.present(0) {
                match bitmap.place(self.row(number)) {
                    Some(place) => _ = bitmap.set(place),
                    None => outliers.add(identity(self.keeping, self.row(number)), number),
                }
            }
            self.bitmap = bitmap;
            self.members = if self.is_listed { self.members.take() } else { Some(outliers) };
        }
        self.most_members = 3 * self.members.as_ref().map_or(0, Members::len) + self.len() / 8 + 1;
    }

    /// An empty row stands for the one of a relation without arguments.
    pub fn contains(&self, row: &[Term]) -> bool {
        match self.bitmap.place(row) {
            _ if row.is_empty() => self.len() > 0,
            Some(place) => self.bitmap.has(place),
            None => self.rival(row).is_some(),
        }
    }

    /// Whether [`Relation::insert`] would add a row.
    #[inline(always)]
    pub fn lacks(&self, terms: &Terms, row: &[Term]) -> bool {
        match self.bitmap.place(row) {
            Some(place) => !self.bitmap.has(place),
            None => self.rival(row).is_none_or(|rival| self.beats(terms, row, rival)),
        }
    }

    #[inline(always)]
    fn rival(&self, row: &[Term]) -> Option<u32> {
        self.look_up(identity(self.keeping, row), row, |number| self.has(number)).1
    }

    /// A row that `is_wanted` and differs from this one at most in a moded value. It may have been removed.
    #[inline(always)]
    pub fn find(&self, row: &[Term], is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        debug_assert!(self.is_listed);
        self.look_up(identity(self.keeping, row), row, is_wanted).1
    }

    #[inline(always)]
    fn look_up(&self, key: Key, row: &[Term], is_wanted: impl Fn(u32) -> bool) -> (Place, Option<u32>) {
        let moded = if let Keeping::Best(column, _) = self.keeping { column } else { usize::MAX };
        self.members.as_ref().expect("its members have been listed").find(
            key,
            #[inline(always)]
            |number| {
                let other = row_of(&self.segments, row.len(), number);
                (0..row.len()).all(|column| row[column] == other[column] || column == moded)
                    && is_wanted(number)
            },
        )
    }

    #[inline(always)]
    fn beats(&self, terms: &Terms, row: &[Term], rival: u32) -> bool {
        matches!(self.keeping, Keeping::Best(column, extreme) if extreme.prefers(terms, row[column], self.row(rival)[column]))
    }

    pub fn remove(&mut self, number: u32) {
        self.is_removed.grow((number as usize + 1).next_power_of_two());
        self.is_removed.insert(number as usize);
        self.removals.push(number);
        self.bitmap.place(self.row(number)).into_iter().for_each(|place| self.bitmap.clear(place));
    }

    /// Empties a relation that has no index, and keeps room for as many rows again.
    pub fn clear(&mut self) {
        self.members.iter_mut().for_each(|members| members.reset(members.len().max(ROOM_TO_KEEP)));
        (self.bitmap, self.most_members) = (Bitmap::default(), FEWEST_ON_BITMAP);
        self.segments.truncate(1);
        self.segments.iter_mut().for_each(Vec::clear);
        self.removals.drain(..).for_each(|number| self.is_removed.remove(number as usize));
        (self.end, self.count) = (0, 0);
    }

    /// Pushes all the rows of another.
    pub fn extend(&mut self, other: &Relation) {
        let is_whole = other.removals.is_empty() && self.indexes.is_empty();
        match (&other.segments[..], self.segments.get_mut((self.end >> PLACE_BITS) as usize)) {
            ([values], Some(last)) if is_whole && last.len() + values.len() <= SEGMENT_ROWS * self.width => {
                last.extend_from_slice(values);
                (self.end, self.count) = (self.end + other.end, self.count + other.count);
            }
            _ => other.rows().for_each(|row| self.push(row)),
        }
    }

    /// Takes over the rows of another. Both must be [`Relation::unchecked`], with no index and no removal.
    pub fn append(&mut self, mut other: Relation) {
        if other.count > 0 {
            self.end = ((self.segments.len() as u32) << PLACE_BITS) + other.end;
            self.count += other.count;
            self.segments.append(&mut other.segments);
        }
    }

    /// Makes [`Relation::find`] and [`Relation::insert`] possible.
    pub fn list_members(&mut self) {
        if self.members.as_ref().is_none_or(|members| members.len() < self.count && !self.is_listed) {
            let (mut members, mut keys) = (Members::with_room(self.count), Vec::new());
            for (values, segment) in self.segments.iter().zip(0..) {
                let mut numbers = segment << PLACE_BITS..;
                for rows in values.chunks(READ_AHEAD * self.width) {
                    keys.clear();
                    keys.extend(rows.chunks(self.width).map(|row| identity(self.keeping, row)));
                    members.read_ahead(&keys);
                    keys.iter().zip(&mut numbers).for_each(|(&key, number)| members.add(key, number));
                }
            }
            self.members = Some(members);
            self.most_members = self.most_members.max(3 * self.count);
        }
        self.is_listed = true;
    }

    #[inline(always)]
    pub fn bitmap(&self) -> &Bitmap {
        &self.bitmap
    }

    /// Whether its rows are too many for the cache.
    #[inline(always)]
    pub fn is_large(&self) -> bool {
        self.segments.len() > 1
    }

    pub fn members(&self) -> Option<&Members> {
        self.members.as_ref().filter(|members| self.is_listed || members.len() == self.count)
    }

    pub fn has_indexes(&self) -> bool {
        self.is_listed || !self.indexes.is_empty()
    }

    pub fn find_index(&self, mask: Mask) -> Option<usize> {
        self.indexes.iter().position(|(other, _)| *other == mask)
    }

    /// The number of the index on these columns, which is built if need be.
    pub fn index_on(&mut self, mask: Mask) -> usize {
        self.find_index(mask).unwrap_or_else(|| {
            let index = Index::new(self.numbers(0).map(|number| (mask.key(self.row(number)), number)));
            self.indexes.push((mask, index));
            self.indexes.len() - 1
        })
    }

    #[inline(always)]
    pub fn index(&self, number: usize) -> &Index {
        &self.indexes[number].1
    }

    /// About how many different values a column has, by Whang's linear counting.
    pub fn variety(&mut self, column: usize) -> usize {
        let is_current =
            |&&(other, rows, _): &&(usize, usize, usize)| other == column && 2 * rows >= self.count;
        if let Some(&(.., variety)) = self.varieties.iter().find(is_current) {
            return variety;
        }
        let mut seen = FixedBitSet::with_capacity((2 * self.count + 64).next_power_of_two());
        let bits = seen.len();
        self.rows().for_each(|row| seen.insert(Key::of([row[column]]).0 as usize & (bits - 1)));
        let variety = ((bits as f64 * (bits as f64 / seen.count_zeroes(..) as f64).ln()) as usize).max(1);
        self.varieties.push((column, self.count, variety));
        variety
    }

    pub fn bytes(&self) -> usize {
        size_of::<Term>() * self.width * self.count
            + self.members.as_ref().map_or(0, Members::bytes)
            + self.bitmap.bytes()
            + self.indexes.iter().map(|(_, index)| index.bytes()).sum::<usize>()
            + size_of_val(&self.removals[..])
    }
}

#[inline(always)]
fn row_of(segments: &[Vec<Term>], width: usize, number: u32) -> &[Term] {
    &segments[(number >> PLACE_BITS) as usize][number as usize % SEGMENT_ROWS * width..][..width]
}

#[inline(always)]
fn identity(keeping: Keeping, row: &[Term]) -> Key {
    let moded = if let Keeping::Best(column, _) = keeping { column } else { usize::MAX };
    Key::of(row.iter().enumerate().map(|(column, &value)| if column == moded { Term::NIL } else { value }))
}
