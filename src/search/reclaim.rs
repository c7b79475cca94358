//! Giving memory back while a query runs: the heap's garbage, tables that nothing can reach, and frozen terms.
//!
//! Each kind of collection waits until as much has been allocated as it will have to trace.

use fixedbitset::FixedBitSet;

use super::Engine;
use super::agenda::Retry;
use crate::chart::{Chart, Progress};
use crate::hash::Set;
use crate::index::Id;
use crate::machine::{Pc, TableId};

/// What the last collections left.
#[derive(Default)]
pub struct Survivors {
    /// Of tables and young frozen terms.
    bytes: usize,
    tables: usize,
}

impl Engine {
    /// Called at each tick. The machine is about to run the instruction at `pc`.
    pub(super) fn reclaim(&mut self, pc: Pc) {
        let mut traced = self.machine.collect_garbage_if_due(pc);
        let (bytes, young) = (self.reclaimable_bytes(), self.machine.terms().young_bytes());
        self.survivors.bytes = self.survivors.bytes.min(bytes);
        let work = self.survivors.bytes + self.machine.bytes() - young;
        if bytes > self.survivors.bytes + work + self.runtime().tuning.garbage_bytes && self.knows_all_roots()
        {
            self.free_tables();
            // Tables of atoms and small integers are not worth searching for a few terms.
            if 8 * young > self.chart.bytes() {
                traced += self.machine.sweep_store(pc, |keep| {
                    self.chart.show_terms(keep);
                    self.agenda.show_terms(keep);
                    self.beside.show_terms(keep);
                });
            }
            self.survivors.bytes = self.reclaimable_bytes();
        }
        self.stats.traced += traced as u64;
    }

    /// Called when tables have been outdated. Only then are the newest likely to be garbage too.
    pub(super) fn reclaim_outdated(&mut self) {
        let wait = 2 * self.survivors.tables + self.machine.height() + self.runtime().tuning.garbage_tables;
        if self.chart.table_count() > wait && self.knows_all_roots() {
            self.free_tables();
            self.survivors.tables = self.chart.table_count();
        }
    }

    fn reclaimable_bytes(&self) -> usize {
        self.machine.terms().young_bytes() + self.chart.bytes() + self.agenda.bytes()
    }

    /// A trace or a forest may show any item, and a bounded search has set a chart aside.
    fn knows_all_roots(&self) -> bool {
        !(self.machine.settings().trace || self.machine.settings().record || self.beside.is_running())
    }

    fn free_tables(&mut self) {
        // Whoever runs a query within another may hold a table.
        if !self.chart.has_unlisted() || self.machine.height_of(|_| false) > 0 {
            return;
        }
        let in_use = self.tables_in_use();
        let is_garbage = |chart: &Chart, id: TableId| !chart.is_listed(id) && !in_use.contains(id.index());
        for id in self.chart.new_tables() {
            match self.chart[id].progress() {
                _ if !is_garbage(&self.chart, id) => {}
                Progress::Paused(paused) => {
                    self.agenda.take_up(paused).members.into_iter().for_each(|member| self.chart.free(member))
                }
                // Its producer still files answers in it.
                Progress::Following(_) => {}
                // A delay may still name one of its answers.
                Progress::Failed(_) if self.agenda.top().is_some() => {}
                _ => self.chart.free(id),
            }
        }
        if self.agenda.top().is_none() && self.agenda.paused_count() == 0 {
            self.chart.drop_newest(is_garbage);
        }
    }

    /// The tables that are being read or may yet be filled, with their ancestors.
    fn tables_in_use(&self) -> FixedBitSet {
        let is_incomplete =
            |id| matches!(self.chart.progress(id), Progress::Running(_) | Progress::Paused(_));
        let listed = self.chart.new_tables().filter(|&id| self.chart.is_listed(id) && is_incomplete(id));
        let read = (0..self.machine.height()).filter_map(|height| self.machine.parked(height)?.0.table());
        let mut pending =
            Vec::from_iter(listed.chain(read).chain(self.agenda.tables_from(0).iter().copied()));
        let (mut in_use, mut components) =
            (FixedBitSet::with_capacity(self.chart.table_count()), Set::default());
        while let Some(id) = pending.pop() {
            if in_use.put(id.index()) {
                continue;
            }
            pending.extend(self.chart[id].growth().parent());
            match self.chart[id].progress() {
                Progress::Following(producer) => pending.push(producer),
                Progress::Paused(paused) if components.insert(paused) => {
                    let paused = self.agenda.paused(paused);
                    pending.extend(
                        paused.stacks.parked().filter_map(Retry::table).chain(paused.members.iter().copied()),
                    );
                }
                _ => {}
            }
        }
        in_use
    }
}
