//! The positions of a clause, and the goals that lead from each to the next.

use crate::hash::Map;
use crate::program::{ClauseId, Goal, PredId};
use crate::term::{Atom, Term, Terms};

/// A clause as a small graph, from which a strategy lists its transitions.
pub struct Outline {
    /// The predicate of the clause, or none for the query.
    pub pred: Option<PredId>,
    pub clause: Option<ClauseId>,
    pub head: Term,
    pub is_grammar_rule: bool,
    pub first: Term,
    pub last: Term,
    pub arcs: Vec<Arc>,
    pub slots: u32,
    /// A frozen list of the names of the first slots.
    pub names: Term,
}

pub struct Arc {
    pub from: Term,
    pub to: Term,
    pub goal: Term,
    /// The user's predicate that the goal calls. Any other goal only guards a horizontal transition.
    pub callee: Option<PredId>,
}

impl Outline {
    pub fn guards(&self) -> impl Iterator<Item = &Arc> {
        self.arcs.iter().filter(|arc| arc.callee.is_none())
    }

    pub fn calls(&self) -> impl Iterator<Item = &Arc> {
        self.arcs.iter().filter(|arc| arc.callee.is_some())
    }
}

/// For each variable of a clause, the first and the last goal that has it, counting from 1.
/// The variables of the head span the whole clause.
#[derive(Default)]
pub struct Lifetimes {
    pub variables: Vec<Term>,
    spans: Map<Term, (usize, usize)>,
}

impl Lifetimes {
    pub fn new(terms: &Terms, head: &[Term], body: &[Goal]) -> Lifetimes {
        let mut lifetimes = Lifetimes::default();
        head.iter().for_each(|&arg| lifetimes.note(terms, arg, 0, usize::MAX));
        let mut ordinal = 0;
        Goal::walk(body, &mut |goal| {
            ordinal += 1;
            goal.each_term(|term| lifetimes.note(terms, term, ordinal, ordinal));
        });
        lifetimes
    }

    fn note(&mut self, terms: &Terms, term: Term, first: usize, last: usize) {
        terms.each_slot(term, |slot| {
            let span = self.spans.entry(Term::slot(slot)).or_insert_with(|| {
                self.variables.push(Term::slot(slot));
                (first, last)
            });
            span.1 = span.1.max(last);
        });
    }

    /// The variables that may have a value after `done` goals, and are still needed.
    pub fn needed_after(&self, done: usize) -> Vec<Term> {
        let is_needed = |var: &Term| self.spans[var].0 <= done && done < self.spans[var].1;
        self.variables.iter().copied().filter(is_needed).collect()
    }

    /// The variables that may have a value after `done` goals, and that goal `since` or a later one has.
    pub fn used_between(&self, since: usize, done: usize) -> Vec<Term> {
        let is_used = |var: &Term| self.spans[var].0 <= done && since <= self.spans[var].1;
        self.variables.iter().copied().filter(is_used).collect()
    }

    /// Whether the variable occurs anywhere but in the goals after the first `from`, up to goal `to`.
    pub fn outlives(&self, var: Term, from: usize, to: usize) -> bool {
        self.spans.get(&var).is_some_and(|&(first, last)| first <= from || to < last)
    }

    /// Whether a variable that carried something from one goal to another was last used
    /// after goal `since`, and no later than goal `done`.
    pub fn any_ended(&self, since: usize, done: usize) -> bool {
        self.spans.values().any(|&(first, last)| first < last && since < last && last <= done)
    }
}

/// A goal as a term again.
pub fn goal_term(terms: &mut Terms, goal: &Goal) -> Term {
    match goal {
        Goal::Unify(left, right) => terms.compound(Atom::EQUALS, &[*left, *right]),
        Goal::Call { goal, .. } => *goal,
        Goal::Meta { closure, extra } => terms.compound(Atom::CALL, &[&[*closure], &extra[..]].concat()),
        Goal::Cut => Atom::CUT.into(),
        Goal::Fail => Atom::FAIL.into(),
        Goal::Not(body) => {
            let inner = body_term(terms, body);
            terms.compound(Atom::NOT, &[inner])
        }
        Goal::Choice(branches) => {
            let mut parts = Vec::new();
            for branch in branches {
                let mut part = body_term(terms, &branch.body);
                if let Some(condition) = &branch.condition {
                    let condition = body_term(terms, condition);
                    part = terms.compound(
                        if branch.soft { Atom::SOFT_ARROW } else { Atom::ARROW },
                        &[condition, part],
                    );
                }
                parts.push(part);
            }
            joined(terms, Atom::SEMICOLON, parts)
        }
    }
}

pub fn body_term(terms: &mut Terms, body: &[Goal]) -> Term {
    let parts = body.iter().map(|goal| goal_term(terms, goal)).collect();
    joined(terms, Atom::COMMA, parts)
}

fn joined(terms: &mut Terms, operator: Atom, parts: Vec<Term>) -> Term {
    parts.into_iter().rev().reduce(|rest, part| terms.compound(operator, &[part, rest])).unwrap_or(Term::TRUE)
}
