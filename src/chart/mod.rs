//! The chart: the items that are stored so that computations can be shared. It is plain data, and runs nothing.
//!
//! A *table* stands for the items that have one call, its *subgoal*, as their second atom. Of these it
//! keeps the *answers*, which are ready to pop, and the *consumers*: items elsewhere that pushed the same
//! call and wait for its answers. Its *generator* is the computation that runs the call's rules.

mod answers;
mod by_call;
mod derivations;
mod folded;
mod growth;
mod kept;
mod merged;
mod rows;
mod subgoals;
mod subsumed;
mod subsumption;
mod sweep;
mod table;
mod trie;
pub mod wellfounded;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

pub use by_call::Key;
pub use derivations::{Derivations, FirstProofs, Label, NodeId};
pub use folded::{Folded, Phrase, Waiter};
pub use growth::Growth;
pub use rows::Rows;
pub use subgoals::{Fallback, Manner, Subgoals, SubgoalsId, has_only_input};
pub use subsumed::Filter;
pub use table::{Consumer, Failure, FailureId, Note, Order, PausedId, Progress, Status, Table};

use crate::automaton::{Sharing, TablePolicy};
use crate::hash::{Map, Set, hash_all};
use crate::index::{Id, IdVec};
use crate::machine::{TableId, Tabled, TabledId};
use crate::program::PredId;
use crate::term::Term;
use merged::Merged;
use table::Listing;

#[derive(Default)]
pub struct Chart {
    subgoals: IdVec<SubgoalsId, Subgoals>,
    by_procedure: IdVec<TabledId, [Option<SubgoalsId>; 3]>,
    by_owner: Map<Option<PredId>, Vec<SubgoalsId>>,
    tables: IdVec<TableId, Table>,
    calls: Vec<Term>,
    failures: IdVec<FailureId, Failure>,
    merged: Merged,
    /// The hashes of the calls that have been run without a table.
    skipped: Set<u64>,
    /// How many tables a new call can find.
    listed: usize,
    kept: kept::Kept,
    /// What answers and consumers take, roughly.
    bytes: usize,
}

impl Chart {
    /// The tables that a procedure has in one manner.
    #[inline(always)]
    pub fn subgoals_of(&mut self, id: TabledId, tabled: &Arc<Tabled>, manner: Manner) -> SubgoalsId {
        match self.by_procedure.get(id).and_then(|known| known[manner as usize]) {
            Some(known) => known,
            None => *self.add_subgoals(id, tabled, manner),
        }
    }

    #[cold]
    fn add_subgoals(&mut self, id: TabledId, tabled: &Arc<Tabled>, manner: Manner) -> &SubgoalsId {
        let new = self.subgoals.push(Subgoals::new(id, Arc::clone(tabled), manner));
        self.by_owner.entry(tabled.policy.owner).or_default().push(new);
        self.by_procedure.entry(id)[manner as usize].insert(new)
    }

    /// The table of a frozen call, if a new call can find one.
    #[inline(always)]
    pub fn find(&self, subgoals: SubgoalsId, key: Key<'_>) -> Option<TableId> {
        let has_call = |table: TableId| {
            let args = &self.calls[self[table].call_start()..][..key.args.len()];
            args.iter().zip(key.args).all(|(a, b)| a == b)
        };
        self[subgoals].by_call().find(key.spot, has_call)
    }

    /// Makes a table for a frozen call with `width` variables. If it `is_watched`, its answers have notes.
    #[inline(always)]
    pub fn open(
        &mut self,
        subgoals: SubgoalsId,
        key: Key<'_>,
        width: usize,
        growth: Growth,
        is_watched: bool,
    ) -> TableId {
        let policy = self[subgoals].policy();
        let is_shared = policy.sharing != Sharing::Nothing;
        let is_plain = is_shared && policy.moded.is_empty() && !is_watched;
        let id = self.tables.push(Table::new(subgoals, self.calls.len(), width, growth, is_plain));
        self.calls.extend(key.args.iter().copied());
        if is_shared {
            self.subgoals[subgoals].by_call_mut().insert(key.spot, id);
            self[id].set_listing(Listing::Listed);
            self.listed += 1;
        }
        id
    }

    /// Whether this is the first time that a frozen call goes without a table.
    /// Two calls with one hash only cost the second a table.
    #[inline]
    pub fn skip(&mut self, subgoals: SubgoalsId, call: &[Term]) -> bool {
        self.skipped.insert(hash_all(call.iter().chain([&Term::count(subgoals.index())])))
    }

    /// Those calls have been given up, so making them again is no repeat.
    pub fn forget_skipped(&mut self) {
        self.skipped = Set::default();
    }

    #[inline(always)]
    pub fn subgoals(&self, table: TableId) -> &Subgoals {
        &self.subgoals[self[table].subgoals()]
    }

    #[inline(always)]
    pub fn policy(&self, table: TableId) -> &TablePolicy {
        self.subgoals(table).policy()
    }

    #[inline(always)]
    pub fn call(&self, table: TableId) -> &[Term] {
        &self.calls[self[table].call_start()..][..self.subgoals(table).arity()]
    }

    /// The table whose generator finds this one's answers: itself, unless it is subsumed and incomplete.
    #[inline(always)]
    pub fn producer(&self, table: TableId) -> TableId {
        if let Progress::Following(producer) = self[table].progress() { producer } else { table }
    }

