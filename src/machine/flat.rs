//! Flat calls, in which each argument is ground or a new variable, so that there is nothing to freeze.
//!
//! Where one fact or one answer of a complete table is all there is, its values go straight into the
//! caller's registers, with no frame, variable or binding. That is four of the five calls in a step of
//! edit distance.

use super::Machine;
use super::code::{Args, Callee, FLAT_ARITY, Instr, Operand, Pc};
use crate::automaton::ProcId;
use crate::index::Id;
use crate::term::Term;

/// A frozen call, and the register of its first new variable. Those of the others come after that.
pub struct Flat<'a> {
    pub args: &'a [Term],
    pub width: usize,
    results: usize,
}

impl<R: Copy> Machine<R> {
    /// Runs the call instruction at `pc`, unless it has to be run in the usual way.
    #[inline(never)]
    pub(super) fn call_flat_facts(&mut self, procedure: ProcId, args: Args, pc: Pc) -> Option<Pc> {
        let mut room = [Term::NIL; FLAT_ARITY];
        let call = self.flat_args(args, &mut room)?;
        let fact = self.linker.sole_fact(procedure, &self.runtime.terms, call.args)?;
        self.meter.spend(1);
        self.meter.count_unifications(1);
        let results = self.stack.frame + call.results;
        for (&arg, &value) in call.args.iter().zip(self.runtime.terms.stored_args(fact, call.args.len())) {
            match arg.as_slot() {
                Some(slot) => self.stack.cells[results + slot as usize] = value,
                None if arg != value => return Some(Pc::FAIL),
                None => {}
            }
        }
        Some(pc.next())
    }

    /// The call that the instruction at `pc` makes, unless a register holds a term of the heap.
    #[inline(always)]
    pub fn flat_call<'a>(&self, pc: Pc, room: &'a mut [Term]) -> Option<Flat<'a>> {
        self.flat_args(self.call_at(pc).1, room)
    }

    /// Ends that call with these values for its variables.
    #[inline(always)]
    pub fn return_flat(&mut self, pc: Pc, call: &Flat<'_>, answer: &[Term]) -> Pc {
        self.stack.write(self.stack.frame + call.results, answer);
        pc.next()
    }

    /// Gives that call a frame that holds its variables.
    #[inline(always)]
    pub fn enter_flat(&mut self, pc: Pc, call: &Flat<'_>) {
        let results = self.stack.frame + call.results;
        self.push_frame(pc.next(), self.call_at(pc).2 as usize);
        for slot in 0..call.width {
            let var = self.runtime.terms.new_var();
            self.stack.cells[results + slot] = var;
            self.stack.cells[self.stack.frame + slot] = var;
        }
        self.last_call = pc;
    }

    /// Makes that call in the usual way after all.
    pub fn call_unflat(&mut self, pc: Pc) -> Pc {
        let (_, args, size) = self.call_at(pc);
        self.pass(args, size, (pc.next(), self.stack.frame));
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
    fn flat_args<'a>(&self, args: Args, room: &'a mut [Term]) -> Option<Flat<'a>> {
        let (code, registers) = (self.linker.code(), &self.stack.cells[self.stack.frame..]);
        let operands = code.operands(args);
        let (args, mut width, mut results) = (&mut room[..operands.len()], 0, 0);
        for (arg, &operand) in args.iter_mut().zip(operands) {
            *arg = match operand {
                Operand::Reg(register) => self.off_heap(registers[register.index()])?,
                Operand::Const(constant) => code.constants[constant],
                Operand::Fresh(register) => {
                    debug_assert!(width == 0 || register.index() == results + width);
                    (results, width) = (register.index() - width, width + 1);
                    Term::slot(width as u32 - 1)
                }
            };
        }
        Some(Flat { args, width, results })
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
