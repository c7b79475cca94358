//! Groups of tables that depend on each other, their agendas, and their completion.
//!
//! The incomplete tables lie on a stack in the order of their calls, and each group is a stretch of
//! it. A call to an incomplete table merges all the groups from that one up, as in the path-based
//! method for strong components. A group works through its agenda when backtracking reaches the
//! bottom of its first table's generator.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::growth::TURN;
use super::pause::{Demand, Paused};
use super::scope::Scope;
use super::{Consumer, PausedId, State, TableId};
use crate::automaton::Schedule;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::machine::{Alt, Failure};
use crate::engine::premises::Delay;
use crate::index::IdVec;

/// Answers that are held back are released after this many tasks, even if more are waiting.
const TASKS_BETWEEN_RELEASES: u32 = 64;

#[derive(Default)]
pub struct Groups {
    pub(super) stack: Vec<Group>,
    pub(super) incomplete: Vec<TableId>,
    pub(super) paused: IdVec<PausedId, Option<Box<Paused>>>,
    pub(super) vacant: Vec<PausedId>,
    pub(super) paused_bytes: usize,
    pub(super) scopes: Vec<Scope>,
    /// Whether backtracking would loop somewhere in the computation of the outermost group.
    pub(super) is_looping: bool,
}

pub struct Group {
    /// The place of its generator among the choices.
    pub barrier: usize,
    /// The place of its first table among the incomplete ones.
    pub depth: usize,
    pub demand: Demand,
    /// Whether its answers may yet be withdrawn, or its work has effects: it cannot pause.
    pub is_eager: bool,
    pub pace: Pace,
    pub work: Option<Box<Work>>,
}

/// How a group orders its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Free,
    /// Whatever a round finds is used in the next.
    Rounds,
    /// Each round deals with one word.
    Itemsets,
}

impl From<Schedule> for Pace {
    fn from(schedule: Schedule) -> Pace {
        match schedule {
            Schedule::Nested => Pace::Free,
            Schedule::Rounds => Pace::Rounds,
            Schedule::FirstItemset | Schedule::SameItemset | Schedule::NextItemset => Pace::Itemsets,
        }
    }
}

#[derive(Default)]
pub struct Work {
    agenda: VecDeque<Task>,
    pub next_round: Vec<Task>,
    /// How many tables the group had when its dead ones were last collected.
    pub survivors: usize,
    /// The answers that are held back, with their sizes.
    held: BinaryHeap<Reverse<(u32, TableId, u32)>>,
    tasks_since_release: u32,
    residual: Vec<Conditional>,
}

/// A derivation of a table's row that rests on delays.
pub type Conditional = (TableId, u32, Vec<Delay>);

pub enum Task {
    /// Run the rules of a table.
    Start(TableId),
    /// Give new answers to a table's consumers, beginning with this one.
    Feed { table: TableId, from: usize },
    /// Make an item a consumer of a table.
    Wait(TableId, Consumer),
    /// Give an item some more answers of a paused table.
    Pull(TableId, Consumer),
}

impl Work {
    fn absorb(&mut self, mut other: Work) {
        if other.agenda.len() + other.residual.len() > self.agenda.len() + self.residual.len() {
            std::mem::swap(self, &mut other);
        }
        self.agenda.append(&mut other.agenda);
        self.next_round.append(&mut other.next_round);
        self.held.append(&mut other.held);
        self.residual.append(&mut other.residual);
    }
}

