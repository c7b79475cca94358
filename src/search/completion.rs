//! What a component does when backtracking reaches the bottom of its first generator: the tasks on its
//! agenda, and then completion.

use super::Engine;
use super::agenda::{Pace, Task};
use super::retry::Retry;
use crate::chart::{Consumer, Order, Progress};
use crate::hash::Set;
use crate::machine::{Pc, TableId};

impl Engine {
    pub(super) fn next_task(&mut self) -> Pc {
        if self.agenda.top().is_some_and(|top| top.barrier() + 1 != self.machine.height()) {
            // This generator's table has joined an older component, which will finish the work.
            self.machine.pop_choice();
            return Pc::FAIL;
        }
        while self.agenda.has_work() {
            if self.agenda.room(&self.chart) == 0 {
                self.pause_top(false);
                return Pc::FAIL;
            }
            match self.agenda.work().tasks.pop_front() {
                Some(Task::Start(table)) if self.chart.is_running(table) => return self.generate(table),
                Some(Task::Start(_)) => {}
                Some(Task::Wait(table, consumer)) => self.add_consumer(table, consumer),
                Some(Task::Feed { table, from }) => {
                    if let Some(pc) = self.feed_consumer(table, from) {
                        return pc;
                    }
                }
                None if !self.agenda.work().ranked.is_empty() => {
                    if let Some(pc) = self.deliver_best() {
                        return pc;
                    }
                }
                None => self.next_round(),
            }
        }
        self.complete()
    }

    /// Resumes the first consumer that is behind, from number `from` on.
    fn feed_consumer(&mut self, id: TableId, from: usize) -> Option<Pc> {
        if from == 0 {
            self.chart[id].unschedule();
        }
        if let Some(ranking) = self.ranking(id) {
            self.rank_answers(id, ranking);
            return None;
        }
        let (chart, consumers, visible) = (&self.chart, self.chart[id].consumers(), self.chart[id].visible());
        let is_behind = |consumer: &Consumer| consumer.next < visible && chart.is_running(consumer.owner);
        let index = from + consumers.get(from..)?.iter().position(is_behind)?;
        let Consumer { owner, next, ref item } = consumers[index];
        let (is_single, width) = (item.drops_choices(), chart[id].width());
        let end = if is_single { next + 1 } else { visible };
        let rest = if end < visible { index } else { index + 1 };
        if rest < consumers.len() {
            self.agenda.work().tasks.push_front(Task::Feed { table: id, from: rest });
        }
        self.machine.resume(item, owner, width);
        self.chart[id].serve(index, end);
        if is_single {
            return Some(self.deliver(id, next));
        }
        self.machine.park(Retry::Feed { table: id, next, end }, width);
        Some(self.start_feeding(id, next, end))
    }

    /// Takes up what a search that goes by rounds has put off.
    fn next_round(&mut self) {
        self.tracer.begin_round(self.agenda.pace() == Pace::Rounds);
        if self.agenda.pace() == Pace::Itemsets {
            self.close_itemset();
        }
        let work = self.agenda.work();
        work.tasks.extend(work.next_round.drain(..));
        let mut held = std::mem::take(&mut work.held);
        held.sort_unstable();
        held.retain(|&(table, _)| self.chart.is_running(table));
        held.into_iter().for_each(|(table, row)| self.release(table, row..row + 1));
    }

    /// A parse that finishes with each word before it goes to the next can tell which items are dead. A table
    /// stays alive only while one of its items waits, however indirectly, on a state that the next word has entered.
    fn close_itemset(&mut self) {
        // A hole for any number of words leads back to the same place.
        let Some(top) = self.agenda.top().filter(|_| !self.machine.settings().holes) else { return };
        let (depth, wanted) = (top.depth(), top.demand().wanted);
        self.chart.merged().clear();
        if self.agenda.tables_from(depth).len() < 2 * self.agenda.work().survivors {
            return;
        }
        let started = |task: &Task| if let Task::Start(table) = task { Some(*table) } else { None };
        let mut pending: Vec<TableId> = self.agenda.work().next_round.iter().filter_map(started).collect();
        let mut alive = Set::default();
        while let Some(table) = pending.pop() {
            if alive.insert(table) {
                pending.extend(self.chart[table].consumers().iter().map(|consumer| consumer.owner));
            }
        }
        alive.extend(self.agenda.work().read.iter().chain([&wanted]));
        for id in Vec::from_iter(self.agenda.drain(depth)) {
            if alive.contains(&id) || self.chart[id].growth().parent().is_none() {
                self.chart[id].set_progress(Progress::Running(self.agenda.join(id)));
            } else {
                self.stats.collected += self.chart.discard(id) as u64;
            }
        }
        self.agenda.work().survivors = self.agenda.tables_from(depth).len();
    }

    /// Completes the component whose generator is the newest choice, and returns to its caller.
    #[inline]
    pub(super) fn complete(&mut self) -> Pc {
        let mut component = self.pop_component();
        let residual = component.take_residual();
        if !residual.is_empty() {
            self.resolve_delays(&residual);
        }
        let is_truncated = self.beside.is_truncated(self.agenda.tables_from(component.depth()));
        for id in self.agenda.drain(component.depth()) {
            if component.has_loop() {
                self.chart[id].set_order(Order::Loop);
            }
            // A ground call that holds has no other answer to lose.
            let is_settled = self.chart[id].width() == 0
                && self.chart[id].is_true()
                && !self.machine.settings().is_exhausted;
            self.chart.close(
                id,
                if is_truncated && !is_settled { Progress::Truncated } else { Progress::Complete },
            );
        }
        self.machine.pop_choice();
        // The caller's choice is next, and going to it at once spares edit distance a turn of the machine.
        match self.machine.go_back() {
            Some(Retry::Answers { table, next: 0, .. })
                if self.chart[table].has_sole_answer() && !self.must_follow_changes(table) =>
            {
                self.feed(table, 0, 1)
            }
            Some(Retry::Answers { table, next, effects }) => self.next_answer(table, next, effects),
            _ => Pc::FAIL,
        }
    }
}
