//! A nonterminal that is passed with variables in it, as in `lexeme(number(N))`.
//!
//! Its *outline* has a slot of its own for each of those. The rules of the callee are read, and run, with the
//! outline in place of their parameter, and so it is known what they call.

use crate::program::{Goal, Program};
use crate::term::{Atom, Functor, Term, Terms};

/// The most arguments that a closure is taken to be given, with its two places.
const MOST_ADDED: usize = 4;
const LARGEST: u32 = 32;

/// The outline of an open term, if that names one of the user's nonterminals.
pub fn outline_of(terms: &mut Terms, program: &Program, closure: Term) -> Option<Term> {
    let functor = terms.functor(closure).filter(|_| closure.is_open() && closure.size() <= LARGEST)?;
    let find = |added| program.find(Atom::USER, Functor::new(functor.name(), functor.arity() + added));
    (2..=MOST_ADDED).filter_map(find).find(|&pred| program.input_arg(pred).is_some())?;
    let mut slots = 0..;
    Some(terms.substitute(closure, |_| Term::slot(slots.next().unwrap_or_default())))
}

/// What stands for some variables of a rule, for a call that has such outlines.
pub struct Substitution {
    values: Vec<(u32, Term)>,
    /// How many slots the rule then has.
    pub slots: u32,
}

impl Substitution {
    /// For a rule with so many `slots`, and the `outlines` in some columns of the call.
    pub fn new(terms: &mut Terms, head: Term, outlines: &[(usize, Term)], mut slots: u32) -> Substitution {
        let mut values = Vec::new();
        for &(column, outline) in outlines {
            let Some(param) = terms.args(head)[column].as_slot() else { continue };
            let value = terms.substitute(outline, |_| {
                slots += 1;
                Term::slot(slots - 1)
            });
            values.push((param, value));
        }
        Substitution { values, slots }
    }

    pub fn apply(&self, terms: &mut Terms, term: Term) -> Term {
        let value = |slot| self.values.iter().find(|&&(param, _)| param == slot).map(|&(_, value)| value);
        terms.substitute(term, |slot| value(slot).unwrap_or(Term::slot(slot)))
    }

    pub fn apply_to_body(&self, terms: &mut Terms, body: &mut [Goal]) {
        Goal::map_terms(body, &mut |term| self.apply(terms, term));
    }
}
