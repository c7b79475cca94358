//! The choices that the search leaves among those of the machine. [`Engine::retry`](super::Engine::retry) takes them up.

use crate::index::id_type;
use crate::machine::{Candidates, TableId};

id_type!(
    /// A way into facts that are stored as columns.
    pub LookupId
);

#[derive(Clone, Copy, Debug)]
pub enum Retry {
    /// The bottom of the computation of a table.
    Generator(TableId),
    /// The answers of a table from `next` on, for a caller who began after so many side effects.
    Answers {
        table: TableId,
        next: u32,
        effects: u16,
    },
    /// Some answers that are sure to be there, one at a time.
    Feed {
        table: TableId,
        next: u32,
        end: u32,
    },
    /// The same, a set at a time if that can be done.
    Batch {
        table: TableId,
        next: u32,
        end: u32,
    },
    /// The caller becomes a consumer of the answers from `next` on.
    Wait {
        table: TableId,
        next: u32,
    },
    /// Ground facts of this arity, which a table is taking in batches.
    Facts(Candidates, u32),
    /// Some facts of a block.
    Rows {
        lookup: LookupId,
        next: u32,
        end: u32,
    },
    Negation(TableId),
    /// A watched call that has had no solution. See `failures`.
    Unsolved {
        since: u32,
        upsets: u32,
    },
    /// The first solution of a trial, or that of a greedy stretch.
    Solved,
    /// The solution of a stretch, once a choice that it had left has failed.
    Leave,
    /// The solutions that a bounded search has found for a scope.
    Offer,
    /// Gets a table to have so many answers, and takes none.
    Fill {
        table: TableId,
        count: u32,
    },
}

impl Retry {
    pub fn table(self) -> Option<TableId> {
        match self {
            Retry::Generator(table)
            | Retry::Negation(table)
            | Retry::Answers { table, .. }
            | Retry::Feed { table, .. }
            | Retry::Batch { table, .. }
            | Retry::Wait { table, .. }
            | Retry::Fill { table, .. } => Some(table),
            Retry::Facts(..)
            | Retry::Rows { .. }
            | Retry::Unsolved { .. }
            | Retry::Solved
            | Retry::Leave
            | Retry::Offer => None,
        }
    }
}
