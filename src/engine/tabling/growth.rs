//! Signs that a search may never end, and how long it keeps the order of backtracking in spite of them.

use super::TableId;
use crate::engine::Engine;
use crate::term::Term;

/// A cyclic table releases this many answers in the order of backtracking. After that, those that
/// outgrow its bound wait for the smaller ones, so that each of infinitely many arrives.
pub const IN_PROLOG_ORDER: u32 = 100;

/// How many answers of a table that may be endless a caller takes before others have a turn: the
/// first time, when it gives up the order of backtracking, and from then on.
pub const FIRST_TURN: u32 = 1000;
pub const TURN: u32 = 4;

/// A chain of growing calls gives way to other clauses when it is this long. That gives up the order
/// of backtracking, so it is put off for as long as memory allows, unless backtracking loops anyway.
const LONGEST_CHAIN: usize = 1 << 20;
const BYTES_PER_LINK: usize = 1 << 12;
const LONGEST_CHAIN_IN_A_LOOP: usize = 1 << 12;

/// How the calls on the way to a table have grown.
#[derive(Clone, Copy, Default)]
pub struct Growth {
    /// The size of the call's terms and the magnitude of its integers.
    measure: u32,
    /// How many calls were larger than their parents, in all and since one was smaller.
    pub steps: u32,
    pub streak: u32,
    pub is_step: bool,
}

impl Growth {
    #[inline]
    pub fn of(call: &[Term], parent: Option<Growth>) -> Growth {
        let measure = |arg: &Term| match arg.as_small() {
            Some(value) => value.unsigned_abs().min(u32::MAX.into()),
            None if arg.is_integer() => u32::MAX.into(),
            None => arg.size().into(),
        };
        let measure = u32::try_from(call.iter().map(measure).sum::<u64>()).unwrap_or(u32::MAX);
        let Some(parent) = parent else { return Growth { measure, ..Growth::default() } };
        // What is too large to measure is taken to grow.
        let is_step = measure > parent.measure || measure == u32::MAX;
        let streak = if measure < parent.measure { 0 } else { parent.streak + u32::from(is_step) };
        Growth { measure, steps: parent.steps.saturating_add(u32::from(is_step)), streak, is_step }
    }
}

impl Engine {
    #[inline]
    pub(super) fn is_runaway(&self, growth: Growth) -> bool {
        let affordable =
            || self.limits.memory.map_or(LONGEST_CHAIN, |limit| LONGEST_CHAIN.min(limit / BYTES_PER_LINK));
        growth.is_step
            && growth.streak as usize >= LONGEST_CHAIN_IN_A_LOOP
            && (self.groups.is_looping || growth.streak as usize >= affordable())
    }

    /// Whether the table's callees, and theirs, may go on getting larger for ever.
    #[inline]
    pub(super) fn is_growing(&self, table: TableId) -> bool {
        self.tables[table].growth.streak > 1
    }
}
