//! Why the machine hands control back.

use super::code::{Entrance, Pc};
use super::link::{Candidates, TabledId};
use crate::program::ClauseId;
use crate::runtime::StopReason;
use crate::term::Term;

#[derive(Clone, Copy, Debug)]
#[must_use]
pub enum Stop<R> {
    /// A call of a tabled procedure, whose arguments are in the frame.
    Push(TabledId, Entrance),
    /// The same, before the call instruction has made a frame. See `flat`.
    PushFlat(TabledId, Pc),
    /// A call of a watched procedure, which is bound so as to backtrack.
    Watch(TabledId),
    /// A rule that works for a table has come to its end.
    Pop,
    /// Such a rule ends with a call that several ground facts may match. They have this arity.
    Facts(Candidates, u32),
    /// Backtracking has reached a parked choice, which stays.
    Retry(R),
    /// The goal of a scope has a solution, and may have more. See `scope`.
    Leave,
    /// The instruction is a primitive that concerns tables, proofs or the trace.
    Primitive(Pc),
    /// The instruction would have a side effect.
    Effect(Pc),
    /// The program has changed. The run goes on here.
    Changed(Pc),
    /// The fuel has run out on backtracking, when all the state is on the stacks.
    Tick,
    /// It ran out long ago, in a run of returns. The run goes on here.
    Overdue(Pc),
    Thrown(Ball),
    Solution,
    /// The query has no choice left.
    Exhausted,
    /// A built-in reached a limit, in this clause if that is known.
    Limit(StopReason, Option<ClauseId>),
    Halt(i32),
    /// A built-in needs the session to run this frozen goal. The run goes on here.
    Request(Term, Pc),
}

/// A frozen term that was thrown, and the clause that threw it if that is known.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    pub term: Term,
    pub clause: Option<ClauseId>,
}
