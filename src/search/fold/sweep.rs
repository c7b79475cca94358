//! The work at one place of the sentence: scan, complete, and predict.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::rows::Rows;
use crate::automaton::dense::{Completion, Dense, Openings, RuleId, Symbol, SymbolId};
use crate::chart::{Folded, Phrase, Waiter};
use crate::index::{Id, IdVec};
use crate::program::{Grammar, WordId};
use crate::search::Stats;
use crate::semiring::Semiring;

pub struct Sweep<'a, S> {
    dense: &'a Dense,
    log_weights: &'a IdVec<RuleId, f64>,
    /// [`Dense::chains`] for each cycle.
    chains: Vec<Vec<Vec<S>>>,
    chart: Folded<S>,
    place: usize,
    /// For each place, the categories that are called there.
    called: FixedBitSet,
    calls: u64,
    outlook: Outlook,
    rows: Rows<S>,
    /// The values of the phrases of the current span, and those that are not zero or passed on yet.
    phrases: IdVec<SymbolId, S>,
    pending: BinaryHeap<Reverse<SymbolId>>,
    /// The consumers of the current place, and the symbols that have any.
    waiters: IdVec<SymbolId, Vec<Waiter<S>>>,
    wanted: Vec<SymbolId>,
    is_stuck: bool,
    steps: u64,
}

/// What the next word allows, asked of the grammar once for each category and word.
struct Outlook {
    word: WordId,
    symbol: Option<SymbolId>,
    /// Whether any word may come.
    is_open: bool,
    /// For each category, the word that was last asked about, whether it can begin the category, and follow it.
    known: Vec<Option<(WordId, [bool; 2])>>,
}

impl Outlook {
    #[inline(always)]
    fn allows(&mut self, grammar: &Grammar, dense: &Dense, symbol: SymbolId) -> [bool; 2] {
        match self.known.get_mut(symbol.index()) {
            _ if self.is_open => [true; 2],
            Some(&mut Some((word, allows))) if word == self.word => allows,
            Some(known) if let Symbol::Category(pred) = dense.symbols[symbol] => {
                let allows = [grammar.begins(pred, self.word, false), grammar.follows(pred, self.word)];
                known.insert((self.word, allows)).1
            }
            _ => [self.symbol == Some(symbol), true],
        }
    }
}

