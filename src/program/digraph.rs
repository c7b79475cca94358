//! The two graph algorithms that every analysis needs. Nodes are numbered from zero.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected components, each sorted, and each after all those that it reaches.
pub fn components(count: usize, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, edges.len());
    for _ in 0..count {
        graph.add_node(());
    }
    for &(from, to) in edges {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }
    let sorted = |members: Vec<NodeIndex>| {
        let mut members: Vec<usize> = members.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        members
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

/// For each node, the position of its component among the [`components`].
pub fn component_numbers(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut numbers = vec![0; count];
    for (number, members) in components(count, edges).into_iter().enumerate() {
        members.into_iter().for_each(|member| numbers[member] = number);
    }
    numbers
}

pub fn is_acyclic(count: usize, edges: &[(usize, usize)]) -> bool {
    edges.iter().all(|(from, to)| from != to) && components(count, edges).len() == count
}

/// Adds to each node's set the sets of all the nodes that it reaches.
/// This is the `Digraph` procedure of DeRemer and Pennello: one union for each edge.
pub fn propagate(sets: &mut [FixedBitSet], mut edges: Vec<(usize, usize)>) {
    edges.sort_unstable();
    edges.dedup();
    for members in components(sets.len(), &edges) {
        let mut union = std::mem::take(&mut sets[members[0]]);
        for &member in &members {
            union.union_with(&sets[member]);
            let start = edges.partition_point(|&(from, _)| from < member);
            for &(_, to) in edges[start..].iter().take_while(|&&(from, _)| from == member) {
                union.union_with(&sets[to]);
            }
        }
        members[1..].iter().for_each(|&member| sets[member].clone_from(&union));
        sets[members[0]] = union;
    }
}

/// Disjoint classes of nodes, which can be merged.
#[derive(Default)]
pub struct Classes {
    parents: Vec<usize>,
}

impl Classes {
    /// Adds `count` nodes, each in a class of its own, and returns the first.
    pub fn add(&mut self, count: usize) -> usize {
        let first = self.parents.len();
        self.parents.extend(first..first + count);
        first
    }

    /// The node that stands for the class of `node`.
    pub fn find(&mut self, mut node: usize) -> usize {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }

    /// The older of the two representatives stands for the merged class.
    pub fn merge(&mut self, left: usize, right: usize) {
        let (left, right) = (self.find(left), self.find(right));
        self.parents[left.max(right)] = left.min(right);
    }
}
