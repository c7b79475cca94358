//! What is known of the variables at one point of a clause.

use crate::term::{Shape, Term, Terms};

/// Places in the input, a bit for each: first its start, and then the end of each call.
pub type Places = u64;
pub const START: Places = 1;

/// What is known of a term.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub is_ground: bool,
    /// As a grammar body, it reads one or more words and calls nothing.
    pub is_terminals: bool,
    /// It may be a new term.
    pub is_made: bool,
    /// It may hold something of the clause's own call.
    pub is_inherited: bool,
    /// The head or an earlier goal may have bound it.
    pub is_used: bool,
    /// The places that it is a part of, and a proper part of.
    pub within: Places,
    pub past: Places,
}

#[derive(Clone)]
pub struct State {
    pub variables: Vec<Facts>,
    /// The ends of the calls on the way here.
    pub passed: Places,
}

impl State {
    pub fn of(&self, terms: &Terms, term: Term) -> Facts {
        if let Some(slot) = term.as_slot() {
            return self.variables[slot as usize];
        }
        let is_terminals = match terms.shape(term) {
            Shape::String(text) => !text.is_empty(),
            _ => term != Term::NIL && !term.is_open() && terms.each_item(term, drop) == Term::NIL,
        };
        let mut facts = Facts { is_ground: true, is_terminals, is_made: term.is_open(), ..Facts::default() };
        terms.each_slot(term, |slot| {
            facts.is_ground &= self.variables[slot as usize].is_ground;
            facts.is_inherited |= self.variables[slot as usize].is_inherited;
        });
        facts
    }

    /// Notes that `term` has been unified with one of which `facts` are known.
    pub fn learn(&mut self, terms: &Terms, term: Term, facts: Facts) {
        terms.each_slot(term, |slot| {
            let ours = &mut self.variables[slot as usize];
            ours.within |= facts.within;
            ours.past |= if term.is_compound() { facts.within } else { facts.past };
            ours.is_made = ours.within & START == 0 && (ours.is_made || (facts.is_made && !ours.is_ground));
            ours.is_ground |= facts.is_ground;
            ours.is_terminals |= facts.is_terminals && !term.is_compound();
            ours.is_inherited |= facts.is_inherited;
            ours.is_used = true;
        });
    }

    pub fn unify(&mut self, terms: &Terms, left: Term, right: Term) {
        let [mut ours, mut theirs] = [left, right].map(|side| self.of(terms, side));
        // What is later made of one free variable is then made of the other.
        if left.as_slot().and(right.as_slot()).is_some() && !ours.is_ground && !theirs.is_ground {
            (ours.is_made, theirs.is_made) = (true, true);
        }
        self.learn(terms, left, theirs);
        self.learn(terms, right, ours);
    }

    /// What holds after either of two branches. A branch says nothing against the calls of the other.
    pub fn meet(mut self, other: State) -> State {
        let (only_ours, only_theirs) = (self.passed & !other.passed, other.passed & !self.passed);
        for (ours, theirs) in self.variables.iter_mut().zip(other.variables) {
            ours.is_ground &= theirs.is_ground;
            ours.is_terminals &= theirs.is_terminals;
            ours.is_made |= theirs.is_made;
            ours.is_inherited |= theirs.is_inherited;
            ours.is_used |= theirs.is_used;
            ours.within = (ours.within | only_theirs) & (theirs.within | only_ours);
            ours.past = (ours.past | only_theirs) & (theirs.past | only_ours);
        }
        self.passed |= other.passed;
        self
    }
}
