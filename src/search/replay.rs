//! Changing the database between two answers of a table that rests on it.
//!
//! Prolog would go on from just where it found the last answer, and see the change from there. The table
//! may have run ahead, or have been complete all along. So just before the change, while the old clauses
//! are still there, the call is *replayed* in a private table that stops at that very answer.
//!
//! A declared table is completed instead, as in SWI-Prolog. So is a finite one that Prolog would loop on.

use super::agenda::Course;
use super::retry::Retry;
use super::{Engine, Outcome};
use crate::automaton::TablePolicy;
use crate::chart::{Growth, Key, Manner, Progress};
use crate::hash::Map;
use crate::machine::{Pc, TableId};
use crate::program::PredId;

#[derive(Default)]
pub struct Readers {
    /// Whether the query may change anything.
    are_possible: bool,
    /// The heights of the choices that go through the tables of each predicate. Some may be gone.
    heights: Map<PredId, Vec<usize>>,
}

impl Readers {
    pub fn allow(&mut self) {
        self.are_possible = true;
    }
}

impl Engine {
    /// Whether the database may change beneath a table while the current caller reads it.
    #[inline(always)]
    pub(super) fn must_follow_changes(&self, table: TableId) -> bool {
        self.must_follow_changes_of(self.chart.policy(table))
    }

    #[inline(always)]
    pub(super) fn must_follow_changes_of(&self, policy: &TablePolicy) -> bool {
        self.machine.owner().is_none()
            && self.readers.are_possible
            && policy.is_dynamic
            && !self.beside.is_running()
    }

    /// Notes such a caller, whose choice will be the next.
    pub(super) fn add_reader(&mut self, table: TableId) {
        let (Some(pred), height) = (self.chart.policy(table).owner, self.machine.height()) else { return };
        let heights = self.readers.heights.entry(pred).or_default();
        while heights.pop_if(|other| *other >= height).is_some() {}
        heights.push(height);
        self.machine.guard(true);
    }

    /// The instruction at `pc` has a side effect, outside any table.
    pub(super) fn before_change(&mut self, pc: Pc) -> Result<(), Outcome> {
        let Some(pred) = self.machine.predicate_to_change(pc) else { return Ok(()) };
        for dependent in self.machine.builder().automaton.plan.dependents(pred) {
            for height in self.readers.heights.remove(&dependent).unwrap_or_default() {
                if let Some((Retry::Answers { table, next, effects }, None)) = self.machine.parked(height)
                    && self.chart.policy(table).owner == Some(dependent)
                    && self.chart.subgoals(table).manner() == Manner::Shared
                    && matches!(self.chart.progress(table), Progress::Paused(_) | Progress::Complete)
                {
                    let table = self.replay(table, next)?;
                    self.machine.repark_at(height, Retry::Answers { table, next, effects });
                }
            }
        }
        self.machine.guard(!self.readers.heights.is_empty());
        Ok(())
    }

    /// A table with the first `count` answers of this one, whose others the change cannot make untrue.
    fn replay(&mut self, old: TableId, count: u32) -> Result<TableId, Outcome> {
        let policy = self.chart.policy(old);
        let completes =
            !policy.is_planned || (count > self.chart[old].prolog_answers() && !policy.may_be_endless);
        let outer = self.machine.begin_query(&[], &[]);
        let (table, pc) = if completes {
            self.machine.park(Retry::Fill { table: old, count: u32::MAX }, 0);
            (old, Pc::FAIL)
        } else {
            let (tabled, call, settings) =
                (self.chart.subgoals(old).tabled(), self.chart.call(old).to_vec(), self.machine.settings());
            let subgoals =
                self.chart.subgoals_of(tabled, self.machine.linker().tabled(tabled), Manner::Private);
            let (key, width) = (Key::of(&call), self.chart[old].width());
            self.chart.find(subgoals, key).into_iter().for_each(|other| self.chart.unlist(other));
            let new =
                self.chart.open(subgoals, key, width, Growth::default(), settings.record || settings.trace);
            self.machine.park(Retry::Fill { table: new, count }, 0);
            (new, self.start_table(new, new, Course::Unknown))
        };
        let outcome = self.run(pc);
        self.abandon_components(outer.height);
        self.machine.end_query(outer);
        match outcome {
            Err(stopped @ Outcome::Stopped { .. }) => Err(stopped),
            // Where Prolog's order has been lost, the replay may not have kept the old one.
            _ if (0..count).all(|row| {
                row < self.chart[table].visible()
                    && self.chart[table].answers().get(row) == self.chart[old].answers().get(row)
            }) =>
            {
                Ok(table)
            }
            _ => Ok(old),
        }
    }

    pub(super) fn fill(&mut self, table: TableId, count: u32) -> Pc {
        match self.chart.progress(table) {
            Progress::Paused(paused) if self.chart[table].visible() < count => self.resume(paused, table),
            _ => self.machine.pop_choice(),
        }
        Pc::FAIL
    }
}
