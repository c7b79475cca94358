//! Which tables outlast a query.
//!
//! Outside a loop, a table has its answers in the order of backtracking, whoever called it. Within
//! one, the order depends on where the loop was entered, and answers must not depend on history. So
//! the tables of a loop are set aside, until a query begins its tabled work with the very same call.

use super::Chart;
use super::subgoals::{Manner, SubgoalsId};
use super::table::{Listing, Order, Progress};
use crate::hash::Map;
use crate::index::Id;
use crate::machine::TableId;
use crate::term::Term;

const WORTH_FREEING: usize = 8 << 20;

/// The call that entered a loop, and whether that query could drop an answer as an instance of another.
type Entrance = (Box<[Term]>, bool);

#[derive(Default)]
pub struct Kept {
    loops: Map<SubgoalsId, Map<Entrance, Vec<TableId>>>,
    count: usize,
    /// The tables before this one were made by earlier queries.
    pub(super) first_new: usize,
    /// The loop that the running query has taken up.
    in_use: Vec<TableId>,
    drops_instances: bool,
}

impl Kept {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn forget(&mut self, subgoals: SubgoalsId) {
        let loops = self.loops.remove(&subgoals).into_iter().flatten();
        self.count -= loops.map(|(_, tables)| tables.len()).sum::<usize>();
    }
}

impl Chart {
    /// Whether the running query would have made it, had there been none before.
    pub(super) fn is_recent(&self, id: TableId) -> bool {
        id.index() >= self.kept.first_new || self[id].order() != Order::Prolog
    }

    /// The table of an outermost call, if it is the entrance to a loop that can be taken up.
    pub fn take_up(&mut self, subgoals: SubgoalsId, call: &[Term]) -> Option<TableId> {
        let Kept { loops, count, first_new, in_use, drops_instances } = &mut self.kept;
        let is_first = *count > 0 && in_use.is_empty() && self.tables.len() == *first_new;
        *in_use = is_first.then(|| loops.get_mut(&subgoals)?.remove(&(call.into(), *drops_instances)))??;
        *count -= in_use.len();
        (0..in_use.len()).for_each(|place| self.list(self.kept.in_use[place], Listing::Listed));
        self.kept.in_use.first().copied()
    }

    /// Called before each outermost query. Unless it `may_reuse` tables, it starts with none.
    pub fn begin_query(&mut self, may_reuse: bool, drops_instances: bool) {
        if may_reuse {
            self.set_loops_aside();
        }
        let is_mostly_garbage =
            self.bytes() > WORTH_FREEING && 4 * (self.listed + self.kept.count) < self.tables.len();
        if !may_reuse || !self.has_tables() || is_mostly_garbage {
            self.clear();
        }
        for id in (self.kept.first_new..self.tables.len()).map(TableId::new) {
            self.subgoals[self.tables[id].subgoals()].set_fallback(None);
        }
        (self.kept.first_new, self.kept.drops_instances) = (self.tables.len(), drops_instances);
        self.forget_skipped();
    }

    fn set_loops_aside(&mut self) {
        let made = (self.kept.first_new..self.tables.len()).map(TableId::new);
        let is_listed = |chart: &Chart, id: TableId| chart[id].listing() != Listing::Unlisted;
        let is_particular =
            |id: TableId| self[id].order() != Order::Prolog || self.subgoals(id).manner() != Manner::Shared;
        let mut looping = Vec::from_iter(made.clone().filter(|&id| is_listed(self, id) && is_particular(id)));
        let has_one_entrance = looping.first() == made.clone().next().as_ref()
            && made.filter(|&id| self[id].growth().parent().is_none()).count() == 1;
        let mut kept = std::mem::take(&mut self.kept.in_use);
        if kept.is_empty() && has_one_entrance {
            kept = std::mem::take(&mut looping);
        }
        // The entrance depends on all the others, so it is dropped whenever one of them is.
        let entrance = kept
            .first()
            .copied()
            .filter(|&id| is_listed(self, id) && self[id].progress() == Progress::Complete);
        kept.retain(|&id| is_listed(self, id));
        kept.iter().for_each(|&id| self.unlist(id));
        if let Some(entrance) = entrance {
            let key = (self.call(entrance).into(), self.kept.drops_instances);
            self.kept.count += kept.len();
            self.kept.loops.entry(self.tables[entrance].subgoals()).or_default().insert(key, kept);
        }
        looping.into_iter().for_each(|id| _ = self.discard(id));
    }
}
