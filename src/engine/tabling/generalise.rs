//! Answering a call from a more general one: an earlier call that subsumes it, or the
//! generalisation of a series of calls that keep growing.

use super::growth::Growth;
use super::{DirectoryId, Key, State, TableId, Trie};
use crate::automaton::{Builder, Sharing};
use crate::engine::Engine;
use crate::hash::hash_all;
use crate::term::{Term, Terms};

/// How many times a call must have outgrown its ancestors to be generalised, when nothing else
/// suggests that backtracking would loop.
const PATIENCE: usize = 16;
/// How far up the ancestors are searched, except now and then.
const NEARBY: usize = 4 * PATIENCE;
pub enum General {
    Table(TableId),
    /// A call that has no table yet, and the number of its variables.
    Call(Vec<Term>, usize),
}

/// The calls of a procedure that have variables, and so may subsume others.
#[derive(Default)]
pub struct Generals {
    /// Of the first. Calls of one shape differ only where both are ground, so none subsumes another.
    shape: Option<u64>,
    is_mixed: bool,
    trie: Option<Box<Trie<TableId>>>,
    /// Those that have not been looked at yet, since nobody may ever ask; and those not yet in the trie.
    unseen: Vec<TableId>,
    unsorted: Vec<TableId>,
}

impl Generals {
    #[inline]
    pub fn add(&mut self, table: TableId) {
        self.unseen.push(table);
    }
}

fn shape(call: &[Term]) -> u64 {
    hash_all(call.iter().map(|&arg| if arg.is_open() { arg } else { Term::NIL }))
}

impl Engine {
    /// What a new call should take its answers from, if not from its own rules.
    pub(super) fn general_call(
        &mut self,
        directory: DirectoryId,
        call: &[Term],
        growth: Growth,
    ) -> Option<General> {
        let (policy, is_looping) = (&self.tables.directories[directory].policy, self.groups.is_looping);
        let is_free = match policy.sharing {
            Sharing::Nothing | Sharing::Variant => return None,
            Sharing::MostGeneral(count) => {
                let mut general = call.to_vec();
                (0..count).for_each(|param| general[param] = Term::slot(param as u32));
                let known = self.tables.find(directory, Key::of(&general)).map(General::Table);
                return known.or((general != call).then_some(General::Call(general, count)));
            }
            Sharing::OnceLooping => is_looping,
            Sharing::Subsuming => true,
        };
        // A call with nothing but its input is as general as can be.
        if policy.restriction.is_some() && has_only_input(call) {
            return None;
        }
        if is_free && let Some(table) = self.subsuming_table(directory, call) {
            return Some(General::Table(table));
        }
        let mut general = growth.is_step.then(|| self.generalisation(directory, call, growth, is_free))??;
        self.note_loop();
        let width = renumber(&mut self.runtime.terms, &mut general);
        let known = self
            .tables
            .find(directory, Key::of(&general))
            .or_else(|| self.subsuming_table(directory, &general));
        Some(known.map_or(General::Call(general, width), General::Table))
    }

    fn subsuming_table(&mut self, id: DirectoryId, call: &[Term]) -> Option<TableId> {
        let mut generals = self.tables.directories[id].generals.take()?;
        for table in generals.unseen.drain(..) {
            let shape = shape(self.tables.call(table));
            generals.is_mixed |= *generals.shape.get_or_insert(shape) != shape;
            generals.unsorted.push(table);
        }
        if !generals.is_mixed && generals.shape == Some(shape(call)) {
            self.tables.directories[id].generals = Some(generals);
            return None;
        }
        self.learn_pinned(id);
        let (tables, terms, trie) =
            (&self.tables, &self.runtime.terms, generals.trie.get_or_insert_default());
        for table in generals.unsorted.drain(..) {
            trie.insert(terms, tables.call(table), table);
        }
        let pinned = tables.directories[id].pinned.as_deref().unwrap_or_default();
        let found = trie.find(terms, call, |general| {
            let table = &tables[general];
            // What an earlier query left must not decide the order of the answers.
            let is_usable =
                table.is_running() || (table.state == State::Complete && tables.is_recent(general));
            table.is_listed && is_usable && can_answer(terms, tables.call(general), call, pinned)
        });
        self.tables.directories[id].generals = Some(generals);
        found
    }

