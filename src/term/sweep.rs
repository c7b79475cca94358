//! Freeing frozen compounds and big integers while a query runs.
//!
//! Nothing moves, since tables and indexes hash a frozen term by its word. Nor are all holders of terms
//! searched: one that seldom gains any, such as compiled code, *pins* all that has been stored so far.
//! The terms stored since then are *young*, and only those are freed. No pinned term has a young part.

use fixedbitset::FixedBitSet;

use super::store::Store;
use super::word::Kind;
use super::{Functor, Term, Terms};

/// Is shown the words that may be frozen terms in use. It does not mind live terms, or stale words.
pub type Keep<'a> = &'a mut dyn FnMut(&[Term]);

/// The young terms that are in use.
struct Marks {
    /// By address, from the first that is young.
    compounds: FixedBitSet,
    cells: usize,
    bigs: FixedBitSet,
    pending: Vec<Term>,
}

impl Marks {
    fn add(&mut self, store: &Store, root: Term) {
        self.pending.push(root);
        while let Some(term) = self.pending.pop() {
            if let Some(number) = term.payload(Kind::Big) {
                self.bigs.grow_and_insert(number as usize);
            } else if let Some(place) = term.address().checked_sub(store.pinned)
                && let Some(functor) = store.cells.get(term.address()).and_then(|&cell| Functor::of_key(cell))
                && !self.compounds.put(place)
            {
                self.cells += 1 + functor.arity();
                let args = &store.cells[term.address() + 1..][..functor.arity()];
                self.pending.extend(args.iter().rev().filter(|arg| may_be_freed(arg)));
            }
        }
    }
}

#[inline(always)]
fn may_be_freed(term: &Term) -> bool {
    term.is_stored() || term.payload(Kind::Big).is_some()
}

impl Terms {
    /// Says that the terms stored so far may be held anywhere, so that no sweep may free them.
    pub fn pin(&mut self) {
        self.store.pin();
    }

    /// The memory that young terms take.
    pub fn young_bytes(&self) -> usize {
        self.store.young_cells() * size_of::<Term>() + self.store.bigs.young_bytes()
    }

    /// Frees the young terms that are held neither by the heap and the trail, nor by what `show` shows.
    pub fn sweep(&mut self, show: impl FnOnce(Keep<'_>)) {
        let store = &self.store;
        let compounds = FixedBitSet::with_capacity(store.cells.len() - store.pinned);
        let mut marks = Marks { compounds, cells: 0, bigs: FixedBitSet::new(), pending: Vec::new() };
        let mut keep = |words: &[Term]| {
            words.iter().filter(|word| may_be_freed(word)).for_each(|&root| marks.add(store, root))
        };
        keep(&self.heap);
        self.trail.iter().for_each(|undo| keep(&[undo.old]));
        show(&mut keep);
        self.store.bigs.retain(&marks.bigs);
        // The survivors must be indexed again, which a few free cells do not pay for.
        if 4 * marks.cells < 3 * self.store.young_cells() {
            self.store.retain(&marks.compounds);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::term::{Atom, Term, Terms};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1989), failure_persistence: None, ..ProptestConfig::default() })]

        /// Each kept compound is listed with its arguments, from which it must be found again.
        #[test]
        fn a_survivor_is_still_kept_only_once(steps in prop::collection::vec((0..40_u8, any::<[usize; 3]>()), 0..150)) {
            let (mut terms, mut kept) = (Terms::default(), Vec::<(Term, Vec<Term>)>::new());
            for (kind, picks) in steps {
                match kind {
                    0 => terms.pin(),
                    1 => terms.expect_hashed(2 * terms.hashed_count()),
                    2..5 => {
                        kept.retain(|(term, _)| (term.address() ^ picks[0]) % 3 == 0);
                        terms.sweep(|keep| kept.iter().for_each(|&(term, _)| keep(&[term])));
                    }
                    5..8 => {
                        let text: String = format!("{:b}", picks[0]).chars().take(picks[1] % 50).collect();
                        let mut list = terms.codes(&text, Term::NIL);
                        prop_assert_eq!(terms.items(list).map(|codes| codes.len()), Ok(text.len()));
                        while let Some((code, rest)) = terms.cons(list) {
                            kept.push((list, vec![code, rest]));
                            list = rest;
                        }
                    }
                    _ => {
                        let part = |&pick: &usize| kept.get(pick % 64).map_or(Term::count(pick % 4), |known| known.0);
                        let args = Vec::from_iter(picks[..usize::from(kind % 4)].iter().map(part));
                        kept.push((terms.compound(Atom::CURLY, &args), args));
                    }
                }
                for (term, args) in &kept {
                    prop_assert_eq!(terms.compound(terms.functor(*term).unwrap().name(), args), *term);
                    prop_assert_eq!(terms.args(*term), &args[..]);
                }
            }
        }
    }
}
