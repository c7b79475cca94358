//! How a call compares with its ancestors: the tables whose generators led to it.

use crate::machine::TableId;
use crate::term::Term;

/// So many calls in a row that are no smaller count as growing once. They may differ where size cannot tell.
const LEVEL_CALLS: u8 = 32;

#[derive(Clone, Copy, Default)]
pub struct Growth {
    /// The table whose computation first made the call.
    parent: Option<TableId>,
    /// The ancestor at the last power of two of the height. A cycle is found by comparing with it alone.
    landmark: Option<TableId>,
    /// The size of the call's terms and the magnitude of its integers, and the most of any ancestor.
    measure: u32,
    peak: u32,
    height: u32,
    level_calls: u8,
}

impl Growth {
    /// For a call that is known to be one of finitely many.
    #[inline(always)]
    pub fn inherited(parent: Option<(TableId, Growth)>) -> Growth {
        parent.map_or_else(Growth::default, |(table, growth)| Growth { parent: Some(table), ..growth })
    }

    /// The growth of a frozen call, and whether the call adds to its height.
    #[inline(always)]
    pub fn of(call: &[Term], parent: Option<(TableId, Growth)>) -> (Growth, bool) {
        let measure = |arg: &Term| match arg.as_small() {
            Some(value) => value.unsigned_abs().min(u32::MAX.into()),
            None if arg.is_integer() => u32::MAX.into(),
            None => arg.size().into(),
        };
        let measure = u32::try_from(call.iter().map(measure).sum::<u64>()).unwrap_or(u32::MAX);
        let Some((table, old)) = parent else {
            return (Growth { measure, peak: measure, ..Growth::default() }, false);
        };
        let level_calls = if measure < old.measure { 0 } else { old.level_calls + 1 };
        // What is too large to measure is taken to grow.
        let grows = measure > old.peak || measure == u32::MAX || level_calls == LEVEL_CALLS;
        let is_landmark = old.landmark.is_none() || (grows && old.height.is_power_of_two());
        let growth = Growth {
            parent: Some(table),
            landmark: if is_landmark { Some(table) } else { old.landmark },
            measure,
            peak: old.peak.max(measure),
            height: old.height.saturating_add(grows.into()),
            level_calls: if grows { 0 } else { level_calls },
        };
        (growth, grows)
    }

    /// The same growth, for the table that a last call has gone on in.
    pub fn in_place_of(self, table: Growth) -> Growth {
        Growth { parent: table.parent, ..self }
    }

    /// How many calls on the way have been larger than all before them.
    #[inline(always)]
    pub fn height(self) -> u32 {
        self.height
    }

    pub fn parent(self) -> Option<TableId> {
        self.parent
    }

    pub fn landmark(self) -> Option<TableId> {
        self.landmark
    }
}
