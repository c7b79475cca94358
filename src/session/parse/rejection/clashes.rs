//! What stopped a rule although the words were right: features that do not agree, or a test.

use super::{Parser, Stop};
use crate::automaton::Probe;
use crate::forest::{Legend, Sentence};
use crate::hash::{Map, Set};
use crate::machine::Report;
use crate::program::ClauseId;
use crate::session::{Error, Location};
use crate::term::{Atom, Frozen, Term, Terms};

/// Each phrase that is looked for is a parse of its own.
const MOST_PHRASES: usize = 64;
const MOST_READINGS: usize = 1 << 12;
/// A phrase is followed for so many words past the obstacle.
const LONGEST_PHRASE: usize = 256;
const MOST_TOLD: usize = 2;

/// A phrase that a rule could have used, but for its features.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clash {
    /// The rule, if a file has it.
    pub rule: Option<Location>,
    /// The category that it wants, such as `v(sg)`.
    pub wanted: String,
    /// The one that was found, such as `v(pl)`.
    pub found: String,
    /// The words that this covers, counted from 0.
    pub span: std::ops::Range<usize>,
    /// The feature in which they differ, if it has a name.
    pub feature: Option<String>,
    /// Its value in the one and in the other.
    pub values: [String; 2],
}

/// A phrase of some category: its goal, and where it ends.
type Reading = (Term, usize);

