//! Deterministic stretches of a parse, which need no table. `automaton/stretch` has their rules.
//!
//! A stretch stands if it fails, or if all the choices that it returns with do. One with latitude may keep choices
//! that it has not overtaken, and is then a trial like any other. Otherwise it is given up, and its call gets a table
//! after all: when it has a second solution, takes too long, or does anything whose order could be seen. That table
//! may turn out to have one answer, and then the stretch around it goes on.

use std::collections::BTreeMap;

use super::Engine;
use super::notes::FAR;
use super::retry::Retry;
use crate::automaton::{Opening, ProcId, ScopeKind};
use crate::chart::Progress;
use crate::hash::Map;
use crate::index::IdVec;
use crate::machine::{Context, Entrance, Entry, Pc, Scope, Tabled, TabledId};
use crate::program::PredId;
use crate::term::{Tag, Term};

/// The steps between two looks at the running stretches, for each scope that a look passes.
const STEPS_PER_SCOPE: u64 = 256;
/// The table of a stretch that was given up may take this many times as long before it pauses.
const GRACE: u64 = 4;

#[derive(Default)]
pub struct Stretches {
    procedures: Map<(TabledId, Opening), Option<ProcId>>,
    /// For each nonterminal, where its stretches were given up. None is begun there again, so that no word is
    /// read in vain more often than there are nonterminals.
    barred: IdVec<PredId, Spans>,
    /// Whether an input has turned out not to be ground, which takes a pass over it to see.
    has_met_open_input: bool,
    /// The fewest words that a tick has seen a call have left, since the outermost stretch began.
    left: u32,
    next_look: u64,
}

/// Parts of the input that do not overlap: how many words are left at the start of each, and at its end.
#[derive(Default)]
struct Spans(BTreeMap<u32, u32>);

impl Spans {
    fn contains(&self, left: u32) -> bool {
        self.0.range(left..).next().is_some_and(|(_, &end)| end <= left)
    }

    fn insert(&mut self, mut start: u32, mut end: u32) {
        while let Some((&other, &its_end)) =
            self.0.range(end..).next().filter(|&(_, &its_end)| its_end <= start)
        {
            self.0.remove(&other);
            (start, end) = (start.max(other), end.min(its_end));
        }
        self.0.insert(start, end);
    }
}

/// How many words a frozen list has, if they are atomic.
fn length(input: Term) -> u32 {
    input.size() / 2
}

impl Engine {
    /// Begins the current call as a stretch, if it is worth a try.
    #[inline(never)]
    pub(super) fn begin_stretch(&mut self, tabled: TabledId, entrance: Entrance) -> Option<Pc> {
        let Tabled { procedure: usual, arity, ref policy } = **self.machine.linker().tabled(tabled);
        let input = self.machine.terms().deref(self.machine.args(arity)[arity - 2]);
        if input.tag() != Tag::List && length(input) < self.runtime().tuning.shortest_stretch {
            return None;
        }
        let (owner, may_see_changes) = (policy.owner?, self.must_follow_changes_of(policy));
        let is_outermost = self.agenda.top().is_none() && !self.machine.is_in_stretch();
        let ends_input = self.machine.terms().deref(self.machine.args(arity)[arity - 1]) == Term::NIL;
        let ignores_repeats = is_outermost && ends_input && self.ignores_repeats();
        let call = Opening { ends_input, is_outermost, ignores_repeats, may_see_changes };
        if self.stretches.procedures.get(&(tabled, call)) == Some(&None) {
            return None;
        }
        let left = length(self.long_input(arity)?);
        // A loop leaves out the phrases that only its own left recursion wants.
        if self.stretches.barred.entry(owner).contains(left)
            || self.beside.is_running()
            || self.machine.terms().waits()
            || self.machine.caller() == Some(owner)
        {
            return None;
        }
        let find = || self.machine.builder().stretch_of(usual, call);
        let procedure = (*self.stretches.procedures.entry((tabled, call)).or_insert_with(find))?;
        self.stretches.left = if self.stretch_depth() == 0 { left } else { left.min(self.stretches.left) };
        self.machine.deref_args(arity);
        self.machine.enter_scope(procedure, arity, ScopeKind::Stretch, arity);
        if self.machine.builder().is_greedy(procedure) {
            self.scope_state(self.machine.newest_scope());
        }
        Some(self.machine.call_like(procedure, entrance))
    }

    /// Whether the current caller would get no note of a repeat that is dropped.
    fn ignores_repeats(&mut self) -> bool {
        let context = self.machine.context(FAR, false);
        matches!(context, Context::Query | Context::Commit | Context::Bag { minds_repeats: false })
    }

