//! The push of a tabled call: freezing it, and finding its table. `generator` opens a new one.

use super::Engine;
use super::generator::Call;
use super::retry::Retry;
use crate::automaton::{Restriction, ScopeKind};
use crate::chart::{Fallback, Key, Manner, Progress, Subgoals, SubgoalsId};
use crate::machine::{Context, Entrance, FLAT_ARITY, Pc, TableId, TabledId, freeze_in_order};
use crate::program::PredId;
use crate::term::{Tag, Term};

/// How many frames are searched for the context of a call, where a wrong guess only costs time.
pub const NEARBY: usize = 16;

impl Engine {
    #[inline(never)]
    pub(super) fn push(&mut self, tabled: TabledId, entrance: Entrance) -> Pc {
        let is_negated = self.machine.linker().tabled(tabled).policy.is_negated;
        let manner = if is_negated { Manner::Shared } else { self.manner(tabled) };
        let may_stretch = self.machine.linker().tabled(tabled).policy.may_stretch && manner == Manner::Shared;
        if let Some(pc) = may_stretch.then(|| self.begin_stretch(tabled, entrance)).flatten() {
            return pc;
        }
        let linked = self.machine.linker().tabled(tabled);
        if linked.policy.is_gate {
            return self.machine.enter_clauses(linked.procedure);
        }
        let subgoals = self.chart.subgoals_of(tabled, linked, manner);
        match self.trial_for(subgoals).filter(|_| manner == Manner::Shared) {
            Some(backtracking) => self.begin_trial(subgoals, backtracking, entrance),
            None => self.push_to(subgoals),
        }
    }

    #[inline(always)]
    fn push_to(&mut self, subgoals: SubgoalsId) -> Pc {
        let mut args = std::mem::take(&mut self.call);
        args.clear();
        args.extend(self.machine.args(self.chart[subgoals].arity()).iter().copied());
        let pc = self.push_args(subgoals, &mut args);
        self.call = args;
        pc
    }

    /// A table is filled in the manner of the one that it feeds, where that is of any use.
    #[inline(always)]
    fn manner(&mut self, tabled: TabledId) -> Manner {
        let outermost = if self.beside.is_running() { Manner::Bounded } else { Manner::Shared };
        let manner = self.machine.owner().map_or(outermost, |owner| self.chart.subgoals(owner).manner());
        let policy = &self.machine.linker().tabled(tabled).policy;
        let is_of_use = match manner {
            Manner::Shared => false,
            Manner::Bounded => policy.may_be_endless && policy.moded.is_empty(),
            Manner::Private => policy.is_dynamic && policy.is_planned,
        };
        let callee = policy.owner;
        // Bounds could keep an error from a `catch/3`. One within a recursion takes each answer by itself.
        let minds_catch = is_of_use && manner == Manner::Bounded && !self.recurs_to(callee);
        let inherits = is_of_use
            && matches!(self.machine.context(usize::MAX, minds_catch), Context::Table | Context::Query);
        if inherits { manner } else { Manner::Shared }
    }

    /// Whether the table being filled is of a predicate that `callee` can call back.
    fn recurs_to(&mut self, callee: Option<PredId>) -> bool {
        let (caller, mut builder) =
            (self.machine.owner().and_then(|owner| self.chart.policy(owner).owner), self.machine.builder());
        caller
            .zip(callee)
            .is_some_and(|(caller, callee)| builder.component(caller) == builder.component(callee))
    }

