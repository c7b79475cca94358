//! Laziness: a group pauses once its caller has enough answers to go on with.
//!
//! A generator works on copies of its call, so its part of the stacks points to nothing older and
//! can be moved. Each time that a group is resumed it is asked for twice as much, so pausing costs
//! little, and the work done unasked stays in proportion to the work that was asked for.

use super::group::{Group, Groups, Pace};
use super::{PausedId, State, TableId};
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::engine::machine::{Alt, Choice, Context};

use crate::term::{Lifted, Term};

/// The steps for which a group may at first sit on an answer that is urgently wanted.
const FIRST_SLICE: u64 = 1 << 10;
/// A looping group that has run this long lets its caller try something else.
const WEARY_SLICE: u64 = 1 << 20;
/// The most answers that a table is asked for at first, by a caller that will want them all.
const LARGEST_BATCH: u64 = 1 << 10;
/// In tables and choices together.
const SMALL_GROUP: usize = 16;

/// What a group's caller is waiting for.
#[derive(Clone, Copy)]
pub struct Demand {
    pub wanted: TableId,
    /// How many of its answers the caller has had, and how many will do for now.
    delivered: u32,
    enough: u32,
    /// The most answers that the callers further out have any use for, as far as they can tell.
    needed: u32,
    /// When the group was last set going, and when the nearest impatient caller began to wait.
    resumed: u64,
    since: u64,
    was_resumed: bool,
    /// If the caller may well stop at the next answer: how long it now waits, and until when.
    slice: u64,
    deadline: u64,
    /// The earliest deadline of this group and those under it.
    due: u64,
}

pub struct Paused {
    group: Group,
    members: Vec<TableId>,
    choices: Vec<Choice>,
    cells: Vec<Term>,
    heap: Lifted,
    is_weary: bool,
    /// Whether it looks like having many more answers.
    is_prolific: bool,
}

impl Paused {
    fn bytes(&self) -> usize {
        size_of::<Paused>()
            + size_of_val(&self.choices[..])
            + size_of_val(&self.cells[..])
            + self.heap.bytes()
    }
}

impl Groups {
    /// Whether the group was paused for taking too long. It says so only once.
    pub(super) fn take_weariness(&mut self, id: PausedId) -> bool {
        self.paused[id].as_mut().is_some_and(|paused| std::mem::take(&mut paused.is_weary))
    }

    pub(super) fn join_paused(&mut self, id: PausedId, table: TableId) {
        self.paused[id].iter_mut().for_each(|paused| paused.members.push(table));
    }
}

impl Engine {
    /// The demand of the caller whose choice is the newest, given the group's last one if any, and
    /// whether the group is so small that pausing it often costs little.
    #[inline(always)]
    pub(super) fn new_demand(&mut self, wanted: TableId, last: Option<Demand>, is_small: bool) -> Demand {
        let is_negated =
            self.stack.choices.last().is_some_and(|choice| matches!(choice.alt, Alt::Negation(_)));
        let may_stop = is_negated || !matches!(self.context(4), Context::Table | Context::Bag(_));
        let (now, outer) = (self.meter.steps(), self.groups.stack.last().map(|group| group.demand));
        let patient = outer.filter(|_| !may_stop);
        let since = patient.map_or(now, |outer| outer.since);
        let batch = if may_stop || self.tables.policy(wanted).is_lazy {
            1
        } else {
            (4 + (now - since) / 16).min(LARGEST_BATCH) as u32
        };
        // Down a chain of growing calls, each must be asked for less than the one above, or none delivers.
        let is_served = |group: &Group| self.has_undelivered(group) || group.demand.was_resumed;
        let needed = patient.map_or(u32::MAX, |outer| outer.needed);
        let needed = if patient.is_some() && self.groups.stack.last().is_some_and(is_served) {
            needed.min(self.room())
        } else {
            needed
        };
        let most = if is_small && self.is_growing(wanted) { needed } else { u32::MAX };
        let slice = last.map_or(FIRST_SLICE, |last| last.slice);
        let deadline = if patient.is_some() { u64::MAX } else { deadline(now, slice) };
        let (delivered, due) =
            (self.tables[wanted].visible, outer.map_or(deadline, |outer| outer.due.min(deadline)));
        Demand {
            wanted,
            delivered,
            enough: delivered.saturating_add(batch.max(delivered).min(most)),
            needed,
            resumed: now,
            was_resumed: last.is_some(),
            since,
            slice,
            deadline,
            due,
        }
    }

