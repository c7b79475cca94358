//! Shared forests, after section 2 of Lang's paper.
//!
//! A forest is the AND-OR graph of the engine's back pointers: a node is a choice among its ways,
//! and a way is a sequence of premises. It holds any number of trees, even infinitely many, in
//! polynomial space. Nothing here recurses on the native stack, since a tree is as deep as its
//! sentence is long.

mod ambiguity;
mod brackets;
mod count;
mod cycles;
mod derived;
mod drawing;
mod expectation;
mod features;
mod grammar;
mod graph;
mod instance;
mod layout;
mod lottery;
mod operators;
mod order;
mod outside;
mod packed;
mod picture;
mod proof;
mod ranking;
mod replay;
mod retraced;
mod rules;
mod sentence;
mod svg;
mod symbol;
mod tree;
mod unfold;
mod values;

use std::fmt;
use std::marker::PhantomData;

pub use ambiguity::{Ambiguity, Reading};
pub use count::Count;
pub use drawing::{Drawing, Edge, Vertex};
pub use grammar::weight_text;
pub use instance::instance;
pub use lottery::Lottery;
pub use outside::folded_expectation;
pub use packed::{Body, PackedNode};
pub use picture::{Picture, Role};
pub use proof::Proofs;
pub use ranking::{Ranking, Weighted};
pub use replay::{Lemma, lemmas};
pub use retraced::Retraced;
pub use sentence::Sentence;
pub use svg::escaped;
pub use symbol::{Legend, Place, legible};
pub use tree::{Ink, Node, NodeKind, Tree};

use crate::chart::{Derivations, Label, NodeId};
use crate::index::IdVec;
use crate::program::ClauseId;
use crate::runtime::{Runtime, StopReason};
use graph::Graph;
use order::{Order, Sizes, Variations};
use ranking::{Ranks, Recorded};
use rules::Rules;
use unfold::{Choice, Step, most_goals};

/// All the parses of one sentence.
pub struct Forest<'a> {
    runtime: &'a Runtime,
    sentence: Sentence,
    graph: Graph<'a>,
    /// Known only if there is a cycle.
    sizes: Option<Sizes>,
}

impl<'a> Forest<'a> {
    /// The most nodes that [`Forest::to_svg`] draws.
    pub const SVG_LIMIT: usize = svg::MOST_FIGURES;

