//! The items in the middle of a rule at which computations have been merged.

use hashbrown::HashTable;

use super::table::Note;
use crate::hash::{Set, hash_all};
use crate::machine::TableId;
use crate::term::Term;

#[derive(Default)]
pub struct Merged {
    /// Each item is its length, and then its terms.
    cells: Vec<Term>,
    /// Where each starts, and its place in `notes`.
    items: HashTable<(u32, u32)>,
    notes: Vec<Note>,
    /// The tables that have any, and the last that gained one.
    owners: Set<TableId>,
    last_owner: Option<TableId>,
}

impl Merged {
    pub fn clear(&mut self) {
        if !self.cells.is_empty() {
            *self = Merged::default();
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + self.items.allocation_size() + size_of_val(&self.notes[..])
    }

    pub fn terms(&self) -> &[Term] {
        &self.cells
    }

    pub fn has_items_of(&self, owner: TableId) -> bool {
        self.owners.contains(&owner)
    }

    /// The place of the item's note, and whether the item is new.
    #[inline]
    pub fn insert(&mut self, owner: TableId, item: &[Term]) -> (usize, bool) {
        let Merged { cells, items, notes, owners, last_owner } = self;
        let hash = hash_all(item);
        if let Some(&(_, note)) = items.find(hash, |&(start, _)| item_at(cells, start) == item) {
            return (note as usize, false);
        }
        let start = cells.len() as u32;
        cells.push(Term::count(item.len()));
        cells.extend_from_slice(item);
        items.insert_unique(hash, (start, notes.len() as u32), |&(start, _)| hash_all(item_at(cells, start)));
        if last_owner.replace(owner) != Some(owner) {
            owners.insert(owner);
        }
        (notes.len(), true)
    }

    /// The note of an item, which a new one gets from `make`. Either all items have notes or none does.
    pub fn note(&mut self, place: usize, make: impl FnOnce() -> Note) -> Note {
        if place == self.notes.len() {
            self.notes.push(make());
        }
        self.notes[place]
    }
}

fn item_at(cells: &[Term], start: u32) -> &[Term] {
    &cells[start as usize + 1..][..cells[start as usize].to_count()]
}
