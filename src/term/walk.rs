//! Walks that read a term: its variables, its list items, whether it is cyclic.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::{Tag, Term, Terms};
use crate::hash::{Map, Set};

/// The steps between two samples of a walk. It is prime, so that they do not keep time with the items of a list.
const SAMPLE_INTERVAL: u32 = 61;
/// A walk for variables meets every occurrence within so many compounds, as the analysis of a clause expects.
const EXACT_STEPS: u32 = 1 << 16;

/// Keeps a walk finite on cyclic terms, and linear on shared ones.
///
/// At first it remembers only a sample of where it has been. Once it comes to one of those places again, it pays
/// for remembering them all.
pub(super) struct Revisits<K> {
    free_steps: u32,
    has_repeated: bool,
    seen: Option<Set<K>>,
}

impl<K: std::hash::Hash + Eq> Revisits<K> {
    #[inline]
    pub fn new() -> Self {
        Revisits::after(16 * SAMPLE_INTERVAL)
    }

    #[inline]
    fn after(free_steps: u32) -> Self {
        Revisits { free_steps, has_repeated: false, seen: None }
    }

    #[inline]
    pub fn is_repeat(&mut self, key: K) -> bool {
        if self.free_steps > 0 {
            self.free_steps -= 1;
            return false;
        }
        self.remember(key)
    }

    #[inline(never)]
    fn remember(&mut self, key: K) -> bool {
        let is_repeat = !self.seen.get_or_insert_default().insert(key);
        self.has_repeated |= is_repeat;
        self.free_steps = if self.has_repeated { 0 } else { SAMPLE_INTERVAL - 1 };
        is_repeat
    }
}

impl Terms {
    /// Visits the occurrences of variables, live or numbered, from left to right.
    /// Those in a subterm that is shared many times may be visited fewer times.
    pub fn each_var<B>(&self, term: Term, mut visit: impl FnMut(Term) -> ControlFlow<B>) -> ControlFlow<B> {
        let mut revisits = Revisits::after(EXACT_STEPS);
        let mut pending = SmallVec::<[Term; 16]>::new();
        let mut next = Some(term);
        while let Some(term) = next.take().or_else(|| pending.pop()) {
            let term = self.deref(term);
            if term.is_var() || term.as_slot().is_some() {
                visit(term)?;
            } else if term.is_compound() && term.tag() != Tag::Ground && !revisits.is_repeat(term) {
                let may_hold_vars = |arg: &&Term| arg.is_on_heap() || arg.is_open();
                for &arg in self.args(term).iter().rev().filter(may_hold_vars) {
                    pending.extend(next.replace(arg));
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Visits the occurrences of slots in a frozen term.
    pub fn each_slot(&self, term: Term, mut visit: impl FnMut(u32)) {
        let _ = self.each_var::<()>(term, |var| {
            var.as_slot().map(&mut visit);
            ControlFlow::Continue(())
        });
    }

    /// The distinct variables of a term, in the order of their first occurrence.
    pub fn variables(&self, term: Term) -> Vec<Term> {
        /// So many are found sooner in a list than in a set.
        const FEW: usize = 24;
        let (mut others, mut vars) = (Set::default(), Vec::new());
        let _ = self.each_var::<()>(term, |var| {
            if !vars[..vars.len().min(FEW)].contains(&var) && (vars.len() < FEW || others.insert(var)) {
                vars.push(var);
            }
            ControlFlow::Continue(())
        });
        vars
    }

    pub fn is_ground(&self, term: Term) -> bool {
        self.each_var(term, ControlFlow::Break).is_continue()
    }

    /// Visits the items of a list, dereferenced, and returns what follows the last one:
    /// `[]` for a proper list, a variable for a partial one, and a list cell for a cyclic one.
    #[inline]
    pub fn each_item(&self, list: Term, mut visit: impl FnMut(Term)) -> Term {
        let mut rest = self.deref(list);
        let mut cells_left = self.heap.len();
        while let Some((item, tail)) = self.cons(rest) {
            if rest.is_on_heap() {
                let Some(left) = cells_left.checked_sub(1) else { break };
                cells_left = left;
            }
            visit(self.deref(item));
            rest = self.deref(tail);
        }
        rest
    }

    /// The items of a proper list, or else what it ends in.
    pub fn items(&self, list: Term) -> Result<Vec<Term>, Term> {
        let mut items = Vec::new();
        let end = self.each_item(list, |item| items.push(item));
        if end == Term::NIL { Ok(items) } else { Err(end) }
    }

    pub fn is_cyclic(&self, term: Term) -> bool {
        if !self.has_set_arg {
            return false;
        }
        let is_live_compound = |term: &Term| term.is_on_heap() && !term.is_var();
        let children = |term| self.args(term).iter().map(|&arg| self.deref(arg)).filter(is_live_compound);

        // Most terms are trees, and a walk of a tree ends within the size of the heap.
        let mut pending = Vec::from_iter(Some(self.deref(term)).filter(is_live_compound));
        for _ in 0..=self.heap.len() {
            let Some(term) = pending.pop() else { return false };
            pending.extend(children(term));
        }

        let mut is_finished = Map::default();
        let mut pending = vec![(self.deref(term), false)];
        while let Some((term, leaving)) = pending.pop() {
            if leaving {
                is_finished.insert(term, true);
            } else if let Some(&finished) = is_finished.get(&term) {
                if !finished {
                    return true;
                }
            } else {
                is_finished.insert(term, false);
                pending.push((term, true));
                pending.extend(children(term).map(|child| (child, false)));
            }
        }
        false
    }
}
