//! Grammar rules as clauses: each nonterminal gains the input before it and the input after it.
//!
//! Terminals become unifications in the body, `S0 = [word|S1]`, so that nothing is bound before
//! a cut that should be bound after it.

use smallvec::SmallVec;

use super::goal::{BodyError, MAX_NESTING};
use crate::term::{Atom, Frozen, Shape, Term, Terms};

/// The clause `Head :- Body` for the rule `head --> body`, which has `slots` variables.
pub fn translate_rule(terms: &mut Terms, head: Term, body: Term, slots: u32) -> Result<Frozen, BodyError> {
    let mut translator = Translator { terms, slots };
    let (before, after) = (translator.position(), translator.position());
    let mut goals = Vec::new();
    let head = match translator.terms.unpack(head, Atom::COMMA) {
        Some([head, pushback]) => {
            let rest = translator.position();
            translator.sequence(body, before, rest, &mut goals, 0)?;
            goals.push(translator.nested(pushback, after, rest, 0)?);
            head
        }
        None => {
            translator.sequence(body, before, after, &mut goals, 0)?;
            head
        }
    };
    let head = translator.nonterminal(head, before, after)?;
    let body = translator.conjunction(&goals);
    Ok(Frozen { term: translator.terms.compound(Atom::NECK, &[head, body]), slots: translator.slots })
}

/// The goal that holds when `body` derives the input from `before` to `after`.
pub fn translate_body(
    terms: &mut Terms,
    body: Frozen,
    before: Term,
    after: Term,
) -> Result<Frozen, BodyError> {
    let mut translator = Translator { terms, slots: body.slots };
    let term = translator.nested(body.term, before, after, 0)?;
    Ok(Frozen { term, slots: translator.slots })
}

struct Translator<'a> {
    terms: &'a mut Terms,
    slots: u32,
}

impl Translator<'_> {
    fn position(&mut self) -> Term {
        self.slots += 1;
        Term::slot(self.slots - 1)
    }

    fn conjunction(&mut self, goals: &[Term]) -> Term {
        let joined =
            goals.iter().rev().copied().reduce(|rest, goal| self.terms.compound(Atom::COMMA, &[goal, rest]));
        joined.unwrap_or(Term::TRUE)
    }

    fn nested(&mut self, body: Term, before: Term, after: Term, depth: usize) -> Result<Term, BodyError> {
        if depth > MAX_NESTING {
            return Err(BodyError::TooDeep);
        }
        let mut goals = Vec::new();
        self.sequence(body, before, after, &mut goals, depth + 1)?;
        Ok(self.conjunction(&goals))
    }

    fn sequence(
        &mut self,
        body: Term,
        mut here: Term,
        after: Term,
        goals: &mut Vec<Term>,
        depth: usize,
    ) -> Result<(), BodyError> {
        let mut pending = SmallVec::<[Term; 2]>::new();
        let mut next = Some(body);
        while let Some(element) = next.take().or_else(|| pending.pop()) {
            if let Some([first, rest]) = self.terms.unpack(element, Atom::COMMA) {
                pending.push(rest);
                next = Some(first);
            } else if let Some(goal) = self.test(element, here, depth)? {
                goals.push(goal);
            } else if element != Term::NIL {
                let there = if pending.is_empty() { after } else { self.position() };
                goals.push(self.consumer(element, here, there, depth)?);
                here = there;
            }
        }
        if here != after {
            goals.push(self.terms.compound(Atom::EQUALS, &[here, after]));
        }
        Ok(())
    }

    /// The goal for an element that reads no input.
    fn test(&mut self, element: Term, here: Term, depth: usize) -> Result<Option<Term>, BodyError> {
        Ok(if let Some([goal]) = self.terms.unpack(element, Atom::CURLY) {
            Some(goal)
        } else if let Some([body]) = self.terms.unpack(element, Atom::NOT) {
            let anywhere = self.position();
            let goal = self.nested(body, here, anywhere, depth)?;
            Some(self.terms.compound(Atom::NOT, &[goal]))
        } else {
            match element.as_atom() {
                Some(Atom::CUT) => Some(element),
                Some(Atom::CURLY) => Some(Term::TRUE),
                _ => None,
            }
        })
    }

    fn consumer(
        &mut self,
        element: Term,
        before: Term,
        after: Term,
        depth: usize,
    ) -> Result<Term, BodyError> {
        match self.terms.shape(element) {
            Shape::Slot(_) => Ok(self.terms.compound(Atom::PHRASE, &[element, before, after])),
            Shape::String(_) | Shape::Compound(Atom::CONS, [_, _]) => self.terminals(element, before, after),
            Shape::Compound(Atom::SEMICOLON | Atom::BAR, [_, _]) => {
                self.alternatives(element, before, after, depth)
            }
            Shape::Compound(arrow @ (Atom::ARROW | Atom::SOFT_ARROW), &[condition, then]) => {
                let between = self.position();
                let condition = self.nested(condition, before, between, depth)?;
                let then = self.nested(then, between, after, depth)?;
                Ok(self.terms.compound(arrow, &[condition, then]))
            }
            Shape::Compound(Atom::COLON, &[module, body]) => {
                let goal = self.nested(body, before, after, depth)?;
                Ok(self.terms.compound(Atom::COLON, &[module, goal]))
            }
            _ => self.nonterminal(element, before, after),
        }
    }

    fn alternatives(
        &mut self,
        mut rest: Term,
        before: Term,
        after: Term,
        depth: usize,
    ) -> Result<Term, BodyError> {
        let mut branches = Vec::new();
        while let Shape::Compound(Atom::SEMICOLON | Atom::BAR, &[first, others]) = self.terms.shape(rest) {
            branches.push(self.nested(first, before, after, depth)?);
            rest = others;
        }
        let last = self.nested(rest, before, after, depth)?;
        Ok(branches.iter().rfold(last, |rest, &branch| self.terms.compound(Atom::SEMICOLON, &[branch, rest])))
    }

    fn terminals(&mut self, literal: Term, before: Term, after: Term) -> Result<Term, BodyError> {
        let words = match self.terms.shape(literal) {
            Shape::String(text) => text.chars().map(|letter| Term::count(letter as usize)).collect(),
            _ => match self.terms.items(literal) {
                Ok(words) => words,
                Err(tail) if tail.as_slot().is_some() => {
                    let name = self.terms.atom("$terminals");
                    return Ok(self.terms.compound(name, &[literal, before, after]));
                }
                Err(_) => return Err(BodyError::NotAList(literal)),
            },
        };
        let input = self.terms.list(&words, after);
        Ok(self.terms.compound(Atom::EQUALS, &[before, input]))
    }

    fn nonterminal(&mut self, term: Term, before: Term, after: Term) -> Result<Term, BodyError> {
        match self.terms.shape(term) {
            Shape::Slot(_) => Err(BodyError::Unbound),
            Shape::Atom(Atom::NIL) | Shape::Compound(Atom::CONS, _) => Err(BodyError::NotCallable(term)),
            Shape::Atom(name) => Ok(self.terms.compound(name, &[before, after])),
            Shape::Compound(Atom::COLON, &[module, head])
                if self.terms.unpack::<2>(head, Atom::COLON).is_none() =>
            {
                let head = self.nonterminal(head, before, after)?;
                Ok(self.terms.compound(Atom::COLON, &[module, head]))
            }
            Shape::Compound(name, args) => {
                let args = [args, &[before, after]].concat();
                Ok(self.terms.compound(name, &args))
            }
            _ => Err(BodyError::NotCallable(term)),
        }
    }
}
