//! One proof of each answer, while the query is still running.

use super::Tree;
use super::symbol::Legend;
use super::unfold::unfold;
use crate::engine::{Derivations, Label, NodeId, Runtime};
use crate::hash::Set;
use crate::index::IdVec;

/// The first derivation of each node. Its premises were there before it, so these make no cycle.
#[derive(Default)]
pub struct Proofs {
    first: IdVec<NodeId, Option<usize>>,
    /// How many derivations have been looked at.
    read: usize,
}

impl Proofs {
    /// The proof of a solution with these premises. A lemma is proved where it first appears
    /// and only named after that, or a proof could be exponentially longer than the search for it.
    pub fn tree(&mut self, runtime: &Runtime, derivations: &Derivations, premises: &[NodeId]) -> Tree {
        while let Some((node, _)) = derivations.get(self.read) {
            self.first.entry(node).get_or_insert(self.read);
            self.read += 1;
        }
        let labels = derivations.labels();
        let premises_of = |node| Some(derivations.get((*self.first.get(node)?)?)?.1);
        let is_lemma = |node| {
            let is_clause = |&premise: &NodeId| matches!(labels[premise], Label::Clause(_));
            matches!(labels[node], Label::Goal(_))
                && premises_of(node).is_some_and(|all| !all.iter().all(is_clause))
        };
        let mut proved = Set::default();
        let steps = unfold(labels, premises, |node| {
            premises_of(node).filter(|_| !is_lemma(node) || proved.insert(node))
        })
        .steps;
        let is_elided = |place: usize| steps[place].clause.is_none() && is_lemma(steps[place].node);
        Tree::new(Legend { runtime, sentence: None }, labels, &steps, is_elided)
    }
}
