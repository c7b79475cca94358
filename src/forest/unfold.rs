//! From the graph to one tree: a choice of way at each node, with partial nodes spliced in place.

use super::graph::{Graph, Way};
use crate::chart::{Label, NodeId};
use crate::index::IdVec;
use crate::program::ClauseId;

/// A node of a tree.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub node: NodeId,
    /// How many goals are above it.
    pub depth: u32,
    /// What proved it, if it is a goal that was unfolded and no built-in.
    pub clause: Option<ClauseId>,
}

/// Some premises with all that is below them, in preorder.
#[derive(Default)]
pub struct Unfolding {
    /// The clause that was among the premises themselves.
    pub clause: Option<ClauseId>,
    pub steps: Vec<Step>,
    /// The logarithm of the product of the calls of `weight/1`.
    pub log_weight: f64,
}

impl Unfolding {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.steps.iter().map(|step| step.node)
    }
}

/// Replaces each goal and each partial node by the premises that `choose` gives for it.
/// A node for which it gives none stays as a leaf.
pub fn unfold<'g>(
    labels: &IdVec<NodeId, Label>,
    premises: &'g [NodeId],
    mut choose: impl FnMut(NodeId) -> Option<&'g [NodeId]>,
) -> Unfolding {
    let mut tree = Unfolding::default();
    // Each list of premises comes with the step of the nearest goal above it.
    let mut pending = vec![(premises, None::<usize>)];
    while let Some((premises, owner)) = pending.pop() {
        let Some((&node, rest)) = premises.split_first() else { continue };
        if !rest.is_empty() {
            pending.push((rest, owner));
        }
        let step = Step { node, depth: owner.map_or(0, |owner| tree.steps[owner].depth + 1), clause: None };
        match labels[node] {
            Label::Clause(clause) => {
                *owner.map_or(&mut tree.clause, |owner| &mut tree.steps[owner].clause) = Some(clause);
            }
            Label::Weight(bits) => tree.log_weight += f64::from_bits(bits),
            Label::Word { .. } => tree.steps.push(step),
            Label::Goal(_) => {
                pending.extend(choose(node).map(|premises| (premises, Some(tree.steps.len()))));
                tree.steps.push(step);
            }
            Label::Partial => match choose(node) {
                Some(premises) => pending.push((premises, owner)),
                None => tree.steps.push(step),
            },
        }
    }
    tree
}

/// How many goals of one tree are unfolded. Empty phrases can nest to make it exponentially larger than its forest.
pub fn most_goals(labels: &IdVec<NodeId, Label>) -> usize {
    (4 * labels.len()).max(1 << 20)
}

/// A node with several ways, and the rank of the one taken.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub node: NodeId,
    pub rank: u32,
}

impl Choice {
    pub fn way(self, graph: &Graph) -> Way {
        graph.ways(self.node)[self.rank as usize]
    }

    pub fn next(self, graph: &Graph) -> Option<Choice> {
        let rank = self.rank + 1;
        ((rank as usize) < graph.ways(self.node).len()).then_some(Choice { rank, ..self })
    }
}

/// Unfolds `top` and the nodes below it that `is_opened` accepts. It follows `choices` as far as
/// they go, takes first ways from there on, and adds those to `choices`.
pub fn follow(
    graph: &Graph,
    top: NodeId,
    choices: &mut Vec<Choice>,
    mut is_opened: impl FnMut(NodeId) -> bool,
) -> Unfolding {
    let mut made = 0;
    let mut choose = |node| {
        if let [only] = graph.ways(node) {
            return graph.premises(*only);
        }
        if made == choices.len() {
            choices.push(Choice { node, rank: 0 });
        }
        made += 1;
        graph.premises(choices[made - 1].way(graph))
    };
    unfold(graph.labels(), choose(top), |node| is_opened(node).then(|| choose(node)))
}

/// Turns the choices like an odometer, last one first. Returns false when they have gone full circle.
pub fn advance(graph: &Graph, choices: &mut Vec<Choice>) -> bool {
    let next = std::iter::from_fn(|| choices.pop()).find_map(|choice| choice.next(graph));
    choices.extend(next);
    next.is_some()
}

/// Every unfolding of `top`, one at a time.
pub fn unfoldings(
    graph: &Graph,
    top: NodeId,
    is_opened: impl Fn(NodeId) -> bool,
) -> impl Iterator<Item = Unfolding> {
    let mut choices = Vec::new();
    let mut has_more = !graph.is_leaf(top);
    std::iter::from_fn(move || {
        has_more.then(|| {
            let unfolding = follow(graph, top, &mut choices, &is_opened);
            has_more = advance(graph, &mut choices);
            unfolding
        })
    })
}
