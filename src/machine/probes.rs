//! What the rules of a probed parse tell of their input.
//!
//! On a whole input they report how far it is read. An input can also be cut off, with a number for its
//! tail. That is a *frontier*: look-ahead rules out nothing there, and each rule that tries to read on
//! reports what it wants, and fails. Tables tell frontiers apart as they do any other places, so a frontier
//! can stand for all that is known of the next word, such as the negations that it must get past.

use smallvec::SmallVec;

use super::code::{Operand, Reg};
use crate::automaton::Probe;
use crate::hash::{Map, Set};
use crate::index::Id;
use crate::program::ClauseId;
use crate::term::{Frozen, Shape, Tag, Term, Terms};

/// How many words before a frontier a negation or a phrase may begin, and still be said to reach it.
const REACH: usize = 64;

pub struct Probes {
    /// What is left of the input after the last word that has been read.
    unread: Term,
    /// How many negations have begun, and what was unread for each that is running.
    negations: usize,
    saved: Vec<(usize, Term)>,
    frontiers: Vec<Frontier>,
    /// The frontier that a negation makes of another.
    narrowed: Map<(usize, Term), usize>,
    reports: Vec<Report>,
    reported: Set<(Probe, Option<ClauseId>, usize, usize, Term)>,
}

#[derive(Clone, Default)]
struct Frontier {
    /// Whether it only notes that some rule came as far.
    is_silent: bool,
    is_touched: bool,
    /// The silent one of which it is a copy, and whether a rule came as far in any copy of it.
    original: Option<usize>,
    is_looked_at: bool,
    negations: Vec<Negation>,
}

/// A goal that the next word must not make true.
#[derive(Clone, Copy)]
pub struct Negation {
    pub clause: Option<ClauseId>,
    /// `[Words, Start, Goal]`: the goal reads from `Start`, which lies those words before the frontier.
    pub parts: Frozen,
}

#[derive(Clone, Copy)]
pub struct Report {
    pub probe: Probe,
    pub clause: Option<ClauseId>,
    pub frontier: Term,
    /// How many words before the frontier it was made.
    pub distance: usize,
    pub term: Frozen,
}

impl Default for Probes {
    fn default() -> Probes {
        let (saved, frontiers, narrowed, reports, reported) = Default::default();
        Probes { unread: Term::NIL, negations: 0, saved, frontiers, narrowed, reports, reported }
    }
}

impl Probes {
    /// Forgets all, and follows the reading of a frozen list.
    pub fn begin(&mut self, input: Term) {
        *self = Probes { unread: input, ..Probes::default() };
    }

    pub fn unread(&self) -> Term {
        self.unread
    }

