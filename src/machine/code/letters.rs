//! A set of characters, as [`Instr::Among`](super::Instr::Among) tests it.

use fixedbitset::FixedBitSet;

use crate::index::Id;
use crate::term::Term;

#[derive(Default)]
pub struct Letters {
    codes: FixedBitSet,
    atoms: FixedBitSet,
}

impl Letters {
    pub fn of(terms: &[Term]) -> Letters {
        let mut letters = Letters::default();
        for term in terms {
            match term.as_atom() {
                Some(atom) => letters.atoms.grow_and_insert(atom.index()),
                None => letters.codes.grow_and_insert(term.to_count()),
            }
        }
        letters
    }

    /// The term is dereferenced.
    #[inline(always)]
    pub fn contains(&self, term: Term) -> bool {
        match term.as_small() {
            Some(code) => self.codes.contains(code as usize),
            None => term.as_atom().is_some_and(|atom| self.atoms.contains(atom.index())),
        }
    }
}
