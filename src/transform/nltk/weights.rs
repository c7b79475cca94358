//! The weights of a grammar: whether they are probabilities, and the grammar's text with others.

use super::{Error, ErrorKind, Grammar};
use crate::hash::Map;
use crate::syntax::Span;
use crate::term::Atom;

/// NLTK's own.
const TOLERANCE: f64 = 0.01;

impl Grammar {
    /// Gives the productions without a weight that of 0, as NLTK does, and warns of those and of wrong sums.
    pub(super) fn check_probabilities(&mut self) {
        let mut sums: Map<Atom, f64> = Map::default();
        for production in &mut self.productions {
            if production.weight.is_none() {
                self.warnings.push(Error { kind: ErrorKind::NoWeight, span: production.span });
            }
            *sums.entry(production.left.name).or_default() += *production.weight.get_or_insert(0.0);
        }
        // A line that was skipped has taken its weights with it.
        for left in
            self.productions.iter().map(|production| production.left).filter(|_| self.errors.is_empty())
        {
            let sum = sums.remove(&left.name).filter(|sum| (sum - 1.0).abs() >= TOLERANCE);
            self.warnings.extend(sum.map(|sum| Error { kind: ErrorKind::Sum(sum), span: left.span }));
        }
        self.warnings.sort_by_key(|warning| warning.span.start);
    }

    /// The span of each production, and that of its weight, which is empty if it has none.
    pub fn weight_spans(&self) -> impl Iterator<Item = (Span, Span)> {
        self.productions.iter().map(|production| (production.span, production.weight_span))
    }
}
