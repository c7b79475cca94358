//! The weight of a clause: the product of the goals `weight(Number)` that stand in its body's own conjunction.
//!
//! Every proof by the clause passes them, so they are no steps of its rule. The rule then runs, and is
//! planned, exactly as it would be without them. Any other `weight/1` is a goal like the rest.

use smallvec::SmallVec;

use super::{ClauseId, PredId, Program};
use crate::term::{Atom, Functor, Shape, Term, Terms};

const WEIGHT: Functor = Functor::new(Atom::WEIGHT, 1);

/// The goals that commas join, from left to right.
pub fn conjuncts(terms: &Terms, body: Term) -> SmallVec<[Term; 8]> {
    let (mut goals, mut pending, mut next) = (SmallVec::new(), SmallVec::<[Term; 2]>::new(), Some(body));
    while let Some(goal) = next.take().or_else(|| pending.pop()) {
        match terms.unpack(goal, Atom::COMMA) {
            Some([first, rest]) if terms.unpack::<2>(first, Atom::COMMA).is_some() => {
                pending.push(rest);
                next = Some(first);
            }
            Some([first, rest]) => {
                goals.push(first);
                next = Some(rest);
            }
            None => goals.push(goal),
        }
    }
    goals
}

impl Program {
    /// Whether this is the built-in `weight/1`, and not a user's own.
    pub fn is_weight(&self, pred: PredId) -> bool {
        self[pred].functor == WEIGHT && self[pred].builtin.is_some()
    }

    /// The argument of a goal in `module`, if it calls the built-in `weight/1`.
    #[inline]
    pub fn weight_argument(&self, terms: &Terms, module: Atom, goal: Term) -> Option<Term> {
        let [argument] = terms.unpack(goal, Atom::WEIGHT)?;
        self.find(module, WEIGHT).filter(|&pred| self.is_weight(pred)).map(|_| argument)
    }

    /// The same argument, if it is written as a number that can be a weight.
    #[inline]
    pub fn written_weight(&self, terms: &Terms, module: Atom, goal: Term) -> Option<f64> {
        let number = match terms.shape(self.weight_argument(terms, module, goal)?) {
            Shape::Int(number) => number as f64,
            Shape::Float(number) => number,
            _ => return None,
        };
        (number >= 0.0 && number.is_finite()).then_some(number)
    }

    pub fn log_weight(&self, terms: &Terms, clause: ClauseId) -> f64 {
        let clause = self.clause(clause);
        let weight = |goal| self.written_weight(terms, self[clause.pred].module, goal);
        conjuncts(terms, clause.body)
            .into_iter()
            .filter_map(weight)
            .fold(0.0, |log, weight| log + weight.ln())
    }
}
