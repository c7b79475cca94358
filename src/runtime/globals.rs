//! Global variables, the flags that only keep a value, and the memos of `distinct/2` and `call_nth/2`.

use std::collections::BTreeMap;

use crate::hash::Set;
use crate::term::{Atom, Keep, Mark, Term, Terms};

#[derive(Clone, Default)]
pub struct Globals {
    variables: BTreeMap<Atom, Variable>,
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
        let variable = self.variables.entry(name).or_default();
        variable.binding(terms);
        self.stamps += 1;
        let pair = terms.new_compound(Atom::CONS, &[Term::handle(self.stamps), value]);
        variable.bindings.push((pair, self.stamps));
    }

    /// The value of a variable, as a live term.
    pub fn get(&mut self, terms: &mut Terms, name: Atom) -> Option<Term> {
        let variable = self.variables.get_mut(&name)?;
        variable.binding(terms).or_else(|| variable.lasting.map(|value| terms.thaw(value)))
    }

    /// The pairs on the heap that hold backtrackable values, for a collection to keep and move.
    /// Of those that were made between two of its `marks`, only the last can be seen again.
    pub fn bindings(&mut self, terms: &Terms, marks: &[Mark]) -> Vec<&mut Term> {
        let age = |pair: Term| marks.partition_point(|mark| !mark.covers(pair));
        for variable in self.variables.values_mut() {
            variable.binding(terms);
            variable.bindings.reverse();
            variable.bindings.dedup_by(|older, newer| age(older.0) > 0 && age(older.0) == age(newer.0));
            variable.bindings.reverse();
        }
        self.variables
            .values_mut()
            .flat_map(|variable| &mut variable.bindings)
            .map(|(pair, _)| pair)
            .collect()
    }

    pub fn show_terms(&self, keep: Keep<'_>) {
        let lasting = self.variables.values().filter_map(|variable| variable.lasting.as_ref());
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
        (self.counts, self.seen) = Default::default();
    }
}
