//! Indexes on the clauses of a procedure, built when a call first binds their arguments.
//!
//! The clauses for a key lie side by side in one pool. Nothing in the pool is ever overwritten, so
//! a call that is under way keeps seeing the clauses that there were when it began.

use hashbrown::HashTable;

use super::Packed;
use crate::hash::{hash_all, hash_one};
use crate::term::{Term, Terms};

/// So few keys that comparing them one by one beats hashing.
const FEW_KEYS: usize = 6;

/// A run of places in the pool.
#[derive(Clone, Copy, Debug, Default)]
pub struct Candidates {
    next: u32,
    end: u32,
}

impl Candidates {
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.next == self.end
    }

    #[inline(always)]
    pub fn pass_over(&mut self, count: usize) {
        self.next += count as u32;
    }

    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.next as usize..self.end as usize
    }

    #[inline(always)]
    pub fn split_first(mut self) -> Option<(usize, Candidates)> {
        self.next().map(|first| (first, self))
    }
}

impl Iterator for Candidates {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        (self.next < self.end).then(|| {
            self.next += 1;
            self.next as usize - 1
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len(), Some(self.len()))
    }
}

impl ExactSizeIterator for Candidates {
    #[inline(always)]
    fn len(&self) -> usize {
        (self.end - self.next) as usize
    }
}

/// The clauses for one key.
#[derive(Clone, Copy, Default)]
pub struct Bucket {
    start: u32,
    /// Those before these are known to be erased.
    pub live: Candidates,
}

impl Bucket {
    pub fn new(pool: &mut Vec<Packed>, candidates: impl IntoIterator<Item = Packed>) -> Bucket {
        let start = pool.len() as u32;
        pool.extend(candidates);
        Bucket { start, live: Candidates { next: start, end: pool.len() as u32 } }
    }

    pub fn add(&mut self, pool: &mut Vec<Packed>, candidate: Packed, at_front: bool) {
        let place = if at_front { self.start.checked_sub(1) } else { Some(self.live.end) };
        if place.and_then(|place| pool.get(place as usize)) != Some(&Packed::VACANT) {
            self.move_with_room(pool, at_front);
        }
        if at_front {
            self.start -= 1;
            self.live.next = self.start;
            pool[self.start as usize] = candidate;
        } else {
            pool[self.live.end as usize] = candidate;
            self.live.end += 1;
        }
    }

    fn move_with_room(&mut self, pool: &mut Vec<Packed>, at_front: bool) {
        let length = self.live.len();
        // Some room at the other end too, for a program that adds at both.
        let (front, back) = if at_front { (length + 1, length / 2) } else { (length / 2, length + 1) };
        pool.resize(pool.len() + front, Packed::VACANT);
        let start = pool.len() as u32;
        pool.extend_from_within(self.live.next as usize..self.live.end as usize);
        *self = Bucket { start, live: Candidates { next: start, end: pool.len() as u32 } };
        pool.resize(pool.len() + back, Packed::VACANT);
    }

    /// Passes for good over the erased clauses at the front, so that a queue of facts stays cheap.
    pub fn trim(&mut self, mut is_erased: impl FnMut(usize) -> bool) -> Candidates {
        while let Some((_, others)) = self.live.split_first().filter(|&(first, _)| is_erased(first)) {
            self.live = others;
        }
        self.live
    }
}

/// What of a call an index looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// The constant or functor of a parameter.
    Outer(usize),
    /// That, and the same of one of its arguments.
    Inner(usize, usize),
    /// All of a ground parameter.
    Whole(usize),
    Both(usize, usize),
}

impl Path {
    /// Equal terms have equal keys. A term too little bound to have one can match any.
    #[inline(always)]
    pub fn key(self, terms: &Terms, param: impl Fn(usize) -> Term) -> Option<u64> {
        let outer = |term| terms.key(terms.deref(term));
        match self {
            Path::Outer(at) => outer(param(at)).map(Term::bits),
            Path::Inner(at, index) => {
                let inner = terms.args(param(at)).get(index).map_or(Some(Term::NIL), |&arg| outer(arg));
                Some(hash_all([outer(param(at))?, inner?]))
            }
            Path::Whole(at) => Some(terms.deref(param(at)))
                .filter(|term| !term.is_on_heap() && !term.is_open())
                .map(Term::bits),
            Path::Both(first, second) => Some(hash_all([outer(param(first))?, outer(param(second))?])),
        }
    }
}

/// Keys at equal steps, as those of small integers or of atoms are.
#[derive(Clone, Copy, Default)]
struct Series {
    first: u64,
    /// A step is this power of two.
    shift: u32,
    length: u32,
}

impl Series {
    /// One that has all the keys, and is not much longer than they are many.
    fn through(mut keys: impl ExactSizeIterator<Item = Option<u64>>) -> Option<Series> {
        let (count, some) = (keys.len() as u64, keys.next()??);
        let (mut first, mut last, mut changes) = (some, some, 0);
        for key in keys {
            (first, last, changes) = (first.min(key?), last.max(key?), changes | key? ^ some);
        }
        let shift = changes.trailing_zeros() % u64::BITS;
        let steps = (last - first) >> shift;
        (steps < 2 * count + 16).then(|| Series { first, shift, length: steps as u32 + 1 })
    }

