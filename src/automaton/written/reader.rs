//! From the goals of a clause back to its pieces. The variables that thread the input through a grammar rule
//! tell its words and phrases from its goals in braces.

use std::ops::Range;

use super::{Piece, Stop, StopKind, Written, category, character};
use crate::automaton::outline::goal_term;
use crate::program::{Branch, Goal, Program};
use crate::term::{Atom, Term, Terms};

pub struct Reader<'a> {
    terms: &'a mut Terms,
    program: &'a Program,
    written: Written,
    /// Where the head ends in the input.
    end: Option<Term>,
    /// The source of the rule, which tells a character from a number.
    text: Option<&'a str>,
    /// The list that `phrase/2` has checked, and the one that it was given.
    aliases: Vec<(Term, Term)>,
    /// Where the symbols begin of the production that is being read.
    symbols: Vec<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(
        terms: &'a mut Terms,
        program: &'a Program,
        written: Written,
        end: Option<Term>,
        text: Option<&'a str>,
    ) -> Self {
        Reader { terms, program, written, end, text, aliases: Vec::new(), symbols: Vec::new() }
    }

    pub fn read(mut self, body: &[Goal]) -> Written {
        let is_plain = |branch: &Branch| branch.condition.is_none();
        match body {
            [Goal::Choice(branches)] if self.written.start.is_some() && branches.iter().all(is_plain) => {
                self.written.stops.push(Stop::default());
                self.written.alternatives = self.branches(branches, &mut { self.written.start }, false);
            }
            _ => self.body(body, &mut { self.written.start }),
        }
        self.end_production(Vec::new());
        self.written
    }

    /// `around` is the symbols of the production that it lies within.
    fn end_production(&mut self, around: Vec<usize>) {
        self.symbols.push(self.written.pieces.len());
        self.written.productions.push(std::mem::replace(&mut self.symbols, around));
    }

    fn body(&mut self, goals: &[Goal], here: &mut Option<Term>) {
        for goal in goals {
            let (number, first, before) = (self.written.stops.len(), self.written.pieces.len(), *here);
            self.written.stops.push(Stop::default());
            let kind = self.goal(goal, number, here);
            let dot = self.written.pieces.len();
            self.written.stops[number] = Stop { pieces: first..dot, dot, places: [before, *here], kind };
        }
    }

    fn goal(&mut self, goal: &Goal, number: usize, here: &mut Option<Term>) -> StopKind {
        let mut mentions_place = false;
        Goal::walk(std::slice::from_ref(goal), &mut |goal| {
            goal.each_term(|term| {
                mentions_place |=
                    Some(term) == *here || self.terms.args(term).iter().any(|&arg| Some(arg) == *here)
            })
        });
        match *goal {
            Goal::Unify(place, list) if Some(place) == *here => {
                let mut words = Vec::new();
                *here = Some(self.terms.each_item(list, |word| words.push(word)));
                let pieces = Vec::from_iter(words.into_iter().map(|word| self.terminal(word, number)));
                self.symbols.extend((self.written.pieces.len()..).take(pieces.len()));
                self.written.pieces.extend(&pieces);
                return if pieces.is_empty() { StopKind::Hidden } else { StopKind::Reads };
            }
            Goal::Unify(place, list) if Some(place) == self.end => {
                let mut words = Vec::new();
                self.terms.each_item(list, |word| words.push(word));
                self.written.pushback = Some(self.terms.list(&words, Term::NIL));
                return StopKind::Hidden;
            }
            Goal::Call { pred, goal }
                if self.terms.name(self.program[pred].functor.name()).starts_with('$') =>
            {
                if let [given, checked] = *self.terms.args(goal) {
                    self.aliases.push((checked, given));
                }
                if let [.., before, after] = *self.terms.args(goal)
                    && Some(before) == *here
                {
                    *here = Some(after);
                }
                return StopKind::Hidden;
            }
            Goal::Choice(ref branches) if mentions_place || self.written.start.is_none() => {
                self.branches(branches, here, true);
                return StopKind::Hidden;
            }
            Goal::Not(ref goals) if mentions_place => {
                let first = self.written.pieces.len();
                let (symbols, productions) = (self.symbols.len(), self.written.productions.len());
                self.body(goals, &mut { *here });
                self.symbols.truncate(symbols);
                self.written.productions.truncate(productions);
                let pieces = &mut self.written.pieces;
                let is_one = match pieces[first..] {
                    [_] | [Piece::Sign("("), .., Piece::Sign(")")] => true,
                    ref all => all.iter().all(|piece| matches!(piece, Piece::Word(_, of) | Piece::Character(_, of) if *of == number + 1)),
                };
                pieces.splice(
                    first..first,
                    ["\\+", "("].into_iter().take(if is_one { 1 } else { 2 }).map(Piece::Sign),
                );
                pieces.extend((!is_one).then_some(Piece::Sign(")")));
                self.written.stops[number + 1..].fill(Stop::default());
                return StopKind::Tests;
            }
            _ => {}
        }
        let mut inner = 0;
        Goal::walk(std::slice::from_ref(goal), &mut |_| inner += 1);
        self.written.stops.resize(number + inner, Stop::default());
        let term = goal_term(self.terms, goal);
        let piece = match (goal, self.terms.args(term)) {
            (Goal::Call { .. } | Goal::Meta { .. }, &[.., before, after]) if Some(before) == *here => {
                *here = Some(after);
                Piece::Phrase(term)
            }
            (&Goal::Call { pred, .. }, _) if self.program.input_arg(pred).is_some() => {
                Piece::Goal(self.as_phrase(term))
            }
            _ => Piece::Goal(term),
        };
        if matches!((piece, goal), (Piece::Phrase(_), _) | (_, Goal::Choice(_))) {
            self.symbols.push(self.written.pieces.len());
            let at = self.written.pieces.len();
            self.written
                .productions
                .extend(std::iter::repeat_n(vec![at], branch_count(std::slice::from_ref(goal))));
        }
        self.written.pieces.push(piece);
        if matches!(piece, Piece::Phrase(_)) { StopKind::Reads } else { StopKind::Tests }
    }

    /// Returns the pieces of each. With `is_nested`, the dot leaves the brackets at the end of a branch.
    fn branches(
        &mut self,
        branches: &[Branch],
        here: &mut Option<Term>,
        is_nested: bool,
    ) -> Vec<Range<usize>> {
        let (start, first_stop, mut ranges) = (*here, self.written.stops.len(), Vec::new());
        let is_committed = branches.iter().any(|branch| branch.condition.is_some());
        let bar = if start.is_some() && !is_committed { "|" } else { ";" };
        self.symbols.push(self.written.pieces.len());
        for branch in branches {
            let around = std::mem::take(&mut self.symbols);
            self.written.pieces.push(Piece::Sign(if ranges.is_empty() { "(" } else { bar }));
            let first = self.written.pieces.len();
            *here = start;
            if let Some(condition) = &branch.condition {
                self.body(condition, here);
                self.written.pieces.push(Piece::Sign(if branch.soft { "*->" } else { "->" }));
            }
            let body = self.written.pieces.len();
            self.body(&branch.body, here);
            if self.written.pieces.len() == body && is_nested {
                self.written.pieces.push(Piece::Sign(if start.is_some() { "[]" } else { "true" }));
            }
            ranges.push(first..self.written.pieces.len());
            self.end_production(around);
        }
        self.written.pieces.push(Piece::Sign(")"));
        let past = self.written.pieces.len();
        let ends_branch = |stop: &&mut Stop| is_nested && ranges.iter().any(|pieces| pieces.end == stop.dot);
        self.written.stops[first_stop..].iter_mut().filter(ends_branch).for_each(|stop| stop.dot = past);
        ranges
    }

    /// A code is a character unless the source has it as a number.
    fn terminal(&self, word: Term, number: usize) -> Piece {
        let is_written = |code: &char| {
            let digits = (*code as u32).to_string();
            let unquoted = self.text.unwrap_or_default().split(['"', '`']).step_by(2);
            self.text.is_none()
                || unquoted
                    .flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '\''))
                    .any(|token| token == digits)
        };
        character(word)
            .filter(|code| !is_written(code))
            .map_or(Piece::Word(word, number), |code| Piece::Character(code, number))
    }

    /// The call of a nonterminal from an ordinary clause.
    fn as_phrase(&mut self, call: Term) -> Term {
        let given = |list| {
            self.aliases.iter().find(|&&(checked, _)| checked == list).map_or(list, |&(_, given)| given)
        };
        let &[.., before, after] = self.terms.args(call) else { return call };
        let (before, after, category) = (given(before), given(after), category(self.terms, call));
        self.terms
            .compound(Atom::PHRASE, &[category, before, after][..if after == Term::NIL { 2 } else { 3 }])
    }
}

/// How many branches the choices among some goals have, but for those under a negation.
fn branch_count(goals: &[Goal]) -> usize {
    let within = |branch: &Branch| {
        1 + branch_count(branch.condition.as_deref().unwrap_or_default()) + branch_count(&branch.body)
    };
    goals
        .iter()
        .map(|goal| if let Goal::Choice(branches) = goal { branches.iter().map(within).sum() } else { 0 })
        .sum()
}
