//! The numbers of a grammar's terminals.

use crate::hash::Map;
use crate::index::{IdVec, id_type};
use crate::term::{Atom, Term};

id_type!(
    /// A terminal, told from others by its key alone.
    pub WordId
);

impl WordId {
    /// The end of the input.
    pub const END: WordId = WordId(0);
    /// Any word that no rule names.
    pub const OTHER: WordId = WordId(1);
    pub const FIRST_NAMED: usize = 2;
}

impl Default for WordId {
    fn default() -> WordId {
        WordId::OTHER
    }
}

/// The words by their keys. Atoms and small codes are kept apart, which spares hashing at nearly every call.
#[derive(Clone, Default)]
pub struct WordIds {
    atoms: IdVec<Atom, WordId>,
    codes: Vec<WordId>,
    others: Map<Term, WordId>,
}

impl WordIds {
    const CODES: usize = 256;

    #[inline]
    pub fn get(&self, key: Term) -> Option<&WordId> {
        match (key.as_atom(), key.as_small().and_then(|code| usize::try_from(code).ok())) {
            (Some(atom), _) => self.atoms.get(atom),
            (_, Some(code @ ..WordIds::CODES)) => self.codes.get(code),
            _ => self.others.get(&key),
        }
    }

    pub fn entry(&mut self, key: Term) -> &mut WordId {
        match (key.as_atom(), key.as_small().and_then(|code| usize::try_from(code).ok())) {
            (Some(atom), _) => self.atoms.entry(atom),
            (_, Some(code @ ..WordIds::CODES)) => {
                self.codes.resize(WordIds::CODES, WordId::OTHER);
                &mut self.codes[code]
            }
            _ => self.others.entry(key).or_default(),
        }
    }
}
