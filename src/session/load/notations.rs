//! Grammars in other notations, which become grammar rules as they are loaded: NLTK's, and trees.

use super::CLAUSES_PER_CHECK;
use crate::session::{Diagnostic, Error, Session};
use crate::syntax::{Source, SourceId, Span};
use crate::term::{Atom, Functor, Term};
use crate::transform::{nltk, tag};

impl Session {
    pub(super) fn read_nltk(
        &mut self,
        source: &Source,
        id: SourceId,
        dialect: nltk::Dialect,
    ) -> Result<(), Error> {
        let module = self.current_module();
        let runtime = self.engine.runtime_mut();
        let grammar = nltk::read(source.text(), id, dialect, &mut runtime.terms);
        let hooks = ["term_expansion", "goal_expansion"].map(|name| runtime.terms.atom(name));
        let protected = runtime.protected_functors().clone();
        let is_reserved = |functor: Functor| {
            protected.contains(&functor)
                || [Atom::CALL, Atom::PHRASE].contains(&functor.name())
                || hooks.contains(&functor.name())
        };
        let mut translation = nltk::Translation::new(&grammar, &mut runtime.terms, is_reserved);
        translation.describe(&mut runtime.terms, &mut runtime.program.notation);
        let start = translation.start(&mut runtime.terms);
        if let Ok(Some(start)) = start {
            self.loader.start.get_or_insert(runtime.program.local(module, start));
        }
        for error in grammar.errors.iter().copied().chain(start.err()) {
            self.report(Diagnostic::error(error.kind.to_string()).at(self.locate(error.span)));
        }
        for warning in &grammar.warnings {
            self.report(Diagnostic::warning(warning.kind.to_string()).at(self.locate(warning.span)));
        }
        let warns_of_gaps = std::mem::replace(&mut self.unit().warns_of_gaps, false);
        for count in 1.. {
            let Some((rule, span)) = translation.next(&mut self.engine.runtime_mut().terms) else { break };
            let loaded = self.load_expanded(rule, Term::NIL, span);
            self.forgive(loaded)?;
            if count % CLAUSES_PER_CHECK == 0 {
                self.check_limits(&source.name)?;
            }
        }
        self.unit().warns_of_gaps = warns_of_gaps;
        self.check_limits(&source.name)
    }

    /// Keeps a directive for [`Session::end_trees`] if it declares an elementary tree, and tells if it did.
    pub(super) fn declare_tree(&mut self, goal: Term, span: Span) -> bool {
        let (module, runtime) = (self.current_module(), self.engine.runtime());
        let is_defined =
            || runtime.terms.functor(goal).and_then(|name| runtime.program.find(module, name)).is_some();
        let declaration = tag::Declaration::of(&runtime.terms, goal, span).filter(|_| !is_defined());
        self.unit().trees.extend(declaration);
        declaration.is_some()
    }

    /// What can adjoin where is known only when all the trees of a text are.
    pub(super) fn end_trees(&mut self) -> Result<(), Error> {
        let declarations = std::mem::take(&mut self.unit().trees);
        let runtime = self.engine.runtime_mut();
        match tag::encode(&declarations, &mut runtime.terms, &mut runtime.program.notation) {
            Ok(statements) => {
                self.unit().warns_of_gaps = false;
                for (statement, span) in statements {
                    let loaded = self.load_expanded(statement, Term::NIL, span);
                    self.forgive(loaded)?;
                }
            }
            Err(errors) => {
                for tag::Error { kind, span } in errors {
                    self.report(
                        Diagnostic::error(kind.message(|term| self.quote(term))).at(self.locate(span)),
                    );
                }
            }
        }
        Ok(())
    }
}
