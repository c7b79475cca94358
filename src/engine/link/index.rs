//! Indexes on the clauses of a procedure, built when a call first binds their arguments.
//!
//! The clauses for a key lie side by side in one pool. Nothing in the pool is ever overwritten, so
//! a call that is under way keeps seeing the clauses that there were when it began.

use hashbrown::HashTable;

use super::Candidate;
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
    pub fn new(pool: &mut Vec<Candidate>, candidates: impl IntoIterator<Item = Candidate>) -> Bucket {
        let start = pool.len() as u32;
        pool.extend(candidates);
        Bucket { start, live: Candidates { next: start, end: pool.len() as u32 } }
    }

    pub fn add(&mut self, pool: &mut Vec<Candidate>, candidate: Candidate, at_front: bool) {
        let place = if at_front { self.start.checked_sub(1) } else { Some(self.live.end) };
        if place.and_then(|place| pool.get(place as usize)) != Some(&Candidate::Vacant) {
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

    fn move_with_room(&mut self, pool: &mut Vec<Candidate>, at_front: bool) {
        let length = self.live.len();
        // Some room at the other end too, for a program that adds at both.
        let (front, back) = if at_front { (length + 1, length / 2) } else { (length / 2, length + 1) };
        pool.resize(pool.len() + front, Candidate::Vacant);
        let start = pool.len() as u32;
        pool.extend_from_within(self.live.next as usize..self.live.end as usize);
        *self = Bucket { start, live: Candidates { next: start, end: pool.len() as u32 } };
        pool.resize(pool.len() + back, Candidate::Vacant);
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

pub struct Index {
    pub path: Path,
    buckets: Vec<(u64, Bucket)>,
    /// Where each key is in `buckets`, once they are more than a few.
    places: HashTable<u32>,
    /// The clauses that have no key. Each bucket has them too.
    others: Bucket,
}

impl Index {
    pub fn new(
        path: Path,
        pool: &mut Vec<Candidate>,
        all: Candidates,
        key_of: impl Fn(Candidate) -> Option<u64>,
    ) -> Index {
        let mut index =
            Index { path, buckets: Vec::new(), places: HashTable::new(), others: Bucket::default() };
        let place_of = |at: usize| {
            key_of(pool[at])
                .map(|key| index.place(key).unwrap_or_else(|| index.insert(key, Bucket::default())) as u32)
        };
        let places: Vec<Option<u32>> = all.map(place_of).collect();
        let unkeyed = places.iter().filter(|place| place.is_none()).count();
        if unkeyed * index.buckets.len() > 16 * all.len() + 1024 {
            return Index::useless(path, pool, all);
        }

        places.iter().flatten().for_each(|&place| index.buckets[place as usize].1.start += 1);
        for bucket in index.buckets.iter_mut().map(|(_, bucket)| bucket).chain([&mut index.others]) {
            let (start, length) = (pool.len() as u32, bucket.start as usize + unkeyed);
            *bucket = Bucket { start, live: Candidates { next: start, end: start } };
            pool.resize(pool.len() + length, Candidate::Vacant);
        }
        for (at, place) in all.zip(places) {
            let candidate = pool[at];
            match place {
                Some(place) => index.buckets[place as usize].1.add(pool, candidate, false),
                None => index.add_to_all(pool, candidate, false),
            }
        }
        index
    }

    /// An index that selects everything, for clauses too few of which have a key.
    fn useless(path: Path, pool: &mut Vec<Candidate>, all: Candidates) -> Index {
        let copies: Vec<Candidate> = all.map(|at| pool[at]).collect();
        Index { path, buckets: Vec::new(), places: HashTable::new(), others: Bucket::new(pool, copies) }
    }

    #[inline(always)]
    pub fn bucket(&mut self, key: u64) -> &mut Bucket {
        match self.place(key) {
            Some(place) => &mut self.buckets[place].1,
            None => &mut self.others,
        }
    }

    pub fn add(&mut self, pool: &mut Vec<Candidate>, key: Option<u64>, candidate: Candidate, at_front: bool) {
        const MOST_TO_COPY: usize = 32;
        match key.and_then(|key| self.place(key)) {
            Some(place) => self.buckets[place].1.add(pool, candidate, at_front),
            None => match key.filter(|_| self.others.live.len() <= MOST_TO_COPY) {
                Some(key) => {
                    let mut copies: Vec<Candidate> = self.others.live.map(|at| pool[at]).collect();
                    copies.insert(if at_front { 0 } else { copies.len() }, candidate);
                    self.insert(key, Bucket::new(pool, copies));
                }
                None if key.is_some() => self.others.add(pool, candidate, at_front),
                None => self.add_to_all(pool, candidate, at_front),
            },
        }
    }

    fn add_to_all(&mut self, pool: &mut Vec<Candidate>, candidate: Candidate, at_front: bool) {
        let buckets = self.buckets.iter_mut().map(|(_, bucket)| bucket).chain([&mut self.others]);
        buckets.for_each(|bucket| bucket.add(pool, candidate, at_front));
    }

    #[inline(always)]
    fn place(&self, key: u64) -> Option<usize> {
        if self.buckets.len() <= FEW_KEYS {
            return self.buckets.iter().position(|&(other, _)| other == key);
        }
        self.places
            .find(hash_one(key), |&place| self.buckets[place as usize].0 == key)
            .map(|&place| place as usize)
    }

    fn insert(&mut self, key: u64, bucket: Bucket) -> usize {
        let Index { buckets, places, .. } = self;
        buckets.push((key, bucket));
        if buckets.len() > FEW_KEYS {
            let hash = |&place: &u32| hash_one(buckets[place as usize].0);
            for place in places.len() as u32..buckets.len() as u32 {
                places.insert_unique(hash(&place), place, hash);
            }
        }
        buckets.len() - 1
    }
}
