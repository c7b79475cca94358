//! Units of tests, from `:- begin_tests(Name)` to `:- end_tests(Name)`. `prelude/plunit.pl` runs them.
//!
//! A unit is a module, so that its helpers clash with nothing. It sees all that the module around it does.

use crate::runtime::{Addition, Runtime};
use crate::session::{Diagnostic, Error, Session};
use crate::syntax::{DoubleQuotes, Span};
use crate::term::{Atom, Frozen, Functor, Term};

#[derive(Clone, Copy)]
pub(super) struct TestUnit {
    name: Atom,
    module: Atom,
    outer: Atom,
    outer_quotes: DoubleQuotes,
    /// Where it begins, for as long as it has not ended.
    open_at: Option<Span>,
}

impl Session {
    pub(super) fn begin_tests(&mut self, name: Term, options: Frozen, span: Span) -> Result<(), Error> {
        let Some(atom) = name.as_atom() else {
            return Err(Diagnostic::error("the name of a unit of tests must be an atom").into());
        };
        let (outer, terms) = (self.current_module(), &mut self.engine.runtime_mut().terms);
        let module = terms.atom(&format!("plunit_{}", terms.name(atom)));
        let [unit, test] = ["$unit", "test"].map(|name| terms.atom(name));
        let fact = Frozen { term: terms.compound(unit, &[name, options.term]), ..options };
        let program = &mut self.engine.runtime_mut().program;
        // A unit may be opened twice, and its tests with options and without may come in any order.
        let [unit, tests @ ..] = [(unit, 2), (test, 1), (test, 2)]
            .map(|(name, arity)| program.local(module, Functor::new(name, arity)));
        if program[unit].clause_count() == 0 {
            self.store(fact, module, Addition::Consulted { span, is_grammar_rule: false })?;
        }
        tests.into_iter().for_each(|pred| self.loader.owners.entry(pred).discontiguous = true);
        let Runtime { terms, program, .. } = self.engine.runtime_mut();
        for hook in ["term_expansion", "goal_expansion"] {
            let hook = program.find(outer, Functor::new(terms.atom(hook), 2));
            if let Some(hook) = hook.filter(|&hook| program[hook].module != Atom::USER) {
                program.import(module, hook);
            }
        }
        let outer_quotes =
            std::mem::replace(&mut self.engine.runtime_mut().syntax.double_quotes, DoubleQuotes::String);
        self.unit().tests.push(TestUnit { name: atom, module, outer, outer_quotes, open_at: Some(span) });
        self.unit().module = module;
        Ok(())
    }

    pub(super) fn end_tests(&mut self, name: Term) -> Result<(), Error> {
        let Some(unit) = self.unit().tests.iter_mut().rfind(|unit| unit.open_at.is_some()) else {
            return Err(Diagnostic::error("`end_tests` stands outside any block").into());
        };
        unit.open_at = None;
        let unit = *unit;
        self.leave_tests(unit);
        self.show_outer_module(unit);
        match name == unit.name.into() {
            true => Ok(()),
            false => {
                Err(Diagnostic::error(format!("the unit that ends here is {}", self.quote(unit.name.into())))
                    .into())
            }
        }
    }

    fn leave_tests(&mut self, unit: TestUnit) {
        self.unit().module = unit.outer;
        self.engine.runtime_mut().syntax.double_quotes = unit.outer_quotes;
    }

    /// Whether the clauses being read belong to a unit of tests.
    pub(super) fn is_in_tests(&mut self) -> bool {
        self.unit().tests.iter().any(|unit| unit.open_at.is_some())
    }

    /// At the end of a text, its units come to see what was defined after them.
    pub(super) fn end_test_units(&mut self) {
        for unit in std::mem::take(&mut self.unit().tests).into_iter().rev() {
            if let Some(span) = unit.open_at {
                self.report(Diagnostic::error("this block is never closed").at(self.locate(span)));
                self.leave_tests(unit);
            }
            self.show_outer_module(unit);
        }
    }

    fn show_outer_module(&mut self, TestUnit { module, outer, .. }: TestUnit) {
        let program = &mut self.engine.runtime_mut().program;
        for pred in program.predicates() {
            let functor = program[pred].functor;
            // What is in `user` is seen anyway, but an assert would make a predicate of the unit's own.
            let is_hidden = program[pred].module != Atom::USER || program[pred].dynamic;
            if is_hidden && !program[pred].is_library() && program.find(outer, functor) == Some(pred) {
                let own = program.local(module, functor);
                if !program[own].defined {
                    program.import(module, pred);
                }
            }
        }
    }
}
