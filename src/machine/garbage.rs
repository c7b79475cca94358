//! When to collect the garbage on the heap, and from which roots.

use super::code::Pc;
use super::{Machine, Stop};
use crate::index::Id;
use crate::term::Term;

const LEAST_BIG_BYTES: usize = 4 << 20;

/// What the last collections found.
#[derive(Clone, Copy, Default)]
pub struct Collector {
    /// How many cells of the heap the last one kept.
    survivors: usize,
    /// Counters, one of which changes whenever a term may have been put anywhere but heap or stack.
    escapes: [u64; 3],
    surviving_bigs: usize,
}

impl<R: Copy> Machine<R> {
    /// The instruction at `pc` has made a big integer. That may happen at every return of a long
    /// recursion, which has no call at which to look at the clock.
    pub(super) fn after_big(&mut self, pc: Pc) -> Pc {
        let (terms, watch) = (&mut self.runtime.terms, &mut self.stack.collector);
        let escapes = [terms.stored_cells() as u64, self.meter.effects(), self.bags.puts];
        if std::mem::replace(&mut watch.escapes, escapes) != escapes
            || self.stack.owner.is_some()
            || self.stack.premises != Term::NIL
            || self.runtime.globals.points_into_heap(terms)
        {
            terms.keep_bigs();
        }
        watch.surviving_bigs = watch.surviving_bigs.min(terms.young_big_bytes());
        let live = 2 * watch.surviving_bigs + terms.live_bytes() + size_of_val(&self.stack.cells[..]);
        if terms.young_big_bytes() > LEAST_BIG_BYTES + live {
            let top = (self.stack.frame + self.linker.code().margin()).max(self.stack.floor);
            terms.free_bigs(self.stack.cells.iter().take(top).copied());
            watch.surviving_bigs = terms.young_big_bytes();
        }
        self.stop(Stop::Overdue(pc.next()))
    }

    /// Called between two goals, when the current frame holds the `arity` arguments of the next.
    pub(super) fn collect_garbage_if_due(&mut self, arity: usize) {
        let Some(mark) = self.stack.choices.last().map(|choice| choice.mark) else { return };
        let cells = self.runtime.terms.cells_above(mark);
        self.stack.collector.survivors = self.stack.collector.survivors.min(cells);
        // The wait grows with the work of a collection, so that it adds a constant factor at most.
        let is_due =
            cells > self.runtime.tuning.garbage_cells + 3 * self.stack.collector.survivors + self.stack.frame;
        if !is_due || self.runtime.globals.points_into_heap(&self.runtime.terms) {
            return;
        }
        let mut places: Vec<usize> = (self.stack.frame..self.stack.frame + arity).collect();
        for (pc, frame) in self.stack.chain(self.stack.frame) {
            if pc.is_base() {
                places.extend(frame + 1..frame + 1 + self.stack.base_values(frame).len());
            } else {
                places.extend(self.linker.live(pc).iter().map(|register| frame + register.index()));
            }
        }
        let mut roots: Vec<_> =
            places.iter().map(|&place| self.stack.cells[place]).chain([self.stack.premises]).collect();
        self.runtime.terms.compact(mark, &mut roots);
        places.iter().zip(&roots).for_each(|(&place, &root)| self.stack.cells[place] = root);
        self.stack.premises = roots[places.len()];
        self.stack.collector.survivors = self.runtime.terms.cells_above(mark);
    }
}