impl Parser<'_> {
    /// The longest phrases that cover the word at `position`, and that no rule there takes for their features.
    pub(super) fn clashes(
        &mut self,
        reports: &[Report],
        sentence: &Sentence,
        position: usize,
    ) -> Result<Vec<Clash>, Error> {
        let mut readings: Map<_, Vec<Reading>> = Map::default();
        let (mut candidates, mut taken) = (Vec::new(), Set::default());
        for report in reports.iter().filter(|report| report.probe == Probe::Phrase) {
            let Some(start) = position.checked_sub(report.distance) else { continue };
            let key = (self.session.engine.runtime().terms.functor(report.term.term), start);
            if !readings.contains_key(&key) && readings.len() < MOST_PHRASES {
                let ahead = start..sentence.length().min(position + LONGEST_PHRASE);
                let ahead = Vec::from_iter(sentence.words(&self.session.engine.runtime().terms, ahead));
                readings.insert(key, self.readings(report, &ahead)?);
            }
            let terms = &mut self.session.engine.runtime_mut().terms;
            for &(found, length) in readings.get(&key).into_iter().flatten() {
                match difference(terms, report.term.term, found) {
                    _ if start + length <= position => {}
                    Some(difference) => {
                        candidates.push((report, found, start..start + length, key, difference))
                    }
                    None => drop(taken.insert((key, length))),
                }
            }
        }
        candidates.retain(|(_, _, span, key, _)| !taken.contains(&(*key, span.len())));
        // A rule such as `char(C) --> [C]` has the character for a feature, of which the caret says all.
        let word = sentence.words(&self.session.engine.runtime().terms, position..position + 1).next();
        candidates.retain(|(.., (_, [_, found]))| !(sentence.has_codes && Some(*found) == word));
        // The outermost rule is where the two values meet, and it made its call first.
        candidates.sort_by_key(|(_, _, span, ..)| std::cmp::Reverse((span.end, span.len())));
        let mut told = Set::default();
        candidates.retain(|(.., (_, values))| told.insert(*values));
        let runtime = self.session.engine.runtime();
        let legend = Legend { runtime, sentence: None };
        let clash = |(report, found, span, _, (path, values)): (&Report, Term, _, _, Difference)| Clash {
            rule: self.locate_rule(report.clause),
            wanted: legend.category(report.term.term),
            found: legend.category(found),
            span,
            feature: runtime.program.notation.feature_at(&runtime.terms, found, &path),
            values: values.map(|value| {
                runtime.program.notation.value(&runtime.terms, value).unwrap_or_else(|| legend.term(value))
            }),
        };
        Ok(candidates.into_iter().take(MOST_TOLD).map(clash).collect())
    }

    /// The phrases at the start of some words that have the category of a call, with any features.
    fn readings(&mut self, call: &Report, words: &[Term]) -> Result<Vec<Reading>, Error> {
        let (module, terms) = (self.module_of(call.clause), &mut self.session.engine.runtime_mut().terms);
        let Some(functor) = terms.functor(call.term.term) else { return Ok(Vec::new()) };
        let slots = functor.arity() as u32;
        let (mut args, input) = (Vec::from_iter((0..slots).map(Term::slot)), terms.list(words, Term::NIL));
        args[functor.arity() - 2] = input;
        let goal = terms.compound(functor.name(), &args);
        // Its trees would make each parse a reading of its own.
        for column in self.session.engine.tree_args(module, functor) {
            if self.session.engine.runtime().terms.args(call.term.term)[column].as_slot().is_some() {
                args[column] = Term::slot(slots - 2);
            }
        }
        let terms = &mut self.session.engine.runtime_mut().terms;
        let reading = [Term::slot(slots), terms.compound(functor.name(), &args)];
        let both = [goal, terms.compound(Atom::EQUALS, &reading)];
        let query = Frozen { term: terms.compound(Atom::COMMA, &both), slots: slots + 1 };
        let goals = self.values_of_last(query, module, MOST_READINGS)?.unwrap_or_default();
        let terms = &self.session.engine.runtime().terms;
        let length = |goal| words.len().checked_sub(terms.args(goal).last()?.size() as usize / 2);
        Ok(goals.into_iter().filter_map(|goal| Some((goal, length(goal)?))).collect())
    }

    /// The goals in braces that fail at a frontier.
    pub(super) fn failed_tests(&mut self, reports: &[Report]) -> Result<Vec<Stop>, Error> {
        let mut stops = Vec::new();
        for report in reports.iter().filter(|report| report.probe == Probe::Test).take(MOST_PHRASES) {
            let Some(clause) = report.clause else { continue };
            let goal = Frozen { slots: report.term.slots + 1, ..report.term };
            if self.session.stands_for_no_production(clause) {
                stops.push(Stop::Undefined(clause));
            } else if stops.len() < MOST_TOLD
                && !self.holds_for(report.clause, Term::slot(report.term.slots), goal, &[Term::NIL])?[0]
            {
                stops.push(Stop::Test(clause, self.session.quote(goal.term)));
            }
        }
        Ok(stops)
    }

    pub(in crate::session) fn locate_rule(&self, clause: Option<ClauseId>) -> Option<Location> {
        let program = &self.session.engine.runtime().program;
        let clause = Some(program.clause(clause?)).filter(|clause| !program[clause.pred].is_library())?;
        Some(self.session.locate(clause.span?))
    }
}

/// The arguments that lead down to two values that do not unify, and those values.
type Difference = (Vec<usize>, [Term; 2]);

/// Where two frozen goals fail to unify, if they do. Variables that they share carry values from left to right.
fn difference(terms: &mut Terms, wanted: Term, found: Term) -> Option<Difference> {
    terms.tentatively(|terms| {
        let (mut pair, mut path) = ([wanted, found].map(|term| terms.thaw(term)), Vec::new());
        if terms.tentatively(|terms| terms.unify(pair[0], pair[1])) {
            return None;
        }
        while pair.iter().all(|term| term.is_compound()) && terms.functor(pair[0]) == terms.functor(pair[1]) {
            let args =
                Vec::from_iter(terms.args(pair[0]).iter().copied().zip(terms.args(pair[1]).iter().copied()));
            let unifies = |terms: &mut Terms, (ours, theirs)| {
                terms.tentatively(|terms| terms.unify(ours, theirs)) && terms.unify(ours, theirs)
            };
            let place = args.iter().position(|&arg| !unifies(terms, arg))?;
            pair = <[Term; 2]>::from(args[place]).map(|term| terms.deref(term));
            path.push(place);
        }
        terms.freeze_all(&mut pair, &mut Vec::new()).ok().map(|()| (path, pair))
    })
}
