//! The steps that report how far a parse gets, and what it asks for there. See `machine/probes.rs`.

use super::{Rest, Translation};
use crate::automaton::outline::{body_term, goal_term};
use crate::automaton::{Alternative, Primitive, Probe, Probing, Step};
use crate::hash::Map;
use crate::program::{Goal, PredId};
use crate::term::{Atom, Term};

impl Translation<'_, '_> {
    pub(super) fn probed_goal(&mut self, goal: &Goal, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        match *goal {
            Goal::Unify(place, list) if self.is_place(place) && self.builder.terms.cons(list).is_some() => {
                self.probed_terminals(place, list, rest, steps);
            }
            Goal::Call { pred, goal: call } => match *self.builder.terms.args(call) {
                [input, list] if self.builder.terms.name(self.name_of(pred)) == "$phrase_list" => {
                    let (is_frontier, mut check) = (self.is_frontier(input), Vec::new());
                    self.plain_goal(goal, rest, &mut check);
                    let passed = Alternative::guarded(vec![is_frontier], vec![Step::Unify(input, list)]);
                    steps.push(Step::Choice(vec![passed, Alternative::plain(check)]));
                }
                [_, _, _, _] if self.builds_phrase(pred) => {
                    let args = self.builder.terms.args(call).to_vec();
                    steps.push(self.builder.library_call("$probed_goal", args));
                    self.done += 1;
                }
                [words, before, after] if self.is_place(before) && self.is_phrase(pred) => {
                    let (reached, mut in_full) = (self.fresh(), Vec::new());
                    self.plain_goal(goal, rest, &mut in_full);
                    let is_in_doubt = self.builder.builtin_call("==", vec![reached, Term::TRUE]);
                    steps.push(self.probe(Probe::Terminals, vec![reached, words, before]));
                    steps.push(Step::Choice(vec![
                        Alternative::guarded(vec![is_in_doubt], in_full),
                        Alternative::plain(vec![Step::Unify(after, reached)]),
                    ]));
                }
                [.., before, after] if self.is_place(before) && self.takes_list_apart(pred) => {
                    let trial = self.trial(before, call, rest);
                    self.at_frontier(Probe::Trial, before, trial, steps);
                    self.plain_goal(goal, rest, steps);
                    self.watch.unmarked = Some([before, after]);
                }
                [.., before, _] if self.is_place(before) => {
                    let wanted = self.with_features(pred, call).filter(|_| self.minds_frontiers());
                    steps.extend(wanted.map(|wanted| self.probe(Probe::Phrase, vec![before, wanted])));
                    self.plain_goal(goal, rest, steps);
                }
                _ => self.probed_test(goal, rest, steps),
            },
            _ => self.probed_test(goal, rest, steps),
        }
        // A word has been read only when the tests that follow it have passed.
        let is_due = |&[_, after]: &[Term; 2]| {
            rest.goals.first().is_none_or(|next| self.variables_of(next).contains(&after))
        };
        if let Some(ends) = self.watch.unmarked.filter(is_due) {
            self.watch.unmarked = None;
            steps.extend(self.reading(Probe::Read, ends.into()));
        }
    }

    fn probed_terminals(&mut self, mut place: Term, mut list: Term, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        while let Some((word, tail)) = self.builder.terms.cons(list) {
            if word.is_open() {
                let reading = self.builder.terms.compound(Atom::EQUALS, &[place, list]);
                let trial = self.trial(place, reading, rest);
                self.at_frontier(Probe::Trial, place, trial, steps);
            } else {
                self.at_frontier(Probe::Word, place, word, steps);
            }
            let is_last = self.builder.terms.cons(tail).is_none();
            let next = if is_last { tail } else { self.fresh() };
            let one = self.builder.terms.list(&[word], next);
            self.terminals(place, one, steps);
            if is_last && word.is_open() {
                self.watch.unmarked = Some([place, next]);
            } else {
                steps.extend(self.reading(Probe::Read, vec![place, next]));
            }
            (place, list) = (next, tail);
        }
        self.done += 1;
    }

    /// Whether a call ends the query of a probed parse, whose end is left free to see where it falls.
    pub(super) fn probes_to_the_end(&self, call: Term) -> bool {
        self.settings.probes && self.is_query && self.builder.terms.args(call).last() == self.params.last()
    }

    /// A goal in braces may be what stops a rule that has read all its words.
    fn probed_test(&mut self, goal: &Goal, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        let is_test =
            self.is_users_grammar_rule() && !matches!(goal, Goal::Cut) && self.place_in(goal).is_none();
        let here = self.places.last().copied().filter(|_| is_test);
        if let Some(here) = here.filter(|here| self.lifetimes.needed_after(self.done).contains(here)) {
            let test = goal_term(self.builder.terms, goal);
            let test = self.apart(test, None);
            self.at_frontier(Probe::Test, here, test, steps);
        }
        self.plain_goal(goal, rest, steps);
    }

