//! The order in which trees come.
//!
//! A finite forest is gone through like an odometer, in constant space. That would never get past
//! the first cycle of an infinite one, so there the smallest tree that is left comes next.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::sync::Arc;

use super::graph::{Graph, Way};
use super::unfold::{Choice, advance};
use crate::chart::{Label, NodeId};
use crate::index::IdVec;

/// How many goals and words the smallest tree of each node has.
pub struct Sizes(IdVec<NodeId, u64>);

impl Sizes {
    /// Also sorts each node's ways by size, so that taking first ways gives a smallest tree, and ends.
    pub fn sort_ways(graph: &mut Graph) -> Sizes {
        let (sizes, best) = Sizes::smallest(graph, |_, _| true);
        for node in graph.reached().to_vec() {
            let mut ways = graph.ways(node).to_vec();
            ways.sort_by_cached_key(|&way| (Some(way) != best[node], sizes.of(graph, way)));
            graph.ways_mut(node).copy_from_slice(&ways);
        }
        sizes
    }

    /// The sizes if only the ways that are admitted count, and the way to each node's smallest tree.
    ///
    /// This is Knuth's generalisation of Dijkstra's algorithm: a way is ready when all its premises
    /// have their sizes, and the smallest way that is ready settles its node.
    pub fn smallest(
        graph: &Graph,
        admits: impl Fn(NodeId, Way) -> bool,
    ) -> (Sizes, IdVec<NodeId, Option<Way>>) {
        let own_size = |&label: &Label| u64::from(matches!(label, Label::Goal(_) | Label::Word { .. }));
        let mut sizes = Sizes(graph.labels().iter().map(own_size).chain([0]).collect());
        let mut unsettled: IdVec<Way, u32> = IdVec::default();
        let mut users = graph.table(Vec::new());
        let mut ready = BinaryHeap::new();
        for &node in graph.reached() {
            for &way in graph.ways(node).iter().filter(|&&way| admits(node, way)) {
                for &premise in graph.premises(way).iter().filter(|&&premise| !graph.is_leaf(premise)) {
                    *unsettled.entry(way) += 1;
                    users[premise].push((node, way));
                }
                if *unsettled.entry(way) == 0 {
                    ready.push(Reverse((sizes.of(graph, way) + sizes.0[node], way, node)));
                }
            }
        }
        let mut best = graph.table(None);
        while let Some(Reverse((size, way, node))) = ready.pop() {
            if best[node].is_some() {
                continue;
            }
            (best[node], sizes.0[node]) = (Some(way), size);
            for (user, way) in std::mem::take(&mut users[node]) {
                unsettled[way] -= 1;
                if unsettled[way] == 0 && best[user].is_none() {
                    ready.push(Reverse((sizes.of(graph, way).saturating_add(sizes.0[user]), way, user)));
                }
            }
        }
        (sizes, best)
    }

    fn of(&self, graph: &Graph, way: Way) -> u64 {
        graph.premises(way).iter().fold(0, |size, &premise| size.saturating_add(self.0[premise]))
    }
}

/// A tree yet to come: that of `earlier` up to one choice, then `instead`, then first ways.
struct Variation {
    earlier: Arc<[Choice]>,
    shared: usize,
    instead: Choice,
}

/// The trees yet to come, by their *excess*: how much larger, or lighter, than the first they are.
///
/// Each tree is a variation on exactly one earlier tree that has no more excess, as in Lawler's method
/// for the k best solutions. So the delay between two trees is linear in their size.
#[derive(Default)]
pub struct Variations {
    /// By the bits of the excess, which sort as it does since it is not negative.
    waiting: BTreeMap<u64, VecDeque<Variation>>,
    /// Of the current tree: its excess, and how many choices it has from the tree before.
    excess: f64,
    shared: usize,
    /// The memory that has gone into `waiting`.
    bytes: usize,
}

impl Variations {
    pub fn excess(&self) -> f64 {
        self.excess
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// As [`Order::advance`]. `next` gives the choice that comes after one, and the excess that it adds.
    pub fn advance(
        &mut self,
        choices: &mut Vec<Choice>,
        mut next: impl FnMut(Choice) -> Option<(Choice, f64)>,
    ) -> bool {
        let earlier: Arc<[Choice]> = choices[..].into();
        self.bytes += size_of_val(&*earlier);
        for (shared, &choice) in choices.iter().enumerate().skip(self.shared) {
            let Some((instead, growth)) = next(choice) else { continue };
            let queue = self.waiting.entry((self.excess + growth).to_bits()).or_default();
            queue.push_back(Variation { earlier: earlier.clone(), shared, instead });
            self.bytes += size_of::<Variation>();
        }
        while let Some(mut least) = self.waiting.first_entry() {
            if let Some(Variation { earlier, shared, instead }) = least.get_mut().pop_front() {
                (self.excess, self.shared) = (f64::from_bits(*least.key()), shared);
                *choices = [&earlier[..shared], &[instead]].concat();
                return true;
            }
            least.remove();
        }
        false
    }
}

pub enum Order<'a> {
    Odometer,
    SmallestFirst(&'a Sizes, Variations),
}

impl Order<'_> {
    pub fn bytes(&self) -> usize {
        if let Order::SmallestFirst(_, variations) = self { variations.bytes } else { 0 }
    }

    /// Replaces the choices of a tree by the first few of the next. Returns false if there is none.
    pub fn advance(&mut self, graph: &Graph, choices: &mut Vec<Choice>) -> bool {
        let Order::SmallestFirst(sizes, variations) = self else { return advance(graph, choices) };
        variations.advance(choices, |choice| {
            let instead = choice.next(graph)?;
            Some((instead, (sizes.of(graph, instead.way(graph)) - sizes.of(graph, choice.way(graph))) as f64))
        })
    }
}
