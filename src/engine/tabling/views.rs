//! Views: the tables of subsumed calls, filled with those answers of a general table that fit.

use std::ops::Range;

use hashbrown::HashTable;

use super::{State, Table, TableId};
use crate::engine::Engine;
use crate::hash::{hash_all, widened};
use crate::term::{Term, Terms};

/// A table has no more indexes than this. Further views share one, and filter for themselves.
const MOST_INDEXES: usize = 4;
/// A table with fewer views than this is not worth an index.
const FEW_VIEWS: usize = 4;
/// Ends a chain.
const NONE: u32 = u32::MAX;

/// The views of a general table.
#[derive(Default)]
pub struct Views {
    indexes: Vec<Index>,
    /// How many views it has ever had.
    count: usize,
}

struct View {
    table: TableId,
    /// What the subsumed call has in place of each variable of the general one.
    pattern: Box<[Term]>,
    /// Whether that is a ground term or a variable of its own, so that an answer need only be picked from.
    is_flat: bool,
    /// The view before it with the same key.
    earlier: u32,
}

/// The answers and the views, by the values of some columns in which these views are ground.
#[derive(Default)]
struct Index {
    columns: Vec<usize>,
    chains: HashTable<Chains>,
    /// For each position, that of the answer before it with the same key.
    earlier: Vec<u32>,
    /// The positions of the answers that are not ground in those columns.
    open: Vec<u32>,
    views: Vec<View>,
}

/// The latest answer and the latest view that have a key.
struct Chains {
    key: u32,
    answer: u32,
    view: u32,
}

impl Index {
    #[inline(always)]
    fn chains(&mut self, values: &[Term]) -> Option<&mut Chains> {
        let values = self.columns.iter().map(|&column| values[column]);
        let key = (!values.clone().any(Term::is_open)).then(|| hash_all(values) as u32)?;
        let entry = self.chains.entry(widened(key), |chains| chains.key == key, |chains| widened(chains.key));
        Some(entry.or_insert(Chains { key, answer: NONE, view: NONE }).into_mut())
    }

    /// Files the next answers, which all have the key of this one. Returns the latest view with
    /// that key, if there is a key.
    #[inline(always)]
    fn add_answers(&mut self, answer: &[Term], count: usize) -> Option<u32> {
        let (first, last) = (self.earlier.len() as u32, (self.earlier.len() + count - 1) as u32);
        let found =
            self.chains(answer).map(|chains| (std::mem::replace(&mut chains.answer, last), chains.view));
        self.earlier.push(found.map_or(NONE, |(earlier, _)| earlier));
        self.earlier.extend(first..last);
        if found.is_none() {
            self.open.extend(first..=last);
        }
        found.map(|(_, view)| view)
    }
}

impl Views {
    pub fn is_used(&self) -> bool {
        !self.indexes.is_empty()
    }

    /// A complete table has no more answers for them.
    pub fn forget_watchers(&mut self) {
        self.indexes.iter_mut().for_each(|index| index.views = Vec::new());
    }

    /// The index to use for one more pattern.
    fn choose_index(&mut self, pattern: &[Term]) -> &mut Index {
        self.count += 1;
        let is_ground = |column: &usize| self.count > FEW_VIEWS && !pattern[*column].is_open();
        let columns: Vec<usize> = (0..pattern.len()).filter(is_ground).collect();
        let usable = self.indexes.iter().enumerate().filter(|(_, index)| index.columns.iter().all(is_ground));
        let best = usable.max_by_key(|(_, index)| index.columns.len());
        let best = best.filter(|(_, index)| index.columns == columns || self.indexes.len() >= MOST_INDEXES);
        let place = best.map(|(place, _)| place).unwrap_or_else(|| {
            self.indexes.push(Index { columns, ..Index::default() });
            self.indexes.len() - 1
        });
        &mut self.indexes[place]
    }
}

impl Engine {
    /// Makes a new table a view of `general`, in whatever state that is.
    pub(super) fn attach_view(&mut self, id: TableId, general: TableId) {
        let mut pattern = Vec::new();
        self.runtime.terms.subsumes(self.tables.call(general), self.tables.call(id), &mut pattern);
        let state = self.tables[general].state;
        self.tables[id].state = state;
        match state {
            State::Running(depth) => {
                self.groups.merge_down_to(depth as usize);
                self.join_group(id);
            }
            State::Paused(paused) => self.groups.join_paused(paused, id),
            State::Complete | State::Failed(_) => {}
        }
        // Its order is not that of backtracking, unless the general call has one to keep.
        self.tables[id].loops = true;

        let table = &mut self.tables[general];
        let mut views = std::mem::take(&mut table.extras().views);
        let index = views.choose_index(&pattern);
        for position in index.earlier.len() as u32..table.visible {
            index.add_answers(table.answers.get(table.row_at(position)), 1);
        }
        let place = index.views.len() as u32;
        let chains = index.chains(&pattern).expect("the pattern is ground in the columns of its index");
        let (latest, earlier) = (chains.answer, std::mem::replace(&mut chains.view, place));
        let link = |position: u32| (position != NONE).then_some(position);
        let mut positions = Vec::from_iter(std::iter::successors(link(latest), |&position| {
            link(index.earlier[position as usize])
        }));
        positions.extend(&index.open);
        positions.sort_unstable();

        let is_flat = pattern
            .iter()
            .filter(|term| term.is_open())
            .zip(0..)
            .all(|(&term, slot)| term == Term::slot(slot));
        let view = View { table: id, pattern: pattern.into(), is_flat, earlier };
        self.tables.bytes += size_of::<View>() + size_of_val(&view.pattern[..]);
        for position in positions {
            let row = self.tables[general].row_at(position);
            self.offer(general, row..row + 1, &view);
        }
        index.views.extend((state != State::Complete).then_some(view));
        self.tables[general].extras().views = views;
    }

