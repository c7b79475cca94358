//! How many trees a forest holds: a sum of products, taken once at each node.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

use super::graph::Graph;
use super::values::{Values, fold};
use crate::chart::{Derivations, NodeId};
use crate::semiring::{Semiring, Tally};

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

    /// Gives none if the tally has overflowed.
    pub(crate) fn of_tally(tally: Tally) -> Option<Count> {
        match tally {
            Tally::INFINITE => Some(Count::Infinite),
            Tally::TOO_MANY => None,
            Tally(count) => Some(count.into()),
        }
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

/// The semiring for counts that outgrow a word.
impl Semiring for Count {
    const ZERO: Count = Count::Finite(BigUint::ZERO);
    const GROWS: bool = true;

    fn of_weight(_: f64) -> Count {
        1.into()
    }

    fn is_zero(&self) -> bool {
        *self == Count::ZERO
    }

    fn add(&mut self, other: &Count) {
        match (self, other) {
            (Count::Finite(sum), Count::Finite(other)) => *sum += other,
            (sum, _) => *sum = Count::Infinite,
        }
    }

    fn times(&self, other: &Count) -> Count {
        match (self, other) {
            (Count::Finite(left), Count::Finite(right)) => Count::Finite(left * right),
            _ if self.is_zero() || other.is_zero() => Count::ZERO,
            _ => Count::Infinite,
        }
    }

    fn star(&self) -> Count {
        if self.is_zero() { Count::one() } else { Count::Infinite }
    }

    fn bytes(&self) -> usize {
        if let Count::Finite(count) = self { (count.bits() / 8) as usize } else { 0 }
    }
}

pub fn count(graph: &Graph) -> Count {
    // Every node has a finite derivation, so any cycle can be gone round any number of times.
    fn unless_cyclic<S: Semiring>(graph: &Graph) -> Option<S> {
        let values = (!graph.is_cyclic()).then(|| fold(graph, |_| 0.0, |_| Err(())).ok())?;
        values.map(|values: Values<S>| values[graph.root()].clone())
    }
    let in_a_word = Count::of_tally(unless_cyclic(graph).unwrap_or(Tally::INFINITE));
    in_a_word.or_else(|| unless_cyclic(graph)).unwrap_or(Count::Infinite)
}
