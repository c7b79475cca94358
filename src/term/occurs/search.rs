//! The search of a large term for a variable, which passes over compounds that are known to be ground.
//!
//! A compound stays ground for as long as the trail keeps the bindings that made it so. Its note holds
//! that *height* of the trail, and so outlasts the backtracking that leaves those bindings alone.
//! Otherwise each solution of `select/3` could read the rest of the list again.

use std::ops::Range;

use super::is_live_compound;
use crate::term::{Mark, Tag, Term, Terms};

/// The height of a term that is not known to be ground. It is above all others.
const OPEN: u32 = u32::MAX;

/// What a search found out about a compound.
#[derive(Clone, Copy, Default)]
struct Note {
    /// The number of that search, from 1.
    search: u32,
    height: u32,
}

#[derive(Clone, Default)]
pub(super) struct Search {
    /// The number of the latest search.
    number: u32,
    /// The notes of searches up to this one no longer hold.
    forgotten: u32,
    /// By half the address, since a compound with arguments has two cells at least.
    notes: Vec<Note>,
    /// For each cell, the height of the trail just after its latest change, or more.
    heights: Vec<u32>,
    /// For each entry of the trail, the first search that met it.
    first_met: Vec<u32>,
    #[cfg(test)]
    pub cells_read: usize,
}

/// A compound that is being searched.
struct Visit {
    address: usize,
    unread: Range<usize>,
    /// The greatest height among its arguments so far.
    height: u32,
}

impl Search {
    pub fn truncate(&mut self, mark: Mark) {
        self.notes.truncate(mark.heap as usize / 2);
        self.heights.truncate(mark.heap as usize);
        self.first_met.truncate(mark.trail as usize);
    }

    pub fn forget_ground(&mut self) {
        self.forgotten = self.number;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.notes[..]) + size_of_val(&self.heights[..]) + size_of_val(&self.first_met[..])
    }

    /// The height of a compound that need not be read: one that is ground, or that this search has met.
    fn known(&self, address: usize) -> Option<u32> {
        let Note { search, height } = *self.notes.get(address / 2)?;
        let has_its_bindings =
            || height == 0 || self.first_met.get(height as usize - 1).is_some_and(|&met| met <= search);
        (search == self.number || (search > self.forgotten && has_its_bindings())).then_some(height)
    }

    fn note(&mut self, address: usize, height: u32) {
        *entry(&mut self.notes, address / 2) = Note { search: self.number, height };
    }
}

fn entry<T: Clone + Default>(items: &mut Vec<T>, index: usize) -> &mut T {
    if items.len() <= index {
        items.resize(index + 1, T::default());
    }
    &mut items[index]
}

impl Terms {
    /// Whether a live compound has a free variable that is wanted. The horizon must be the present.
    pub(super) fn search(&mut self, term: Term, is_wanted: impl Fn(Term) -> bool) -> bool {
        self.begin_search();
        let mut outer: Vec<Visit> = Vec::new();
        let Ok(mut visit) = self.enter(term) else { return false };
        loop {
            let Some(cell) = visit.unread.next() else {
                self.occurs.search.note(visit.address, visit.height);
                let Some(parent) = outer.pop() else { return false };
                visit = Visit { height: visit.height.max(parent.height), ..parent };
                continue;
            };
            let arg = self.read(cell, &mut visit.height);
            if is_wanted(arg) {
                return true;
            } else if arg.is_var() {
                visit.height = OPEN;
            } else if is_live_compound(arg) {
                match self.enter(arg) {
                    Ok(inner) => outer.push(std::mem::replace(&mut visit, inner)),
                    Err(height) => visit.height = visit.height.max(height),
                }
            }
        }
    }

    fn begin_search(&mut self) {
        let search = &mut self.occurs.search;
        if search.number == u32::MAX {
            *search = Search::default();
        }
        search.number += 1;
        for (index, undo) in self.trail.iter().enumerate().skip(search.first_met.len()) {
            *entry(&mut search.heights, undo.cell.address()) = index as u32 + 1;
        }
        search.first_met.resize(self.trail.len(), search.number);
    }

    /// Starts on a compound, or gives its height if it need not be read.
    fn enter(&mut self, compound: Term) -> Result<Visit, u32> {
        let (address, unread) = (compound.address(), self.arg_cells(compound));
        if let Some(height) = if unread.is_empty() { Some(0) } else { self.occurs.search.known(address) } {
            return Err(height);
        }
        // A cycle, which `setarg/3` can make, ends at this note.
        self.occurs.search.note(address, OPEN);
        Ok(Visit { address, unread, height: 0 })
    }

    /// Dereferences a cell, and raises `height` to cover the changes on the way.
    fn read(&mut self, mut cell: usize, height: &mut u32) -> Term {
        loop {
            #[cfg(test)]
            (self.occurs.search.cells_read += 1);
            let changed = self.occurs.search.heights.get(cell).copied().unwrap_or(0);
            *height = changed.min(self.trail.len() as u32).max(*height);
            let value = self.heap[cell];
            if !value.is_var() || value == Term::at(Tag::Var, cell) {
                return value;
            }
            cell = value.address();
        }
    }
}
