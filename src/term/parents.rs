//! For each compound of the store, the first that was built on it, by which that one is found again.
//!
//! Along a list that was built in one go, such as the text of a file, that is always the next cell. The
//! longest such *run* takes no entries, which saves a seventh of its memory.

use std::ops::Range;

/// A list cell is this large. Smaller compounds share a place, which only sends more of their parents to be hashed.
pub const CELLS_PER_PLACE: usize = 3;
pub const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct FirstParents {
    /// By place, with the run left out.
    entries: Vec<u32>,
    run: Range<usize>,
    /// The address of the run's first parent.
    run_parent: usize,
}

impl FirstParents {
    #[inline(always)]
    pub fn get(&self, place: usize) -> u32 {
        match self.run.contains(&place) {
            true => self.in_run(place),
            false => self.entries[self.entry(place)],
        }
    }

    /// The place must have no parent yet.
    #[inline(always)]
    pub fn set(&mut self, place: usize, parent: u32) {
        let entry = self.entry(place);
        self.entries[entry] = parent;
    }

    /// Gives a place to the last compound of the store.
    #[inline(always)]
    pub fn extend_to(&mut self, address: usize) {
        self.entries.resize(self.entry(address / CELLS_PER_PLACE) + 1, NO_PARENT);
    }

    pub fn run_length(&self) -> usize {
        self.run.len()
    }

    /// The address of the list that the run ends in, which holds all the others.
    pub fn run_list(&self) -> Option<usize> {
        self.run.clone().next_back().map(|last| self.in_run(last) as usize)
    }

    /// The list cells from the address `first` to `last`, where the store ends, are each the tail of the next.
    pub fn set_run(&mut self, first: usize, last: usize) {
        self.end_run();
        self.run = first / CELLS_PER_PLACE..last / CELLS_PER_PLACE;
        self.run_parent = first + CELLS_PER_PLACE;
        self.entries.truncate(self.run.start);
        self.extend_to(last);
    }

    /// Gives the run entries like any others.
    pub fn end_run(&mut self) {
        let (run, first) = (std::mem::take(&mut self.run), self.run_parent);
        let parents = (0..run.len()).map(|index| (first + CELLS_PER_PLACE * index) as u32);
        self.entries.splice(run.start..run.start, parents);
    }

    /// Forgets the parents from an address on, but for those of the run.
    pub fn forget_from(&mut self, address: usize) {
        let young = self.entries.iter_mut().filter(|parent| **parent >= address as u32);
        young.for_each(|parent| *parent = NO_PARENT);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    #[inline(always)]
    fn entry(&self, place: usize) -> usize {
        if place < self.run.start { place } else { place - (self.run.end - self.run.start) }
    }

    #[inline(always)]
    fn in_run(&self, place: usize) -> u32 {
        (self.run_parent + CELLS_PER_PLACE * (place - self.run.start)) as u32
    }
}
