//! The cells of an exact table that hold a reduction and something else.

use fixedbitset::FixedBitSet;

use super::{Dotted, Table};
use crate::hash::Map;
use crate::index::Id;
use crate::program::grammar::{ProductionId, WordId};

/// Two actions that compete, in one state or in several.
pub struct Conflict {
    pub reduction: ProductionId,
    pub rival: Action,
    /// The next words for which they do.
    pub words: Vec<WordId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    /// Reading on in this production.
    Shift(Dotted),
    Reduce(ProductionId),
}

impl Table {
    /// In the order of the productions. For each state, only the first shift that competes with a
    /// reduction is given, and the first other reduction.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let mut found: Map<(ProductionId, Action), FixedBitSet> = Map::default();
        for state in self.states.ids().filter(|&state| !self.states[state].reductions.is_empty()) {
            let mut shifted = FixedBitSet::with_capacity(self.backbone.words.len());
            self.closure(state)
                .filter_map(|dotted| self.next_symbol(dotted))
                .for_each(|symbol| symbol.add_words(&mut shifted));
            let reductions = &self.states[state].reductions;
            for (number, (reduction, words)) in reductions.iter().enumerate() {
                let mut note = |rival, theirs| {
                    found.entry((*reduction, rival)).or_default().union_with(&(words & theirs))
                };
                if let Some(word) = words.intersection(&shifted).next().map(WordId::new) {
                    let reads = |&dotted: &Dotted| {
                        self.next_symbol(dotted).is_some_and(|symbol| symbol.matches(word))
                    };
                    note(
                        Action::Shift(self.closure(state).find(reads).expect("the state shifts the word")),
                        &shifted,
                    );
                }
                if let Some((rival, theirs)) =
                    reductions[..number].iter().find(|(_, theirs)| !words.is_disjoint(theirs))
                {
                    note(Action::Reduce(*rival), theirs);
                }
            }
        }
        let conflict = |((reduction, rival), words): (_, FixedBitSet)| Conflict {
            reduction,
            rival,
            words: words.ones().map(WordId::new).collect(),
        };
        let mut conflicts: Vec<_> = found.into_iter().map(conflict).collect();
        conflicts.sort_by_key(|conflict| (conflict.reduction, conflict.rival));
        conflicts
    }
}
