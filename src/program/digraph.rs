//! The graph algorithms that the analyses share. Nodes are numbered from zero.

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

/// For each node, whether it is one of `seeds` or can be reached from one.
pub fn reached(count: usize, mut edges: Vec<(usize, usize)>, mut seeds: Vec<usize>) -> Vec<bool> {
    edges.sort_unstable();
    let mut reached = vec![false; count];
    while let Some(node) = seeds.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            seeds.extend(successors(&edges, node));
        }
    }
    reached
}

/// Adds to each node's set the sets of all the nodes that it reaches.
/// This is the `Digraph` procedure of DeRemer and Pennello: one union for each edge.
pub fn propagate(sets: &mut [FixedBitSet], mut edges: Vec<(usize, usize)>) {
    // Rules that begin alike tend to stand together, which leaves much less to sort.
    edges.dedup();
    edges.sort_unstable();
    edges.dedup();
    for members in components(sets.len(), &edges) {
        let mut union = std::mem::take(&mut sets[members[0]]);
        for &member in &members {
            union.union_with(&sets[member]);
            successors(&edges, member).for_each(|to| union.union_with(&sets[to]));
        }
        members[1..].iter().for_each(|&member| sets[member].clone_from(&union));
        sets[members[0]] = union;
    }
}

fn successors(sorted_edges: &[(usize, usize)], node: usize) -> impl Iterator<Item = usize> {
    let start = sorted_edges.partition_point(|&(from, _)| from < node);
    sorted_edges[start..].iter().take_while(move |&&(from, _)| from == node).map(|&(_, to)| to)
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
