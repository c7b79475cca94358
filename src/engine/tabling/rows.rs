//! A set of tuples of one width, numbered in the order of their arrival.

use hashbrown::HashTable;

use crate::hash::hash_all;
use crate::term::Term;

/// So few rows that comparing them one by one beats hashing.
const FEW: u32 = 8;

pub struct Rows {
    width: u32,
    count: u32,
    values: Vec<Term>,
    set: Option<Box<HashTable<u32>>>,
}

impl Rows {
    pub fn new(width: usize) -> Rows {
        Rows { width: width as u32, count: 0, values: Vec::new(), set: None }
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

    #[inline]
    pub fn find(&self, values: &[Term]) -> Option<u32> {
        let is_same = |&row: &u32| self.get(row).iter().zip(values).all(|(a, b)| a == b);
        match &self.set {
            Some(set) => set.find(hash_all(values), is_same).copied(),
            None => (0..self.count).find(is_same),
        }
    }

    #[inline]
    pub fn push(&mut self, row: &[Term]) -> u32 {
        if self.values.capacity() == 0 {
            self.values.reserve_exact(row.len());
        }
        self.values.extend_from_slice(row);
        self.count += 1;
        if self.count > FEW {
            let set = self.set.get_or_insert_default();
            let hash = |&row: &u32| hash_all(row_of(&self.values, self.width as usize, row));
            for row in set.len() as u32..self.count {
                set.insert_unique(hash(&row), row, hash);
            }
        }
        self.count - 1
    }

    /// Frees what only adding rows needs.
    pub fn seal(&mut self) {
        self.set = None;
    }
}

#[inline(always)]
fn row_of(values: &[Term], width: usize, row: u32) -> &[Term] {
    &values[row as usize * width..][..width]
}
