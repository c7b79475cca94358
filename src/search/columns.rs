//! Calls of facts that are stored as columns. Each choice of bound arguments gets an index when it is first made.

use std::sync::Arc;

use super::Engine;
use super::retry::{LookupId, Retry};
use crate::hash::Map;
use crate::index::IdVec;
use crate::machine::Pc;
use crate::program::{ClauseId, Columns};
use crate::relation::{Index, Key, Mask};
use crate::term::Term;

#[derive(Default)]
pub struct Lookups {
    /// By the block and the bound arguments.
    known: Map<(ClauseId, Mask), LookupId>,
    lookups: IdVec<LookupId, Lookup>,
    bytes: usize,
}

/// A way into a block. Its *places* are those of the index, or with none the rows themselves.
pub struct Lookup {
    columns: Arc<Columns>,
    index: Option<Index>,
}

impl Lookups {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn get(&self, id: LookupId) -> &Lookup {
        &self.lookups[id]
    }
}

impl Lookup {
    fn new(columns: Arc<Columns>, bound: Mask) -> Lookup {
        let keyed = |row: usize| (Key::of(bound.iter().map(|column| columns.get(row, column))), row as u32);
        let index = (bound != Mask::NONE).then(|| Index::new((0..columns.len()).map(keyed)));
        Lookup { columns, index }
    }

    pub fn width(&self) -> usize {
        self.columns.width()
    }

    #[inline(always)]
    pub fn row_at(&self, place: u32) -> impl Iterator<Item = Term> {
        self.columns.row(self.index.as_ref().map_or(place, |index| index.row_at(place)) as usize)
    }
}

impl Engine {
    /// The frame holds the arguments of a call that has come to this block.
    pub(super) fn call_columns(&mut self, block: ClauseId) -> Pc {
        let (runtime, Lookups { known, lookups, bytes }) = (self.machine.runtime(), &mut self.lookups);
        let columns = runtime.program.columns(block).expect("the clause is a block");
        let arg = |column: usize| runtime.terms.deref(self.machine.args(columns.width())[column]);
        let bound = (0..columns.width().min(Mask::WIDEST)).filter(|&column| !arg(column).is_on_heap());
        let bound = Mask::from_iter(bound);
        let lookup = *known.entry((block, bound)).or_insert_with(|| {
            let lookup = Lookup::new(Arc::clone(columns), bound);
            *bytes += lookup.index.as_ref().map_or(0, Index::bytes);
            lookups.push(lookup)
        });
        let (next, end) = match &lookups[lookup].index {
            Some(index) => index.places(Key::of(bound.iter().map(arg))),
            None => (0, columns.len() as u32),
        };
        match end - next {
            0 => Pc::FAIL,
            1 => self.return_row(lookup, next),
            _ => {
                self.machine.park(Retry::Rows { lookup, next, end }, columns.width());
                self.next_row(lookup, next, end)
            }
        }
    }

    /// The caller's choice is the newest.
    pub(super) fn next_row(&mut self, lookup: LookupId, next: u32, end: u32) -> Pc {
        self.pop_rows(lookup, next..end).unwrap_or_else(|| {
            self.leave_rows(lookup, next + 1, end);
            self.return_row(lookup, next)
        })
    }

    /// Makes the newest choice that of the rows that are left, if any are.
    pub(super) fn leave_rows(&mut self, lookup: LookupId, next: u32, end: u32) {
        if next < end {
            self.machine.repark(Retry::Rows { lookup, next, end })
        } else {
            self.machine.pop_choice()
        }
    }

    fn return_row(&mut self, lookup: LookupId, place: u32) -> Pc {
        self.machine.meter_mut().count_unifications(1);
        self.tuple.clear();
        self.tuple.extend(self.lookups.get(lookup).row_at(place));
        if !self.machine.terms().mutable {
            self.machine.return_ground(&self.tuple)
        } else if self.machine.unify_args(&self.tuple) {
            self.machine.proceed()
        } else {
            Pc::FAIL
        }
    }
}