    /// How far its producer has come.
    #[inline(always)]
    pub fn progress(&self, table: TableId) -> Progress {
        self[self.producer(table)].progress()
    }

    pub fn is_running(&self, table: TableId) -> bool {
        matches!(self.progress(table), Progress::Running(_))
    }

    /// Two tables, unless they are the same.
    pub fn pair(&mut self, first: TableId, second: TableId) -> Option<(&mut Table, &mut Table)> {
        self.tables.pair(first, second)
    }

    /// Returns whether it has answers that the consumer has not had.
    pub fn add_consumer(&mut self, id: TableId, consumer: Consumer) -> bool {
        self.bytes += consumer.bytes();
        self.tables[id].add_consumer(consumer)
    }

    /// Stops a table for the moment. One that the program has outdated is then found no more.
    pub fn pause(&mut self, id: TableId, paused: PausedId) {
        self[id].set_progress(Progress::Paused(paused));
        if self[id].listing() == Listing::Outdated {
            self.unlist(id);
        }
    }

    /// Ends the filling of a table, and of those that it subsumes.
    #[inline]
    pub fn close(&mut self, id: TableId, progress: Progress) {
        let (freed, followers) = self.tables[id].close(progress);
        self.bytes -= freed;
        if self[id].listing() == Listing::Outdated || matches!(progress, Progress::Failed(_)) {
            self.unlist(id);
        }
        followers.into_iter().for_each(|follower| self.close(follower, progress));
    }

    /// The progress of a table that was given up for this reason.
    pub fn failed(&mut self, failure: Failure) -> Progress {
        Progress::Failed(self.failures.push(failure))
    }

    pub fn failure(&self, id: FailureId) -> Failure {
        self.failures[id]
    }

    /// Frees a table that nothing can reach. Returns how many items it had.
    pub fn discard(&mut self, id: TableId) -> usize {
        let items = self[id].consumers().len() + self[id].answers().len() as usize + 1;
        self.unlist(id);
        self.close(id, Progress::Complete);
        self.bytes -= self.tables[id].forget_answers();
        items
    }

    pub fn merged(&mut self) -> &mut Merged {
        &mut self.merged
    }

    pub fn has_tables(&self) -> bool {
        self.listed + self.kept.len() > 0
    }

    /// Makes new calls of these predicates start afresh. Calls that are under way keep the tables that they have.
    pub fn outdate(&mut self, preds: &[PredId]) {
        for owner in preds.iter().copied().map(Some).chain([None]) {
            for index in 0..self.by_owner.get(&owner).map_or(0, Vec::len) {
                self.outdate_subgoals(self.by_owner[&owner][index]);
            }
        }
    }

    pub fn outdate_all(&mut self) {
        self.subgoals.ids().for_each(|subgoals| self.outdate_subgoals(subgoals));
    }

    pub fn outdate_subgoals(&mut self, subgoals: SubgoalsId) {
        self.kept.forget(subgoals);
        for id in self.subgoals[subgoals].take_tables().tables() {
            self.listed -= 1;
            self[id].set_listing(Listing::Unlisted);
            // Its own recursion still has to find it.
            if self.is_running(id) {
                self.list(id, Listing::Outdated);
            }
        }
    }

    fn list(&mut self, id: TableId, listing: Listing) {
        let spot = Key::of(self.call(id)).spot;
        self.subgoals[self.tables[id].subgoals()].by_call_mut().insert(spot, id);
        self[id].set_listing(listing);
        self.listed += 1;
    }

    /// Makes sure that no new call finds the table.
    pub fn unlist(&mut self, id: TableId) {
        let spot = Key::of(self.call(id)).spot;
        if self.subgoals[self.tables[id].subgoals()].by_call_mut().remove(spot, id) {
            self[id].set_listing(Listing::Unlisted);
            self.listed -= 1;
        }
    }

    /// Frees every table. None may be in use.
    fn clear(&mut self) {
        // A corpus clears them at every sentence.
        const ROOM_TO_KEEP: usize = 1 << 10;
        self.tables.iter().for_each(|table| self.subgoals[table.subgoals()].clear());
        let Chart { subgoals, by_procedure, by_owner, mut tables, .. } = std::mem::take(self);
        tables.clear_to(ROOM_TO_KEEP);
        *self = Chart { subgoals, by_procedure, by_owner, tables, ..Chart::default() };
    }

    pub fn bytes(&self) -> usize {
        let indexes = 16 * (self.listed + self.skipped.len());
        self.bytes + self.tables.bytes() + size_of_val(&self.calls[..]) + indexes + self.merged.bytes()
    }
}

macro_rules! indexed_by {
    ($id:ty => $output:ty, $field:ident) => {
        impl Index<$id> for Chart {
            type Output = $output;

            #[inline(always)]
            fn index(&self, id: $id) -> &$output {
                &self.$field[id]
            }
        }

        impl IndexMut<$id> for Chart {
            #[inline(always)]
            fn index_mut(&mut self, id: $id) -> &mut $output {
                &mut self.$field[id]
            }
        }
    };
}

indexed_by!(TableId => Table, tables);
indexed_by!(SubgoalsId => Subgoals, subgoals);
