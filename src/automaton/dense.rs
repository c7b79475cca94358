//! The transitions of a context-free grammar, laid out so that many items can pass through one at once.
//!
//! They are those of Earley deduction with shared prefixes (see `prefixes`). Where no rule has an
//! argument or a condition, a position in the rules carries no terms, and is just a *state*. An item is
//! then a state and the place where its phrase began, and a transition moves it by one addition.
//!
//! A rule of one symbol, a *unit* rule, needs no state. Those can form cycles within one span, so
//! the categories are numbered in an order that puts each cycle together, after all that it rests on.

use std::ops::Range;
use std::sync::Arc;

use super::{Builder, Search, Settings, Strategy};
use crate::hash::Map;
use crate::index::{Id, IdVec, id_type};
use crate::program::{ClauseId, Goal, Lowering, PredId, Tabling, digraph};
use crate::semiring::Semiring;
use crate::term::Term;

id_type!(
    /// A category or a word. The categories come first.
    pub SymbolId
);
id_type!(pub StateId);
id_type!(pub RuleId);

/// Solving a cycle of unit rules is cubic in its length.
const LONGEST_CYCLE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    Category(PredId),
    Word(Term),
}

/// The end of a rule.
#[derive(Clone, Copy)]
pub struct Completion {
    pub category: SymbolId,
    pub rule: RuleId,
}

/// What a phrase of one symbol can begin.
#[derive(Default)]
pub struct Openings {
    /// The states that have read just it, each with its category.
    pub states: Vec<(SymbolId, StateId)>,
    pub units: Vec<Completion>,
}

/// The rules of one category that begin with the same symbols, having read those.
pub struct State {
    pub last: SymbolId,
    pub previous: Option<StateId>,
    /// Each symbol that can come next, and the state that it leads to.
    pub transitions: Vec<(SymbolId, StateId)>,
    pub completions: Vec<Completion>,
}

#[derive(Default)]
pub struct Dense {
    pub symbols: IdVec<SymbolId, Symbol>,
    pub openings: IdVec<SymbolId, Openings>,
    pub states: IdVec<StateId, State>,
    pub clauses: IdVec<RuleId, ClauseId>,
    pub log_weights: IdVec<RuleId, f64>,
    /// For each category, those with which a rule of it begins.
    pub corners: IdVec<SymbolId, Vec<SymbolId>>,
    /// The runs of categories that derive each other by unit rules.
    pub cycles: Vec<Range<usize>>,
    ids: Map<Symbol, SymbolId>,
}

struct Production {
    pred: PredId,
    clause: ClauseId,
    symbols: Vec<Symbol>,
}

impl Builder<'_> {
    /// The transitions of all that `start` reaches, if that is context-free, has no empty rule, and nobody
    /// has asked for a particular way to run it.
    pub fn dense(&mut self, start: PredId) -> Option<Arc<Dense>> {
        let Settings { strategy, search, trace, holes, .. } = self.automaton.settings;
        let is_free = strategy == Strategy::Auto && search == Search::Tabled && !(trace || holes);
        if !(is_free && self.automaton.tuning.folding) {
            return None;
        }
        if !self.automaton.dense.contains_key(&start) {
            let dense = self.productions(start).and_then(|(preds, rules)| self.lay_out(&preds, &rules));
            self.automaton.dense.insert(start, dense.map(Arc::new));
        }
        let dense = self.automaton.dense[&start].clone()?;
        // This gets the look-ahead ready.
        self.looks_ahead(start);
        Some(dense)
    }

    fn productions(&mut self, start: PredId) -> Option<(Vec<PredId>, Vec<Production>)> {
        let (mut preds, mut productions) = (vec![start], Vec::new());
        let mut is_known: IdVec<PredId, bool> = IdVec::default();
        *is_known.entry(start) = true;
        let mut next = 0;
        while let Some(&pred) = preds.get(next) {
            let predicate = &self.program[pred];
            let is_plain = predicate.functor.arity() == 2
                && predicate.tabling != Tabling::Never
                && !(predicate.is_moded() || predicate.is_restrained());
            if !(is_plain && self.is_nonterminal(pred)) {
                return None;
            }
            for clause in Vec::from_iter(self.program.clauses(pred)) {
                let body = Lowering::clause(self.terms, self.program, clause).0;
                if matches!(body.first(), Some(Goal::Fail)) {
                    continue;
                }
                let symbols = self.symbols(clause, &body).filter(|symbols| !symbols.is_empty())?;
                for &symbol in &symbols {
                    if let Symbol::Category(callee) = symbol
                        && !std::mem::replace(is_known.entry(callee), true)
                    {
                        preds.push(callee);
                    }
                }
                productions.push(Production { pred, clause, symbols });
            }
            next += 1;
        }
        Some((preds, productions))
    }

    /// What a rule reads, if it does nothing else.
    fn symbols(&self, clause: ClauseId, body: &[Goal]) -> Option<Vec<Symbol>> {
        let &[mut here, end] = self.terms.args(self.program.clause(clause).head) else { return None };
        let mut symbols = Vec::new();
        for goal in body {
            here = match *goal {
                Goal::Unify(place, words) if place == here => {
                    self.terms.each_item(words, |word| symbols.push(Symbol::Word(word)))
                }
                Goal::Call { pred, goal }
                    if let &[before, after] = self.terms.args(goal)
                        && before == here =>
                {
                    symbols.push(Symbol::Category(pred));
                    after
                }
                _ => return None,
            };
        }
        let is_open = |symbol: &Symbol| matches!(symbol, Symbol::Word(word) if word.is_open());
        (here == end && !symbols.iter().any(is_open)).then_some(symbols)
    }

    fn lay_out(&self, preds: &[PredId], productions: &[Production]) -> Option<Dense> {
        let numbers: Map<PredId, usize> = preds.iter().copied().zip(0..).collect();
        let unit = |production: &Production| match production.symbols[..] {
            [Symbol::Category(child)] => Some((numbers[&production.pred], numbers[&child])),
            _ => None,
        };
        let mut units = Vec::from_iter(productions.iter().filter_map(unit));
        units.sort_unstable();
        let mut dense = Dense::default();
        for members in digraph::components(preds.len(), &units) {
            if members.len() > 1 || units.binary_search(&(members[0], members[0])).is_ok() {
                dense.cycles.push(dense.symbols.len()..dense.symbols.len() + members.len());
            }
            members.iter().for_each(|&member| _ = dense.intern(Symbol::Category(preds[member])));
        }
        dense.corners = vec![Vec::new(); preds.len()].into();
        let mut states = Map::default();
        for production in productions {
            dense.add(production, self.program.log_weight(self.terms, production.clause), &mut states);
        }
        for corners in dense.corners.iter_mut() {
            corners.sort_unstable();
            corners.dedup();
        }
        dense.cycles.iter().all(|cycle| cycle.len() <= LONGEST_CYCLE).then(|| dense.sorted())
    }
}

