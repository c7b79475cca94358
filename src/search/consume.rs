//! Returning the answers of a table to a caller, whose frame holds what it has for the variables of the
//! table's call, and whose choice is the newest.

use super::Engine;
use super::agenda::{Course, Delay, Pace, Task};
use super::premises::Premise;
use super::push::NEARBY;
use super::retry::Retry;
use crate::chart::{Consumer, Order, Progress, Status};
use crate::machine::{Context, Pc, TableId};
use crate::term::Term;

impl Engine {
    /// The caller began when there had been so many side `effects`.
    pub(super) fn next_answer(&mut self, id: TableId, next: u32, effects: u16) -> Pc {
        if let Some(pc) = self.meet_loop_in(id) {
            return pc;
        }
        let (progress, table) = (self.chart.progress(id), &self.chart[id]);
        let mut end = table.visible();
        if table.first_repeat() <= end && end > 0 {
            // The caller is stopped at the first repeat, to see whether it would have minded.
            match table.first_repeat() {
                repeat if next < repeat => end = repeat,
                repeat if next == repeat => self.lose_repeat(id, effects),
                _ => {}
            }
        }
        let table = &self.chart[id];
        let is_last = end == table.visible() && table.first_repeat() != end;
        if table.order() != Order::Prolog {
            if !matches!(progress, Progress::Running(_)) && !self.beside.may_read(&self.chart, id) {
                self.machine.pop_choice();
                return self.cut_off();
            }
            self.borrow_order(id);
        }
        match progress {
            Progress::Running(depth) => return self.next_of_running(id, depth, next, end, effects),
            Progress::Complete if next < end && is_last && !self.must_follow_changes(id) => {
                return if next + 1 == end {
                    self.feed(id, next, end)
                } else {
                    self.start_feeding(id, next, end)
                };
            }
            Progress::Failed(failure) if next >= end => return self.after_failure(id, next, failure),
            Progress::Paused(paused) if next >= end => return self.ask_for_more(paused, id),
            // A choice that leads to no more answers would end a stretch.
            Progress::Paused(paused)
                if self.machine.is_in_stretch()
                    && next + 1 == self.chart[id].visible()
                    && self.chart[id].width() > 0 =>
            {
                return self.ask_for_more(paused, id);
            }
            Progress::Paused(paused) => self.agenda.note_reader(paused, id),
            _ if next >= end => {
                self.machine.pop_choice();
                return if progress == Progress::Truncated { self.cut_off() } else { Pc::FAIL };
            }
            _ => {}
        }
        // The database may change after any answer that such a caller gets.
        let end = if self.must_follow_changes(id) { next + 1 } else { end };
        self.feed_before(Retry::Answers { table: id, next: end, effects }, id, next, end)
    }

    /// If the order of a table is not Prolog's, neither is that of the table that reads it.
    pub(super) fn borrow_order(&mut self, id: TableId) {
        if let Some(owner) = self
            .machine
            .owner()
            .filter(|_| self.chart[id].order() != Order::Prolog && !self.beside.is_running())
        {
            self.lose_order(owner, Order::Borrowed);
        }
    }

    pub(super) fn lose_order(&mut self, id: TableId, order: Order) {
        if self.chart[id].order() == Order::Prolog && self.chart.policy(id).is_dynamic {
            self.chart[id].end_prolog_answers();
        }
        self.chart[id].set_order(order);
    }

    /// The call repeats one that is still running. Prolog would now give the answers that this has had so
    /// far, and then those that they lead to. Only when they run out would it loop without a word.
    fn next_of_running(&mut self, id: TableId, depth: u32, next: u32, end: u32, effects: u16) -> Pc {
        let index = self.agenda.index_of(depth);
        if let Some(pc) = self.meet_loop_in_stretch(index) {
            return pc;
        }
        let components = self.agenda.components();
        let is_eager = components[index].is_eager() || components[components.len() - 1].is_eager();
        let is_ranked = self.ranking(id).is_some() && self.machine.context(NEARBY, false) == Context::Table;
        let must_wait = next >= end || is_ranked || self.agenda.is_stalled();
        if (must_wait || is_eager) && !self.depend_on(id, index, must_wait) {
            return Pc::FAIL;
        }
        if next == 0 && !must_wait {
            let index = self.agenda.index_of(depth);
            self.agenda.note_loop(index);
            if self.agenda.feeds_top(index) && self.machine.context(NEARBY, false) == Context::Table {
                self.agenda.foresee(Course::Endless);
            }
        }
        if next >= end || is_ranked || self.agenda.pace() == Pace::Rounds {
            return self.wait(id, next);
        }
        // With no order to keep, the answers that come later wait their turn on the agenda.
        let then = if must_wait {
            Retry::Wait { table: id, next: end }
        } else {
            Retry::Answers { table: id, next: end, effects }
        };
        self.feed_before(then, id, next, end)
    }

