//! The cells that large terms lead to, marked as an incremental garbage collector would mark them.
//!
//! The invariant: a marked cell points only to marked cells, now and after any backtracking, unless it
//! has been bound since the horizon. The trail shows those bindings, because marked variables are
//! *watched*: they are trailed as if a choice protected them. So binding itself does no extra work.

use crate::term::heap::Undo;
use crate::term::{Tag, Term, Terms};

const BLOCK: usize = u64::BITS as usize;

#[derive(Clone, Default)]
pub(super) struct Reached {
    /// A bit for each cell below the horizon.
    blocks: Vec<u64>,
    /// Every marked variable that is free lies below this address.
    watched: usize,
    /// Or else all variables are watched, for the sake of waiting goals.
    pub watches_all: bool,
    #[cfg(test)]
    pub cells_read: usize,
}

impl Reached {
    #[inline(always)]
    pub fn contains(&self, cell: usize) -> bool {
        self.blocks.get(cell / BLOCK).is_some_and(|block| block >> (cell % BLOCK) & 1 != 0)
    }

    /// Returns whether the mark is new.
    #[inline(always)]
    fn insert(&mut self, cell: usize) -> bool {
        #[cfg(test)]
        (self.cells_read += 1);
        let (block, bit) = (&mut self.blocks[cell / BLOCK], 1 << (cell % BLOCK));
        std::mem::replace(block, *block | bit) & bit == 0
    }

    #[inline(always)]
    pub fn watched(&self) -> usize {
        self.watched
    }

    /// Keeps the marks of the first `cells`. With `frees_variables`, any of those may be free again.
    pub fn truncate(&mut self, cells: usize, frees_variables: bool) {
        self.blocks.truncate(cells.div_ceil(BLOCK));
        if let Some(last) = self.blocks.get_mut(cells / BLOCK) {
            *last &= (1 << (cells % BLOCK)) - 1;
        }
        if !self.watches_all {
            self.watched = if frees_variables { cells } else { self.watched.min(cells) };
        }
    }

    pub fn watch_all(&mut self) {
        (self.watched, self.watches_all) = (usize::MAX, true);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..])
    }
}

impl Terms {
    /// Moves the horizon up to the present, and marks the cells that `term` leads to.
    pub(super) fn reach(&mut self, term: Term) {
        let now = self.mark();
        let before = std::mem::replace(&mut self.occurs.horizon, now);
        self.occurs.reached.blocks.resize(self.heap.len().div_ceil(BLOCK), 0);
        for index in before.trail as usize..self.trail.len() {
            let Undo { cell, old } = self.trail[index];
            // Backtracking will bring back what was overwritten, perhaps into a cell that is marked by then.
            if old != cell {
                self.mark_from(old);
            }
            if self.occurs.reached.contains(cell.address()) {
                self.mark_from(self.heap[cell.address()]);
            }
        }
        self.mark_from(term);
    }

    #[inline]
    fn mark_from(&mut self, term: Term) {
        let mut next = Some(term).filter(|term| term.is_on_heap());
        while let Some(term) = next.take().or_else(|| self.pending.pop()) {
            let cells = match term.tag() {
                Tag::Var => term.address()..term.address() + 1,
                Tag::Struct if !self.occurs.reached.insert(term.address()) => continue,
                _ => self.arg_cells(term),
            };
            // The first argument is taken first, so that the items of a list do not pile up.
            for cell in cells.rev() {
                if !self.occurs.reached.insert(cell) {
                    continue;
                }
                let value = self.heap[cell];
                if value == Term::at(Tag::Var, cell) {
                    self.watch(cell);
                } else if value.is_on_heap()
                    && let Some(later) = next.replace(value)
                {
                    self.pending.push(later);
                }
            }
        }
    }

    pub(super) fn watch(&mut self, cell: usize) {
        let watched = &mut self.occurs.reached.watched;
        *watched = (*watched).max(cell + 1);
        self.protected = self.protected.max(*watched);
    }
}
