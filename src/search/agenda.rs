//! The incomplete tables, their components, and the work that each has left.
//!
//! The tables that are being filled lie on a stack in the order of their calls. A *component* is a stretch of
//! it whose tables wait on each other, and so must complete together. Waiting on a table merges all the
//! components from that one up, as in the path-based method for strong components.

use std::collections::VecDeque;

use super::retry::Retry;
use crate::automaton::Schedule;
use crate::chart::{Chart, Consumer, PausedId};
use crate::index::IdVec;
use crate::machine::{Lifted, ScopeId, TableId};
use crate::relation::BestFirst;
use crate::term::Keep;

/// An answer that one of its table's consumers has yet to get.
#[derive(Clone, Copy)]
pub struct Delivery {
    pub table: TableId,
    pub row: u32,
    pub consumer: u32,
}

/// What is known of backtracking through a computation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Course {
    #[default]
    Unknown,
    /// It would never end, though it may give answers for ever.
    Endless,
    /// It would give no more answers either, so there is no order of Prolog's left to keep.
    Stalled,
}

/// How a component orders its work.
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

/// What a component's caller is waiting for.
#[derive(Clone, Copy)]
pub struct Demand {
    pub wanted: TableId,
    /// How many of its answers the caller has had, and how many will do for now.
    pub delivered: u32,
    pub enough: u32,
    /// Whether they become answers of the caller's table, with no commit or collection between.
    pub feeds_table: bool,
    /// The step at which it was made.
    pub since: u64,
    /// That time as the ledger counts it.
    pub unshared_since: u32,
    /// Whether the caller works for a trial, however indirectly.
    pub is_on_trial: bool,
    /// How many of the computations that it works for are within a stretch.
    pub stretch_depth: u32,
}

pub struct Component {
    /// The place of its first table's generator among the choices, and of that table among the incomplete ones.
    barrier: usize,
    depth: usize,
    demand: Demand,
    pace: Pace,
    course: Course,
    /// Whether it must not pause: its answers may yet be withdrawn, or its work has effects.
    is_eager: bool,
    /// Whether one of its tables has been called again from within.
    has_loop: bool,
    /// The lowest of the components under it that feed each other's tables up to this one.
    segment: u32,
    /// The highest under it with answers that its caller has not had, if all from there up can pause.
    ahead_under: Option<u32>,
    work: Option<Box<Work>>,
}

/// A literal that is assumed until its table is complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    Answer(TableId, u32),
    NoAnswer(TableId),
    Undefined,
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
}

#[derive(Default)]
pub struct Work {
    pub tasks: VecDeque<Task>,
    pub next_round: Vec<Task>,
    /// What is done once there is no task.
    pub ranked: Vec<BestFirst<Delivery>>,
    /// The answers that wait for the next round.
    pub held: Vec<(TableId, u32)>,
    pub residual: Vec<Conditional>,
    /// Under [`Pace::Itemsets`]: how many tables were left by the last collection, and those read from outside.
    pub survivors: usize,
    pub read: Vec<TableId>,
}

impl Work {
    fn absorb(&mut self, mut other: Work) {
        if other.tasks.len() + other.residual.len() > self.tasks.len() + self.residual.len() {
            std::mem::swap(self, &mut other);
        }
        self.tasks.append(&mut other.tasks);
        self.next_round.append(&mut other.next_round);
        self.held.append(&mut other.held);
        self.ranked.append(&mut other.ranked);
        self.residual.append(&mut other.residual);
    }
}

impl Component {
    #[inline(always)]
    pub fn new(demand: Demand, pace: Pace, course: Course, is_eager: bool) -> Component {
        let (barrier, depth, segment) = (0, 0, 0);
        Component {
            barrier,
            depth,
            demand,
            pace,
            course,
            is_eager,
            has_loop: false,
            segment,
            ahead_under: None,
            work: None,
        }
    }

