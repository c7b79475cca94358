//! The one pass over a forest: each node gets the sum, over its ways, of the product of their premises.

use std::convert::Infallible;

use super::cycles::{System, solve_best, solve_total};
use super::graph::{Graph, Way};
use crate::chart::{Label, NodeId};
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::ClauseId;
use crate::runtime::{Runtime, StopReason};
use crate::semiring::{Best, Semiring, Total};

pub type Values<S> = IdVec<NodeId, S>;

/// `weigh` gives the logarithm of a clause's weight, and `solve` the least solution of a cycle's equations.
pub fn fold<S: Semiring, E>(
    graph: &Graph,
    weigh: impl Fn(ClauseId) -> f64,
    solve: impl Fn(&System<S>) -> Result<Vec<S>, E>,
) -> Result<Values<S>, E> {
    let leaf = |label: &Label| match *label {
        Label::Clause(clause) => S::of_weight(weigh(clause)),
        Label::Weight(bits) => S::of_weight(f64::from_bits(bits)),
        Label::Word { .. } => S::one(),
        Label::Goal(_) | Label::Partial => S::ZERO,
    };
    let mut values: Values<S> = graph.labels().iter().map(leaf).chain([S::ZERO]).collect();
    let mut uses: IdVec<NodeId, u32> = IdVec::default();
    let premises = |node| graph.alternatives(node).flatten().copied().filter(|_| S::GROWS);
    if S::GROWS {
        graph.reached().iter().flat_map(|&node| premises(node)).for_each(|premise| *uses.entry(premise) += 1);
    }
    for members in graph.components().iter() {
        if graph.is_cycle(members) {
            let solution = solve(&equations(graph, members, &values))?;
            members.iter().zip(solution).for_each(|(&node, value)| values[node] = value);
            continue;
        }
        let (node, mut sum) = (members[0], S::ZERO);
        graph.ways(node).iter().for_each(|&way| sum.add(&product(graph, &values, way)));
        values[node] = sum;
        if S::GROWS {
            for premise in premises(node) {
                uses[premise] -= 1;
                if uses[premise] == 0 {
                    values[premise] = S::ZERO;
                }
            }
        }
    }
    Ok(values)
}

#[inline]
pub fn product<S: Semiring>(graph: &Graph, values: &Values<S>, way: Way) -> S {
    graph.premises(way).iter().fold(S::one(), |product, &premise| product.times(&values[premise]))
}

/// The value of each member of a cycle in terms of the others, given the values of all below them.
fn equations<S: Semiring>(graph: &Graph, members: &[NodeId], values: &Values<S>) -> System<S> {
    let numbers: Map<NodeId, usize> = members.iter().copied().zip(0..).collect();
    let mut system = System::new(members.len());
    for (number, &node) in members.iter().enumerate() {
        for premises in graph.alternatives(node) {
            let known = premises.iter().filter(|premise| !numbers.contains_key(premise));
            let factor = known.fold(S::one(), |product, &premise| product.times(&values[premise]));
            system.add(number, factor, premises.iter().filter_map(|premise| numbers.get(premise).copied()));
        }
    }
    system
}

/// The weights that the program gives its clauses.
pub fn as_written(runtime: &Runtime) -> impl Fn(ClauseId) -> f64 {
    |clause| runtime.program.log_weight(&runtime.terms, clause)
}

pub fn bests(graph: &Graph, runtime: &Runtime) -> Values<Best> {
    let Ok(values) = fold(graph, as_written(runtime), |system| Ok::<_, Infallible>(solve_best(system)));
    values
}

pub fn totals(
    graph: &Graph,
    runtime: &Runtime,
    weigh: impl Fn(ClauseId) -> f64,
) -> Result<Values<Total>, StopReason> {
    fold(graph, weigh, |system| solve_total(system, runtime))
}
