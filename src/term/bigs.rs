//! Integers too large for a word, each kept once.
//!
//! A loop that multiplies leaves a trail of large products, so those that only the running
//! computation has ever held can be freed.

use hashbrown::HashTable;
use num_bigint::BigInt;

use super::word::Kind;
use super::{Term, Terms};
use crate::hash::{Set, hash_one};

#[derive(Clone, Default)]
pub(super) struct Bigs {
    values: Vec<BigInt>,
    numbers: HashTable<(u64, u32)>,
    vacant: Vec<u32>,
    bytes: usize,
    /// Those made since the last call of [`Terms::keep_bigs`], with their hashes, and their size.
    young: Vec<(u64, u32)>,
    young_bytes: usize,
}

impl Bigs {
    pub fn get(&self, number: u32) -> &BigInt {
        &self.values[number as usize]
    }

    pub fn intern(&mut self, value: BigInt) -> u32 {
        let hash = hash_one(&value);
        if let Some(&(_, known)) = self.numbers.find(hash, |&(_, number)| *self.get(number) == value) {
            return known;
        }
        let number = self.vacant.pop().unwrap_or_else(|| {
            self.values.push(BigInt::ZERO);
            self.values.len() as u32 - 1
        });
        self.bytes += size(&value);
        self.young_bytes += size(&value);
        self.values[number as usize] = value;
        self.numbers.insert_unique(hash, (hash, number), |&(hash, _)| hash);
        self.young.push((hash, number));
        number
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

fn size(value: &BigInt) -> usize {
    value.bits() as usize / 8 + 96
}

impl Terms {
    /// Says that the big integers made so far may be held anywhere, and so can never be freed.
    pub fn keep_bigs(&mut self) {
        self.store.bigs.young.clear();
        self.store.bigs.young_bytes = 0;
    }

    pub fn young_big_bytes(&self) -> usize {
        self.store.bigs.young_bytes
    }

    /// Frees the younger ones that are neither on the heap nor among `roots`.
    pub fn free_bigs(&mut self, roots: impl Iterator<Item = Term>) {
        let held = roots.chain(self.heap.iter().copied()).chain(self.trail.iter().map(|undo| undo.old));
        let held: Set<u32> = held.filter_map(|term| term.payload(Kind::Big)).collect();
        let Bigs { values, numbers, vacant, bytes, young, young_bytes } = &mut self.store.bigs;
        for (hash, number) in young.extract_if(.., |(_, number)| !held.contains(number)) {
            let freed = size(&std::mem::take(&mut values[number as usize]));
            (*bytes, *young_bytes) = (*bytes - freed, *young_bytes - freed);
            numbers
                .find_entry(hash, |&(_, other)| other == number)
                .into_iter()
                .for_each(|entry| _ = entry.remove());
            vacant.push(number);
        }
    }

    /// How many cells the store has. It changes whenever a new compound is frozen.
    pub fn stored_cells(&self) -> usize {
        self.store.cells.len()
    }
}