impl<'a, S: Semiring> Sweep<'a, S> {
    pub fn new(dense: &'a Dense, log_weights: &'a IdVec<RuleId, f64>, words: usize) -> Sweep<'a, S> {
        Sweep {
            dense,
            log_weights,
            chains: dense.cycles.iter().map(|cycle| dense.chains(cycle, log_weights)).collect(),
            chart: Folded::new(),
            place: 0,
            called: FixedBitSet::new(),
            calls: 0,
            outlook: Outlook {
                word: WordId::END,
                symbol: None,
                is_open: false,
                known: vec![None; dense.category_count()],
            },
            rows: Rows::new(dense.states.len(), words),
            phrases: vec![S::ZERO; dense.category_count()].into(),
            pending: BinaryHeap::new(),
            waiters: vec![Vec::new(); dense.symbols.len()].into(),
            wanted: Vec::new(),
            is_stuck: false,
            steps: 0,
        }
    }

    /// Finds the items that end at the next place, after which comes this word. Returns the steps that it took.
    pub fn advance(&mut self, grammar: &Grammar, next: (WordId, Option<SymbolId>), start: SymbolId) -> u64 {
        let read = self.outlook.symbol;
        (self.outlook.word, self.outlook.symbol) = next;
        if let Some(word) = read {
            let origin = self.place as u32 - 1;
            self.rows.row(origin);
            self.pop(Phrase { origin, symbol: word, value: S::one() }, &(0..0));
        }
        while let Some(origin) = self.rows.take_latest() {
            self.complete(grammar, origin);
            self.push(grammar, origin);
        }
        self.wanted.extend((self.place == 0).then_some(start));
        self.is_stuck = self.wanted.is_empty() || self.outlook.symbol.is_none();
        self.predict(grammar);
        self.chart.close_place();
        self.place += 1;
        std::mem::take(&mut self.steps)
    }

    /// The same for a last place, after which any word may come. Returns the symbols that could begin there.
    pub fn advance_to_anything(&mut self, grammar: &Grammar, start: SymbolId) -> Vec<SymbolId> {
        let (place, dense) = (self.place, self.dense);
        self.outlook.is_open = true;
        self.advance(grammar, (WordId::OTHER, None), start);
        let is_called =
            |category: SymbolId| self.called.contains(place * dense.category_count() + category.index());
        let may_begin = |&symbol: &SymbolId| {
            let Openings { states, units } = &dense.openings[symbol];
            !self.chart.table(symbol, place).is_empty()
                || states.iter().any(|&(category, _)| is_called(category))
                || units.iter().any(|unit| is_called(unit.category))
        };
        dense.symbols.ids().filter(may_begin).collect()
    }

    /// Finds the phrases from `origin` to here. Those that begin later have all been passed on.
    fn complete(&mut self, grammar: &Grammar, origin: u32) {
        let (dense, log_weights) = (self.dense, self.log_weights);
        for (state, value) in self.rows.row(origin).iter() {
            for &Completion { category, rule } in &dense.states[state].completions {
                let value = value.times(&S::of_weight(log_weights[rule]));
                gain(&mut self.phrases, &mut self.pending, category, &value);
            }
        }
        while let Some(&Reverse(first)) = self.pending.peek() {
            let cycle = dense.cycle_of(first);
            let members =
                cycle.map_or(first.index()..first.index() + 1, |number| dense.cycles[number].clone());
            while self.pending.peek().is_some_and(|Reverse(next)| next.index() < members.end) {
                self.pending.pop();
            }
            if let Some(number) = cycle {
                self.go_round(number);
            }
            for symbol in members.clone().map(SymbolId::new) {
                let value = std::mem::replace(&mut self.phrases[symbol], S::ZERO);
                let [_, is_followed] = self.outlook.allows(grammar, dense, symbol);
                if is_followed && !value.is_zero() {
                    self.pop(Phrase { origin, symbol, value }, &members);
                }
            }
        }
    }

    /// Adds to the phrases of a cycle what they derive of each other by unit rules.
    fn go_round(&mut self, number: usize) {
        let members = self.dense.cycles[number].clone().map(SymbolId::new);
        let direct = Vec::from_iter(members.clone().map(|member| self.phrases[member].clone()));
        for (value, chains) in direct.iter().zip(&self.chains[number]).filter(|(value, _)| !value.is_zero()) {
            members
                .clone()
                .zip(chains)
                .for_each(|(member, chain)| self.phrases[member].add(&value.times(chain)));
        }
    }

    /// Returns a phrase to all that wait for it, but for the unit rules of the categories that are `settled`.
    fn pop(&mut self, phrase: Phrase<S>, settled: &Range<usize>) {
        let Phrase { origin, symbol, ref value } = phrase;
        let waiters = &self.chart.waiters()[self.chart.table(symbol, origin as usize)];
        let mut rest = waiters.iter().peekable();
        while let Some(earlier) = rest.peek().map(|waiter| waiter.origin) {
            let row = self.rows.row(earlier);
            while let Some(waiter) = rest.next_if(|waiter| waiter.origin == earlier) {
                row.add(waiter.to, &waiter.value.times(value));
            }
        }
        let (openings, first) = (&self.dense.openings[symbol], origin as usize * self.dense.category_count());
        let is_called = |category: SymbolId| self.called.contains(first + category.index());
        let row = self.rows.row(origin);
        for &(_, state) in openings.states.iter().filter(|&&(category, _)| is_called(category)) {
            row.add(state, value);
        }
        for &Completion { category, rule } in &openings.units {
            if is_called(category) && !settled.contains(&category.index()) {
                let value = value.times(&S::of_weight(self.log_weights[rule]));
                gain(&mut self.phrases, &mut self.pending, category, &value);
            }
        }
        self.steps += 1 + waiters.len() as u64;
        self.chart.add_phrase(phrase);
    }

    /// Has each item from `origin` to here wait for the symbols that the next word can begin.
    fn push(&mut self, grammar: &Grammar, origin: u32) {
        self.rows.close(origin, |state, value| {
            for &(symbol, to) in &self.dense.states[state].transitions {
                if let [true, _] = self.outlook.allows(grammar, self.dense, symbol) {
                    let waiters = &mut self.waiters[symbol];
                    if waiters.is_empty() {
                        self.wanted.push(symbol);
                    }
                    waiters.push(Waiter { origin, to, value: value.clone() });
                }
            }
        });
    }

    /// Opens the tables of this place: those that are waited for, and those with which their rules begin.
    fn predict(&mut self, grammar: &Grammar) {
        self.wanted.sort_unstable();
        self.wanted.iter().for_each(|&symbol| self.chart.add_table(symbol, &mut self.waiters[symbol]));
        let first = self.place * self.dense.category_count();
        let end = first + self.dense.category_count();
        if self.called.len() < end {
            self.called.grow(2 * end);
        }
        while let Some(symbol) = self.wanted.pop() {
            if let Some(corners) = self.dense.corners.get(symbol)
                && let [true, _] = self.outlook.allows(grammar, self.dense, symbol)
                && !self.called.put(first + symbol.index())
            {
                self.calls += 1;
                self.wanted.extend(corners);
            }
        }
    }

    /// Whether no item can read the next word, or there is none.
    pub fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    pub fn report(&self, stats: &mut Stats) {
        (stats.tables, stats.answers) = (self.calls, self.chart.phrase_count() as u64);
        stats.items = stats.tables + stats.answers + self.chart.waiters().len() as u64;
    }

    pub fn bytes(&self) -> usize {
        self.chart.bytes() + self.rows.bytes() + self.called.len() / 8
    }

    pub fn into_chart(self) -> Folded<S> {
        self.chart
    }
}

#[inline(always)]
fn gain<S: Semiring>(
    phrases: &mut IdVec<SymbolId, S>,
    pending: &mut BinaryHeap<Reverse<SymbolId>>,
    category: SymbolId,
    value: &S,
) {
    if phrases[category].is_zero() && !value.is_zero() {
        pending.push(Reverse(category));
    }
    phrases[category].add(value);
}