    /// `\+` reads ahead on a copy of the input, and leaves a place that remembers what it forbids.
    pub(super) fn probed_negation(&mut self, goals: &[Goal], place: Term, steps: &mut Vec<Step>) -> Term {
        let [furthest, copy, start, narrowed] = [(); 4].map(|()| self.fresh());
        let forbidden = body_term(self.builder.terms, goals);
        let forbidden = self.apart(forbidden, Some([place, start]));
        let forbidden = self.builder.terms.list(&[start, forbidden], Term::NIL);
        let mut negation = vec![self.negation(goals)];
        steps.extend(self.reading(Probe::Save, vec![furthest]));
        if self.minds_frontiers() {
            Step::rename(&mut negation, self.builder.terms, place, copy);
            steps.push(self.probe(Probe::Copy, vec![copy, place]));
        }
        match self.reading(Probe::Restore, vec![furthest]) {
            Some(restore) => steps.push(Step::Choice(vec![
                Alternative::guarded(negation, vec![restore.clone()]),
                Alternative::plain(vec![restore, Step::Fail]),
            ])),
            None => steps.extend(negation),
        }
        if !self.minds_frontiers() {
            return place;
        }
        let (is_near, narrow) = (self.builder.builtin_call("\\==", vec![copy, place]), self.fresh());
        let forbid = self.probe(Probe::Forbid, vec![narrow, place, copy, forbidden]);
        steps.push(Step::Choice(vec![
            Alternative::guarded(vec![is_near], vec![forbid, Step::Unify(narrowed, narrow)]),
            Alternative::plain(vec![Step::Unify(narrowed, place)]),
        ]));
        narrowed
    }

    /// `[Start, Reading, Tests, Remainder]`: the goal that reads from `Start`, the tests that follow it at
    /// once, and all that follows it in the rule.
    fn trial(&mut self, place: Term, reading: Term, rest: &Rest<'_>) -> Term {
        let mut after = self.builder.terms.args(reading).last().copied().unwrap_or(Term::NIL);
        after = self.builder.terms.each_item(after, drop);
        let tests = rest.goals.iter().take_while(|goal| !self.variables_of(goal).contains(&after)).count();
        let rests = std::iter::successors(Some(rest), |rest| rest.outer);
        let remainder = Vec::from_iter(rests.flat_map(|rest| rest.goals).take(LONGEST_TRIAL).cloned());
        let [tests, remainder] = [&rest.goals[..tests.min(LONGEST_TRIAL)], &remainder]
            .map(|goals| body_term(self.builder.terms, goals));
        let (start, trial) =
            (self.fresh(), self.builder.terms.list(&[place, reading, tests, remainder], Term::NIL));
        self.apart(trial, Some([place, start]))
    }

    /// The call with its features alone, if it has any that may be bound.
    fn with_features(&mut self, pred: PredId, call: Term) -> Option<Term> {
        let input = self.builder.program.input_arg(pred)?;
        if !self.is_users_grammar_rule() || self.builder.program[pred].is_library() {
            return None;
        }
        let (mut args, known) =
            (self.builder.terms.args(call).to_vec(), self.lifetimes.needed_after(self.done));
        let trees = if self.erases(call) { self.builder.tree_args(pred) } else { Vec::new() };
        for column in trees.into_iter().chain([input, input + 1]) {
            args[column] = self.fresh();
        }
        args.iter().any(|arg| arg.as_slot().is_none() || known.contains(arg)).then(|| {
            let wanted = self.builder.terms.compound(self.name_of(pred), &args);
            self.apart(wanted, None)
        })
    }

    /// Whether a call translates a grammar body at run time, whose terminals would then have no probes.
    fn builds_phrase(&self, callee: PredId) -> bool {
        let name = |pred| self.builder.terms.name(self.name_of(pred));
        name(callee) == "$phrase_goal" && self.pred().is_some_and(|pred| name(pred) != "$probed_goal")
    }

    fn is_phrase(&self, pred: PredId) -> bool {
        self.name_of(pred) == Atom::PHRASE && self.builder.program[pred].is_library()
    }

    /// Whether a predicate is written with its lists, and matches words in the head of a clause.
    fn takes_list_apart(&self, pred: PredId) -> bool {
        let (terms, program) = (&*self.builder.terms, &*self.builder.program);
        let matches_input = |clause| matches!(*terms.args(program.clause(clause).head), [.., input, _] if input.as_slot().is_none());
        program.input_arg(pred).is_none() && program.clauses(pred).any(matches_input)
    }

    /// A term with new variables for those that have no value yet, so that the rule's own stay fresh.
    pub(super) fn apart(&mut self, term: Term, replaced: Option<[Term; 2]>) -> Term {
        let known = self.lifetimes.needed_after(self.done);
        let mut values =
            Map::from_iter(known.into_iter().map(|var| (var, var)).chain(replaced.map(Into::into)));
        for var in self.builder.terms.variables(term) {
            values.entry(var).or_insert_with(|| self.fresh());
        }
        self.builder.terms.substitute(term, |slot| values[&Term::slot(slot)])
    }

    /// Reports `term` if `place` is a frontier. Anywhere else this costs one test.
    fn at_frontier(&mut self, probe: Probe, place: Term, term: Term, steps: &mut Vec<Step>) {
        if !self.minds_frontiers() {
            return;
        }
        let report =
            Alternative::guarded(vec![self.is_frontier(place)], vec![self.probe(probe, vec![place, term])]);
        steps.push(Step::Choice(vec![report, Alternative::plain(Vec::new())]));
    }

    fn minds_frontiers(&self) -> bool {
        self.settings.probing != Probing::Reading
    }

    /// A probe that keeps track of how far the input has been read, if that is asked.
    fn reading(&self, probe: Probe, args: Vec<Term>) -> Option<Step> {
        (self.settings.probing != Probing::Frontiers).then(|| self.probe(probe, args))
    }

    fn is_frontier(&mut self, place: Term) -> Step {
        self.builder.builtin_call("integer", vec![place])
    }

    pub(super) fn probe(&self, probe: Probe, args: Vec<Term>) -> Step {
        Step::Primitive(Primitive::Probe(probe, self.clause), args)
    }

    fn name_of(&self, pred: PredId) -> Atom {
        self.builder.program[pred].functor.name()
    }
}

/// A trial ends at the next word, so it has no use for more goals than this, which each word would copy.
const LONGEST_TRIAL: usize = 32;
