//! `:- precedence(Nonterminal, Levels)`: the rules of the nonterminal are replaced by its levels.
//!
//! The declaration may stand anywhere in the text that has the rules. So they load as any others do,
//! and are replaced when the text ends, and before a directive that might call them.

use crate::program::{ClauseId, Level, PredId};
use crate::session::{Diagnostic, Error, Session};
use crate::syntax::Span;
use crate::term::{Atom, Frozen, Functor, Term};
use crate::transform::Statement;
use crate::transform::levels::{self, Declaration, Levels};

/// What one text has declared.
#[derive(Clone, Default)]
pub(super) struct Precedences {
    declarations: Vec<Declaration>,
    /// For each declaration, the rules that have been replaced so far.
    replaced: Vec<Replaced>,
    /// The text's grammar rules as they were written, with the names of their slots, in order.
    written: Vec<(ClauseId, Frozen, Term)>,
}

#[derive(Clone, Default)]
struct Replaced {
    rules: Vec<Statement>,
    /// The clauses of the levels, in order.
    levels: Vec<ClauseId>,
}

impl Session {
    /// Whether a directive declares precedence. A program's own `precedence/2` comes first.
    pub(super) fn is_precedence(&self, goal: Term) -> bool {
        let (module, runtime) = (self.current_module(), self.engine.runtime());
        runtime.terms.functor(goal).is_some_and(|functor| {
            Declaration::is_named(&runtime.terms, functor) && runtime.program.find(module, functor).is_none()
        })
    }

    pub(super) fn declare_precedence(&mut self, goal: Term, span: Span) -> Result<(), Error> {
        let Some(declaration) = Declaration::of(&self.engine.runtime().terms, goal, span) else {
            return Ok(());
        };
        let added =
            declaration.and_then(|declaration| declaration.add_to(&mut self.unit().precedences.declarations));
        added.map_err(|error| self.precedence_error(&error).into())
    }

    /// Keeps the grammar rule that a clause came from. One that is typed in cannot join levels that are made.
    pub(super) fn keep_written(&mut self, clause: ClauseId, rule: Frozen, names: Term) -> Result<(), Error> {
        let (is_typed, program) = (self.unit().file.is_none(), &mut self.engine.runtime_mut().program);
        let (pred, span) = (program.clause(clause).pred, program.clause(clause).span);
        if is_typed && self.has_levels(pred) && !self.declares(pred) {
            self.engine.runtime_mut().program.erase(clause);
            let error = Diagnostic::error(format!("{} has a precedence declaration", self.indicator(pred)));
            let help = "add the rule to the file that has the declaration";
            return Err(error.at(span.map(|span| self.locate(span))).help(help).into());
        }
        self.unit().precedences.written.push((clause, rule, names));
        Ok(())
    }

    fn has_levels(&self, pred: PredId) -> bool {
        let runtime = self.engine.runtime();
        runtime.program.clauses(pred).any(|clause| runtime.program.is_descent(&runtime.terms, clause))
    }

    fn declares(&mut self, pred: PredId) -> bool {
        let functor = self.engine.runtime().program[pred].functor;
        self.unit().precedences.declarations.iter().any(|declaration| declaration.predicate() == functor)
    }

    /// Brings the levels up to date with the rules read so far. Only at the end of the text is it
    /// known that a declaration is wrong.
    pub(super) fn make_levels(&mut self, is_at_end: bool) -> Result<(), Error> {
        for (place, declaration) in self.unit().precedences.declarations.clone().iter().enumerate() {
            let all = &mut self.unit().precedences.replaced;
            all.resize_with(all.len().max(place + 1), Replaced::default);
            let mut replaced = std::mem::take(&mut all[place]);
            let result = self.replace_rules(declaration, &mut replaced);
            self.unit().precedences.replaced[place] = replaced;
            match result {
                Err(Error::Fault(_)) if !is_at_end => {}
                result => drop(self.forgive(result)?),
            }
        }
        Ok(())
    }

    fn replace_rules(&mut self, declaration: &Declaration, replaced: &mut Replaced) -> Result<(), Error> {
        let module = self.current_module();
        let program = &mut self.engine.runtime_mut().program;
        let pred = program.local(module, declaration.predicate());
        let new = Vec::from_iter(
            program.clauses(pred).filter(|clause| replaced.levels.binary_search(clause).is_err()),
        );
        if new.is_empty() && !replaced.levels.is_empty() {
            return Ok(());
        }
        let refusal = |session: &Session, what: &str| {
            let message = format!("{} cannot have a precedence declaration: {what}", session.indicator(pred));
            Diagnostic::error(message).at(session.locate(declaration.span))
        };
        if program[pred].dynamic || self.loader.owners.entry(pred).multifile {
            return Err(refusal(self, "it is dynamic or multifile").into());
        }
        let mut rules = replaced.rules.clone();
        for &clause in &new {
            rules
                .push(self.as_written(clause).ok_or_else(|| refusal(self, "its rules are in another file"))?);
        }
        let made = levels::levels(declaration, &rules, &mut self.engine.runtime_mut().terms);
        let Levels { statements, names } = made.map_err(|error| self.precedence_error(&error))?;

        let program = &mut self.engine.runtime_mut().program;
        for clause in new.into_iter().chain(replaced.levels.drain(..)) {
            program.erase(clause);
        }
        for &name in &names {
            let functor = Functor::new(name, declaration.predicate().arity());
            let level = Level { of: declaration.nonterminal.name(), is_last: Some(&name) == names.last() };
            program.notation.levels.insert(functor, level);
            // Another file may have defined the nonterminal, with levels of its own.
            let pred = program.local(module, functor);
            Vec::from_iter(program.clauses(pred)).into_iter().for_each(|clause| _ = program.erase(clause));
        }
        replaced.rules = rules;
        self.load_levels(statements, &mut replaced.levels)
    }

    fn load_levels(&mut self, statements: Vec<Statement>, clauses: &mut Vec<ClauseId>) -> Result<(), Error> {
        for Statement { term, names, span } in statements {
            let terms = &mut self.engine.runtime_mut().terms;
            let (slots, anonymous) = (names.len() as u32, terms.atom("_"));
            let names = terms
                .list(&Vec::from_iter(names.iter().map(|name| name.unwrap_or(anonymous).into())), Term::NIL);
            clauses.push(self.load_clause(Frozen { term, slots }, names, span)?);
        }
        Ok(())
    }

    /// Gives none for a grammar rule of another text.
    fn as_written(&mut self, id: ClauseId) -> Option<Statement> {
        let written = &self.unit().precedences.written;
        let written =
            written.binary_search_by_key(&id, |&(clause, ..)| clause).ok().map(|place| written[place]);
        let runtime = self.engine.runtime_mut();
        let clause = runtime.program.clause(id);
        let (Frozen { term, slots }, names) = match written {
            Some((_, rule, names)) => (rule, names),
            None if clause.is_grammar_rule => return None,
            None => {
                let term = runtime.terms.compound(Atom::NECK, &[clause.head, clause.body]);
                (Frozen { term, slots: clause.slots }, runtime.program.variable_names(id))
            }
        };
        let mut names = Vec::from_iter(runtime.terms.items(names).into_iter().flatten().map(Term::as_atom));
        names.resize(slots as usize, None);
        Some(Statement { term, names, span: clause.span? })
    }

    pub(in crate::session) fn precedence_error(&mut self, error: &levels::Error) -> Diagnostic {
        let runtime = self.engine.runtime_mut();
        let (message, help) = error.describe(&mut runtime.terms, &runtime.syntax.ops);
        Diagnostic::error(message).at(self.locate(error.span)).help(help)
    }
}