    #[inline(always)]
    fn push_args(&mut self, subgoals: SubgoalsId, args: &mut [Term]) -> Pc {
        let is_negated = self.chart[subgoals].policy().is_negated;
        let mut residue = None;
        if self.machine.terms().waits() {
            let Some(goals) = self.goals_for_table(subgoals, args) else {
                return self.machine.enter_clauses(self.chart[subgoals].procedure());
            };
            self.machine.terms_mut().pack(args, &goals);
            residue = Some(goals).filter(|goals| !goals.is_empty());
        }
        let is_restricted = residue.is_none() && self.restrict(subgoals, args);
        let (terms, vars) = (self.machine.terms_mut(), &mut self.vars);
        let effort = terms.effort;
        let frozen = match self.chart[subgoals].policy().compares {
            true => freeze_in_order(terms, args, vars),
            false => terms.freeze_all(args, vars).map(|()| true),
        };
        let (Ok(is_canonical), effort) = (frozen, terms.effort.wrapping_sub(effort)) else { return Pc::FAIL };
        match self.chart[subgoals].fallback() {
            Some(Fallback::Backtracking) => {
                return self.machine.enter_clauses(self.chart[subgoals].procedure());
            }
            Some(Fallback::Rebuilding(procedure)) if self.can_rebuild(subgoals, args) => {
                return self.machine.call(procedure);
            }
            _ => {}
        }
        let is_canonical = is_canonical && residue.is_none();
        let is_narrower = is_restricted && self.restore_dropped(subgoals, args);
        let (key, width) = (Key::of(args), self.vars.len());
        let found = self.chart.find(subgoals, key);
        match found {
            None if !is_restricted && residue.is_none() && self.skips_table(subgoals, args, effort) => {
                self.charge(subgoals, effort);
                return self.machine.enter_clauses(self.chart[subgoals].procedure());
            }
            // A private table serves one caller and its own recursion, so that no call is run more than twice.
            Some(table)
                if self.chart[subgoals].manner() == Manner::Private && !self.chart.is_running(table) =>
            {
                return self.push_shared(self.chart[subgoals].tabled());
            }
            _ if !is_negated && self.needs_scope(subgoals, found) => {
                let (procedure, arity) = (self.chart[subgoals].procedure(), args.len());
                self.machine.enter_scope(procedure, arity, ScopeKind::Call, arity);
            }
            _ => {}
        }
        if let Some(residue) = residue.filter(|_| !is_negated) {
            residue.retire(self.machine.terms_mut());
        }
        self.machine.set_args(&self.vars);
        self.consult(Call { subgoals, key, width, is_negated, is_canonical, is_narrower, effort }, found)
    }

    #[cold]
    pub(super) fn push_shared(&mut self, tabled: TabledId) -> Pc {
        let subgoals = self.chart.subgoals_of(tabled, self.machine.linker().tabled(tabled), Manner::Shared);
        self.push_to(subgoals)
    }

    /// The same push, for a call instruction whose arguments need no freezing. It is never a last call.
    #[inline(never)]
    pub(super) fn push_flat(&mut self, tabled: TabledId, pc: Pc) -> Pc {
        let subgoals = self.chart.subgoals_of(tabled, self.machine.linker().tabled(tabled), Manner::Shared);
        let mut room = [Term::NIL; FLAT_ARITY];
        let Some((owner, call)) =
            self.machine.owner().and_then(|owner| Some((owner, self.machine.flat_call(pc, &mut room)?)))
        else {
            return self.machine.call_unflat(pc);
        };
        let (key, args, width) = (Key::of(call.args), call.args, call.width);
        let found = self.chart.find(subgoals, key);
        if let Some(table) = found.filter(|&table| self.chart[table].has_sole_answer())
            && !self.machine.terms().mutable
        {
            self.count_hit(table, 0);
            self.machine.meter_mut().spend(1);
            self.machine.meter_mut().count_unifications(1);
            return self.machine.return_flat(pc, &call, self.chart[table].answers().get(0));
        }
        let is_usual = self.chart[subgoals].fallback().is_none()
            && self.chart[subgoals]
                .policy()
                .trial
                .is_none_or(|trial| self.ledger.allows_table(trial.component))
            && self.chart.subgoals(owner).manner() == Manner::Shared;
        if !is_usual {
            return self.machine.call_unflat(pc);
        }
        self.machine.meter_mut().spend(1);
        // A commit in a rule that pops at its end would have had a scope of its own.
        let pops = self.machine.answer_after(self.machine.current_frame()).is_some();
        self.machine.enter_flat(pc, &call);
        if !pops && self.needs_scope(subgoals, found) {
            let mut vars = self.machine.args(width).to_vec();
            let args =
                Vec::from_iter(args.iter().map(|&arg| self.machine.terms_mut().thaw_with(arg, &mut vars)));
            self.machine.set_args(&args);
            return self.push_shared(tabled);
        }
        self.consult(
            Call {
                subgoals,
                key,
                width,
                is_negated: false,
                is_canonical: true,
                is_narrower: false,
                effort: 0,
            },
            found,
        )
    }

    /// Whether this is an outermost call that may have no end, and is not the whole of a scope already.
    #[inline(always)]
    fn needs_scope(&mut self, subgoals: SubgoalsId, found: Option<TableId>) -> bool {
        self.chart[subgoals].policy().may_be_endless
            && found.is_none_or(|table| matches!(self.chart.progress(table), Progress::Paused(_)))
            && self.chart[subgoals].manner() == Manner::Shared
            && !self.machine.ends_scope()
            && self.machine.context(NEARBY, false) != Context::Table
    }

    /// Whether the current call feeds a table that has no order of Prolog's to keep.
    #[inline(always)]
    pub(super) fn is_order_free(&mut self) -> bool {
        self.agenda.is_stalled()
            && matches!(self.machine.context(NEARBY, false), Context::Table | Context::Unknown)
    }

