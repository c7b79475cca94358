//! Dynamic programming: the items that are stored, so that computations can be shared.
//!
//! A *table* stands for the items that have one call as their second atom. Of these it keeps the
//! *answers*, which are ready to pop, and the *consumers*: items elsewhere that pushed the same
//! call and wait for its answers. Its *generator* is the computation that runs the call's rules.
//!
//! Tables that depend on each other form a *group*, which runs until it has no more work and then
//! completes as a whole. The caller gets the answers afterwards, in the order found, which is the
//! order of backtracking wherever backtracking ends. To be lazy, a group can also *pause*: its part
//! of the stacks is lifted off, and put back when somebody wants more answers than it has.

mod answer;
mod by_call;
mod call;
mod consume;
mod fallback;
mod flat;
mod generalise;
mod grid;
mod group;
mod growth;
mod item;
mod itemsets;
mod join;
mod last_call;
mod negation;
mod pause;
mod relay;
mod repeats;
mod reuse;
mod rows;
mod scope;
mod table;
mod trie;
mod views;
mod wellfounded;

use std::ops::{Index, IndexMut};

pub use group::Groups;

use super::machine::Failure;
use crate::automaton::{ProcId, TablePolicy};
use crate::hash::{Map, Set};
use crate::index::{IdVec, id_type};
use crate::program::PredId;
use crate::term::Term;
use by_call::{ByCall, Key, Spot};
use item::Merged;
use rows::Rows;
use table::{Consumer, Note, State, Status, Table};
use trie::Trie;

id_type!(pub TableId);
id_type!(pub DirectoryId);
id_type!(pub FailureId);
id_type!(pub PausedId);

/// The tables of one procedure.
struct Directory {
    procedure: ProcId,
    arity: usize,
    policy: TablePolicy,
    by_call: ByCall,
    /// Loops of tables that earlier queries left, by the call that entered each. See `reuse`.
    dormant: Map<Box<[Term]>, Vec<TableId>>,
    generals: Option<Box<generalise::Generals>>,
    /// Which parameters a more general call must leave alone, once that has been asked.
    pinned: Option<Vec<bool>>,
    detour: Option<fallback::Detour>,
}

impl Directory {
    /// Whether every call gets the table of its own variant.
    #[inline(always)]
    fn takes_calls_as_they_are(&self) -> bool {
        self.policy.restriction.is_none() && self.detour.is_none() && self.policy.unless_bound.is_empty()
    }

    /// The parameters that a restricted call leaves free.
    #[inline(always)]
    fn dropped(&self) -> &[usize] {
        self.policy.restriction.as_ref().map_or(&[], |restriction| &restriction.dropped)
    }
}

#[derive(Default)]
pub struct Tables {
    directories: IdVec<DirectoryId, Directory>,
    by_owner: Map<Option<PredId>, Vec<DirectoryId>>,
    tables: IdVec<TableId, Table>,
    calls: Vec<Term>,
    failures: IdVec<FailureId, Failure>,
    merged: Merged,
    /// The hashes of the calls that have been run without a table. See `last_call`.
    skipped: Set<u64>,
    listed: usize,
    dormant: usize,
    /// The tables before this one were made by earlier queries.
    retired: usize,
    /// The loop of such tables that the running query has taken up.
    woken: Vec<TableId>,
    /// The predicates whose lost repeats the user has been told of.
    noted: Vec<PredId>,
    /// Counts side effects.
    pub effects: u64,
    /// What answers, consumers and extras take, roughly.
    bytes: usize,
}

impl Tables {
    pub fn add_directory(&mut self, procedure: ProcId, arity: usize, policy: TablePolicy) -> DirectoryId {
        self.by_owner.entry(policy.owner).or_default().push(self.directories.next_id());
        let (by_call, dormant, generals) = Default::default();
        self.directories.push(Directory {
            procedure,
            arity,
            policy,
            by_call,
            dormant,
            generals,
            pinned: None,
            detour: None,
        })
    }

    pub fn policy_of(&self, directory: DirectoryId) -> &TablePolicy {
        &self.directories[directory].policy
    }

    pub fn policy(&self, table: TableId) -> &TablePolicy {
        self.policy_of(self[table].directory)
    }

    #[inline(always)]
    fn call(&self, table: TableId) -> &[Term] {
        &self.calls[self[table].call as usize..][..self.directories[self[table].directory].arity]
    }

    #[inline(always)]
    fn find(&self, directory: DirectoryId, call: Key<'_>) -> Option<TableId> {
        let has_call = |table: TableId| {
            let args = &self.calls[self[table].call as usize..][..call.args.len()];
            args.iter().zip(call.args).all(|(a, b)| a == b)
        };
        self.directories[directory].by_call.find(call.spot, has_call)
    }

    #[inline(always)]
    fn list(&mut self, id: TableId, spot: Spot) {
        self.directories[self.tables[id].directory].by_call.insert(spot, id);
        self[id].is_listed = true;
        self.listed += 1;
    }

    fn list_again(&mut self, id: TableId) {
        self.list(id, Key::of(self.call(id)).spot);
    }

    fn unlist(&mut self, id: TableId) {
        let spot = Key::of(self.call(id)).spot;
        if self.directories[self.tables[id].directory].by_call.remove(spot, id) {
            self[id].is_listed = false;
            self.listed -= 1;
        }
    }

    pub fn has_any(&self) -> bool {
        self.listed + self.dormant > 0
    }

    /// Makes new calls start afresh. Calls that are under way keep the tables that they have.
    pub fn drop_those_of(&mut self, preds: &[PredId]) {
        for owner in preds.iter().copied().map(Some).chain([None]) {
            for index in 0..self.by_owner.get(&owner).map_or(0, Vec::len) {
                self.drop_directory(self.by_owner[&owner][index]);
            }
        }
    }

    pub fn drop_all(&mut self) {
        self.directories.ids().for_each(|directory| self.drop_directory(directory));
    }

    fn drop_directory(&mut self, directory: DirectoryId) {
        let directory = &mut self.directories[directory];
        directory.generals = Default::default();
        self.dormant -= directory.dormant.drain().map(|(_, tables)| tables.len()).sum::<usize>();
        for id in std::mem::take(&mut directory.by_call).tables() {
            self.listed -= 1;
            self[id].is_listed = false;
            // Its own recursion still has to find it.
            if self[id].is_running() {
                self[id].is_stale = true;
                self.list_again(id);
            }
        }
    }

    /// Frees every table. None may be in use.
    fn clear(&mut self) {
        // A corpus clears them at every sentence.
        const ROOM_TO_KEEP: usize = 1 << 10;
        for table in self.tables.iter() {
            let directory = &mut self.directories[table.directory];
            (directory.by_call, directory.dormant, directory.generals, directory.detour) = Default::default();
        }
        let Tables { directories, by_owner, mut tables, .. } = std::mem::take(self);
        tables.clear_to(ROOM_TO_KEEP);
        *self = Tables { directories, by_owner, tables, ..Tables::default() };
    }

    pub fn bytes(&self) -> usize {
        self.bytes
            + self.tables.bytes()
            + size_of_val(&self.calls[..])
            + 16 * (self.listed + self.skipped.len())
            + self.merged.bytes()
    }
}

impl Index<TableId> for Tables {
    type Output = Table;

    #[inline(always)]
    fn index(&self, id: TableId) -> &Table {
        &self.tables[id]
    }
}

impl IndexMut<TableId> for Tables {
    #[inline(always)]
    fn index_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id]
    }
}
