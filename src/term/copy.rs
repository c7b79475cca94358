//! Copies of live terms that outlast backtracking, without filling the store.

use super::{Functor, Keep, Tag, Term, Terms};
use crate::hash::Map;

/// A sequence of copied terms. Its addresses count from its own first cell.
#[derive(Clone, Default)]
pub struct Copies {
    cells: Vec<Term>,
    roots: Vec<Term>,
}

impl Copies {
    pub fn show_terms(&self, keep: Keep<'_>) {
        keep(&self.cells);
        keep(&self.roots);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.roots[..])
    }
}

impl Terms {
    /// Adds a copy of `term`, with variables of its own and the goals that wait on them.
    pub fn copy_into(&self, term: Term, copies: &mut Copies) {
        let term = self.deref(term);
        if !term.is_on_heap() {
            copies.roots.push(term);
            return;
        }
        let start = copies.cells.len();
        if !self.copy_cells(term, &mut copies.cells, false) {
            copies.cells.truncate(start);
            self.copy_cells(term, &mut copies.cells, true);
        }
        copies.roots.push(copies.cells[start]);
    }

    /// Unless it `keeps_sharing`, it remembers only a sample of the compounds, and gives up if one comes again.
    fn copy_cells(&self, term: Term, cells: &mut Vec<Term>, keeps_sharing: bool) -> bool {
        const UNSAMPLED: usize = 128;
        let (start, mut copied) = (cells.len(), Map::<Term, Term>::default());
        cells.push(term);
        // Cells are copied as they stand, and mended as the scan reaches them.
        let mut scan = start;
        while scan < cells.len() {
            let original = self.deref(cells[scan]);
            let size = cells.len() - start;
            // Only a term with shared or cyclic parts outgrows the heap.
            if !keeps_sharing && size > self.heap.len() + 1 {
                return false;
            }
            let is_sampled =
                size > UNSAMPLED && original.bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 59 == 0;
            let remembers = keeps_sharing || original.is_var() || is_sampled;
            cells[scan] = if !original.is_on_heap() {
                original
            } else if let Some(&copy) = remembers.then(|| copied.get(&original)).flatten() {
                if !keeps_sharing && !original.is_var() {
                    return false;
                }
                copy
            } else {
                let copy = match self.parts(original) {
                    Some((functor, args)) => {
                        let copy = Term::at(original.tag(), cells.len());
                        cells.extend((functor != Functor::CONS).then_some(functor.cell()));
                        cells.extend_from_slice(args);
                        copy
                    }
                    None if self.has_goals(original) => {
                        cells.extend_from_slice(&self.heap[original.address() - 1..][..3]);
                        Term::at(Tag::Var, cells.len() - 2)
                    }
                    None => Term::at(Tag::Var, scan),
                };
                if remembers {
                    copied.insert(original, copy);
                }
                copy
            };
            scan += 1;
        }
        true
    }

    /// Puts the copies on the heap.
    pub fn paste(&mut self, copies: &Copies) -> Vec<Term> {
        let distance = self.heap.len() as isize;
        self.heap.extend(copies.cells.iter().map(|cell| cell.moved(distance)));
        copies.roots.iter().map(|root| root.moved(distance)).collect()
    }

    /// `copy_term/2`.
    pub fn copy(&mut self, term: Term) -> Term {
        let mut copies = Copies::default();
        self.copy_into(term, &mut copies);
        self.paste(&copies)[0]
    }
}
