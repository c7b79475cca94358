//! From a derivation to the tree that it derives, for grammars that were translated from another notation.
//!
//! Helping nonterminals give way to their children, and at an adjunction the subtree that was
//! adjoined to moves down to the foot of the auxiliary tree.

use super::symbol::Legend;
use super::unfold::Step;
use crate::chart::{Label, NodeId};
use crate::index::IdVec;
use crate::program::Role;

/// Steps whose subtrees are siblings in the derived tree.
struct Siblings {
    next: usize,
    end: usize,
    depth: u32,
    /// What goes at a foot among them, as an index of the fillings.
    filling: Option<usize>,
}

/// The steps of the derived tree in preorder, each as its place among `steps` and its new depth.
pub fn derived(legend: Legend, labels: &IdVec<NodeId, Label>, steps: &[Step]) -> Vec<(usize, u32)> {
    let goal = |place: usize| match labels[steps[place].node] {
        Label::Goal(goal) => legend.runtime.terms.functor(goal),
        _ => None,
    };
    let role = |place| legend.sentence.and(legend.runtime.program.notation.roles.get(&goal(place)?));
    let ends = subtree_ends(steps);
    let children = |place: usize| {
        let later = std::iter::successors(Some(place + 1), |&child| ends.get(child).copied());
        Vec::from_iter(later.take_while(|&child| child < ends[place]).filter(|&child| goal(child).is_some()))
    };
    let subtree = |place: usize, depth, filling| Siblings { next: place, end: ends[place], depth, filling };

    // Each subtree that waits for a foot, with what goes at its own foot.
    let mut fillings: Vec<(usize, Option<usize>)> = Vec::new();
    let mut tree = Vec::with_capacity(steps.len());
    let mut pending = vec![Siblings { next: 0, end: steps.len(), depth: 0, filling: None }];
    while let Some(Siblings { next: place, end, depth, filling }) = pending.pop() {
        if place == end {
            continue;
        }
        pending.push(Siblings { next: ends[place], end, depth, filling });
        let below = |depth| Siblings { next: place + 1, end: ends[place], depth, filling };
        pending.push(match (role(place), filling) {
            (Some(Role::Foot), Some(filling)) => subtree(fillings[filling].0, depth, fillings[filling].1),
            (Some(Role::Adjunction), _) if let [auxiliary, bottom] = children(place)[..] => {
                fillings.push((bottom, filling));
                subtree(auxiliary, depth, Some(fillings.len() - 1))
            }
            (Some(Role::Adjunction | Role::Hidden), _) if ends[place] > place + 1 => below(depth),
            _ if legend.is_descent(steps[place].clause) && ends[place] > place + 1 => below(depth),
            _ => {
                tree.push((place, depth));
                below(depth + 1)
            }
        });
    }
    tree
}

/// For each step, the place of the first that is not below it.
fn subtree_ends(steps: &[Step]) -> Vec<usize> {
    let mut ends = vec![steps.len(); steps.len()];
    let mut open = Vec::new();
    for (place, step) in steps.iter().enumerate() {
        while let Some(finished) = open.pop_if(|above: &mut usize| steps[*above].depth >= step.depth) {
            ends[finished] = place;
        }
        open.push(place);
    }
    ends
}
