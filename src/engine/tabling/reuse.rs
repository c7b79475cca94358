//! Which tables outlast a query.
//!
//! Outside a loop, a table has its answers in the order of backtracking, whoever called it. Within
//! one, the order depends on where the loop was entered, and answers must not depend on history. So
//! the tables of a loop lie *dormant*, until a query begins its tabled work with the very same call.

use super::{DirectoryId, Rows, State, TableId, Tables};
use crate::engine::Engine;
use crate::index::Id;
use crate::term::Term;

const WORTH_FREEING: usize = 8 << 20;

impl Tables {
    /// Whether the running query would have made it, had there been none before.
    pub(super) fn is_recent(&self, id: TableId) -> bool {
        id.index() >= self.retired || self[id].loops
    }

    /// The table of an outermost call, if it is the entrance to a dormant loop that can be taken up.
    pub(super) fn wake(&mut self, directory: DirectoryId, call: &[Term]) -> Option<TableId> {
        let is_first = self.dormant > 0 && self.woken.is_empty() && self.tables.len() == self.retired;
        self.woken = is_first.then(|| self.directories[directory].dormant.remove(call))??;
        self.dormant -= self.woken.len();
        (0..self.woken.len()).for_each(|place| self.list_again(self.woken[place]));
        self.woken.first().copied()
    }

    fn retire_loops(&mut self) {
        let made = (self.retired..self.tables.len()).map(TableId::new);
        let mut looping: Vec<TableId> =
            made.clone().filter(|&id| self[id].is_listed && self[id].loops).collect();
        let has_one_entrance = looping.first() == made.clone().next().as_ref()
            && made.filter(|&id| self[id].parent.is_none()).count() == 1;
        let mut kept = std::mem::take(&mut self.woken);
        if kept.is_empty() && has_one_entrance {
            kept = std::mem::take(&mut looping);
        }
        // The entrance depends on all the others, so it is dropped whenever one of them is.
        let entrance =
            kept.first().copied().filter(|&id| self[id].is_listed && self[id].state == State::Complete);
        kept.retain(|&id| self[id].is_listed);
        kept.iter().chain(&looping).for_each(|&id| self.unlist(id));
        if let Some(entrance) = entrance {
            self.dormant += kept.len();
            let call = self.call(entrance).into();
            self.directories[self.tables[entrance].directory].dormant.insert(call, kept);
        }
        for id in looping {
            self.bytes -= self[id].answers.len() as usize * self[id].answers.row_bytes();
            self[id].answers = Rows::new(0);
        }
    }
}

impl Engine {
    /// Called before each outermost query.
    pub(in crate::engine) fn retire_tables(&mut self) {
        let (tables, settings) = (&mut self.tables, self.automaton.settings);
        // A trace or a forest must show all the work.
        let is_observed = settings.trace || settings.record;
        if !is_observed {
            tables.retire_loops();
        }
        let is_mostly_garbage =
            tables.bytes() > WORTH_FREEING && 4 * (tables.listed + tables.dormant) < tables.tables.len();
        if is_observed || !tables.has_any() || is_mostly_garbage {
            tables.clear();
        }
        for id in (tables.retired..tables.tables.len()).map(TableId::new) {
            tables.directories[tables.tables[id].directory].detour = None;
        }
        tables.retired = tables.tables.len();
        tables.noted.clear();
        tables.skipped = Default::default();
    }
}
