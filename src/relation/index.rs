//! Finding rows by the values of some of their columns.

use std::ops::{BitAnd, BitOr, Not};

use hashbrown::HashTable;

use crate::term::Term;

/// Room in the pool that the group before it may grow into.
const VACANT: u32 = u32::MAX;

/// Some columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mask(u64);

impl Mask {
    pub const NONE: Mask = Mask(0);
    /// The columns that it can name.
    pub const WIDEST: usize = u64::BITS as usize;

    pub fn has(self, column: usize) -> bool {
        self.0 >> column & 1 == 1
    }

    pub fn is_within(self, other: Mask) -> bool {
        self & other == self
    }

    #[inline(always)]
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize);
            self.0 &= self.0.wrapping_sub(1);
            lowest
        })
    }

    pub fn pick<T: Copy>(self, row: &[T]) -> Vec<T> {
        self.iter().map(|column| row[column]).collect()
    }

    #[inline(always)]
    pub fn key(self, row: &[Term]) -> Key {
        Key::of(self.iter().map(|column| row[column]))
    }
}

impl FromIterator<usize> for Mask {
    fn from_iter<Columns: IntoIterator<Item = usize>>(columns: Columns) -> Mask {
        Mask(columns.into_iter().fold(0, |bits, column| bits | 1 << column))
    }
}

impl BitAnd for Mask {
    type Output = Mask;

    fn bitand(self, other: Mask) -> Mask {
        Mask(self.0 & other.0)
    }
}

impl BitOr for Mask {
    type Output = Mask;

    fn bitor(self, other: Mask) -> Mask {
        Mask(self.0 | other.0)
    }
}

impl Not for Mask {
    type Output = Mask;

    fn not(self) -> Mask {
        Mask(!self.0)
    }
}

/// The numbers of the rows that have each key, in the order in which they were added.
#[derive(Default)]
pub struct Index {
    groups: HashTable<Group>,
    pool: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Group {
    key: Key,
    start: u32,
    end: u32,
}

/// A hash of some values. Different values seldom have the same, but whoever reads the rows must compare them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(pub(super) u64);

impl Key {
    #[inline(always)]
    pub fn of(values: impl IntoIterator<Item = Term>) -> Key {
        Key(values.into_iter().fold(0x243f_6a88_85a3_08d3, |hash, value| {
            let product = u128::from(hash ^ value.bits()) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        }))
    }
}

impl Index {
    pub fn new(rows: impl Iterator<Item = (Key, u32)> + Clone) -> Index {
        // Until they are laid out, `start` numbers the groups, so that each row is hashed only once.
        let (mut groups, mut ends) = (HashTable::<Group>::new(), Vec::<u32>::new());
        let mut last = None;
        let numbers = Vec::from_iter(rows.clone().map(|(key, _)| {
            let group = last.filter(|last: &Group| last.key == key).unwrap_or_else(|| {
                let entry = groups.entry(key.0, |group| group.key == key, |group| group.key.0);
                *entry.or_insert(Group { key, start: ends.len() as u32, end: 0 }).get()
            });
            if group.start as usize == ends.len() {
                ends.push(0);
            }
            ends[group.start as usize] += 1;
            last = Some(group);
            group.start
        }));
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut pool = vec![0; numbers.len()];
        for ((_, row), number) in rows.zip(numbers) {
            pool[ends[number as usize] as usize] = row;
            ends[number as usize] += 1;
        }
        for group in &mut groups {
            let number = group.start as usize;
            (group.start, group.end) = (number.checked_sub(1).map_or(0, |before| ends[before]), ends[number]);
        }
        Index { groups, pool }
    }

    /// The places of a key's rows.
    #[inline(always)]
    pub fn places(&self, key: Key) -> (u32, u32) {
        self.groups.find(key.0, |group| group.key == key).map_or((0, 0), |group| (group.start, group.end))
    }

    #[inline(always)]
    pub fn row_at(&self, place: u32) -> u32 {
        self.pool[place as usize]
    }

    #[inline(always)]
    pub fn rows(&self, key: Key) -> &[u32] {
        let (start, end) = self.places(key);
        &self.pool[start as usize..end as usize]
    }

    /// The rows of each key, in the order in which the keys came.
    pub fn groups(&self) -> Vec<&[u32]> {
        let mut groups =
            Vec::from_iter(self.groups.iter().map(|group| (group.start as usize, group.end as usize)));
        groups.sort_unstable();
        groups.into_iter().map(|(start, end)| &self.pool[start..end]).collect()
    }

    pub fn add(&mut self, key: Key, row: u32) {
        let (size, pool) = (self.pool.len() as u32, &mut self.pool);
        let entry = self.groups.entry(key.0, |group| group.key == key, |group| group.key.0);
        let group = entry.or_insert(Group { key, start: size, end: size }).into_mut();
        if pool.get(group.end as usize) != Some(&VACANT) {
            let length = group.end - group.start;
            pool.extend_from_within(group.start as usize..group.end as usize);
            pool.resize((size + 2 * length + 1) as usize, VACANT);
            (group.start, group.end) = (size, size + length);
        }
        pool[group.end as usize] = row;
        group.end += 1;
    }

    pub fn bytes(&self) -> usize {
        self.groups.allocation_size() + size_of_val(&self.pool[..])
    }
}
