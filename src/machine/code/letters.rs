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
        terms.iter().for_each(|&letter| letters.insert(letter));
        letters
    }

    /// Whether a dereferenced term is an atom or the code of a character.
    pub fn may_hold(term: Term) -> bool {
        term.as_atom().is_some() || term.as_small().is_some_and(|code| (0..=char::MAX as i64).contains(&code))
    }

    pub fn insert(&mut self, letter: Term) {
        match letter.as_atom() {
            Some(atom) => self.atoms.grow_and_insert(atom.index()),
            None => self.codes.grow_and_insert(letter.to_count()),
        }
    }

    /// The term is dereferenced.
    #[inline(always)]
    pub fn contains(&self, term: Term) -> bool {
        match term.as_small() {
            Some(code) => usize::try_from(code).is_ok_and(|code| self.codes.contains(code)),
            None => term.as_atom().is_some_and(|atom| self.atoms.contains(atom.index())),
        }
    }
}