impl Groups {
    pub fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }

    #[inline]
    pub(super) fn pace(&self) -> Pace {
        self.stack.last().map_or(Pace::Free, |group| group.pace)
    }

    /// Whether the newest group has no agenda, and nothing to try among so many choices.
    #[inline]
    pub(super) fn is_finished(&self, choices: usize) -> bool {
        self.stack.last().is_some_and(|group| group.barrier + 1 == choices && group.work.is_none())
    }

    pub(super) fn top(&mut self) -> &mut Group {
        self.stack.last_mut().expect("an incomplete table belongs to a group")
    }

    pub(super) fn work(&mut self) -> &mut Work {
        self.top().work.get_or_insert_default()
    }

    pub(super) fn add_task(&mut self, task: Task, for_next_round: bool) {
        let work = self.work();
        if for_next_round { work.next_round.push(task) } else { work.agenda.push_back(task) }
    }

    pub(super) fn hold(&mut self, size: u32, table: TableId, row: u32) {
        self.work().held.push(Reverse((size, table, row)));
    }

    pub(super) fn add_residual(&mut self, table: TableId, row: u32, delays: Vec<Delay>) {
        self.top().is_eager = true;
        self.work().residual.push((table, row, delays));
    }

    #[inline]
    pub(super) fn merge_down_to(&mut self, depth: usize) {
        while let Some(upper) = self.stack.pop_if(|group| group.depth > depth) {
            let lower = self.top();
            lower.is_eager |= upper.is_eager;
            match (&mut lower.work, upper.work) {
                (Some(work), Some(other)) => work.absorb(*other),
                (work @ None, other) => *work = other,
                (Some(_), None) => {}
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.paused_bytes + size_of_val(&self.stack[..]) + size_of_val(&self.incomplete[..])
    }
}

impl Engine {
    /// Starts a group with `table` in it, for the caller whose choice is the newest.
    #[inline(always)]
    pub(super) fn open_group(&mut self, table: TableId, wanted: TableId, pace: Pace) {
        let (barrier, depth) = (self.stack.choices.len(), self.groups.incomplete.len());
        let demand = self.new_demand(wanted, None, true);
        self.groups.stack.push(Group { barrier, depth, demand, is_eager: false, pace, work: None });
        self.join_group(table);
        self.push_choice(Alt::Generator { depth: depth as u32 }, 0);
        self.tracer.repetition += usize::from(pace == Pace::Rounds);
    }

    #[inline(always)]
    pub(super) fn join_group(&mut self, table: TableId) {
        self.tables[table].state = State::Running(self.groups.incomplete.len() as u32);
        self.groups.incomplete.push(table);
        self.groups.top().is_eager |= !self.tables.policy(table).moded.is_empty();
    }

    /// Backtracking has reached the bottom of a generator.
    pub(in crate::engine) fn retry_generator(&mut self) -> Pc {
        if self.groups.top().barrier + 1 != self.stack.choices.len() {
            // Its table has joined an older group, which will finish the work.
            self.pop_choice();
            return Pc::FAIL;
        }
        while let Some(work) = &mut self.groups.top().work {
            work.tasks_since_release += 1;
            let (is_idle, is_due) =
                (work.agenda.is_empty(), work.tasks_since_release > TASKS_BETWEEN_RELEASES);
            if is_idle && work.held.is_empty() && work.next_round.is_empty() {
                break;
            } else if self.has_enough() {
                return self.pause_top();
            } else if is_idle || (is_due && self.groups.pace() == Pace::Free) {
                self.next_round();
            } else if let Some(pc) =
                self.groups.work().agenda.pop_front().and_then(|task| self.perform_task(task))
            {
                return pc;
            }
        }
        self.finish_group()
    }

    /// Completes the group whose generator is the newest choice, and returns to its caller.
    #[inline(always)]
    pub(super) fn finish_group(&mut self) -> Pc {
        self.complete();
        self.pop_choice();
        // The caller's choice is next, and going to it at once spares edit distance a turn of the machine.
        match self.rewind() {
            Alt::Answers { table, next, patience } => self.next_answer(table, next, patience),
            _ => Pc::FAIL,
        }
    }

    /// Releases the smallest of the answers that are held back, and takes up what was postponed.
    pub(super) fn next_round(&mut self) {
        match self.groups.pace() {
            Pace::Free => {}
            Pace::Rounds => self.tracer.repetition += 1,
            Pace::Itemsets => self.close_itemset(),
        }
        let work = self.groups.work();
        work.tasks_since_release = 0;
        work.agenda.extend(work.next_round.drain(..));
        let Some(&Reverse((smallest, ..))) = work.held.peek() else { return };
        while let Some(&Reverse((_, table, row))) =
            self.groups.work().held.peek().filter(|held| held.0.0 == smallest)
        {
            self.groups.work().held.pop();
            if self.tables[table].is_running() {
                self.tables[table].extras().bound = smallest;
                self.release(table, row..row + 1);
            }
        }
    }

    /// Returns where to go on, unless the task turns out to need no running.
    fn perform_task(&mut self, task: Task) -> Option<Pc> {
        match task {
            Task::Start(table) => self.tables[table].is_running().then(|| self.generate(table)),
            Task::Wait(table, consumer) => {
                self.add_consumer(table, consumer);
                None
            }
            Task::Feed { table, from } => self.feed_consumer(table, from),
            Task::Pull(table, Consumer { owner, next, saved }) => {
                self.tables[owner].is_running().then(|| {
                    self.scratch.tuple = saved.into();
                    let patience = next + TURN.max(next / 8);
                    self.revive(
                        owner,
                        self.tables[table].answers.width(),
                        Alt::Answers { table, next, patience },
                    );
                    Pc::FAIL
                })
            }
        }
    }

    fn feed_consumer(&mut self, id: TableId, from: usize) -> Option<Pc> {
        self.tables[id].is_scheduled &= from > 0;
        let (tables, end) = (&self.tables, self.tables[id].visible);
        let is_behind = |consumer: &Consumer| consumer.next < end && tables[consumer.owner].is_running();
        let index = from + tables[id].consumers.get(from..)?.iter().position(is_behind)?;
        let table = &mut self.tables[id];
        if index + 1 < table.consumers.len() {
            self.groups.work().agenda.push_front(Task::Feed { table: id, from: index + 1 });
        }
        let (width, consumer) = (table.answers.width(), &mut table.consumers[index]);
        let (owner, next) = (consumer.owner, std::mem::replace(&mut consumer.next, end));
        self.scratch.tuple.clear();
        self.scratch.tuple.extend_from_slice(&consumer.saved);
        self.revive(owner, width, Alt::Feed { table: id, next, end });
        Some(self.start_feeding(id, next, end))
    }

    fn complete(&mut self) {
        let Some(group) = self.groups.stack.pop() else { return };
        if let Some(work) = group.work.filter(|work| !work.residual.is_empty()) {
            self.resolve_delays(&work.residual);
        }
        for index in group.depth..self.groups.incomplete.len() {
            let id = self.groups.incomplete[index];
            self.close(id, State::Complete);
            self.tables[id].answers.seal();
        }
        self.groups.incomplete.truncate(group.depth);
    }

    pub(super) fn close(&mut self, id: TableId, state: State) {
        let table = &mut self.tables[id];
        table.state = state;
        table.extras.iter_mut().for_each(|extras| extras.views.forget_watchers());
        let freed: usize = std::mem::take(&mut table.consumers).iter().map(Consumer::bytes).sum();
        if table.is_stale || state != State::Complete {
            self.tables.unlist(id);
        }
        self.tables.bytes -= freed;
    }

    /// Gives up the generator whose choice is the newest, and the tables from `depth` up.
    /// Returns whether they were a whole group. Its caller then meets the failure in due course,
    /// after the answers that came before it.
    pub(in crate::engine) fn fail_generator(&mut self, depth: usize, failure: Failure) -> bool {
        self.pop_choice();
        let is_eager = self.groups.top().is_eager;
        let is_whole = self.groups.stack.pop_if(|group| group.barrier == self.stack.choices.len()).is_some();
        let state = State::Failed(self.tables.failures.push(failure));
        for id in self.groups.incomplete.split_off(depth) {
            self.close(id, state);
            if is_eager {
                self.tables[id].visible = 0;
            }
        }
        is_whole
    }

    /// Gives up the groups of a query that has ended.
    pub(in crate::engine) fn abandon_groups_above(&mut self, choices: usize) {
        let first = self.groups.stack.partition_point(|group| group.barrier < choices);
        if let Some(depth) = self.groups.stack.get(first).map(|group| group.depth) {
            self.groups.stack.truncate(first);
            let members = self.groups.incomplete.split_off(depth);
            self.abandon(members);
        }
        self.groups.scopes.retain(|scope| scope.choice < choices);
    }

    pub(super) fn abandon(&mut self, members: Vec<TableId>) {
        let state = State::Failed(self.tables.failures.push(Failure::Effect));
        members.into_iter().for_each(|id| self.close(id, state));
    }
}
