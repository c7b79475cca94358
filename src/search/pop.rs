//! The pop: filing an answer in its table, and scheduling the items that wait for it.

use std::ops::Range;

use super::Engine;
use super::agenda::{Pace, Task};
use crate::automaton::Sharing;
use crate::chart::{Filter, Order, Status};
use crate::machine::{Pc, TableId};
use crate::term::Term;

impl Engine {
    #[inline(never)]
    pub(super) fn pop(&mut self) -> Pc {
        let Some(table) = self.machine.owner() else { unreachable!("a rule that pops works for a table") };
        let (mut answer, before) = (std::mem::take(&mut self.tuple), self.chart[table].answers().len());
        let effort = self.machine.terms().effort;
        let carry = self.carried_by_answers();
        let is_finite = match self.machine.freeze_result(&mut answer, &mut self.vars, carry) {
            Ok(true) if !self.chart.policy(table).moded.is_empty() => return self.refuse_goals(),
            result => result.is_ok(),
        };
        if before > 0 {
            self.charge_answer(table, self.machine.terms().effort.wrapping_sub(effort));
        }
        self.machine.pay_for_freezing();
        if is_finite && self.is_within_bounds(table, &answer) {
            self.add_answer(table, &answer, self.vars.is_empty());
        }
        self.tuple = answer;
        // Each table of edit distance ends with its one answer, and need not backtrack to find that out.
        let is_last = self.agenda.top().is_some_and(|top| top.barrier() + 1 == self.machine.height());
        if is_last && self.machine.meter().has_fuel() && !self.agenda.has_work() {
            self.machine.meter_mut().spend(1);
            self.complete()
        } else if self.chart[table].answers().len() > before {
            self.after_new_answers(table, before)
        } else {
            Pc::FAIL
        }
    }

    /// The table had `before` answers until now.
    #[inline]
    pub(super) fn after_new_answers(&mut self, table: TableId, before: u32) -> Pc {
        if let Some(instead) = self.check_ambiguity(table, before) {
            return instead;
        }
        // With nothing left to try, the component had better complete than pause.
        let has_choices = self.agenda.top().is_some_and(|top| top.barrier() + 1 < self.machine.height());
        if has_choices && self.agenda.room(&self.chart) == 0 {
            self.pause_top(false);
        }
        Pc::FAIL
    }

    /// Adds a frozen answer that rests on the current premises.
    #[inline(always)]
    fn add_answer(&mut self, id: TableId, answer: &[Term], is_ground: bool) {
        let table = &mut self.chart[id];
        if !(is_ground && self.machine.premises() == Term::NIL && table.is_plain()) {
            self.add_answer_with_care(id, answer);
        } else if table.answers_mut().insert(answer) {
            let count = table.answers().len();
            self.admit_plain(id, count - 1..count);
        } else {
            self.drop_repeats(id, 1, u32::MAX);
        }
    }

    /// The first of them came after no more than `position` answers.
    #[inline(always)]
    pub(super) fn drop_repeats(&mut self, id: TableId, count: usize, position: u32) {
        self.stats.subsumed += count as u64;
        if count > 0 && !self.agenda.is_stalled() {
            self.chart[id].drop_repeat(position);
        }
    }

    #[inline(never)]
    fn add_answer_with_care(&mut self, id: TableId, answer: &[Term]) {
        // Dropping an instance would change what Prolog gives, unless it gives nothing or the strategy demands it.
        let policy = self.chart.policy(id);
        let drops_instances = self.drops_instances
            && policy.subsumes_answers
            && (self.agenda.is_stalled() || policy.sharing == Sharing::Subsuming);
        let (row, is_new) = self.chart.file(self.machine.terms_mut(), id, answer, drops_instances);
        if self.machine.premises() == Term::NIL && !self.chart[id].has_notes() {
            self.chart[id].confirm();
        } else {
            self.annotate(id, row, is_new);
        }
        if is_new {
            self.admit(id, row..row + 1);
        } else {
            self.drop_repeats(id, 1, u32::MAX);
        }
        if drops_instances {
            self.chart[id].set_order(Order::Borrowed);
        }
    }

