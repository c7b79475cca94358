//! Another engine, with other settings, at work on the same program in the middle of a query.
//!
//! Settings decide how code is compiled, so one engine cannot change them while it runs. It lends its runtime
//! instead, and the other engine's queries lie above its own on the heap, as nested queries do.

use web_time::Instant;

use super::Engine;
use crate::automaton::{Builder, Settings};
use crate::program::{Calls, Change, Generation, Lowering, Plan};
use crate::runtime::{Limits, Underway};
use crate::term::{Atom, Frozen};

/// What an engine needs to go on with its query.
pub struct Loan {
    underway: Underway,
    changes: Vec<Change>,
    edition: Edition,
    began: Instant,
}

/// Differs whenever a clause has been added or erased.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Edition(usize, Generation);

impl Engine {
    pub fn edition(&self) -> Edition {
        Edition(self.runtime().program.clause_limit(), self.runtime().program.generation())
    }

    /// Gives `other` the runtime, and what is left of the limits. `other` must have compiled nothing but
    /// this edition of the program.
    pub fn lend(&mut self, other: &mut Engine) -> Loan {
        let (edition, runtime) = (self.edition(), self.machine.runtime_mut());
        let (underway, changes) = (runtime.set_aside(), runtime.program.take_changes());
        std::mem::swap(runtime, other.runtime_mut());
        other.limits = Limits {
            time: self.limits.time.map(|limit| self.clock.time_left(limit)),
            steps: self.limits.steps.map(|limit| limit.saturating_sub(self.machine.meter().steps())),
            ..self.limits.clone()
        };
        other.observer = self.observer.take();
        Loan { underway, changes, edition, began: Instant::now() }
    }

    /// Gets ready to record all the proofs of a goal. No query may be running.
    pub fn expect_proofs(&mut self, goal: Frozen) {
        self.configure(Settings {
            record: true,
            whole_proofs: true,
            is_exhausted: true,
            erase_trees: true,
            ..Settings::default()
        });
        self.prepare();
        let Builder { automaton, terms, program } = self.machine.builder();
        let body =
            Lowering { terms, program, slots: goal.slots }.body(goal.term, Atom::USER).unwrap_or_default();
        let calls = Calls::of(terms, program, &[], &body);
        if !automaton.plan.serves(&calls) {
            self.start_afresh(true);
            let Builder { automaton, terms, program } = self.machine.builder();
            automaton.plan = Plan::for_proofs(terms, program, calls);
        }
    }

    pub fn take_back(&mut self, other: &mut Engine, loan: Loan) {
        std::mem::swap(self.runtime_mut(), other.runtime_mut());
        self.observer = other.observer.take();
        self.clock.charge(loan.began.elapsed());
        self.machine.meter_mut().spend(other.machine.meter().steps());
        // The other engine has taken the news of any change. That of the library has everything linked anew.
        let has_changed = self.edition() != loan.edition;
        let runtime = self.runtime_mut();
        let anything = runtime.program.predicates().next().filter(|_| has_changed).map(Change::Redefined);
        loan.changes.into_iter().chain(anything).for_each(|change| runtime.program.note(change));
        runtime.take_up(loan.underway);
    }
}