    /// `solutions` holds the premises of each solution of the run that recorded `derivations`.
    pub(crate) fn new(
        runtime: &'a Runtime,
        derivations: &'a Derivations,
        solutions: Vec<Vec<NodeId>>,
        sentence: Sentence,
    ) -> Forest<'a> {
        let mut graph = Graph::new(derivations, solutions);
        let sizes = graph.is_cyclic().then(|| Sizes::sort_ways(&mut graph));
        Forest { runtime, sentence, graph, sizes }
    }

    /// Whether the sentence has no parse.
    pub fn is_empty(&self) -> bool {
        self.graph.is_empty()
    }

    /// How many parses there are. It takes one pass over the forest, however many that is.
    pub fn count(&self) -> Count {
        count::count(&self.graph)
    }

    /// The parses, each made when it is asked for. Infinitely many come smallest first.
    pub fn trees(&self) -> Trees<'_> {
        let smallest_first = |sizes| Order::SmallestFirst(sizes, Variations::default());
        let order = self.sizes.as_ref().map_or(Order::Odometer, smallest_first);
        Trees { forest: self, order, choices: (!self.is_empty()).then(Vec::new) }
    }

    /// The parses, the heaviest first.
    pub fn best(&self) -> Ranking<'_> {
        Ranking::new(Recorded(self, Ranks::new(&self.graph, self.runtime), PhantomData))
    }

    pub(crate) fn into_best(self) -> Ranking<'a> {
        let ranks = Ranks::new(&self.graph, self.runtime);
        Ranking::new(Recorded(self, ranks, PhantomData))
    }

    /// The logarithm of the greatest weight, the goals of a proof that has it, if one does, and the premises of its solution.
    pub(crate) fn best_proof(&self) -> (f64, Vec<Lemma>, Option<ranking::Premises>) {
        let mut ranking = self.best();
        let proof = ranking.next_steps().map(|(steps, _)| lemmas(self.graph.labels(), &steps));
        (ranking.log_weight(), proof.unwrap_or_default(), ranking.last_solution())
    }

    /// `weigh` gives the logarithm of a clause's weight.
    pub(crate) fn expectation(
        &self,
        weigh: impl Fn(&Runtime, ClauseId) -> f64,
    ) -> Result<expectation::Expectation, StopReason> {
        expectation::expectation(&self.graph, self.runtime, |clause| weigh(self.runtime, clause))
    }

    /// The natural logarithm of the sum of the weights of all the parses: minus infinity if there are none,
    /// and infinity if the sum diverges. Solving a very large cycle may reach the session's time limit.
    pub fn total(&self) -> Result<f64, StopReason> {
        Ok(values::totals(&self.graph, self.runtime, values::as_written(self.runtime))?[self.graph.root()].0)
    }

    fn tree(&self, choices: &mut Vec<Choice>) -> Tree {
        let (mut goals, most_goals) = (0, most_goals(self.graph.labels()));
        let is_opened = |node| {
            let is_goal = matches!(self.graph.label(node), Label::Goal(_));
            goals += usize::from(is_goal);
            goals <= most_goals || !is_goal
        };
        let steps = unfold::follow(&self.graph, self.graph.root(), choices, is_opened).steps;
        tree_of(self.legend(), self.graph.labels(), &steps)
    }

    /// The smallest phrases that have more than one reading, from left to right.
    pub fn ambiguities(&self) -> impl Iterator<Item = Ambiguity> {
        ambiguity::ambiguities(self.rules())
    }

    /// The forest as grammar rules, start symbol first. They derive this sentence, in as many ways, and no other.
    pub fn to_grammar(&self) -> impl fmt::Display {
        fmt::from_fn(|out| grammar::write(&self.rules(), out))
    }

    /// The AND-OR graph in Graphviz's language, with ambiguous nodes marked.
    pub fn to_dot(&self) -> impl fmt::Display {
        fmt::from_fn(|out| self.picture().write_dot(out))
    }

    /// The AND-OR graph as an image, unless it has more than [`Forest::SVG_LIMIT`] nodes.
    pub fn to_svg(&self) -> Option<String> {
        self.drawing(Forest::SVG_LIMIT).map(|drawing| drawing.to_svg())
    }

    /// The AND-OR graph with its nodes placed, unless there are more than `most`.
    pub fn drawing(&self, most: usize) -> Option<Drawing> {
        Picture::new(&self.rules(), most).map(|picture| Drawing::of(&picture))
    }

    /// The AND-OR graph as data. The first node is the root, and there is none if the forest is empty.
    pub fn nodes(&self) -> Vec<PackedNode> {
        packed::nodes(&self.picture())
    }

    pub(crate) fn picture(&self) -> Picture {
        Picture::new(&self.rules(), usize::MAX).expect("no picture has more figures than that")
    }

    fn rules(&self) -> Rules<'_> {
        Rules::new(&self.graph, self.legend())
    }

    fn legend(&self) -> Legend<'_> {
        Legend { runtime: self.runtime, sentence: Some(&self.sentence) }
    }
}

/// The tree of steps in which only the first [`most_goals`] goals were unfolded.
fn tree_of(legend: Legend, labels: &IdVec<NodeId, Label>, steps: &[Step]) -> Tree {
    let is_goal = |place: usize| matches!(labels[steps[place].node], Label::Goal(_));
    let first_elided = (0..steps.len()).filter(|&place| is_goal(place)).nth(most_goals(labels));
    Tree::new(legend, labels, steps, |place| {
        first_elided.is_some_and(|first| place >= first) && is_goal(place)
    })
}

/// The parses in a [`Forest`]. There may be no end to them.
pub struct Trees<'a> {
    forest: &'a Forest<'a>,
    order: Order<'a>,
    /// The first few choices of the next tree, if there is one.
    choices: Option<Vec<Choice>>,
}

impl Trees<'_> {
    /// The bytes held for the trees to come. These grow only if there are infinitely many.
    pub fn memory(&self) -> usize {
        self.order.bytes()
    }
}

impl Iterator for Trees<'_> {
    type Item = Tree;

    fn next(&mut self) -> Option<Tree> {
        let mut choices = self.choices.take()?;
        let tree = self.forest.tree(&mut choices);
        self.choices = self.order.advance(&self.forest.graph, &mut choices).then_some(choices);
        Some(tree)
    }
}
