//! Unification of live terms, with the occurs check.

use super::freeze::value_of;
use super::walk::Revisits;
use super::{Functor, Stored, Tag, Term, Terms};

impl Terms {
    /// On failure some bindings may remain, for the caller's backtracking to undo.
    #[inline(always)]
    pub fn unify(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        if left == right {
            true
        } else if left.is_var() || right.is_var() {
            self.bind_either(left, right)
        } else if left.is_on_heap() || right.is_on_heap() {
            self.unify_compounds(left, right)
        } else {
            false
        }
    }

    /// [`Terms::unify`], for a term that is known to be frozen and ground.
    #[inline(always)]
    pub fn unify_ground(&mut self, term: Term, ground: Term) -> bool {
        let term = self.deref(term);
        if term.is_var() {
            self.bind(term, ground);
            return true;
        }
        term == ground || (term.is_on_heap() && self.unify_compounds(term, ground))
    }

    /// [`Terms::unify`], for a free variable that is known not to be in the term.
    #[inline(always)]
    pub fn bind_fresh(&mut self, var: Term, term: Term) {
        let (var, term) = (self.deref(var), self.deref(term));
        debug_assert!(var.is_var() && var != term);
        if term.is_var() && term.address() > var.address() {
            self.bind(term, var)
        } else {
            self.bind(var, term)
        }
    }

    /// Unifies the first of `terms` with the arguments of a ground compound.
    #[inline(always)]
    pub fn unify_args(&mut self, terms: &[Term], compound: Stored) -> bool {
        let start = compound.0 as usize;
        let arity = Functor::from_cell(self.store.cells[start]).arity();
        for (cell, &term) in (start + 1..).zip(&terms[..arity]) {
            if !self.unify_ground(term, self.store.cells[cell]) {
                return false;
            }
        }
        true
    }

    /// Unifies live terms with a frozen tuple, of which no more is copied than a variable needs.
    /// `values` is room for the value of each slot.
    pub fn unify_frozen(&mut self, terms: &[Term], frozen: &[Term], values: &mut Vec<Term>) -> bool {
        // A clash of constants is found first, before any of Alvey's wide answers is copied.
        let clashes = |(&term, &value): (&Term, &Term)| {
            let term = self.deref(term);
            term != value && !term.is_on_heap() && !value.is_open()
        };
        values.clear();
        !terms.iter().zip(frozen).any(clashes)
            && terms.iter().zip(frozen).all(|(&term, &value)| {
                match value.as_slot().map(|slot| value_of(values, slot)) {
                    Some(unset) if *unset == Term::UNSET => {
                        *unset = term;
                        true
                    }
                    _ => {
                        let value = self.thaw_with(value, values);
                        self.unify(term, value)
                    }
                }
            })
    }

    /// Whether two dereferenced terms unify, if their first difference shows it. True means identical.
    #[inline(always)]
    pub fn unifies_at_a_glance(&self, left: Term, right: Term) -> Option<bool> {
        if left == right {
            Some(true)
        } else if left.is_var() || right.is_var() {
            None
        } else if left.is_on_heap() || right.is_on_heap() {
            self.glance_at_arguments(left, right)
        } else {
            Some(false)
        }
    }

    #[inline(always)]
    fn glance_at_arguments(&self, mut left: Term, mut right: Term) -> Option<bool> {
        const LAYERS: usize = 3;
        for layer in 0..LAYERS {
            let (Some((ours, lefts)), Some((theirs, rights))) = (self.parts(left), self.parts(right)) else {
                return Some(false);
            };
            if ours != theirs {
                return Some(false);
            }
            let mut pairs =
                lefts.iter().zip(rights).map(|(&left, &right)| (self.deref(left), self.deref(right)));
            let Some(difference) = pairs.find(|(left, right)| left != right) else {
                return (layer == 0).then_some(true);
            };
            (left, right) = difference;
            if !left.is_on_heap() && !right.is_on_heap() {
                return Some(false);
            } else if left.is_var() || right.is_var() {
                break;
            }
        }
        None
    }

    /// Binds the younger variable, so that no cell outlives what it points to.
    #[inline(always)]
    fn bind_either(&mut self, left: Term, right: Term) -> bool {
        let binds_left = left.is_var() && !(right.is_var() && right.address() > left.address());
        let (var, value) = if binds_left { (left, right) } else { (right, left) };
        if self.occurs(var, value) {
            return false;
        }
        self.bind(var, value);
        true
    }

    /// The functor of a dereferenced term that is no variable, and the address of its first argument.
    #[inline(always)]
    fn layout(&self, term: Term) -> Option<(Functor, usize)> {
        let address = term.address();
        if term.is_stored() {
            Some((Functor::from_cell(self.store.cells[address]), address + 1))
        } else if !term.is_on_heap() {
            None
        } else if term.bits() & Tag::List as u64 != 0 {
            Some((Functor::CONS, address))
        } else {
            Some((Functor::from_cell(self.heap[address]), address + 1))
        }
    }

    /// A cell of the heap or of the store, whichever the compound lies in.
    #[inline(always)]
    fn cell(&self, compound: Term, address: usize) -> Term {
        if compound.is_on_heap() { self.heap[address] } else { self.store.cells[address] }
    }

    fn unify_compounds(&mut self, mut left: Term, mut right: Term) -> bool {
        let mut revisits = Revisits::new();
        self.pairs.clear();
        loop {
            let (Some((functor, ours)), Some((other, theirs))) = (self.layout(left), self.layout(right))
            else {
                return false;
            };
            if functor != other {
                return false;
            }
            let mut next = None;
            for index in (0..if revisits.is_repeat((left, right)) { 0 } else { functor.arity() }).rev() {
                let (left, right) =
                    (self.deref(self.cell(left, ours + index)), self.deref(self.cell(right, theirs + index)));
                if left == right {
                } else if left.is_var() || right.is_var() {
                    if !self.bind_either(left, right) {
                        return false;
                    }
                } else if !left.is_on_heap() && !right.is_on_heap() {
                    return false;
                } else if let Some(later) = next.replace((left, right)) {
                    self.pairs.push(later);
                }
            }
            let Some(pair) = next.or_else(|| self.pairs.pop()) else { return true };
            (left, right) = pair;
        }
    }
}
