//! Collecting the store, by copying the terms that are still wanted to a new one.

use super::{Shape, Term, Terms};
use crate::hash::Map;

/// The store that is being left. A compound that has moved has its new self in place of its functor.
struct Old {
    terms: Terms,
    /// The strings and the numbers that have moved.
    constants: Map<Term, Term>,
    pending: Vec<Term>,
    args: Vec<Term>,
}

impl Terms {
    /// Starts an empty store, into which `keep` moves the terms that are still wanted.
    /// All other frozen terms become invalid; atoms stay. The heap must be empty.
    pub fn collect(&mut self, keep: impl FnOnce(&mut dyn FnMut(Term) -> Term)) {
        let terms = Terms { store: std::mem::take(&mut self.store).without_index(), ..Terms::default() };
        let mut old = Old { terms, constants: Map::default(), pending: Vec::new(), args: Vec::new() };
        keep(&mut |root| old.evacuate(root, self));
        (self.heap, self.trail) = (Vec::new(), Vec::new());
        self.occurs.release();
    }
}

impl Old {
    fn evacuate(&mut self, root: Term, new: &mut Terms) -> Term {
        self.pending.push(root);
        while let Some(term) = self.pending.pop() {
            let Some((functor, args)) = self.must_move(term).then(|| self.terms.parts(term)).flatten() else {
                continue;
            };
            if args.iter().any(|&arg| self.must_move(arg)) {
                self.pending.push(term);
                self.pending.extend(args);
                continue;
            }
            self.args.clear();
            for index in 0..functor.arity() {
                let arg = self.moved(self.terms.struct_arg(term, index), new);
                self.args.push(arg);
            }
            self.terms.store.cells[term.address()] = new.store.compound(functor, &self.args);
        }
        self.moved(root, new)
    }

    fn must_move(&self, term: Term) -> bool {
        term.is_stored() && self.terms.store.cells[term.address()].is_functor()
    }

    /// The new self of a compound that has moved, or of any other term.
    fn moved(&mut self, term: Term, new: &mut Terms) -> Term {
        if term.is_stored() {
            return self.terms.store.cells[term.address()];
        }
        match self.terms.shape(term) {
            Shape::String(text) => *self.constants.entry(term).or_insert_with(|| new.string(text)),
            Shape::Big(value) => *self.constants.entry(term).or_insert_with(|| new.big(value.clone())),
            Shape::Float(value) => new.float(value),
            _ => term,
        }
    }
}
