//! Backtracking on trial: the plan says which predicates give each answer once, and the run says which
//! of their calls need a table for that.
//!
//! Within pure code a repeat cannot be seen. So the outermost call is a scope, which keeps a fingerprint of
//! each solution, and the calls beneath it backtrack. Now and then one of them is given tables, to see what
//! they are worth; see `ledger`. At a repeat or a loop, or once tables have paid, the call is begun again
//! with a table, and the solutions that it has given are passed over.

use super::Engine;
use super::agenda::Course;
use super::ledger::Evidence;
use super::retry::Retry;
use crate::automaton::{ProcId, ScopeKind};
use crate::chart::{Order, SubgoalsId};
use crate::hash::{hash_all, hash_one};
use crate::machine::{Context, Entrance, Entry, Pc, Scope, TableId, TabledId};
use crate::term::Tag;

impl Engine {
    /// The procedure by which the current call can backtrack, unless it should have a table.
    #[inline(always)]
    pub(super) fn trial_for(&self, subgoals: SubgoalsId) -> Option<ProcId> {
        let subgoals = &self.chart[subgoals];
        let (policy, terms) = (subgoals.policy(), self.machine.terms());
        let trial = policy.trial.filter(|trial| !self.ledger.allows_table(trial.component))?;
        // A Datalog call costs little to table, and may lie on a cycle too long for a sample.
        let is_datalog = || {
            !policy.may_be_endless
                && self
                    .machine
                    .args(subgoals.arity())
                    .iter()
                    .all(|&arg| terms.parts(terms.deref(arg)).is_none())
        };
        // With no tree to descend on, each phrase would be parsed anew, in returns that no sample sees.
        let is_left_recursive = || {
            let mut features = self.machine.args(subgoals.arity() - 2).iter();
            features.all(|&arg| !terms.deref(arg).is_compound())
        };
        let needs_table = subgoals.fallback().is_some()
            || self.beside.is_running()
            || self.agenda.top().is_some_and(|top| top.has_loop() || top.course() > Course::Unknown)
            || self.must_follow_changes_of(policy)
            || (trial.begins_with_itself && is_left_recursive())
            || is_datalog();
        (!needs_table).then_some(trial.procedure)
    }

    pub(super) fn begin_trial(
        &mut self,
        subgoals: SubgoalsId,
        backtracking: ProcId,
        entrance: Entrance,
    ) -> Pc {
        let (procedure, arity) = (self.chart[subgoals].procedure(), self.chart[subgoals].arity());
        self.machine.deref_args(arity);
        self.machine.enter_scope(procedure, arity, ScopeKind::Trial, arity);
        self.machine.call_like(backtracking, entrance)
    }

    /// The trial whose base frame is the current one has a solution.
    pub(super) fn leave_trial(&mut self, scope: Scope) -> Pc {
        match self.is_new_solution(scope) {
            true => self.machine.leave(scope),
            false => self.restart(scope, Evidence::RepeatedAnswers),
        }
    }

    /// Most trials never have a second, so the fingerprint of the first is taken only when backtracking comes back to it.
    pub(super) fn is_new_solution(&mut self, scope: Scope) -> bool {
        let is_first = self.machine.scope_id(scope).is_none();
        if is_first {
            self.machine.park(Retry::Solved, 0);
        }
        is_first || self.note_solution(scope)
    }

    pub(super) fn retry_solved(&mut self) -> Pc {
        let scope = self.machine.scope(self.machine.current_frame());
        if scope.kind == ScopeKind::Stretch && !self.machine.builder().has_latitude(scope.procedure) {
            return self.retry_stretch(scope);
        }
        self.note_solution(scope);
        self.machine.pop_choice();
        Pc::FAIL
    }

    /// Returns whether it is certainly new.
    pub(super) fn note_solution(&mut self, scope: Scope) -> bool {
        let (print, id) = (self.fingerprint(scope), self.scope_state(scope));
        self.beside.add_fingerprint(id, print)
    }

    pub(super) fn fingerprint(&mut self, scope: Scope) -> u64 {
        let is_parse = self.is_parse(scope);
        self.fingerprinter.print(self.machine.terms(), self.machine.scope_args(scope), is_parse)
    }