    /// Other work may come between the parts of the negations that are running, and must not be undone with them.
    pub fn interrupt(&mut self) {
        self.saved.clear();
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    pub fn new_frontier(&mut self, is_silent: bool) -> Term {
        self.add(Frontier { is_silent, ..Frontier::default() })
    }

    /// Whether a rule tried to read on at a silent frontier.
    pub fn is_touched(&self, frontier: Term) -> bool {
        self.frontiers[frontier.to_count()].is_touched
    }

    /// Likewise, but within a negation too.
    pub fn is_looked_at(&self, frontier: Term) -> bool {
        self.is_touched(frontier) || self.frontiers[frontier.to_count()].is_looked_at
    }

    /// Gives none if the term is no frontier.
    pub fn negations(&self, frontier: Term) -> Option<&[Negation]> {
        Some(&self.frontiers[self.number(frontier)?].negations)
    }

    /// Performs the probes that most words meet, without leaving the machine's inner loop. Returns false
    /// if this is no such case.
    #[inline(never)]
    pub(super) fn pass(
        &mut self,
        terms: &Terms,
        probe: Probe,
        operands: &[Operand],
        registers: &mut [Term],
    ) -> bool {
        let value = |register: Reg| terms.deref(registers[register.index()]);
        let is_far = |place: Term| place.size() as usize > 2 * REACH;
        match (probe, operands) {
            (Probe::Read, &[Operand::Reg(before), Operand::Reg(after)]) => {
                self.read(terms, value(before), value(after))
            }
            (Probe::Phrase, &[Operand::Reg(place), _]) if is_far(value(place)) => {}
            (Probe::Save, &[Operand::Fresh(result)]) => registers[result.index()] = self.save(),
            (Probe::Restore, &[Operand::Reg(saved)]) => self.restore(value(saved)),
            (Probe::Copy, &[Operand::Fresh(result), Operand::Reg(place)]) if is_far(value(place)) => {
                registers[result.index()] = value(place);
            }
            _ => return false,
        }
        true
    }

    /// Gives none on failure, and otherwise the result if there is one.
    #[inline]
    pub(super) fn perform(
        &mut self,
        terms: &mut Terms,
        probe: Probe,
        clause: Option<ClauseId>,
        [first, second, third]: [Term; 3],
    ) -> Option<Term> {
        match probe {
            Probe::Read => self.read(terms, terms.deref(first), terms.deref(second)),
            Probe::Terminals => return self.terminals(terms, first, second),
            Probe::Save => return Some(self.save()),
            Probe::Restore => self.restore(first),
            Probe::Copy => return Some(self.copy(terms, first).unwrap_or(first)),
            Probe::Forbid => return Some(self.forbid(terms, clause, first, second, third).unwrap_or(first)),
            Probe::Word | Probe::Trial | Probe::Test | Probe::Phrase => {
                self.at_frontier(terms, probe, clause, first, second);
            }
            Probe::Tested if terms.deref(first).is_var() => {}
            Probe::Tested | Probe::Postponed => {
                let term = Frozen { term: Term::NIL, slots: 0 };
                self.report(Report { probe, clause, frontier: Term::count(0), distance: 0, term });
                return (probe == Probe::Postponed).then_some(Term::TRUE);
            }
        }
        Some(Term::TRUE)
    }

    fn save(&mut self) -> Term {
        self.negations += 1;
        self.saved.push((self.negations, self.unread));
        Term::count(self.negations)
    }

    fn restore(&mut self, saved: Term) {
        while let Some((_, unread)) = self.saved.pop_if(|(negation, _)| *negation >= saved.to_count()) {
            self.unread = unread;
        }
    }

    /// See [`Probe::Terminals`].
    fn terminals(&mut self, terms: &Terms, words: Term, before: Term) -> Option<Term> {
        let mut wanted = SmallVec::<[Term; 16]>::new();
        match terms.shape(words) {
            Shape::String(text) => wanted.extend(text.chars().map(|letter| Term::count(letter as usize))),
            _ if terms.each_item(words, |word| wanted.push(terms.deref(word))) == Term::NIL => {}
            _ => return Some(Term::TRUE),
        }
        let mut place = before;
        for word in wanted {
            let next = terms.cons(place).filter(|_| place.tag() == Tag::Ground && !word.is_on_heap());
            let Some((found, rest)) = next else { return Some(Term::TRUE) };
            if found != word {
                return None;
            }
            self.read(terms, place, rest);
            place = rest;
        }
        Some(place)
    }

    /// A shorter suffix has a smaller size. A rule may also be reading some other list, and a table may have
    /// passed the few words before, which it read for a negation.
    #[inline]
    fn read(&mut self, terms: &Terms, before: Term, after: Term) {
        if before == self.unread && terms.cons(before).is_some_and(|(_, rest)| rest == after) {
            self.unread = after;
        }
        if after.size() >= self.unread.size()
            || before.size() as usize + 2 * REACH < self.unread.size() as usize
        {
            return;
        }
        let is_ahead = |place: Term| {
            let mut suffixes = std::iter::successors(Some(self.unread), |&list| Some(terms.cons(list)?.1));
            suffixes.find(|suffix| suffix.size() <= place.size()) == Some(place)
        };
        if (before.size() > self.unread.size() || is_ahead(before)) && is_ahead(after) {
            self.unread = after;
        }
    }

    fn at_frontier(
        &mut self,
        terms: &mut Terms,
        probe: Probe,
        clause: Option<ClauseId>,
        place: Term,
        term: Term,
    ) {
        let Some((words, number)) = self.ahead(terms, place) else { return };
        if !self.frontiers[number].is_silent {
            if let Ok(term) = terms.freeze(term) {
                terms.pin();
                self.report(Report {
                    probe,
                    clause,
                    frontier: Term::count(number),
                    distance: words.len(),
                    term,
                });
            }
        } else if matches!(probe, Probe::Word | Probe::Trial) {
            self.frontiers[number].is_touched = true;
            let mut copy = number;
            while let Some(original) = self.frontiers[copy].original {
                (self.frontiers[original].is_looked_at, copy) = (true, original);
            }
        }
    }

    fn report(&mut self, report: Report) {
        let Report { probe, clause, frontier, distance, term } = report;
        let clause = clause.filter(|_| probe != Probe::Word);
        if self.reported.insert((probe, clause, frontier.to_count(), distance, term.term)) {
            self.reports.push(report);
        }
    }

    fn copy(&mut self, terms: &mut Terms, place: Term) -> Option<Term> {
        let (words, number) = self.ahead(terms, place)?;
        let frontier = self.add(Frontier { is_silent: true, original: Some(number), ..Frontier::default() });
        frozen_list(terms, &words, frontier)
    }

    fn forbid(
        &mut self,
        terms: &mut Terms,
        clause: Option<ClauseId>,
        place: Term,
        copy: Term,
        goal: Term,
    ) -> Option<Term> {
        let ((words, number), (_, copy)) = self.ahead(terms, place).zip(self.ahead(terms, copy))?;
        if self.frontiers[number].is_silent || !self.is_looked_at(Term::count(copy)) {
            return None;
        }
        let before = terms.new_list(&words, Term::NIL);
        let parts = terms.new_list(&[before], goal);
        let parts = terms.freeze(parts).ok()?;
        terms.pin();
        let mut frontier = self.frontiers[number].clone();
        // A recursion that makes the same negation again must come to the same place.
        if frontier.negations.iter().any(|known| known.parts.term == parts.term) {
            return None;
        }
        frontier.negations.push(Negation { clause, parts });
        let narrowed = *self.narrowed.entry((number, parts.term)).or_insert_with(|| {
            self.frontiers.push(frontier);
            self.frontiers.len() - 1
        });
        frozen_list(terms, &words, Term::count(narrowed))
    }

    /// The words from a place to a frontier, if one is within reach, and its number.
    #[inline]
    fn ahead(&self, terms: &Terms, place: Term) -> Option<(Vec<Term>, usize)> {
        let (mut words, mut place) = (Vec::new(), terms.deref(place));
        if self.frontiers.is_empty() || place.size() as usize > 2 * REACH {
            return None;
        }
        while let Some((word, rest)) = terms.cons(place).filter(|_| words.len() < REACH) {
            words.push(word);
            place = terms.deref(rest);
        }
        Some((words, self.number(place)?))
    }

    fn number(&self, frontier: Term) -> Option<usize> {
        usize::try_from(frontier.as_small()?).ok().filter(|&number| number < self.frontiers.len())
    }

    fn add(&mut self, frontier: Frontier) -> Term {
        self.frontiers.push(frontier);
        Term::count(self.frontiers.len() - 1)
    }
}

fn frozen_list(terms: &mut Terms, words: &[Term], tail: Term) -> Option<Term> {
    let list = terms.new_list(words, tail);
    terms.freeze(list).ok().filter(|frozen| frozen.slots == 0).map(|frozen| frozen.term)
}