    /// Passes on the answers that have just been released.
    pub(super) fn forward_to_views(&mut self, general: TableId, rows: Range<u32>) {
        let mut indexes = std::mem::take(&mut self.tables[general].extras().views.indexes);
        for index in &mut indexes {
            let mut start = rows.start;
            while start < rows.end {
                let answers = &self.tables[general].answers;
                let first = answers.get(start);
                let has_its_key = |&row: &u32| {
                    index.columns.iter().all(|&column| answers.get(row)[column] == first[column])
                };
                let run = start..(start + 1..rows.end).find(|row| !has_its_key(row)).unwrap_or(rows.end);
                start = run.end;
                let Some(mut place) = index.add_answers(first, run.len()) else {
                    index.views.iter().for_each(|view| self.offer_if_running(general, run.clone(), view));
                    continue;
                };
                while let Some(view) = index.views.get(place as usize) {
                    self.offer_if_running(general, run.clone(), view);
                    place = view.earlier;
                }
            }
        }
        self.tables.bytes += 8 * rows.len() * indexes.len();
        self.tables[general].extras().views.indexes = indexes;
    }

    #[inline(always)]
    fn offer_if_running(&mut self, general: TableId, rows: Range<u32>, view: &View) {
        if self.tables[view.table].is_running() {
            self.offer(general, rows, view);
        }
    }

    fn offer(&mut self, general: TableId, rows: Range<u32>, view: &View) {
        self.stats.unifications += rows.len() as u64;
        let is_plain = |(from, into): &(&mut Table, &mut Table)| {
            view.is_flat && from.takes_plain_answers() && into.takes_plain_answers()
        };
        let Some((from, into)) = self.tables.tables.pair(general, view.table).filter(is_plain) else {
            return rows.for_each(|row| self.offer_with_care(general, row, view));
        };
        let before = into.answers.len();
        for pairs in rows.map(|row| from.answers.get(row).iter().zip(&view.pattern)) {
            // Different ground answers stay different.
            if pairs.clone().all(|(value, term)| value == term || term.as_slot().is_some()) {
                into.answers.push(pairs.filter(|(_, term)| term.as_slot().is_some()).map(|(value, _)| value));
            }
        }
        let after = into.answers.len();
        if after > before {
            self.admit_plain(view.table, before..after);
        }
    }

    #[inline(never)]
    fn offer_with_care(&mut self, general: TableId, row: u32, view: &View) {
        let answer = self.tables[general].answers.get(row);
        let clashes =
            |(&ours, &theirs): (&Term, &Term)| ours != theirs && !ours.is_open() && !theirs.is_open();
        if view.pattern.iter().zip(answer).any(clashes) {
            return;
        }
        let (mut values, scratch) = (std::mem::take(&mut self.scratch.projection), &mut self.scratch);
        if project(
            &mut self.runtime.terms,
            &view.pattern,
            answer,
            &mut values,
            [&mut scratch.values, &mut scratch.vars],
        ) {
            let premises = std::mem::replace(&mut self.stack.premises, Term::NIL);
            if self.assume_answer(general, row) {
                self.add_answer(view.table, &values, !values.iter().any(|value| value.is_open()));
            }
            self.stack.premises = premises;
        }
        self.scratch.projection = values;
    }
}

/// Unifies a pattern with an answer. `values` becomes the frozen value of each slot of the pattern.
fn project(
    terms: &mut Terms,
    pattern: &[Term],
    answer: &[Term],
    values: &mut Vec<Term>,
    [theirs, vars]: [&mut Vec<Term>; 2],
) -> bool {
    if !answer.iter().any(|value| value.is_open()) {
        return terms.subsumes(pattern, answer, values);
    }
    values.clear();
    theirs.clear();
    terms.tentatively(|terms| {
        let unifies = pattern.iter().zip(answer).all(|(&ours, &value)| {
            let (ours, value) = (terms.thaw_with(ours, values), terms.thaw_with(value, theirs));
            terms.unify(ours, value)
        });
        unifies && terms.freeze_all(values, vars).is_ok()
    })
}
