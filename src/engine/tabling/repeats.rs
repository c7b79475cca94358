//! The note that an aggregate has missed a repeated answer, which backtracking would have given.

use super::TableId;
use crate::engine::Engine;
use crate::engine::machine::Context;
use crate::index::Id;
use crate::program::{PredId, Tabling};
use crate::term::Term;

impl Engine {
    /// Passes on to the caller what it should know of a complete table.
    pub(super) fn leave_table(&mut self, id: TableId) {
        let table = &self.tables[id];
        if table.loops {
            return self.note_loop();
        }
        let policy = self.tables.policy(id);
        let Some(pred) = policy.owner.filter(|_| table.has_repeats && table.visible > 0) else { return };
        if self.runtime.program[pred].tabling != Tabling::Planned || self.tables.noted.contains(&pred) {
            return;
        }
        match (self.context(256), self.stack.owner) {
            (Context::Table, Some(owner)) => self.tables[owner].has_repeats = true,
            (Context::Bag(bag), _) if self.bags.minds_repeats(bag) => self.note_lost_repeat(pred),
            (Context::Barrier { .. } | Context::Unknown, None) if self.is_collecting() => {
                self.note_lost_repeat(pred)
            }
            _ => {}
        }
    }

    /// Whether an enclosing `findall/3` or aggregate would count a repeated solution.
    fn is_collecting(&mut self) -> bool {
        self.stack.chain(self.stack.frame).take(1 << 12).filter(|(pc, _)| !pc.is_base()).any(|(pc, frame)| {
            let values = self.code.live(pc).iter().map(|register| self.stack.cells[frame + register.index()]);
            values.filter_map(Term::as_handle).any(|bag| self.bags.minds_repeats(bag))
        })
    }

    fn note_lost_repeat(&mut self, pred: PredId) {
        self.tables.noted.push(pred);
        let indicator = self.runtime.program.indicator(&self.runtime.terms, pred);
        let message = format!(
            "{indicator} is tabled, so an answer that it found more than once was collected once; \
             declare `:- table {indicator}.` if that is meant, or `:- untable {indicator}.` to keep the repeats"
        );
        self.observer.iter_mut().for_each(|observer| observer.note(&message));
    }
}
