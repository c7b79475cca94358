//! Flat calls, in which each argument is ground or a new variable, so that there is nothing to freeze.
//!
//! Where one fact or one answer of a complete table is all there is, its values go straight into the
//! caller's registers, with no frame, variable or binding. That is four of the five calls in a step of
//! edit distance.

use super::code::{Args, Callee, FLAT_ARITY, Instr, Operand, Pc, Reg};
use super::link::Entry;
use super::{Machine, Stop};
use crate::automaton::ProcId;
use crate::index::Id;
use crate::term::Term;

impl<R: Copy> Machine<R> {
    /// Runs the call instruction at `pc`, unless it has to be run in the usual way.
    #[inline(always)]
    pub(super) fn call_flat(&mut self, procedure: ProcId, args: Args, pc: Pc) -> Option<Pc> {
        match self.linker.entry(procedure) {
            _ if !self.meter.has_fuel() => None,
            Entry::Facts => self.call_flat_facts(procedure, args, pc),
            Entry::Table { tabled, takes_flat_calls: true, .. } => {
                Some(self.stop(Stop::PushFlat(tabled, pc)))
            }
            _ => None,
        }
    }

    #[inline(never)]
    fn call_flat_facts(&mut self, procedure: ProcId, args: Args, pc: Pc) -> Option<Pc> {
        let mut room = [Term::NIL; FLAT_ARITY];
        let call = self.flat_args(args, &mut room)?;
        let fact = self.linker.sole_fact(procedure, &self.runtime.terms, call)?;
        self.meter.spend(1);
        self.meter.count_unifications(1);
        let values = self.runtime.terms.stored_args(fact, call.len());
        for ((&operand, arg), value) in self.linker.code().operands(args).iter().zip(call).zip(values) {
            match operand {
                Operand::Fresh(register) => self.stack.cells[self.stack.frame + register.index()] = *value,
                _ if arg != value => return Some(Pc::FAIL),
                _ => {}
            }
        }
        Some(pc.next())
    }

    /// The frozen call that the instruction at `pc` makes, unless a register holds a term of the heap.
    #[inline(always)]
    pub fn flat_call<'a>(&self, pc: Pc, room: &'a mut [Term]) -> Option<&'a [Term]> {
        self.flat_args(self.call_at(pc).1, room)
    }

    /// Ends that call with these values for its variables.
    #[inline(always)]
    pub fn return_flat(&mut self, pc: Pc, answer: &[Term]) -> Pc {
        let operands = self.linker.code().operands(self.call_at(pc).1);
        let registers = &mut self.stack.cells[self.stack.frame..];
        answer
            .iter()
            .zip(results(operands))
            .for_each(|(&value, register)| registers[register.index()] = value);
        pc.next()
    }

    /// Gives that call a frame that holds its variables. Returns how many they are.
    #[inline(always)]
    pub fn enter_flat(&mut self, pc: Pc) -> usize {
        let ((_, args, size), caller, mut width) = (self.call_at(pc), self.stack.frame, 0);
        self.push_frame(pc.next(), size as usize);
        for register in results(self.linker.code().operands(args)) {
            let var = self.runtime.terms.new_var();
            self.stack.cells[caller + register.index()] = var;
            self.stack.cells[self.stack.frame + width] = var;
            width += 1;
        }
        self.last_call = pc;
        width
    }

    /// Makes that call in the usual way after all.
    pub fn call_unflat(&mut self, pc: Pc) -> Pc {
        let (_, args, size) = self.call_at(pc);
        self.pass(args, size, pc.next(), self.stack.frame);
        self.dispatch_slowly(pc)
    }

    #[inline(always)]
    fn call_at(&self, pc: Pc) -> (Callee, Args, u32) {
        match self.linker.code()[pc] {
            Instr::Call { callee, args, size, .. } => (callee, args, size),
            _ => unreachable!("a flat call is made by a call instruction"),
        }
    }

    #[inline(always)]
    fn flat_args<'a>(&self, args: Args, room: &'a mut [Term]) -> Option<&'a [Term]> {
        let (code, registers) = (self.linker.code(), &self.stack.cells[self.stack.frame..]);
        let operands = code.operands(args);
        let (call, mut slots) = (&mut room[..operands.len()], 0..);
        for (arg, &operand) in call.iter_mut().zip(operands) {
            *arg = match operand {
                Operand::Reg(register) => self.off_heap(registers[register.index()])?,
                Operand::Const(constant) => code.constants[constant],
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

    /// If the current call returns to a rule that then ends with another call: the frame of that rule, and
    /// that call's procedure. `args` gains its arguments, none of which is a new variable.
    pub fn next_and_last_call(&self, args: &mut impl Extend<Term>) -> Option<(usize, ProcId)> {
        let ((pc, frame), code) = (self.stack.continuation(self.stack.frame), self.linker.code());
        let Instr::Execute { callee: Callee::Procedure(procedure), args: operands, .. } = code[pc] else {
            return None;
        };
        for &operand in code.operands(operands) {
            args.extend([match operand {
                Operand::Reg(register) => {
                    self.runtime.terms.deref(self.stack.cells[frame + register.index()])
                }
                Operand::Const(constant) => code.constants[constant],
                Operand::Fresh(_) => return None,
            }]);
        }
        Some((frame, procedure))
    }
}

/// The registers of a call's new variables.
#[inline(always)]
fn results(operands: &[Operand]) -> impl Iterator<Item = Reg> {
    operands
        .iter()
        .filter_map(|&operand| if let Operand::Fresh(register) = operand { Some(register) } else { None })
}
