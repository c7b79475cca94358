//! The steps for disjunctions, conditions and negations.

use super::{Rest, Translation};
use crate::automaton::outline::each_term;
use crate::automaton::{Alternative, Builder, Definition, Primitive, Rule, Search, Step, TablePolicy};
use crate::program::{Branch, Goal, Purity};
use crate::term::Term;

impl Translation<'_, '_> {
    pub(super) fn choice(&mut self, branches: &[Branch], rest: &Rest<'_>, steps: &mut Vec<Step>) {
        self.done += 1;
        let (fork, before, waiting) = (self.position, self.branching, self.waiting);
        let (mut alternatives, mut ends) = (Vec::new(), Vec::new());
        let mut branching = before;
        for branch in branches {
            (self.position, self.branching, self.waiting) = (fork, before, waiting);
            let condition = branch.condition.as_ref().map(|condition| self.condition(condition, branch.soft));
            let mut steps = Vec::new();
            self.sequence(&branch.body, Some(rest), rest.committed, &mut steps);
            ends.extend(self.outline.is_some().then(|| self.position_atom()));
            alternatives.push(Alternative { condition, soft: branch.soft, steps });
            branching = branching.max(self.branching + usize::from(branch.condition.is_none()));
        }
        (self.branching, self.waiting) = (branching, None);
        self.step_on();
        ends.into_iter().for_each(|end| self.add_arc(end, Term::TRUE, None));
        steps.push(Step::Choice(alternatives));
        self.builder.scheme().advance(self, steps);
    }

    fn condition(&mut self, goals: &[Goal], soft: bool) -> Vec<Step> {
        let translate =
            |translation: &mut Self, steps: &mut Vec<Step>| translation.sequence(goals, None, true, steps);
        if !soft {
            return self.fairly(goals, translate);
        }
        let mut steps = Vec::new();
        translate(self, &mut steps);
        steps
    }

    /// Puts pure goals that may meet an endless table in a scope of their own.
    pub(super) fn fairly(
        &mut self,
        goals: &[Goal],
        translate: impl FnOnce(&mut Self, &mut Vec<Step>),
    ) -> Vec<Step> {
        let mut steps = Vec::new();
        translate(self, &mut steps);
        let Builder { automaton, terms, program } = self.builder;
        let reach = self.is_users.then(|| automaton.plan.of_body(terms, program, goals));
        if reach.is_some_and(|reach| reach.tables && !reach.open && reach.purity < Purity::Effect) {
            let scope = self.fresh();
            steps.insert(0, Step::Primitive(Primitive::Scope, vec![scope]));
            steps.push(Step::Primitive(Primitive::Leave, vec![scope]));
        }
        steps
    }

    pub(super) fn negation(&mut self, goals: &[Goal]) -> Step {
        let (fork, branching) = (self.position, self.branching);
        let step = if self.may_be_undefined(goals) {
            self.well_founded_negation(goals)
        } else {
            let holds = Alternative::guarded(self.condition(goals, false), vec![Step::Fail]);
            Step::Choice(vec![holds, Alternative::plain(Vec::new())])
        };
        (self.position, self.branching) = (fork, branching);
        step
    }

    fn may_be_undefined(&mut self, goals: &[Goal]) -> bool {
        if !self.is_users || self.settings.search != Search::Tabled {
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
        let mut steps = Vec::new();
        self.sequence(goals, None, true, &mut steps);
        let mut mentioned = self.lifetimes.needed_after(self.done);
        Goal::walk(goals, &mut |goal| each_term(goal, |term| mentioned.push(term)));
        if self.is_traced() {
            mentioned.push(self.below);
        } else {
            mentioned.clear();
            Step::each_term(&steps, &mut |term| mentioned.push(term));
        }
        let mentioned = self.builder.terms.list(&mentioned, Term::NIL);
        let params = self.builder.terms.variables(mentioned);
        let rule = Rule { params: params.clone(), steps, slots: self.slots, clause: self.clause };
        let table = TablePolicy { owner: self.pred(), ..TablePolicy::default() };
        Step::Negate(self.builder.auxiliary(Definition::of_rule(rule, Some(table))), params)
    }
}
