//! Giving memory back while a query runs: the heap's garbage, tables that nothing can reach, and frozen terms.
//!
//! Each kind of collection waits until as much has been allocated as it will have to trace.

use fixedbitset::FixedBitSet;

use super::Engine;
use super::retry::Retry;
use crate::chart::{Chart, Progress};
use crate::hash::Set;
use crate::index::Id;
use crate::machine::{Pc, TableId};

/// Near the memory limit, a collection waits for as little as this part of the usual allocation.
const MOST_HASTE: usize = 8;

/// What the last collections left, less what has been freed since.
#[derive(Default)]
pub struct Survivors {
    /// Of the heap and the trail.
    words: usize,
    /// Of tables and young frozen terms.
    bytes: usize,
    tables: usize,
}

impl Engine {
    /// Called at each tick. The machine is about to run the instruction at `pc`.
    pub(super) fn reclaim(&mut self, pc: Pc) {
        let (terms, tuning) = (self.machine.terms(), &self.machine.runtime().tuning);
        let (words, bytes, young) = (terms.live_words(), self.reclaimable_bytes(), terms.young_bytes());
        (self.survivors.words, self.survivors.bytes) =
            (self.survivors.words.min(words), self.survivors.bytes.min(bytes));
        let heap_is_due =
            self.is_due(words, self.survivors.words, tuning.garbage_cells, self.machine.stack_words());
        let others = self.machine.bytes() - young;
        let store_is_due =
            self.is_due(bytes, self.survivors.bytes, tuning.garbage_bytes, others) && self.knows_all_roots();
        // Tables of atoms and small integers are not worth searching for a few terms.
        let sweeps = store_is_due && 8 * young > self.chart.bytes();
        if heap_is_due || sweeps {
            self.machine.collect_garbage(pc);
            self.survivors.words = self.machine.terms().live_words();
            self.stats.traced += (self.survivors.words + self.machine.stack_words()) as u64;
        }
        if store_is_due {
            self.free_tables();
            if sweeps {
                self.sweep_store();
            }
            self.survivors.bytes = self.reclaimable_bytes();
        }
    }

    /// Whether a space has grown enough to pay for tracing its survivors and the `roots` outside it.
    fn is_due(&self, size: usize, survivors: usize, least: usize, roots: usize) -> bool {
        let Some(excess) = (size - survivors).checked_sub(least) else { return false };
        let (used, limit) = (self.memory(), self.limits.memory.unwrap_or(usize::MAX));
        let haste = (used / limit.saturating_sub(used).max(1)).clamp(1, MOST_HASTE);
        (excess * haste) as u64 * 100 > (survivors + roots) as u64 * self.runtime().tuning.garbage_percent
    }

    fn sweep_store(&mut self) {
        self.machine.sweep_store(|keep| {
            self.chart.show_terms(keep);
            self.agenda.show_terms(keep);
            self.beside.show_terms(keep);
            self.failures.show_terms(keep);
        });
        self.stats.traced += (self.memory() / size_of::<usize>()) as u64;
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
        let mut pending = Vec::from_iter(
            listed.chain(read).chain(self.notes.tables()).chain(self.agenda.tables_from(0).iter().copied()),
        );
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
