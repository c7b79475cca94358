//! When to collect the garbage on the heap, and from which roots.

use crate::engine::Engine;
use crate::index::Id;
use crate::runtime::StopReason;
use crate::term::Term;

/// Fewer cells than this are not worth collecting.
const LEAST_CELLS: usize = 1 << 20;

const LEAST_BIG_BYTES: usize = 4 << 20;

/// What is known of the big integers that arithmetic has been making.
#[derive(Clone, Copy, Default)]
pub struct BigWatch {
    /// Counters, one of which changes whenever a term may have been put anywhere but heap or stack.
    escapes: [u64; 4],
    survivors: usize,
}

impl Engine {
    /// Called when arithmetic has made a big integer. It may do so at every return of a long
    /// recursion, which has no call at which to look at the clock.
    pub(super) fn after_big(&mut self, result: Term) -> Result<(), StopReason> {
        let (terms, watch) = (&mut self.runtime.terms, &mut self.stack.bigs);
        let escapes = [
            terms.stored_cells() as u64,
            self.tables.effects,
            self.bags.puts,
            self.stats.items + self.stats.subsumed,
        ];
        if std::mem::replace(&mut watch.escapes, escapes) != escapes
            || self.stack.owner.is_some()
            || self.stack.premises != Term::NIL
            || self.runtime.globals.points_into_heap(terms)
        {
            terms.keep_bigs();
        }
        watch.survivors = watch.survivors.min(terms.young_big_bytes());
        if terms.young_big_bytes()
            > LEAST_BIG_BYTES + 2 * watch.survivors + terms.live_bytes() + size_of_val(&self.stack.cells[..])
        {
            let top = (self.stack.frame + self.code.margin()).max(self.stack.floor);
            terms.free_bigs(self.stack.cells.iter().take(top).copied().chain([result]));
            watch.survivors = terms.young_big_bytes();
        }
        self.check_limits()
    }
    /// Called between two goals, when the current frame holds the `arity` arguments of the next.
    pub(super) fn collect_garbage_if_due(&mut self, arity: usize) {
        let Some(mark) = self.stack.choices.last().map(|choice| choice.mark) else { return };
        let cells = self.runtime.terms.cells_above(mark);
        self.stack.survivors = self.stack.survivors.min(cells);
        // The wait grows with the work of a collection, so that it adds a constant factor at most.
        let is_due = cells > LEAST_CELLS + 3 * self.stack.survivors + self.stack.frame;
        if !is_due || self.runtime.globals.points_into_heap(&self.runtime.terms) {
            return;
        }
        let mut places: Vec<usize> = (self.stack.frame..self.stack.frame + arity).collect();
        for (pc, frame) in self.stack.chain(self.stack.frame) {
            if pc.is_base() {
                places.extend(frame + 2..frame + 2 + self.stack.base_values(frame).len());
            } else {
                places.extend(self.code.live(pc).iter().map(|register| frame + register.index()));
            }
        }
        let mut roots: Vec<_> =
            places.iter().map(|&place| self.stack.cells[place]).chain([self.stack.premises]).collect();
        self.runtime.terms.compact(mark, &mut roots);
        places.iter().zip(&roots).for_each(|(&place, &root)| self.stack.cells[place] = root);
        self.stack.premises = roots[places.len()];
        self.stack.survivors = self.runtime.terms.cells_above(mark);
    }
}
