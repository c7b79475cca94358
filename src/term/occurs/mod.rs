//! The occurs check, which is exact, and yet does not read a large term each time that it is passed on.
//!
//! Each of three steps is taken only if the one before leaves the question open.
//!
//! 1. A *quick scan* reads a few cells, which settles it for a small term.
//! 2. [`reached`] marks every cell that a large term leads to, and keeps the marks, so that a cell is
//!    read once. A variable without a mark is in none of those terms. A new result is such a variable.
//! 3. [`search`] looks for a variable that has a mark, such as the tail of a queue. It remembers enough
//!    of each compound's variables to pass over most of those that cannot have the next one.

mod reached;
mod search;
#[cfg(test)]
mod tests;

use super::{Mark, Tag, Term, Terms};

/// What the checks so far have learnt.
#[derive(Clone)]
pub(super) struct Occurs {
    /// How many cells a quick scan may read.
    quick_scan: usize,
    /// Nothing is known of the heap and the trail above this.
    horizon: Mark,
    /// A variable that is known to be in no term, or [`Term::NIL`].
    exempt: Term,
    reached: reached::Reached,
    search: search::Search,
}

impl Default for Occurs {
    fn default() -> Occurs {
        Occurs {
            quick_scan: 32,
            horizon: Mark::default(),
            exempt: Term::NIL,
            reached: Default::default(),
            search: Default::default(),
        }
    }
}

impl Occurs {
    /// Bindings below this address must be trailed, whether or not a choice needs that.
    #[inline(always)]
    pub fn watched(&self) -> usize {
        self.reached.watched()
    }

    pub fn bytes(&self) -> usize {
        self.reached.bytes() + self.search.bytes()
    }

    /// Forgets everything, and gives back the room.
    pub fn release(&mut self) {
        let watches_all = self.reached.watches_all;
        *self = Occurs { quick_scan: self.quick_scan, ..Occurs::default() };
        if watches_all {
            self.reached.watch_all();
        }
    }

    /// How many cells have been read by other than quick scans.
    #[cfg(test)]
    fn cells_read(&self) -> usize {
        self.reached.cells_read + self.search.cells_read
    }
}

impl Terms {
    /// Sets how many cells the occurs check reads before it turns to its marks. That changes only its cost.
    pub fn set_quick_scan(&mut self, cells: usize) {
        self.occurs.quick_scan = cells;
    }

    /// From now on every binding is trailed, whether or not a choice needs that.
    pub(super) fn trail_everything(&mut self) {
        self.occurs.reached.watch_all();
        self.protected = usize::MAX;
    }

    /// Whether the free variable `var` is found in `term`, which is dereferenced.
    #[inline(always)]
    pub fn occurs(&mut self, var: Term, term: Term) -> bool {
        if is_live_compound(term) { self.occurs_within(var, term) } else { var == term }
    }

    /// Spares one variable the check, until the next call of this. [`Term::NIL`] spares none.
    #[inline(always)]
    pub fn exempt(&mut self, var: Term) {
        self.occurs.exempt = var;
    }

    fn occurs_within(&mut self, var: Term, term: Term) -> bool {
        if var == self.occurs.exempt {
            return false;
        }
        // A term with a marked part is large, or was part of one that is.
        let found = self.scan_quickly(term, |arg| arg == var, true);
        found.unwrap_or_else(|| self.occurs_in_large(var, term))
    }

    /// Whether a live compound is ground, if a quick scan can tell.
    #[inline]
    pub fn is_plainly_ground(&mut self, term: Term) -> Option<bool> {
        self.scan_quickly(term, Term::is_var, false).map(|has_variable| !has_variable)
    }

    /// [`Terms::is_ground`], for a large live compound that may be asked about again.
    pub fn is_still_ground(&mut self, term: Term) -> bool {
        self.reach(term);
        !self.has_variable(term)
    }

    /// Whether a part of the term is wanted. Gives nothing if the term is too large, or if it
    /// `minds_marks` and meets one.
    #[inline(always)]
    fn scan_quickly(
        &mut self,
        mut term: Term,
        is_wanted: impl Fn(Term) -> bool,
        minds_marks: bool,
    ) -> Option<bool> {
        let mut cells_left = self.occurs.quick_scan;
        let found = 'scan: loop {
            if minds_marks && self.occurs.reached.contains(term.address()) {
                break None;
            }
            let cells = self.arg_cells(term);
            let Some(left) = cells_left.checked_sub(cells.len()) else { break None };
            cells_left = left;
            let mut next = None;
            for &arg in &self.heap[cells] {
                let arg = self.deref(arg);
                if is_wanted(arg) {
                    break 'scan Some(true);
                }
                if is_live_compound(arg)
                    && let Some(earlier) = next.replace(arg)
                {
                    self.pending.push(earlier);
                }
            }
            let Some(next) = next.or_else(|| self.pending.pop()) else { return Some(false) };
            term = next;
        };
        self.pending.clear();
        found
    }

    #[inline(never)]
    fn occurs_in_large(&mut self, var: Term, term: Term) -> bool {
        self.reach(term);
        self.occurs.reached.contains(var.address()) && self.search(term, var)
    }

    /// Forgets what rests on the heap or the trail above `mark`.
    #[inline(always)]
    pub(super) fn retreat(&mut self, mark: Mark) {
        self.trail_read = self.trail_read.min(mark.trail as usize);
        if mark.heap < self.occurs.horizon.heap || mark.trail < self.occurs.horizon.trail {
            self.lower_horizon(mark);
        }
    }

    #[cold]
    fn lower_horizon(&mut self, mark: Mark) {
        let Occurs { horizon, reached, search, .. } = &mut self.occurs;
        let frees_variables = mark.trail < horizon.trail;
        *horizon = Mark { heap: horizon.heap.min(mark.heap), trail: horizon.trail.min(mark.trail) };
        reached.truncate(horizon.heap as usize, frees_variables);
        search.truncate(*horizon);
        self.protected = self.protected.max(reached.watched());
    }

    /// Called when a cell has been given a value that may have variables which the old one had not.
    pub(super) fn notice_overwriting(&mut self, address: usize) {
        let value = self.heap[address];
        if value.is_on_heap() && self.occurs.reached.contains(address) {
            self.occurs.search.forget();
            self.reach(value);
            if value.is_var() {
                self.watch(value.address());
            }
        }
    }
}

#[inline(always)]
fn is_live_compound(term: Term) -> bool {
    matches!(term.tag(), Tag::Struct | Tag::List)
}
