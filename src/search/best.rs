//! Feeding the consumers of a `min` or `max` table its best values first.

use super::Engine;
use super::agenda::{Delivery, Pace};
use crate::chart::Status;
use crate::machine::{Pc, TableId};
use crate::program::Tabling;
use crate::relation::{BestFirst, Extreme};

impl Engine {
    /// If a table is fed from best first: the column of its values, and which are the best.
    #[inline(always)]
    pub(super) fn ranking(&self, id: TableId) -> Option<(usize, Extreme)> {
        let policy = self.chart.policy(id);
        let (&[param], Some(pred)) = (&policy.moded[..], policy.owner) else { return None };
        let Tabling::Declared { modes, .. } = &self.runtime().program[pred].tabling else { return None };
        let (_, extreme) = Extreme::among(modes).filter(|_| self.agenda.pace() == Pace::Free)?;
        Some((self.chart.call(id)[param].as_slot()? as usize, extreme))
    }

    /// Queues the answers that the consumers of such a table have not had.
    pub(super) fn rank_answers(&mut self, id: TableId, (column, extreme): (usize, Extreme)) {
        let (queues, table) = (&mut self.agenda.work().ranked, &mut self.chart[id]);
        let place = queues.iter().position(|queue| queue.extreme() == extreme).unwrap_or_else(|| {
            queues.push(BestFirst::new(extreme));
            queues.len() - 1
        });
        for consumer in 0..table.consumers().len() {
            for row in table.serve(consumer, table.visible())..table.visible() {
                let delivery = Delivery { table: id, row, consumer: consumer as u32 };
                queues[place].push(self.machine.terms(), table.answers().get(row)[column], delivery);
            }
        }
    }

    /// Makes the best delivery, unless its value has been beaten meanwhile.
    pub(super) fn deliver_best(&mut self) -> Option<Pc> {
        let queues = &mut self.agenda.work().ranked;
        let Some(Delivery { table, row, consumer }) = queues.last_mut()?.pop(self.machine.terms()) else {
            queues.pop();
            return None;
        };
        let consumer = self.chart[table].consumers().get(consumer as usize)?;
        (self.chart.is_running(consumer.owner) && self.chart[table].note(row).status != Status::Withdrawn)
            .then_some(())?;
        self.machine.resume(&consumer.item, consumer.owner, self.chart[table].width());
        Some(self.deliver(table, row))
    }
}
