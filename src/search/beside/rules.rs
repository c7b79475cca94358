//! The rules of order: which solutions of a bounded search a scope may use while Prolog's branch still runs.

use crate::automaton::ScopeKind;
use crate::machine::Context;
use crate::search::agenda::Course;
use crate::tuning::Tuning;

/// The unit of [`Tuning`]'s `patience` and `last_resort`, in steps.
const WHILE: u64 = 1 << 16;
/// The unit of `patience` for a search that is known to be endless, while no commit is concerned.
pub const BRIEF_WHILE: u64 = WHILE / 16;

/// All that the rules ask about a scope.
#[derive(Clone, Copy)]
pub struct Standing {
    pub kind: ScopeKind,
    /// What takes its solutions.
    pub context: Context,
    /// Whether it lies in another scope, whose own turns will find whatever its could.
    pub is_covered: bool,
    /// Whether one solution is as good as another.
    pub is_unobserved: bool,
    /// Whether Prolog's branch can raise no error.
    pub is_logical: bool,
    pub is_fair: bool,
    pub course: Course,
    /// Whether the calls of Prolog's branch keep growing.
    pub is_descending: bool,
    pub solutions: u32,
    /// How long Prolog's branch has had, in steps.
    pub age: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Licence {
    /// None that Prolog could give in another order.
    InOrder,
    /// Those of a recursion whose call repeats itself, and no default.
    Turns,
    Any,
}

impl Standing {
    pub fn commits(&self) -> bool {
        matches!(self.context, Context::Commit | Context::Limit)
    }

    /// Whether Prolog's branch goes down for ever, without an answer of Prolog's or of a table's.
    pub fn is_lost(&self) -> bool {
        self.course == Course::Stalled && self.is_descending
    }

    pub fn is_patient(&self, tuning: &Tuning) -> bool {
        self.is_lost() || self.age / WHILE >= tuning.patience
    }

    /// What may be used of a search that has found all the solutions there are, or else of one that has not.
    pub fn licence(&self, tuning: &Tuning, is_complete: bool) -> Licence {
        let (is_patient, is_last_resort) = (self.is_patient(tuning), self.age / WHILE >= tuning.last_resort);
        let is_any = match self.context {
            // Whoever takes every solution gains nothing from some of them.
            Context::Bag { .. } | Context::Table if !is_complete => return Licence::InOrder,
            _ if self.is_covered && !is_complete => return Licence::InOrder,
            _ if self.is_fair || (self.is_unobserved && (self.is_logical || is_patient)) => true,
            // Rule 3: a default needs a proof that Prolog would never answer. Even then, the tables go first.
            _ if self.commits() => {
                self.course == Course::Stalled && (is_complete || self.age / WHILE >= 2 * tuning.patience)
            }
            // Outside a commit nothing is held back for good, and a search without end has no order to keep.
            _ if self.course == Course::Unknown => is_last_resort,
            _ => {
                is_complete
                    || is_patient
                    || self.age / BRIEF_WHILE >= tuning.patience
                    || (self.kind == ScopeKind::Query && self.solutions >= tuning.in_order)
            }
        };
        match is_any {
            true => Licence::Any,
            false if self.commits() && is_patient && !self.is_covered => Licence::Turns,
            false => Licence::InOrder,
        }
    }

    /// Whether a solution out of Prolog's order needs a note: Prolog may have given another, and one could tell.
    pub fn minds_order(&self) -> bool {
        let may_end = self.course == Course::Unknown || (self.commits() && self.course == Course::Endless);
        may_end && !self.is_fair && !self.is_unobserved
    }
}