    /// Whether a scope is the call of a nonterminal on a frozen list, as a long parse is.
    fn is_parse(&self, scope: Scope) -> bool {
        matches!(*self.machine.scope_args(scope), [.., input, _] if input.tag() == Tag::Ground)
            && self.is_nonterminal(scope.procedure)
    }

    /// Called at each tick. If that has interrupted a call on trial, it may be given a table.
    pub(super) fn sample_trial(&mut self) -> Option<Pc> {
        self.machine.go_back();
        if let Some(pc) = self.time_stretches() {
            return Some(pc);
        }
        let call = self.machine.interrupted_call()?;
        let now = self.machine.meter().steps();
        // A sample of a list of phrases would copy all the rest of it.
        let left = self.words_left(call);
        if left.is_some_and(|left| self.ledger.keeps_up(left, now, &self.machine.runtime().tuning)) {
            return None;
        }
        self.sample_failures(call);
        let (tabled, component) =
            self.machine.builder().tabled_form(call).filter(|_| !self.is_reading_on())?;
        if let Some(hash) = self.hash_of_flat(call) {
            self.ledger.sight(component, hash);
        }
        self.ledger.backtracked(component, now, &self.machine.runtime().tuning);
        if self.ledger.has_paid_for_restart(component) {
            let nearest = self.running_trials().first().copied();
            self.ledger.put_off_restart(component, nearest.map_or(0, |trial| now - trial.began));
            if let Some(nearest) = nearest {
                return Some(self.restart(nearest, Evidence::RepeatedCalls));
            }
        }
        if self.ledger.allows_table(component) {
            self.machine.redirect_call(tabled);
            // A table would not be begun, where backtracking may loop. So that is as good as a repeat.
            let (linker, terms) = (self.machine.linker(), self.machine.terms());
            if !linker.may_begin(terms, tabled, self.machine.args(linker.arity(tabled))) {
                self.ledger.hit(component, 0, 0, &self.machine.runtime().tuning);
            }
        }
        None
    }

    /// A hash of the interrupted call, if it has nothing to freeze and so its table would be cheap.
    fn hash_of_flat(&self, call: ProcId) -> Option<u64> {
        let args = self.machine.args(self.machine.linker().arity(call)).iter();
        let values = args.map(|&arg| self.machine.terms().deref(arg)).filter(|value| !value.is_var());
        values.clone().all(|value| !value.is_on_heap()).then(|| hash_all(values) ^ hash_one(call))
    }

    /// Whether the interrupted call is all that is left of a trial that reads a given input, and keeps finding
    /// new phrases. A table would copy each of them, and so make a list of them quadratic.
    fn is_reading_on(&mut self) -> bool {
        let Some(scope) = self.machine.ends_scope().then(|| self.machine.newest_scope()) else {
            return false;
        };
        let (age, per_word) =
            (self.machine.meter().steps() - scope.began, self.runtime().tuning.steps_per_word);
        let solutions = self.machine.scope_id(scope).map_or(0, |id| self.beside.scope_mut(id).solutions());
        scope.kind == ScopeKind::Trial
            && self.is_parse(scope)
            && age < u64::from(solutions) * per_word * per_word
    }

    /// Whether the current computation works for a trial, however indirectly.
    #[inline(always)]
    pub(super) fn is_on_trial(&self) -> bool {
        self.machine.is_on_trial() || self.agenda.top().is_some_and(|top| top.demand().is_on_trial)
    }

    /// The newest choice reads a table. If that has met a loop, the order of answers depends on where the
    /// loop was entered, so the trials that the choice works for are begun again.
    #[inline(always)]
    pub(super) fn meet_loop_in(&mut self, table: TableId) -> Option<Pc> {
        let loops = self.is_on_trial()
            && (self.chart.is_running(table) || self.chart[table].order() != Order::Prolog);
        loops.then(|| self.end_trials(usize::MAX))?
    }

    /// Likewise, for the instruction at `pc`, which cannot be run on trial.
    pub(super) fn end_trials_at(&mut self, pc: Pc) -> Pc {
        self.machine.put_off(pc);
        self.end_trials(usize::MAX).unwrap_or(Pc::FAIL)
    }

    /// Likewise, for those that lie under `height`.
    #[cold]
    pub(super) fn end_trials(&mut self, height: usize) -> Option<Pc> {
        let mut trials = self.running_trials();
        trials.retain(|trial| trial.height < height);
        let outermost = trials.pop()?;
        trials.into_iter().for_each(|trial| _ = self.note_restart(trial, Evidence::Loop));
        Some(self.restart(outermost, Evidence::Loop))
    }

