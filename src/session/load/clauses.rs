//! From a term that was read to the clauses that it stands for.

use super::FileId;
use crate::program::{ClauseId, PredId, translate_rule};
use crate::runtime::{Addition, Exception};
use crate::session::{Diagnostic, Error, Session};
use crate::syntax::{Read, SourceId, Span};
use crate::term::{Atom, Frozen, Functor, Mark, Shape, Term};

/// Which expansion hooks the program defines.
#[derive(Clone, Copy, Default)]
pub(super) struct Hooks {
    terms: bool,
    goals: bool,
}

/// What the loader knows of a predicate.
#[derive(Clone, Copy, Default)]
pub(super) struct Ownership {
    /// The file that last gave it a clause.
    pub file: Option<FileId>,
    /// The file that declared it before it had any. The clauses of this one replace none.
    pub declarer: Option<FileId>,
    pub multifile: bool,
    /// Declared so, or warned of already.
    pub discontiguous: bool,
    /// Whether it has `=>` rules, and still lacks the last one, which raises an error.
    pub single_sided: bool,
}

impl Session {
    pub(super) fn load_term(&mut self, read: &Read) -> Result<(), Error> {
        let term = read.frozen();
        if self.follow_condition(term, read.span)? {
            return Ok(());
        }
        let mut names = Term::NIL;
        if !read.variables.is_empty() && self.directive_goal(term.term).is_none() {
            self.warn_of_singletons(read);
            names = self.slot_names(read);
        }
        let result = match self.loader.hooks.terms {
            true => self.expand_term(term, names, read.span),
            false => self.load_expanded(term, names, read.span),
        };
        self.forgive(result).map(drop)
    }

    /// Loads a directive, a grammar rule or a clause. `names` lists the names of its slots.
    pub(super) fn load_expanded(&mut self, term: Frozen, names: Term, span: Span) -> Result<(), Error> {
        let directive = self.directive_goal(term.term);
        if term.term == Atom::END_OF_FILE.into()
            || directive.is_some_and(|goal| self.declare_tree(goal, span))
            || !self.note_statement(term, names, span)
        {
            return Ok(());
        } else if let Some(goal) = directive {
            return self.directive(Frozen { term: goal, ..term }, span);
        }
        let id = self.load_clause(term, names, span)?;
        let clause = self.engine.runtime().program.clause(id);
        if clause.is_grammar_rule {
            self.keep_written(id, term, names)?;
        }
        if self.unit().previous.replace(clause.pred) != Some(clause.pred) {
            self.turn_to(clause.pred, id, span);
        }
        Ok(())
    }

    /// Adds a grammar rule or a clause.
    pub(super) fn load_clause(&mut self, term: Frozen, names: Term, span: Span) -> Result<ClauseId, Error> {
        let runtime = self.engine.runtime_mut();
        let (mut clause, mut is_grammar_rule) = (term, false);
        if let Some([head, body]) = runtime.terms.unpack(term.term, Atom::RULE) {
            let mark = runtime.terms.mark();
            is_grammar_rule = true;
            clause = match translate_rule(&mut runtime.terms, head, body, term.slots) {
                Ok(clause) => clause,
                Err(error) => {
                    let exception = runtime.body_error(error);
                    return Err(self.refusal(exception, mark, Some(span)));
                }
            };
        }
        if self.loader.hooks.goals {
            clause = self.expand_goals(clause, span)?;
        }
        let id = self.store(clause, self.current_module(), Addition::Consulted { span, is_grammar_rule })?;
        let runtime = self.engine.runtime_mut();
        let pred = runtime.program.clause(id).pred;
        if names != Term::NIL && !self.loader.hooks.goals {
            runtime.program.name_variables(id, names);
        }
        if runtime.terms.unpack::<2>(term.term, Atom::COMMIT).is_some() {
            self.loader.owners.entry(pred).single_sided = true;
        }
        if is_grammar_rule {
            self.engine.discard_rule(term.term);
            if !self.is_in_tests() {
                self.loader.start.get_or_insert(pred);
            }
        }
        Ok(id)
    }

    pub(in crate::session) fn store(
        &mut self,
        clause: Frozen,
        module: Atom,
        how: Addition,
    ) -> Result<ClauseId, Error> {
        let mark = self.engine.runtime().terms.mark();
        self.engine.runtime_mut().add_clause(clause, module, how).map_err(|exception| {
            let span = if let Addition::Consulted { span, .. } = how { Some(span) } else { None };
            match self.refusal(exception, mark, span) {
                Error::Fault(error) => {
                    Diagnostic { help: self.slip_in(clause.term).map(String::from), ..error }.into()
                }
                other => other,
            }
        })
    }

