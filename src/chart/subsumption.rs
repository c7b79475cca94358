//! Answering a call from a more general one: an earlier call that subsumes it, or the
//! generalisation of a series of calls that keep growing.

use std::ops::Range;

use super::subgoals::{SubgoalsId, is_lone_variable};
use super::subsumed::{Filter, Subsumed};
use super::table::{Listing, Order, Progress};
use super::{Chart, Growth};
use crate::automaton::Builder;
use crate::machine::TableId;
use crate::term::{Term, Terms};

impl Chart {
    /// A table whose answers, once filtered, are those of `call`.
    pub fn subsuming(&mut self, builder: &mut Builder<'_>, id: SubgoalsId, call: &[Term]) -> Option<TableId> {
        let mut producers = self[id].producers().take()?;
        let mut found = None;
        if producers.may_subsume(call, |table| self.call(table)) {
            self[id].learn_pinned(builder);
            let terms = &*builder.terms;
            found = producers.trie(terms, |table| self.call(table)).find(terms, call, |general| {
                // What an earlier query left must not decide the order of the answers.
                let is_usable = match self[general].progress() {
                    Progress::Running(_) => true,
                    Progress::Complete | Progress::Truncated => self.is_recent(general),
                    _ => false,
                };
                is_usable
                    && self[general].listing() != Listing::Unlisted
                    && self[id].can_answer(terms, self.call(general), call)
            });
        }
        *self[id].producers() = Some(producers);
        found
    }

    /// A call that has outgrown an ancestor, with variables where it differs from the nearest such, and how
    /// many variables it then has. By Dickson's lemma, an endless chain of calls has one that outgrows another.
    pub fn generalise(
        &mut self,
        builder: &mut Builder<'_>,
        id: SubgoalsId,
        call: &[Term],
        growth: Growth,
    ) -> Option<(Vec<Term>, usize)> {
        self[id].learn_pinned(builder);
        let has_grown =
            |param: usize, old: Term| call[param].size() > old.size() && !self[id].is_pinned(param);
        let is_unchanged = |param: usize, old: Term| {
            call[param] == old || (old.is_open() && call[param].is_open() && call[param].size() == old.size())
        };
        let is_outgrown = |old: &&[Term]| {
            let mut params = old.iter().copied().enumerate();
            params.clone().any(|(param, old)| has_grown(param, old))
                && params.all(|(param, old)| has_grown(param, old) || is_unchanged(param, old))
        };
        let ancestors = std::iter::successors(growth.parent(), |&table| self[table].growth().parent());
        let nearest = ancestors
            .filter(|&table| self[table].subgoals() == id)
            .map(|table| self.call(table))
            .find(is_outgrown)?;

        let (terms, mut next_slot) = (&mut *builder.terms, 0);
        call.iter().for_each(|&arg| terms.each_slot(arg, |slot| next_slot = next_slot.max(slot + 1)));
        let generalise = |(param, &old): (usize, &Term)| match has_grown(param, old) {
            true => terms.generalise(old, call[param], &mut next_slot),
            false => call[param],
        };
        let mut general: Vec<Term> = nearest.iter().enumerate().map(generalise).collect();
        let width = renumber(terms, &mut general);
        (general != call && self[id].can_answer(terms, &general, call)).then_some((general, width))
    }

    /// Whether backtracking from `call` takes the same path as from that of `ancestor`, since the two differ
    /// only in arguments that nothing tests.
    pub fn retraces(
        &self,
        builder: &mut Builder<'_>,
        id: SubgoalsId,
        call: &[Term],
        ancestor: TableId,
    ) -> bool {
        let old = self.call(ancestor);
        let Some(idle) = (self[ancestor].subgoals() == id).then(|| builder.idle(self[id].policy())).flatten()
        else {
            return false;
        };
        let terms = &mut *builder.terms;
        let [ours, theirs] = [call, old].map(|call| {
            let is_free = |param: usize| is_lone_variable(terms, call, call[param]);
            idle.outputs.iter().all(|&param| is_free(param)).then(|| {
                let mut tested = Vec::from_iter(idle.tested.iter().map(|&param| call[param]));
                renumber(terms, &mut tested);
                tested
            })
        });
        ours.is_some() && ours == theirs
    }

    /// Makes a new table take its answers from `general`. Returns how it picks them, and the rows that
    /// it should be offered so far. A table with `few` followers or fewer has no index.
    pub fn follow(&mut self, terms: &Terms, id: TableId, general: TableId, few: usize) -> (Filter, Vec<u32>) {
        let mut pattern = Vec::new();
        terms.subsumes(self.call(general), self.call(id), &mut pattern);
        let (filter, progress) = (Filter::new(id, pattern), self[general].progress());
        let is_incomplete = matches!(progress, Progress::Running(_) | Progress::Paused(_));
        self[id].set_progress(if is_incomplete { Progress::Following(general) } else { progress });
        self[id].set_order(Order::Subsumed);
        self.bytes += filter.bytes();
        let visible = self[general].visible();
        let (answers, extras) = self[general].answers_and_extras();
        let rows = extras.subsumed.add(answers, visible, &filter, is_incomplete, few);
        (filter, rows)
    }

    /// Takes out a table's followers, to offer them these new rows. They must be put back.
    pub fn take_followers(&mut self, general: TableId, rows: &Range<u32>) -> Subsumed {
        let followers = std::mem::take(&mut self[general].extras().subsumed);
        self.bytes += followers.bytes_per_row() * rows.len();
        followers
    }

    pub fn put_followers_back(&mut self, general: TableId, followers: Subsumed) {
        self[general].extras().subsumed = followers;
    }
}

/// Numbers the slots in the order of their first occurrence. Returns how many there are.
fn renumber(terms: &mut Terms, tuple: &mut [Term]) -> usize {
    terms.tentatively(|terms| {
        let mut vars = Vec::new();
        for term in tuple.iter_mut().filter(|term| term.is_open()) {
            *term = terms.thaw_with(*term, &mut vars);
        }
        terms.freeze_all(tuple, &mut vars).map_or(0, |()| vars.len())
    })
}
