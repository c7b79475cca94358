//! A hash set of the numbers of rows.
//!
//! Each slot holds half of its row's hash, so that a look-up misses the cache once, and growing reads no row.
//! The innermost loop of every join ends here, and a general hash table took twice as long.

use super::index::Key;

const VACANT: u64 = 0;
const FEWEST_SLOTS: usize = 8;
/// Up to this many slots stay in the cache, and so had better be sparse.
const CACHED_SLOTS: usize = 1 << 14;

pub struct Members {
    slots: Vec<u64>,
    /// How many more it takes before it must grow.
    room: usize,
    len: usize,
}

/// Where a look-up ended: at the row that it found, or where that would go.
#[derive(Clone, Copy)]
pub struct Place(usize);

impl Members {
    pub fn with_room(rows: usize) -> Members {
        let mut members = Members { slots: Vec::new(), room: 0, len: 0 };
        members.reset(rows);
        members
    }

    /// Empties it, and leaves room for so many rows.
    pub fn reset(&mut self, rows: usize) {
        let size = (4 * rows).min(CACHED_SLOTS.max(rows + rows / 2)).max(FEWEST_SLOTS);
        self.slots.clear();
        self.slots.resize(size, VACANT);
        (self.room, self.len) = (if size < CACHED_SLOTS { size / 3 } else { size / 4 * 3 }, 0);
    }

    #[inline(always)]
    pub fn find(&self, key: Key, is_it: impl Fn(u32) -> bool) -> (Place, Option<u32>) {
        let (hash, mut place) = (key.0 >> 32, self.home(key));
        loop {
            let slot = self.slots[place];
            if slot == VACANT {
                return (Place(place), None);
            } else if slot >> 32 == hash && is_it(!(slot as u32)) {
                return (Place(place), Some(!(slot as u32)));
            }
            place = if place + 1 == self.slots.len() { 0 } else { place + 1 };
        }
    }

    #[inline(always)]
    fn home(&self, key: Key) -> usize {
        (((key.0 >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    /// Reads the slots of some keys in a tight loop, so that the misses of the cache overlap.
    pub fn read_ahead(&self, keys: &[Key]) {
        std::hint::black_box(keys.iter().fold(0, |bits, &key| bits ^ self.slots[self.home(key)]));
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_large(&self) -> bool {
        self.slots.len() > 16 * CACHED_SLOTS
    }

    /// Puts a row where the last look-up of its key ended, in place of any that is there.
    #[inline(always)]
    pub fn put(&mut self, Place(place): Place, key: Key, number: u32) {
        if std::mem::replace(&mut self.slots[place], key.0 >> 32 << 32 | u64::from(!number)) == VACANT {
            (self.room, self.len) = (self.room - 1, self.len + 1);
            if self.room == 0 {
                self.grow();
            }
        }
    }

    #[inline(always)]
    pub fn add(&mut self, key: Key, number: u32) {
        self.put(self.find(key, |_| false).0, key, number);
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(self, Members::with_room(2 * self.len + self.len / 2));
        old.slots
            .into_iter()
            .filter(|&slot| slot != VACANT)
            .for_each(|slot| self.add(Key(slot), !(slot as u32)));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
