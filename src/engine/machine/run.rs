//! The loop that runs instructions. Each one gives the place of the next, or [`Pc::FAIL`].

use super::{Alt, HEADER};
use crate::automaton::ProcId;
use crate::engine::builtins::{Native, arithmetic};
use crate::engine::code::{Args, Callee, Comparison, Instr, Operand, Operation, Pc, Reg};
use crate::engine::link::Entry;
use crate::engine::{Engine, Exception, Outcome};
use crate::index::Id;
use crate::program::PredId;
use crate::term::{Atom, Functor, Term};

impl Engine {
    pub(in crate::engine) fn run(&mut self, mut pc: Pc) -> Outcome {
        loop {
            let next = pc.next();
            let next_if = |holds: bool| if holds { next } else { Pc::FAIL };
            pc = match self.code.instructions[pc] {
                Instr::Fail => self.backtrack(),
                Instr::Exit => return self.outcome.take().unwrap_or(Outcome::Exhausted),
                Instr::Solution => self.solution(),
                Instr::Answer => self.return_answer(),
                Instr::Unseen => self.skip_if_seen(),

                Instr::NewVar(target) => {
                    self.operand(Operand::Fresh(target));
                    next
                }
                Instr::Set { target, value } => {
                    let value = self.operand(value);
                    self.set(target, value);
                    next
                }
                Instr::Unify { left, right } => next_if(self.unify_operand(self.get(left), right)),
                Instr::GetList { source, head, tail } => next_if(self.get_list(source, head, tail)),
                Instr::GetStruct { source, functor, args } => next_if(self.get_struct(source, functor, args)),
                Instr::Put { target, functor, args } => {
                    let term = self.runtime.terms.begin_compound(functor);
                    args.range().for_each(|at| _ = self.push_operand(self.code.operands[at]));
                    self.set(target, term);
                    next
                }
                Instr::Thaw { target, term } => {
                    let term = self.runtime.terms.thaw_wholly(self.code.constants[term]);
                    self.set(target, term);
                    next
                }

                Instr::Add { subtracts, target, left, right } => {
                    let (left, right) = (self.value(left), self.value(right));
                    match Operation::sum(left, right, subtracts) {
                        Some(result) => {
                            self.set(target, result);
                            next
                        }
                        None => self.compute(
                            if subtracts { Operation::Subtract } else { Operation::Add },
                            target,
                            [left, right],
                            pc,
                        ),
                    }
                }
                Instr::Compute { operation, target, left, right } => {
                    let (left, right) = (self.value(left), self.value(right));
                    match operation.on_small(left, right) {
                        Some(result) => {
                            self.set(target, result);
                            next
                        }
                        None => self.compute(operation, target, [left, right], pc),
                    }
                }
                Instr::Compare { comparison, left, right, otherwise } => {
                    let (left, right) = (self.value(left), self.value(right));
                    match (left.as_small(), right.as_small()) {
                        (Some(left), Some(right)) if comparison.holds(Some(left.cmp(&right))) => next,
                        (Some(_), Some(_)) => otherwise,
                        _ => self.compare(comparison, [left, right], pc, otherwise),
                    }
                }
                Instr::Test { test, left, right, otherwise } => {
                    let (left, right) = (self.value(left), self.value(right));
                    if test.holds(&mut self.runtime.terms, left, right) { next } else { otherwise }
                }
                Instr::Builtin { native, pred, has_effect, args } => {
                    self.builtin(native, pred, has_effect, args, pc)
                }
                Instr::Primitive { primitive, args, size } => {
                    self.primitive(primitive, args, size as usize, pc)
                }

                Instr::Call { callee, args, size } => {
                    let frame = self.new_frame(next, size as usize);
                    self.pass(args, frame);
                    self.dispatch(callee, args, pc)
                }
                Instr::Execute { callee, args, size } => {
                    let mut frame = self.stack.frame;
                    if frame - HEADER < self.stack.floor {
                        let (continuation, caller) = self.stack.continuation(frame);
                        frame = self.new_frame(continuation, size as usize);
                        self.stack.link(frame, continuation, caller);
                    }
                    self.pass(args, frame);
                    self.dispatch(callee, args, pc)
                }
                Instr::Proceed => self.proceed(),

                Instr::Try { otherwise, size } => {
                    self.push_choice(Alt::Else(otherwise), size as usize);
                    next
                }
                Instr::Jump(target) => target,
                Instr::Mark { target, at_call } => {
                    let height = if at_call { self.stack.height_at_call } else { self.stack.choices.len() };
                    self.set(target, Term::barrier(height));
                    next
                }
                Instr::Cut(barrier) => {
                    self.cut(self.get(barrier).address());
                    next
                }
                Instr::SoftCut(barrier) => {
                    self.soft_cut(self.get(barrier).address());
                    next
                }
            };
        }
    }

