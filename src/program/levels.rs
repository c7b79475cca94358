//! The nonterminals that a precedence declaration makes, which a reader sees as the one that was declared.

use super::{ClauseId, PredId, Program};
use crate::term::{Atom, Functor, Terms};

#[derive(Clone, Copy)]
pub struct Level {
    /// The name of the declared nonterminal.
    pub of: Atom,
    /// Whether it has the rules in which no declared operator stands.
    pub is_last: bool,
}

impl Program {
    /// The name that the user knows a predicate by.
    pub fn written_name(&self, functor: Functor) -> Atom {
        self.notation.levels.get(&functor).map_or(functor.name(), |level| level.of)
    }

    pub fn is_level(&self, pred: PredId) -> bool {
        self.notation.levels.contains_key(&self[pred].functor)
    }

    /// The levels of those of some predicates that have any.
    pub fn levels_of(&self, preds: &[PredId]) -> Vec<PredId> {
        let key = |pred: PredId| {
            (self[pred].module, self.written_name(self[pred].functor), self[pred].functor.arity())
        };
        self.predicates()
            .filter(|&level| self.is_level(level) && preds.iter().any(|&pred| key(pred) == key(level)))
            .collect()
    }

    /// Whether a rule only leads from one level to the next, and so is none that the user wrote.
    pub fn is_descent(&self, terms: &Terms, clause: ClauseId) -> bool {
        let levels = &self.notation.levels;
        !levels.is_empty()
            && terms.functor(self.clause(clause).body).is_some_and(|callee| levels.contains_key(&callee))
    }
}
