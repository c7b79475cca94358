//! The steps that use the next words: to choose a branch, and to drop a phrase that they cannot follow.

use super::Translation;
use crate::automaton::{Alternative, Primitive, Step, Stretch};
use crate::program::{Branch, ClauseId, Goal, PredId, Site, Tabled};
use crate::term::Term;

/// The site of each call and disjunction of a clause, in the order of [`Goal::walk`].
#[derive(Default)]
pub struct Sites(Vec<(Key, Site)>);

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Call(Term),
    /// The address of its branches.
    Disjunction(usize),
}

impl Key {
    fn of(goal: &Goal) -> Option<Key> {
        match goal {
            Goal::Call { goal, .. } => Some(Key::Call(*goal)),
            Goal::Choice(branches) => Some(Key::Disjunction(branches.as_ptr().addr())),
            _ => None,
        }
    }
}

impl Translation<'_, '_> {
    pub(super) fn find_sites(&mut self, clause: ClauseId, body: &[Goal]) {
        let mut keys = Vec::new();
        Goal::walk(body, &mut |goal| keys.extend(Key::of(goal)));
        self.sites =
            Sites(keys.into_iter().zip(self.builder.automaton.grammar.sites(clause, body)).collect());
    }

    pub(super) fn site(&self, goal: Term) -> Site {
        let mut sites =
            self.sites.0.iter().filter(|&&(key, _)| key == Key::Call(goal)).map(|&(_, site)| site);
        sites.next().filter(|&first| sites.all(|site| site == first)).unwrap_or(Site::Open)
    }

    /// The step for a disjunction.
    pub(super) fn predicted(&mut self, branches: &[Branch], alternatives: Vec<Alternative>) -> Step {
        let key = Key::Disjunction(branches.as_ptr().addr());
        let number = self.sites.0.iter().position(|&(other, _)| other == key);
        let is_plain = branches.iter().all(|branch| branch.condition.is_none());
        let decision = number.filter(|_| is_plain).zip(self.clause).and_then(|(number, clause)| {
            let followed = match self.sites.0[number].1 {
                Site::Inherited => self.flavor.followed,
                site => site == Site::Followed,
            };
            let grammar = &self.builder.automaton.grammar;
            let (input, rests) =
                (grammar.input_of(clause, number)?, grammar.branches(clause, number, followed)?);
            Some((self.builder.decision(rests.into_iter().map(|rest| vec![rest]).collect())?, input))
        });
        match decision {
            Some((decision, input)) => Step::Predicted(decision, input, alternatives),
            None => Step::Choice(alternatives),
        }
    }

    /// Drops a phrase that the next word cannot follow, which keeps right recursion linear.
    /// A last call that does as much is left to it, so that it stays a last call.
    pub(super) fn check_follow(&mut self, body: &[Goal], steps: &mut Vec<Step>) {
        let Some(pred) = self.pred().filter(|&pred| self.flavor.followed && self.checks_follow(pred)) else {
            return;
        };
        let inherits = matches!(body.last(), Some(&Goal::Call { pred: callee, goal })
            if self.site(goal) == Site::Inherited
                && self.builder.automaton.grammar.follows_no_more(callee, pred)
                && self.checks_follow(callee));
        if !inherits && self.builder.automaton.grammar.may_prune(pred) {
            let end = self.builder.terms.args(self.head).last().copied();
            steps.push(Step::Primitive(Primitive::Follow(pred), end.into_iter().collect()));
        }
    }

    /// A phrase that is neither kept nor checked fails as cheaply at its caller's next word.
    fn checks_follow(&mut self, pred: PredId) -> bool {
        let builder = &mut *self.builder;
        match self.flavor.stretch {
            Stretch::No if self.settings.record => true,
            Stretch::No => {
                builder.automaton.plan.of(builder.terms, builder.program, pred).tabled != Tabled::No
            }
            _ => builder.is_checked(pred),
        }
    }
}
