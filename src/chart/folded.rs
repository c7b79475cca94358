//! The tables of a context-free parse, in which each item has a value in place of its back pointers.
//!
//! A table is the call of a symbol at a place. Its consumers are filed under that place, and its answers
//! under the place where they end, which is the order in which a sweep from left to right finds them.

use std::ops::Range;

use crate::automaton::dense::{StateId, SymbolId};
use crate::semiring::Semiring;

/// A consumer: a rule that began at `origin`, and that an answer takes to the state `to`.
#[derive(Clone)]
pub struct Waiter<S> {
    pub origin: u32,
    pub to: StateId,
    pub value: S,
}

/// An answer.
pub struct Phrase<S> {
    pub origin: u32,
    pub symbol: SymbolId,
    pub value: S,
}

/// Phrases and waiters that are filed together have their latest origin first.
pub struct Folded<S> {
    waiters: Vec<Waiter<S>>,
    /// Those of one place are in the order of their symbols.
    tables: Vec<(SymbolId, Range<usize>)>,
    phrases: Vec<Phrase<S>>,
    /// How many tables and phrases there are before each place, and after the last one that is closed.
    bounds: Vec<[usize; 2]>,
    /// For each origin, the last place at which a rule that began there waits.
    reaches: Vec<u32>,
    value_bytes: usize,
}

impl<S: Semiring> Folded<S> {
    pub fn new() -> Folded<S> {
        let (waiters, tables, phrases) = Default::default();
        Folded { waiters, tables, phrases, bounds: vec![[0, 0]], reaches: Vec::new(), value_bytes: 0 }
    }

    /// Files an answer that ends at the place that is open.
    pub fn add_phrase(&mut self, phrase: Phrase<S>) {
        self.value_bytes += phrase.value.bytes();
        self.phrases.push(phrase);
    }

    /// Takes the consumers of a table of that place. Tables must come in the order of their symbols.
    pub fn add_table(&mut self, symbol: SymbolId, waiters: &mut Vec<Waiter<S>>) {
        for waiter in waiters.iter() {
            self.value_bytes += waiter.value.bytes();
            self.reaches[waiter.origin as usize] = self.bounds.len() as u32 - 1;
        }
        self.tables.push((symbol, self.waiters.len()..self.waiters.len() + waiters.len()));
        self.waiters.append(waiters);
    }

    pub fn close_place(&mut self) {
        self.reaches.push(self.reaches.len() as u32);
        self.bounds.push([self.tables.len(), self.phrases.len()]);
    }

    /// The last place that is closed.
    pub fn end(&self) -> usize {
        self.bounds.len() - 2
    }

    pub fn phrases(&self, end: usize) -> &[Phrase<S>] {
        &self.phrases[self.bounds[end][1]..self.bounds[end + 1][1]]
    }

    /// The phrases with which a span can end: its own, and those that a rule from its start may wait for.
    pub fn endings(&self, from: u32, to: usize) -> &[Phrase<S>] {
        let (phrases, reach) = (self.phrases(to), self.reaches[from as usize]);
        &phrases[phrases.partition_point(|phrase| phrase.origin > reach)
            ..phrases.partition_point(|phrase| phrase.origin >= from)]
    }

    pub fn phrase(&self, symbol: SymbolId, origin: u32, end: usize) -> Option<&S> {
        let phrases = self.phrases(end);
        let first = phrases.partition_point(|phrase| phrase.origin > origin);
        let mut own = phrases[first..].iter().take_while(|phrase| phrase.origin == origin);
        own.find(|phrase| phrase.symbol == symbol).map(|phrase| &phrase.value)
    }

    /// Which of [`Folded::waiters`] wait for a symbol at a place.
    #[inline]
    pub fn table(&self, symbol: SymbolId, place: usize) -> Range<usize> {
        let tables = &self.tables[self.bounds[place][0]..self.bounds[place + 1][0]];
        tables.binary_search_by_key(&symbol, |(symbol, _)| *symbol).map_or(0..0, |at| tables[at].1.clone())
    }

    /// Which of them wait at a place.
    pub fn waiters_at(&self, place: usize) -> Range<usize> {
        let first = |place: usize| {
            self.tables.get(self.bounds[place][0]).map_or(self.waiters.len(), |(_, own)| own.start)
        };
        first(place)..first(place + 1)
    }

    #[inline]
    pub fn waiters(&self) -> &[Waiter<S>] {
        &self.waiters
    }

    pub fn phrase_count(&self) -> usize {
        self.phrases.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.waiters[..])
            + size_of_val(&self.tables[..])
            + size_of_val(&self.phrases[..])
            + size_of_val(&self.bounds[..])
            + size_of_val(&self.reaches[..])
            + self.value_bytes
    }
}
