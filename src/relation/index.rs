//! Finding rows by the values of some of their columns.

use hashbrown::HashTable;

use crate::term::Term;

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
#[derive(Clone, Copy, PartialEq, Eq)]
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

    pub fn bytes(&self) -> usize {
        self.groups.allocation_size() + size_of_val(&self.pool[..])
    }
}
