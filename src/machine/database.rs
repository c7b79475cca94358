//! Looking at clauses and erasing them, through the indexes that calls use.

use super::code::{Instr, Pc};
use super::link::Candidate;
use super::stack::Alt;
use super::{Machine, Stop};
use crate::automaton::Primitive;
use crate::index::Id;
use crate::program::{ClauseId, PredId, library};
use crate::runtime::Exception;
use crate::term::{Atom, Term};

impl<R: Copy> Machine<R> {
    /// The frame holds a head, a body and a reference. The head's arguments go after them.
    pub(super) fn inspect_clauses(&mut self) -> Pc {
        self.offer_clauses().unwrap_or_else(|exception| self.raise(exception, self.last_call, None))
    }

    fn offer_clauses(&mut self) -> Result<Pc, Exception> {
        let frame = self.stack.frame;
        let (module, head) = self.runtime.unqualify(self.stack.cells[frame], Atom::USER)?;
        let Some(functor) = self.runtime.terms.functor(head) else {
            return Err(self.runtime.type_error("callable", head));
        };
        let Some(pred) = self.runtime.program.find(module, functor) else { return Ok(Pc::FAIL) };
        library::fetch(&mut self.runtime.terms, &mut self.runtime.program, pred);
        let predicate = &self.runtime.program[pred];
        let is_open = predicate.dynamic && !predicate.is_library();
        if !is_open && (predicate.builtin.is_some() || self.runtime.is_protected(functor)) {
            let indicator = self.runtime.indicator(functor);
            return Err(self.runtime.permission_error("access", "private_procedure", indicator));
        }
        self.runtime.program.spell_out(&mut self.runtime.terms, pred);
        self.stack.cells[frame] = head;
        self.stack.reserve(frame + 3 + functor.arity());
        self.stack.cells[frame + 3..][..functor.arity()].copy_from_slice(self.runtime.terms.args(head));
        let candidates =
            self.linker.select_for_inspection(&mut self.runtime, pred, &mut self.stack.cells[frame + 3..]);
        if candidates.len() > 1 {
            self.push_choice(Alt::Inspect(candidates, self.runtime.program.generation()), 3);
            return Ok(Pc::FAIL);
        }
        let is_there = |&candidate: &Candidate| {
            self.linker.clause(candidate).is_some_and(|clause| !self.runtime.program.is_erased(clause))
        };
        let only = candidates.map(|place| self.linker.candidate(place)).find(is_there);
        Ok(only.map_or(Pc::FAIL, |candidate| self.inspect(candidate)))
    }

    pub(super) fn inspect(&mut self, candidate: Candidate) -> Pc {
        let Some(id) = self.linker.clause(candidate) else { return Pc::FAIL };
        let (terms, values, clause) =
            (&mut self.runtime.terms, &mut self.scratch[0], self.runtime.program.clause(id));
        values.clear();
        let parts = [clause.head, clause.body, Term::count(id.index())];
        let unifies = self.stack.cells[self.stack.frame..].iter().zip(parts).all(|(&wanted, part)| {
            let part = terms.thaw_with(part, values);
            terms.unify(wanted, part)
        });
        if unifies { self.proceed() } else { Pc::FAIL }
    }

    /// Runs the instruction at `pc`, which fails if the clause is gone already.
    pub(super) fn erase(&mut self, reference: Term, pc: Pc) -> Pc {
        let clause = ClauseId::new(reference.to_count());
        let pred = self.runtime.program.clause(clause).pred;
        if !self.runtime.program[pred].dynamic {
            let error = self.runtime.static_error(pred);
            self.raise(error, pc, None)
        } else if self.runtime.program.erase(clause) {
            self.stop(Stop::Changed(pc.next()))
        } else {
            Pc::FAIL
        }
    }

    /// The predicate that the instruction at `pc` will add a clause to or erase one of, if it does that.
    pub fn predicate_to_change(&mut self, pc: Pc) -> Option<PredId> {
        let (pred, args) = match self.linker.code()[pc] {
            Instr::Builtin { pred, args, .. } => (pred, args),
            Instr::Primitive { primitive: Primitive::Erase, .. } => {
                let [reference, ..] = self.primitive_at(pc).1;
                return Some(self.runtime.program.clause(ClauseId::new(reference.to_count())).pred);
            }
            _ => return None,
        };
        self.runtime
            .terms
            .name(self.runtime.program[pred].functor.name())
            .starts_with("assert")
            .then_some(())?;
        let operand = self.linker.code().operands(args)[0];
        let clause = self.frame().value(operand);
        let (module, clause) = self.runtime.unqualify(clause, Atom::USER).ok()?;
        let head = self.runtime.terms.unpack(clause, Atom::NECK).map_or(clause, |[head, _]| head);
        let (module, head) = self.runtime.unqualify(head, module).ok()?;
        self.runtime.program.find(module, self.runtime.terms.functor(head)?)
    }
}
