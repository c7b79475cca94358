//! From what the rules ask for at a frontier to the words that could stand there.
//!
//! A rule that names its word has said all. One that reads a variable is tried on some candidates, and so
//! is each negation that stands in the way.

use std::collections::BTreeSet;

use super::{Parser, Stop, Survey};
use crate::automaton::Probe;
use crate::forest::Legend;
use crate::hash::{Map, Set};
use crate::machine::{Negation, Report};
use crate::program::ClauseId;
use crate::runtime::StopReason;
use crate::session::Error;
use crate::term::{Atom, Frozen, Term};

/// Something that could come next in a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// This word or character.
    Word(String),
    /// A character from the one to the other.
    Range(char, char),
    /// A character of this class of `code_type/2`.
    Class(&'static str),
    /// Any character but these.
    AnyBut(Vec<Expected>),
    /// A word or character that only the test of a rule describes.
    Condition,
    /// The end of the input.
    End,
}

/// A rule whose test gives more words than this is said to have a condition.
const MOST_WORDS: usize = 1 << 16;

/// What a goal did with one input.
#[derive(Clone, Copy)]
struct Outcome {
    holds: bool,
    /// The frontier after the candidate.
    beyond: Term,
}

impl Parser<'_> {
    /// `found` is the word that stands there, which is left out. Also tells whether it was among them.
    pub(super) fn expected(
        &mut self,
        survey: &Survey,
        found: Option<Term>,
    ) -> Result<(Vec<Expected>, bool), Error> {
        let samples = self.sample_characters();
        // `[]` stands for the end, and `None` for a word that is not known.
        let mut wanted = Vec::from_iter(survey.ends.iter().map(|&end| (end, Some(Term::NIL))));
        for report in &survey.reports {
            let words = match report.probe {
                Probe::Word => vec![Some(report.term.term)],
                Probe::Trial => self.accepted(report, &samples)?,
                _ => continue,
            };
            wanted.extend(words.into_iter().map(|word| (report.frontier, word)));
        }
        let mut words = self.allowed(&wanted)?;
        let is_open = wanted.iter().any(|(_, word)| word.is_none());
        let may_end = words.remove(&Term::NIL) && found.is_some();

        let blank = self.sentence(Vec::new());
        let is_text = !samples.is_empty();
        let legend = Legend { runtime: self.session.engine.runtime(), sentence: Some(&blank) };
        let spelling = |word: Term| {
            word.as_small().and_then(|code| char::from_u32(code as u32)).filter(|_| self.wants_characters())
        };
        let text = |&word: &Term| spelling(word).map_or_else(|| legend.word(word), String::from);
        let texts: BTreeSet<String> = words.iter().map(text).collect();
        let mut expected = match is_text {
            true => self.describe_characters(texts.clone())?,
            false => texts.iter().cloned().map(Expected::Word).collect(),
        };
        if let Some(found) = found.filter(|_| !self.wants_characters()) {
            let found = Legend { runtime: self.session.engine.runtime(), sentence: Some(&blank) }.word(found);
            expected.retain(|expected| !matches!(expected, Expected::Word(word) if *word == found));
        }
        expected.extend(is_open.then_some(Expected::Condition));
        expected.extend(may_end.then_some(Expected::End));
        Ok((expected, found.is_some_and(|found| words.contains(&found))))
    }

    /// The words with which a rule that reads a variable gets to its end, or to its next word.
    fn accepted(&mut self, report: &Report, samples: &[Term]) -> Result<Vec<Option<Term>>, Error> {
        let terms = &mut self.session.engine.runtime_mut().terms;
        let Ok(&[start, reading, tests, remainder]) = terms.items(report.term.term).as_deref() else {
            return Ok(Vec::new());
        };
        let [tested, whole] = [tests, remainder]
            .map(|after| Frozen { term: terms.compound(Atom::COMMA, &[reading, after]), ..report.term });
        let mut candidates = match samples {
            [] => self.words_that_pass(report.clause, start, tested)?,
            _ => samples.iter().copied().map(Some).collect(),
        };
        let is_open = candidates.contains(&None);
        candidates.push(Some(Term::NIL));
        let words = Vec::from_iter(candidates.into_iter().flatten());
        let outcomes = self.try_words(report.clause, [Term::NIL, start], whole, &words)?;
        let probes = self.session.engine.probes();
        let is_accepted = |(_, outcome): &(Term, Outcome)| outcome.holds || probes.is_touched(outcome.beyond);
        let mut accepted =
            Vec::from_iter(words.into_iter().zip(outcomes).filter(is_accepted).map(|(word, _)| Some(word)));
        if is_open || accepted.is_empty() {
            accepted.push(None);
        }
        Ok(accepted)
    }

    /// What the first word from `start` becomes when it is left to a goal.
    fn words_that_pass(
        &mut self,
        clause: Option<ClauseId>,
        start: Term,
        goal: Frozen,
    ) -> Result<Vec<Option<Term>>, Error> {
        let frontier = self.session.engine.probes().new_frontier(true);
        let (module, terms) = (self.module_of(clause), &mut self.session.engine.runtime_mut().terms);
        let input = terms.list(&[Term::slot(goal.slots)], frontier);
        let first = terms.compound(Atom::EQUALS, &[start, input]);
        let term = terms.compound(Atom::COMMA, &[first, goal.term]);
        let words = self.values_of_last(Frozen { term, slots: goal.slots + 1 }, module, MOST_WORDS)?;
        let is_known = |word: &Term| !word.is_open();
        Ok(words
            .map_or(vec![None], |words| words.into_iter().map(|word| Some(word).filter(is_known)).collect()))
    }

    /// The words that are wanted at some frontier whose negations they get past.
    fn allowed(&mut self, wanted: &[(Term, Option<Term>)]) -> Result<Set<Term>, Error> {
        let probes = self.session.engine.probes();
        let mut doubted: Map<Term, (Negation, Set<Term>)> = Map::default();
        for &(frontier, word) in wanted {
            for &negation in probes.negations(frontier).unwrap_or_default() {
                doubted.entry(negation.parts.term).or_insert((negation, Set::default())).1.extend(word);
            }
        }
        let mut forbidden = Set::default();
        for (key, (negation, words)) in doubted {
            let (words, (ends, goal)) = (Vec::from_iter(words), self.parts_of(negation));
            let outcomes = self.try_words(negation.clause, ends, goal, &words)?;
            let probes = self.session.engine.probes();
            // A goal that looked further may not hold once the next word is known.
            let is_certain =
                |(_, outcome): &(Term, Outcome)| outcome.holds && !probes.is_looked_at(outcome.beyond);
            forbidden.extend(words.into_iter().zip(outcomes).filter(is_certain).map(|(word, _)| (key, word)));
        }
        let probes = self.session.engine.probes();
        let passes = |frontier, word| {
            let negations = probes.negations(frontier).unwrap_or_default();
            negations.iter().all(|negation| !forbidden.contains(&(negation.parts.term, word)))
        };
        Ok(wanted
            .iter()
            .filter_map(|&(frontier, word)| word.filter(|&word| passes(frontier, word)))
            .collect())
    }

    /// A negation that the words which do stand at the frontier make false, in a rule that wants the first.
    pub(super) fn broken_negation(&mut self, survey: &Survey, rest: Term) -> Result<Option<Stop>, Error> {
        let found = self.session.engine.runtime().terms.cons(rest).map(|(word, _)| word);
        let may_want = |report: &&Report| report.probe == Probe::Trial || Some(report.term.term) == found;
        let mut seen = Set::default();
        for report in survey.reports.iter().filter(may_want) {
            let negations =
                self.session.engine.probes().negations(report.frontier).unwrap_or_default().to_vec();
            if negations.is_empty()
                || (report.probe == Probe::Trial
                    && !self.accepted(report, found.as_slice())?.contains(&found))
            {
                continue;
            }
            for negation in negations.into_iter().filter(|negation| seen.insert(negation.parts.term)) {
                let ([before, start], goal) = self.parts_of(negation);
                let terms = &mut self.session.engine.runtime_mut().terms;
                let input = terms.list(&terms.items(before).unwrap_or_default(), rest);
                if self.holds_for(negation.clause, start, goal, &[input])?[0] {
                    return Ok(negation.clause.map(Stop::Negation));
                }
            }
        }
        Ok(None)
    }

    /// The words before the frontier and the variable for their start, and the goal.
    fn parts_of(&self, negation: Negation) -> ([Term; 2], Frozen) {
        match self.session.engine.runtime().terms.items(negation.parts.term).as_deref() {
            Ok(&[before, start, term]) => ([before, start], Frozen { term, ..negation.parts }),
            _ => unreachable!("a negation has three parts"),
        }
    }

    /// Runs a goal that reads from `start` on each of some words, which comes after those `before`.
    fn try_words(
        &mut self,
        clause: Option<ClauseId>,
        [before, start]: [Term; 2],
        goal: Frozen,
        words: &[Term],
    ) -> Result<Vec<Outcome>, Error> {
        let engine = &mut self.session.engine;
        let frontiers = Vec::from_iter(words.iter().map(|_| engine.probes().new_frontier(true)));
        let terms = &mut engine.runtime_mut().terms;
        let before = terms.items(before).unwrap_or_default();
        let input = |(&word, &frontier)| {
            let rest = if word == Term::NIL { word } else { terms.list(&[word], frontier) };
            terms.list(&before, rest)
        };
        let inputs = Vec::from_iter(words.iter().zip(&frontiers).map(input));
        let holds = self.holds_for(clause, start, goal, &inputs)?;
        Ok(holds.into_iter().zip(frontiers).map(|(holds, beyond)| Outcome { holds, beyond }).collect())
    }

    /// Whether a goal of a clause holds, with no error, for each of some ground values of one of its variables.
    pub(super) fn holds_for(
        &mut self,
        clause: Option<ClauseId>,
        variable: Term,
        goal: Frozen,
        values: &[Term],
    ) -> Result<Vec<bool>, Error> {
        let (module, terms) = (self.module_of(clause), &mut self.session.engine.runtime_mut().terms);
        let [ball, number] = [0, 1].map(|offset| Term::slot(goal.slots + offset));
        let pair = |(number, &value)| terms.compound(Atom::MINUS, &[Term::count(number), value]);
        let pairs = Vec::from_iter(values.iter().enumerate().map(pair));
        let [member, catch, once] = ["member", "catch", "once"].map(|name| terms.atom(name));
        let choice = [terms.compound(Atom::MINUS, &[number, variable]), terms.list(&pairs, Term::NIL)];
        let attempt = terms.compound(Atom::COLON, &[module.into(), goal.term]);
        let attempt = [terms.compound(once, &[attempt]), ball, Atom::FAIL.into()];
        let both = [terms.compound(member, &choice), terms.compound(catch, &attempt)];
        let query = Frozen { term: terms.compound(Atom::COMMA, &both), slots: goal.slots + 2 };
        let mut holds = vec![false; values.len()];
        let numbers = self.values_of_last(query, Atom::SYSTEM, usize::MAX)?;
        numbers.into_iter().flatten().for_each(|number| holds[number.to_count()] = true);
        Ok(holds)
    }

    /// The values of a goal's last variable. There are none to tell if it raises an error or has too many.
    pub(super) fn values_of_last(
        &mut self,
        goal: Frozen,
        module: Atom,
        most: usize,
    ) -> Result<Option<Vec<Term>>, Error> {
        let mut values = Vec::new();
        let outcome = self.aside(|session| {
            let mut query = session.engine.start_showing(goal, module, &[Term::slot(goal.slots - 1)], false);
            let outcome = std::iter::from_fn(|| session.advance(&mut query, None).transpose())
                .take(most)
                .try_for_each(|solution| solution.map(|solution| values.extend(solution.values.last())));
            session.engine.finish(query);
            outcome
        });
        match outcome {
            Err(Error::Fault(_) | Error::Stopped(StopReason::Steps, _)) => Ok(None),
            outcome => outcome.map(|()| Some(values).filter(|values| values.len() < most)),
        }
    }

    pub(super) fn module_of(&self, clause: Option<ClauseId>) -> Atom {
        let program = &self.session.engine.runtime().program;
        clause.map_or(Atom::USER, |clause| program[program.clause(clause).pred].module)
    }
}