    /// Backtracking has come back to the solution of a greedy stretch. After a side effect such a note is due, and
    /// only a table can tell whether there is a repeat.
    pub(super) fn retry_stretch(&mut self, scope: Scope) -> Pc {
        if self.machine.meter().effects() == scope.effects {
            self.machine.pop_choice();
            return Pc::FAIL;
        }
        self.note_solution(scope);
        self.reopen_stretch(scope)
    }

    /// Freezes the input of the current call, if that is long and ground.
    fn long_input(&mut self, arity: usize) -> Option<Term> {
        let (terms, shortest) = (self.machine.terms(), self.runtime().tuning.shortest_stretch);
        let mut input = [terms.deref(self.machine.args(arity)[arity - 2])];
        if input[0].tag() == Tag::List && !self.stretches.has_met_open_input && !terms.mutable {
            std::iter::successors(terms.cons(input[0]), |&(_, rest)| terms.cons(terms.deref(rest)))
                .nth(shortest as usize - 1)?;
            self.machine.terms_mut().freeze_all(&mut input, &mut self.vars).ok();
            self.stretches.has_met_open_input = input[0].tag() != Tag::Ground;
            if input[0].tag() == Tag::Ground {
                self.machine.set_arg(arity - 2, input[0]);
            }
        }
        (input[0].tag() == Tag::Ground && length(input[0]) >= shortest).then_some(input[0])
    }

    /// The stretch whose base frame is the current one has a solution, and is not the newest choice.
    pub(super) fn leave_stretch(&mut self, scope: Scope) -> Pc {
        let has_choice = self.machine.has_alternatives(scope.height, |_| true);
        let has_latitude = self.machine.builder().has_latitude(scope.procedure);
        let has_state = self.machine.scope_id(scope).is_some();
        if has_choice && (!has_latitude || self.machine.has_overtaken()) {
            if self.try_leftover(scope) {
                return Pc::FAIL;
            }
        } else if has_latitude && (has_choice || has_state) {
            if self.is_new_solution(scope) {
                return self.machine.leave(scope);
            }
        } else {
            self.machine.cut(scope.height + 1);
            // Only a greedy one has a state from the start.
            if has_state {
                self.machine.park(Retry::Solved, 0);
            }
            return self.machine.leave(scope);
        }
        let end = *self.machine.scope_args(scope).last().expect("a nonterminal has its places");
        self.give_up(scope, Some(length(self.machine.terms().deref(end))))
    }

    /// Tries the newest choice that a stretch has left. Should that lead to a second solution, `Retry::Leave` is then
    /// among the choices. It cannot be moved, so the stretch is given up.
    fn try_leftover(&mut self, scope: Scope) -> bool {
        let can_move = |retry| match retry {
            Retry::Answers { table, .. } | Retry::Feed { table, .. } => {
                self.chart.progress(table) == Progress::Complete
            }
            _ => false,
        };
        self.machine.height() - scope.height - 1 <= self.runtime().tuning.leftover_choices
            && !self.machine.terms().waits()
            && self.machine.try_leftover(scope, Retry::Leave, can_move)
    }

    pub(super) fn retry_leave(&mut self) -> Pc {
        self.machine.pop_choice();
        self.leave_stretch(self.machine.scope(self.machine.current_frame()))
    }

    /// Gives up the stretch that the current frame is in.
    pub(super) fn give_up_stretch(&mut self) -> Pc {
        let scope = self.machine.nearest_scope(false, |scope, _| scope.kind == ScopeKind::Stretch);
        self.give_up(scope.expect("only a stretch runs its rules"), None)
    }

    /// Likewise for an exception, if Prolog might have taken one of the choices that are left instead. Or it might
    /// never have come here, if it had been given the end of the phrase, which rearranged rules look at last.
    pub(super) fn doubt_exception(&mut self) -> Option<Pc> {
        let choice = self.machine.is_in_stretch().then(|| self.machine.newest_alternative())?;
        let scope = self.machine.nearest_scope(true, |scope, args| {
            scope.kind == ScopeKind::Stretch && (scope.height < choice || args.last() == Some(&Term::NIL))
        })?;
        Some(self.give_up(scope, None))
    }

    /// The newest choice reads a running table, whose component is at `index`. It cannot wait within a stretch
    /// that began since, which only a goal that is passed as data can bring about.
    #[inline]
    pub(super) fn meet_loop_in_stretch(&mut self, index: usize) -> Option<Pc> {
        let component = &self.agenda.components()[index];
        let barrier =
            (self.stretch_depth() > component.demand().stretch_depth).then(|| component.barrier())?;
        let outermost = self.running_stretches().0.into_iter().rfind(|scope| scope.height > barrier)?;
        Some(self.give_up(outermost, None))
    }

    /// How many of the running computations, that of the query and those of tables, are within a stretch.
    #[inline(always)]
    pub(super) fn stretch_depth(&self) -> u32 {
        self.agenda.top().map_or(0, |top| top.demand().stretch_depth)
            + u32::from(self.machine.is_in_stretch())
    }

