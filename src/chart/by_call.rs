//! Finding the table of a call.
//!
//! Calls that differ only a little in their last value share a *line*, with a *column* for each. A
//! recurrence over integers then hashes an eighth as many entries, which keeps edit distance in the cache.

use std::hash::Hasher;

use hashbrown::HashTable;
use thin_vec::ThinVec;

use crate::hash::{hasher, widened};
use crate::machine::TableId;
use crate::term::Term;

const COLUMNS: u32 = 8;
const VACANT: TableId = TableId::NONE;

/// A frozen call, and where to look for it.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub args: &'a [Term],
    pub spot: Spot,
}

#[derive(Clone, Copy)]
pub struct Spot {
    /// Of the line. Two lines may have the same, so the call itself must be compared too.
    hash: u32,
    column: u8,
}

impl Key<'_> {
    #[inline(always)]
    pub fn of(args: &[Term]) -> Key<'_> {
        let (mut hasher, mut last) = (hasher(), Term::NIL);
        for &arg in args.iter().filter(|arg| arg.as_slot().is_none()) {
            hasher.write_u64(std::mem::replace(&mut last, arg).bits());
        }
        let code = last.code();
        hasher.write_u64(code.map_or(last.bits(), |code| u64::from(code / COLUMNS)));
        Key { args, spot: Spot { hash: hasher.finish() as u32, column: (code.unwrap_or(0) % COLUMNS) as u8 } }
    }
}

#[derive(Default)]
pub struct ByCall {
    /// Each with its hash, so that growing reads nothing else.
    lines: HashTable<(u32, Line)>,
    shared: ThinVec<Columns>,
}

type Columns = [TableId; COLUMNS as usize];

#[derive(Clone, Copy)]
enum Line {
    Single {
        column: u8,
        table: TableId,
    },
    /// Its place in `shared`.
    Shared(u32),
}

impl Line {
    #[inline(always)]
    fn at(self, wanted: u8, shared: &[Columns]) -> TableId {
        match self {
            Line::Single { column, table } if column == wanted => table,
            Line::Single { .. } => VACANT,
            Line::Shared(place) => shared[place as usize][usize::from(wanted)],
        }
    }
}

impl ByCall {
    #[inline(always)]
    pub fn find(&self, spot: Spot, has_call: impl Fn(TableId) -> bool) -> Option<TableId> {
        let mut table = VACANT;
        let is_it = |&(hash, line): &(u32, Line)| {
            table = if hash == spot.hash { line.at(spot.column, &self.shared) } else { VACANT };
            table != VACANT && has_call(table)
        };
        self.lines.find(widened(spot.hash), is_it).is_some().then_some(table)
    }

    #[inline(always)]
    pub fn insert(&mut self, spot: Spot, new: TableId) {
        let ByCall { lines, shared } = self;
        let has_room =
            |&(hash, line): &(u32, Line)| hash == spot.hash && line.at(spot.column, shared) == VACANT;
        match lines.find_mut(widened(spot.hash), has_room) {
            Some(&mut (_, Line::Shared(place))) => shared[place as usize][usize::from(spot.column)] = new,
            Some((_, line)) => {
                let table = |column| if column == spot.column { new } else { line.at(column, &[]) };
                shared.push(std::array::from_fn(|column| table(column as u8)));
                *line = Line::Shared(shared.len() as u32 - 1);
            }
            None => {
                let line = Line::Single { column: spot.column, table: new };
                lines.insert_unique(widened(spot.hash), (spot.hash, line), |&(hash, _)| widened(hash));
            }
        }
    }

    /// Returns whether the table was there.
    pub fn remove(&mut self, spot: Spot, table: TableId) -> bool {
        let ByCall { lines, shared } = self;
        let has_table = |&(_, line): &(u32, Line)| line.at(spot.column, shared) == table;
        let Ok(entry) = lines.find_entry(widened(spot.hash), has_table) else { return false };
        if let (_, Line::Shared(place)) = *entry.get() {
            let columns = &mut shared[place as usize];
            columns[usize::from(spot.column)] = VACANT;
            if columns.iter().any(|&other| other != VACANT) {
                return true;
            }
        }
        entry.remove();
        true
    }

    /// In no particular order.
    pub fn tables(&self) -> impl Iterator<Item = TableId> {
        let single =
            |&(_, line): &(u32, Line)| if let Line::Single { table, .. } = line { table } else { VACANT };
        self.lines
            .iter()
            .map(single)
            .chain(self.shared.iter().flatten().copied())
            .filter(|&table| table != VACANT)
    }
}
