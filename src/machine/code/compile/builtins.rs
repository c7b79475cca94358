//! Calls of built-ins. Arithmetic, tests and a few others have instructions of their own.

use super::Compiler;
use crate::automaton::ProcId;
use crate::builtins;
use crate::machine::code::{Callee, Comparison, FreshArgs, Instr, Operand, Operation, Pc, Reg, Short, Test};
use crate::program::{PredId, Purity};
use crate::term::{Atom, Functor, Term};

/// An expression deeper than this is built as a term, and evaluated as one.
const MAX_EXPRESSION_DEPTH: usize = 32;

impl Compiler<'_> {
    pub(super) fn builtin(&mut self, pred: PredId, args: &[Term]) {
        let (functor, otherwise) = (self.program[pred].functor, Pc::FAIL);
        // A test binds nothing and keeps nothing.
        let fresh = Test::of(self.terms, functor).is_none().then(|| self.freshness.pass(self.terms, args));
        if functor == Functor::new(Atom::IS, 2) {
            let target = match self.expression(args[1], 0) {
                Operand::Reg(register) if self.operation(args[1], 0).is_some() => register,
                left => self.compute(Operation::Value, left, left),
            };
            self.result(target, args[0], fresh.is_some_and(|fresh| fresh.contains(0)));
        } else if let Some(comparison) = Comparison::of(functor) {
            let (left, right) = (self.expression(args[0], 0), self.expression(args[1], 0));
            self.emit(match self.with_small(left, right) {
                Some((left, right)) => Instr::CompareSmall { comparison, left, right, otherwise },
                None => Instr::Compare { comparison, left, right, otherwise },
            });
        } else if let Some(test) = Test::of(self.terms, functor) {
            let (left, right) = (self.value(args[0]), args.get(1).map(|&right| self.value(right)));
            self.emit(Instr::Test { test, left, right: right.unwrap_or(left), otherwise });
        } else if let [order, left, right] = *args
            && self.terms.name(functor.name()) == "compare"
            && fresh.is_some_and(|fresh| fresh.contains(0))
        {
            let (left, right, target) = (self.value(left), self.value(right), self.register());
            self.emit(Instr::Order { target, left, right });
            self.result(target, order, true);
        } else if let Some(builtin) = self.program[pred].builtin {
            let operands = self.operands(args);
            let (args, has_effect) = (self.store(&operands), builtin.purity == Purity::Effect);
            let fresh = fresh.and_then(|fresh| fresh.sole()).filter(|_| !has_effect);
            self.emit(Instr::Builtin { native: builtins::native(builtin.id), pred, has_effect, fresh, args });
        }
    }

    pub(super) fn is_arg(&self, procedure: ProcId) -> bool {
        self.automaton.predicate_of(procedure).map(|pred| &self.program[pred]).is_some_and(|predicate| {
            predicate.is_library()
                && predicate.functor.arity() == 3
                && self.terms.name(predicate.functor.name()) == "arg"
        })
    }

    pub(super) fn arg(&mut self, procedure: ProcId, args: &[Term]) {
        let is_fresh = self.freshness.pass(self.terms, args).contains(2);
        let (number, compound, target) = (self.value(args[0]), self.value(args[1]), self.register());
        self.emit(Instr::Arg { target, number, compound });
        let (callee, passed) =
            (Callee::Procedure(procedure), self.store(&[number, compound, Operand::Fresh(target)]));
        let entrance = self.code.entrance(callee, FreshArgs::default());
        self.emit(Instr::Call {
            may_be_marked: self.may_be_marked,
            callee,
            entrance,
            args: passed,
            size: 0,
            short: Short::None,
            is_flat: false,
        });
        self.result(target, args[2], is_fresh);
    }

    /// Unifies a term with the value that an instruction has left in a register.
    fn result(&mut self, value: Reg, term: Term, is_fresh: bool) {
        match term.as_slot().and_then(|slot| self.place(slot)) {
            Some(Operand::Reg(var)) if is_fresh => {
                _ = self.emit(Instr::Bind { var, value: Operand::Reg(value) })
            }
            _ => self.get(value, term),
        }
    }

    fn operation(&self, term: Term, depth: usize) -> Option<Operation> {
        self.terms
            .parts(term)
            .filter(|_| depth < MAX_EXPRESSION_DEPTH)
            .and_then(|(functor, _)| Operation::of(functor))
    }

    fn expression(&mut self, term: Term, depth: usize) -> Operand {
        let Some(operation) = self.operation(term, depth) else { return self.value(term) };
        let args = self.terms.args(term);
        let left = self.expression(args[0], depth + 1);
        let right = args.get(1).map_or(left, |&right| self.expression(right, depth + 1));
        Operand::Reg(self.compute(operation, left, right))
    }

    /// The operands, if they are a register and a small integer.
    fn with_small(&self, left: Operand, right: Operand) -> Option<(Reg, Term)> {
        let (Operand::Reg(left), Operand::Const(right)) = (left, right) else { return None };
        Some((left, self.code.constants[right])).filter(|(_, right)| right.as_small().is_some())
    }

    fn compute(&mut self, operation: Operation, left: Operand, right: Operand) -> Reg {
        let target = self.register();
        let subtracts = matches!(operation, Operation::Subtract);
        self.emit(match (operation, self.with_small(left, right)) {
            (Operation::Add | Operation::Subtract, Some((left, right))) => {
                Instr::AddSmall { subtracts, target, left, right }
            }
            (Operation::Add | Operation::Subtract, None) => Instr::Add { subtracts, target, left, right },
            _ => Instr::Compute { operation, target, left, right },
        });
        target
    }
}
