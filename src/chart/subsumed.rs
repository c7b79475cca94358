//! The *followers* of a table: the tables of calls that it subsumes, which take those of its answers that fit.

use std::ops::Range;

use hashbrown::HashTable;

use super::rows::Rows;
use crate::hash::{hash_all, widened};
use crate::machine::TableId;
use crate::term::{Carry, Term, Terms};

/// A table has no more indexes than this. Further followers share one, and filter for themselves.
const MOST_INDEXES: usize = 4;
/// Ends a chain.
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Subsumed {
    indexes: Vec<Index>,
    /// How many followers it has ever had.
    count: usize,
}

/// How a follower picks its answers.
#[derive(Clone)]
pub struct Filter {
    table: TableId,
    /// What the subsumed call has in place of each variable of the general one.
    pattern: Box<[Term]>,
    /// Whether that is a ground term or a variable of its own, so that an answer need only be picked from.
    is_flat: bool,
}

/// The answers and the followers, by the values of some columns in which these followers are ground.
#[derive(Default)]
struct Index {
    columns: Vec<usize>,
    chains: HashTable<Chains>,
    /// For each row, the one before it with the same key.
    earlier: Vec<u32>,
    /// The rows that are not ground in those columns.
    open: Vec<u32>,
    /// Each with the follower before it that has the same key.
    followers: Vec<(Filter, u32)>,
}

/// The latest answer and the latest follower that have a key.
struct Chains {
    key: u32,
    answer: u32,
    follower: u32,
}

impl Index {
    #[inline(always)]
    fn chains(&mut self, values: &[Term]) -> Option<&mut Chains> {
        let values = self.columns.iter().map(|&column| values[column]);
        let key = (!values.clone().any(Term::is_open)).then(|| hash_all(values) as u32)?;
        let entry = self.chains.entry(widened(key), |chains| chains.key == key, |chains| widened(chains.key));
        Some(entry.or_insert(Chains { key, answer: NONE, follower: NONE }).into_mut())
    }

    /// Files the next answers, which all have the key of this one. Returns the latest follower with
    /// that key, if there is a key.
    #[inline(always)]
    fn add_answers(&mut self, answer: &[Term], count: usize) -> Option<u32> {
        let (first, last) = (self.earlier.len() as u32, (self.earlier.len() + count - 1) as u32);
        let found =
            self.chains(answer).map(|chains| (std::mem::replace(&mut chains.answer, last), chains.follower));
        self.earlier.push(found.map_or(NONE, |(earlier, _)| earlier));
        self.earlier.extend(first..last);
        if found.is_none() {
            self.open.extend(first..=last);
        }
        found.map(|(_, follower)| follower)
    }
}

impl Subsumed {
    pub fn is_used(&self) -> bool {
        !self.indexes.is_empty()
    }

    pub(super) fn bytes_per_row(&self) -> usize {
        8 * self.indexes.len()
    }

    /// The general table has no more answers for them.
    pub(super) fn take_followers(&mut self) -> Vec<TableId> {
        let followers = self.indexes.iter_mut().flat_map(|index| std::mem::take(&mut index.followers));
        followers.map(|(filter, _)| filter.table).collect()
    }

    /// Gives the rows before `end` that may fit a new follower, which is offered later ones if it `stays`.
    pub(super) fn add(
        &mut self,
        answers: &Rows,
        end: u32,
        filter: &Filter,
        stays: bool,
        few: usize,
    ) -> Vec<u32> {
        let index = self.choose_index(&filter.pattern, few);
        for row in index.earlier.len() as u32..end {
            index.add_answers(answers.get(row), 1);
        }
        let place = if stays { index.followers.len() as u32 } else { NONE };
        let chains =
            index.chains(&filter.pattern).expect("the pattern is ground in the columns of its index");
        let (latest, earlier) = (chains.answer, std::mem::replace(&mut chains.follower, place));
        index.followers.extend(stays.then(|| (filter.clone(), earlier)));
        let link = |row: u32| (row != NONE).then_some(row);
        let mut rows =
            Vec::from_iter(std::iter::successors(link(latest), |&row| link(index.earlier[row as usize])));
        rows.extend(&index.open);
        rows.sort_unstable();
        rows
    }