    /// The slip of the hand that is likely to have made a control construct into a clause.
    fn slip_in(&self, clause: Term) -> Option<&'static str> {
        match self.engine.runtime().terms.shape(clause) {
            Shape::Compound(Atom::ARROW, [_, _]) => Some("a grammar rule is written with -->"),
            Shape::Compound(Atom::COMMA | Atom::SEMICOLON | Atom::BAR, [_, _]) => Some(
                "is a :- or --> missing, or does the clause before end too soon, or a fact end in a comma?",
            ),
            _ => None,
        }
    }

    /// Explains an exception that was built on the heap above `mark`, and clears it away.
    pub(super) fn refusal(&mut self, exception: Exception, mark: Mark, span: Option<Span>) -> Error {
        let terms = &mut self.engine.runtime_mut().terms;
        let ball = match exception {
            Exception::Throw(ball) | Exception::Request(ball) => {
                terms.freeze(ball).map_or(Term::NIL, |ball| ball.term)
            }
            Exception::Effect | Exception::Instead(_) | Exception::Attend => {
                unreachable!("only the machine runs built-ins")
            }
            Exception::Stop(reason) => return self.stopped(reason, None),
            Exception::Halt(status) => return Error::Halted(status),
        };
        terms.undo(mark);
        let location = span.map(|span| self.locate(span));
        self.uncaught(ball, None, location.as_ref()).into()
    }

    /// Notes that `clause` begins a run of clauses for `pred`.
    fn turn_to(&mut self, pred: PredId, clause: ClauseId, span: Span) {
        let runtime = self.engine.runtime();
        let predicate = &runtime.program[pred];
        let is_alone = predicate.dynamic || predicate.clause_count() == 1;
        if runtime.terms.name(predicate.functor.name()).ends_with("_expansion") {
            self.find_hooks();
        }
        let (Some(file), warns_of_gaps) = (self.unit().file, self.unit().warns_of_gaps) else { return };
        let owner = self.loader.owners.entry(pred);
        let previous = owner.file.replace(file);
        if is_alone || owner.multifile || owner.declarer == Some(file) {
            return;
        }
        if previous != Some(file) {
            self.replace_definition(pred, clause, span);
        } else if warns_of_gaps && !std::mem::replace(&mut owner.discontiguous, true) {
            let name = self.indicator(pred);
            let warning = Diagnostic::warning(format!("the clauses of {name} are not together"));
            let help = format!("all are kept; if that is meant, write `:- discontiguous {name}.`");
            self.report(warning.at(self.locate(span)).help(help));
        }
    }

    /// Drops the clauses that another file gave `pred`, as SWI-Prolog does.
    fn replace_definition(&mut self, pred: PredId, kept: ClauseId, span: Span) {
        let program = &mut self.engine.runtime_mut().program;
        let old: Vec<_> = program.clauses(pred).filter(|&clause| clause != kept).collect();
        let place = old.iter().find_map(|&clause| program.clause(clause).span);
        for clause in old {
            program.erase(clause);
        }
        let name = self.indicator(pred);
        let place = place.map_or(String::new(), |span| format!(" at {}", self.locate(span)));
        let warning = Diagnostic::warning(format!("this replaces the definition of {name}{place}"));
        let help = format!("to keep both, write `:- multifile {name}.` before them");
        self.report(warning.at(self.locate(span)).help(help));
    }

    fn warn_of_singletons(&mut self, read: &Read) {
        if !self.unit().warns_of_singletons {
            return;
        }
        let terms = &self.engine.runtime().terms;
        let once = read.variables.iter().filter(|variable| variable.occurrences == 1);
        let named = once.map(|variable| (terms.name(variable.name), variable.span));
        let singletons: Vec<_> = named.filter(|(name, _)| !name.starts_with('_')).collect();
        let Some(&(first, span)) = singletons.first() else { return };
        let names: Vec<_> = singletons.iter().map(|&(name, _)| name).collect();
        let plural = if names.len() > 1 { "s" } else { "" };
        let warning = Diagnostic::warning(format!("singleton variable{plural} {}", names.join(", ")));
        self.report(warning.at(self.locate(span)).help(format!("if that is meant, write _{first}")));
    }

    /// Looks the hooks up, which is too slow to do for each clause.
    pub(super) fn find_hooks(&mut self) {
        let (module, runtime) = (self.current_module(), self.engine.runtime());
        let is_defined = |name| {
            let pred = runtime
                .terms
                .find_atom(name)
                .and_then(|name| runtime.program.find(module, Functor::new(name, 2)));
            pred.is_some_and(|pred| runtime.program[pred].clause_count() > 0)
        };
        self.loader.hooks =
            Hooks { terms: is_defined("term_expansion"), goals: is_defined("goal_expansion") };
    }

    fn expand_term(&mut self, term: Frozen, names: Term, span: Span) -> Result<(), Error> {
        let Some(expansion) = self.call_hook("term_expansion", &[], term, span)? else {
            return self.load_expanded(term, names, span);
        };
        let items = self.engine.runtime().terms.items(expansion.term);
        for item in items.unwrap_or_else(|_| vec![expansion.term]) {
            let result = self.load_expanded(Frozen { term: item, ..expansion }, Term::NIL, span);
            self.forgive(result)?;
        }
        Ok(())
    }

    fn expand_goals(&mut self, clause: Frozen, span: Span) -> Result<Frozen, Error> {
        let module = self.current_module().into();
        Ok(self.call_hook("$expand_clause", &[module], clause, span)?.unwrap_or(clause))
    }

    /// The first `Result` of `name(Extra..., Input, Result)`.
    fn call_hook(
        &mut self,
        name: &str,
        extra: &[Term],
        input: Frozen,
        span: Span,
    ) -> Result<Option<Frozen>, Error> {
        let terms = &mut self.engine.runtime_mut().terms;
        let name = terms.atom(name);
        let goal = terms.compound(name, &[extra, &[input.term, Term::slot(input.slots)]].concat());
        let goal = Frozen { term: goal, slots: input.slots + 1 };
        let solution = self.once(goal, self.current_module(), Some(&self.locate(span)))?;
        Ok(solution.map(|solution| self.with_slots(solution.values[input.slots as usize])))
    }

    /// Adds what can only be known when a text has ended.
    pub(super) fn end_clauses(&mut self, source: SourceId) -> Result<(), Error> {
        let end = self.engine.runtime().program.sources[source].text().len() as u32;
        let span = Span { source, start: end, end };
        let Some(file) = self.unit().file else { return Ok(()) };
        if self.loader.hooks.terms {
            let result =
                self.expand_term(Frozen { term: Atom::END_OF_FILE.into(), slots: 0 }, Term::NIL, span);
            self.forgive(result)?;
        }
        for pred in self.loader.owners.ids() {
            let owner = &mut self.loader.owners[pred];
            if owner.file == Some(file) && std::mem::take(&mut owner.single_sided) {
                self.close_single_sided(pred, span)?;
            }
        }
        self.check_weights(source)
    }

    /// A call that no `=>` rule matches is an error, and not a failure.
    fn close_single_sided(&mut self, pred: PredId, span: Span) -> Result<(), Error> {
        let runtime = self.engine.runtime_mut();
        let (module, functor) = (runtime.program[pred].module, runtime.program[pred].functor);
        let (terms, arity) = (&mut runtime.terms, functor.arity() as u32);
        let head = terms.callable(functor.name(), &Vec::from_iter((0..arity).map(Term::slot)));
        let [throw, existence, rule] =
            ["throw", "existence_error", "matching_rule"].map(|name| terms.atom(name));
        let formal = terms.compound(existence, &[rule.into(), head]);
        let ball = terms.compound(Atom::ERROR, &[formal, Term::slot(arity)]);
        let body = terms.compound(throw, &[ball]);
        let clause = Frozen { term: terms.compound(Atom::NECK, &[head, body]), slots: arity + 1 };
        let first = runtime.program.clauses(pred).next().and_then(|first| runtime.program.clause(first).span);
        let how = Addition::Consulted { span: first.unwrap_or(span), is_grammar_rule: false };
        self.store(clause, module, how).map(drop)
    }

    /// The goal of `:- Goal` or `?- Goal`.
    pub(super) fn directive_goal(&self, term: Term) -> Option<Term> {
        match self.engine.runtime().terms.shape(term) {
            Shape::Compound(Atom::NECK | Atom::QUERY, &[goal]) => Some(goal),
            _ => None,
        }
    }
}
