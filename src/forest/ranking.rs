//! The parses in the order of their weights, each found when it is asked for.
//!
//! With a node's ways sorted by the best that each can give, first ways make the best tree, and every other
//! tree is a variation on an earlier one (see `order`). Only the nodes of the trees so far are ever sorted.

use smallvec::SmallVec;

use super::Tree;
use super::cycles::slack;
use super::graph::{Graph, Way};
use super::order::{Sizes, Variations};
use super::symbol::Legend;
use super::unfold::{Choice, Step, most_goals, unfold};
use super::values::{Values, bests, product};
use crate::chart::{Label, NodeId};
use crate::hash::Map;
use crate::index::IdVec;
use crate::runtime::Runtime;
use crate::semiring::Best;

pub type Premises = SmallVec<[NodeId; 4]>;

/// A forest whose ways are ranked. Taking first ways must come to an end.
pub trait Ranked {
    fn root(&self) -> NodeId;
    /// The logarithm of the weight of the best tree that takes a node's way of this rank, unless that is zero.
    fn log_weight(&mut self, choice: Choice) -> Option<f64>;
    /// Those of a way that has a weight.
    fn premises(&mut self, choice: Choice) -> Premises;
    fn labels(&self) -> &IdVec<NodeId, Label>;
    fn legend(&self) -> Legend<'_>;
}

/// A parse and its weight.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Weighted {
    /// The natural logarithm of the product of the weights that the parse passes.
    pub log_weight: f64,
    /// The parse.
    pub tree: Tree,
}

/// The parses of a sentence, the heaviest first, without those that weigh zero. Ties come in the same
/// order in every run. There may be no end to them.
pub struct Ranking<'a> {
    forest: Box<dyn Ranked + Send + 'a>,
    best: f64,
    variations: Variations,
    /// The choices of the last tree.
    last: Option<Vec<Choice>>,
    is_over: bool,
}

impl<'a> Ranking<'a> {
    pub(crate) fn new(mut forest: impl Ranked + Send + 'a) -> Ranking<'a> {
        let best = forest.log_weight(Choice { node: forest.root(), rank: 0 }).unwrap_or(f64::NEG_INFINITY);
        let (forest, is_over) = (Box::new(forest), best.is_infinite());
        Ranking { forest, best, variations: Variations::default(), last: None, is_over }
    }

    /// The logarithm of the greatest weight. It is minus infinity if there is no parse, and infinity if a cycle
    /// weighs more than 1, so that no parse is the best. In either case there are no trees.
    pub fn log_weight(&self) -> f64 {
        self.best
    }

    /// The bytes held for the trees to come.
    pub fn memory(&self) -> usize {
        self.variations.bytes()
    }

    /// The next derivation in preorder, and its weight.
    pub(crate) fn next_steps(&mut self) -> Option<(Vec<Step>, f64)> {
        let mut choices =
            self.last.take().map_or(Some(Vec::new()), |last| self.vary(last)).filter(|_| !self.is_over);
        self.is_over = choices.is_none();
        let taken = self.follow(choices.as_mut()?);
        self.last = choices;
        let (top, mut below) = (taken[0].as_deref()?, taken[1..].iter());
        let steps = unfold(self.forest.labels(), top, |_| below.next()?.as_deref()).steps;
        Some((steps, self.best - self.variations.excess()))
    }

    /// The premises of the solution that the last tree belongs to.
    pub(crate) fn last_solution(&mut self) -> Option<Premises> {
        Some(self.forest.premises(*self.last.as_ref()?.first()?))
    }

    fn vary(&mut self, mut choices: Vec<Choice>) -> Option<Vec<Choice>> {
        let next = |choice: Choice| {
            let instead = Choice { rank: choice.rank + 1, ..choice };
            let loss = self.forest.log_weight(choice)? - self.forest.log_weight(instead)?;
            Some((instead, loss.max(0.0)))
        };
        self.variations.advance(&mut choices, next).then_some(choices)
    }

    /// The premises of the root and of each node below it in preorder, or none for a goal that is left out.
    /// It follows `choices` as far as they go, takes first ways from there on, and adds those to `choices`.
    fn follow(&mut self, choices: &mut Vec<Choice>) -> Vec<Option<Premises>> {
        let (mut taken, mut pending, mut made, mut goals) = (Vec::new(), vec![self.forest.root()], 0, 0);
        while let Some(node) = pending.pop() {
            match self.forest.labels().get(node) {
                Some(Label::Goal(_)) if goals == most_goals(self.forest.labels()) => {
                    taken.push(None);
                    continue;
                }
                Some(Label::Goal(_)) => goals += 1,
                Some(Label::Partial) | None => {}
                Some(_) => continue,
            }
            choices.extend((made == choices.len()).then_some(Choice { node, rank: 0 }));
            let premises = self.forest.premises(choices[made]);
            made += 1;
            pending.extend(premises.iter().rev());
            taken.push(Some(premises));
        }
        taken
    }
}

impl Iterator for Ranking<'_> {
    type Item = Weighted;