    /// Makes the caller's table complete together with a running one, whose component is at `index`.
    /// If it `stalls`, backtracking would loop here. Returns false if the caller has been paused instead.
    #[inline]
    pub(super) fn depend_on(&mut self, id: TableId, index: usize, stalls: bool) -> bool {
        if self.deliver_first(index + 1, stalls) {
            return false;
        }
        if stalls {
            self.agenda.foresee(Course::Stalled);
            self.lose_order(self.chart.producer(id), Order::Borrowed);
        }
        self.agenda.merge(index);
        self.agenda.note_loop(index);
        true
    }

    /// Stores the caller as an item that waits for the answers from `next` on.
    pub(super) fn wait(&mut self, id: TableId, next: u32) -> Pc {
        let (Progress::Running(_), Some(owner)) = (self.chart.progress(id), self.machine.owner()) else {
            return self.cannot_wait(id);
        };
        let Some(item) = self.machine.suspend(self.chart[id].width(), self.chart.policy(owner).compares)
        else {
            return self.cannot_wait(id);
        };
        if item.cuts() {
            self.warn_of_cut(owner);
        }
        self.stats.items += 1;
        self.machine.pop_choice();
        let consumer = Consumer { owner, next, item };
        match self.agenda.pace() {
            Pace::Rounds => self.agenda.work().next_round.push(Task::Wait(id, consumer)),
            _ => self.add_consumer(id, consumer),
        }
        Pc::FAIL
    }

    pub(super) fn add_consumer(&mut self, id: TableId, consumer: Consumer) {
        if self.chart.add_consumer(id, consumer) && self.chart[id].schedule() {
            self.agenda.work().tasks.push_back(Task::Feed { table: id, from: 0 });
        }
    }

    /// The caller is collecting the answers of a table that is waiting for the result.
    fn cannot_wait(&mut self, id: TableId) -> Pc {
        let runtime = self.machine.runtime_mut();
        let culprit = self.chart.policy(id).owner.map_or(Term::NIL, |pred| runtime.qualified_indicator(pred));
        let why = runtime.terms.atom("aggregates over answers that depend on the result").into();
        let error = runtime.error("cannot_run", &["tabling"], &[culprit, why]);
        self.machine.raise(error, Pc::FAIL, None)
    }

    /// Returns some answers that are there, and `then` goes on.
    #[inline(always)]
    fn feed_before(&mut self, then: Retry, table: TableId, next: u32, end: u32) -> Pc {
        self.machine.repark(then);
        if next + 1 == end {
            return self.deliver(table, next);
        }
        self.machine.park(Retry::Feed { table, next, end }, self.chart[table].width());
        self.start_feeding(table, next, end)
    }

    /// Returns answers that are sure to be there, a set at a time if it can.
    #[inline]
    pub(super) fn start_feeding(&mut self, table: TableId, next: u32, end: u32) -> Pc {
        let is_plain = self.machine.owner().is_some() && self.chart[table].is_plain();
        let batch = is_plain
            .then(|| self.pop_answers(table, next..end).or_else(|| self.join_answers(table, next..end)));
        batch.flatten().unwrap_or_else(|| self.feed(table, next, end))
    }

    #[inline(always)]
    pub(super) fn feed(&mut self, table: TableId, next: u32, end: u32) -> Pc {
        if next + 1 < end {
            self.machine.repark(Retry::Feed { table, next: next + 1, end });
        } else {
            self.machine.pop_choice();
        }
        self.deliver(table, next)
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, id: TableId, row: u32) -> Pc {
        self.machine.meter_mut().count_unifications(1);
        let (table, answer) = (&self.chart[id], self.chart[id].answers().get(row));
        if table.is_plain() && !self.machine.terms().mutable {
            self.machine.return_ground(answer)
        } else if self.machine.unify_args(answer) && self.assume_answer(id, row) {
            self.machine.proceed()
        } else {
            Pc::FAIL
        }
    }

    /// Makes an answer a premise of the current computation, unless it was withdrawn.
    pub(super) fn assume_answer(&mut self, id: TableId, row: u32) -> bool {
        let note = self.chart[id].note(row);
        let delay = match note.status {
            Status::True => None,
            Status::Conditional if self.chart.is_running(id) => Some(Delay::Answer(id, row)),
            Status::Conditional => Some(Delay::Undefined),
            Status::Withdrawn => return false,
        };
        let mut premises = self.premises();
        delay.into_iter().for_each(|delay| premises.assume(Premise::Delay(delay)));
        note.node.into_iter().for_each(|node| premises.assume(Premise::Node(node)));
        if note.item > 0 {
            let consumer = premises.current_item();
            premises.set_current_item(note.item);
            self.tracer.set_consumer(consumer);
        }
        true
    }
}