impl Dense {
    pub fn id(&self, symbol: Symbol) -> Option<SymbolId> {
        self.ids.get(&symbol).copied()
    }

    pub fn category_count(&self) -> usize {
        self.corners.len()
    }

    /// The number of the cycle that a symbol is on.
    pub fn cycle_of(&self, symbol: SymbolId) -> Option<usize> {
        let number = self.cycles.partition_point(|cycle| cycle.end <= symbol.index());
        self.cycles.get(number)?.contains(&symbol.index()).then_some(number)
    }

    /// For categories `a` and `b` of a cycle, at `[b][a]`, the value of all the chains of one or more unit
    /// rules by which `a` derives `b`. This is the algorithm of Kleene, Floyd and Warshall.
    pub fn chains<S: Semiring>(&self, cycle: &Range<usize>, log_weights: &IdVec<RuleId, f64>) -> Vec<Vec<S>> {
        let mut chains = vec![vec![S::ZERO; cycle.len()]; cycle.len()];
        for (row, child) in chains.iter_mut().zip(cycle.clone()) {
            let units = self.openings[SymbolId::new(child)].units.iter();
            for unit in units.filter(|unit| cycle.contains(&unit.category.index())) {
                row[unit.category.index() - cycle.start].add(&S::of_weight(log_weights[unit.rule]));
            }
        }
        for via in 0..cycle.len() {
            let (onward, laps) = (chains[via].clone(), chains[via][via].star());
            for row in &mut chains {
                let there = row[via].times(&laps);
                row.iter_mut().zip(&onward).for_each(|(chain, onward)| chain.add(&there.times(onward)));
            }
        }
        chains
    }

    fn intern(&mut self, symbol: Symbol) -> SymbolId {
        *self.ids.entry(symbol).or_insert_with(|| {
            self.openings.push(Openings::default());
            self.symbols.push(symbol)
        })
    }

    /// `known` has each state by its category, the state before it and its last symbol.
    fn add(
        &mut self,
        production: &Production,
        log_weight: f64,
        known: &mut Map<(SymbolId, Option<StateId>, SymbolId), StateId>,
    ) {
        let (category, first) =
            (self.intern(Symbol::Category(production.pred)), self.intern(production.symbols[0]));
        let completion = Completion { category, rule: self.clauses.push(production.clause) };
        self.log_weights.push(log_weight);
        if first.index() < self.category_count() {
            self.corners[category].push(first);
        }
        let mut previous = None;
        for &symbol in production.symbols.iter().filter(|_| production.symbols.len() > 1) {
            let last = self.intern(symbol);
            previous = Some(*known.entry((category, previous, last)).or_insert_with(|| {
                let state = self.states.push(State {
                    last,
                    previous,
                    transitions: Vec::new(),
                    completions: Vec::new(),
                });
                match previous {
                    Some(previous) => self.states[previous].transitions.push((last, state)),
                    None => self.openings[last].states.push((category, state)),
                }
                state
            }));
        }
        match previous {
            Some(state) => self.states[state].completions.push(completion),
            None => self.openings[first].units.push(completion),
        }
    }

    /// Numbers the states by their last symbol, so that the items which one phrase moves lie close together.
    fn sorted(mut self) -> Dense {
        let mut order = Vec::from_iter(self.states.ids());
        order.sort_by_key(|&state| (self.states[state].last, self.states[state].previous.is_some()));
        let mut renumbered: IdVec<StateId, StateId> = order.clone().into();
        order.iter().enumerate().for_each(|(new, &old)| renumbered[old] = StateId::new(new));
        let renumber =
            |moves: &mut Vec<(SymbolId, StateId)>| moves.iter_mut().for_each(|(_, to)| *to = renumbered[*to]);
        self.openings.iter_mut().for_each(|openings| renumber(&mut openings.states));
        let moved = |&old: &StateId| {
            let State { last, previous, transitions, completions } = &mut self.states[old];
            renumber(transitions);
            State {
                last: *last,
                previous: previous.map(|previous| renumbered[previous]),
                transitions: std::mem::take(transitions),
                completions: std::mem::take(completions),
            }
        };
        self.states = order.iter().map(moved).collect();
        self
    }
}
