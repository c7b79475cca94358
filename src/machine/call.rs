//! Making a call and returning from it: by a shortcut if there is one, and else by way of the linker.

use super::code::{Args, Callee, Entrance, FreshArgs, Instr, Pc};
use super::link::{Applied, Entry, Linker};
use super::stack::{Alt, HEADER, header_of};
use super::{Machine, Stop};
use crate::automaton::ProcId;
use crate::index::Id;
use crate::runtime::Runtime;
use crate::term::Term;

impl<R: Copy> Machine<R> {
    #[inline(always)]
    pub fn proceed(&mut self) -> Pc {
        let (pc, caller) = self.stack.continuation(self.stack.frame);
        self.stack.frame = caller;
        pc
    }

    /// Starts a frame for a call above the current one, which has `size` registers.
    #[inline(always)]
    pub(super) fn pass(&mut self, args: Args, size: u32, (continuation, caller): (Pc, usize)) {
        let frame = self.stack.place_above(size as usize, self.linker.code().margin());
        self.stack.link(frame, continuation, caller);
        let offset = frame - self.stack.frame;
        self.frame().pass(args, offset);
        self.stack.frame = frame;
    }

    /// The same for the call at `pc`, which then goes by a shortcut to `code`.
    #[inline(always)]
    pub(super) fn call_shortly<const N: usize>(
        &mut self,
        code: Pc,
        args: &[Term; N],
        size: u32,
        (continuation, caller): (Pc, usize),
        pc: Pc,
    ) -> Pc {
        let frame = self.stack.place_above(size as usize, self.linker.code().margin());
        let (header, registers) = self.stack.cells[frame - HEADER..][..HEADER + N].split_at_mut(HEADER);
        header.copy_from_slice(&header_of(frame, continuation, caller));
        registers.copy_from_slice(args);
        self.stack.frame = frame;
        self.take_shortcut(code, pc)
    }

    #[inline(always)]
    pub(super) fn dispatch(&mut self, entrance: Entrance, pc: Pc) -> Pc {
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
    pub(super) fn enter_slowly(&mut self, procedure: ProcId) -> Pc {
        self.enter(procedure, self.linker.entry(procedure), Entrance::NONE)
    }

    #[cold]
    pub(super) fn extend_tree<T>(&mut self, grow: impl FnOnce(&mut Linker, &Runtime, &[Term]) -> T) -> T {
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

    /// Runs the [`Instr::Scope`] at `pc`.
    #[inline(never)]
    pub(super) fn call_in_scope(&mut self, pc: Pc) -> Pc {
        let Instr::Scope { kind, observed, arity, procedure, entrance } = self.linker.code()[pc] else {
            unreachable!("a scope is entered by its instruction")
        };
        self.enter_scope(procedure, arity as usize, kind, observed.into());
        self.stack.height_at_call = self.stack.choices.len();
        self.linker.code().shortcut(entrance).unwrap_or_else(|| self.call_through(procedure, entrance))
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
        // Only new code pins the store.
        if self.linker.has_shortcuts(procedure) && !self.linker.restore_shortcut(procedure, entrance) {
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
                if self.runtime.tuning.shortcuts && self.linker.code().shortcut(entrance).is_none() {
                    self.linker.code_mut().add_scope(entrance, procedure, kind, observed, args.range().len());
                }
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
        if let Some(procedure) = self.open_known_closure(extra) {
            return self.call(procedure);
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

    /// Puts the arguments of the call in the frame, if the closure names a predicate that one has named before.
    #[inline(always)]
    fn open_known_closure(&mut self, extra: usize) -> Option<ProcId> {
        let (terms, frame) = (&self.runtime.terms, self.stack.frame);
        let closure = terms.deref(self.stack.cells[frame]);
        let (name, own) = match terms.parts(closure) {
            Some((functor, own)) => (functor.name(), own),
            None => (closure.as_atom()?, &[][..]),
        };
        let last = if extra > 0 { self.stack.cells.get(frame + extra) } else { own.last() };
        let ends_input = last.is_some_and(|&last| terms.deref(last) == Term::NIL);
        let procedure = self.linker.known_closure(name, own.len() + extra, ends_input)?;
        self.stack.reserve(frame + own.len() + extra + self.linker.code().margin());
        let cells = &mut self.stack.cells[frame..=frame + own.len() + extra];
        match own.len() {
            0 => (0..extra).for_each(|at| cells[at] = cells[1 + at]),
            count => (0..extra).rev().for_each(|at| cells[count + at] = cells[1 + at]),
        }
        self.stack.write(frame, own);
        Some(procedure)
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
}
