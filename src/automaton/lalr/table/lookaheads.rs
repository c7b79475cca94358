//! LALR(1) look-aheads, by the relations of DeRemer and Pennello (1982).

use fixedbitset::FixedBitSet;

use super::{Moves, StateId, Table};
use crate::hash::Map;
use crate::index::Id;
use crate::program::digraph;
use crate::program::grammar::{CategoryId, Symbol, WordId};

impl Table {
    /// ```text
    /// Read(p, A)   = the words shifted after A from p, also past empty categories
    /// Follow(p, A) = Read(p, A), and Follow(q, B) where B --> β A γ, β leads from q to p, γ can be empty
    /// LA(r, A → ω) = each Follow(p, A) where ω leads from p to r
    /// ```
    pub(super) fn find_lookaheads(&mut self, moves: &Moves) {
        let gotos_of = |from: StateId| {
            moves[from].iter().filter_map(move |&(symbol, to)| match symbol {
                Symbol::Category(category) => Some((from, category, to)),
                _ => None,
            })
        };
        let gotos: Vec<_> = moves.ids().flat_map(gotos_of).collect();
        let numbers: Map<(StateId, CategoryId), usize> = gotos
            .iter()
            .enumerate()
            .map(|(number, &(from, category, _))| ((from, category), number))
            .collect();

        // What a goto reads depends only on the state it leads to.
        let mut read: Vec<_> = moves.iter().map(|moves| self.shifted_words(moves)).collect();
        let past_empty = gotos.iter().filter(|&&(_, category, _)| self.lookahead.is_nullable(category));
        digraph::propagate(&mut read, past_empty.map(|&(from, _, to)| (from.index(), to.index())).collect());
        let mut follow: Vec<_> = gotos.iter().map(|&(.., to)| read[to.index()].clone()).collect();
        for &start in &self.starts {
            follow[numbers[&(Table::INITIAL, start)]].insert(WordId::END.index());
        }

        let (mut includes, mut lookback) = (Vec::new(), Vec::new());
        for (number, &(from, category, _)) in gotos.iter().enumerate() {
            for &production in &self.productions[category] {
                let symbols = self.backbone.symbols(production);
                let is_solid = |symbol: &Symbol| !matches!(*symbol, Symbol::Category(inner) if self.lookahead.is_nullable(inner));
                let tail = symbols.iter().rposition(is_solid).unwrap_or(0);
                let mut state = from;
                for (position, &symbol) in symbols.iter().enumerate() {
                    if let (Symbol::Category(inner), true) = (symbol, position >= tail) {
                        includes.push((numbers[&(state, inner)], number));
                    }
                    state = self.transitions[&(state, symbol)].expect("a predicted production can be read");
                }
                lookback.push((state, production, number));
            }
        }
        digraph::propagate(&mut follow, includes);

        for (state, production, number) in lookback {
            let reductions = self.states[state].reductions.iter_mut();
            reductions
                .filter(|(other, _)| *other == production)
                .for_each(|(_, words)| words.union_with(&follow[number]));
        }
    }

    pub(super) fn shifted_words(&self, moves: &[(Symbol, StateId)]) -> FixedBitSet {
        let mut words = FixedBitSet::with_capacity(self.backbone.words.len());
        moves.iter().for_each(|&(symbol, _)| symbol.add_words(&mut words));
        words
    }
}
