//! The LALR(1) table of a grammar's backbone. Conflicts are kept: a cell holds all its actions.
//!
//! A grammar with too many states to build beforehand gets its states as a parse visits them, and
//! FOLLOW sets for look-ahead. That admits more reductions, and so the same parses.
//!
//! There is no accepting action: a sentence is a start category that is pushed on [`Table::INITIAL`].

mod conflicts;
mod lookaheads;

use fixedbitset::FixedBitSet;

pub use conflicts::{Action, Conflict};

use crate::hash::Map;
use crate::index::{Id, IdVec, id_type};
use crate::program::digraph;
use crate::program::grammar::{Backbone, CategoryId, Lookahead, ProductionId, Symbol, WordId};

id_type!(pub StateId);

/// A production, and how many of its symbols have been read.
pub type Dotted = (ProductionId, usize);

pub struct Table {
    backbone: Backbone,
    lookahead: Lookahead,
    starts: Vec<CategoryId>,
    productions: IdVec<CategoryId, Vec<ProductionId>>,
    by_first_symbol: Map<Symbol, Vec<ProductionId>>,
    empty_productions: Vec<ProductionId>,
    /// The categories that each one predicts, itself among them.
    left_corners: Vec<FixedBitSet>,
    states: IdVec<StateId, State>,
    by_kernel: Map<Vec<Dotted>, StateId>,
    transitions: Map<(StateId, Symbol), Option<StateId>>,
    is_exact: bool,
}

struct State {
    kernel: Vec<Dotted>,
    predicted: FixedBitSet,
    /// Each with its LALR(1) look-ahead, if the table is exact.
    reductions: Vec<(ProductionId, FixedBitSet)>,
}

impl Table {
    pub const INITIAL: StateId = StateId(0);

    /// The table for parsing any of `starts` up to the end of the input. It is exact if that takes
    /// no more than `effort` dotted productions, over all states.
    pub fn new(backbone: &Backbone, starts: &[CategoryId], effort: usize) -> Table {
        let backbone = backbone.context_free();
        let count = backbone.categories.len();
        let mut table = Table {
            lookahead: Lookahead::new(&backbone),
            backbone,
            starts: starts.to_vec(),
            productions: vec![Vec::new(); count].into(),
            by_first_symbol: Map::default(),
            empty_productions: Vec::new(),
            left_corners: vec![FixedBitSet::with_capacity(count); count],
            states: IdVec::default(),
            by_kernel: Map::default(),
            transitions: Map::default(),
            is_exact: false,
        };
        table.index_productions();
        table.add_state(Vec::new(), starts);
        if let Some(moves) = table.build_states(effort) {
            table.find_lookaheads(&moves);
            table.is_exact = true;
        }
        table
    }

    /// The grammar that the table parses, numbered as the one it was made from. Its only symbols
    /// are words and categories, and [`Symbol::Fail`] in the productions that it leaves out.
    pub fn backbone(&self) -> &Backbone {
        &self.backbone
    }

    /// Whether all states have been built, and their look-aheads are those of LALR(1).
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The state after a shift or a goto. A word is shifted both as itself and as [`Symbol::AnyWord`].
    pub fn goto(&mut self, from: StateId, symbol: Symbol) -> Option<StateId> {
        if let Some(&known) = self.transitions.get(&(from, symbol)) {
            return known;
        }
        if self.is_exact {
            return None;
        }
        let State { kernel, predicted, .. } = &self.states[from];
        let advanced = kernel.iter().copied().filter(|&dotted| self.next_symbol(dotted) == Some(symbol));
        let begun = self.by_first_symbol.get(&symbol).into_iter().flatten();
        let begun = begun.filter(|&&production| predicted.contains(self.category(production).index()));
        let mut kernel: Vec<_> = advanced
            .chain(begun.map(|&production| (production, 0)))
            .map(|(production, dot)| (production, dot + 1))
            .collect();
        kernel.sort_unstable();
        let is_goal = from == Table::INITIAL
            && matches!(symbol, Symbol::Category(start) if self.starts.contains(&start));
        let to = (is_goal || !kernel.is_empty()).then(|| self.state_of(kernel));
        self.transitions.insert((from, symbol), to);
        to
    }

