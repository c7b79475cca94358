//! What the chart has to offer a collection: the tables that may be freed, and the terms that may not.

use super::Chart;
use super::table::{Failure, Listing};
use crate::index::Id;
use crate::machine::TableId;
use crate::term::{Keep, Term};

impl Chart {
    /// How many tables there are, freed ones included.
    pub fn table_count(&self) -> usize {
        self.tables.len()
    }

    pub fn has_unlisted(&self) -> bool {
        self.tables.len() > self.listed + self.kept.len()
    }

    /// The tables that the running query has made.
    pub fn new_tables(&self) -> impl DoubleEndedIterator<Item = TableId> + use<> {
        (self.kept.first_new..self.tables.len()).map(TableId::new)
    }

    pub fn is_listed(&self, id: TableId) -> bool {
        self[id].listing() != Listing::Unlisted
    }

    /// Frees the call and the answers of a table that nothing can reach.
    pub fn free(&mut self, id: TableId) {
        self.discard(id);
        let (start, arity) = (self[id].call_start(), self.call(id).len());
        self.calls[start..start + arity].fill(Term::NIL);
    }

    /// Lets new tables have the numbers of the newest ones, as far as those `are_freed`. None may be incomplete.
    pub fn drop_newest(&mut self, are_freed: impl Fn(&Chart, TableId) -> bool) {
        let is_unknown = |&id: &TableId| are_freed(self, id) && self.subgoals(id).has_no_history();
        if let Some(first) = self.new_tables().rev().take_while(is_unknown).last() {
            self.calls.truncate(self[first].call_start());
            self.tables.truncate(first);
        }
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        keep(&self.calls);
        keep(self.merged.terms());
        self.tables.iter().for_each(|table| table.show_terms(keep));
        for failure in self.failures.iter() {
            if let Failure::Thrown(ball) = failure {
                keep(&[ball.term]);
            }
        }
    }
}
