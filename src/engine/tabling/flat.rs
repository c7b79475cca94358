//! Flat calls, in which each argument is ground or a new variable, so that there is nothing to freeze.
//!
//! Where one fact or one answer of a complete table is all there is, its values go straight into the
//! caller's registers, with no frame, variable or binding. That is four of the five calls in a step of
//! edit distance.

use super::{DirectoryId, Key};
use crate::automaton::ProcId;
use crate::engine::Engine;
use crate::engine::code::{Args, FLAT_ARITY, Operand, Pc};
use crate::engine::link::Entry;
use crate::engine::machine::Alt;
use crate::index::Id;
use crate::term::Term;

impl Engine {
    /// Runs the call instruction at `pc`, unless it has to be run in the usual way. It is never a last
    /// call, so it cannot do without a table.
    #[inline(always)]
    pub(in crate::engine) fn call_flat(&mut self, procedure: ProcId, args: Args, pc: Pc) -> Option<Pc> {
        match self.links.entry(procedure) {
            _ if self.meter.fuel <= 0 => None,
            Entry::Clauses if self.links.has_only_facts(procedure) => {
                self.call_flat_facts(procedure, args, pc)
            }
            Entry::Table(directory) if self.tables.directories[directory].takes_calls_as_they_are() => {
                self.call_flat_table(directory, args, pc)
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn call_flat_facts(&mut self, procedure: ProcId, args: Args, pc: Pc) -> Option<Pc> {
        let mut room = [Term::NIL; FLAT_ARITY];
        let call = self.flat_call(args, &mut room)?;
        let fact = self.links.sole_fact(procedure, &self.runtime.terms, call)?;
        self.meter.fuel -= 1;
        self.stats.unifications += 1;
        let values = self.runtime.terms.stored_args(fact, call.len());
        for ((&operand, arg), value) in self.code.operands[args.range()].iter().zip(call).zip(values) {
            match operand {
                Operand::Fresh(register) => self.stack.cells[self.stack.frame + register.index()] = *value,
                _ if arg != value => return Some(Pc::FAIL),
                _ => {}
            }
        }
        Some(pc.next())
    }

    #[inline(never)]
    fn call_flat_table(&mut self, directory: DirectoryId, args: Args, pc: Pc) -> Option<Pc> {
        let mut room = [Term::NIL; FLAT_ARITY];
        let key = Key::of(self.flat_call(args, &mut room)?);
        let found = self.tables.find(directory, key);
        self.meter.fuel -= 1;
        let results = self.code.operands[args.range()].iter().filter_map(|operand| match operand {
            Operand::Fresh(register) => Some(self.stack.frame + register.index()),
            _ => None,
        });
        // A table that has repeats, or that a trace or a forest watches, has no sole answer.
        if let Some(answer) = found.and_then(|table| self.tables[table].sole_answer())
            && !self.runtime.terms.mutable
        {
            results.zip(answer).for_each(|(cell, &value)| self.stack.cells[cell] = value);
            self.stats.subsumed += 1;
            self.stats.unifications += 1;
            return Some(pc.next());
        }

        self.scratch.vars.clear();
        for cell in results {
            self.stack.cells[cell] = self.runtime.terms.new_var();
            self.scratch.vars.push(self.stack.cells[cell]);
        }
        self.stack.frame = self.new_frame(pc.next(), self.code.size_at(pc.next()));
        self.stack.set_args(&self.scratch.vars);
        self.links.last_call = pc;
        let width = self.scratch.vars.len();
        Some(match found {
            Some(table) => self.answer_from(table, width, Alt::all_answers(table)),
            None => self.first_call(directory, key, width, false, &Alt::all_answers),
        })
    }

    /// The frozen call, unless a register holds a term of the heap.
    #[inline(always)]
    fn flat_call<'a>(&self, args: Args, room: &'a mut [Term]) -> Option<&'a [Term]> {
        let (operands, mut slots) = (&self.code.operands[args.range()], (0..).map(Term::slot));
        for (arg, &operand) in room.iter_mut().zip(operands) {
            *arg = match operand {
                Operand::Reg(register) => {
                    let value =
                        self.runtime.terms.deref(self.stack.cells[self.stack.frame + register.index()]);
                    (!value.is_on_heap()).then_some(value)?
                }
                Operand::Const(constant) => self.code.constants[constant],
                Operand::Fresh(_) => slots.next()?,
            };
        }
        Some(&room[..operands.len()])
    }
}
