//! Views: the tables of subsumed calls, filled with those answers of a general table that fit.

use super::{State, TableId};
use crate::engine::Engine;
use crate::hash::{Map, hash_all};
use crate::term::{Term, Terms};

/// A table has no more indexes than this. Further views share one, and filter for themselves.
const MOST_INDEXES: usize = 4;
/// A table with fewer views than this is not worth an index.
const FEW_VIEWS: usize = 4;

/// The views of a general table.
#[derive(Default)]
pub struct Views {
    views: Vec<View>,
    indexes: Vec<Index>,
    /// How many views it has ever had.
    count: usize,
}

struct View {
    table: TableId,
    /// What the subsumed call has in place of each variable of the general one.
    pattern: Box<[Term]>,
}

/// The answers and the views, by the values of some columns in which these views are ground.
#[derive(Default)]
struct Index {
    columns: Vec<usize>,
    /// For each hash, positions of answers and places of views.
    entries: Map<u64, (Vec<u32>, Vec<u32>)>,
    /// The answers that are not ground in those columns, and all the views.
    open: (Vec<u32>, Vec<u32>),
}

impl Index {
    fn key(&self, values: &[Term]) -> Option<u64> {
        let values = self.columns.iter().map(|&column| values[column]);
        (!values.clone().any(Term::is_open)).then(|| hash_all(values))
    }

    /// Files an answer. Returns the views that it may fit.
    fn add_answer(&mut self, position: u32, answer: &[Term]) -> &[u32] {
        let (answers, views) = match self.key(answer) {
            Some(key) => self.entries.entry(key).or_default(),
            None => &mut self.open,
        };
        answers.push(position);
        views
    }
}

impl Views {
    pub fn is_used(&self) -> bool {
        !self.indexes.is_empty()
    }

    /// A complete table has no more answers for them.
    pub fn forget_watchers(&mut self) {
        self.views = Vec::new();
    }

    /// The place of the index to use for a pattern, which may be one past the last.
    fn choose_index(&self, pattern: &[Term], is_worthwhile: bool) -> (usize, Vec<usize>) {
        let is_ground = |column: &usize| is_worthwhile && !pattern[*column].is_open();
        let columns: Vec<usize> = (0..pattern.len()).filter(is_ground).collect();
        let usable = self.indexes.iter().enumerate().filter(|(_, index)| index.columns.iter().all(is_ground));
        match usable.max_by_key(|(_, index)| index.columns.len()) {
            Some((place, index)) if index.columns == columns || self.indexes.len() >= MOST_INDEXES => {
                (place, columns)
            }
            _ => (self.indexes.len(), columns),
        }
    }
}

impl Engine {
    /// Makes a new table a view of `general`, in whatever state that is.
    pub(super) fn attach_view(&mut self, view: TableId, general: TableId) {
        let mut pattern = Vec::new();
        self.runtime.terms.subsumes(self.tables.call(general), self.tables.call(view), &mut pattern);
        let state = self.tables[general].state;
        match state {
            State::Running(depth) => {
                self.groups.merge_down_to(depth as usize);
                self.join_group(view);
            }
            State::Paused(paused) => {
                self.groups.join_paused(paused, view);
                self.tables[view].state = state;
            }
            State::Complete | State::Failed(_) => self.tables[view].state = state,
        }
        // Its order is not that of backtracking, unless the general call has one to keep.
        self.tables[view].loops = true;

        let table = &mut self.tables[general];
        let mut views = std::mem::take(&mut table.extras().views);
        views.count += 1;
        let (place, columns) = views.choose_index(&pattern, views.count > FEW_VIEWS);
        if place == views.indexes.len() {
            let mut index = Index { columns, ..Index::default() };
            (0..table.visible).for_each(|position| {
                _ = index.add_answer(position, table.answers.get(table.row_at(position)))
            });
            views.indexes.push(index);
        }
        let index = &mut views.indexes[place];
        let (answers, watchers) = index.entries.entry(index.key(&pattern).unwrap_or(0)).or_default();
        let mut positions = [&answers[..], &index.open.0].concat();
        positions.sort_unstable();
        if state != State::Complete {
            watchers.push(views.views.len() as u32);
            index.open.1.push(views.views.len() as u32);
            views.views.push(View { table: view, pattern: pattern[..].into() });
        }
        table.extras().views = views;
        self.tables.bytes += size_of::<View>() + size_of_val(&pattern[..]);
        for position in positions {
            self.offer(general, self.tables[general].row_at(position), view, &pattern);
        }
    }

    /// Passes on the answer that has just been released.
    pub(super) fn forward_to_views(&mut self, general: TableId, row: u32) {
        let table = &mut self.tables[general];
        let (position, mut views) = (table.visible - 1, std::mem::take(&mut table.extras().views));
        for index in &mut views.indexes {
            for &place in index.add_answer(position, self.tables[general].answers.get(row)) {
                let View { table, pattern } = &views.views[place as usize];
                if self.tables[*table].is_running() {
                    self.offer(general, row, *table, pattern);
                }
            }
        }
        self.tables.bytes += 4 * views.indexes.len();
        self.tables[general].extras().views = views;
    }

    fn offer(&mut self, general: TableId, row: u32, view: TableId, pattern: &[Term]) {
        self.stats.unifications += 1;
        let answer = self.tables[general].answers.get(row);
        if pattern
            .iter()
            .zip(answer)
            .any(|(&ours, &theirs)| ours != theirs && !ours.is_open() && !theirs.is_open())
        {
            return;
        }
        let mut values = std::mem::take(&mut self.scratch.projection);
        if project(
            &mut self.runtime.terms,
            pattern,
            answer,
            &mut values,
            [&mut self.scratch.values, &mut self.scratch.vars],
        ) {
            let premises = std::mem::replace(&mut self.stack.premises, Term::NIL);
            if self.takes_plain_answers(general) && self.takes_plain_answers(view) {
                // Different ground answers stay different.
                let row = self.tables[view].answers.push(&values);
                self.admit_plain(view, row..row + 1);
            } else if self.assume_answer(general, row) {
                self.add_answer(view, &values, !values.iter().any(|value| value.is_open()));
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
