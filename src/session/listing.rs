//! The rules of a program as they were written, under the numbers that a trace gives them.

use super::{Diagnostic, Location, Session};
use crate::automaton::Instance;
use crate::program::ClauseId;

/// A clause or a grammar rule of the program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListedRule {
    /// The `K` of `nabla.K.I`, and the `rule` of a [`DottedRule`](crate::DottedRule).
    pub number: usize,
    /// `name/2`, or `name//0` for a nonterminal.
    pub predicate: String,
    /// Its source, or the like of it if it has none of its own.
    pub text: String,
    /// Where it was read, unless it was asserted.
    pub location: Option<Location>,
}

impl Session {
    /// The rules of the predicates that `name`, `name/2` or `name//0` means, or of all.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_text("greetings", "s --> hello, [world].\nhello --> [hi] | \"hey\".")?;
    /// let rules = session.listing(Some("hello"))?;
    /// assert_eq!((rules[0].number, &rules[0].text[..]), (2, "hello --> [hi] | \"hey\"."));
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn listing(&mut self, name: Option<&str>) -> Result<Vec<ListedRule>, super::Error> {
        self.prepare();
        let wanted = name.map(|name| self.own_predicates_named(name)).transpose()?;
        let (all, mut rules, mut left_side) =
            (self.engine.builder().user_clauses(), Vec::new(), String::new());
        for (place, &id) in all.iter().enumerate() {
            let program = &self.engine.runtime().program;
            let clause = program.clause(id);
            if wanted.as_ref().is_some_and(|wanted| !wanted.contains(&clause.pred)) {
                continue;
            }
            let neighbours =
                [place.wrapping_sub(1), place + 1].into_iter().filter_map(|place| all.get(place));
            let is_alone = neighbours.into_iter().all(|&other| program.clause(other).span != clause.span);
            let location = clause.span.map(|span| self.locate(span));
            let source =
                location.as_ref().filter(|_| is_alone).and_then(|location| match self.dialect_of(id) {
                    Some(_) => self.production_of(id, location, &mut left_side),
                    None => self.source_of(id, location),
                });
            let rows = program.columns(id).map(|rows| format!("  % and {} more rows", rows.len() - 1));
            let (number, predicate) = (self.engine.builder().clause_number(id), self.indicator(clause.pred));
            rules.push(ListedRule {
                number,
                predicate,
                text: source.unwrap_or_else(|| self.rule_text(id)) + &rows.unwrap_or_default(),
                location,
            });
        }
        Ok(rules)
    }

    fn own_predicates_named(&self, name: &str) -> Result<Vec<crate::program::PredId>, Diagnostic> {
        let mut preds = self.predicates_named(name)?;
        preds.retain(|&pred| !self.engine.runtime().program[pred].is_library());
        preds.extend(self.engine.runtime().program.levels_of(&preds));
        let error = || Diagnostic::error(format!("{name} is built in, and has no rules to list"));
        if preds.is_empty() { Err(error()) } else { Ok(preds) }
    }

    /// The text at a clause's place, if that is the clause and not something that was turned into it.
    fn source_of(&self, clause: ClauseId, location: &Location) -> Option<String> {
        let runtime = self.engine.runtime();
        let name = runtime.terms.name(runtime.program[runtime.program.clause(clause).pred].functor.name());
        let text = location.source()[location.span()].trim_end();
        let is_own = location.find_name(name).is_some()
            && !runtime.program[runtime.program.clause(clause).pred].dynamic;
        let text = text.strip_suffix('.').filter(|rest| rest.ends_with(' ')).map_or(text, str::trim_end);
        let stop = if text.ends_with('.') { "" } else { "." };
        (is_own && !text.starts_with(":-")).then(|| format!("{text}{stop}"))
    }

    /// The place of an NLTK production after a `|` has only its right side, and shares the `left_side` of the one before.
    fn production_of(&self, clause: ClauseId, location: &Location, left_side: &mut String) -> Option<String> {
        let (source, span) = (location.source(), location.span());
        if source[..span.start].trim_end_matches([' ', '\t', '\\', '\r', '\n']).ends_with('|') {
            let is_written = !self.stands_for_no_production(clause);
            return is_written.then(|| format!("{left_side}-> {}", &source[span]).trim_end().into());
        }
        let is_arrow = |&at: &usize| {
            source[span.start..][..at].matches('[').count() == source[span.start..][..at].matches(']').count()
        };
        let arrow = source[span.clone()].match_indices("->").map(|(at, _)| at).find(is_arrow)?;
        *left_side = source[span.start..][..arrow].into();
        Some(source[span].into())
    }

    /// A clause as a trace shows it, with no dot.
    pub(super) fn rule_text(&mut self, clause: ClauseId) -> String {
        let written = self.engine.builder().written(clause);
        let is_nltk = self.dialect_of(clause).is_some();
        let runtime = self.engine.runtime_mut();
        let (values, names) = (Instance::free(written.slots), runtime.program.variable_names(clause));
        let instance = Instance { values: &values, names, is_text: false };
        let text = written.source(&mut runtime.terms, &runtime.program, &runtime.syntax.ops, &instance);
        if is_nltk { text } else { text + "." }
    }
}
