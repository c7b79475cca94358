//! Directives. Those that steer the loader are dealt with here, and the rest are run as goals.

use super::clauses::Ownership;
use crate::session::{Diagnostic, Error, Location, Session};
use crate::syntax::Span;
use crate::term::{Atom, Frozen, Shape, Term};

impl Session {
    pub(super) fn directive(&mut self, goal: Frozen, span: Span) -> Result<(), Error> {
        let location = self.locate(span);
        let terms = &self.engine.runtime().terms;
        let name = terms.functor(goal.term).map_or("", |functor| terms.name(functor.name()));
        let result = match (name, terms.args(goal.term)) {
            ("module", &[name, exports]) => self.begin_module(name, exports, &location),
            ("include", &[file]) => self.include(file),
            ("begin_tests", &[name]) => self.begin_tests(name, Frozen { term: Term::NIL, ..goal }, span),
            ("begin_tests", &[name, options]) => {
                self.begin_tests(name, Frozen { term: options, ..goal }, span)
            }
            ("end_tests", &[name]) => self.end_tests(name),
            ("discontiguous", &[preds]) => self.mark_each(preds, |owner| owner.discontiguous = true),
            ("multifile", &[preds]) => self.mark_each(preds, |owner| owner.multifile = true),
            ("style_check", &[style]) => self.set_style(style),
            ("no_style_check", &[style]) => self.check_style(style, false),
            // These speak to a compiler, an editor or a decoder, and change no answer.
            ("mode" | "public" | "encoding" | "require" | "license" | "det", [_]) => Ok(()),
            ("use_rendering", [_] | [_, _]) => Ok(()),
            _ if self.is_precedence(goal.term) => self.declare_precedence(goal.term, span),
            _ if self.is_request(goal.term) => self.perform(goal, Some(&location)),
            _ => self.make_levels(false).and_then(|()| self.run_directive(goal, Some(location.clone()))),
        };
        self.find_hooks();
        result.map_err(|error| match error {
            Error::Fault(diagnostic) if diagnostic.location.is_none() => diagnostic.at(location).into(),
            other => other,
        })
    }

    pub(super) fn run_directive(&mut self, goal: Frozen, location: Option<Location>) -> Result<(), Error> {
        let solution = self.once(goal, self.current_module(), location.as_ref());
        if let Some(None) = self.forgive(solution)? {
            let warning = Diagnostic::warning("this directive failed");
            self.report(self.untranscribable(goal.term).unwrap_or(warning).at(location));
        }
        Ok(())
    }

    /// The members of a list or of a sequence joined by commas.
    pub(super) fn members(&self, term: Term) -> Vec<Term> {
        let (mut members, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            match self.engine.runtime().terms.shape(term) {
                Shape::Compound(Atom::COMMA | Atom::CONS, &[first, rest]) => pending.extend([rest, first]),
                Shape::Atom(Atom::NIL) => {}
                _ => members.push(term),
            }
        }
        members
    }

    fn mark_each(&mut self, indicators: Term, mark: fn(&mut Ownership)) -> Result<(), Error> {
        for indicator in self.members(indicators) {
            let functor = self.expect_indicator(indicator)?;
            let module = self.qualifier(indicator).unwrap_or(self.current_module());
            let runtime = self.engine.runtime_mut();
            let heap = runtime.terms.mark();
            let pred =
                runtime.own_predicate(module, functor).map_err(|error| self.refusal(error, heap, None))?;
            self.engine.runtime_mut().program.declare(pred).defined = true;
            mark(self.loader.owners.entry(pred));
            if self.engine.runtime().program[pred].clause_count() == 0 {
                self.loader.owners[pred].declarer = self.unit().file;
            }
        }
        Ok(())
    }

    /// The module of `Module:Name/Arity`, however that was bracketed.
    fn qualifier(&self, indicator: Term) -> Option<Atom> {
        let terms = &self.engine.runtime().terms;
        let qualified = |&term: &Term| terms.unpack(term, Atom::COLON);
        let [module, _] =
            qualified(&indicator).or_else(|| terms.args(indicator).first().and_then(qualified))?;
        module.as_atom()
    }

    fn set_style(&mut self, styles: Term) -> Result<(), Error> {
        for style in self.members(styles) {
            if let Shape::Compound(sign @ (Atom::PLUS | Atom::MINUS), &[style]) =
                self.engine.runtime().terms.shape(style)
            {
                self.check_style(style, sign == Atom::PLUS)?;
            }
        }
        Ok(())
    }

    fn check_style(&mut self, style: Term, warns: bool) -> Result<(), Error> {
        match self.quote(style).as_str() {
            "singleton" | "single_var" => self.unit().warns_of_singletons = warns,
            "discontiguous" => self.unit().warns_of_gaps = warns,
            "all" => (self.unit().warns_of_singletons, self.unit().warns_of_gaps) = (warns, warns),
            _ => {}
        }
        Ok(())
    }
}
