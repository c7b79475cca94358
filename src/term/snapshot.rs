//! The cells of a small live term, by which to tell quickly that it is still the same.

use super::{Tag, Term, Terms};

/// Addresses, each with the word that it held.
#[derive(Clone)]
pub struct Snapshot(Vec<(usize, Term)>);

impl Terms {
    /// Gives nothing if `roots` lead to more than `most` cells.
    pub fn snapshot(&self, roots: &[Term], most: usize) -> Option<Snapshot> {
        let (mut cells, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(term) = pending.pop() {
            let end = match term.tag() {
                Tag::Var => term.address() + 1,
                Tag::Struct | Tag::List => self.arg_cells(term).end,
                _ => continue,
            };
            for cell in term.address()..end {
                if cells.len() == most {
                    return None;
                }
                if !cells.contains(&(cell, self.heap[cell])) {
                    cells.push((cell, self.heap[cell]));
                    pending.push(self.heap[cell]);
                }
            }
        }
        Some(Snapshot(cells))
    }

    /// Whether the roots of the snapshot stand for what they did, whatever has happened in between.
    #[inline]
    pub fn is_unchanged(&self, snapshot: &Snapshot) -> bool {
        snapshot.0.iter().all(|(cell, word)| self.heap.get(*cell) == Some(word))
    }
}
