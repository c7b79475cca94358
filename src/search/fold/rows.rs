//! The items that end at the current place, while their values are still being summed.

use std::collections::BinaryHeap;

use crate::automaton::dense::StateId;
use crate::index::Id;
use crate::semiring::Semiring;

/// The items of one origin: a value for each state.
pub struct Row<S> {
    values: Vec<S>,
    /// The states whose values are not zero.
    reached: Vec<StateId>,
}

impl<S: Semiring> Row<S> {
    /// `value` must not be zero.
    #[inline(always)]
    pub fn add(&mut self, state: StateId, value: &S) {
        let sum = &mut self.values[state.index()];
        if sum.is_zero() {
            self.reached.push(state);
        }
        sum.add(value);
    }

    pub fn iter(&self) -> impl Iterator<Item = (StateId, &S)> {
        self.reached.iter().map(|&state| (state, &self.values[state.index()]))
    }
}

/// Only the origins that have an item have a row, so that a long sentence with few items is cheap.
pub struct Rows<S> {
    rows: Vec<Row<S>>,
    by_origin: Vec<Option<u32>>,
    /// The origins that have rows, and have not been taken.
    waiting: BinaryHeap<u32>,
    spare: Vec<u32>,
    states: usize,
}

impl<S: Semiring> Rows<S> {
    pub fn new(states: usize, words: usize) -> Rows<S> {
        let (rows, waiting, spare) = Default::default();
        Rows { rows, by_origin: vec![None; words], waiting, spare, states }
    }

    #[inline(always)]
    pub fn row(&mut self, origin: u32) -> &mut Row<S> {
        let number = self.by_origin[origin as usize].unwrap_or_else(|| self.open(origin));
        &mut self.rows[number as usize]
    }

    fn open(&mut self, origin: u32) -> u32 {
        let number = self.spare.pop().unwrap_or_else(|| {
            self.rows.push(Row { values: vec![S::ZERO; self.states], reached: Vec::new() });
            self.rows.len() as u32 - 1
        });
        self.waiting.push(origin);
        *self.by_origin[origin as usize].insert(number)
    }

    /// The latest origin that has not been taken yet.
    pub fn take_latest(&mut self) -> Option<u32> {
        self.waiting.pop()
    }

    /// Empties the row of an origin that has been taken.
    #[inline]
    pub fn close(&mut self, origin: u32, mut visit: impl FnMut(StateId, S)) {
        if let Some(number) = self.by_origin[origin as usize].take() {
            let Row { values, reached } = &mut self.rows[number as usize];
            reached
                .drain(..)
                .for_each(|state| visit(state, std::mem::replace(&mut values[state.index()], S::ZERO)));
            self.spare.push(number);
        }
    }

    pub fn bytes(&self) -> usize {
        self.rows.len() * self.states * size_of::<S>() + size_of_val(&self.by_origin[..])
    }
}
