//! The forest in the shape of its grammar: each goal with its alternatives, each of those a whole body.
//!
//! The engine shares the beginnings of bodies in partial nodes, which keeps a forest cubic however
//! long the rules are. They are spliced in place, save those that stand for too many bodies.

use super::graph::Graph;
use super::ranking::Ranks;
use super::symbol::{Legend, Symbol};
use super::unfold::{Choice, Unfolding, follow, unfold, unfoldings};
use super::values::as_written;
use crate::chart::{Label, NodeId};
use crate::index::IdVec;
use crate::program::ClauseId;

/// The most bodies that a spliced partial node stands for.
const WIDEST_SPLICE: u64 = 64;

pub struct Rules<'a> {
    pub graph: &'a Graph<'a>,
    pub legend: Legend<'a>,
    /// How many bodies each partial node stands for, if it is spliced.
    widths: IdVec<NodeId, Width>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Width {
    Unknown,
    /// Being worked out: to meet it again is to find a cycle.
    Pending,
    Spliced(u8),
    Kept,
}

impl<'a> Rules<'a> {
    pub fn new(graph: &'a Graph<'a>, legend: Legend<'a>) -> Rules<'a> {
        let mut rules = Rules { graph, legend, widths: graph.table(Width::Unknown) };
        let is_partial = |node: &NodeId| graph.label(*node) == Label::Partial;
        let mut pending: Vec<_> =
            graph.reached().iter().copied().filter(is_partial).map(|node| (node, false)).collect();
        while let Some((node, is_leaving)) = pending.pop() {
            match rules.widths[node] {
                Width::Unknown => {
                    rules.widths[node] = Width::Pending;
                    pending.push((node, true));
                    let parts = graph.alternatives(node).flatten().copied().filter(is_partial);
                    pending.extend(parts.map(|part| (part, false)));
                }
                Width::Pending => {
                    let width = rules.width(node);
                    let is_spliced = is_leaving && width <= WIDEST_SPLICE;
                    rules.widths[node] = if is_spliced { Width::Spliced(width as u8) } else { Width::Kept };
                }
                Width::Spliced(_) | Width::Kept => {}
            }
        }
        rules
    }

    /// How many bodies a node has.
    pub fn width(&self, node: NodeId) -> u64 {
        let factor = |&premise: &NodeId| {
            if let Width::Spliced(width) = self.widths[premise] { width.into() } else { 1 }
        };
        let bodies = |premises: &[NodeId]| premises.iter().map(factor).fold(1, u64::saturating_mul);
        self.graph.alternatives(node).map(bodies).fold(0, u64::saturating_add)
    }

    /// Whether there is a choice in the node's own rule, before any goal below it.
    pub fn is_ambiguous(&self, node: NodeId) -> bool {
        let has_choice =
            |&premise: &NodeId| !matches!(self.widths[premise], Width::Unknown | Width::Spliced(1));
        self.graph.ways(node).len() > 1 || self.graph.alternatives(node).flatten().any(has_choice)
    }

    /// The bodies of a node, in the order of the clauses and then of where they split the words.
    pub fn bodies(&self, node: NodeId) -> Vec<Unfolding> {
        let is_spliced = |part| matches!(self.widths[part], Width::Spliced(_));
        self.sorted(self.written(node, is_spliced).collect())
    }

    /// A few bodies of a node, with no partial node left in them.
    pub fn whole_bodies(&self, node: NodeId, most: usize) -> Vec<Unfolding> {
        self.sorted(self.written(node, |part| self.is_partial(part)).take(most).collect())
    }

    /// The unfoldings of a node. One that only leads to the next level of precedence gives way to that level's.
    fn written(
        &self,
        node: NodeId,
        is_opened: impl Fn(NodeId) -> bool + Copy,
    ) -> impl Iterator<Item = Unfolding> {
        let mut levels = vec![unfoldings(self.graph, node, is_opened)];
        std::iter::from_fn(move || {
            loop {
                match levels.last_mut()?.next() {
                    Some(body) if self.legend.is_descent(body.clause) => {
                        levels.extend(body.nodes().map(|level| unfoldings(self.graph, level, is_opened)));
                    }
                    Some(body) => return Some(body),
                    None => drop(levels.pop()),
                }
            }
        })
    }

    /// The ranks of the ways, if some have weights and a tree is the best.
    pub fn ranks(&self) -> Option<Ranks> {
        let has_weights = self.graph.labels().iter().any(|&label| self.legend.has_weight(label));
        let mut ranks = has_weights.then(|| Ranks::new(self.graph, self.legend.runtime))?;
        let (best, _) = ranks.way(self.graph, Choice { node: self.graph.root(), rank: 0 })?;
        best.is_finite().then_some(ranks)
    }

    /// Which of the [`Rules::bodies`] of a node its best tree takes.
    pub fn best_body(&self, ranks: &mut Ranks, mut node: NodeId, bodies: &[Unfolding]) -> Option<usize> {
        let mut first = |node| Some(self.graph.premises(ranks.way(self.graph, Choice { node, rank: 0 })?.1));
        loop {
            let is_spliced = |part| matches!(self.widths[part], Width::Spliced(_));
            let best =
                unfold(self.graph.labels(), first(node)?, |part| is_spliced(part).then(|| first(part))?);
            if !self.legend.is_descent(best.clause) {
                let is_best = |body: &Unfolding| {
                    (body.clause, body.log_weight) == (best.clause, best.log_weight)
                        && body.nodes().eq(best.nodes())
                };
                return bodies.iter().position(is_best);
            }
            node = best.nodes().next()?;
        }
    }

    /// The first body of a node, with no partial node left in it.
    pub fn first_body(&self, node: NodeId) -> Unfolding {
        follow(self.graph, node, &mut Vec::new(), |part| self.is_partial(part))
    }

    /// Where the forest begins: the one goal that was asked for, or else the choice among the solutions.
    pub fn top(&self) -> NodeId {
        let root = self.graph.root();
        match (self.width(root) == 1).then(|| self.first_body(root).steps).as_deref() {
            Some([only]) if !self.is_ambiguous(root) && !self.graph.is_leaf(only.node) => only.node,
            _ => root,
        }
    }

    /// The logarithm of the weight of a body itself, without those of its nodes.
    pub fn log_weight(&self, body: &Unfolding) -> f64 {
        body.log_weight + body.clause.map_or(0.0, as_written(self.legend.runtime))
    }

    pub fn symbol(&self, node: NodeId) -> Symbol {
        self.legend.symbol(self.graph.label(node), self.some_clause(node))
    }

    fn some_clause(&self, node: NodeId) -> Option<ClauseId> {
        matches!(self.graph.label(node), Label::Goal(_)).then(|| self.first_body(node).clause)?
    }

    fn is_partial(&self, node: NodeId) -> bool {
        self.graph.label(node) == Label::Partial
    }

    fn sorted(&self, mut bodies: Vec<Unfolding>) -> Vec<Unfolding> {
        let end = |node| match (self.graph.label(node), self.legend.sentence) {
            (Label::Goal(goal), Some(sentence)) => {
                sentence.span(&self.legend.runtime.terms, goal).map(|span| span.end)
            }
            _ => None,
        };
        bodies.sort_by_cached_key(|body| (body.clause, body.nodes().map(end).collect::<Vec<_>>()));
        bodies
    }
}
