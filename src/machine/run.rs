//! The loop that runs instructions. Each one gives the place of the next, or [`Pc::FAIL`].

use std::ops::ControlFlow;

use super::code::{Callee, Instr, Operand, Operation, Pc, Short, Test};
use super::frame::{Frame, NARROW};
use super::link::Entry;
use super::stack::{Alt, HEADER};
use super::{Machine, Stop};
use crate::automaton::Primitive;
use crate::index::Id;
use crate::term::{Atom, Term};

impl<R: Copy> Machine<R> {
    #[inline(always)]
    pub fn run(&mut self, pc: Pc) -> Stop<R> {
        if self.must_attend() { self.run_loop::<true>(pc) } else { self.run_loop::<false>(pc) }
    }

    /// The inner loop goes on for as long as the frame stays and nothing else of the machine is needed.
    /// For `ATTENDS`, see `interrupt`. That copy of the loop also serves a program with a very wide rule.
    fn run_loop<const ATTENDS: bool>(&mut self, mut pc: Pc) -> Stop<R> {
        loop {
            if !ATTENDS && self.linker.code().margin() > NARROW {
                return self.run_loop::<true>(pc);
            }
            let base = self.stack.frame;
            let registers =
                if ATTENDS { &mut self.stack.cells[base..] } else { window(&mut self.stack.cells, base) };
            let mut frame =
                Frame::<ATTENDS> { registers, terms: &mut self.runtime.terms, code: self.linker.code() };
            let instructions = self.linker.code().instructions.iter().as_slice();
            pc = loop {
                if ATTENDS
                    && (frame.terms.has_woken()
                        || self.runtime.globals.is_cleanup_due(self.stack.choices.len()))
                    && frame.code.may_pause(pc)
                {
                    break self.attend(pc);
                }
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
                        match frame.split_list(source, head, tail) {
                            Some(first) => next_if(frame.extend_list(target, first, rest)),
                            None => Pc::FAIL,
                        }
                    }
                    Instr::SplitStruct { source, functor, first } => {
                        next_if(frame.split_struct(source, functor, first))
                    }
                    Instr::GetStruct { source, functor, args } => {
                        next_if(frame.get_struct(source, functor, args))
                    }
                    Instr::Bind { var, value } => {
                        let value = frame.operand(value);
                        frame.terms.bind_fresh(frame.get(var), value);
                        next
                    }
                    Instr::BindStruct { var, functor, args } => {
                        let (var, compound) = (frame.terms.deref(frame.get(var)), frame.put(functor, args));
                        frame.terms.bind(var, compound);
                        next
                    }
                    Instr::BindList { var, head, tail } => {
                        let (var, head) =
                            (frame.terms.deref(frame.get(var)), frame.terms.deref(frame.get(head)));
                        let rest = frame.terms.bind_to_list(var, head);
                        frame.set(tail, rest);
                        next
                    }
                    Instr::Put { target, functor, args } => {
                        let term = frame.put(functor, args);
                        frame.set(target, term);
                        next
                    }
                    Instr::Thaw { target, term } => {
                        let term = frame.terms.thaw_wholly(self.linker.code().constants[term]);
                        frame.set(target, term);
                        next
                    }
                    Instr::Add { subtracts, target, left, right } => {
                        let (left, right) = (frame.value(left), frame.value(right));
                        let Some(sum) = left.sum(right, subtracts) else {
                            let operation = if subtracts { Operation::Subtract } else { Operation::Add };
                            break self.compute(operation, target, [left, right], pc);
                        };
                        frame.set(target, sum);
                        next
                    }
                    Instr::AddSmall { subtracts, target, left, right } => {
                        let left = frame.terms.deref(frame.get(left));
                        let Some(sum) = left.sum(right, subtracts) else {
                            let operation = if subtracts { Operation::Subtract } else { Operation::Add };
                            break self.compute(operation, target, [left, right], pc);
                        };
                        frame.set(target, sum);
                        next
                    }
                    Instr::CompareSmall { comparison, left, right, otherwise } => {
                        let left = frame.terms.deref(frame.get(left));
                        match comparison.on_small(left, right) {
                            Some(true) => next,
                            Some(false) => otherwise,
                            None => break self.compare(comparison, [left, right], pc, otherwise),
                        }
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
                        match comparison.on_small(left, right) {
                            Some(true) => next,
                            Some(false) => otherwise,
                            None => break self.compare(comparison, [left, right], pc, otherwise),
                        }
                    }
                    Instr::Test { test, left, right, otherwise } => {
                        let (left, right) = (frame.value(left), frame.value(right));
                        if ATTENDS && matches!(test, Test::NotUnifiable) {
                            break self.differ([left, right], pc, otherwise);
                        }
                        if test.holds(frame.terms, left, right) { next } else { otherwise }
                    }
                    Instr::Among { source, letters, otherwise } => {
                        if frame.code.letters[letters].contains(frame.terms.deref(frame.get(source))) {
                            next
                        } else {
                            otherwise
                        }
                    }
                    Instr::Switch { source, first, key, hit, exits } => {
                        frame.switch(source, first, (key, hit), exits)
                    }
                    Instr::Relate { relation, left, right, exits } => {
                        let (left, right) = (frame.terms.deref(frame.get(left)), frame.value(right));
                        frame.code.exit(
                            frame.code.exit_by_outcome(exits, relation.between(frame.terms, left, right)),
                        )
                    }
                    Instr::Arg { target, number, compound } => {
                        if frame.arg(target, number, compound).is_some() { next.next() } else { next }
                    }
                    Instr::Order { target, left, right } => {
                        let (left, right) = (frame.value(left), frame.value(right));
                        let order = frame.terms.compare(left, right) as i8 + 1;
                        frame.set(target, [Atom::LESS, Atom::EQUALS, Atom::GREATER][order as usize].into());
                        next
                    }
                    Instr::Jump(target) => target,
                    Instr::Mark { target, at_call } => {
                        let height =
                            if at_call { self.stack.height_at_call } else { self.stack.choices.len() };
                        frame.set(target, Term::barrier(height));
                        next
                    }
                    Instr::Execute { entrance, ref short, args, .. } if base >= self.stack.floor + HEADER => {
                        match short {
                            Short::Four(sources) => frame.pass_short(sources),
                            Short::Eight(sources) => frame.pass_short(sources),
                            Short::None => frame.pass(args, 0),
                        }
                        let Some(code) = frame.code.shortcut(entrance).filter(|_| self.meter.has_fuel())
                        else {
                            break self.dispatch_slowly(pc);
                        };
                        self.meter.spend(1);
                        self.meter.count_unifications(1);
                        (self.stack.height_at_call, self.last_call) = (self.stack.choices.len(), pc);
                        // Most procedures begin with a switch, which is foreseen better from here.
                        match instructions[code.index()] {
                            Instr::Switch { source, first, key, hit, exits } => {
                                frame.switch(source, first, (key, hit), exits)
                            }
                            _ => code,
                        }
                    }
                    Instr::Execute { entrance, args, size, ref short, .. } => {
                        let shortcut = frame.code.shortcut(entrance).filter(|_| self.meter.has_fuel());
                        break match (shortcut, short) {
                            (Some(code), Short::Four(sources)) => {
                                let values = frame.read(&sources.registers);
                                self.call_shortly(code, &values, size, self.stack.continuation(base), pc)
                            }
                            (Some(code), Short::Eight(sources)) => {
                                let values = frame.read(&sources.registers);
                                self.call_shortly(code, &values, size, self.stack.continuation(base), pc)
                            }
                            _ => {
                                self.pass(args, size, self.stack.continuation(base));
                                self.dispatch(entrance, pc)
                            }
                        };
                    }
                    Instr::Call { callee, entrance, args, size, ref short, is_flat, .. } => {
                        match (frame.code.shortcut(entrance), short) {
                            (Some(code), Short::Four(sources)) if self.meter.has_fuel() => {
                                let values = frame.gather(sources);
                                break self.call_shortly(code, &values, size, (next, base), pc);
                            }
                            (Some(code), Short::Eight(sources)) if self.meter.has_fuel() => {
                                let values = frame.gather(sources);
                                break self.call_shortly(code, &values, size, (next, base), pc);
                            }
                            (None, _)
                                if let Callee::Procedure(procedure) = callee
                                    && is_flat
                                    && self.meter.has_fuel() =>
                            {
                                match self.linker.entry(procedure) {
                                    Entry::Table { tabled, takes_flat_calls: true, .. } => {
                                        return Stop::PushFlat(tabled, pc);
                                    }
                                    Entry::Facts
                                        if let Some(pc) = self.call_flat_facts(procedure, args, pc) =>
                                    {
                                        break pc;
                                    }
                                    _ => {}
                                }
                            }
                            _ => {}
                        }
                        self.pass(args, size, (next, base));
                        break self.dispatch(entrance, pc);
                    }
                    Instr::Proceed => break self.proceed(),
                    Instr::Try { otherwise, size } => {
                        self.push_choice(Alt::Else(otherwise), size as usize);
                        break next;
                    }
                    Instr::Predict { target, input, decision, exits } => {
                        match self.linker.predictor(decision).predict(frame.terms, frame.get(input)) {
                            Ok(ways) => {
                                frame.set(target, Term::wide(ways));
                                frame.code.exit(frame.code.exit_by_ways(exits, ways))
                            }
                            Err(step) => {
                                self.linker.learn(decision, step);
                                break pc;
                            }
                        }
                    }
                    Instr::TryWay { way, ways, otherwise, size, later } => match frame.get(ways).to_wide() {
                        ways if ways >> way & 1 == 0 => otherwise,
                        ways if ways & later == 0 => next,
                        _ => {
                            self.push_choice(Alt::Else(otherwise), size as usize);
                            break next;
                        }
                    },
                    Instr::Cut(barrier) => {
                        let height = frame.get(barrier).address();
                        self.cut(height);
                        break next;
                    }
                    Instr::NeckCut => {
                        self.cut(self.stack.height_at_call);
                        break next;
                    }
                    Instr::Span { start, .. } if ATTENDS && frame.terms.waits() => start,
                    Instr::Span { span, start } => {
                        let (turns, stranger) =
                            frame.code.spans[span].run(frame.terms, frame.registers, self.meter.fuel());
                        self.meter.spend(turns);
                        self.meter.count_unifications(turns);
                        let Some(letter) = stranger else {
                            pc = start;
                            continue;
                        };
                        self.rehearse(span, letter, start);
                        break start;
                    }
                    Instr::Retry { code, .. } => code,
                    Instr::Sprout(..) => {
                        break self
                            .extend_tree(|linker, runtime, registers| linker.sprout(runtime, pc, registers));
                    }
                    Instr::Grow(node, question) => {
                        break self.extend_tree(|linker, runtime, registers| {
                            linker.grow(runtime, node, question, registers)
                        });
                    }
                    Instr::Enter(procedure) => break self.enter_slowly(procedure),
                    Instr::Scope { .. } => break self.call_in_scope(pc),
                    Instr::SoftCut(barrier) => {
                        let height = frame.get(barrier).address();
                        self.soft_cut(height);
                        break next;
                    }
                    Instr::Builtin { native, pred, has_effect, fresh, args } => {
                        break self.builtin(native, pred, has_effect, fresh, args, pc);
                    }
                    Instr::Primitive { primitive: Primitive::Merge, args, .. } => {
                        // Until some rule has had two ways to come to such a place, there is nothing to merge.
                        let has_choice =
                            self.stack.choices.last().is_some_and(|last| last.owner == self.stack.owner);
                        self.stack.has_branched |= self.stack.owner.is_some() && has_choice;
                        if self.stack.has_branched || !args.range().is_empty() {
                            return Stop::Primitive(pc);
                        }
                        next
                    }
                    Instr::Primitive { primitive: Primitive::Follow(pred), args, .. } => {
                        let rest = frame.value(frame.code.operands(args)[0]);
                        next_if(self.linker.may_follow(frame.terms, pred, rest))
                    }
                    Instr::Primitive { primitive: Primitive::Probe(probe, _), args, .. }
                        if self.probes.pass(
                            frame.terms,
                            probe,
                            frame.code.operands(args),
                            frame.registers,
                        ) =>
                    {
                        next
                    }
                    Instr::Primitive { primitive, args, size } => {
                        break self.primitive(primitive, args, size as usize, pc);
                    }
                    Instr::Fail => match self.backtrack() {
                        ControlFlow::Continue(pc) => break pc,
                        ControlFlow::Break(stop) => return stop,
                    },
                    Instr::Answer => return Stop::Pop,
                    Instr::Leave => break self.leave_scope(),
                    Instr::Solution => return Stop::Solution,
                    Instr::Exit => return self.stop.take().unwrap_or(Stop::Exhausted),
                };
            };
        }
    }

    #[inline(always)]
    pub(super) fn frame(&mut self) -> Frame<'_> {
        Frame {
            registers: &mut self.stack.cells[self.stack.frame..],
            terms: &mut self.runtime.terms,
            code: self.linker.code(),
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

/// The registers of a narrow frame.
#[inline(always)]
fn window(cells: &mut Vec<Term>, frame: usize) -> &mut [Term] {
    if cells.len() < frame + NARROW {
        std::hint::cold_path();
        cells.resize(frame + 2 * NARROW, Term::NIL);
    }
    &mut cells[frame..frame + NARROW]
}
