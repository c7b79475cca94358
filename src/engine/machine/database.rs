//! Looking at clauses and erasing them, through the indexes that calls use.

use super::Alt;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::link::Candidate;
use crate::index::Id;
use crate::program::ClauseId;
use crate::runtime::Exception;
use crate::term::{Atom, Term};

impl Engine {
    /// The frame holds a head, a body and a reference. The head's arguments go after them.
    pub(super) fn inspect_clauses(&mut self) -> Pc {
        match self.offer_clauses() {
            Ok(()) => Pc::FAIL,
            Err(exception) => self.raise(exception, self.links.last_call, None),
        }
    }

    fn offer_clauses(&mut self) -> Result<(), Exception> {
        let frame = self.stack.frame;
        let (module, head) = self.runtime.unqualify(self.stack.cells[frame], Atom::USER)?;
        let Some(functor) = self.runtime.terms.functor(head) else {
            return Err(self.runtime.type_error("callable", head));
        };
        let Some(pred) = self.runtime.program.find(module, functor) else { return Ok(()) };
        if self.runtime.program[pred].builtin.is_some() || self.runtime.is_protected(functor) {
            let indicator = self.runtime.indicator(functor);
            return Err(self.runtime.permission_error("access", "private_procedure", indicator));
        }
        self.stack.cells[frame] = head;
        self.stack.reserve(frame + 3 + functor.arity());
        self.stack.cells[frame + 3..][..functor.arity()].copy_from_slice(self.runtime.terms.args(head));
        let candidates = self.select_for_inspection(pred, frame + 3);
        self.push_choice(Alt::Inspect(candidates, self.runtime.program.generation()), 3);
        Ok(())
    }

    pub(super) fn inspect(&mut self, candidate: Candidate) -> Pc {
        let Some(id) = self.links.clause(candidate) else { return Pc::FAIL };
        let (terms, values, clause) =
            (&mut self.runtime.terms, &mut self.scratch.values, self.runtime.program.clause(id));
        values.clear();
        let parts = [clause.head, clause.body, Term::count(id.index())];
        let unifies = self.stack.cells[self.stack.frame..].iter().zip(parts).all(|(&wanted, part)| {
            let part = terms.thaw_with(part, values);
            terms.unify(wanted, part)
        });
        if unifies { self.proceed() } else { Pc::FAIL }
    }

    /// Fails if the clause is gone already.
    pub(super) fn erase(&mut self, reference: Term) -> Result<bool, Exception> {
        let clause = ClauseId::new(reference.to_count());
        let pred = self.runtime.program.clause(clause).pred;
        if !self.runtime.program[pred].dynamic {
            return Err(self.runtime.static_error(pred));
        }
        let was_there = self.runtime.program.erase(clause);
        self.catch_up();
        Ok(was_there)
    }
}