    pub(in crate::engine) fn exit(&mut self, outcome: Outcome) -> Pc {
        self.outcome = Some(outcome);
        Pc::EXIT
    }

    #[inline(always)]
    pub(in crate::engine) fn proceed(&mut self) -> Pc {
        let (pc, caller) = self.stack.continuation(self.stack.frame);
        self.stack.frame = caller;
        pc
    }

    #[inline(always)]
    fn pass(&mut self, args: Args, frame: usize) {
        for (cell, at) in (frame..).zip(args.range()) {
            self.stack.cells[cell] = self.operand(self.code.operands[at]);
        }
        self.stack.frame = frame;
    }

    #[inline(always)]
    fn dispatch(&mut self, callee: Callee, args: Args, pc: Pc) -> Pc {
        if let Callee::Procedure(procedure) = callee
            && self.meter.fuel > 0
            && let Some((target, arity)) = self.links.shortcut(procedure, &self.runtime.terms, &self.stack)
        {
            self.meter.fuel -= 1;
            self.stats.unifications += 1;
            self.stack.height_at_call = self.stack.choices.len();
            if !target.others.is_empty() {
                self.push_choice(Alt::Clauses(target.others), arity);
            }
            return target.code;
        }
        self.dispatch_slowly(callee, args, pc)
    }

    #[inline(never)]
    fn dispatch_slowly(&mut self, callee: Callee, args: Args, pc: Pc) -> Pc {
        self.links.last_call = pc;
        match callee {
            Callee::Procedure(procedure) => self.call(procedure),
            Callee::Negation(procedure) => self.call_negation(procedure),
            Callee::Closure => self.call_closure(args.range().len() - 1),
            Callee::Computed => {
                let frame = self.stack.frame;
                let procedure = ProcId::new(self.runtime.terms.deref(self.stack.cells[frame]).to_count());
                self.stack.cells.copy_within(frame + 1..frame + args.range().len(), frame);
                self.call(procedure)
            }
            Callee::Clauses => self.inspect_clauses(),
        }
    }

    /// Calls a procedure whose arguments are in the current frame.
    pub(in crate::engine) fn call(&mut self, procedure: ProcId) -> Pc {
        self.meter.fuel -= 1;
        match self.count_call(procedure) {
            Entry::Unlinked => match self.link(procedure) {
                Ok(_) => {
                    self.meter.fuel += 1;
                    self.call(procedure)
                }
                Err(refusal) => self.refuse(refusal),
            },
            // The clock is looked at on backtracking, when all the state is on the stacks.
            _ if self.meter.fuel < 0 => {
                self.meter.fuel += 1;
                self.push_choice(Alt::Call(procedure), self.links.arity(procedure));
                Pc::FAIL
            }
            Entry::Clauses => self.enter_clauses(procedure),
            Entry::Table(directory) => self.call_table(directory),
            Entry::Undefined(_) if self.runtime.unknown_fails => Pc::FAIL,
            Entry::Undefined(pred) => {
                let indicator = self.runtime.qualified_indicator(pred);
                let error = self.runtime.existence_error("procedure", indicator);
                self.raise(error, self.links.last_call, None)
            }
        }
    }

    #[inline(always)]
    pub(in crate::engine) fn get(&self, register: Reg) -> Term {
        self.stack.cells[self.stack.frame + register.index()]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, register: Reg, value: Term) {
        self.stack.cells[self.stack.frame + register.index()] = value;
    }

    #[inline(always)]
    fn operand(&mut self, operand: Operand) -> Term {
        match operand {
            Operand::Reg(register) => self.get(register),
            Operand::Const(constant) => self.code.constants[constant],
            Operand::Fresh(register) => {
                let var = self.runtime.terms.new_var();
                self.set(register, var);
                var
            }
        }
    }

    #[inline(always)]
    pub(super) fn value(&mut self, operand: Operand) -> Term {
        let term = self.operand(operand);
        self.runtime.terms.deref(term)
    }

    /// Adds an argument to the compound being built. Returns it, unless it is new or constant.
    #[inline(always)]
    fn push_operand(&mut self, operand: Operand) -> Option<Term> {
        match operand {
            Operand::Reg(register) => {
                let term = self.runtime.terms.deref(self.get(register));
                self.runtime.terms.push_arg(term);
                return Some(term);
            }
            Operand::Const(constant) => self.runtime.terms.push_arg(self.code.constants[constant]),
            Operand::Fresh(_) => _ = self.operand(operand),
        }
        None
    }

