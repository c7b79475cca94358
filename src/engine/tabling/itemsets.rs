//! A parse that finishes with each word before it goes to the next can tell which items are dead.

use super::group::Task;
use super::{Rows, State, TableId};
use crate::engine::Engine;
use crate::hash::Set;

impl Engine {
    /// No item will ever be added at this word or before it. A table there stays alive only while
    /// one of its items waits, however indirectly, on a state that the next word has entered.
    pub(super) fn close_itemset(&mut self) {
        // A hole for any number of words leads back to the same place.
        if self.automaton.settings.holes {
            return;
        }
        self.tables.merged.clear();
        let (depth, wanted) = (self.groups.top().depth, self.groups.top().demand.wanted);
        if self.groups.incomplete.len() - depth < 2 * self.groups.work().survivors {
            return;
        }
        let started = |task: &Task| if let Task::Start(table) = task { Some(*table) } else { None };
        let mut pending: Vec<TableId> = self.groups.work().next_round.iter().filter_map(started).collect();
        let mut alive = Set::default();
        while let Some(table) = pending.pop() {
            if alive.insert(table) {
                pending.extend(self.tables[table].consumers.iter().map(|consumer| consumer.owner));
            }
        }
        for id in self.groups.incomplete.split_off(depth) {
            let table = &self.tables[id];
            if alive.contains(&id) || id == wanted || table.is_demanded || table.parent.is_none() {
                self.join_group(id);
                continue;
            }
            self.stats.collected += table.consumers.len() as u64 + u64::from(table.answers.len()) + 1;
            self.tables.bytes -= table.answers.len() as usize * table.answers.row_bytes();
            self.tables.unlist(id);
            self.close(id, State::Complete);
            let table = &mut self.tables[id];
            (table.answers, table.visible, table.extras) = (Rows::new(table.answers.width()), 0, None);
        }
        self.groups.work().survivors = self.groups.incomplete.len() - depth;
    }
}
