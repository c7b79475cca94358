//! The loop that runs instructions. Each one gives the place of the next, or [`Pc::FAIL`].

use super::frame::Frame;
use super::{Alt, HEADER};
use crate::automaton::{Primitive, ProcId};
use crate::builtins::Native;
use crate::engine::code::{Args, Callee, Comparison, Instr, Operand, Operation, Pc, Reg};
use crate::engine::link::{Entry, Target};
use crate::engine::{Engine, Outcome};
use crate::index::Id;
use crate::program::PredId;
use crate::runtime::Exception;
use crate::runtime::arithmetic;
use crate::term::{Atom, Functor, Term};

impl Engine {
    /// The inner loop goes on for as long as the frame stays and nothing else of the engine is needed.
    pub(in crate::engine) fn run(&mut self, mut pc: Pc) -> Outcome {
        loop {
            let may_reuse = self.stack.frame >= self.stack.floor + HEADER;
            let registers = &mut self.stack.cells[self.stack.frame..];
            let mut frame = Frame { registers, terms: &mut self.runtime.terms, code: &self.code };
            let instructions = self.code.instructions.iter().as_slice();
            pc = loop {
                let next = pc.next();
                let next_if = |holds: bool| if holds { next } else { Pc::FAIL };
                pc = match instructions[pc.index()] {
                    Instr::NewVar(target) => {
                        frame.operand(Operand::Fresh(target));
                        next
                    }
                    Instr::Set { target, value } => {
                        let value = frame.operand(value);
                        frame.set(target, value);
                        next
                    }
                    Instr::Unify { left, right } => next_if(frame.unify(frame.get(left), right)),
                    Instr::GetList { source, head, tail } => next_if(frame.get_list(source, head, tail)),
                    Instr::SplitList { source, head, tail } => {
                        next_if(frame.split_list(source, head, tail).is_some())
                    }
                    Instr::ExtendList { source, head, tail } => {
                        next_if(frame.extend_list(source, frame.get(head), tail))
                    }
                    Instr::PassHead { source, head, tail, target, rest } => {
                        let first = frame.split_list(source, head, tail);
                        next_if(first.is_some_and(|first| frame.extend_list(target, first, rest)))
                    }
                    Instr::GetStruct { source, functor, args } => {
                        next_if(frame.get_struct(source, functor, args))
                    }
                    Instr::Put { target, functor, args } => {
                        let term = frame.put(functor, args);
                        frame.set(target, term);
                        next
                    }
                    Instr::Thaw { target, term } => {
                        let term = frame.terms.thaw_wholly(self.code.constants[term]);
                        frame.set(target, term);
                        next
                    }
                    Instr::Add { subtracts, target, left, right } => {
                        let (left, right) = (frame.value(left), frame.value(right));
                        let Some(sum) = Operation::sum(left, right, subtracts) else {
                            let operation = if subtracts { Operation::Subtract } else { Operation::Add };
                            break self.compute(operation, target, [left, right], pc);
                        };
                        frame.set(target, sum);
                        next
                    }
                    Instr::Compute { operation, target, left, right } => {
                        let (left, right) = (frame.value(left), frame.value(right));
                        let Some(result) = operation.on_small(left, right) else {
                            break self.compute(operation, target, [left, right], pc);
                        };
                        frame.set(target, result);
                        next
                    }
                    Instr::Compare { comparison, left, right, otherwise } => {
                        let (left, right) = (frame.value(left), frame.value(right));
                        match (left.as_small(), right.as_small()) {
                            (Some(left), Some(right)) if comparison.holds(Some(left.cmp(&right))) => next,
                            (Some(_), Some(_)) => otherwise,
                            _ => break self.compare(comparison, [left, right], pc, otherwise),
                        }
                    }
                    Instr::Test { test, left, right, otherwise } => {
                        let (left, right) = (frame.value(left), frame.value(right));
                        if test.holds(frame.terms, left, right) { next } else { otherwise }
                    }
                    Instr::Jump(target) => target,
                    Instr::Mark { target, at_call } => {
                        let height =
                            if at_call { self.stack.height_at_call } else { self.stack.choices.len() };
                        frame.set(target, Term::barrier(height));
                        next
                    }
                    Instr::Execute { callee, args, short, .. } if may_reuse => {
                        match short {
                            Some(sources) => frame.pass_short(sources),
                            None => frame.pass(args, 0),
                        }
                        let Callee::Procedure(procedure) = callee else {
                            break self.dispatch_slowly(callee, args, pc);
                        };
                        let shortcut = self.links.shortcut(procedure, frame.terms, frame.registers);
                        match shortcut.filter(|_| self.meter.fuel > 0) {
                            Some(target) if target.others.is_empty() => {
                                self.meter.fuel -= 1;
                                self.stats.unifications += 1;
                                self.stack.height_at_call = self.stack.choices.len();
                                target.code
                            }
                            Some(target) => break self.take_shortcut(target, args),
                            None => break self.dispatch_slowly(callee, args, pc),
                        }
                    }
                    Instr::Execute { callee, args, size, .. } => {
                        let (continuation, caller) = self.stack.continuation(self.stack.frame);
                        self.pass(args, size, continuation, caller);
                        break self.dispatch(callee, args, pc);
                    }
                    Instr::Call { callee, args, size, is_flat } => {
                        if let (Callee::Procedure(procedure), true) = (callee, is_flat)
                            && let Some(pc) = self.call_flat(procedure, args, pc)
                        {
                            break pc;
                        }
                        self.pass(args, size, next, self.stack.frame);
                        break self.dispatch(callee, args, pc);
                    }
                    Instr::Proceed => break self.proceed(),
                    Instr::Try { otherwise, size } => {
                        self.push_choice(Alt::Else(otherwise), size as usize);
                        break next;
                    }
                    Instr::Cut(barrier) => {
                        let height = frame.get(barrier).address();
                        self.cut(height);
                        break next;
                    }
                    Instr::SoftCut(barrier) => {
                        let height = frame.get(barrier).address();
                        self.soft_cut(height);
                        break next;
                    }
                    Instr::Builtin { native, pred, has_effect, args } => {
                        break self.builtin(native, pred, has_effect, args, pc);
                    }
                    Instr::Primitive { primitive: Primitive::Merge, args, .. } if args.range().is_empty() => {
                        break next_if(self.merge(next, None));
                    }
                    Instr::Primitive { primitive, args, size } => {
                        break self.primitive(primitive, args, size as usize, pc);
                    }
                    Instr::Fail => break self.backtrack(),
                    Instr::Answer => break self.return_answer(),
                    Instr::Unseen => break self.skip_if_seen(),
                    Instr::Solution => break self.solution(),
                    Instr::Exit => return self.outcome.take().unwrap_or(Outcome::Exhausted),
                };
            };
        }
    }

