//! The depth-first machine: Prolog.
//!
//! It compiles the rules of the automaton to instructions, and runs them with a stack of frames and a
//! stack of choices. It knows nothing of tables. At a call that may be shared, at the end of a shared
//! computation, and wherever else it needs a decision, it returns a [`Stop`] that says which.
//!
//! Whoever drives it can *park* a choice of its own, of type `R`, which is handed back when
//! backtracking reaches it. It can also have a computation saved and resumed; see `save`.
//!
//! A method that returns a [`Pc`] says where [`Machine::run`] should go on.

mod backtrack;
mod bags;
mod call;
mod code;
mod context;
mod database;
mod flat;
mod frame;
mod garbage;
mod interrupt;
mod link;
mod meter;
mod natives;
mod primitives;
mod probes;
mod rehearsal;
mod run;
mod save;
mod scope;
mod stack;
mod stop;
mod unwind;
mod wanted;

pub use code::{Entrance, FLAT_ARITY, Pc};
pub use context::Context;
pub use link::{Candidates, Entry, Linker, Outdated, Tabled, TabledId};
pub use probes::{Negation, Probes, Report};
pub use save::{Lifted, Waiting, freeze_in_order};
pub use scope::Scope;
pub use stack::{Registers, ScopeId, TableId};
pub use stop::{Ball, Stop};

use crate::automaton::{Builder, ProcId, Settings};
use crate::runtime::Runtime;
use crate::term::{Carry, Cyclic, Term, Terms};
use bags::Bags;
use meter::Meter;
use stack::{Alt, Stack};

pub struct Machine<R> {
    runtime: Runtime,
    linker: Linker,
    /// The code that was set aside for a probed parse, or the reverse, while the program is unchanged.
    spare: Option<Box<Linker>>,
    probes: Probes,
    stack: Stack<R>,
    bags: Bags,
    meter: Meter,
    /// Why the machine is about to leave its loop.
    stop: Option<Stop<R>>,
    /// The call instruction that ran last, for blame.
    last_call: Pc,
    guard: Guard,
    /// Kept only to spare their allocation.
    scratch: [Vec<Term>; 2],
}

/// Whether the machine asks before a side effect. Within a table it always does.
#[derive(Clone, Copy, Default)]
struct Guard {
    is_up: bool,
    /// The next one has been allowed.
    has_leave: bool,
}

impl<R: Copy> Machine<R> {
    pub fn new(runtime: Runtime) -> Machine<R> {
        Machine {
            runtime,
            linker: Linker::default(),
            spare: None,
            probes: Probes::default(),
            stack: Stack::default(),
            bags: Bags::default(),
            meter: Meter::default(),
            stop: None,
            last_call: Pc::FAIL,
            guard: Guard::default(),
            scratch: Default::default(),
        }
    }

    #[inline(always)]
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    #[inline(always)]
    pub fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    #[inline(always)]
    pub fn terms(&self) -> &Terms {
        &self.runtime.terms
    }