    pub fn barrier(&self) -> usize {
        self.barrier
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn demand(&self) -> Demand {
        self.demand
    }

    pub fn course(&self) -> Course {
        self.course
    }

    pub fn is_eager(&self) -> bool {
        self.is_eager
    }

    pub fn has_loop(&self) -> bool {
        self.has_loop
    }

    pub fn take_residual(&mut self) -> Vec<Conditional> {
        self.work.take().map(|work| work.residual).unwrap_or_default()
    }

    /// Whether it has answers that its caller has not had, and could pause to give them.
    #[inline(always)]
    fn is_ahead(&self, chart: &Chart) -> bool {
        !self.is_eager && chart[self.demand.wanted].visible() > self.demand.delivered
    }
}

/// A component with its part of the machine's stacks.
pub struct Paused {
    pub component: Component,
    pub members: Vec<TableId>,
    pub stacks: Lifted<Retry>,
    /// Whether it was about to wait on others, or seemed to have no end.
    pub was_interrupted: bool,
}

#[derive(Default)]
pub struct Agenda {
    components: Vec<Component>,
    incomplete: Vec<TableId>,
    paused: IdVec<PausedId, Option<Box<Paused>>>,
    vacant: Vec<PausedId>,
    paused_bytes: usize,
    /// The step at which answers that have not been delivered are next looked for.
    overdue: u64,
    /// The table and the answer that were waiting when they last were.
    was_ahead: Option<(TableId, u32)>,
}

impl Agenda {
    #[inline(always)]
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    #[inline(always)]
    pub fn top(&self) -> Option<&Component> {
        self.components.last()
    }

    #[inline(always)]
    pub fn pace(&self) -> Pace {
        self.top().map_or(Pace::Free, |top| top.pace)
    }

    #[inline(always)]
    pub fn is_stalled(&self) -> bool {
        self.top().is_some_and(|top| top.course == Course::Stalled)
    }

    /// The component of the incomplete table at `depth`.
    #[inline]
    pub fn index_of(&self, depth: u32) -> usize {
        match self.top() {
            Some(top) if top.depth <= depth as usize => self.components.len() - 1,
            _ => self.components.partition_point(|component| component.depth <= depth as usize) - 1,
        }
    }

    /// Puts on top a component that has no table yet, and whose generator will be the choice at `barrier`.
    #[inline(always)]
    pub fn push(&mut self, chart: &Chart, mut component: Component, barrier: usize, demand: Demand) {
        (component.barrier, component.depth, component.demand) = (barrier, self.incomplete.len(), demand);
        (component.segment, component.ahead_under) =
            (self.components.len() as u32, self.highest_ahead(chart));
        if let Some(caller) = self.top().filter(|_| demand.feeds_table) {
            component.segment = caller.segment;
            if caller.course == Course::Stalled {
                component.course = Course::Stalled;
            }
        }
        self.components.push(component);
    }

    /// Adds a table to the top component. Returns its depth.
    #[inline(always)]
    pub fn join(&mut self, table: TableId) -> u32 {
        self.incomplete.push(table);
        self.incomplete.len() as u32 - 1
    }

    /// Takes off the top component. Its tables stay until [`Agenda::drain`].
    #[inline(always)]
    pub fn pop(&mut self) -> Component {
        self.components.pop().expect("an incomplete table belongs to a component")
    }

    /// Takes off the tables from `depth` up.
    #[inline(always)]
    pub fn drain(&mut self, depth: usize) -> std::vec::Drain<'_, TableId> {
        self.incomplete.drain(depth..)
    }

    pub fn tables_from(&self, depth: usize) -> &[TableId] {
        &self.incomplete[depth..]
    }

    #[inline(always)]
    fn top_mut(&mut self) -> &mut Component {
        self.components.last_mut().expect("an incomplete table belongs to a component")
    }

    pub fn work(&mut self) -> &mut Work {
        self.top_mut().work.get_or_insert_default()
    }

    #[inline(always)]
    pub fn has_work(&self) -> bool {
        let work = self.top().and_then(|top| top.work.as_ref());
        work.is_some_and(|work| {
            !(work.tasks.is_empty()
                && work.held.is_empty()
                && work.next_round.is_empty()
                && work.ranked.is_empty())
        })
    }

    pub fn make_eager(&mut self) {
        self.top_mut().is_eager = true;
    }

    /// How many more answers will do for the top component's caller.
    #[inline(always)]
    pub fn room(&self, chart: &Chart) -> u32 {
        let room = |top: &Component| top.demand.enough.saturating_sub(chart[top.demand.wanted].visible());
        self.top().filter(|top| !top.is_eager).map_or(u32::MAX, room)
    }

    /// Notes that the computation on top has called a table of the component at `index`, directly or not.
    pub fn note_loop(&mut self, index: usize) {
        (self.components[index].has_loop, self.top_mut().has_loop) = (true, true);
    }

