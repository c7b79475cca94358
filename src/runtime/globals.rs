//! Global variables, the flags that only keep a value, the cleanups that wait for a cut, and
//! the memos of `distinct/2` and `call_nth/2`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::hash::Set;
use crate::term::{Atom, Keep, Mark, Term, Terms};

#[derive(Default)]
pub(super) struct Cleanups(Vec<(usize, Variable)>);

#[derive(Clone, Default)]
pub struct Globals {
    variables: BTreeMap<Atom, Variable>,
    /// Each is due once the choice stack is lower than this. Its copy serves if an exception has undone it.
    cleanups: Vec<(usize, Variable)>,
    /// How many backtrackable values there have been.
    stamps: usize,
    /// Frozen values.
    pub flags: BTreeMap<Atom, Term>,
    /// The count of each memo.
    pub counts: Vec<usize>,
    /// The frozen terms that each memo has been shown.
    pub seen: Set<(usize, Term)>,
}

#[derive(Clone, Default)]
struct Variable {
    /// Frozen.
    lasting: Option<Term>,
    /// The values that backtracking takes away, oldest first. Each is a pair `Stamp-Value` on the
    /// heap, and holds for as long as the heap still has that stamp there.
    bindings: Vec<(Term, usize)>,
}

impl Variable {
    /// The latest backtrackable value that still holds.
    fn binding(&mut self, terms: &Terms) -> Option<Term> {
        while let Some(&(pair, stamp)) = self.bindings.last() {
            if terms.still_holds(pair, Term::handle(stamp)) {
                return Some(terms.args(pair)[1]);
            }
            self.bindings.pop();
        }
        None
    }
}

impl Globals {
    /// Gives a variable a frozen value, or none, for good.
    pub fn set(&mut self, name: Atom, lasting: Option<Term>) {
        self.variables.insert(name, Variable { lasting, bindings: Vec::new() });
    }

    /// Gives a variable a live value, until backtracking.
    pub fn bind(&mut self, terms: &mut Terms, name: Atom, value: Term) {
        let binding = self.stamped(terms, value);
        let variable = self.variables.entry(name).or_default();
        variable.binding(terms);
        variable.bindings.push(binding);
    }

    /// The value of a variable, as a live term.
    pub fn get(&mut self, terms: &mut Terms, name: Atom) -> Option<Term> {
        let variable = self.variables.get_mut(&name)?;
        variable.binding(terms).or_else(|| variable.lasting.map(|value| terms.thaw(value)))
    }

    pub fn add_cleanup(&mut self, terms: &mut Terms, height: usize, cleanup: Term, copy: Term) {
        let binding = self.stamped(terms, cleanup);
        self.cleanups.push((height, Variable { lasting: Some(copy), bindings: vec![binding] }));
    }

    /// Their heights are those of one machine's choices, and mean nothing to another.
    pub(super) fn replace_cleanups(&mut self, Cleanups(others): Cleanups) -> Cleanups {
        Cleanups(std::mem::replace(&mut self.cleanups, others))
    }

    /// Backtracking has gone back into the goal that exited last.
    pub fn drop_cleanup(&mut self) {
        self.cleanups.pop();
    }

    fn stamped(&mut self, terms: &mut Terms, value: Term) -> (Term, usize) {
        self.stamps += 1;
        (terms.new_compound(Atom::CONS, &[Term::handle(self.stamps), value]), self.stamps)
    }

    #[inline(always)]
    pub fn has_cleanups(&self) -> bool {
        !self.cleanups.is_empty()
    }

    #[inline(always)]
    pub fn is_cleanup_due(&self, height: usize) -> bool {
        self.cleanups.last().is_some_and(|&(needed, _)| height < needed)
    }

    /// Those that are due at this height, the innermost first: `!-Cleanup` after a cut, and else `error-Cleanup`.
    pub fn take_cleanups(&mut self, terms: &mut Terms, height: usize) -> Vec<Term> {
        let mut due = Vec::new();
        while let Some((needed, mut variable)) = self.cleanups.pop_if(|(needed, _)| height < *needed) {
            let pair = match variable.binding(terms) {
                Some(cleanup) => [Atom::CUT.into(), cleanup],
                None => [Atom::ERROR.into(), terms.thaw(variable.lasting.unwrap_or(Term::TRUE))],
            };
            due.push((Reverse(needed), terms.new_compound(Atom::MINUS, &pair)));
        }
        due.sort_by_key(|&(order, _)| order);
        due.into_iter().map(|(_, cleanup)| cleanup).collect()
    }

    fn all_variables(&mut self) -> impl Iterator<Item = &mut Variable> {
        self.variables.values_mut().chain(self.cleanups.iter_mut().map(|(_, variable)| variable))
    }

    /// The pairs on the heap that hold backtrackable values, for a collection to keep and move.
    /// Of those that were made between two of its `marks`, only the last can be seen again.
    pub fn bindings(&mut self, terms: &Terms, marks: &[Mark]) -> Vec<&mut Term> {
        let age = |pair: Term| marks.partition_point(|mark| !mark.covers(pair));
        for variable in self.all_variables() {
            variable.binding(terms);
            variable.bindings.reverse();
            variable.bindings.dedup_by(|older, newer| age(older.0) > 0 && age(older.0) == age(newer.0));
            variable.bindings.reverse();
        }
        self.all_variables().flat_map(|variable| &mut variable.bindings).map(|(pair, _)| pair).collect()
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        let variables = self.variables.values().chain(self.cleanups.iter().map(|(_, variable)| variable));
        let lasting = variables.filter_map(|variable| variable.lasting.as_ref());
        let seen = self.seen.iter().map(|(_, term)| term);
        lasting.chain(self.flags.values()).chain(seen).for_each(|&term| keep(&[term]));
    }

    /// The variables that have a value.
    pub fn names(&mut self, terms: &Terms) -> Vec<Atom> {
        let is_set =
            |variable: &mut Variable| variable.lasting.is_some() || variable.binding(terms).is_some();
        self.variables.iter_mut().filter_map(|(&name, variable)| is_set(variable).then_some(name)).collect()
    }

    /// Passes what outlasts a query through `keep`, and forgets the rest.
    pub(super) fn collect(&mut self, keep: &mut dyn FnMut(Term) -> Term) {
        for variable in self.variables.values_mut() {
            *variable = Variable { lasting: variable.lasting.map(&mut *keep), bindings: Vec::new() };
        }
        self.flags.values_mut().for_each(|value| *value = keep(*value));
        (self.counts, self.seen, self.cleanups) = Default::default();
    }
}
