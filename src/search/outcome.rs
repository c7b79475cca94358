//! What a run reports.

use crate::automaton::Move;
use crate::chart::NodeId;
use crate::machine::Pc;
use crate::program::{ClauseId, PredId};
use crate::runtime::StopReason;
use crate::term::Term;

/// Why the engine handed control back without a solution. All terms are frozen.
#[derive(Debug)]
#[must_use]
pub enum Outcome {
    /// There are no more solutions.
    Exhausted,
    /// Nothing caught `ball`, which was raised in `clause` if that is known.
    Uncaught {
        ball: Term,
        clause: Option<ClauseId>,
    },
    /// The search was cut short. `growing` is the predicate that was at work.
    Stopped {
        reason: StopReason,
        growing: Option<PredId>,
    },
    Halted(i32),
    /// A built-in needs the session, as `consult/1` does. The session answers with `Engine::reply`.
    Request {
        goal: Term,
        after: Pc,
    },
}

#[derive(Debug)]
pub struct Solution {
    /// The value of each variable of the query, under one numbering.
    pub values: Vec<Term>,
    /// The goals that still wait, under the same numbering.
    pub goals: Vec<Term>,
    /// Whether it is undefined in the well-founded model.
    pub undefined: bool,
    /// What it was derived from, when back pointers are kept.
    pub premises: Vec<NodeId>,
}

/// The top two atoms of a stack that the automaton can reach.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// Counts from 1 in each query.
    pub number: usize,
    /// The atom on top of the stack.
    pub top: String,
    /// The atom under that.
    pub below: String,
    /// The kind of transition that made it.
    pub by: Move,
    /// The items that the transition was applied to.
    pub from: Vec<usize>,
    /// The earlier item that makes this one needless.
    pub subsumed_by: Option<usize>,
    /// The predicate that the item works on, as `name/arity`.
    pub predicate: String,
    /// The round that found it, in a search that goes by rounds.
    pub repetition: Option<usize>,
    /// The same item as a rule with a dot, unless it belongs to no goal that the user wrote.
    pub dotted: Option<super::DottedRule>,
    /// Whether the item that subsumes it has only made the same call, and not found the same.
    pub(crate) is_known_call: bool,
}

/// Hears of a run as it goes.
pub trait Observer: Send {
    /// An item was made. Only a traced run reports items.
    fn item(&mut self, _item: &Item) {}
    /// Something that the user should know, though it is no error.
    fn note(&mut self, _message: &str) {}
    /// Called many times a second in a long search.
    fn progress(&mut self, _stats: &Stats) {}
    /// Called many times a second in a long load, with how many of the file's bytes have been read.
    fn loading(&mut self, _file: &str, _done: usize, _total: usize) {}
}

/// The counters of one query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The items kept: calls, answers, and those that wait for an answer.
    pub items: u64,
    /// The calls that were given a table.
    pub tables: u64,
    /// The answers in those tables.
    pub answers: u64,
    /// Items that were found again, or were instances of others.
    pub subsumed: u64,
    /// Calls and returns.
    pub steps: u64,
    /// Attempts to unify a goal with a clause head or with an answer.
    pub unifications: u64,
    /// Items that were freed before the query ended.
    pub collected: u64,
    /// Pops that wait for the item under them, under the `lalr` strategy.
    pub dynamic_transitions: u64,
    /// How many items and transitions did and did not lead to an answer, if the query was audited.
    pub useful_and_useless: Option<(u64, u64)>,
    /// About how many words the collectors have traced.
    pub traced: u64,
    /// The most memory in use, in bytes.
    pub memory: usize,
}

/// What the tables of one predicate did in a query.
pub struct TableUse {
    /// As `name/arity`.
    pub predicate: String,
    pub tables: u64,
    /// The calls that found a table, or were known to fail.
    pub hits: u64,
    pub why: String,
}
