//! The pop: returning the answers of a table to a caller, whose frame holds what it has for the
//! variables of the table's call.

use super::group::{Pace, Task};
use super::growth::{FIRST_TURN, IN_PROLOG_ORDER, TURN};
use super::{State, Status, TableId};
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::machine::Alt;
use crate::engine::premises::{Delay, Premise};

impl Engine {
    /// `patience` is 0 until the caller has seen what state the table is in.
    pub(in crate::engine) fn next_answer(&mut self, id: TableId, next: u32, patience: u32) -> Pc {
        let table = &self.tables[id];
        let visible = table.visible;
        match table.state {
            State::Complete => {
                let is_watched = self.learn_from(id);
                if next >= visible {
                    self.pop_choice();
                    self.after_last_answer(id);
                    Pc::FAIL
                } else if is_watched {
                    self.replace_choice(Alt::Answers { table: id, next: next + 1, patience });
                    self.deliver(id, next)
                } else if next + 1 == visible {
                    self.feed(id, next, visible)
                } else {
                    self.start_feeding(id, next, visible)
                }
            }
            State::Running(depth) => {
                self.depend_on(id, depth);
                let patience = if patience == 0 { visible.max(IN_PROLOG_ORDER) } else { patience };
                if next >= visible.min(patience) || self.groups.pace() == Pace::Rounds {
                    return self.wait(id, next);
                }
                let (end, width) = (visible.min(patience), self.tables[id].answers.width());
                self.replace_choice(Alt::Answers { table: id, next: end, patience });
                self.push_choice(Alt::Feed { table: id, next, end }, width);
                self.start_feeding(id, next, end)
            }
            State::Paused(paused) => {
                let loops = table.loops;
                self.tables[id].is_demanded = true;
                let table = &self.tables[id];
                if loops
                    && !self.automaton.settings.record
                    && table.has_certain_answer
                    && table.answers.width() == 0
                    && next == 1
                {
                    self.pop_choice();
                    return Pc::FAIL;
                }
                let takes_turns = self
                    .stack
                    .owner
                    .map_or(self.groups.scope_takes_turns(), |owner| self.tables[owner].takes_turns);
                let mut patience = if patience > 0 {
                    patience
                } else if takes_turns {
                    TURN
                } else {
                    FIRST_TURN
                };
                let is_stuck = next >= visible && self.groups.take_weariness(paused);
                if loops && (next >= patience || is_stuck) {
                    if self.put_off(id, next) {
                        return Pc::FAIL;
                    }
                    patience = next.saturating_mul(2).max(patience);
                }
                let is_ready = next < visible;
                self.replace_choice(Alt::Answers { table: id, next: next + u32::from(is_ready), patience });
                if is_ready { self.deliver(id, next) } else { self.demand(paused, id) }
            }
            State::Failed(failure) => self.after_failure(id, next, self.tables.failures[failure]),
        }
    }

    /// Returns answers that are sure to be there, in a batch if it can.
    #[inline]
    pub(in crate::engine) fn start_feeding(&mut self, table: TableId, next: u32, end: u32) -> Pc {
        let is_plain = self.stack.owner.is_some() && self.tables[table].takes_plain_answers();
        let batch = is_plain
            .then(|| self.relay_answers(table, next..end).or_else(|| self.join_answers(table, next..end)));
        batch.flatten().unwrap_or_else(|| self.feed(table, next, end))
    }
    #[inline(always)]
    pub(in crate::engine) fn feed(&mut self, table: TableId, next: u32, end: u32) -> Pc {
        if next + 1 < end {
            self.replace_choice(Alt::Feed { table, next: next + 1, end });
        } else {
            self.pop_choice();
        }
        self.deliver(table, next)
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, id: TableId, position: u32) -> Pc {
        self.stats.unifications += 1;
        let table = &self.tables[id];
        if !table.takes_plain_answers() || self.runtime.terms.mutable {
            return self.deliver_with_care(id, table.row_at(position));
        }
        for (&term, &value) in
            self.stack.cells[self.stack.frame..].iter().zip(table.answers.get(table.row_at(position)))
        {
            if !self.runtime.terms.unify_ground(term, value) {
                return Pc::FAIL;
            }
        }
        self.proceed()
    }

    #[inline(never)]
    fn deliver_with_care(&mut self, id: TableId, row: u32) -> Pc {
        let (terms, answer) = (&self.stack.cells[self.stack.frame..], self.tables[id].answers.get(row));
        let unifies = self.runtime.terms.unify_frozen(terms, answer, &mut self.scratch.values);
        if unifies && self.assume_answer(id, row) { self.proceed() } else { Pc::FAIL }
    }

    /// Makes an answer a premise of the current computation, unless it was withdrawn.
    pub(super) fn assume_answer(&mut self, id: TableId, row: u32) -> bool {
        let note = self.tables[id].note(row);
        match note.status {
            Status::True => {}
            Status::Conditional if self.tables[id].is_running() => {
                self.assume(Premise::Delay(Delay::Answer(id, row)))
            }
            Status::Conditional => self.assume(Premise::Delay(Delay::Undefined)),
            Status::Withdrawn => return false,
        }
        note.node.into_iter().for_each(|node| self.assume(Premise::Node(node)));
        if note.item > 0 {
            self.tracer.consumer = self.current_item().unwrap_or(0);
            self.set_current_item(note.item);
        }
        true
    }

    /// The caller has met a table that is still being filled, so they must complete together.
    pub(super) fn depend_on(&mut self, id: TableId, depth: u32) {
        self.groups.merge_down_to(depth as usize);
        (self.tables[id].is_cyclic, self.tables[id].loops) = (true, true);
        self.note_loop();
    }

    /// Stores the caller as an item that waits for the answers from `next` on.
    fn wait(&mut self, id: TableId, next: u32) -> Pc {
        let Some(consumer) = self.suspend(self.tables[id].answers.width(), next, true) else {
            return self.cannot_wait(id);
        };
        self.pop_choice();
        if self.groups.pace() == Pace::Rounds {
            self.groups.add_task(Task::Wait(id, consumer), true);
        } else {
            self.add_consumer(id, consumer);
        }
        Pc::FAIL
    }

    pub(super) fn add_consumer(&mut self, id: TableId, consumer: super::Consumer) {
        let is_behind = consumer.next < self.tables[id].visible;
        self.tables.bytes += consumer.bytes();
        self.tables[id].consumers.push(consumer);
        if is_behind {
            self.schedule(id);
        }
    }
}
