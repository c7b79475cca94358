//! What may have been meant by a name that is unknown.

use super::Session;
use crate::program::PredId;
use crate::term::{Atom, Functor};

/// The candidate whose name is nearest to `word`, if any is near enough for a slip of the hand.
/// Of those equally near, the first wins.
pub(crate) fn nearest<'a, T>(word: &str, candidates: impl IntoIterator<Item = (&'a str, T)>) -> Option<T> {
    let length = word.chars().count();
    let tolerance = (length / 3).clamp(1, 3).min(length.saturating_sub(1));
    let plausible =
        candidates.into_iter().filter(|(name, _)| name.chars().count().abs_diff(length) <= tolerance);
    let measured = plausible.map(|(name, candidate)| (strsim::osa_distance(word, name), candidate));
    let (distance, candidate) = measured.min_by_key(|(distance, _)| *distance)?;
    (distance <= tolerance).then_some(candidate)
}

impl Session {
    /// The predicates that a user may want to call: the program's first, then the library's.
    pub(crate) fn callable_predicates(&self) -> Vec<PredId> {
        let (program, terms) = (&self.engine.runtime().program, &self.engine.runtime().terms);
        let is_hidden = |pred: PredId| terms.name(program[pred].functor.name()).starts_with('$');
        let mut preds: Vec<_> =
            program.predicates().filter(|&p| program[p].defined && !is_hidden(p)).collect();
        preds.sort_by_key(|&pred| program[pred].is_library());
        preds
    }

    /// The predicates meant by `name`, `name/2` or `name//0`.
    pub(crate) fn predicates_named(&self, text: &str) -> Result<Vec<PredId>, super::Diagnostic> {
        let (program, terms) = (&self.engine.runtime().program, &self.engine.runtime().terms);
        let with_arity = |(slash, extra): (&str, usize)| {
            let (name, arity) = text.rsplit_once(slash)?;
            Some((name, Some(arity.parse::<usize>().ok()?.saturating_add(extra))))
        };
        let (name, arity) = [("//", 2), ("/", 0)].into_iter().find_map(with_arity).unwrap_or((text, None));
        let name_of = |pred: PredId| terms.name(program[pred].functor.name());
        let preds = self.callable_predicates();
        let has_arity = |pred: PredId| arity.is_none_or(|arity| program[pred].functor.arity() == arity);
        let found =
            Vec::from_iter(preds.iter().copied().filter(|&pred| name_of(pred) == name && has_arity(pred)));
        if !found.is_empty() {
            return Ok(found);
        }
        let mut error = super::Diagnostic::error(format!("unknown predicate {text}"));
        let meant = nearest(name, preds.into_iter().map(|pred| (name_of(pred), pred)));
        error.help = meant.map(|pred| format!("did you mean {}?", self.indicator(pred)));
        Err(error)
    }

    /// Advice for a call of `functor`, which nothing in reach defines.
    pub(crate) fn suggest_predicate(&self, functor: Functor) -> Option<String> {
        let (program, terms) = (&self.engine.runtime().program, &self.engine.runtime().terms);
        let mut preds = self.callable_predicates();
        if let Some(&private) = preds.iter().find(|&&pred| program[pred].functor == functor) {
            let module = program[private].module;
            let name = self.indicator(private);
            return Some(match module {
                Atom::USER | Atom::SYSTEM => format!("{name} is not visible from there"),
                _ => format!("there is {name}: export it, or call it as {}:Goal", terms.name(module)),
            });
        }
        let namesakes = Vec::from_iter(
            preds.iter().copied().filter(|&pred| program[pred].functor.name() == functor.name()),
        );
        if !namesakes.is_empty() {
            let names = Vec::from_iter(namesakes.iter().map(|&pred| self.indicator(pred)));
            let advice = match namesakes.iter().find_map(|&pred| program.input_arg(pred)) {
                Some(arity) if arity == functor.arity() => {
                    "; a nonterminal is called through phrase/2".into()
                }
                Some(arity) => format!("; as a predicate, the nonterminal has {} arguments", arity + 2),
                None => String::new(),
            };
            return Some(format!("there is {}{advice}", names.join(", and ")));
        }
        preds.sort_by_key(|&pred| program[pred].functor.arity() != functor.arity());
        let named = preds.into_iter().map(|pred| (terms.name(program[pred].functor.name()), pred));
        nearest(terms.name(functor.name()), named)
            .map(|pred| format!("did you mean {}?", self.indicator(pred)))
    }
}
