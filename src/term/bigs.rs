//! Integers too large for a word, each kept once.
//!
//! A loop that multiplies leaves a trail of large products, so those that only the running
//! computation has ever held can be freed.

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use num_bigint::BigInt;

use super::word::Kind;
use super::{Functor, Tag, Term, Terms};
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

    /// Frees the younger ones that neither `roots` nor the trail lead to. A root may be stale.
    pub fn free_bigs(&mut self, roots: impl Iterator<Item = Term>) {
        let mut pending: Vec<Term> = roots.chain(self.trail.iter().map(|undo| undo.old)).collect();
        let (mut held, mut seen) = (Set::default(), FixedBitSet::with_capacity(self.heap.len()));
        while let Some(term) = pending.pop() {
            held.extend(term.payload(Kind::Big));
            let length = match term.tag() {
                Tag::Var => 1,
                Tag::List => 2,
                Tag::Struct => self
                    .heap
                    .get(term.address())
                    .and_then(|&cell| Functor::of_key(cell))
                    .map_or(0, |functor| 1 + functor.arity()),
                _ => continue,
            };
            let cells = term.address()..self.heap.len().min(term.address() + length);
            pending.extend(cells.filter(|&cell| !seen.put(cell)).map(|cell| self.heap[cell]));
        }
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
