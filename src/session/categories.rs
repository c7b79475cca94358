//! The categories of NLTK grammars, which are nonterminals under other names.

use super::Session;
use super::suggest::nearest;
use crate::automaton::dialect_of;
use crate::program::{ClauseId, Naming, PredId, Role};
use crate::term::Atom;
use crate::transform::nltk::Dialect;

impl Session {
    /// Whether a clause is the rule `{fail}` that the reader gives a category with no production.
    pub(crate) fn stands_for_no_production(&self, clause: ClauseId) -> bool {
        let runtime = self.engine.runtime();
        let first = runtime.terms.unpack(runtime.program.clause(clause).body, Atom::COMMA);
        first.is_some_and(|[first, _]| first == Atom::FAIL.into()) && self.dialect_of(clause).is_some()
    }

    /// The dialect of NLTK's in which a clause was written, if it was.
    pub(crate) fn dialect_of(&self, clause: ClauseId) -> Option<Dialect> {
        dialect_of(&self.engine.runtime().program, clause)
    }

    /// The name of such a category, and that of one with productions which may have been meant.
    pub(crate) fn undefined_category(&self, clause: ClauseId) -> (&str, Option<&str>) {
        let program = &self.engine.runtime().program;
        let name = self.category_name(program.clause(clause).pred);
        let has_production = |&pred: &PredId| {
            !program[pred].is_library()
                && program.input_arg(pred).is_some()
                && !program.clauses(pred).any(|clause| self.stands_for_no_production(clause))
        };
        let others = program.predicates().filter(has_production).map(|pred| self.category_name(pred));
        let others = Vec::from_iter(others.filter(|&other| other != name));
        let but_for_case = others.iter().copied().find(|other| other.eq_ignore_ascii_case(name));
        (name, but_for_case.or_else(|| nearest(name, others.iter().map(|&other| (other, other)))))
    }

    /// A nonterminal's name as its grammar has it.
    pub(crate) fn category_name(&self, pred: PredId) -> &str {
        let runtime = self.engine.runtime();
        let functor = runtime.program[pred].functor;
        runtime.terms.name(match runtime.program.notation.roles.get(&functor) {
            Some(Role::Category(layout)) if let Naming::Fixed(name) = layout.naming => name,
            _ => functor.name(),
        })
    }
}
