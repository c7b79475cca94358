//! Scopes: pure goals that are wanted together, and may meet a table that has no end.
//!
//! They become a procedure of their own, so that a bounded search can solve them beside Prolog's branch.

use super::Translation;
use crate::automaton::{Builder, Definition, Rule, ScopeKind, Step, Stretch};
use crate::program::{Goal, Purity, Reach};
use crate::term::Term;

impl Translation<'_, '_> {
    /// Has `translate` write the steps of `goals`, and puts them in a scope if they need one.
    pub(super) fn scope(
        &mut self,
        kind: ScopeKind,
        goals: &[Goal],
        steps: &mut Vec<Step>,
        translate: impl FnOnce(&mut Self, &mut Vec<Step>),
    ) {
        let (from, start) = (self.done, steps.len());
        translate(self, steps);
        // A bounded search needs tables, so a stretch or a recursion on trial is solved from its outermost call.
        let mut recurses = false;
        Goal::walk(goals, &mut |goal| {
            recurses |= matches!(*goal, Goal::Call { pred, .. } if self.stays_on_trial(pred))
        });
        if goals.is_empty() || !self.is_users || recurses || self.flavor.stretch != Stretch::No {
            return;
        }
        let reach = self.reach_of(goals);
        if !self.builder.needs_scope(reach) {
            return;
        }
        let inner = steps.split_off(start);
        let mut mentioned = Vec::new();
        Step::each_term(&inner, &mut |term| mentioned.push(term));
        let mentioned = self.builder.terms.list(&mentioned, Term::NIL);
        let lifetimes = self.shown.as_ref().unwrap_or(&self.lifetimes);
        let is_observed = |&var: &Term| lifetimes.outlives(var, from, self.done);
        let (mut args, others): (Vec<Term>, Vec<Term>) =
            self.builder.terms.variables(mentioned).into_iter().partition(is_observed);
        let observed = args.len();
        // A trace or a proof may show any of the others.
        let is_watched = self.settings.trace || self.settings.record || self.settings.holes;
        args.extend(others.into_iter().filter(|_| is_watched));
        let rule = Rule { params: args.clone(), steps: inner, slots: self.slots, clause: self.clause };
        let procedure = self.builder.scope(Definition::of_rule(rule, None), reach);
        steps.push(Step::Scope { procedure, kind, observed, args });
    }

    /// How many of the goals, from the last, have no side effect and no cut.
    pub(super) fn pure_suffix(&mut self, goals: &[Goal]) -> usize {
        let is_pure = |goal: &&Goal| {
            let (goal, mut cuts) = (std::slice::from_ref(*goal), false);
            Goal::walk(goal, &mut |goal| cuts |= matches!(goal, Goal::Cut));
            self.is_users && !cuts && self.reach_of(goal).purity < Purity::Effect
        };
        goals.iter().rev().take_while(is_pure).count()
    }

    fn reach_of(&mut self, goals: &[Goal]) -> Reach {
        let Builder { automaton, terms, program } = self.builder;
        automaton.plan.of_body(terms, program, goals)
    }
}
