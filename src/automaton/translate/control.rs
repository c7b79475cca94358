//! The steps for disjunctions, conditions and negations.

use super::{Rest, Translation};
use crate::automaton::{
    Alternative, Builder, Definition, Primitive, Rule, ScopeKind, Search, Step, TablePolicy, Trial,
};
use crate::program::{Branch, Goal, Purity};
use crate::term::Term;

impl Translation<'_, '_> {
    pub(super) fn choice(&mut self, branches: &[Branch], rest: &Rest<'_>, steps: &mut Vec<Step>) {
        self.done += 1;
        let (fork, before, waiting) = (self.position, self.branching, self.waiting);
        let (mut alternatives, mut ends) = (Vec::new(), Vec::new());
        let (number, mut branching) = (self.done, before);
        for branch in branches {
            (self.position, self.branching, self.waiting) = (fork, before, waiting);
            let condition = branch.condition.as_ref().map(|condition| self.condition(condition, branch.soft));
            let mut steps = Vec::new();
            self.check_first_word(&branch.body, &mut steps);
            self.report_alternative(number, alternatives.len(), &mut steps);
            self.sequence(&branch.body, Some(rest), rest.committed, &mut steps);
            ends.extend(self.outline.is_some().then(|| self.position_atom()));
            alternatives.push(Alternative { condition, soft: branch.soft, steps });
            branching = branching.max(self.branching + usize::from(branch.condition.is_none()));
        }
        (self.branching, self.waiting) = (branching, None);
        self.step_past(number);
        ends.into_iter().for_each(|end| self.add_arc(end, Term::TRUE, None));
        steps.push(self.predicted(branches, alternatives));
        self.builder.scheme().advance(self, steps);
    }

    fn condition(&mut self, goals: &[Goal], soft: bool) -> Vec<Step> {
        let mut steps = Vec::new();
        let translate =
            |translation: &mut Self, steps: &mut Vec<Step>| translation.sequence(goals, None, true, steps);
        match soft {
            true => translate(self, &mut steps),
            false => self.scope(ScopeKind::Commit, goals, &mut steps, translate),
        }
        if self.keeps_whole_proofs() && !soft {
            steps.insert(0, Step::Primitive(Primitive::Begin(false), Vec::new()));
            steps.push(Step::Primitive(Primitive::Settle(true), Vec::new()));
        }
        steps
    }

    pub(super) fn negation(&mut self, goals: &[Goal]) -> Step {
        let (fork, branching) = (self.position, self.branching);
        let step = if self.may_be_undefined(goals) {
            self.well_founded_negation(goals)
        } else {
            let mut condition = self.condition(goals, false);
            // No binding outlasts a negation.
            if let [Step::Scope { observed, .. }] = &mut condition[..] {
                *observed = 0;
            }
            let holds = Alternative::guarded(condition, vec![Step::Fail]);
            Step::Choice(
                self.negation_by_joins(goals)
                    .into_iter()
                    .chain([holds, Alternative::plain(Vec::new())])
                    .collect(),
            )
        };
        (self.position, self.branching) = (fork, branching);
        step
    }

    fn may_be_undefined(&mut self, goals: &[Goal]) -> bool {
        // A trial ends before it meets an undefined answer.
        if !self.is_users || self.settings.search != Search::Tabled || self.flavor.is_on_trial {
            return false;
        }
        let pred = self.pred();
        let Builder { automaton, terms, program } = self.builder;
        let reach = automaton.plan.of_body(terms, program, goals);
        reach.purity < Purity::Effect
            && (reach.undefined
                || pred.is_some_and(|pred| automaton.plan.negates_in_loop(terms, program, pred, goals)))
    }

    /// The negated goals get a table of their own, whose having no answer can be left open.
    fn well_founded_negation(&mut self, goals: &[Goal]) -> Step {
        let component = self.pred().and_then(|pred| self.builder.trial_component(pred));
        let on_trial = component.map(|component| {
            (
                component,
                self.aside(|translation| {
                    translation.flavor.is_on_trial = true;
                    translation.negation(goals)
                }),
            )
        });
        let mut steps = Vec::new();
        self.sequence(goals, None, true, &mut steps);
        let mut mentioned = self.lifetimes.needed_after(self.done);
        Goal::walk(goals, &mut |goal| goal.each_term(|term| mentioned.push(term)));
        if self.is_traced() {
            mentioned.push(self.below);
        } else {
            mentioned.clear();
            Step::each_term(&steps, &mut |term| mentioned.push(term));
        }
        let mentioned = self.builder.terms.list(&mentioned, Term::NIL);
        let params = self.builder.terms.variables(mentioned);
        let rule = Rule { params: params.clone(), steps, slots: self.slots, clause: self.clause };
        let trial = on_trial.map(|(component, step)| {
            let rule = Rule { steps: vec![step], ..rule.clone() };
            Trial {
                procedure: self.builder.auxiliary(Definition::of_rule(rule, None)),
                component,
                begins_with_itself: false,
            }
        });
        let table = TablePolicy { owner: self.pred(), trial, is_negated: true, ..TablePolicy::default() };
        Step::Call(self.builder.auxiliary(Definition::of_rule(rule, Some(table))), params)
    }
}
