//! Remembered failures, for the calls that the plan backtracks because they repeat no answer.
//!
//! They may still repeat a failure, exponentially often. So now and then the calls of such a recursion are
//! watched, and those that fail are kept, for as long as that pays.

use super::Engine;
use super::ledger::Ledger;
use super::retry::Retry;
use crate::automaton::{ProcId, ScopeKind};
use crate::hash::Map;
use crate::index::Id;
use crate::machine::{Entry, Pc, Scope, TabledId};
use crate::program::ComponentId;
use crate::term::{Keep, Term};

/// A call with more compounds on the heap than this is not worth freezing.
const LARGEST: usize = 256;
/// A query has this many choices at a tick, even if it can never go back.
const FEW_CHOICES: usize = 3;

#[derive(Default)]
pub struct Failures {
    ledger: Ledger,
    /// Each frozen call, with the steps that it took to fail.
    known: Map<Term, u32>,
}

impl Failures {
    pub fn forget(&mut self) {
        self.known = Map::default();
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        self.known.keys().for_each(|&call| keep(&[call]));
    }

    pub fn bytes(&self) -> usize {
        self.known.capacity() * size_of::<(Term, u32)>()
    }
}

impl Engine {
    /// The tick has interrupted a call of this procedure.
    pub(super) fn sample_failures(&mut self, procedure: ProcId) {
        let Entry::Table { tabled, is_watched: false, .. } = self.machine.linker().entry(procedure) else {
            return;
        };
        let Some(component) = self.account_of(tabled).filter(|_| self.machine.height() > FEW_CHOICES) else {
            return;
        };
        self.failures.ledger.backtracked(
            component,
            self.machine.meter().steps(),
            &self.machine.runtime().tuning,
        );
        if self.failures.ledger.allows_table(component) {
            self.machine.watch(procedure, true);
        }
    }

    /// There is none unless the failure of a call rests on nothing but its arguments.
    fn account_of(&self, tabled: TabledId) -> Option<ComponentId> {
        let policy = &self.machine.linker().tabled(tabled).policy;
        let is_fit = !(policy.unless_bound.is_empty()
            || policy.is_dynamic
            || policy.compares
            || self.beside.is_running());
        policy.trial.filter(|_| is_fit && self.runtime().tuning.failures).map(|trial| trial.component)
    }

    /// A call of a watched procedure is about to backtrack.
    #[inline(never)]
    pub(super) fn watch(&mut self, tabled: TabledId) -> Pc {
        let (procedure, arity) =
            (self.machine.linker().tabled(tabled).procedure, self.machine.linker().tabled(tabled).arity);
        let Some(component) =
            self.account_of(tabled).filter(|&account| self.failures.ledger.allows_table(account))
        else {
            self.machine.watch(procedure, false);
            return self.machine.enter_clauses(procedure);
        };
        let (size, now) = (self.live_size(arity), self.machine.meter().steps());
        // Beside the freezing, a watched call loses the shortcuts that spare it the occurs check.
        let cost = 2 * self.runtime().tuning.table_cost + 6 * size as u64;
        let call = (size < LARGEST).then(|| self.frozen_call(procedure, arity)).flatten();
        if let Some(&worth) = call.and_then(|call| self.failures.known.get(&call)) {
            self.failures.ledger.hit(component, worth, cost, &self.machine.runtime().tuning);
            self.machine
                .linker()
                .tabled(tabled)
                .policy
                .owner
                .into_iter()
                .for_each(|pred| self.ledger.tally(pred).failures += 1);
            return Pc::FAIL;
        }
        self.failures.ledger.charge(component, cost, &self.machine.runtime().tuning);
        if call.is_some() {
            self.machine.enter_scope(procedure, arity, ScopeKind::Watch, arity);
            let since = self.failures.ledger.unshared_time(now);
            self.machine.park(Retry::Unsolved { since, upsets: self.upsets() }, 0);
        }
        self.machine.enter_clauses(procedure)
    }

    /// A count that changes when a computation waits for a table or draws a random number. It may then fail
    /// for the moment only.
    fn upsets(&self) -> u32 {
        (self.stats.items + self.runtime().impure_values) as u32
    }

    /// The watched call whose base frame is the current one has a solution.
    pub(super) fn leave_watch(&mut self, scope: Scope) -> Pc {
        self.machine.meter_mut().spend(1);
        if scope.height + 2 == self.machine.height() {
            self.machine.pop_choice();
        } else if scope.height + 2 < self.machine.height() {
            self.machine.spend_choice(scope.height + 1);
            self.machine.bypass_watches(scope);
        }
        self.machine.leave(scope)
    }

    /// It has none.
    pub(super) fn retry_unsolved(&mut self, since: u32, upsets: u32) -> Pc {
        let scope = self.machine.newest_scope();
        self.machine.reopen(scope, None);
        if upsets == self.upsets()
            && let Some(call) = self.frozen_call(scope.procedure, scope.observed)
        {
            self.failures
                .known
                .insert(call, self.failures.ledger.worth_since(since, self.machine.meter().steps()));
        }
        Pc::FAIL
    }

    fn frozen_call(&mut self, procedure: ProcId, arity: usize) -> Option<Term> {
        self.tuple.clear();
        self.tuple.extend_from_slice(self.machine.args(arity));
        self.machine.terms_mut().freeze_all(&mut self.tuple, &mut self.vars).ok()?;
        if self.vars.iter().any(|&var| self.machine.terms().has_goals(var)) {
            return None;
        }
        Some(self.machine.terms_mut().list(&self.tuple, Term::count(procedure.index())))
    }

    /// How many compounds the current call has on the heap, up to [`LARGEST`].
    fn live_size(&mut self, arity: usize) -> usize {
        let (terms, pending, mut size) = (self.machine.terms(), &mut self.tuple, 0);
        pending.clear();
        pending.extend_from_slice(self.machine.args(arity));
        while let Some(part) = pending.pop().filter(|_| size < LARGEST).map(|part| terms.deref(part)) {
            if let Some((_, args)) = terms.parts(part).filter(|_| part.is_on_heap()) {
                size += 1 + args.len() / 8;
                pending.extend(args.iter().take(8 * LARGEST));
            }
        }
        size
    }
}