    pub fn index_count(&self) -> usize {
        self.indexes.len()
    }

    /// Files in one index the first of some new rows, and those after it that have its key.
    /// Returns where that run ends, and the followers that it may fit.
    #[inline(always)]
    pub fn file<'a>(
        &'a mut self,
        index: usize,
        answers: &Rows,
        rows: Range<u32>,
    ) -> (u32, impl Iterator<Item = &'a Filter> + use<'a>) {
        let (index, first) = (&mut self.indexes[index], answers.get(rows.start));
        let has_its_key =
            |&row: &u32| index.columns.iter().all(|&column| answers.get(row)[column] == first[column]);
        let end = (rows.start + 1..rows.end).find(|row| !has_its_key(row)).unwrap_or(rows.end);
        let latest = index.add_answers(first, (end - rows.start) as usize);
        // An answer without a key may fit any of them.
        let (followers, mut place) = (&index.followers, latest.unwrap_or(0));
        let next = move || {
            let (filter, earlier) = followers.get(place as usize)?;
            place = if latest.is_some() { *earlier } else { place + 1 };
            Some(filter)
        };
        (end, std::iter::from_fn(next))
    }

    /// The index to use for one more pattern.
    fn choose_index(&mut self, pattern: &[Term], few: usize) -> &mut Index {
        self.count += 1;
        let is_ground = |column: &usize| self.count > few && !pattern[*column].is_open();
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

impl Filter {
    pub(super) fn new(table: TableId, pattern: Vec<Term>) -> Filter {
        let variables = pattern.iter().filter(|term| term.is_open());
        let is_flat = variables.zip(0..).all(|(&term, slot)| term == Term::slot(slot));
        Filter { table, pattern: pattern.into(), is_flat }
    }

    #[inline(always)]
    pub fn table(&self) -> TableId {
        self.table
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Filter>() + size_of_val(&self.pattern[..])
    }

    /// Adds to the follower's answers those of some ground rows that fit, if that needs no unification.
    #[inline(always)]
    pub fn pick(&self, from: &Rows, rows: Range<u32>, into: &mut Rows) -> bool {
        for pairs in rows.filter(|_| self.is_flat).map(|row| from.get(row).iter().zip(&self.pattern)) {
            // Different ground answers stay different.
            if pairs.clone().all(|(value, term)| value == term || term.as_slot().is_some()) {
                into.push(pairs.filter(|(_, term)| term.as_slot().is_some()).map(|(value, _)| value));
            }
        }
        self.is_flat
    }

    /// Unifies the pattern with an answer. `values` becomes the follower's answer.
    pub fn project(&self, terms: &mut Terms, answer: &[Term], values: &mut Vec<Term>) -> bool {
        let clashes =
            |(&ours, &theirs): (&Term, &Term)| ours != theirs && !ours.is_open() && !theirs.is_open();
        if self.pattern.iter().zip(answer).any(clashes) {
            return false;
        } else if !answer.iter().any(|value| value.is_open()) {
            return terms.subsumes(&self.pattern, answer, values);
        }
        values.clear();
        terms.tentatively(|terms| {
            let theirs = &mut Vec::new();
            let unifies = self.pattern.iter().zip(answer).all(|(&ours, &value)| {
                let (ours, value) = (terms.thaw_with(ours, values), terms.thaw_with(value, theirs));
                terms.unify(ours, value)
            });
            // Whatever can reach `freeze/2` or `when/2` is never generalised, so only `dif/2` can wake here.
            let holds = unifies && (!terms.waits() || terms.take_woken().is_some());
            terms.pack_goals(values, Carry::All);
            holds && terms.freeze_all(values, theirs).is_ok()
        })
    }
}
