//! Integers too large for a word, each kept once.
//!
//! A loop that multiplies leaves a trail of large products, so the young ones can be freed; see `sweep`.

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use num_bigint::BigInt;

use crate::hash::hash_one;

#[derive(Clone, Default)]
pub(super) struct Bigs {
    values: Vec<BigInt>,
    numbers: HashTable<(u64, u32)>,
    vacant: Vec<u32>,
    bytes: usize,
    /// Those that are not pinned, with their hashes, and their size.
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

    pub fn young_bytes(&self) -> usize {
        self.young_bytes
    }

    pub fn pin(&mut self) {
        self.young.clear();
        self.young_bytes = 0;
    }

    /// Frees the young ones whose numbers are not `in_use`.
    pub fn retain(&mut self, in_use: &FixedBitSet) {
        let Bigs { values, numbers, vacant, bytes, young, young_bytes } = self;
        for (hash, number) in young.extract_if(.., |&mut (_, number)| !in_use.contains(number as usize)) {
            let freed = size(&std::mem::take(&mut values[number as usize]));
            (*bytes, *young_bytes) = (*bytes - freed, *young_bytes - freed);
            if let Ok(entry) = numbers.find_entry(hash, |&(_, other)| other == number) {
                entry.remove();
            }
            vacant.push(number);
        }
    }
}

fn size(value: &BigInt) -> usize {
    value.bits() as usize / 8 + 96
}