    /// Those that the newest choice works for, the nearest first.
    pub(super) fn running_trials(&mut self) -> Vec<Scope> {
        let scope = |context| if let Context::Scope(frame) = context { Some(frame) } else { None };
        let scopes =
            self.running_contexts().into_iter().filter_map(scope).map(|frame| self.machine.scope(frame));
        scopes.filter(|scope| scope.kind == ScopeKind::Trial).collect()
    }

    pub(super) fn restart(&mut self, scope: Scope, evidence: Evidence) -> Pc {
        let tabled = self.note_restart(scope, evidence);
        self.begin_again(scope);
        match tabled {
            Some(tabled) => self.push_shared(tabled),
            None => self.machine.call(scope.procedure),
        }
    }

    /// Drops the work of a trial or a stretch, and has its call pass over the solutions that it has given.
    pub(super) fn begin_again(&mut self, scope: Scope) {
        self.abandon_components(scope.height);
        self.chart.forget_skipped();
        let had = self.machine.scope_id(scope).is_some_and(|id| self.beside.begin_again(id));
        self.machine.reopen(scope, had.then_some(ScopeKind::Call));
    }

    /// Gives the trial's procedure, unless the program has changed so that it has no tables.
    fn note_restart(&mut self, scope: Scope, evidence: Evidence) -> Option<TabledId> {
        let Entry::Table { tabled, .. } = self.machine.linker().entry(scope.procedure) else { return None };
        let (trial, age) =
            (self.machine.linker().tabled(tabled).policy.trial?, self.machine.meter().steps() - scope.began);
        let tuning = &self.machine.runtime().tuning;
        let owner = self.machine.owner().and_then(|owner| self.chart.policy(owner).trial);
        let tables = match evidence {
            // The first hit may come only after a long descent.
            Evidence::RepeatedCalls => 2 * tuning.first_sample + age / tuning.table_cost,
            // A table for the caller was not enough, and each call beneath might be begun again in turn.
            _ if owner.is_some_and(|owner| owner.component == trial.component) => 2 + age,
            _ => 2 + age / (8 * tuning.table_cost),
        };
        self.ledger.restart(trial.component, evidence, tables, tuning);
        Some(tabled)
    }

    /// Accounts for a call that has found no table, and took `effort` to freeze.
    #[inline(always)]
    pub(super) fn charge(&mut self, subgoals: SubgoalsId, effort: u32) {
        let (policy, tuning) = (self.chart[subgoals].policy(), &self.machine.runtime().tuning);
        if let Some(trial) = policy.trial.filter(|_| !self.beside.is_running())
            && self.ledger.charge(trial.component, 2 * u64::from(effort), tuning)
        {
            self.chart.outdate_subgoals(subgoals);
        }
    }

    /// Likewise for an answer after a table's first.
    pub(super) fn charge_answer(&mut self, table: TableId, effort: u32) {
        if let Some(trial) = self.chart.policy(table).trial.filter(|_| !self.beside.is_running()) {
            self.ledger.charge_answer(trial.component, 2 * u64::from(effort), &self.machine.runtime().tuning);
        }
    }

    /// Likewise for a call that has found its table.
    #[inline(always)]
    pub(super) fn count_hit(&mut self, table: TableId, effort: u32) {
        let (policy, tuning) = (self.chart.policy(table), &self.machine.runtime().tuning);
        self.stats.subsumed += 1;
        policy.owner.into_iter().for_each(|pred| self.ledger.tally(pred).hits += 1);
        if let Some(trial) = policy.trial.filter(|_| !self.beside.is_running()) {
            // An answer with variables is copied to its caller, which takes about as long as finding it again.
            let table = &self.chart[table];
            let for_each = if table.is_plain() { 2 } else { tuning.table_cost / 4 + table.width() as u64 };
            let (freezing, copying) = (2 * u64::from(effort), for_each * u64::from(table.visible()));
            match copying.checked_sub(table.worth().into()).filter(|_| table.visible() > 1) {
                Some(loss) => self.ledger.hit_in_vain(trial.component, freezing + loss),
                None => self.ledger.hit(trial.component, table.worth(), freezing + copying, tuning),
            }
        }
    }
}
