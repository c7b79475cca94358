//! Which calls look ahead, and the decisions that the words make.

use super::{Automaton, Builder, DecisionId, Flavor, ProcId, Settings, Strategy};
use crate::program::grammar::{Outlook, Rest, Sight, Special};
use crate::program::{ClauseId, PredId};

impl Builder<'_> {
    /// Whether the next word is used to choose among the rules of `pred`, and to filter its answers.
    pub(super) fn looks_ahead(&mut self, pred: PredId) -> bool {
        let settings @ Settings { strategy, holes, .. } = self.automaton.settings;
        let looks_ahead = strategy == Strategy::Auto
            && !holes
            && self.automaton.tuning.look_ahead
            && self.is_nonterminal(pred);
        if looks_ahead {
            self.automaton.grammar.look_ahead(self.terms, self.program, settings.looks_far_ahead());
        }
        looks_ahead
    }

    /// Likewise within a stretch, where a call of the library's with constant arguments is a nonterminal too.
    pub(super) fn is_predicted(&mut self, pred: PredId, special: Special) -> bool {
        special.is_some() || self.looks_ahead(pred)
    }

    /// Whether a call can do better if it knows that its phrase must end the input.
    pub(super) fn minds_end(&mut self, pred: PredId) -> bool {
        self.looks_ahead(pred)
            || (self.automaton.settings.strategy == Strategy::Lalr && self.is_nonterminal(pred))
    }

    /// The flavor of a call in a rule. A left recursion keeps to one table wherever the plain backbone has it so.
    pub(super) fn shared_flavor(
        &self,
        caller: PredId,
        ours: Flavor,
        callee: PredId,
        outlook: Outlook,
    ) -> Flavor {
        let (theirs, grammar) = (ours.of_callee(outlook), &self.automaton.grammar);
        let loops = || grammar.form(callee, None).is_some_and(|form| form.tails > 0 || form.needs_table);
        let stays = caller == callee && !ours.followed && !theirs.is_plainly_followed && !ours.is_on_trial;
        if theirs.followed && stays && loops() { Flavor::default() } else { theirs }
    }

    /// The choice among these clauses of a nonterminal, if the next words can make it.
    pub fn decision_among(&mut self, procedure: ProcId, clauses: &[ClauseId]) -> Option<DecisionId> {
        let way = |&clause| self.automaton.rests(procedure, clause);
        self.decision(clauses.iter().map(way).collect::<Option<_>>()?, self.flavor_of(procedure))
    }

    pub(super) fn decision(&mut self, mut ways: Vec<Vec<Rest>>, flavor: Flavor) -> Option<DecisionId> {
        let Automaton { grammar, tuning, decisions, settings, fillers, .. } = self.automaton;
        if let Some(filler) = flavor.whole.and_then(|whole| fillers.get(&whole)?.as_ref()) {
            ways.iter_mut().flatten().for_each(|rest| filler.narrow(rest));
        }
        let sight = Sight { is_enclosed: flavor.is_enclosed, keeps_furthest: settings.probes };
        let predictor = (tuning.prediction && settings.looks_far_ahead())
            .then(|| grammar.predictor(ways, tuning, sight))?;
        predictor.map(|predictor| decisions.push(predictor))
    }
}
