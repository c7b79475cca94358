//! Back pointers: how each item was derived, in every way that it was.

use std::ops::Range;

use crate::index::{IdVec, id_type};
use crate::program::ClauseId;
use crate::term::Term;

id_type!(pub NodeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// A frozen goal that was proved. For a nonterminal, its last two arguments are the input
    /// before and after it. A built-in has one derivation, from no premises.
    Goal(Term),
    /// A leaf: the clause by which the nearest goal above it was proved.
    Clause(ClauseId),
    /// A leaf: a terminal, read from the front of `input`.
    Word { word: Term, input: Term },
    /// A leaf: a call of `weight/1`, with the bits of its logarithm. A clause has its own weight.
    Weight(u64),
    /// Part of a clause body. Its premises belong, in its place, to the node above it.
    /// In a run that only counts, every node is such.
    Partial,
}

/// An AND-OR graph, which may have cycles. Each node stands for the choice among its derivations,
/// and each derivation for its premises in order. Every node that is no leaf has a finite derivation.
#[derive(Clone, Debug, Default)]
pub struct Derivations {
    labels: IdVec<NodeId, Label>,
    conclusions: Vec<(NodeId, Range<u32>)>,
    premises: Vec<NodeId>,
}

impl Derivations {
    pub fn add_node(&mut self, label: Label) -> NodeId {
        self.labels.push(label)
    }

    pub fn derive(&mut self, node: NodeId, premises: &[NodeId]) {
        let start = self.premises.len() as u32;
        self.premises.extend_from_slice(premises);
        self.conclusions.push((node, start..self.premises.len() as u32));
    }

    pub fn labels(&self) -> &IdVec<NodeId, Label> {
        &self.labels
    }

    /// Every derivation with the node that it concludes, in the order found.
    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &[NodeId])> + Clone {
        let premises = |range: &Range<u32>| &self.premises[range.start as usize..range.end as usize];
        self.conclusions.iter().map(move |(node, range)| (*node, premises(range)))
    }

    /// How many derivations have been found.
    pub fn count(&self) -> usize {
        self.conclusions.len()
    }

    /// A derivation, by its place in [`Derivations::iter`].
    #[inline]
    pub fn get(&self, number: usize) -> Option<(NodeId, &[NodeId])> {
        let (node, range) = self.conclusions.get(number)?;
        Some((*node, &self.premises[range.start as usize..range.end as usize]))
    }

    /// How many nodes that are not clauses lie under these roots, and how many do not.
    pub fn usefulness(&self, roots: &[NodeId]) -> (u64, u64) {
        let mut premises: IdVec<NodeId, Vec<NodeId>> = self.labels.iter().map(|_| Vec::new()).collect();
        self.iter().for_each(|(node, own)| premises[node].extend(own));
        let mut is_useful: IdVec<NodeId, bool> = self.labels.iter().map(|_| false).collect();
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            is_useful[node] = true;
            pending.append(&mut premises[node]);
        }
        let items = self
            .labels
            .ids()
            .filter(|&node| !matches!(self.labels[node], Label::Clause(_) | Label::Weight(_)));
        items.fold(
            (0, 0),
            |(useful, useless), node| {
                if is_useful[node] { (useful + 1, useless) } else { (useful, useless + 1) }
            },
        )
    }

    pub fn bytes(&self) -> usize {
        self.labels.bytes() + size_of_val(&self.conclusions[..]) + size_of_val(&self.premises[..])
    }
}

/// Copies of nodes that have only their first derivation, as have all below them. Those never gain another.
#[derive(Default)]
pub struct FirstProofs {
    /// For each node its first derivation, as far as they have been read, and its copy.
    known: IdVec<NodeId, (Option<u32>, Option<NodeId>)>,
    read: usize,
}

impl FirstProofs {
    pub fn of(&mut self, derivations: &mut Derivations, top: NodeId) -> NodeId {
        while let Some((node, _)) = derivations.get(self.read) {
            self.known.entry(node).0.get_or_insert(self.read as u32);
            self.read += 1;
        }
        let mut pending = vec![top];
        while let Some(&node) = pending.last() {
            let (Some(first), None) = *self.known.entry(node) else {
                self.known[node].1.get_or_insert(node);
                pending.pop();
                continue;
            };
            // The premises of a first derivation were there before it, so this makes no cycle.
            let premises = derivations.get(first as usize).map_or(&[][..], |(_, premises)| premises);
            match premises.iter().map(|&premise| self.known.entry(premise).1).collect::<Option<Vec<_>>>() {
                Some(copies) => {
                    let copy = derivations.add_node(derivations.labels[node]);
                    derivations.derive(copy, &copies);
                    (self.known[node].1, self.known.entry(copy).1) = (Some(copy), Some(copy));
                }
                None => pending.extend(premises),
            }
        }
        self.known[top].1.unwrap_or(top)
    }
}