    /// Keeps what a derivation of an answer rests on.
    fn annotate(&mut self, id: TableId, row: u32, is_new: bool) {
        let (delays, was) = (self.premises().delays(), self.chart[id].note(row));
        if delays.is_empty() {
            self.chart[id].confirm();
            if was.status == Status::Conditional {
                self.chart[id].note_mut(row).status = Status::True;
            }
        } else if is_new || was.status == Status::Conditional {
            self.chart[id].note_mut(row).status = Status::Conditional;
            // The follower of a complete table has nothing left to resolve.
            if self.chart.is_running(id) {
                self.agenda.make_eager();
                self.agenda.work().residual.push((id, row, delays));
            }
        }
        self.report_answer(id, row, is_new);
        self.record_answer(id, row);
    }

    /// Accounts for new rows that rest on nothing.
    #[inline(always)]
    pub(super) fn admit_plain(&mut self, id: TableId, rows: Range<u32>) {
        self.chart[id].confirm();
        self.admit(id, rows);
    }

    #[inline(always)]
    fn admit(&mut self, id: TableId, rows: Range<u32>) {
        self.chart.admit(id, &rows);
        let (count, is_follower) = (rows.len() as u64, self.chart[id].order() == Order::Subsumed);
        match self.agenda.pace() {
            _ if is_follower => {}
            Pace::Itemsets => self.stats.dynamic_transitions += count,
            pace => {
                (self.stats.answers, self.stats.items) =
                    (self.stats.answers + count, self.stats.items + count);
                if pace == Pace::Rounds {
                    return self.agenda.work().held.extend(rows.map(|row| (id, row)));
                }
            }
        }
        self.release(id, rows);
    }

    #[inline(always)]
    pub(super) fn release(&mut self, id: TableId, rows: Range<u32>) {
        if self.chart[id].release(rows.end) {
            self.agenda.work().tasks.push_back(Task::Feed { table: id, from: 0 });
        }
        if self.chart[id].has_followers() {
            self.forward(id, rows);
        }
    }

    /// Makes a new table take its answers from that of a more general call, in whatever state that is.
    pub(super) fn follow(&mut self, id: TableId, general: TableId) {
        let few = self.runtime().tuning.few_subsumed;
        let (filter, rows) = self.chart.follow(self.machine.terms(), id, general, few);
        rows.into_iter().for_each(|row| self.offer(general, row..row + 1, &filter));
    }

    /// Passes on to a table's followers the answers that have just been released.
    #[inline(never)]
    fn forward(&mut self, general: TableId, rows: Range<u32>) {
        let mut followers = self.chart.take_followers(general, &rows);
        for index in 0..followers.index_count() {
            let mut start = rows.start;
            while start < rows.end {
                let (end, filters) = followers.file(index, self.chart[general].answers(), start..rows.end);
                filters.for_each(|filter| self.offer(general, start..end, filter));
                start = end;
            }
        }
        self.chart.put_followers_back(general, followers);
    }

    fn offer(&mut self, general: TableId, rows: Range<u32>, filter: &Filter) {
        self.machine.meter_mut().count_unifications(rows.len() as u64);
        let (id, before) = (filter.table(), self.chart[filter.table()].answers().len());
        let pair = self.chart.pair(general, id).filter(|(from, into)| from.is_plain() && into.is_plain());
        if pair.is_some_and(|(from, into)| filter.pick(from.answers(), rows.clone(), into.answers_mut())) {
            let new = before..self.chart[id].answers().len();
            return if !new.is_empty() {
                self.admit_plain(id, new)
            };
        }
        let (mut values, premises) = (Vec::new(), self.machine.premises());
        for row in rows {
            *self.machine.premises_mut().1 = Term::NIL;
            if filter.project(self.machine.terms_mut(), self.chart[general].answers().get(row), &mut values)
                && self.assume_answer(general, row)
            {
                self.add_answer(id, &values, !values.iter().any(|value| value.is_open()));
            }
        }
        *self.machine.premises_mut().1 = premises;
    }
}