    /// A call that has outgrown its ancestors, with variables where it differs from the nearest.
    fn generalisation(
        &mut self,
        directory: DirectoryId,
        call: &[Term],
        growth: Growth,
        is_free: bool,
    ) -> Option<Vec<Term>> {
        let needed = if is_free { 1 } else { PATIENCE };
        if (growth.steps as usize) < needed.max(2) || call.iter().all(|arg| arg.size() == 0) {
            return None;
        }
        self.learn_pinned(directory);
        let (tables, terms) = (&self.tables, &mut self.runtime.terms);
        let pinned = tables.directories[directory].pinned.as_deref().unwrap_or_default();
        let has_grown =
            |param: usize, old: Term| call[param].size() > old.size() && pinned.get(param) != Some(&true);
        let is_unchanged = |param: usize, old: Term| {
            call[param] == old || (old.is_open() && call[param].is_open() && call[param].size() == old.size())
        };
        let is_outgrown = |old: &&[Term]| {
            let mut params = old.iter().copied().enumerate();
            params.clone().any(|(param, old)| has_grown(param, old))
                && params.all(|(param, old)| has_grown(param, old) || is_unchanged(param, old))
        };
        // By Dickson's lemma, an endless chain of calls has one that outgrows another somewhere.
        let reach = if growth.steps.is_power_of_two() { usize::MAX } else { NEARBY };
        let ancestors = std::iter::successors(self.stack.owner, |&table| tables[table].parent).take(reach);
        let mut outgrown = ancestors
            .filter(|&table| tables[table].directory == directory)
            .map(|table| tables.call(table))
            .filter(is_outgrown);
        let nearest = outgrown.clone().next().filter(|_| outgrown.nth(needed - 1).is_some())?;

        let mut next_slot = slot_count(terms, call);
        let mut generalise = |(param, &old): (usize, &Term)| {
            if has_grown(param, old) {
                terms.generalise(old, call[param], &mut next_slot)
            } else {
                call[param]
            }
        };
        let mut general: Vec<Term> = nearest.iter().enumerate().map(&mut generalise).collect();
        renumber(terms, &mut general);
        (general != call && can_answer(terms, &general, call, pinned)).then_some(general)
    }

    fn learn_pinned(&mut self, directory: DirectoryId) {
        let directory = &mut self.tables.directories[directory];
        let mut builder = Builder {
            automaton: &mut self.automaton,
            terms: &mut self.runtime.terms,
            program: &mut self.runtime.program,
        };
        directory.pinned.get_or_insert_with(|| builder.pinned(&directory.policy));
    }
}

/// Whether `general` subsumes `call` without differing from it where that could be noticed.
fn can_answer(terms: &Terms, general: &[Term], call: &[Term], pinned: &[bool]) -> bool {
    let is_lone = |var: Term| {
        let mut occurrences = 0;
        call.iter().for_each(|&arg| {
            terms.each_slot(arg, |slot| occurrences += usize::from(Term::slot(slot) == var))
        });
        var.as_slot().is_some() && occurrences == 1
    };
    let is_same = |(&general, &specific): (&Term, &Term)| {
        if specific.is_open() { is_lone(specific) } else { general == specific }
    };
    let mut tested = general.iter().zip(call).zip(pinned).filter(|(_, pinned)| **pinned);
    tested.all(|(args, _)| is_same(args)) && terms.subsumes(general, call, &mut Vec::new())
}

/// Whether a nonterminal's call has a ground input, and a variable of its own for each other parameter.
pub fn has_only_input(call: &[Term]) -> bool {
    let [features @ .., input, end] = call else { return false };
    !input.is_open() && features.iter().chain([end]).zip(0..).all(|(&arg, slot)| arg == Term::slot(slot))
}

fn slot_count(terms: &Terms, tuple: &[Term]) -> u32 {
    let mut count = 0;
    tuple.iter().for_each(|&term| terms.each_slot(term, |slot| count = count.max(slot + 1)));
    count
}

/// Numbers the slots in the order of their first occurrence. Returns how many there are.
fn renumber(terms: &mut Terms, tuple: &mut [Term]) -> usize {
    terms.tentatively(|terms| {
        let mut vars = Vec::new();
        tuple
            .iter_mut()
            .filter(|term| term.is_open())
            .for_each(|term| *term = terms.thaw_with(*term, &mut vars));
        terms.freeze_all(tuple, &mut vars).map_or(0, |()| vars.len())
    })
}
