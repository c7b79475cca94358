//! The forest of a folded chart, found again from its values, one node at a time.

use std::sync::Arc;

use smallvec::smallvec;

use super::Sentence;
use super::ranking::{Premises, Ranked};
use super::symbol::Legend;
use super::unfold::Choice;
use crate::automaton::dense::{Completion, Dense, RuleId, StateId, Symbol, SymbolId};
use crate::chart::{Derivations, Folded, Label, NodeId, Phrase, Waiter};
use crate::hash::Map;
use crate::index::{Id, IdVec};
use crate::runtime::{Runtime, StopReason};
use crate::search::Foldable;
use crate::semiring::Best;

/// What a node stands for. Two numbers are the places where it begins and ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Root,
    Phrase(SymbolId, u32, u32),
    /// The beginning of some rules.
    Prefix(StateId, u32, u32),
    Rule(RuleId),
}

/// A way to derive an item: the rule if it ends one, all but its last symbol if it has others, and that symbol.
type Split = [Option<Item>; 3];

pub struct Retraced<'a> {
    runtime: &'a mut Runtime,
    sentence: Sentence,
    dense: Arc<Dense>,
    chart: Folded<Best>,
    start: SymbolId,
    nodes: Map<Item, NodeId>,
    labels: IdVec<NodeId, Label>,
    items: IdVec<NodeId, Item>,
    ways: Map<NodeId, Vec<(f64, Split)>>,
}

impl<'a> Retraced<'a> {
    /// Whether values alone can lead to a best tree. They cannot tell it from one that goes round a cycle for free.
    pub fn is_possible(dense: &Dense) -> bool {
        dense.cycles.iter().all(|cycle| {
            let chains = dense.chains::<Best>(cycle, &dense.log_weights);
            chains.iter().enumerate().all(|(member, chains)| chains[member].0 < -1e-6)
        })
    }