    /// Called at each tick. Backtracking within a stretch may take exponential time, so each must keep up with
    /// its input.
    pub(super) fn time_stretches(&mut self) -> Option<Pc> {
        if self.stretch_depth() == 0 {
            return None;
        }
        let input = |engine: &Engine, args: &[Term]| engine.machine.terms().deref(args[args.len() - 2]);
        if let Some(left) = self.machine.interrupted_call().and_then(|call| self.words_left(call)) {
            self.stretches.left = left.min(self.stretches.left);
        }
        let (now, left) = (self.machine.meter().steps(), self.stretches.left);
        if now < self.stretches.next_look {
            return None;
        }
        let ((stretches, passed), tuning) = (self.running_stretches(), self.runtime().tuning);
        self.stretches.next_look = now + tuning.first_sample + STEPS_PER_SCOPE * passed as u64;
        let is_late = |scope: &Scope| {
            let read = length(input(self, self.machine.scope_args(*scope))).saturating_sub(left);
            now - scope.began > 4 * tuning.first_sample + tuning.steps_per_word * u64::from(read)
        };
        let outermost = stretches.into_iter().rfind(is_late)?;
        Some(self.give_up(outermost, Some(left)))
    }

    /// Gives up all the stretches that the newest choice works for.
    pub(super) fn end_stretches(&mut self) -> Option<Pc> {
        let outermost = (self.stretch_depth() > 0).then(|| self.running_stretches().0.pop())??;
        Some(self.give_up(outermost, None))
    }

    /// How many words the current call has before it, if it is one of a nonterminal on a frozen list.
    pub(super) fn words_left(&self, call: ProcId) -> Option<u32> {
        let [.., input, _] = *self.machine.args(self.machine.linker().arity(call)) else { return None };
        let input = self.machine.terms().deref(input);
        (input.tag() == Tag::Ground && self.is_nonterminal(call)).then(|| length(input))
    }

    pub(super) fn is_nonterminal(&self, procedure: ProcId) -> bool {
        self.machine
            .linker()
            .predicate_of(procedure)
            .is_some_and(|pred| self.runtime().program.input_arg(pred).is_some())
    }

    /// Those that the newest choice works for, the nearest first, and how much work it was to find them.
    fn running_stretches(&mut self) -> (Vec<Scope>, usize) {
        let (before, contexts) = (self.machine.meter().steps(), self.running_contexts());
        let scope = |context: &Context| {
            if let Context::Scope(frame) = *context { Some(self.machine.scope(frame)) } else { None }
        };
        let stretches =
            contexts.iter().filter_map(scope).filter(|scope| scope.kind == ScopeKind::Stretch).collect();
        (stretches, contexts.len() + (self.machine.meter().steps() - before) as usize)
    }

    /// Makes the call of a stretch again, in the usual way. So many words were `left` where it ended, if that is known.
    #[cold]
    fn give_up(&mut self, mut scope: Scope, left: Option<u32>) -> Pc {
        if self.machine.builder().is_dispensable(scope.procedure) {
            let around = self.running_stretches().0;
            let is_part = |other: &Scope| self.machine.builder().is_dispensable(other.procedure);
            scope = around
                .into_iter()
                .filter(|other| other.height < scope.height)
                .take_while(is_part)
                .last()
                .unwrap_or(scope);
        }
        let pred = self.machine.linker().predicate_of(scope.procedure).expect("it runs a nonterminal");
        let args = self.machine.scope_args(scope);
        let at_start = length(self.machine.terms().deref(args[args.len() - 2]));
        self.stretches.barred.entry(pred).insert(at_start, left.map_or(at_start, |left| left.min(at_start)));
        self.ledger.tally(pred).given_up += 1;
        self.reopen_stretch(scope)
    }

    /// The solutions that it has given are passed over.
    fn reopen_stretch(&mut self, mut scope: Scope) -> Pc {
        let may_backtrack = self.machine.builder().is_dispensable(scope.procedure);
        let usual = self.machine.builder().outside_stretch(scope.procedure);
        scope.procedure = usual;
        self.begin_again(scope);
        // A table that pauses leaves a choice, for which the stretch around it would be given up too.
        if self.machine.is_in_stretch() {
            let now = self.machine.meter().steps();
            self.agenda.put_off_overdue(now + GRACE * (now - scope.began + self.runtime().tuning.run_ahead));
        }
        match self.machine.relink(usual) {
            Entry::Table { tabled, .. }
                if !may_backtrack && self.machine.linker().tabled(tabled).policy.unless_bound.is_empty() =>
            {
                self.push_shared(tabled)
            }
            _ => self.machine.call(usual),
        }
    }
}
