//! The loop that runs instructions. Each one gives the place of the next, or [`Pc::FAIL`].

use std::ops::ControlFlow;

use super::code::{
    Args, Callee, Comparison, Entrance, FreshArgs, Instr, Operand, Operation, Pc, Reg, Short, Test,
    small_value,
};
use super::frame::{Frame, NARROW};
use super::link::{Applied, Entry, Linker};
use super::stack::{Alt, HEADER};
use super::{Machine, Stop};
use crate::automaton::{Primitive, ProcId};
use crate::builtins::{self, Native};
use crate::index::Id;
use crate::program::PredId;
use crate::runtime::{Runtime, arithmetic};
use crate::term::{Atom, Functor, Term};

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
                        let Some(sum) = Operation::sum(left, right, subtracts) else {
                            let operation = if subtracts { Operation::Subtract } else { Operation::Add };
                            break self.compute(operation, target, [left, right], pc);
                        };
                        frame.set(target, sum);
                        next
                    }
                    Instr::AddSmall { subtracts, target, left, right } => {
                        let left = frame.terms.deref(frame.get(left));
                        let Some(sum) = Operation::sum(left, right, subtracts) else {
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
                    Instr::Execute { entrance, args, size, .. } => {
                        let (continuation, caller) = self.stack.continuation(self.stack.frame);
                        self.pass(args, size, continuation, caller);
                        break self.dispatch(entrance, pc);
                    }
                    Instr::Call { callee, entrance, args, size, ref short, is_flat } => {
                        match (frame.code.shortcut(entrance), short) {
                            (Some(code), Short::Four(sources)) if self.meter.has_fuel() => {
                                let values = frame.gather(sources);
                                break self.call_shortly(code, &values, size, pc);
                            }
                            (Some(code), Short::Eight(sources)) if self.meter.has_fuel() => {
                                let values = frame.gather(sources);
                                break self.call_shortly(code, &values, size, pc);
                            }
                            (None, _) if is_flat => {
                                if let Callee::Procedure(procedure) = callee
                                    && let Some(pc) = self.call_flat(procedure, args, pc)
                                {
                                    break pc;
                                }
                            }
                            _ => {}
                        }
                        self.pass(args, size, next, base);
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
                    Instr::SoftCut(barrier) => {
                        let height = frame.get(barrier).address();
                        self.soft_cut(height);
                        break next;
                    }
                    Instr::Builtin { native, pred, has_effect, fresh, args } => {
                        break self.builtin(native, pred, has_effect, fresh, args, pc);
                    }
                    Instr::Primitive { primitive: Primitive::Merge, .. } => return Stop::Primitive(pc),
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

    #[inline(always)]
    pub fn proceed(&mut self) -> Pc {
        let (pc, caller) = self.stack.continuation(self.stack.frame);
        self.stack.frame = caller;
        pc
    }

    /// Starts a frame for a call above the current one, which has `size` registers.
    #[inline(always)]
    pub(super) fn pass(&mut self, args: Args, size: u32, continuation: Pc, caller: usize) {
        let frame = self.stack.place_above(size as usize, self.linker.code().margin());
        self.stack.link(frame, continuation, caller);
        let offset = frame - self.stack.frame;
        self.frame().pass(args, offset);
        self.stack.frame = frame;
    }

    /// Makes the call at `pc`, by a shortcut to `code`.
    #[inline(always)]
    fn call_shortly<const N: usize>(&mut self, code: Pc, args: &[Term; N], size: u32, pc: Pc) -> Pc {
        let frame = self.stack.place_above(size as usize, self.linker.code().margin());
        self.stack.cells[frame..frame + N].copy_from_slice(args);
        self.stack.link(frame, pc.next(), self.stack.frame);
        self.stack.frame = frame;
        self.take_shortcut(code, pc)
    }

    #[inline(always)]
    fn dispatch(&mut self, entrance: Entrance, pc: Pc) -> Pc {
        match self.linker.code().shortcut(entrance).filter(|_| self.meter.has_fuel()) {
            Some(code) => self.take_shortcut(code, pc),
            None => self.dispatch_slowly(pc),
        }
    }

    #[inline(always)]
    fn take_shortcut(&mut self, code: Pc, call: Pc) -> Pc {
        self.meter.spend(1);
        self.meter.count_unifications(1);
        (self.stack.height_at_call, self.last_call) = (self.stack.choices.len(), call);
        code
    }

    #[inline(never)]
    fn enter_slowly(&mut self, procedure: ProcId) -> Pc {
        self.enter(procedure, self.linker.entry(procedure), Entrance::NONE)
    }

    #[cold]
    fn extend_tree<T>(&mut self, grow: impl FnOnce(&mut Linker, &Runtime, &[Term]) -> T) -> T {
        let code = grow(&mut self.linker, &self.runtime, &self.stack.cells[self.stack.frame..]);
        self.prepare(|_, _| code)
    }

    /// Makes the call of the instruction at `pc`, whose arguments are in the current frame.
    #[inline(never)]
    pub(super) fn dispatch_slowly(&mut self, pc: Pc) -> Pc {
        let (Instr::Call { callee, entrance, args, .. } | Instr::Execute { callee, entrance, args, .. }) =
            self.linker.code()[pc]
        else {
            unreachable!("a call is made by a call instruction")
        };
        self.last_call = pc;
        match callee {
            Callee::Procedure(procedure) => self.call_through(procedure, entrance),
            _ => self.call_unusual(callee, entrance, args),
        }
    }

    /// Calls a procedure whose arguments are in the frame, and are as fresh as at `other`, which is another's entrance.
    pub fn call_like(&mut self, procedure: ProcId, other: Entrance) -> Pc {
        let entrance = self.linker.entrance(procedure, self.linker.code().fresh_at(other));
        self.call_through(procedure, entrance)
    }

    #[inline(always)]
    fn call_through(&mut self, procedure: ProcId, entrance: Entrance) -> Pc {
        if self.linker.has_shortcuts(procedure) || matches!(self.linker.entry(procedure), Entry::Unlinked) {
            if self.linker.code().shortcut(entrance).is_none() {
                self.seek_shortcut(procedure, entrance);
            }
            if let Some(code) = self.linker.code().shortcut(entrance).filter(|_| self.meter.has_fuel()) {
                return self.take_shortcut(code, self.last_call);
            }
        }
        self.call_by(procedure, entrance)
    }

    #[cold]
    fn seek_shortcut(&mut self, procedure: ProcId, entrance: Entrance) {
        if matches!(self.linker.entry(procedure), Entry::Unlinked)
            && self.linker.code().fresh_at(entrance) != FreshArgs::default()
        {
            self.prepare(|linker, runtime| linker.prepare_early(runtime, procedure));
        }
        if self.linker.has_shortcuts(procedure) {
            self.extend_tree(|linker, runtime, registers| {
                linker.make_shortcut(runtime, procedure, entrance, registers)
            });
        }
    }

    #[inline(never)]
    fn call_unusual(&mut self, callee: Callee, entrance: Entrance, args: Args) -> Pc {
        match callee {
            Callee::Procedure(procedure) => self.call(procedure),
            Callee::Scope(procedure, kind, observed) => {
                self.enter_scope(procedure, args.range().len(), kind, observed.into());
                self.call_like(procedure, entrance)
            }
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
    pub fn call(&mut self, procedure: ProcId) -> Pc {
        self.call_by(procedure, Entrance::NONE)
    }

    #[inline(always)]
    fn call_by(&mut self, procedure: ProcId, entrance: Entrance) -> Pc {
        let entry = match self.linker.called(procedure) {
            Some(entry) => entry,
            None => match self.prepare(|linker, runtime| linker.prepare(runtime, procedure)) {
                Ok(entry) => entry,
                Err(refusal) => return self.refuse(refusal),
            },
        };
        // The clock is looked at on backtracking, when all the state is on the stacks.
        if !self.meter.has_fuel() {
            // The entrance is kept after the arguments.
            let arity = self.linker.arity(procedure);
            self.stack.reserve(self.stack.frame + arity + 1);
            self.stack.cells[self.stack.frame + arity] = Term::count(entrance.index());
            self.push_choice(Alt::Call(procedure), arity + 1);
            return Pc::FAIL;
        }
        self.meter.spend(1);
        self.enter(procedure, entry, entrance)
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, procedure: ProcId, entry: Entry, entrance: Entrance) -> Pc {
        match entry {
            Entry::Clauses | Entry::Facts | Entry::Unlinked => self.try_clauses(procedure),
            Entry::Table { tabled, is_watched, .. } => {
                let (terms, args) = (&self.runtime.terms, &self.stack.cells[self.stack.frame..]);
                let policy = &self.linker.tabled(tabled).policy;
                if policy.unless_bound.iter().any(|&param| !terms.deref(args[param]).is_var()) {
                    if is_watched { self.stop(Stop::Watch(tabled)) } else { self.try_clauses(procedure) }
                } else if policy.restriction.is_some() && !self.linker.may_begin(terms, procedure, args) {
                    Pc::FAIL
                } else {
                    self.stop(Stop::Push(tabled, entrance))
                }
            }
            Entry::Undefined(_) if self.runtime.unknown_fails => Pc::FAIL,
            Entry::Undefined(pred) => {
                let indicator = self.runtime.qualified_indicator(pred);
                let error = self.runtime.existence_error("procedure", indicator);
                self.raise(error, self.last_call, None)
            }
        }
    }

    /// The frame holds a closure, and then `extra` arguments to add to it.
    fn call_closure(&mut self, extra: usize) -> Pc {
        if extra == 0 && self.runtime.terms.deref(self.stack.cells[self.stack.frame]) == Term::TRUE {
            return self.proceed();
        }
        let (frame, args) = (self.stack.frame, &mut self.scratch[0]);
        args.clear();
        args.extend_from_slice(&self.stack.cells[frame + 1..frame + 1 + extra]);
        let resolved = match self.linker.apply_if_lambda(&mut self.runtime, self.stack.cells[frame], args) {
            Applied::Closure(closure) => self.linker.resolve(&mut self.runtime, closure, args),
            Applied::Procedure(procedure) => Ok(procedure),
            Applied::Failed => return Pc::FAIL,
        };
        self.stack.reserve(frame + args.len() + self.linker.code().margin());
        self.stack.set_args(args);
        match resolved {
            Ok(procedure) => self.call(procedure),
            Err(exception) => self.raise(exception, self.last_call, None),
        }
    }

    /// Links a procedure that may have been unlinked since one of its calls began.
    #[inline(always)]
    pub fn relink(&mut self, procedure: ProcId) -> Entry {
        match self.linker.entry(procedure) {
            Entry::Unlinked => {
                self.prepare(|linker, runtime| linker.prepare(runtime, procedure)).unwrap_or_default()
            }
            entry => entry,
        }
    }

    /// Has the linker make code, and then makes room for the largest frame that it may need.
    #[cold]
    pub(super) fn prepare<T>(&mut self, work: impl FnOnce(&mut Linker, &mut Runtime) -> T) -> T {
        let result = work(&mut self.linker, &mut self.runtime);
        self.runtime.terms.pin();
        self.stack.reserve(self.stack.frame.max(self.stack.floor) + self.linker.code().margin());
        result
    }

    /// Whether a side effect needs no leave, or has it.
    #[inline(always)]
    fn is_unguarded(&mut self) -> bool {
        std::mem::take(&mut self.guard.has_leave)
            || !(self.guard.is_up || self.stack.owner.is_some() || self.stack.within.is_any())
    }

    /// The same, for one that then happens.
    #[inline(always)]
    pub(super) fn may_have_effect(&mut self) -> bool {
        let may = self.is_unguarded();
        if may {
            self.meter.count_effect();
        }
        may
    }

    #[inline(never)]
    fn compute(&mut self, operation: Operation, target: Reg, args: [Term; 2], pc: Pc) -> Pc {
        self.runtime.is_guarded = !self.is_unguarded();
        let value = |side: usize| small_value(&self.runtime.terms, args[side]);
        let quickly = || match operation {
            Operation::Value => value(0),
            _ => operation.on_small(value(0)?, value(1)?),
        };
        if let Some(value) = quickly() {
            self.frame().set(target, value);
            return pc.next();
        }
        let result = match operation.functor() {
            Some(functor) => arithmetic::apply(&mut self.runtime, functor, &args[..functor.arity()]),
            None => arithmetic::evaluate(&mut self.runtime, args[0]),
        };
        match result {
            Ok(value) => {
                self.frame().set(target, value);
                if value.is_integer() && value.as_small().is_none() { self.after_big(pc) } else { pc.next() }
            }
            Err(exception) => self.raise(exception, pc, Some(Functor::new(Atom::IS, 2))),
        }
    }

    #[inline(never)]
    fn compare(&mut self, comparison: Comparison, [left, right]: [Term; 2], pc: Pc, otherwise: Pc) -> Pc {
        self.runtime.is_guarded = !self.is_unguarded();
        let value = |side| small_value(&self.runtime.terms, side);
        if let Some(holds) = value(left).and_then(|left| comparison.on_small(left, value(right)?)) {
            return if holds { pc.next() } else { otherwise };
        }
        match arithmetic::compare(&mut self.runtime, left, right) {
            Ok(order) if comparison.holds(order) => pc.next(),
            Ok(_) => otherwise,
            Err(exception) => self.raise(exception, pc, Some(comparison.functor())),
        }
    }

    #[inline(never)]
    fn builtin(
        &mut self,
        native: Native,
        pred: PredId,
        has_effect: bool,
        fresh: Option<u8>,
        args: Args,
        pc: Pc,
    ) -> Pc {
        self.pay_for_freezing();
        if self.meter.is_overdrawn() {
            return self.stop(Stop::Overdue(pc));
        }
        self.runtime.is_guarded = !if has_effect { self.may_have_effect() } else { self.is_unguarded() };
        if has_effect && self.runtime.is_guarded {
            return self.stop(Stop::Effect(pc));
        }
        let (mut frame, mut room) = (self.frame(), [Term::NIL; builtins::MAX_ARITY]);
        let operands = frame.code.operands(args);
        let values = &mut room[..operands.len()];
        for (value, &operand) in values.iter_mut().zip(operands) {
            *value = frame.value(operand);
        }
        self.runtime.terms.exempt(fresh.map_or(Term::NIL, |place| values[usize::from(place)]));
        let result = native(&mut self.runtime, values);
        self.runtime.terms.exempt(Term::NIL);
        match result {
            Ok(true) if self.runtime.program.has_changes() => self.stop(Stop::Changed(pc.next())),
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

/// The registers of a narrow frame.
#[inline(always)]
fn window(cells: &mut Vec<Term>, frame: usize) -> &mut [Term] {
    if cells.len() < frame + NARROW {
        std::hint::cold_path();
        cells.resize(frame + 2 * NARROW, Term::NIL);
    }
    &mut cells[frame..frame + NARROW]
}