    fn next(&mut self) -> Option<Weighted> {
        let (steps, log_weight) = self.next_steps()?;
        Some(Weighted {
            log_weight,
            tree: super::tree_of(self.forest.legend(), self.forest.labels(), &steps),
        })
    }
}

/// The ways of a recorded forest, sorted node by node as they are wanted.
pub struct Ranks {
    values: Values<Best>,
    /// If there are cycles, the first way of each node: that of its smallest best tree.
    firsts: Option<IdVec<NodeId, Option<Way>>>,
    sorted: Map<NodeId, Vec<(f64, Way)>>,
}

impl Ranks {
    pub fn new(graph: &Graph, runtime: &Runtime) -> Ranks {
        let values = bests(graph, runtime);
        let is_best = |node, way| {
            let (Best(best), Best(own)) = (values[node], product(graph, &values, way));
            own >= best - slack(best)
        };
        let firsts = graph.is_cyclic().then(|| Sizes::smallest(graph, is_best).1);
        Ranks { values, firsts, sorted: Map::default() }
    }

    pub fn way(&mut self, graph: &Graph, Choice { node, rank }: Choice) -> Option<(f64, Way)> {
        let ways = self.sorted.entry(node).or_insert_with(|| {
            let first = self.firsts.as_ref().and_then(|firsts| firsts[node]);
            let weighed = graph.ways(node).iter().map(|&way| (product(graph, &self.values, way).0, way));
            let mut ways = Vec::from_iter(weighed.filter(|&(log, _)| log > f64::NEG_INFINITY));
            ways.sort_by(|a, b| (Some(b.1) == first).cmp(&(Some(a.1) == first)).then(b.0.total_cmp(&a.0)));
            ways
        });
        ways.get(rank as usize).copied()
    }
}

/// A [`Forest`](super::Forest), or a reference to one, with its ranks.
pub struct Recorded<'a, F>(pub F, pub Ranks, pub std::marker::PhantomData<&'a ()>);

impl<'a, F: std::borrow::Borrow<super::Forest<'a>>> Ranked for Recorded<'a, F> {
    fn root(&self) -> NodeId {
        self.0.borrow().graph.root()
    }

    fn log_weight(&mut self, choice: Choice) -> Option<f64> {
        self.1.way(&self.0.borrow().graph, choice).map(|(log, _)| log)
    }

    fn premises(&mut self, choice: Choice) -> Premises {
        let graph = &self.0.borrow().graph;
        self.1.way(graph, choice).map(|(_, way)| graph.premises(way).into()).unwrap_or_default()
    }

    fn labels(&self) -> &IdVec<NodeId, Label> {
        self.0.borrow().graph.labels()
    }

    fn legend(&self) -> Legend<'_> {
        self.0.borrow().legend()
    }
}
