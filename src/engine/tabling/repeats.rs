//! The note that a repeated answer was missed, which backtracking would have given.

use super::TableId;
use crate::engine::Engine;
use crate::engine::machine::Context;
use crate::index::Id;
use crate::program::{PredId, Tabling};
use crate::term::Term;

impl Engine {
    /// The predicate of a table that has dropped repeats, if the user may not know.
    fn unsuspected_repeats(&self, id: TableId) -> Option<PredId> {
        let table = &self.tables[id];
        let pred = (table.has_repeats && table.visible > 0 && !table.loops)
            .then(|| self.tables.policy(id).owner)??;
        (self.runtime.program[pred].tabling == Tabling::Planned && !self.tables.noted.contains(&pred))
            .then_some(pred)
    }

    /// Passes on to the caller what it should know of a table that has all the answers it will get.
    /// Returns whether it remains to be seen if the caller has an effect for each of them.
    #[inline]
    pub(super) fn learn_from(&mut self, id: TableId) -> bool {
        if self.tables[id].loops {
            self.note_loop();
        }
        let Some(pred) = self.unsuspected_repeats(id) else { return false };
        match (self.context(256), self.stack.owner) {
            (Context::Table, Some(owner)) => self.tables[owner].has_repeats = true,
            (Context::Bag(bag), _) if self.bags.minds_repeats(bag) => self.note_repeats(pred, "collected"),
            (Context::Barrier { frame, .. }, _) if self.is_limited_collection(frame) => {
                self.note_repeats(pred, "collected")
            }
            (Context::Unknown, _) if self.bags.any_minds_repeats() => self.note_repeats(pred, "collected"),
            (_, owner) => return owner.is_none(),
        }
        false
    }

    /// The caller has backtracked through all the answers, as a failure-driven loop does.
    pub(super) fn after_last_answer(&mut self, id: TableId) {
        if let Some(pred) = self
            .unsuspected_repeats(id)
            .filter(|_| self.tables[id].effects_at_call != self.tables.effects as u16)
        {
            self.note_repeats(pred, "acted on");
        }
    }

    /// Whether the frame is that of a `limit/2` within a `findall/3` or an aggregate.
    fn is_limited_collection(&mut self, limit: usize) -> bool {
        let Some((pc, _)) = self.stack.chain(self.stack.frame).find(|&(_, frame)| frame == limit) else {
            return false;
        };
        let mut values = self.code.live(pc).iter().map(|register| self.stack.cells[limit + register.index()]);
        values.find_map(Term::as_handle).is_some() && self.bags.any_minds_repeats()
    }

    fn note_repeats(&mut self, pred: PredId, used: &str) {
        self.tables.noted.push(pred);
        let indicator = self.runtime.program.indicator(&self.runtime.terms, pred);
        let message = format!(
            "{indicator} is tabled, so an answer that it found more than once was {used} once; \
             declare `:- table {indicator}.` if that is meant, or `:- untable {indicator}.` to keep the repeats"
        );
        self.observer.iter_mut().for_each(|observer| observer.note(&message));
    }
}