    /// Whether the component at `index` leads to the top one with no commit or collection between.
    pub fn feeds_top(&self, index: usize) -> bool {
        self.top().is_some_and(|top| top.segment as usize <= index)
    }

    /// Notes what backtracking would come to in the top component, and so in those that it feeds.
    pub fn foresee(&mut self, course: Course) {
        let Some(segment) = self.top().map(|top| top.segment as usize) else { return };
        let callers = self.components[segment..].iter_mut().rev().enumerate();
        for (_, component) in
            callers.take_while(|(place, component)| *place == 0 || component.course < course)
        {
            component.course = component.course.max(course);
        }
    }

    /// Makes one component of those from `index` up.
    #[inline]
    pub fn merge(&mut self, index: usize) {
        while self.components.len() > index + 1 {
            let (upper, lower) = (self.pop(), self.top_mut());
            (lower.is_eager, lower.has_loop) = (lower.is_eager || upper.is_eager, true);
            lower.course = lower.course.max(upper.course);
            match (&mut lower.work, upper.work) {
                (Some(work), Some(other)) => work.absorb(*other),
                (work @ None, other) => *work = other,
                (Some(_), None) => {}
            }
        }
    }

    /// The highest component that has answers to give, if all from there up can pause.
    #[inline(always)]
    pub fn highest_ahead(&self, chart: &Chart) -> Option<u32> {
        let top = self.top().filter(|top| !top.is_eager)?;
        if top.is_ahead(chart) { Some(self.components.len() as u32 - 1) } else { top.ahead_under }
    }

    /// The lowest such component, if it is time to look for it, and it was the same at the last look.
    pub fn overdue(&mut self, chart: &Chart, now: u64, interval: u64) -> Option<usize> {
        let highest = self.highest_ahead(chart).filter(|_| now >= self.overdue);
        let lowest =
            std::iter::successors(highest, |&index| self.components[index as usize].ahead_under).last()?;
        let Demand { wanted, delivered, .. } = self.components[lowest as usize].demand;
        self.overdue = now + interval;
        (self.was_ahead.replace((wanted, delivered)) == Some((wanted, delivered))).then_some(lowest as usize)
    }

    pub fn put_off_overdue(&mut self, step: u64) {
        self.overdue = self.overdue.max(step);
    }

    pub fn set_overdue(&mut self, step: u64) {
        self.overdue = step;
    }

    pub fn set_aside(&mut self, paused: Paused) -> (PausedId, &Paused) {
        let id = self.vacant.pop().unwrap_or_else(|| self.paused.push(None));
        self.paused_bytes += size_of::<Paused>() + paused.stacks.bytes();
        (id, self.paused[id].insert(Box::new(paused)))
    }

    pub fn paused(&self, id: PausedId) -> &Paused {
        self.paused[id].as_ref().expect("a paused table's component has been set aside")
    }

    pub fn take_up(&mut self, id: PausedId) -> Paused {
        let paused = self.paused[id].take().expect("a paused table's component has been set aside");
        self.vacant.push(id);
        self.paused_bytes -= size_of::<Paused>() + paused.stacks.bytes();
        *paused
    }

    /// Notes that a table of a paused component has a reader outside it.
    pub fn note_reader(&mut self, id: PausedId, table: TableId) {
        if let Some(paused) =
            self.paused[id].as_mut().filter(|paused| paused.component.pace == Pace::Itemsets)
        {
            let read = &mut paused.component.work.get_or_insert_default().read;
            read.extend((!read.contains(&table)).then_some(table));
        }
    }

    pub fn paused_count(&self) -> usize {
        self.paused.len() - self.vacant.len()
    }

    pub fn paused_tables(&self) -> impl Iterator<Item = TableId> {
        self.paused.iter().flatten().flat_map(|paused| paused.members.iter().copied())
    }

    pub fn paused_scopes(&self) -> impl Iterator<Item = ScopeId> {
        self.paused.iter().flatten().flat_map(|paused| paused.stacks.scope_ids())
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        let paused = self.paused.iter().flatten();
        paused.clone().for_each(|paused| paused.stacks.show_terms(keep));
        let works =
            paused.map(|paused| &paused.component).chain(&self.components).flat_map(|each| &each.work);
        for task in works.flat_map(|work| work.tasks.iter().chain(&work.next_round)) {
            if let Task::Wait(_, consumer) = task {
                keep(consumer.item.terms());
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.paused_bytes + size_of_val(&self.components[..]) + size_of_val(&self.incomplete[..])
    }
}
