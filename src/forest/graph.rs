//! The part of a run's derivations that its solutions rest on, indexed by node.

use std::borrow::Cow;
use std::ops::Range;

use crate::chart::{Derivations, Label, NodeId};
use crate::index::{Id, IdVec, id_type};

id_type!(
    /// One way to derive a node. Those of the engine come first, in its order, then the solutions.
    pub Way
);

/// An AND-OR graph with one root, which stands for the choice among the solutions.
pub struct Graph<'a> {
    derivations: &'a Derivations,
    solutions: Vec<Vec<NodeId>>,
    /// Where each node's ways lie in `ways`.
    ranges: IdVec<NodeId, Range<u32>>,
    ways: Vec<Way>,
    /// The nodes that the root reaches, leaves apart. Each follows its premises, unless on a cycle.
    reached: Vec<NodeId>,
    is_cyclic: bool,
}

/// The strongly connected components of a graph, each after all that it rests on.
pub struct Components<'a> {
    nodes: Cow<'a, [NodeId]>,
    /// Where each ends. There are none if each node is a component by itself.
    ends: Vec<u32>,
}

impl Components<'_> {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[NodeId]> {
        let count = if self.ends.is_empty() { self.nodes.len() } else { self.ends.len() };
        let end = |number: usize| self.ends.get(number).map_or(number + 1, |&end| end as usize);
        (0..count).map(move |number| &self.nodes[number.checked_sub(1).map_or(0, end)..end(number)])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Unseen,
    Open,
    Closed,
}

impl<'a> Graph<'a> {
    /// `solutions` holds the premises of each.
    pub fn new(derivations: &'a Derivations, solutions: Vec<Vec<NodeId>>) -> Graph<'a> {
        let root = derivations.labels().next_id();
        let conclusions =
            || derivations.iter().map(|(node, _)| node).chain(std::iter::repeat_n(root, solutions.len()));

        // A counting sort by conclusion, which keeps the engine's order within a node.
        let mut ranges: IdVec<NodeId, Range<u32>> = vec![0..0; root.index() + 1].into();
        conclusions().for_each(|node| ranges[node].end += 1);
        let mut total = 0;
        for range in ranges.iter_mut() {
            total += std::mem::replace(range, total..total).end;
        }
        let mut ways = vec![Way(0); total as usize];
        conclusions().enumerate().for_each(|(number, node)| {
            ways[ranges[node].end as usize] = Way::new(number);
            ranges[node].end += 1;
        });

        let mut graph = Graph { derivations, solutions, ranges, ways, reached: Vec::new(), is_cyclic: false };
        (graph.reached, graph.is_cyclic) = graph.search();
        graph
    }

    /// A depth-first search from the root: the nodes in the order of leaving them, and whether it met a cycle.
    fn search(&self) -> (Vec<NodeId>, bool) {
        let (mut reached, mut is_cyclic) = (Vec::new(), false);
        let mut visits = self.table(Visit::Unseen);
        let mut pending = vec![(self.root(), Visit::Open)];
        while let Some((node, next)) = pending.pop() {
            if next == Visit::Closed {
                visits[node] = Visit::Closed;
                reached.push(node);
            } else if visits[node] == Visit::Unseen {
                visits[node] = Visit::Open;
                pending.push((node, Visit::Closed));
                for &premise in self.alternatives(node).flatten() {
                    match visits[premise] {
                        Visit::Unseen if !self.is_leaf(premise) => pending.push((premise, Visit::Open)),
                        Visit::Open => is_cyclic = true,
                        Visit::Unseen | Visit::Closed => {}
                    }
                }
            }
        }
        (reached, is_cyclic)
    }

    /// By the path-based search of Gabow. The members of a component are in the order of their discovery.
    pub fn components(&self) -> Components<'_> {
        const DONE: u32 = u32::MAX;
        let (mut nodes, mut ends) = (Vec::new(), Vec::new());
        if !self.is_cyclic {
            return Components { nodes: Cow::Borrowed(&self.reached), ends };
        }
        // The nodes that are in no component yet, the height of each among them, and where components may begin.
        let (mut open, mut heights, mut starts) = (Vec::new(), self.table(None), Vec::new());
        let mut pending = vec![(self.root(), false)];
        while let Some((node, is_leaving)) = pending.pop() {
            match heights[node] {
                None => {
                    starts.push(*heights[node].insert(open.len() as u32));
                    open.push(node);
                    pending.push((node, true));
                    let premises = self.alternatives(node).flatten().copied();
                    let unfinished =
                        premises.filter(|&below| heights[below] != Some(DONE) && !self.is_leaf(below));
                    pending.extend(unfinished.map(|below| (below, false)));
                }
                Some(height) if !is_leaving => while starts.pop_if(|start| *start > height).is_some() {},
                Some(height) if starts.pop_if(|start| *start == height).is_some() => {
                    open[height as usize..].sort_unstable();
                    nodes.extend(
                        open.drain(height as usize..).inspect(|&member| heights[member] = Some(DONE)),
                    );
                    ends.push(nodes.len() as u32);
                }
                Some(_) => {}
            }
        }
        Components { nodes: nodes.into(), ends }
    }

    /// Whether the members of a component rest on themselves.
    pub fn is_cycle(&self, members: &[NodeId]) -> bool {
        let rests_on_itself = |node| self.alternatives(node).flatten().any(|&premise| premise == node);
        self.is_cyclic && (members.len() > 1 || rests_on_itself(members[0]))
    }

    pub fn root(&self) -> NodeId {
        self.labels().next_id()
    }

    /// The labels of all nodes but the root.
    pub fn labels(&self) -> &'a IdVec<NodeId, Label> {
        self.derivations.labels()
    }

    pub fn label(&self, node: NodeId) -> Label {
        self.labels().get(node).copied().unwrap_or(Label::Partial)
    }

    pub fn reached(&self) -> &[NodeId] {
        &self.reached
    }

    pub fn is_cyclic(&self) -> bool {
        self.is_cyclic
    }

    pub fn is_empty(&self) -> bool {
        self.solutions.is_empty()
    }

    /// Whether it is a word or a clause.
    pub fn is_leaf(&self, node: NodeId) -> bool {
        self.ranges[node].is_empty()
    }

    /// A value for each node.
    pub fn table<T: Clone>(&self, value: T) -> IdVec<NodeId, T> {
        vec![value; self.ranges.len()].into()
    }

    pub fn ways(&self, node: NodeId) -> &[Way] {
        let Range { start, end } = self.ranges[node];
        &self.ways[start as usize..end as usize]
    }

    pub fn ways_mut(&mut self, node: NodeId) -> &mut [Way] {
        let Range { start, end } = self.ranges[node];
        &mut self.ways[start as usize..end as usize]
    }

    #[inline]
    pub fn premises(&self, way: Way) -> &[NodeId] {
        match self.derivations.get(way.index()) {
            Some((_, premises)) => premises,
            None => &self.solutions[way.index() - self.derivations.count()],
        }
    }

    /// The premises of each of the node's ways.
    pub fn alternatives(&self, node: NodeId) -> impl Iterator<Item = &[NodeId]> {
        self.ways(node).iter().map(|&way| self.premises(way))
    }
}