    pub fn new(
        runtime: &'a mut Runtime,
        sentence: Sentence,
        goal: &Foldable,
        chart: Folded<Best>,
    ) -> Retraced<'a> {
        let (nodes, labels, items, ways) = Default::default();
        let (dense, start) = (Arc::clone(&goal.dense), goal.start);
        let mut forest = Retraced { runtime, sentence, dense, chart, start, nodes, labels, items, ways };
        forest.node(Item::Root);
        forest
    }

    /// All of it, and the premises of its root. `limit` is told the bytes in use, and may stop it.
    pub fn into_forest(
        mut self,
        limit: impl Fn(usize) -> Option<StopReason>,
    ) -> Result<(Sentence, Derivations, Vec<Vec<NodeId>>), StopReason> {
        const NODES_PER_LOOK: usize = 1 << 10;
        let (mut derivations, mut solutions) = (Derivations::default(), Vec::new());
        for node in (0..).map(NodeId::new) {
            let Some(&item) = self.items.get(node) else { break };
            derivations.add_node(self.labels[node]);
            let mut splits = self.splits(item);
            splits.sort_by_key(
                |(_, [rule, ..])| if let Some(Item::Rule(rule)) = rule { Some(*rule) } else { None },
            );
            for (_, split) in splits {
                let premises = Premises::from_iter(split.into_iter().flatten().map(|item| self.node(item)));
                match item {
                    Item::Root => solutions.push(premises.to_vec()),
                    _ => derivations.derive(node, &premises),
                }
            }
            if node.index().is_multiple_of(NODES_PER_LOOK) {
                limit(derivations.bytes() + self.chart.bytes() + 4 * self.items.bytes())
                    .map_or(Ok(()), Err)?;
            }
        }
        Ok((self.sentence, derivations, solutions))
    }

    fn node(&mut self, item: Item) -> NodeId {
        *self.nodes.entry(item).or_insert_with(|| {
            self.labels.push(match item {
                Item::Root | Item::Prefix(..) => Label::Partial,
                Item::Rule(rule) => Label::Clause(self.dense.clauses[rule]),
                Item::Phrase(symbol, from, to) => {
                    let ends = [from, to].map(|place| self.sentence.suffix(place as usize));
                    match self.dense.symbols[symbol] {
                        Symbol::Word(word) => Label::Word { word, input: ends[0] },
                        Symbol::Category(pred) => Label::Goal(
                            self.runtime.terms.compound(self.runtime.program[pred].functor.name(), &ends),
                        ),
                    }
                }
            });
            self.items.push(item)
        })
    }

    fn way(&mut self, Choice { node, rank }: Choice) -> Option<(f64, Split)> {
        if !self.ways.contains_key(&node) {
            let mut ways = self.splits(self.items[node]);
            ways.retain(|&(log, _)| log > f64::NEG_INFINITY);
            ways.sort_by(|a, b| b.0.total_cmp(&a.0));
            self.ways.insert(node, ways);
        }
        self.ways[&node].get(rank as usize).copied()
    }

    fn splits(&self, item: Item) -> Vec<(f64, Split)> {
        let (dense, mut splits) = (&*self.dense, Vec::new());
        match item {
            Item::Root => {
                let end = self.sentence.length();
                let value =
                    (self.chart.end() == end).then(|| self.chart.phrase(self.start, 0, end)).flatten();
                let whole = Item::Phrase(self.start, 0, end as u32);
                splits.extend(value.map(|value| (value.0, [None, None, Some(whole)])));
            }
            Item::Prefix(state, from, to) => {
                for phrase in self
                    .chart
                    .endings(from, to as usize)
                    .iter()
                    .filter(|phrase| phrase.symbol == dense.states[state].last)
                {
                    let own = self.waiters(phrase, from).filter(|waiter| waiter.to == state);
                    splits.extend(own.map(|waiter| self.split(waiter, phrase, to)));
                }
            }
            Item::Phrase(category, from, to) => {
                let mut end = |completions: &[Completion], split: &dyn Fn() -> (f64, Split)| {
                    for &Completion { rule, .. } in completions.iter().filter(|end| end.category == category)
                    {
                        let (log, [_, prefix, last]) = split();
                        splits.push((log + dense.log_weights[rule], [Some(Item::Rule(rule)), prefix, last]));
                    }
                };
                for phrase in self.chart.endings(from, to as usize) {
                    if phrase.origin == from {
                        let only = Some(Item::Phrase(phrase.symbol, from, to));
                        end(&dense.openings[phrase.symbol].units, &|| (phrase.value.0, [None, None, only]));
                    }
                    for waiter in self.waiters(phrase, from) {
                        end(&dense.states[waiter.to].completions, &|| self.split(waiter, phrase, to));
                    }
                }
            }
            Item::Rule(_) => {}
        }
        splits
    }

    /// The items that began at `from`, and waited for a phrase.
    fn waiters(&self, phrase: &Phrase<Best>, from: u32) -> impl Iterator<Item = &Waiter<Best>> {
        let all = &self.chart.waiters()[self.chart.table(phrase.symbol, phrase.origin as usize)];
        all[all.partition_point(|waiter| waiter.origin > from)..]
            .iter()
            .take_while(move |waiter| waiter.origin == from)
    }

    fn split(&self, waiter: &Waiter<Best>, phrase: &Phrase<Best>, end: u32) -> (f64, Split) {
        let states = &self.dense.states;
        let prefix = states[waiter.to].previous.map(|state| match states[state].previous {
            Some(_) => Item::Prefix(state, waiter.origin, phrase.origin),
            None => Item::Phrase(states[state].last, waiter.origin, phrase.origin),
        });
        (
            waiter.value.0 + phrase.value.0,
            [None, prefix, Some(Item::Phrase(phrase.symbol, phrase.origin, end))],
        )
    }
}

impl Ranked for Retraced<'_> {
    fn root(&self) -> NodeId {
        NodeId::new(0)
    }

    fn log_weight(&mut self, choice: Choice) -> Option<f64> {
        self.way(choice).map(|(log, _)| log)
    }

    fn premises(&mut self, choice: Choice) -> Premises {
        let Some((_, split)) = self.way(choice) else { return smallvec![] };
        split.into_iter().flatten().map(|item| self.node(item)).collect()
    }

    fn labels(&self) -> &IdVec<NodeId, Label> {
        &self.labels
    }

    fn legend(&self) -> Legend<'_> {
        Legend { runtime: self.runtime, sentence: Some(&self.sentence) }
    }
}
