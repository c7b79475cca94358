//! Unification of live terms, with the occurs check.

use super::freeze::value_of;
use super::walk::Revisits;
use super::{Functor, Stored, Term, Terms};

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

    fn unify_compounds(&mut self, left: Term, right: Term) -> bool {
        let mut revisits = Revisits::new(self);
        self.pairs.clear();
        let mut next = Some((left, right));
        while let Some((left, right)) = next.take().or_else(|| self.pairs.pop()) {
            let arity = match (self.parts(left), self.parts(right)) {
                (Some((ours, _)), Some((theirs, _))) if ours == theirs => ours.arity(),
                _ => return false,
            };
            if revisits.is_repeat((left, right)) {
                continue;
            }
            for index in (0..arity).rev() {
                let (left, right) = (self.deref(self.args(left)[index]), self.deref(self.args(right)[index]));
                if left == right {
                } else if left.is_var() || right.is_var() {
                    if !self.bind_either(left, right) {
                        return false;
                    }
                } else if left.is_on_heap() || right.is_on_heap() {
                    self.pairs.extend(next.replace((left, right)));
                } else {
                    return false;
                }
            }
        }
        true
    }
}
