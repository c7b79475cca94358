//! When to collect the garbage on the heap, and from which roots.

use crate::engine::Engine;
use crate::index::Id;

/// Fewer cells than this are not worth collecting.
const LEAST_CELLS: usize = 1 << 20;

impl Engine {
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
