//! Collecting the garbage on the top of the heap.
//!
//! Backtracking frees the heap by itself, so garbage only piles up above the newest choice, in a
//! long deterministic computation. The cells that are still reachable there slide down, which keeps
//! variables in their order.

use fixedbitset::FixedBitSet;

use super::heap::first_arg;
use super::{Mark, Tag, Term, Terms};

/// Where each surviving cell goes.
struct Survivors {
    base: usize,
    cells: FixedBitSet,
    /// How many there are before each block of `cells`.
    before: Vec<usize>,
}

impl Survivors {
    fn moved(&self, term: Term) -> Term {
        let Some(offset) = term.address().checked_sub(self.base).filter(|_| term.is_on_heap()) else {
            return term;
        };
        let (block, bit) = (offset / usize::BITS as usize, offset % usize::BITS as usize);
        let rank =
            self.before[block] + (self.cells.as_slice()[block] & ((1 << bit) - 1)).count_ones() as usize;
        term.moved(rank as isize - offset as isize)
    }
}

impl Terms {
    /// How many cells lie above a mark.
    pub fn cells_above(&self, mark: Mark) -> usize {
        self.heap.len() - mark.heap as usize
    }

    /// Keeps, of the cells above the newest protected mark, those that `roots` or older cells reach.
    pub fn compact(&mut self, mark: Mark, roots: &mut [Term]) {
        self.retreat(mark);
        self.protect(mark);
        let (base, first_change) = (mark.heap as usize, mark.trail as usize);
        let mut changes = self.trail.split_off(first_change);
        changes.retain(|change| mark.covers(change.cell));
        let mut changed: Vec<usize> = changes.iter().map(|change| change.cell.address()).collect();
        changed.sort_unstable();
        changed.dedup();

        let from_below =
            changed.iter().map(|&cell| self.heap[cell]).chain(changes.iter().map(|change| change.old));
        let survivors = self.survivors(base, roots.iter().copied().chain(from_below).collect());
        for (to, from) in (base..).zip(survivors.cells.ones()) {
            self.heap[to] = survivors.moved(self.heap[base + from]);
        }
        self.heap.truncate(base + survivors.cells.count_ones(..));
        roots.iter_mut().for_each(|root| *root = survivors.moved(*root));
        changed.into_iter().for_each(|cell| self.heap[cell] = survivors.moved(self.heap[cell]));
        changes.iter_mut().for_each(|change| change.old = survivors.moved(change.old));
        self.trail.append(&mut changes);
    }

    fn survivors(&self, base: usize, mut pending: Vec<Term>) -> Survivors {
        let mut cells = FixedBitSet::with_capacity(self.heap.len() - base);
        while let Some(term) = pending.pop() {
            if !term.is_on_heap() || term.address() < base {
                continue;
            }
            let end = if term.tag() == Tag::Var {
                term.address() + 1
            } else {
                first_arg(term) + self.args(term).len()
            };
            // A functor is reached only by way of its compound, whose arguments are then marked too.
            if term.tag() != Tag::Struct || !cells.contains(term.address() - base) {
                pending.extend(
                    (term.address()..end)
                        .rev()
                        .filter(|&cell| !cells.put(cell - base))
                        .map(|cell| self.heap[cell]),
                );
            }
        }
        let counts = cells.as_slice().iter().map(|block| block.count_ones() as usize);
        let before = counts.scan(0, |total, count| Some(std::mem::replace(total, *total + count))).collect();
        Survivors { base, cells, before }
    }
}
