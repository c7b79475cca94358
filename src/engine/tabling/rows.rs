//! A set of tuples of one width, numbered in the order of their arrival.

use hashbrown::HashTable;

use crate::hash::{hash_all, hash_one};
use crate::term::Term;

/// So few rows that comparing them one by one beats hashing.
const FEW: u32 = 8;

pub struct Rows {
    width: u32,
    count: u32,
    values: Vec<Term>,
    sets: Option<Box<Sets>>,
}

/// Two ways to find a row. Each catches up with the rows only when it is asked.
#[derive(Default)]
struct Sets {
    numbers: HashTable<u32>,
    /// Narrow rows of simple terms, as bits: 64 neighbouring values of the last column share a word.
    /// A transitive closure then stays in the cache.
    blocks: HashTable<(u64, u64)>,
    in_blocks: u32,
}

impl Rows {
    pub fn new(width: usize) -> Rows {
        Rows { width: width as u32, count: 0, values: Vec::new(), sets: None }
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

    /// The memory that a row takes, with its share of the sets.
    pub fn row_bytes(&self) -> usize {
        size_of::<Term>() * (self.width() + 1)
    }

    pub fn find(&mut self, values: &[Term]) -> Option<u32> {
        let row = |number: u32| row_of(&self.values, self.width as usize, number);
        let is_same = |&number: &u32| row(number).iter().zip(values).all(|(a, b)| a == b);
        if self.count <= FEW {
            return (0..self.count).find(is_same);
        }
        let (numbers, hash) =
            (&mut self.sets.get_or_insert_default().numbers, |&number: &u32| hash_all(row(number)));
        for number in numbers.len() as u32..self.count {
            numbers.insert_unique(hash(&number), number, hash);
        }
        numbers.find(hash_all(values), is_same).copied()
    }

    /// Adds a row unless it is there. Returns whether it was new.
    #[inline(always)]
    pub fn insert(&mut self, values: &[Term]) -> bool {
        let is_new = match (&mut self.sets, bit(values)) {
            (Some(sets), Some(bit)) if sets.in_blocks == self.count => {
                let is_new = sets.set(bit);
                sets.in_blocks += u32::from(is_new);
                is_new
            }
            _ => self.lacks(values),
        };
        if is_new {
            self.push(values);
        }
        is_new
    }

    #[inline(never)]
    fn lacks(&mut self, values: &[Term]) -> bool {
        let Some(wanted) = bit(values).filter(|_| self.count > FEW) else {
            return self.find(values).is_none();
        };
        let sets = self.sets.get_or_insert_default();
        for number in sets.in_blocks..self.count {
            bit(row_of(&self.values, self.width as usize, number)).map(|bit| sets.set(bit));
        }
        let is_new = sets.set(wanted);
        sets.in_blocks = self.count + u32::from(is_new);
        is_new
    }

    /// Adds a row whether or not it is there.
    #[inline(always)]
    pub fn push(&mut self, row: &[Term]) -> u32 {
        if self.count == 0 {
            self.values.reserve_exact(row.len());
        }
        self.values.extend(row.iter().copied());
        self.count += 1;
        self.count - 1
    }

    /// Frees what only adding rows needs.
    pub fn seal(&mut self) {
        self.sets = None;
    }
}

impl Sets {
    /// Returns whether the bit was clear.
    #[inline(always)]
    fn set(&mut self, (block, mask): (u64, u64)) -> bool {
        let hash = hash_one(block);
        match self.blocks.find_mut(hash, |&(other, _)| other == block) {
            Some((_, bits)) => std::mem::replace(bits, *bits | mask) & mask == 0,
            None => {
                self.blocks.insert_unique(hash, (block, mask), |&(block, _)| hash_one(block));
                true
            }
        }
    }
}

/// The block of a row and its bit there.
#[inline(always)]
fn bit(row: &[Term]) -> Option<(u64, u64)> {
    let (first, last) = match *row {
        [last] => (0, last.code()?),
        [first, last] => (first.code()?, last.code()?),
        _ => return None,
    };
    Some((u64::from(first) << 32 | u64::from(last >> 6), 1 << (last & 63)))
}

#[inline(always)]
fn row_of(values: &[Term], width: usize, row: u32) -> &[Term] {
    &values[row as usize * width..][..width]
}
