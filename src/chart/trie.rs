//! A discrimination tree: finds, among frozen tuples, those of which a given one may be an instance.

use crate::hash::Map;
use crate::term::{Tag, Term, Terms};

/// A tuple is spelt from left to right: a ground term as itself, an open compound as its functor
/// and then its arguments, and every variable alike.
pub struct Trie<T> {
    children: Map<(Node, Term), Node>,
    leaves: Map<Node, Vec<T>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node(u32);

const ROOT: Node = Node(0);
const ANY: Term = Term::slot(0);
/// A tuple that takes longer to spell is left out. It is too particular to be of use, and shared
/// parts can make it exponentially long.
const LONGEST: usize = 1 << 9;

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Trie { children: Map::default(), leaves: Map::default() }
    }
}

impl<T: Copy> Trie<T> {
    pub fn insert(&mut self, terms: &Terms, tuple: &[Term], value: T) {
        let (mut pending, mut symbols) = (Vec::from_iter(tuple.iter().rev().copied()), Vec::new());
        while let Some(term) = pending.pop() {
            if symbols.len() == LONGEST {
                return;
            }
            symbols.push(if term.is_open() { terms.key(term).unwrap_or(ANY) } else { term });
            pending.extend(terms.args(term).iter().rev().filter(|_| term.is_open()));
        }
        let node = symbols.into_iter().fold(ROOT, |node, symbol| {
            let new = Node(self.children.len() as u32 + 1);
            *self.children.entry((node, symbol)).or_insert(new)
        });
        self.leaves.entry(node).or_default().push(value);
    }

    /// The first value that `accept` takes, trying the more specific tuples first.
    /// Repeated variables are for `accept` to check.
    pub fn find(&self, terms: &Terms, tuple: &[Term], mut accept: impl FnMut(T) -> bool) -> Option<T> {
        // The terms still to spell are linked lists, which the branches of the search share.
        let mut cells: Vec<(Term, Option<usize>)> = Vec::new();
        let prepend = |cells: &mut Vec<_>, items: &[Term], rest| {
            items.iter().rfold(rest, |rest, &item| {
                cells.push((item, rest));
                Some(cells.len() - 1)
            })
        };
        let mut pending = vec![(ROOT, prepend(&mut cells, tuple, None))];
        while let Some((node, remaining)) = pending.pop() {
            let Some((term, rest)) = remaining.map(|cell| cells[cell]) else {
                match self.leaves.get(&node).into_iter().flatten().copied().find(|&value| accept(value)) {
                    Some(found) => return Some(found),
                    None => continue,
                }
            };
            let child = |symbol| self.children.get(&(node, symbol)).copied();
            pending.extend(child(ANY).map(|child| (child, rest)));
            if let Some(child) = terms.parts(term).and_then(|(functor, _)| child(functor.cell())) {
                pending.push((child, prepend(&mut cells, terms.args(term), rest)));
            }
            if term.tag() != Tag::Pattern && term.as_slot().is_none() {
                pending.extend(child(term).map(|child| (child, rest)));
            }
        }
        None
    }
}
