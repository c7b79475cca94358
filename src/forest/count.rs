//! How many trees a forest holds: a sum of products, taken once at each node.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

use super::graph::Graph;
use crate::chart::{Derivations, NodeId};

/// A number of trees.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    /// Exactly this many.
    Finite(BigUint),
    /// The forest has a cycle. This is written `inf`.
    Infinite,
}

impl Count {
    /// `solutions` holds the premises of each solution of the run that recorded `derivations`.
    pub(crate) fn of(derivations: &Derivations, solutions: Vec<Vec<NodeId>>) -> Count {
        count(&Graph::new(derivations, solutions))
    }
}

impl From<u64> for Count {
    fn from(count: u64) -> Count {
        Count::Finite(count.into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Count::Finite(count) => count.fmt(f),
            Count::Infinite => f.pad("inf"),
        }
    }
}

impl FromStr for Count {
    type Err = num_bigint::ParseBigIntError;

    fn from_str(text: &str) -> Result<Count, Self::Err> {
        if text == "inf" { Ok(Count::Infinite) } else { text.parse().map(Count::Finite) }
    }
}

pub fn count(graph: &Graph) -> Count {
    // Every node has a finite derivation, so any cycle can be gone round any number of times.
    if graph.is_cyclic() {
        return Count::Infinite;
    }
    Count::Finite(count_in_a_word(graph).map_or_else(|| count_without_bound(graph), BigUint::from))
}

/// The count, unless it overflows.
fn count_in_a_word(graph: &Graph) -> Option<u64> {
    let mut counts = graph.table(1u64);
    for &node in graph.reached() {
        counts[node] = graph.alternatives(node).try_fold(0u64, |sum, premises| {
            sum.checked_add(premises.iter().try_fold(1u64, |product, &p| product.checked_mul(counts[p]))?)
        })?;
    }
    Some(counts[graph.root()])
}

/// A count may have as many digits as the sentence has words, so each is dropped after its last use.
fn count_without_bound(graph: &Graph) -> BigUint {
    let mut uses = graph.table(0u32);
    for &node in graph.reached() {
        graph.alternatives(node).flatten().for_each(|&premise| uses[premise] += 1);
    }
    // `None` stands for 1, by which nothing need be multiplied.
    let mut counts = graph.table(None::<BigUint>);
    for &node in graph.reached() {
        let mut sum = BigUint::ZERO;
        for premises in graph.alternatives(node) {
            let mut factors = premises.iter().filter_map(|&premise| counts[premise].as_ref());
            match (factors.next(), factors.next()) {
                (Some(first), Some(second)) => sum += factors.fold(first * second, |all, next| all * next),
                (Some(only), None) => sum += only,
                (None, _) => sum += 1u32,
            }
            for &premise in premises {
                uses[premise] -= 1;
                if uses[premise] == 0 {
                    counts[premise] = None;
                }
            }
        }
        counts[node] = Some(sum).filter(|sum| sum.bits() != 1);
    }
    counts[graph.root()].take().unwrap_or_else(|| 1u32.into())
}
