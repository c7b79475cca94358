//! Flat calls, in which each argument is ground or a new variable, so that there is nothing to freeze.
//!
//! Where one fact or one answer of a complete table is all there is, its values go straight into the
//! caller's registers, with no frame, variable or binding. That is four of the five calls in a step of
//! edit distance.

use super::{DirectoryId, Key};
use crate::automaton::ProcId;
use crate::engine::Engine;
use crate::engine::code::{Args, FLAT_ARITY, Operand, Pc, Reg};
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
        let operands = &self.code.operands[args.range()];
        // A table that has repeats, or that a trace or a forest watches, has no sole answer.
        if let Some(answer) = found.and_then(|table| self.tables[table].sole_answer())
            && !self.runtime.terms.mutable
        {
            let registers = &mut self.stack.cells[self.stack.frame..];
            answer
                .iter()
                .zip(results(operands))
                .for_each(|(&value, register)| registers[register.index()] = value);
            self.stats.subsumed += 1;
            self.stats.unifications += 1;
            return Some(pc.next());
        }

        self.scratch.vars.clear();
        for register in results(operands) {
            let var = self.runtime.terms.new_var();
            self.stack.cells[self.stack.frame + register.index()] = var;
            self.scratch.vars.push(var);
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
        let (operands, registers) =
            (&self.code.operands[args.range()], &self.stack.cells[self.stack.frame..]);
        let (call, mut slots) = (&mut room[..operands.len()], 0..);
        for (arg, &operand) in call.iter_mut().zip(operands) {
            *arg = match operand {
                Operand::Reg(register) => self.off_heap(registers[register.index()])?,
                Operand::Const(constant) => self.code.constants[constant],
                Operand::Fresh(_) => Term::slot(slots.next()?),
            };
        }
        Some(call)
    }

    /// The value of a term, if that is not on the heap. Most registers hold their value directly.
    #[inline(always)]
    fn off_heap(&self, term: Term) -> Option<Term> {
        if !term.is_on_heap() {
            return Some(term);
        }
        std::hint::cold_path();
        Some(self.runtime.terms.deref(term)).filter(|value| !value.is_on_heap())
    }
}

/// The registers of a call's new variables.
#[inline(always)]
fn results(operands: &[Operand]) -> impl Iterator<Item = Reg> {
    operands
        .iter()
        .filter_map(|&operand| if let Operand::Fresh(register) = operand { Some(register) } else { None })
}