    #[inline(always)]
    pub(super) fn frame(&mut self) -> Frame<'_> {
        Frame {
            registers: &mut self.stack.cells[self.stack.frame..],
            terms: &mut self.runtime.terms,
            code: &self.code,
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

    /// Starts a frame for a call above the current one, which has `size` registers.
    #[inline(always)]
    fn pass(&mut self, args: Args, size: u32, continuation: Pc, caller: usize) {
        let frame = self.stack.place_above(size as usize, self.code.margin());
        self.stack.link(frame, continuation, caller);
        let offset = frame - self.stack.frame;
        self.frame().pass(args, offset);
        self.stack.frame = frame;
    }

    #[inline(always)]
    fn dispatch(&mut self, callee: Callee, args: Args, pc: Pc) -> Pc {
        if let Callee::Procedure(procedure) = callee
            && self.meter.fuel > 0
            && let Some(target) =
                self.links.shortcut(procedure, &self.runtime.terms, &self.stack.cells[self.stack.frame..])
        {
            return self.take_shortcut(target, args);
        }
        self.dispatch_slowly(callee, args, pc)
    }

    #[inline(always)]
    fn take_shortcut(&mut self, target: Target, args: Args) -> Pc {
        self.meter.fuel -= 1;
        self.stats.unifications += 1;
        self.stack.height_at_call = self.stack.choices.len();
        if !target.others.is_empty() {
            self.push_choice(Alt::Clauses(target.others), args.range().len());
        }
        target.code
    }

    #[inline(always)]
    fn dispatch_slowly(&mut self, callee: Callee, args: Args, pc: Pc) -> Pc {
        self.links.last_call = pc;
        if let Callee::Procedure(procedure) = callee {
            self.call(procedure)
        } else {
            self.call_unusual(callee, args)
        }
    }

    #[inline(never)]
    fn call_unusual(&mut self, callee: Callee, args: Args) -> Pc {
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
                self.frame().set(target, value);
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
        self.meter.fuel -= i64::from(has_effect);
        if let Err(reason) = self.check_if_overdue() {
            return self.raise(Exception::Stop(reason), pc, None);
        }
        self.scratch.tuple.clear();
        for at in args.range() {
            let operand = self.code.operands[at];
            let value = self.frame().value(operand);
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
