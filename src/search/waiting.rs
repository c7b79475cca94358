//! Waiting goals and tables.
//!
//! The goals that wait on a call are part of it. They move into its table, so that they prune and are cut as
//! in Prolog, and those that still wait come back with each answer. They stay with the caller, and wake when
//! it gets an answer, only where a table with them in it would be wrong or would never be found again.

use super::Engine;
use crate::chart::SubgoalsId;
use crate::machine::{Pc, TableId};
use crate::term::{Carry, Residue, Term, Terms};

/// What has come of the goals of `freeze/2` and `when/2` that have moved into tables.
#[derive(Default)]
pub struct Guests {
    /// Some table has one, and so rests on clauses that the plan knows nothing of.
    pub are_in_tables: bool,
    /// One has had a side effect in this query.
    pub have_effects: bool,
}

impl Engine {
    /// The goals that go with a live call into its table. There is no result if it must backtrack instead.
    #[cold]
    pub(super) fn goals_for_table(&mut self, subgoals: SubgoalsId, call: &[Term]) -> Option<Residue> {
        let policy = self.chart[subgoals].policy();
        if !policy.moded.is_empty() {
            return Some(Residue::default());
        }
        let (is_planned, all) = (policy.is_planned, self.machine.terms_mut().residue(call, Carry::All));
        if all.calls().len() == 0 {
            Some(all)
        } else if self.guests.have_effects && is_planned {
            None
        } else if self.guests.have_effects || self.piles_up(subgoals, call, &all) {
            Some(self.machine.terms_mut().residue(call, Carry::Difs))
        } else {
            self.guests.are_in_tables = true;
            Some(all)
        }
    }

    /// Whether a call repeats an ancestor, all of whose goals still wait, with more goals yet. That is a left
    /// recursion which sets a goal at each turn.
    fn piles_up(&mut self, subgoals: SubgoalsId, call: &[Term], residue: &Residue) -> bool {
        let ancestors_per_goal = self.runtime().tuning.ancestors_per_goal;
        let (owner, terms, mut ours) = (self.machine.owner(), self.machine.terms_mut(), call.to_vec());
        if terms.freeze_all(&mut ours, &mut Vec::new()).is_err() {
            return false;
        }
        let forms = Vec::from_iter(residue.calls().map(|goal| form(terms, goal)));
        let ancestors = std::iter::successors(owner, |&table| self.chart[table].growth().parent());
        let ancestors = ancestors.take(ancestors_per_goal * forms.len());
        ancestors.filter(|&table| self.chart[table].subgoals() == subgoals).any(|table| {
            let mut theirs = self.chart.call(table).to_vec();
            let mut goals = terms.unpack_goals(&mut theirs);
            goals.retain(|&goal| terms.as_dif(goal).is_none());
            let still_waits = |&goal: &Term| {
                terms.tentatively(|terms| {
                    let goal = terms.thaw(goal);
                    forms.contains(&form(terms, goal))
                })
            };
            theirs == ours && (1..forms.len()).contains(&goals.len()) && goals.iter().all(still_waits)
        })
    }

    /// Whether a goal of `freeze/2` or `when/2` is part of a table's call.
    pub(super) fn has_guests(&self, table: TableId) -> bool {
        let terms = self.machine.terms();
        self.goals_in(self.chart.call(table)).into_iter().any(|goal| terms.as_dif(goal).is_none())
    }

    /// The goals that are part of a frozen tuple.
    pub(super) fn goals_in(&self, tuple: &[Term]) -> Vec<Term> {
        let terms = self.machine.terms();
        if terms.waits() { terms.unpack_goals(&mut tuple.to_vec()) } else { Vec::new() }
    }

    /// Which goals go with an answer. A loop could set the same goal again and again.
    #[inline(always)]
    pub(super) fn carried_by_answers(&self) -> Carry {
        let repeats = self.machine.terms().waits() && self.agenda.top().is_some_and(|top| top.has_loop());
        if repeats { Carry::Distinct } else { Carry::All }
    }

    /// A mode-directed table cannot tell which of two answers with goals is the better.
    #[cold]
    pub(super) fn refuse_goals(&mut self) -> Pc {
        let values = self.machine.result().to_vec();
        let runtime = self.machine.runtime_mut();
        let answer = runtime.list(&values);
        let error = runtime.type_error("free_of_attvar", answer);
        self.machine.raise(error, Pc::FAIL, None)
    }
}

/// Equal for live goals that are variants.
fn form(terms: &mut Terms, goal: Term) -> Option<Term> {
    terms.freeze(goal).ok().map(|frozen| frozen.term)
}
