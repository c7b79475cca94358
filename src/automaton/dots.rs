//! What an item is to the reader of a grammar: a rule with a dot.

use std::fmt;
use std::sync::Arc;

use super::{Builder, Primitive, Step, Written};
use crate::index::id_type;
use crate::program::ClauseId;
use crate::term::Term;

id_type!(pub DotId);

/// The step that made an item, by the name that textbooks give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Inference {
    /// The query begins, or a rule does that nothing has asked for.
    Start,
    /// A rule begins, since an item waits for its head.
    Predict,
    /// A fact matches what an item waits for.
    Match,
    /// The dot passes a word.
    Scan,
    /// The dot passes a phrase or a goal that another item has finished.
    Complete,
    /// The dot passes a built-in, a negation or a cut.
    Test,
    /// An LR parser pushes a word.
    Shift,
    /// It replaces the symbols of a rule by its head.
    Reduce,
}

impl fmt::Display for Inference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A point of a rule at which an item is reported.
pub struct Dot {
    /// The rule and its number, or none for a shift.
    pub rule: Option<(Arc<Written>, usize)>,
    /// How many of its pieces stand before the dot.
    pub at: usize,
    pub step: Inference,
    /// The slots whose values are reported. Those that the rule no longer needs are known from its earlier items.
    pub slots: Vec<Term>,
}

impl Builder<'_> {
    pub fn written(&mut self, clause: ClauseId) -> Arc<Written> {
        let Builder { automaton, terms, program } = self;
        Arc::clone(
            automaton
                .written
                .entry(clause)
                .or_insert_with(|| Arc::new(Written::of_clause(terms, program, clause))),
        )
    }

    /// The step that describes the item just reported. `span` is where it begins and ends in the input.
    pub(super) fn dot(&mut self, dot: Dot, span: Option<[Term; 2]>) -> Step {
        let values = self.terms.list(&dot.slots, Term::NIL);
        let args = [values].into_iter().chain(span.into_iter().flatten()).collect();
        Step::Primitive(Primitive::Dot(self.automaton.dots.push(Arc::new(dot))), args)
    }
}
