//! Collecting the garbage on the heap and the trail.
//!
//! The cells that are still reachable slide down. That keeps variables in their order, and keeps each
//! cell on its side of every mark, so backtracking frees as much afterwards as it did before.

use fixedbitset::FixedBitSet;

use super::heap::Undo;
use super::{Mark, Tag, Term, Terms};

const BLOCK: usize = usize::BITS as usize;

/// Where each surviving cell goes.
pub struct Survivors {
    base: usize,
    /// Nothing below this address moves.
    first_gap: usize,
    cells: FixedBitSet,
    /// How many there are before each block of `cells`.
    before: Vec<u32>,
}

impl Survivors {
    fn new(base: usize, cells: FixedBitSet) -> Survivors {
        let counts = cells.as_slice().iter().map(|block| block.count_ones());
        let before = counts.scan(0, |total, count| Some(std::mem::replace(total, *total + count))).collect();
        Survivors { base, first_gap: base + cells.zeroes().next().unwrap_or(0), cells, before }
    }

    fn contains(&self, address: usize) -> bool {
        address < self.first_gap || self.cells.contains(address - self.base)
    }

    /// The new address of the first survivor from `address` on.
    #[inline(always)]
    fn place(&self, address: usize) -> usize {
        if address <= self.first_gap {
            return address;
        }
        let (block, bit) = ((address - self.base) / BLOCK, (address - self.base) % BLOCK);
        self.base
            + (self.before[block] + (self.cells.as_slice()[block] & ((1 << bit) - 1)).count_ones()) as usize
    }

    /// The same term after the collection. It must have been a root, or reachable from one.
    #[inline(always)]
    pub fn moved(&self, term: Term) -> Term {
        if term.is_on_heap() {
            term.moved(self.place(term.address()) as isize - term.address() as isize)
        } else {
            term
        }
    }
}

impl Terms {
    /// How many cells lie above a mark.
    pub fn cells_above(&self, mark: Mark) -> usize {
        self.heap.len() - mark.heap as usize
    }

    /// How many words the heap and the trail take.
    pub fn live_words(&self) -> usize {
        self.heap.len() + 2 * self.trail.len()
    }

    /// Keeps, of the cells above the first of `marks`, those that `roots` or older cells reach, now or after
    /// going back to a mark. These are all the marks from there up that may be gone back to, in order.
    pub fn compact(&mut self, marks: &mut [Mark], roots: impl Iterator<Item = Term>) -> Survivors {
        let (base, first_change) = (marks[0].heap as usize, marks[0].trail as usize);
        self.retreat(marks[0]);
        let mut changed = FixedBitSet::with_capacity(self.heap.len());
        self.trim_trail(marks, &mut changed, |_| true);

        let changes = &self.trail[first_change..];
        let mut older =
            Vec::from_iter(changes.iter().map(|undo| undo.cell.address()).filter(|&cell| cell < base));
        older.sort_unstable();
        older.dedup();
        let overwritten = changes.iter().filter(|undo| undo.old != undo.cell).map(|undo| undo.old);
        let reached =
            self.reachable(base, roots.chain(overwritten).chain(older.iter().map(|&cell| self.heap[cell])));
        let survivors = Survivors::new(base, reached);

        self.trim_trail(marks, &mut changed, |cell| survivors.contains(cell));
        for undo in &mut self.trail[first_change..] {
            *undo = Undo { cell: survivors.moved(undo.cell), old: survivors.moved(undo.old) };
        }
        older.into_iter().for_each(|cell| self.heap[cell] = survivors.moved(self.heap[cell]));
        for (to, from) in (base..).zip(survivors.cells.ones()) {
            self.heap[to] = survivors.moved(self.heap[base + from]);
        }
        self.heap.truncate(survivors.place(self.heap.len()));
        marks.iter_mut().for_each(|mark| mark.heap = survivors.place(mark.heap as usize) as u32);
        survivors
    }

    /// Keeps, between each mark and the next, only the first change to each cell that is older than the mark
    /// and `is_needed`. Cuts leave the others behind. `changed` is empty before and after.
    fn trim_trail(
        &mut self,
        marks: &mut [Mark],
        changed: &mut FixedBitSet,
        is_needed: impl Fn(usize) -> bool,
    ) {
        let mut kept = marks[0].trail as usize;
        for index in 0..marks.len() {
            let (mark, start) = (marks[index], kept);
            for place in
                mark.trail as usize..marks.get(index + 1).map_or(self.trail.len(), |next| next.trail as usize)
            {
                let undo = self.trail[place];
                if mark.covers(undo.cell)
                    && is_needed(undo.cell.address())
                    && !changed.put(undo.cell.address())
                {
                    self.trail[kept] = undo;
                    kept += 1;
                }
            }
            self.trail[start..kept].iter().for_each(|undo| changed.remove(undo.cell.address()));
            marks[index].trail = start as u32;
        }
        self.trail.truncate(kept);
    }

    /// The cells that `roots` lead to, counted from `base`. The set has room for the top of the heap too.
    fn reachable(&self, base: usize, roots: impl Iterator<Item = Term>) -> FixedBitSet {
        let (mut reached, mut pending) = (FixedBitSet::with_capacity(self.heap.len() - base + 1), Vec::new());
        let is_above = |term: &Term| term.is_on_heap() && term.address() >= base;
        roots.filter(is_above).for_each(|root| {
            let mut next = Some(root);
            while let Some(term) = next.take().or_else(|| pending.pop()) {
                let term = self.holder(term).unwrap_or(term);
                let cells = match term.tag() {
                    Tag::Var => term.address()..term.address() + 1,
                    Tag::Struct if reached.put(term.address() - base) => continue,
                    _ => self.arg_cells(term),
                };
                // The first argument is taken first, so that the items of a list do not pile up.
                for cell in cells.rev() {
                    if !reached.put(cell - base)
                        && is_above(&self.heap[cell])
                        && let Some(later) = next.replace(self.heap[cell])
                    {
                        pending.push(later);
                    }
                }
            }
        });
        reached
    }
}