    #[inline]
    pub(super) fn has_enough(&self) -> bool {
        self.groups.stack.last().is_some_and(|group| {
            self.tables[group.demand.wanted].visible >= group.demand.enough && !group.is_eager
        })
    }

    /// How many more answers will do, at least one.
    #[inline]
    pub(super) fn room(&self) -> u32 {
        let room = |group: &Group| {
            group.demand.enough.saturating_sub(self.tables[group.demand.wanted].visible).max(1)
        };
        self.groups.stack.last().filter(|group| !group.is_eager).map_or(u32::MAX, room)
    }

    fn has_undelivered(&self, group: &Group) -> bool {
        self.tables[group.demand.wanted].visible > group.demand.delivered
    }

    #[inline]
    pub(super) fn after_new_answers(&mut self, table: TableId, before: u32) -> Pc {
        if let Some(instead) = self.check_ambiguity(table, before) {
            return instead;
        }
        // With nothing left to try, the group had better complete than pause.
        if self.has_enough() && self.stack.choices.len() > self.groups.top().barrier + 1 {
            self.pause_top()
        } else {
            Pc::FAIL
        }
    }

    /// The caller has had all the answers of a paused table, and wants more.
    pub(super) fn demand(&mut self, paused: PausedId, wanted: TableId) -> Pc {
        // Its own caller may need no more than it already has, if pausing is cheap enough.
        if let Some(group) =
            self.groups.stack.last().filter(|group| !group.is_eager && self.has_undelivered(group))
        {
            let size = self.groups.incomplete.len() - group.depth + self.stack.choices.len() - group.barrier;
            let is_prolific = self.groups.paused[paused].as_ref().is_some_and(|paused| paused.is_prolific);
            if is_prolific && self.meter.steps() - group.demand.resumed >= size as u64 {
                self.pause(false, true);
                return Pc::FAIL;
            }
        }
        self.resume(paused, wanted);
        Pc::FAIL
    }

    /// Called now and then, on backtracking, so that an answer does not wait on an endless search.
    pub(in crate::engine) fn pause_if_overdue(&mut self) {
        let now = self.meter.steps();
        let overdue = self.groups.stack.iter().rev().take_while(|group| group.demand.due <= now).count();
        if overdue == 0 {
            return;
        }
        if self.groups.pace() == Pace::Free {
            self.next_round();
        }
        let groups = &self.groups.stack;
        let first = groups.len() - overdue;
        let movable =
            groups[first..].iter().rposition(|group| group.is_eager).map_or(first, |eager| first + eager + 1);
        let is_weary = groups[first].demand.slice >= WEARY_SLICE;
        let should_pause = |group: &Group| {
            self.has_undelivered(group) || (is_weary && self.tables[group.demand.wanted].loops)
        };
        let lowest =
            groups[movable..].iter().position(should_pause).map_or(groups.len(), |index| movable + index);

        let mut due = first.checked_sub(1).map_or(u64::MAX, |under| groups[under].demand.due);
        for Group { demand, .. } in &mut self.groups.stack[first..] {
            if demand.deadline <= now {
                demand.slice *= 2;
                demand.deadline = deadline(now, demand.slice);
            }
            due = due.min(demand.deadline);
            demand.due = due;
        }
        while self.groups.stack.len() > lowest {
            self.pause(is_weary, false);
        }
    }

