//! Queries: starting one, asking for its next solution, and clearing up after it.

use super::retry::Retry;
use super::{Engine, Observer, Outcome, Solution, Stats};
use crate::automaton::{Builder, ProcId, Refusal, Settings, Transition};
use crate::chart::{Chart, Derivations, Failure, Progress};
use crate::machine::{Ball, Outdated, Pc, Probes, Registers};
use crate::program::{Purity, Reach};
use crate::runtime::{Exception, Limits};
use crate::term::{Atom, Carry, Frozen, Functor, Term};
use crate::tuning::Tuning;

/// A query that has been started. It must be handed back to [`Engine::finish`].
#[must_use]
pub struct Query {
    /// What the query that it interrupts was doing.
    outer: Registers,
    next: Next,
    has_effects: bool,
    /// Whether it calls a goal that is not known until then.
    is_open: bool,
    stored_before: usize,
    /// The outer query's own `drops_instances`.
    dropped_instances: bool,
}

impl Query {
    pub fn may_have_effects(&self) -> bool {
        self.has_effects || self.is_open
    }
}

enum Next {
    Call(ProcId),
    Refuse(Refusal),
    Continue(Pc),
    Throw(Term),
    Rethrow(Ball),
    Nothing,
}

/// What has been left in the store since it was last collected.
#[derive(Default)]
pub struct Garbage {
    of_queries: usize,
    /// Of grammar rules that clauses have replaced, roughly.
    of_rules: usize,
}

impl Engine {
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// Takes effect with the next query that is not within another.
    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// No query may be running.
    pub fn tune(&mut self, tuning: Tuning) {
        self.catch_up();
        self.runtime_mut().tuning = tuning;
        self.machine.terms_mut().set_quick_scan(tuning.quick_scan);
        self.start_afresh(false);
    }

    /// Returns the observer that this one replaces.
    pub fn observe(&mut self, observer: Option<Box<dyn Observer>>) -> Option<Box<dyn Observer>> {
        std::mem::replace(&mut self.observer, observer)
    }

    /// The back pointers of the running or the last query.
    pub fn derivations(&self) -> &Derivations {
        self.recorder.derivations()
    }

    /// What the rules have told of their input.
    pub fn probes(&mut self) -> &mut Probes {
        self.machine.probes()
    }

