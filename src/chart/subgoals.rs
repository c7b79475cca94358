//! The tables of one procedure, and which of them may answer a call that is not its own.

use std::sync::Arc;

use super::by_call::ByCall;
use super::trie::Trie;
use crate::automaton::{Builder, ProcId, TablePolicy};
use crate::hash::hash_all;
use crate::index::id_type;
use crate::machine::{TableId, Tabled, TabledId};
use crate::term::{Term, Terms};

id_type!(pub SubgoalsId);

/// How a table is filled. A procedure has separate tables for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// In Prolog's order, a little ahead of its callers.
    Shared,
    /// To the end, but without calls and answers beyond some bounds.
    Bounded,
    /// In Prolog's order and never ahead, for one caller who changes the database between answers.
    Private,
}

/// How the calls of a procedure are run for the rest of the query, once a table has proved the wrong way.
#[derive(Clone, Copy)]
pub enum Fallback {
    Backtracking,
    /// By this procedure, which takes its trees from a forest.
    Rebuilding(ProcId),
}

pub struct Subgoals {
    id: TabledId,
    tabled: Arc<Tabled>,
    manner: Manner,
    by_call: ByCall,
    producers: Option<Box<Producers>>,
    /// Which parameters a more general call must leave alone, once that has been asked.
    pinned: Option<Box<[bool]>>,
    fallback: Option<Fallback>,
}

/// The calls that have variables, and so may subsume others.
#[derive(Default)]
pub(super) struct Producers {
    /// Of the first. Calls of one shape differ only where both are ground, so none subsumes another.
    shape: Option<u64>,
    is_mixed: bool,
    trie: Option<Box<Trie<TableId>>>,
    /// Those that have not been looked at yet, since nobody may ever ask; and those not yet in the trie.
    unseen: Vec<TableId>,
    unsorted: Vec<TableId>,
}

impl Subgoals {
    pub(super) fn new(id: TabledId, tabled: Arc<Tabled>, manner: Manner) -> Subgoals {
        Subgoals {
            id,
            tabled,
            manner,
            by_call: ByCall::default(),
            producers: None,
            pinned: None,
            fallback: None,
        }
    }

    pub fn tabled(&self) -> TabledId {
        self.id
    }

    #[inline(always)]
    pub fn procedure(&self) -> ProcId {
        self.tabled.procedure
    }

    #[inline(always)]
    pub fn arity(&self) -> usize {
        self.tabled.arity
    }

    #[inline(always)]
    pub fn policy(&self) -> &TablePolicy {
        &self.tabled.policy
    }

    #[inline(always)]
    pub fn manner(&self) -> Manner {
        self.manner
    }

    #[inline(always)]
    pub fn fallback(&self) -> Option<Fallback> {
        self.fallback
    }

    pub fn set_fallback(&mut self, fallback: Option<Fallback>) {
        self.fallback = fallback;
    }

    #[inline(always)]
    pub(super) fn by_call(&self) -> &ByCall {
        &self.by_call
    }

    #[inline(always)]
    pub(super) fn by_call_mut(&mut self) -> &mut ByCall {
        &mut self.by_call
    }

    pub(super) fn take_tables(&mut self) -> ByCall {
        self.producers = None;
        std::mem::take(&mut self.by_call)
    }

    pub(super) fn clear(&mut self) {
        (self.by_call, self.producers, self.fallback) = Default::default();
    }

    /// Whether nothing but `by_call` tells of its tables.
    pub(super) fn has_no_history(&self) -> bool {
        self.producers.is_none() && self.fallback.is_none()
    }

    /// Lets a table answer the calls that it subsumes.
    #[inline]
    pub fn add_producer(&mut self, table: TableId) {
        self.producers.get_or_insert_default().unseen.push(table);
    }

    pub(super) fn producers(&mut self) -> &mut Option<Box<Producers>> {
        &mut self.producers
    }

    pub(super) fn learn_pinned(&mut self, builder: &mut Builder<'_>) {
        self.pinned.get_or_insert_with(|| builder.pinned(&self.tabled.policy).into());
    }

    pub(super) fn is_pinned(&self, param: usize) -> bool {
        self.pinned.as_ref().is_some_and(|pinned| pinned.get(param) == Some(&true))
    }

    /// Whether `general` subsumes `call` without differing from it where that could be noticed.
    pub(super) fn can_answer(&self, terms: &Terms, general: &[Term], call: &[Term]) -> bool {
        let is_same = |param: usize| match call[param] {
            arg if arg.is_open() => is_lone_variable(terms, call, arg),
            arg => arg == general[param],
        };
        (0..call.len()).filter(|&param| self.is_pinned(param)).all(is_same)
            && terms.subsumes(general, call, &mut Vec::new())
    }
}

impl Producers {
    /// Takes in the new tables. Returns whether any can subsume `call`.
    pub fn may_subsume<'a>(&mut self, call: &[Term], call_of: impl Fn(TableId) -> &'a [Term]) -> bool {
        let shape =
            |call: &[Term]| hash_all(call.iter().map(|&arg| if arg.is_open() { arg } else { Term::NIL }));
        for table in self.unseen.drain(..) {
            let shape = shape(call_of(table));
            self.is_mixed |= *self.shape.get_or_insert(shape) != shape;
            self.unsorted.push(table);
        }
        self.is_mixed || self.shape != Some(shape(call))
    }

    pub fn trie<'a>(&mut self, terms: &Terms, call_of: impl Fn(TableId) -> &'a [Term]) -> &Trie<TableId> {
        let trie = self.trie.get_or_insert_default();
        self.unsorted.drain(..).for_each(|table| trie.insert(terms, call_of(table), table));
        trie
    }
}

/// Whether an argument of a frozen call is a variable that occurs nowhere else in it.
pub fn is_lone_variable(terms: &Terms, call: &[Term], arg: Term) -> bool {
    let mut occurrences = 0;
    for &other in call.iter().filter(|_| arg.as_slot().is_some()) {
        terms.each_slot(other, |slot| occurrences += usize::from(Term::slot(slot) == arg));
    }
    occurrences == 1
}

/// Whether a nonterminal's call has a ground input, and a variable of its own for each other parameter.
pub fn has_only_input(call: &[Term]) -> bool {
    let [features @ .., input, end] = call else { return false };
    !input.is_open() && features.iter().chain([end]).zip(0..).all(|(&arg, slot)| arg == Term::slot(slot))
}
