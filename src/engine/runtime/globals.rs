//! Global variables, and the flags that only keep a value.

use crate::term::{Atom, Term};

/// Frozen values by name, in the order in which they were first set. A program has only a few.
#[derive(Clone, Default)]
pub struct Values(Vec<(Atom, Term)>);

impl Values {
    pub fn get(&self, name: Atom) -> Option<Term> {
        self.0.iter().find(|(known, _)| *known == name).map(|&(_, value)| value)
    }

    pub fn set(&mut self, name: Atom, value: Term) {
        match self.0.iter_mut().find(|(known, _)| *known == name) {
            Some(entry) => entry.1 = value,
            None => self.0.push((name, value)),
        }
    }

    pub fn remove(&mut self, name: Atom) {
        self.0.retain(|(known, _)| *known != name);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Atom, Term)> + '_ {
        self.0.iter().copied()
    }
}

#[derive(Clone, Default)]
pub struct Globals {
    pub variables: Values,
    pub flags: Values,
}

impl Globals {
    pub(super) fn collect(&mut self, keep: &mut dyn FnMut(Term) -> Term) {
        for (_, value) in self.variables.0.iter_mut().chain(&mut self.flags.0) {
            *value = keep(*value);
        }
    }
}