    /// The automaton and its program, up to date. No query may be running.
    pub fn builder(&mut self) -> Builder<'_> {
        self.prepare();
        self.machine.builder()
    }

    /// The arguments of a predicate that only carry a tree upwards.
    pub fn tree_args(&mut self, module: Atom, functor: Functor) -> Vec<usize> {
        let pred = self.runtime().program.find(module, functor);
        pred.map(|pred| self.machine.builder().tree_args(pred)).unwrap_or_default()
    }

    /// Queries nest, last in first out, as when a directive runs during a `consult/1`.
    pub fn start(&mut self, goal: Frozen, module: Atom) -> Query {
        self.start_showing(goal, module, &Vec::from_iter((0..goal.slots).map(Term::slot)), false)
    }

    /// Starts a query of which only some slots are looked at. With `may_erase`, only their distinct values are.
    pub fn start_showing(&mut self, goal: Frozen, module: Atom, shown: &[Term], may_erase: bool) -> Query {
        let (outdated, is_outermost) = (self.machine.admit(goal.term), self.machine.height() == 0);
        self.outdate(outdated);
        if is_outermost {
            self.prepare()
        } else {
            self.catch_up()
        }
        let stored_before = self.machine.stored_bytes();
        let (next, reach) = match self.machine.builder().query(goal, module, shown, may_erase) {
            Ok((procedure, reach)) => (Next::Call(procedure), reach),
            Err(refusal) => (Next::Refuse(refusal), Reach::default()),
        };
        let is_logical = is_outermost && reach.purity == Purity::Logical && !reach.open;
        let dropped_instances = std::mem::replace(&mut self.drops_instances, is_logical);
        if is_outermost {
            // A trace, a forest or a probe must show all the work.
            let Settings { trace, record, probes, .. } = self.machine.settings();
            self.chart
                .begin_query(!(trace || record || probes) && self.runtime().tuning.kept_tables, is_logical);
            self.stretches = Default::default();
            (*self.machine.meter_mut(), self.clock, self.notes, self.readers, self.ledger, self.failures) =
                Default::default();
            (self.stats, self.recorder, self.tracer) =
                (Stats::default(), Default::default(), Default::default());
            self.machine.terms_mut().effort = 0;
            self.joins.begin_query();
            self.survivors = Default::default();
            self.guests.have_effects = false;
        }
        let has_effects = reach.purity == Purity::Effect;
        if has_effects || reach.open {
            self.readers.allow();
        }
        let vars = Vec::from_iter((0..goal.slots).map(|_| self.machine.terms_mut().new_var()));
        // What nobody looks at need be neither kept nor frozen.
        // But an answer would lose a `dif/2` between a variable that is shown and one that is not.
        let mut result = if self.machine.terms().mentions_dif(goal.term) {
            vars.clone()
        } else {
            vec![Term::NIL; vars.len()]
        };
        shown
            .iter()
            .filter_map(|slot| slot.as_slot())
            .for_each(|slot| result[slot as usize] = vars[slot as usize]);
        Query {
            outer: self.machine.begin_query(&result, &vars),
            next,
            has_effects,
            is_open: reach.open,
            stored_before,
            dropped_instances,
        }
    }

    pub fn next(&mut self, query: &mut Query) -> Result<Solution, Outcome> {
        let is_outermost = query.outer.height == 0;
        if is_outermost {
            self.clock.resume();
            let limits = Limits {
                time: self.limits.time.map(|limit| self.clock.time_left(limit)),
                ..self.limits.clone()
            };
            self.runtime_mut().begin_query(&limits);
        }
        self.catch_up();
        // The caller may hold the values of earlier solutions.
        self.machine.terms_mut().pin();
        self.hasten_sample();
        let pc = match std::mem::replace(&mut query.next, Next::Nothing) {
            Next::Call(procedure) => self.machine.call(procedure),
            Next::Refuse(refusal) => self.machine.refuse(refusal),
            Next::Continue(pc) => pc,
            Next::Throw(ball) => {
                let ball = self.machine.terms_mut().thaw(ball);
                self.machine.raise(Exception::Throw(ball), Pc::FAIL, None)
            }
            Next::Rethrow(ball) => self.machine.throw(ball),
            Next::Nothing => return Err(Outcome::Exhausted),
        };
        let mut result = self.run(pc);
        if let Ok(solution) = &mut result {
            solution.goals = self.machine.terms().unpack_goals(&mut solution.values);
        }
        self.end_sample();
        self.flush_item();
        self.tell_pending(matches!(result, Err(Outcome::Stopped { .. })));
        if is_outermost {
            self.clock.suspend();
        }
        query.next = match result {
            Ok(_) => Next::Continue(Pc::FAIL),
            Err(Outcome::Request { after, .. }) => Next::Continue(after),
            Err(_) => Next::Nothing,
        };
        result
    }

    /// Says how a request went: it succeeded, failed, or raised a frozen ball.
    pub fn reply(&mut self, query: &mut Query, result: Result<bool, Term>) {
        match result {
            Ok(true) => {}
            Ok(false) => query.next = Next::Continue(Pc::FAIL),
            Err(ball) => query.next = Next::Throw(ball),
        }
    }

    /// Answers a request with a ball that has been thrown before, and keeps the clause that threw it.
    pub fn throw_into(&mut self, query: &mut Query, ball: Ball) {
        query.next = Next::Rethrow(ball);
    }

    pub fn finish(&mut self, query: Query) {
        self.stats.memory = self.counters().memory;
        self.abandon_components(query.outer.height);
        if let Some(cleanups) = self.machine.cleanups_above(query.outer.height) {
            // The query is over, so there is nobody to tell how they went.
            let outer = self.machine.begin_query(&[], &[cleanups]);
            let _ = self.run(Pc::RECOVER);
            self.abandon_components(outer.height);
        }
        self.machine.end_query(query.outer);
        self.drops_instances = query.dropped_instances;
        if query.outer.height == 0 {
            self.garbage.of_queries += self.machine.stored_bytes().saturating_sub(query.stored_before);
            for table in std::mem::take(&mut self.agenda).paused_tables() {
                let failed = self.chart.failed(Failure::Abandoned);
                self.chart.close(table, failed);
            }
            self.beside = Default::default();
            self.machine.release();
            self.runtime_mut().streams.restore_standard();
        }
    }

    /// Whether the query can reach a side effect.
    pub fn has_effects(&self, query: &Query) -> bool {
        query.has_effects
    }

    /// False when the last solution is known to be the last.
    pub fn has_alternatives(&self, query: &Query) -> bool {
        let is_open = |retry| match retry {
            Retry::Answers { table, next, .. } => {
                next < self.chart[table].visible() || self.chart.progress(table) != Progress::Complete
            }
            Retry::Solved | Retry::Unsolved { .. } => false,
            _ => true,
        };
        match query.next {
            Next::Nothing => false,
            Next::Call(_) | Next::Refuse(_) => true,
            _ => self.machine.has_alternatives(query.outer.height, is_open),
        }
    }

    /// The query's rule has run to its end.
    pub(super) fn solution(&mut self) -> Solution {
        let mut values = self.machine.result().to_vec();
        let terms = self.machine.terms_mut();
        // Only `setarg/3` makes a cycle.
        if terms.mutable {
            let stand_in = terms.atom("<cyclic term>").into();
            values.iter_mut().filter(|value| terms.is_cyclic(**value)).for_each(|value| *value = stand_in);
        }
        terms.pack_goals(&mut values, Carry::All);
        terms.freeze_all(&mut values, &mut self.vars).expect("no value is cyclic");
        let (premises, undefined) = (self.premises().nodes(), self.premises().has_delay());
        if self.machine.settings().audit && !self.beside.is_running() {
            self.recorder.add_roots(&premises);
        }
        Solution { values, goals: Vec::new(), undefined, premises }
    }

    /// The transitions for the program and, if one is given with its variables' names, a query.
    /// The error is a frozen ball.
    pub fn transitions(&mut self, query: Option<(Frozen, Term)>) -> Result<Vec<Transition>, Term> {
        self.prepare();
        let ops = self.runtime().syntax.ops.clone();
        let listed = self.machine.builder().transitions(query, &ops);
        listed.map_err(|refusal| {
            let mark = self.machine.terms().mark();
            let (ball, _) = self.runtime_mut().refusal(refusal);
            let ball = self.machine.freeze_ball(ball);
            self.machine.terms_mut().undo(mark);
            ball
        })
    }

    /// Notes that a grammar rule that was read is of no more use.
    pub fn discard_rule(&mut self, rule: Term) {
        // A word for each argument, and about as much again for functors and for finding them.
        self.garbage.of_rules += 2 * size_of::<Term>() * rule.size() as usize;
    }

    /// Gives back the memory that past queries left behind, once there is enough of it to be worth
    /// the work. Every [`Term`] and clause number held outside the engine is then invalid.
    pub fn tidy(&mut self) {
        const WORTH_COLLECTING: usize = 16 << 20;
        const MANY_RULES: usize = 128 << 10;
        let (stored, program) = (self.machine.terms().stored_bytes(), self.runtime().program.bytes());
        let may_keep = self.limits.memory.map_or(usize::MAX, |limit| limit / 4);
        let is_due = self.garbage.of_queries > WORTH_COLLECTING.max((stored + program) / 2).min(may_keep)
            || self.chart.bytes() > may_keep.min(1 << 30);
        // Grammar rules, as they were read, are most of CommandTalk's store. They are not worth a table, though.
        let has_new_grammar = self.garbage.of_rules > MANY_RULES.max(stored / 4) && !self.chart.has_tables();
        if (is_due || has_new_grammar) && self.machine.height() == 0 {
            self.catch_up();
            self.runtime_mut().collect();
            self.start_afresh(true);
            (self.recorder, self.garbage) = Default::default();
        }
    }

    /// Makes ready for an outermost query.
    pub(super) fn prepare(&mut self) {
        self.catch_up();
        if self.machine.settings() != self.settings.effective() {
            self.machine.switch(self.settings.effective());
            self.chart = Chart::default();
        }
    }

    /// Drops all code and tables. No query may be running.
    pub(super) fn start_afresh(&mut self, forgets_plan: bool) {
        self.machine.start_afresh(self.settings.effective(), forgets_plan);
        (self.chart, self.lookups, self.joins.kept) = Default::default();
    }

    pub(super) fn after_change(&mut self, pc: Pc) -> Pc {
        self.catch_up();
        self.reclaim_outdated();
        pc
    }

    pub(super) fn catch_up(&mut self) {
        if self.runtime().program.has_changes() {
            self.joins.notice(&self.machine.runtime().program);
            let outdated = self.machine.catch_up(self.chart.has_tables());
            self.outdate(outdated);
        }
    }

    fn outdate(&mut self, outdated: Outdated) {
        match outdated {
            Outdated::Those(preds) if preds.is_empty() => return,
            Outdated::Those(_) if std::mem::take(&mut self.guests.are_in_tables) => self.chart.outdate_all(),
            Outdated::Those(preds) => self.chart.outdate(&preds),
            Outdated::All => self.chart.outdate_all(),
            Outdated::Everything => self.chart = Chart::default(),
        }
        self.failures.forget();
    }
}