    /// The same, for a compound that `var` is about to be bound to. Fails if that makes a cycle.
    #[inline(always)]
    fn push_checked(&mut self, var: Term, operand: Operand) -> bool {
        self.push_operand(operand).is_none_or(|arg| !self.runtime.terms.occurs(var, arg))
    }

    #[inline(always)]
    fn unify_operand(&mut self, term: Term, operand: Operand) -> bool {
        match operand {
            Operand::Fresh(register) => {
                self.set(register, term);
                true
            }
            Operand::Reg(register) => self.runtime.terms.unify(term, self.get(register)),
            Operand::Const(constant) => self.runtime.terms.unify_ground(term, self.code.constants[constant]),
        }
    }

    #[inline(always)]
    fn get_list(&mut self, source: Reg, head: Operand, tail: Operand) -> bool {
        let term = self.runtime.terms.deref(self.get(source));
        if let Some((first, rest)) = self.runtime.terms.cons(term) {
            return self.unify_operand(first, head) && self.unify_operand(rest, tail);
        }
        let list = self.runtime.terms.begin_compound(Functor::CONS);
        let is_built = term.is_var() && self.push_checked(term, head) && self.push_checked(term, tail);
        if is_built {
            self.runtime.terms.bind(term, list);
        }
        is_built
    }

    #[inline(always)]
    fn get_struct(&mut self, source: Reg, functor: Functor, args: Args) -> bool {
        let term = self.runtime.terms.deref(self.get(source));
        if !term.is_var() {
            return self.runtime.terms.key(term) == Some(functor.cell())
                && (0..).zip(args.range()).all(|(index, at)| {
                    self.unify_operand(self.runtime.terms.struct_arg(term, index), self.code.operands[at])
                });
        }
        let compound = self.runtime.terms.begin_compound(functor);
        let is_built = args.range().all(|at| self.push_checked(term, self.code.operands[at]));
        if is_built {
            self.runtime.terms.bind(term, compound);
        }
        is_built
    }

    #[inline(never)]
    fn compute(&mut self, operation: Operation, target: Reg, args: [Term; 2], pc: Pc) -> Pc {
        let result = match operation.functor() {
            Some(functor) => arithmetic::apply(&mut self.runtime, functor, &args[..functor.arity()]),
            None => arithmetic::evaluate(&mut self.runtime, args[0]),
        };
        let is_big = |value: Term| value.is_integer() && value.as_small().is_none();
        let result = result.and_then(|value| {
            if is_big(value) {
                self.after_big(value).map(|()| value).map_err(Exception::Stop)
            } else {
                Ok(value)
            }
        });
        match result {
            Ok(value) => {
                self.set(target, value);
                pc.next()
            }
            Err(exception) => self.raise(exception, pc, Some(Functor::new(Atom::IS, 2))),
        }
    }

    #[inline(never)]
    fn compare(&mut self, comparison: Comparison, [left, right]: [Term; 2], pc: Pc, otherwise: Pc) -> Pc {
        match arithmetic::compare(&mut self.runtime, left, right) {
            Ok(order) if comparison.holds(order) => pc.next(),
            Ok(_) => otherwise,
            Err(exception) => self.raise(exception, pc, Some(comparison.functor())),
        }
    }

    #[inline(never)]
    fn builtin(&mut self, native: Native, pred: PredId, has_effect: bool, args: Args, pc: Pc) -> Pc {
        if has_effect && let Some(instead) = self.before_effect() {
            return instead;
        }
        self.scratch.tuple.clear();
        for at in args.range() {
            let value = self.value(self.code.operands[at]);
            self.scratch.tuple.push(value);
        }
        let result = native(&mut self.runtime, &self.scratch.tuple);
        if self.runtime.program.has_changes() {
            self.catch_up();
        }
        match result {
            Ok(true) => pc.next(),
            Ok(false) => Pc::FAIL,
            Err(exception) => self.raise(exception, pc, Some(self.runtime.program[pred].functor)),
        }
    }

    fn soft_cut(&mut self, height: usize) {
        let is_newest = height + 1 == self.stack.choices.len();
        match self.stack.choices.get_mut(height) {
            Some(choice) if matches!(choice.alt, Alt::Else(_)) && is_newest => self.cut(height),
            Some(choice) if matches!(choice.alt, Alt::Else(_)) => choice.alt = Alt::Spent,
            _ => {}
        }
    }
}
