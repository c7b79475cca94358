//! References to clauses. A clause changes its number when the store is collected, and a reference does not.

use crate::hash::Map;
use crate::index::Id;
use crate::program::{ClauseId, Program};

#[derive(Clone, Default)]
pub struct References {
    /// The clause of each reference, unless that has been erased and collected.
    clauses: Vec<Option<ClauseId>>,
    numbers: Map<ClauseId, usize>,
}

impl References {
    pub fn to(&mut self, clause: ClauseId) -> usize {
        *self.numbers.entry(clause).or_insert_with(|| {
            self.clauses.push(Some(clause));
            self.clauses.len() - 1
        })
    }

    pub fn clause(&self, reference: usize) -> Option<ClauseId> {
        *self.clauses.get(reference)?
    }

    /// Called just before [`Program::collect`], which closes the gaps that erased clauses have left.
    pub(super) fn renumber(&mut self, program: &Program) {
        let mut old = std::mem::take(&mut self.numbers);
        self.clauses.fill(None);
        let last = old.keys().max().map_or(0, |last| last.index() + 1);
        let kept = (0..last).map(ClauseId::new).filter(|&clause| !program.is_erased(clause));
        for (new, clause) in kept.enumerate() {
            if let Some(reference) = old.remove(&clause) {
                self.clauses[reference] = Some(ClauseId::new(new));
                self.numbers.insert(ClauseId::new(new), reference);
            }
        }
    }
}
