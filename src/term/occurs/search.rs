//! The search of a large term for a variable, which passes over compounds that cannot have it.
//!
//! A variable gets a *rank* when a search first meets it: the older, the lower. A compound's note has a
//! *bound* on the ranks of its variables, which is 0 if it is ground. When a variable is bound, those in
//! its value are lowered to its rank, so that the notes above it stay true. Type checkers for ML do
//! the same. A lazy graph reducer then searches the part that it is working on, and not the whole graph.
//!
//! A note is true for as long as the trail keeps the bindings that the search followed. It holds that
//! *height* of the trail, and so outlasts the backtracking that leaves those bindings alone.
//! Otherwise each solution of `select/3` could read the rest of the list again.

use std::ops::Range;

use smallvec::SmallVec;

use super::is_live_compound;
use crate::term::heap::Undo;
use crate::term::{Mark, Tag, Term, Terms};

/// What holds of some terms together.
#[derive(Clone, Copy, Default)]
struct Extent {
    height: u32,
    bound: u32,
}

impl Extent {
    /// Of a compound that is still being read. No later search can trust it.
    const UNKNOWN: Extent = Extent { height: u32::MAX, bound: u32::MAX };

    fn include(&mut self, other: Extent) {
        *self = Extent { height: self.height.max(other.height), bound: self.bound.max(other.bound) };
    }
}

/// What a search found out about a compound.
#[derive(Clone, Copy, Default)]
struct Note {
    /// The number of that search, from 1.
    search: u32,
    extent: Extent,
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
    /// For each cell, its rank, or 0 if no search has found it free.
    ranks: Vec<u32>,
    /// For each entry of the trail, the first search that met it.
    first_met: Vec<u32>,
    #[cfg(test)]
    pub cells_read: usize,
}

/// A compound that is being searched.
struct Visit {
    address: usize,
    unread: Range<usize>,
    /// Of its arguments so far.
    extent: Extent,
}

impl Search {
    pub fn truncate(&mut self, mark: Mark) {
        self.notes.truncate(mark.heap as usize / 2);
        self.heights.truncate(mark.heap as usize);
        self.ranks.truncate(mark.heap as usize);
        self.first_met.truncate(mark.trail as usize);
    }

    pub fn forget(&mut self) {
        self.forgotten = self.number;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.notes[..])
            + size_of_val(&self.heights[..])
            + size_of_val(&self.ranks[..])
            + size_of_val(&self.first_met[..])
    }

    /// The extent of a compound that need not be read: one whose ranks are all `below` that, or that
    /// this search has met.
    fn known(&self, address: usize, below: u32) -> Option<Extent> {
        let Note { search, extent } = *self.notes.get(address / 2)?;
        let has_its_bindings = || {
            extent.height == 0
                || self.first_met.get(extent.height as usize - 1).is_some_and(|&met| met <= search)
        };
        (search == self.number || (extent.bound < below && search > self.forgotten && has_its_bindings()))
            .then_some(extent)
    }

    fn note(&mut self, address: usize, extent: Extent) {
        *entry(&mut self.notes, address / 2) = Note { search: self.number, extent };
    }

    fn rank(&self, var: Term) -> Option<u32> {
        self.ranks.get(var.address()).copied().filter(|&rank| rank != 0)
    }

    /// Gives a free variable a rank of `most` at most.
    fn lower(&mut self, var: Term, most: u32) -> u32 {
        let rank = self.rank(var).unwrap_or(var.address() as u32 + 1).min(most);
        *entry(&mut self.ranks, var.address()) = rank;
        rank
    }
}

fn entry<T: Clone + Default>(items: &mut Vec<T>, index: usize) -> &mut T {
    if items.len() <= index {
        items.resize(index + 1, T::default());
    }
    &mut items[index]
}

impl Terms {
    /// Whether a live compound has this free variable. The horizon must be the present.
    pub(super) fn search(&mut self, term: Term, var: Term) -> bool {
        self.follow_trail();
        // One that has no rank is under no note.
        let rank = self.occurs.search.rank(var).unwrap_or(u32::MAX);
        self.walk(term, rank, rank, |arg| arg == var)
    }

    /// Whether it has any.
    pub(super) fn has_variable(&mut self, term: Term) -> bool {
        self.follow_trail();
        self.walk(term, 1, u32::MAX, Term::is_var)
    }

    /// Looks for a part that is wanted, but not where all ranks are `below` that. It leaves none above `most`.
    fn walk(&mut self, term: Term, below: u32, most: u32, is_wanted: impl Fn(Term) -> bool) -> bool {
        self.occurs.search.number += 1;
        let mut outer = SmallVec::<[Visit; 16]>::new();
        let Ok(mut visit) = self.enter(term, below) else { return false };
        loop {
            let Some(cell) = visit.unread.next() else {
                self.occurs.search.note(visit.address, visit.extent);
                let Some(mut parent) = outer.pop() else { return false };
                parent.extent.include(visit.extent);
                visit = parent;
                continue;
            };
            let arg = self.read(cell, &mut visit.extent.height);
            if is_wanted(arg) {
                return true;
            } else if arg.is_var() {
                visit.extent.bound = visit.extent.bound.max(self.occurs.search.lower(arg, most));
            } else if is_live_compound(arg) {
                match self.enter(arg, below) {
                    Ok(inner) => outer.push(std::mem::replace(&mut visit, inner)),
                    Err(extent) => visit.extent.include(extent),
                }
            }
        }
    }

    /// Takes account of the bindings since the last search.
    fn follow_trail(&mut self) {
        let search = &mut self.occurs.search;
        if u64::from(search.number) + self.trail.len() as u64 + 1 >= u64::from(u32::MAX) {
            *search = Search::default();
        }
        let start = search.first_met.len();
        for (index, undo) in self.trail.iter().enumerate().skip(start) {
            *entry(&mut search.heights, undo.cell.address()) = index as u32 + 1;
        }
        search.first_met.resize(self.trail.len(), search.number + 1);
        for index in start..self.trail.len() {
            let Undo { cell, old } = self.trail[index];
            let Some(rank) = self.occurs.search.rank(cell) else { continue };
            let value = self.deref(cell);
            if old != cell {
                // Backtracking will bring back a value that may not have been lowered.
                self.occurs.search.forget();
            } else if value.is_var() {
                self.occurs.search.lower(value, rank);
            } else if is_live_compound(value) {
                self.walk(value, rank.saturating_add(1), rank, |_| false);
            }
        }
    }

    /// Starts on a compound, or gives its extent if it need not be read.
    #[inline(always)]
    fn enter(&mut self, compound: Term, below: u32) -> Result<Visit, Extent> {
        let (address, unread) = (compound.address(), self.arg_cells(compound));
        let known = if unread.is_empty() {
            Some(Extent::default())
        } else {
            self.occurs.search.known(address, below)
        };
        if let Some(extent) = known {
            return Err(extent);
        }
        // A cycle, which `setarg/3` can make, ends at this note.
        self.occurs.search.note(address, Extent::UNKNOWN);
        Ok(Visit { address, unread, extent: Extent::default() })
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
