//! Passing on the values of a `min` or `max` table best first.

use std::collections::VecDeque;

use crate::program::TableMode;
use crate::term::{Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extreme {
    Min,
    Max,
}

impl Extreme {
    /// The moded argument of a table that has just one, if that is `min` or `max`.
    pub fn among(modes: &[TableMode]) -> Option<(usize, Extreme)> {
        let mut moded = modes.iter().enumerate().filter(|(_, mode)| **mode != TableMode::Index);
        match (moded.next()?, moded.next()) {
            ((column, TableMode::Min), None) => Some((column, Extreme::Min)),
            ((column, TableMode::Max), None) => Some((column, Extreme::Max)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn prefers(self, terms: &Terms, value: Term, other: Term) -> bool {
        value != other && terms.compare(value, other).is_lt() == (self == Extreme::Min)
    }
}

/// A queue as in Dijkstra's algorithm, so that a value is seldom passed on before it is beaten.
///
/// Where a value can lead to a better one, as on a longest path, that alone could take exponential time. So such a
/// value waits for the next *sweep*, which bounds the work by Bellman and Ford's. Equal values keep their order.
pub struct BestFirst<T> {
    extreme: Extreme,
    /// Those that came in order, as all do when every edge weighs the same.
    sorted: VecDeque<Entry<T>>,
    heap: Vec<Entry<T>>,
    next_sweep: Vec<Entry<T>>,
    /// The value that was taken last in this sweep.
    level: Option<Term>,
    arrivals: u32,
    sweeps: usize,
}

#[derive(Clone, Copy)]
struct Entry<T> {
    value: Term,
    arrival: u32,
    item: T,
}

impl<T: Copy> BestFirst<T> {
    pub fn new(extreme: Extreme) -> BestFirst<T> {
        let (sorted, heap, next_sweep) = Default::default();
        BestFirst { extreme, sorted, heap, next_sweep, level: None, arrivals: 0, sweeps: 0 }
    }

    pub fn extreme(&self) -> Extreme {
        self.extreme
    }

    pub fn sweeps(&self) -> usize {
        self.sweeps
    }

    /// Begins other work, once it is empty.
    pub fn restart(&mut self) {
        (self.level, self.arrivals, self.sweeps) = (None, 0, 0);
    }

    #[inline]
    pub fn push(&mut self, terms: &Terms, value: Term, item: T) {
        self.arrivals = self.arrivals.wrapping_add(1);
        let entry = Entry { value, arrival: self.arrivals, item };
        if self.level.is_some_and(|level| self.extreme.prefers(terms, value, level)) {
            self.next_sweep.push(entry);
        } else if self.sorted.back().is_none_or(|last| !self.extreme.prefers(terms, value, last.value)) {
            self.sorted.push_back(entry);
        } else {
            let mut place = self.heap.len();
            self.heap.push(entry);
            while place > 0 && self.precedes(terms, &entry, &self.heap[(place - 1) / 2]) {
                self.heap.swap(place, (place - 1) / 2);
                place = (place - 1) / 2;
            }
        }
    }

    pub fn pop(&mut self, terms: &Terms) -> Option<T> {
        if self.sorted.is_empty() && self.heap.is_empty() && !self.next_sweep.is_empty() {
            (self.level, self.sweeps) = (None, self.sweeps + 1);
            std::mem::take(&mut self.next_sweep)
                .into_iter()
                .for_each(|entry| self.push(terms, entry.value, entry.item));
        }
        self.pop_if(terms, |_| true)
    }

    /// Another item that is as good as the last.
    #[inline]
    pub fn pop_equal(&mut self, terms: &Terms) -> Option<T> {
        let level = self.level;
        self.pop_if(terms, |value| Some(value) == level)
    }

    #[inline]
    fn pop_if(&mut self, terms: &Terms, is_wanted: impl Fn(Term) -> bool) -> Option<T> {
        let entry = match (self.sorted.front(), self.heap.first()) {
            (first, Some(top)) if first.is_none_or(|first| self.precedes(terms, top, first)) => {
                is_wanted(top.value).then(|| self.pop_heap(terms))?
            }
            _ => self.sorted.pop_front_if(|first| is_wanted(first.value))?,
        };
        self.level = Some(entry.value);
        Some(entry.item)
    }

    fn pop_heap(&mut self, terms: &Terms) -> Entry<T> {
        let (top, mut place) = (self.heap.swap_remove(0), 0);
        loop {
            let children = (2 * place + 1..self.heap.len()).take(2);
            let is_before = |a: usize, b: usize| self.precedes(terms, &self.heap[a], &self.heap[b]);
            let best = children.fold(place, |best, child| if is_before(child, best) { child } else { best });
            if best == place {
                return top;
            }
            self.heap.swap(place, best);
            place = best;
        }
    }

    #[inline(always)]
    fn precedes(&self, terms: &Terms, entry: &Entry<T>, other: &Entry<T>) -> bool {
        match entry.value == other.value {
            true => entry.arrival < other.arrival,
            false => self.extreme.prefers(terms, entry.value, other.value),
        }
    }
}