    #[inline(always)]
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.runtime.terms
    }

    #[inline(always)]
    pub fn linker(&self) -> &Linker {
        &self.linker
    }

    #[inline(always)]
    pub fn settings(&self) -> Settings {
        self.linker.settings()
    }

    pub fn builder(&mut self) -> Builder<'_> {
        self.linker.builder(&mut self.runtime)
    }

    #[inline(always)]
    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    #[inline(always)]
    pub fn meter_mut(&mut self) -> &mut Meter {
        &mut self.meter
    }

    /// Counts the freezing of large terms as steps, so that the clock is looked at in good time.
    #[inline(always)]
    pub fn pay_for_freezing(&mut self) {
        const COMPOUNDS_PER_STEP: u32 = 16;
        if self.runtime.terms.effort >= COMPOUNDS_PER_STEP {
            self.meter.spend((std::mem::take(&mut self.runtime.terms.effort) / COMPOUNDS_PER_STEP).into());
        }
    }

    /// Brings code and indexes up to date with the program. The tables that rest on what has changed
    /// are worked out only if there `are_tables`.
    pub fn catch_up(&mut self, are_tables: bool) -> Outdated {
        self.spare = None;
        self.linker.catch_up(&mut self.runtime, are_tables, self.stack.choices.is_empty())
    }

    /// Makes ready for a goal that may change terms in place.
    pub fn admit(&mut self, goal: Term) -> Outdated {
        self.linker.notice_mutation(&mut self.runtime, goal, self.stack.choices.is_empty())
    }

    /// Drops all code, and with `forgets_plan` all that is known of the program. No query may be running.
    pub fn start_afresh(&mut self, settings: Settings, forgets_plan: bool) {
        if forgets_plan {
            self.linker = Linker::default();
        }
        self.linker.start_afresh(&self.runtime, settings);
        self.spare = None;
    }

    /// Takes up other settings. A corpus goes to a probed parse and back at each rejection, so both keep their code.
    pub fn switch(&mut self, settings: Settings) {
        if !(settings.probes || self.settings().probes) || self.runtime.terms.mutable {
            return self.start_afresh(settings, false);
        }
        let mut other = self.spare.take().unwrap_or_default();
        if other.settings() != settings || other.is_empty() {
            other.start_afresh(&self.runtime, settings);
        }
        self.linker.trade_places(&mut other);
        self.spare = Some(other);
    }

    pub fn probes(&mut self) -> &mut Probes {
        &mut self.probes
    }

    /// Gives back what the outermost query used.
    pub fn release(&mut self) {
        (self.bags, self.stack, self.guard) = Default::default();
        self.runtime.terms.release_heap();
    }

    /// Chooses whether the calls of a tabled procedure that backtrack cause a [`Stop::Watch`].
    pub fn watch(&mut self, procedure: ProcId, watches: bool) {
        self.linker.watch(procedure, watches);
    }

    /// Chooses whether side effects outside any table cause a [`Stop::Effect`] too. Returns the old choice.
    pub fn guard(&mut self, is_up: bool) -> bool {
        std::mem::replace(&mut self.guard.is_up, is_up)
    }

    /// Lets the instruction that stopped with [`Stop::Effect`] go ahead.
    pub fn allow_effect(&mut self, pc: Pc) -> Pc {
        self.guard.has_leave = true;
        pc
    }

    /// The first registers of the current frame: the arguments of a call.
    #[inline(always)]
    pub fn args(&self, count: usize) -> &[Term] {
        &self.stack.cells[self.stack.frame..][..count]
    }

    #[inline(always)]
    pub fn set_args(&mut self, args: &[Term]) {
        self.stack.set_args(args);
    }

    #[inline]
    pub fn deref_args(&mut self, count: usize) {
        self.stack.cells[self.stack.frame..][..count]
            .iter_mut()
            .for_each(|arg| *arg = self.runtime.terms.deref(*arg));
    }

    pub fn set_arg(&mut self, place: usize, arg: Term) {
        self.stack.cells[self.stack.frame + place] = arg;
    }

    /// Unifies the first registers with ground terms, and returns to the caller.
    #[inline(always)]
    pub fn return_ground(&mut self, values: &[Term]) -> Pc {
        for (&term, &value) in self.stack.cells[self.stack.frame..].iter().zip(values) {
            if !self.runtime.terms.unify_ground(term, value) {
                return Pc::FAIL;
            }
        }
        self.proceed()
    }

    /// Unifies the first registers with frozen terms.
    pub fn unify_args(&mut self, values: &[Term]) -> bool {
        self.runtime.terms.unify_frozen(&self.stack.cells[self.stack.frame..], values, &mut self.scratch[0])
    }

    /// The table that the computation is finding answers for.
    #[inline(always)]
    pub fn owner(&self) -> Option<TableId> {
        self.stack.owner
    }

    /// A live list that backtracking restores, for the driver's own use.
    #[inline(always)]
    pub fn premises(&self) -> Term {
        self.stack.premises
    }

    #[inline(always)]
    pub fn premises_mut(&mut self) -> (&mut Terms, &mut Term) {
        (&mut self.runtime.terms, &mut self.stack.premises)
    }

    /// What the computation has for the variables of its table's call, if `frame` returns straight to that.
    #[inline(always)]
    pub fn answer_after(&self, frame: usize) -> Option<&[Term]> {
        let (pc, base) = self.stack.continuation(frame);
        (pc == Pc::ANSWER).then(|| self.stack.base_values(base))
    }

    #[inline(always)]
    pub fn current_frame(&self) -> usize {
        self.stack.frame
    }

    /// Freezes the values of the base frame that has been returned to. `vars` becomes their variables.
    /// Returns whether goals wait on them.
    #[inline(always)]
    pub fn freeze_result(
        &mut self,
        result: &mut Vec<Term>,
        vars: &mut Vec<Term>,
        carry: Carry,
    ) -> Result<bool, Cyclic> {
        result.clear();
        self.stack.base_values(self.stack.frame).iter().for_each(|&value| result.push(value));
        let has_goals = self.runtime.terms.pack_goals(result, carry);
        self.runtime.terms.freeze_all(result, vars).map(|()| has_goals)
    }

    /// The live values of the base frame that has been returned to.
    pub fn result(&self) -> &[Term] {
        self.stack.base_values(self.stack.frame)
    }

    /// Starts a computation for a table, which ends in [`Stop::Pop`] with the values of `vars`.
    #[inline(always)]
    pub fn begin_table(&mut self, table: TableId, vars: &[Term], args: &[Term]) {
        self.push_base_frame(Pc::ANSWER, vars, args);
        (self.stack.owner, self.stack.premises) = (Some(table), Term::NIL);
    }

    /// Starts a query above whatever is running. It ends in [`Stop::Solution`] with the values of `result`,
    /// or in [`Stop::Exhausted`]. Returns what [`Machine::end_query`] needs.
    pub fn begin_query(&mut self, result: &[Term], args: &[Term]) -> Registers {
        let outer = self.stack.registers();
        self.push_choice(
            Alt::Bottom,
            if self.stack.choices.is_empty() { 0 } else { self.linker.code().margin() },
        );
        (self.stack.premises, self.stack.owner) = (Term::NIL, None);
        self.push_base_frame(Pc::SOLUTION, result, args);
        outer
    }

    pub fn end_query(&mut self, outer: Registers) {
        self.runtime.terms.undo(self.stack.choices[outer.height].mark);
        self.stack.within = self.stack.choices[outer.height].within;
        self.cut(outer.height);
        self.stack.restore(outer);
    }

    /// The memory that clauses, frozen terms and code take.
    pub fn stored_bytes(&self) -> usize {
        self.runtime.terms.stored_bytes() + self.runtime.program.bytes() + self.linker.bytes()
    }

    pub fn bytes(&self) -> usize {
        self.stored_bytes() + self.runtime.terms.live_bytes() + self.stack.bytes() + self.bags.bytes()
    }

    #[inline(always)]
    fn stop(&mut self, stop: Stop<R>) -> Pc {
        self.stop = Some(stop);
        Pc::EXIT
    }
}