    /// The restriction of a call with this live or frozen input, if it has one.
    #[inline(always)]
    pub(super) fn restriction(&self, subgoals: SubgoalsId, call: &[Term]) -> Option<&Restriction> {
        let restriction = self.chart[subgoals].policy().restriction.as_ref()?;
        let input = self.machine.terms().deref(call[call.len() - 2]);
        (input.tag() == Tag::Ground || self.machine.terms().is_ground(input)).then_some(restriction)
    }

    /// Puts new variables in place of the arguments that are not to be passed down.
    #[inline(always)]
    fn restrict(&mut self, subgoals: SubgoalsId, call: &mut [Term]) -> bool {
        let Some(restriction) = &self.chart[subgoals].policy().restriction else { return false };
        let is_due = !restriction.only_once_looping || self.is_order_free();
        let is_restricted = is_due && self.restriction(subgoals, call).is_some();
        for &param in self.chart[subgoals].policy().dropped().iter().filter(|_| is_restricted) {
            call[param] = self.machine.terms_mut().new_var();
        }
        is_restricted
    }

    /// Has the answers unified with those arguments. Returns whether any of them is bound.
    fn restore_dropped(&mut self, subgoals: SubgoalsId, call: &[Term]) -> bool {
        let mut is_narrower = false;
        for &param in self.chart[subgoals].policy().dropped() {
            let arg = self.machine.terms().deref(self.machine.args(call.len())[param]);
            call[param].as_slot().into_iter().for_each(|slot| self.vars[slot as usize] = arg);
            is_narrower |= !arg.is_var();
        }
        is_narrower
    }

    /// Whether a frozen call that has no table needs none yet.
    ///
    /// Along a chain of last calls each answer would be copied into every table, which is quadratic
    /// where backtracking is linear. So such a call runs its rules for its caller's table, and is only
    /// noted. If it is made again it gets a table after all: no call is run more than twice.
    #[inline(always)]
    fn skips_table(&mut self, subgoals: SubgoalsId, call: &[Term], effort: u32) -> bool {
        let (Some(answer), Some(owner)) =
            (self.machine.answer_after(self.machine.current_frame()), self.machine.owner())
        else {
            return false;
        };
        let may_skip =
            |subgoals: &Subgoals| subgoals.policy().may_skip && subgoals.manner() == Manner::Shared;
        if self.agenda.is_stalled()
            || !may_skip(&self.chart[subgoals])
            || !may_skip(self.chart.subgoals(owner))
        {
            return false;
        }
        // An answer that is half built would be copied into every item.
        let is_half_built = |&value: &Term| {
            let value = self.machine.terms().deref(value);
            value.is_on_heap() && !value.is_var()
        };
        if answer.iter().any(is_half_built)
            || !self.runtime().tuning.last_calls
            || !self.chart.skip(subgoals, call)
        {
            return false;
        }
        let (old, (growth, grows)) = (self.chart[owner].growth(), self.growth(subgoals, call, effort));
        // A chain that keeps growing gets a table at each power of 16, to compare its later calls with.
        let is_landmark = grows
            && growth.height() >= self.runtime().tuning.signs_of_growth
            && growth.height() == 1 << (growth.height().ilog2() & !3);
        if !is_landmark {
            self.chart[owner].set_growth(growth.in_place_of(old));
        }
        !is_landmark
    }

    #[inline(always)]
    fn consult(&mut self, call: Call<'_>, found: Option<TableId>) -> Pc {
        let table = match found {
            None if self.agenda.top().is_none() => self.chart.take_up(call.subgoals, call.key.args),
            found => found,
        };
        let Some(table) = table else { return self.first_call(call) };
        self.count_hit(table, call.effort);
        self.report_known_call(table);
        if self.chart[table].is_determinate() && !call.is_negated && !self.must_follow_changes(table) {
            return if self.chart[table].visible() == 0 { Pc::FAIL } else { self.deliver(table, 0) };
        }
        self.read(table, call.is_negated);
        Pc::FAIL
    }

    /// Leaves a choice that will go through the answers of a table.
    #[inline(always)]
    pub(super) fn read(&mut self, table: TableId, is_negated: bool) {
        let effects = self.machine.effects_at_call() as u16;
        let retry =
            if is_negated { Retry::Negation(table) } else { Retry::Answers { table, next: 0, effects } };
        if !is_negated && self.must_follow_changes(table) {
            self.add_reader(table);
        }
        self.machine.park(retry, self.chart[table].width());
    }
}
