//! Drawing derivations from a forest, each with a probability in proportion to its weight.

use super::expectation::shares;
use super::graph::Graph;
use super::unfold::{Step, most_goals, unfold};
use super::values::totals;
use crate::chart::{Derivations, Label, NodeId};
use crate::index::IdVec;
use crate::program::ClauseId;
use crate::runtime::{Random, Runtime, StopReason};

pub struct Lottery {
    labels: IdVec<NodeId, Label>,
    /// The premises of each way of each node, with the probability of that way or an earlier one. The root is last.
    ways: IdVec<NodeId, Vec<(f64, Vec<NodeId>)>>,
    log_total: f64,
}

impl Lottery {
    /// `solutions` holds the premises of each, and `weigh` gives the logarithm of a clause's weight.
    pub fn new(
        runtime: &Runtime,
        derivations: &Derivations,
        solutions: &[Vec<NodeId>],
        weigh: impl Fn(ClauseId) -> f64,
    ) -> Result<Lottery, StopReason> {
        let graph = Graph::new(derivations, solutions.to_vec());
        let (totals, mut ways) = (totals(&graph, runtime, weigh)?, graph.table(Vec::new()));
        for &node in graph.reached() {
            let mut sum = 0.0;
            ways[node].extend(shares(&graph, &totals, node).map(|(way, share)| {
                sum += share.exp();
                (sum, graph.premises(way).to_vec())
            }));
        }
        Ok(Lottery { labels: graph.labels().clone(), ways, log_total: totals[graph.root()].0 })
    }

    /// Nothing can be drawn unless it is finite.
    pub fn log_total(&self) -> f64 {
        self.log_total
    }

    pub fn labels(&self) -> &IdVec<NodeId, Label> {
        &self.labels
    }

    /// A derivation in preorder, unless it turns out too large to hold.
    pub fn draw(&self, random: &mut Random) -> Option<Vec<Step>> {
        let (mut room, mut is_whole) = (most_goals(&self.labels), true);
        let mut choose = |node: NodeId| {
            let (ways, fraction) = (&self.ways[node], random.fraction());
            let way = ways.get(ways.partition_point(|&(sum, _)| sum < fraction)).or(ways.last());
            room = room.saturating_sub(1);
            is_whole &= room > 0 && way.is_some();
            way.filter(|_| is_whole).map(|(_, premises)| &premises[..])
        };
        let steps = unfold(&self.labels, choose(self.labels.next_id())?, &mut choose).steps;
        is_whole.then_some(steps)
    }
}
