//! Goals that look at words which are not known yet: at a hole, in a sentence that is being generated, or
//! where a rejected sentence is cut off.
//!
//! Run as it stands, `\+ [if]` would fail on such a word, since that could be `if`.

use super::{Rest, Translation};
use crate::automaton::{Alternative, Definition, Probe, Rule, Step};
use crate::index::Id;
use crate::program::{Goal, PredId, Purity};
use crate::term::{Atom, Term};

/// What the goals of one conjunction leave for those after them.
#[derive(Default)]
pub struct Watch {
    /// A place, and the one that a negation has narrowed it to.
    narrowed: Vec<[Term; 2]>,
    /// The ends of a word whose tests have yet to pass.
    pub unmarked: Option<[Term; 2]>,
}

impl Translation<'_, '_> {
    pub(super) fn watched_goal(&mut self, goal: &Goal, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        let (start, mut narrowed) = (steps.len(), None);
        match (goal, self.place_in(goal)) {
            (Goal::Not(goals), Some(place)) if self.settings.probes || self.settings.holes => {
                self.done += 1;
                let number = self.done;
                let after = match self.settings.probes {
                    true => self.probed_negation(goals, place, steps),
                    false => self.negation_over_holes(goals, place, steps),
                };
                narrowed = Some([place, after]);
                self.step_past(number);
                self.builder.scheme().advance(self, steps);
            }
            _ if self.settings.probes => self.probed_goal(goal, rest, steps),
            (_, place) if self.settings.generates => self.generating_goal(goal, place, rest, steps),
            _ => self.plain_goal(goal, rest, steps),
        }
        for &[old, new] in &self.watch.narrowed {
            Step::rename(&mut steps[start..], self.builder.terms, old, new);
        }
        if let Some([place, after]) = narrowed {
            let current =
                self.watch.narrowed.iter().fold(place, |at, &[old, new]| if at == old { new } else { at });
            self.watch.narrowed.push([current, after]);
        }
    }

    /// Fills in the holes ahead, as far as it takes to make the negation hold. The negated goals become a
    /// procedure, which `'$unless'/4` tries on several inputs.
    fn negation_over_holes(&mut self, goals: &[Goal], place: Term, steps: &mut Vec<Step>) -> Term {
        let mut others = self.lifetimes.needed_after(self.done);
        others.retain(|&var| !self.is_place(var));
        let (others, mut reading) = (self.builder.terms.list(&others, Term::NIL), Vec::new());
        self.aside(|translation| translation.sequence(goals, None, true, &mut reading));
        Goal::walk(goals, &mut |_| self.done += 1);
        let rule =
            Rule { params: vec![others, place], steps: reading, slots: self.slots, clause: self.clause };
        let procedure = Term::count(self.builder.auxiliary(Definition::of_rule(rule, None)).index());
        let (reader, narrowed) =
            (self.builder.terms.compound(Atom::MINUS, &[procedure, others]), self.fresh());
        steps.push(self.builder.library_call("$unless", vec![reader, Term::NIL, place, narrowed]));
        narrowed
    }

    /// While the words are variables, a negation on them waits for the sentence to be parsed again.
    fn generating_goal(&mut self, goal: &Goal, place: Option<Term>, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        if let Goal::Unify(place, list) = *goal
            && self.is_place(place)
        {
            let mut words = Vec::new();
            self.builder.terms.each_item(list, |word| words.push(word));
            self.open_words.extend(words.into_iter().flat_map(|word| self.builder.terms.variables(word)));
        }
        let mut words = self.variables_of(goal);
        words.retain(|var| self.open_words.contains(var));
        match *goal {
            Goal::Not(_) if place.is_some() || !words.is_empty() => {
                let (input, mut negation) =
                    (self.builder.terms.list(&words, place.unwrap_or(Term::NIL)), Vec::new());
                self.plain_goal(goal, rest, &mut negation);
                steps.push(Step::Choice(vec![
                    Alternative::guarded(vec![self.builder.builtin_call("ground", vec![input])], negation),
                    Alternative::plain(vec![self.probe(Probe::Postponed, Vec::new())]),
                ]));
            }
            Goal::Call { pred, goal }
                if place.is_none() && self.is_users_grammar_rule() && self.is_test(pred) =>
            {
                let module = self.builder.program[pred].module;
                let goal = self.builder.terms.compound(Atom::COLON, &[module.into(), goal]);
                let (words, outcome) = (self.builder.terms.list(&words, Term::NIL), self.fresh());
                steps.push(self.builder.library_call("$tested", vec![goal, words, outcome]));
                steps.push(self.probe(Probe::Tested, vec![outcome]));
                self.step_past_call();
                self.builder.scheme().advance(self, steps);
            }
            _ => self.plain_goal(goal, rest, steps),
        }
    }

    fn is_test(&mut self, pred: PredId) -> bool {
        self.builder.reach(pred).purity > Purity::Logical
    }

    /// The place in the input that a goal reads from, if it does.
    pub(super) fn place_in(&self, goal: &Goal) -> Option<Term> {
        self.variables_of(goal).into_iter().find(|&var| self.is_place(var))
    }

    pub(super) fn is_place(&self, term: Term) -> bool {
        term.as_slot().is_some() && self.places.contains(&term)
    }

    pub(super) fn is_users_grammar_rule(&self) -> bool {
        self.is_users && self.clause.is_some_and(|clause| self.builder.program.clause(clause).is_grammar_rule)
    }

    pub(super) fn variables_of(&self, goal: &Goal) -> Vec<Term> {
        let mut variables = Vec::new();
        Goal::walk(std::slice::from_ref(goal), &mut |goal| {
            goal.each_term(|term| variables.extend(self.builder.terms.variables(term)))
        });
        variables
    }
}
