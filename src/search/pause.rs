//! Demand: a component pauses once its caller has enough answers to go on with.
//!
//! A generator works on a copy of its call, so its part of the stacks points to nothing older and can be
//! moved. Each time that a component is resumed it is asked for twice as much, so pausing costs little,
//! and the work done unasked stays in proportion to the work that was asked for.
//!
//! Running ahead must not show. So before a component does what depends on how far others have come,
//! the answers that have been found are delivered; see [`Engine::deliver_first`].

use super::Engine;
use super::agenda::{Component, Course, Demand, Paused};
use super::push::NEARBY;
use super::retry::Retry;
use crate::chart::{Manner, Order, PausedId, Progress};
use crate::machine::{Context, Pc, TableId};

/// After a pause of all that has run ahead, the next waits this many steps for each word that was moved.
const STEPS_PER_WORD: u64 = 16;
/// The most words that a step is taken to add to the stacks.
const WORDS_PER_STEP: u64 = 32;

impl Engine {
    /// The demand of the caller whose choice is the newest, and whether the table must run to its end.
    #[inline(always)]
    pub(super) fn demand(&mut self, wanted: TableId) -> (Demand, bool) {
        let is_negated =
            matches!(self.machine.parked(self.machine.height() - 1), Some((Retry::Negation(_), _)));
        let context = if is_negated { Context::Commit } else { self.machine.context(NEARBY, false) };
        let caller = self.agenda.top().filter(|_| matches!(context, Context::Table | Context::Unknown));
        let (subgoals, delivered) = (self.chart.subgoals(wanted), self.chart[wanted].visible());
        let wants_all = caller
            .map_or(matches!(context, Context::Bag { .. }), |caller| caller.demand().enough == u32::MAX);
        let more = match subgoals.manner() {
            Manner::Private => 1,
            _ if wants_all => u32::MAX,
            // A stretch goes on only if there is no second answer.
            _ if self.machine.is_in_stretch() => delivered.max(2),
            // A sample that ran ahead into the ambiguities of a text would find repeats that its trial never meets.
            _ if subgoals.policy().may_stretch && self.is_on_trial() => delivered.max(1),
            _ if caller.is_none() || subgoals.policy().is_lazy => delivered.max(1),
            _ => delivered.max(self.runtime().tuning.first_demand),
        };
        let is_exhausted = self.machine.settings().is_exhausted
            && caller.map_or(self.machine.owner().is_none() && context == Context::Query, |caller| {
                wants_all && caller.is_eager()
            });
        let is_eager = is_exhausted || subgoals.manner() == Manner::Bounded;
        let enough = if is_eager { u32::MAX } else { delivered.saturating_add(more) };
        let since = self.machine.meter().steps();
        let (unshared_since, is_on_trial) = (self.ledger.unshared_time(since), self.is_on_trial());
        (
            Demand {
                wanted,
                delivered,
                enough,
                feeds_table: caller.is_some(),
                since,
                unshared_since,
                is_on_trial,
                stretch_depth: self.stretch_depth(),
            },
            is_eager,
        )
    }

    /// The caller has had all the answers of a paused table, and wants more.
    pub(super) fn ask_for_more(&mut self, id: PausedId, wanted: TableId) -> Pc {
        let (paused, table) = (self.agenda.paused(id), &self.chart[wanted]);
        // A ground call has one answer. The rest of its search matters only to Prolog's errors, and to a forest.
        let is_stalled = paused.component.course() == Course::Stalled;
        if is_stalled && table.width() == 0 && table.is_true() && !self.machine.settings().record {
            self.machine.pop_choice();
            return Pc::FAIL;
        }
        // It would run into whatever stopped it last time, so the answers in hand go first, if that is cheap.
        let ahead = self.agenda.highest_ahead(&self.chart).filter(|_| paused.was_interrupted);
        let is_cheap = |&index: &u32| {
            let component = &self.agenda.components()[index as usize];
            let steps = self.machine.meter().steps() - component.demand().since;
            self.agenda.tables_from(component.depth()).len() as u64 <= 1 + steps
        };
        match ahead.filter(is_cheap) {
            Some(index) => self.pause_from(index as usize),
            None => self.resume(id, wanted),
        }
        Pc::FAIL
    }

    /// Pauses the highest component that has answers to give, if that is at `index` or above, or if the current
    /// computation `stalls` and that one has not. Returns whether it did. The newest choice is then tried again.
    #[inline]
    pub(super) fn deliver_first(&mut self, index: usize, stalls: bool) -> bool {
        let is_concerned = |&ahead: &u32| {
            ahead as usize >= index
                || (stalls && self.agenda.components()[ahead as usize].course() < Course::Stalled)
        };
        let ahead = self.agenda.highest_ahead(&self.chart).filter(is_concerned);
        ahead.map(|ahead| self.pause_from(ahead as usize)).is_some()
    }

    /// Called at each tick, so that no answer waits on an endless search.
    pub(super) fn pause_if_overdue(&mut self) {
        let now = self.machine.meter().steps();
        if let Some(index) = self.agenda.overdue(&self.chart, now, self.machine.runtime().tuning.run_ahead) {
            let component = &self.agenda.components()[index];
            let words = self.machine.size_above(component.barrier())
                + self.agenda.tables_from(component.depth()).len();
            // Moving what was made since the last demand costs no more than making it did.
            let since = component.demand().since;
            let older = (words as u64).saturating_sub(WORDS_PER_STEP * (now - since));
            let may_be_endless =
                self.is_on_trial() || self.agenda.is_stalled() || self.beside.has_sign_since(since);
            self.agenda.set_overdue(now + self.runtime().tuning.run_ahead + STEPS_PER_WORD * older);
            while self.agenda.components().len() > index {
                self.pause_top(may_be_endless);
            }
        }
    }

    /// Pauses the components from `index` up.
    pub(super) fn pause_from(&mut self, index: usize) {
        while self.agenda.components().len() > index {
            self.pause_top(true);
        }
    }

    /// Takes off the newest component, whose work adds to the worth of the table that it was for.
    #[inline(always)]
    pub(super) fn pop_component(&mut self) -> Component {
        let component = self.agenda.pop();
        let Demand { wanted, unshared_since, .. } = component.demand();
        self.chart[wanted].add_worth(self.ledger.worth_since(unshared_since, self.machine.meter().steps()));
        component
    }

    /// Lifts off the newest component, as it will be on backtracking.
    pub(super) fn pause_top(&mut self, was_interrupted: bool) {
        let component = self.pop_component();
        let (stacks, members) =
            (self.machine.lift(component.barrier()), self.agenda.drain(component.depth()).collect());
        let (id, paused) = self.agenda.set_aside(Paused { component, members, stacks, was_interrupted });
        for &member in &paused.members {
            self.chart.pause(member, id);
            if paused.component.has_loop() && paused.component.course() == Course::Stalled {
                self.chart[member].set_order(Order::Loop);
            }
        }
    }

    /// Puts a component back on top of its new caller, whose choice is the newest.
    pub(super) fn resume(&mut self, id: PausedId, wanted: TableId) {
        let (Paused { component, members, stacks, .. }, (demand, _)) =
            (self.agenda.take_up(id), self.demand(wanted));
        let course = component.course();
        self.agenda.push(&self.chart, component, self.machine.height(), demand);
        self.agenda.foresee(course.min(Course::Endless));
        self.machine.put_back(stacks);
        members
            .into_iter()
            .for_each(|member| self.chart[member].set_progress(Progress::Running(self.agenda.join(member))));
    }
}