    #[inline(always)]
    fn place(self, key: u64) -> Option<usize> {
        let place = key.wrapping_sub(self.first).rotate_right(self.shift);
        (place < u64::from(self.length)).then_some(place as usize)
    }
}

pub struct Index {
    pub path: Path,
    buckets: Vec<Bucket>,
    /// The first buckets are those of this series of keys, and need no looking for.
    series: Series,
    /// The keys of the other buckets.
    keys: Vec<u64>,
    /// Where each key is in `keys`, once they are more than a few.
    places: HashTable<u32>,
    /// The clauses that have no key. Each bucket has them too.
    others: Bucket,
}

impl Index {
    pub fn new(
        path: Path,
        pool: &mut Vec<Packed>,
        all: Candidates,
        key_of: impl Fn(Packed) -> Option<u64>,
    ) -> Index {
        const NO_KEY: u32 = u32::MAX;
        let series = Series::through(all.map(|at| key_of(pool[at]))).unwrap_or_default();
        let mut index =
            Index { buckets: vec![Bucket::default(); series.length as usize], series, ..Index::empty(path) };
        let place_of = |at: usize| {
            key_of(pool[at]).map_or(NO_KEY, |key| {
                index.place(key).unwrap_or_else(|| index.insert(key, Bucket::default())) as u32
            })
        };
        let places: Vec<u32> = all.map(place_of).collect();
        let unkeyed = places.iter().filter(|&&place| place == NO_KEY).count();
        // When too few clauses have a key, the index selects everything.
        if unkeyed * index.buckets.len() > 16 * all.len() + 1024 {
            let copies = pool[all.range()].to_vec();
            return Index { others: Bucket::new(pool, copies), ..Index::empty(path) };
        }
        places
            .iter()
            .filter(|&&place| place != NO_KEY)
            .for_each(|&place| index.buckets[place as usize].start += 1);
        let mut end = pool.len() as u32;
        for bucket in index.buckets.iter_mut().chain([&mut index.others]) {
            let start = end;
            end += bucket.start + unkeyed as u32;
            *bucket = Bucket { start, live: Candidates { next: start, end: start } };
        }
        pool.resize(end as usize, Packed::VACANT);
        for (at, place) in all.zip(places) {
            let candidate = pool[at];
            let mut append = |bucket: &mut Bucket| {
                pool[bucket.live.end as usize] = candidate;
                bucket.live.end += 1;
            };
            match place {
                NO_KEY => index.buckets.iter_mut().chain([&mut index.others]).for_each(append),
                _ => append(&mut index.buckets[place as usize]),
            }
        }
        index
    }

    fn empty(path: Path) -> Index {
        Index {
            path,
            buckets: Vec::new(),
            series: Series::default(),
            keys: Vec::new(),
            places: HashTable::new(),
            others: Bucket::default(),
        }
    }

    #[inline(always)]
    pub fn bucket(&mut self, key: u64) -> &mut Bucket {
        match self.place(key) {
            Some(place) => &mut self.buckets[place],
            None => &mut self.others,
        }
    }

    pub fn is_large(&self) -> bool {
        self.buckets.len() > 1 << 14
    }

    #[inline(always)]
    pub fn find(&self, key: u64) -> Candidates {
        self.place(key).map_or(self.others, |place| self.buckets[place]).live
    }

    pub fn add(&mut self, pool: &mut Vec<Packed>, key: Option<u64>, candidate: Packed, at_front: bool) {
        const MOST_TO_COPY: usize = 32;
        match key.and_then(|key| self.place(key)) {
            Some(place) => self.buckets[place].add(pool, candidate, at_front),
            None => match key.filter(|_| self.others.live.len() <= MOST_TO_COPY) {
                Some(key) => {
                    let mut copies: Vec<Packed> = self.others.live.map(|at| pool[at]).collect();
                    copies.insert(if at_front { 0 } else { copies.len() }, candidate);
                    self.insert(key, Bucket::new(pool, copies));
                }
                None if key.is_some() => self.others.add(pool, candidate, at_front),
                None => self.add_to_all(pool, candidate, at_front),
            },
        }
    }

    fn add_to_all(&mut self, pool: &mut Vec<Packed>, candidate: Packed, at_front: bool) {
        let buckets = self.buckets.iter_mut().chain([&mut self.others]);
        buckets.for_each(|bucket| bucket.add(pool, candidate, at_front));
    }

    #[inline(always)]
    fn place(&self, key: u64) -> Option<usize> {
        self.series.place(key).or_else(|| {
            let place = if self.keys.len() <= FEW_KEYS {
                self.keys.iter().position(|&other| other == key)?
            } else {
                *self.places.find(hash_one(key), |&place| self.keys[place as usize] == key)? as usize
            };
            Some(self.series.length as usize + place)
        })
    }

    fn insert(&mut self, key: u64, bucket: Bucket) -> usize {
        let Index { buckets, keys, places, .. } = self;
        buckets.push(bucket);
        keys.push(key);
        if keys.len() > FEW_KEYS {
            let hash = |&place: &u32| hash_one(keys[place as usize]);
            for place in places.len() as u32..keys.len() as u32 {
                places.insert_unique(hash(&place), place, hash);
            }
        }
        buckets.len() - 1
    }
}
