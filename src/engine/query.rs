//! Queries: starting one, asking for its next solution, and clearing up after it.

use super::code::Pc;
use super::machine::{Alt, Failure, Registers};
use super::{Engine, Exception, Limits, Outcome, Solution, Stats};
use crate::automaton::{ProcId, Refusal};
use crate::program::Purity;
use crate::term::{Atom, Frozen, Term};

/// A query that has been started. It must be handed back to [`Engine::finish`].
#[must_use]
pub struct Query {
    /// The height of the choice stack under it.
    base: usize,
    /// What the query that it interrupts was doing.
    outer: Registers,
    next: Next,
    has_effects: bool,
    stored_before: usize,
}

enum Next {
    Call(ProcId),
    Refuse(Refusal),
    Continue(Pc),
    Throw(Term),
    Nothing,
}

impl Engine {
    /// Queries nest, last in first out, as when a directive runs during a `consult/1`.
    pub fn start(&mut self, goal: Frozen, module: Atom) -> Query {
        self.start_showing(goal, module, None)
    }

    /// Starts a query of which only the distinct values of some slots are wanted, if those are given.
    pub fn start_showing(&mut self, goal: Frozen, module: Atom, shown: Option<&[Term]>) -> Query {
        self.notice_mutation(goal.term);
        let base = self.stack.choices.len();
        if base == 0 {
            self.prepare();
            self.retire_tables();
            (self.meter, self.stats, self.recorder, self.tracer) =
                (Default::default(), Stats::default(), Default::default(), Default::default());
            self.runtime.terms.effort = 0;
        } else {
            self.catch_up();
        }
        let (outer, stored_before) = (self.stack.registers(), self.stored_bytes());
        let (next, has_effects) = match self.builder().query(goal, module, shown) {
            Ok((procedure, reach)) => (Next::Call(procedure), reach.purity == Purity::Effect),
            Err(refusal) => (Next::Refuse(refusal), false),
        };
        self.push_choice(Alt::Stop, if base == 0 { 0 } else { self.code.margin() });
        (self.stack.premises, self.stack.owner) = (Term::NIL, None);
        let vars: Vec<Term> = (0..goal.slots).map(|_| self.runtime.terms.new_var()).collect();
        self.push_base_frame(Pc::SOLUTION, 0, &vars, &vars);
        Query { base, outer, next, has_effects, stored_before }
    }

    pub fn next(&mut self, query: &mut Query) -> Outcome {
        if query.base == 0 {
            self.meter.resume();
            let time = self.limits.time.map(|limit| self.meter.time_left(limit));
            self.runtime.begin_query(&Limits { time, ..self.limits.clone() });
        }
        self.catch_up();
        // The caller may hold the values of earlier solutions.
        self.runtime.terms.keep_bigs();
        let pc = match std::mem::replace(&mut query.next, Next::Nothing) {
            Next::Call(procedure) => self.call(procedure),
            Next::Refuse(refusal) => self.refuse(refusal),
            Next::Continue(pc) => pc,
            Next::Throw(ball) => {
                let ball = self.runtime.terms.thaw(ball);
                self.raise(Exception::Throw(ball), Pc::FAIL, None)
            }
            Next::Nothing => return Outcome::Exhausted,
        };
        let outcome = self.run(pc);
        self.flush_item();
        if query.base == 0 {
            self.meter.suspend();
        }
        query.next = match outcome {
            Outcome::Solution(_) => Next::Continue(Pc::FAIL),
            Outcome::Request(_) => Next::Continue(self.stack.after_request),
            _ => Next::Nothing,
        };
        outcome
    }

    /// Says how a request went: it succeeded, failed, or raised a frozen ball.
    pub fn reply(&mut self, query: &mut Query, result: Result<bool, Term>) {
        match result {
            Ok(true) => {}
            Ok(false) => query.next = Next::Continue(Pc::FAIL),
            Err(ball) => query.next = Next::Throw(ball),
        }
    }

    pub fn finish(&mut self, query: Query) {
        self.stats.memory = self.counters().memory;
        self.abandon_groups_above(query.base);
        self.runtime.terms.undo(self.stack.choices[query.base].mark);
        self.cut(query.base);
        self.stack.restore(query.outer);
        if query.base == 0 {
            self.garbage += self.stored_bytes().saturating_sub(query.stored_before);
            self.abandon_paused_groups();
            (self.bags, self.stack) = Default::default();
            self.runtime.terms.release_heap();
            self.runtime.streams.restore_standard();
        }
    }

    /// Whether the query can reach a side effect.
    pub fn has_effects(&self, query: &Query) -> bool {
        query.has_effects
    }

    /// False when the last solution is known to be the last.
    pub fn has_alternatives(&self, query: &Query) -> bool {
        let is_open = |index: usize| self.is_open_choice(index);
        !matches!(query.next, Next::Nothing) && (query.base + 1..self.stack.choices.len()).any(is_open)
    }

    fn stored_bytes(&self) -> usize {
        self.runtime.terms.stored_bytes()
            + self.runtime.program.bytes()
            + self.code.bytes()
            + self.links.bytes()
    }

    /// The query's rule has run to its end.
    pub(super) fn solution(&mut self) -> Pc {
        let mut values = self.stack.base_values(self.stack.frame).to_vec();
        // Only `setarg/3` makes a cycle.
        if self.runtime.terms.mutable {
            let stand_in = self.runtime.terms.atom("<cyclic term>").into();
            values
                .iter_mut()
                .filter(|value| self.runtime.terms.is_cyclic(**value))
                .for_each(|value| *value = stand_in);
        }
        if self.runtime.terms.freeze_all(&mut values, &mut self.scratch.vars).is_err() {
            return Pc::FAIL;
        }
        let premises = self.nodes();
        if self.automaton.settings.audit {
            self.recorder.roots.extend(&premises);
        }
        self.exit(Outcome::Solution(Solution { values, undefined: !self.delays().is_empty(), premises }))
    }

    pub(super) fn refuse(&mut self, refusal: Refusal) -> Pc {
        let (ball, clause) = self.refusal(refusal);
        let ball = self.freeze_ball(ball);
        self.unwind(Failure::Ball { ball, clause })
    }
}
