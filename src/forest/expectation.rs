//! How often each clause is used, on average, if a derivation is drawn by weight: the outside pass.

use super::cycles::{System, solve_total};
use super::graph::{Graph, Way};
use super::values::{Values, product, totals};
use crate::chart::{Label, NodeId};
use crate::hash::Map;
use crate::program::ClauseId;
use crate::runtime::{Runtime, StopReason};
use crate::semiring::Total;

pub struct Expectation {
    pub log_total: f64,
    /// There are none unless the total is finite.
    pub uses: Vec<(ClauseId, f64)>,
}

/// The root is used once, and each node shares its uses among its ways as they share its total.
pub fn expectation(
    graph: &Graph,
    runtime: &Runtime,
    weigh: impl Fn(ClauseId) -> f64,
) -> Result<Expectation, StopReason> {
    let totals = totals(graph, runtime, weigh)?;
    let Total(log_total) = totals[graph.root()];
    if log_total.is_infinite() {
        return Ok(Expectation { log_total, uses: Vec::new() });
    }
    let mut uses = graph.table(0.0);
    uses[graph.root()] = 1.0;
    for members in graph.components().iter().rev() {
        let mut own = Vec::from_iter(members.iter().map(|&member| uses[member]));
        if graph.is_cycle(members) {
            let solution = solve_total(&flow(graph, &totals, members, &own), runtime)?;
            own = solution.into_iter().map(|Total(log)| log.exp()).collect();
        }
        for (&node, own) in members.iter().zip(own).filter(|&(_, own)| own > 0.0) {
            for (way, log_share) in shares(graph, &totals, node) {
                let share = own * log_share.exp();
                graph.premises(way).iter().for_each(|&premise| uses[premise] += share);
            }
        }
    }
    let clause =
        |node| if let Label::Clause(clause) = graph.label(node) { Some((clause, uses[node])) } else { None };
    Ok(Expectation { log_total, uses: graph.labels().ids().filter_map(clause).collect() })
}

/// The logarithm of the part that each of a node's ways has in its total, if it has any.
pub fn shares(graph: &Graph, totals: &Values<Total>, node: NodeId) -> impl Iterator<Item = (Way, f64)> {
    let share = move |&way: &Way| (way, product(graph, totals, way).0 - totals[node].0);
    graph.ways(node).iter().map(share).filter(|(_, share)| share.is_finite())
}

/// The members of a cycle are used from `outside` it, and by each other.
fn flow(graph: &Graph, totals: &Values<Total>, members: &[NodeId], outside: &[f64]) -> System<Total> {
    let numbers: Map<NodeId, usize> = members.iter().copied().zip(0..).collect();
    let mut system = System::new(members.len());
    for (user, &node) in members.iter().enumerate() {
        system.add(user, Total(outside[user].ln()), []);
        for (way, share) in shares(graph, totals, node) {
            let used = graph.premises(way).iter().filter_map(|premise| numbers.get(premise));
            used.for_each(|&used| system.add(used, Total(share), [user]));
        }
    }
    system
}