    pub(super) fn pause_top(&mut self) -> Pc {
        self.pause(false, false);
        Pc::FAIL
    }

    /// Lifts off the newest group, as it will be on backtracking.
    fn pause(&mut self, is_weary: bool, is_prolific: bool) {
        let Some(group) = self.groups.stack.pop() else { return };
        self.rewind();
        let choices = self.stack.choices[group.barrier..].to_vec();
        let cells = self.stack.cells[choices[0].floor as usize..self.stack.floor].to_vec();
        let heap = self.runtime.terms.lift(choices[0].mark);
        self.cut(group.barrier);

        let id = self.groups.vacant.pop().unwrap_or_else(|| self.groups.paused.push(None));
        let members = self.groups.incomplete.split_off(group.depth);
        for &member in &members {
            self.tables[member].state = State::Paused(id);
            if self.tables[member].is_stale {
                self.tables.unlist(member);
            }
        }
        let is_prolific =
            is_prolific || group.demand.was_resumed || self.tables[group.demand.wanted].visible > 1;
        let paused = Paused { group, members, choices, cells, heap, is_weary, is_prolific };
        self.groups.paused_bytes += paused.bytes();
        self.groups.paused[id] = Some(Box::new(paused));
    }

    /// Puts a group back on top of its new caller, whose choice is the newest.
    pub(super) fn resume(&mut self, id: PausedId, wanted: TableId) {
        let Some(paused) = self.groups.paused[id].take() else { return };
        self.groups.vacant.push(id);
        self.groups.paused_bytes -= paused.bytes();
        let Paused { group, members, choices, cells, heap, .. } = *paused;
        let demand =
            self.new_demand(wanted, Some(group.demand), members.len() + choices.len() <= SMALL_GROUP);
        self.groups.is_looping =
            self.tables[wanted].loops || (self.groups.is_looping && !self.groups.is_empty());

        let (old, mark, floor) = (choices[0], self.runtime.terms.mark(), self.stack.floor);
        let (barrier, depth, distance) =
            (self.stack.choices.len(), self.groups.incomplete.len(), old.mark.distance_to(mark));
        self.push_choice(Alt::Generator { depth: depth as u32 }, 0);
        self.runtime.terms.put_back(&heap);
        // Registers that are not yet written hold anything, so the arithmetic must not mind.
        let moved = |cell: Term| {
            cell.as_barrier().map_or(cell.moved(distance), |height| {
                Term::barrier((height + barrier).wrapping_sub(group.barrier))
            })
        };
        self.stack.reserve(floor + cells.len() + self.code.margin());
        self.stack.cells[floor..].iter_mut().zip(cells).for_each(|(place, cell)| *place = moved(cell));

        let shift = |place: u32| place - old.floor + floor as u32;

        self.stack.choices.extend(choices[1..].iter().map(|choice| Choice {
            alt: match choice.alt {
                Alt::Generator { depth: place } => {
                    Alt::Generator { depth: place - group.depth as u32 + depth as u32 }
                }
                alt => alt,
            },
            frame: shift(choice.frame),
            floor: shift(choice.floor),
            mark: choice.mark.moved(old.mark, mark),
            premises: choice.premises.moved(distance),
            ..*choice
        }));
        self.cut(self.stack.choices.len());

        for member in members {
            self.tables[member].state = State::Running(self.groups.incomplete.len() as u32);
            self.groups.incomplete.push(member);
        }
        self.groups.stack.push(Group { barrier, depth, demand, ..group });
    }

    /// Gives up the groups that nobody went back to.
    pub(in crate::engine) fn abandon_paused_groups(&mut self) {
        for paused in std::mem::take(&mut self.groups).paused.iter_mut().filter_map(Option::take) {
            self.abandon(paused.members);
        }
    }
}

/// Deadlines fall on multiples of their slice, so that those of deeply nested groups fall together.
fn deadline(now: u64, slice: u64) -> u64 {
    (now + slice).next_multiple_of(slice)
}