    /// The productions to reduce by when `next` is the next word. `None` stands for any word, as is
    /// right when it is not known or the parse need not reach the end.
    pub fn reductions(&self, state: StateId, next: Option<WordId>) -> impl Iterator<Item = ProductionId> {
        self.states[state].reductions.iter().filter_map(move |&(production, ref exact)| {
            let words = if self.is_exact { exact } else { self.lookahead.follow(self.category(production)) };
            next.is_none_or(|word| words.contains(word.index())).then_some(production)
        })
    }

    /// The symbols that a state has a transition on, in order.
    pub fn expected(&self, state: StateId) -> Vec<Symbol> {
        let mut symbols: Vec<_> = self.closure(state).filter_map(|dotted| self.next_symbol(dotted)).collect();
        symbols.extend(
            self.starts.iter().filter(|_| state == Table::INITIAL).map(|&start| Symbol::Category(start)),
        );
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    /// The dotted productions of a state: its kernel, and then those that it predicts.
    pub fn closure(&self, state: StateId) -> impl Iterator<Item = Dotted> {
        let State { kernel, predicted, .. } = &self.states[state];
        let predicted = predicted.ones().flat_map(|category| &self.productions[CategoryId::new(category)]);
        kernel.iter().copied().chain(predicted.map(|&production| (production, 0)))
    }

    fn next_symbol(&self, (production, dot): Dotted) -> Option<Symbol> {
        self.backbone.symbols(production).get(dot).copied()
    }

    fn category(&self, production: ProductionId) -> CategoryId {
        self.backbone.productions[production].category
    }

    fn index_productions(&mut self) {
        let mut corners = Vec::new();
        for production in self.backbone.productions.ids() {
            let category = self.category(production);
            match self.next_symbol((production, 0)) {
                Some(Symbol::Fail) => continue,
                Some(first) => self.by_first_symbol.entry(first).or_default().push(production),
                None => self.empty_productions.push(production),
            }
            if let Some(Symbol::Category(corner)) = self.next_symbol((production, 0)) {
                corners.push((category.index(), corner.index()));
            }
            self.productions[category].push(production);
        }
        self.left_corners.iter_mut().enumerate().for_each(|(category, corners)| corners.insert(category));
        digraph::propagate(&mut self.left_corners, corners);
    }

    fn state_of(&mut self, kernel: Vec<Dotted>) -> StateId {
        self.by_kernel.get(&kernel).copied().unwrap_or_else(|| {
            let state = self.add_state(kernel.clone(), &[]);
            self.by_kernel.insert(kernel, state);
            state
        })
    }

    fn add_state(&mut self, kernel: Vec<Dotted>, starts: &[CategoryId]) -> StateId {
        let mut predicted = FixedBitSet::with_capacity(self.backbone.categories.len());
        let mut complete = Vec::new();
        starts.iter().for_each(|start| predicted.union_with(&self.left_corners[start.index()]));
        for &dotted in &kernel {
            match self.next_symbol(dotted) {
                Some(Symbol::Category(next)) if !predicted.contains(next.index()) => {
                    predicted.union_with(&self.left_corners[next.index()]);
                }
                Some(_) => {}
                None => complete.push(dotted.0),
            }
        }
        complete.extend(
            self.empty_productions.iter().filter(|&&empty| predicted.contains(self.category(empty).index())),
        );
        let reductions = complete.into_iter().map(|production| (production, FixedBitSet::new())).collect();
        self.states.push(State { kernel, predicted, reductions })
    }

    /// Builds the whole LR(0) automaton, and lists the transitions of each state.
    fn build_states(&mut self, mut effort: usize) -> Option<Moves> {
        let mut moves = Moves::default();
        while moves.len() < self.states.len() {
            let state = moves.next_id();
            effort = effort.checked_sub(self.closure(state).count())?;
            let symbols = self.expected(state).into_iter();
            moves.push(symbols.filter_map(|symbol| Some((symbol, self.goto(state, symbol)?))).collect());
        }
        Some(moves)
    }
}

type Moves = IdVec<StateId, Vec<(Symbol, StateId)>>;
