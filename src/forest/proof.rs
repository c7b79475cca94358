//! One proof of each answer, while the query is still running.

use super::Tree;
use super::symbol::Legend;
use super::unfold::unfold;
use crate::chart::{Derivations, Label, NodeId};
use crate::hash::{Map, Set};
use crate::runtime::Runtime;
use crate::term::Term;

/// The first derivation of each node. Its premises were there before it, so these make no cycle.
#[derive(Default)]
pub struct Proofs {
    first: Map<Claim, usize>,
    /// How many derivations have been looked at.
    read: usize,
}

/// Nodes with the same goal count as one, or a goal could be proved from itself in another table.
#[derive(PartialEq, Eq, Hash)]
enum Claim {
    Goal(Term),
    Part(NodeId),
}

impl Proofs {
    /// The proof of a solution with these premises. A lemma is proved where it first appears
    /// and only named after that, or a proof could be exponentially longer than the search for it.
    pub fn tree(&mut self, runtime: &Runtime, derivations: &Derivations, premises: &[NodeId]) -> Tree {
        let labels = derivations.labels();
        let claim =
            |node| if let Label::Goal(goal) = labels[node] { Claim::Goal(goal) } else { Claim::Part(node) };
        while let Some((node, _)) = derivations.get(self.read) {
            self.first.entry(claim(node)).or_insert(self.read);
            self.read += 1;
        }
        let premises_of = |node| Some(derivations.get(*self.first.get(&claim(node))?)?.1);
        let is_lemma = |node| {
            let is_step = |&premise: &NodeId| matches!(labels[premise], Label::Goal(_) | Label::Partial);
            matches!(labels[node], Label::Goal(_))
                && premises_of(node).is_some_and(|all| all.iter().any(is_step))
        };
        let mut proved = Set::default();
        let choose = |node| premises_of(node).filter(|_| !is_lemma(node) || proved.insert(claim(node)));
        let steps = unfold(labels, premises, choose).steps;
        let has_children =
            |place: usize| steps.get(place + 1).is_some_and(|next| next.depth > steps[place].depth);
        let is_elided = |place: usize| is_lemma(steps[place].node) && !has_children(place);
        Tree::new(Legend { runtime, sentence: None }, labels, &steps, is_elided)
    }
}
