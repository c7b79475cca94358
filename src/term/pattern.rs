//! Operations on frozen terms: matching, substitution and generalisation.

use super::freeze::value_of;
use super::walk::Revisits;
use super::{Shape, Tag, Term, Terms};

impl Terms {
    /// Whether `specific` is an instance of `general`, argument by argument.
    /// If so, `values` holds the part of `specific` that each slot of `general` stands for.
    pub fn subsumes(&self, general: &[Term], specific: &[Term], values: &mut Vec<Term>) -> bool {
        values.clear();
        let (mut pending, mut revisits) = (Vec::new(), Revisits::new());
        let mut next = Some((general, specific));
        while let Some((generals, specifics)) = next.take().or_else(|| pending.pop()) {
            for (&general, &specific) in generals.iter().zip(specifics) {
                if let Some(slot) = general.as_slot() {
                    let value = value_of(values, slot);
                    if *value != Term::UNSET && *value != specific {
                        return false;
                    }
                    *value = specific;
                } else if general.tag() == Tag::Pattern {
                    if self.key(general) != self.key(specific) {
                        return false;
                    }
                    if !revisits.is_repeat((general, specific)) {
                        pending.extend(next.replace((self.args(general), self.args(specific))));
                    }
                } else if general != specific {
                    return false;
                }
            }
        }
        true
    }

    /// Replaces each slot of a frozen term by a frozen term.
    pub fn substitute(&mut self, term: Term, mut value: impl FnMut(u32) -> Term) -> Term {
        self.rebuild(term, |terms, term| match terms.shape(term) {
            Shape::Slot(slot) => Part::Whole(value(slot)),
            Shape::Compound(name, args) if term.is_open() => Part::Compound(name, args.to_vec()),
            _ => Part::Whole(term),
        })
    }

    /// The most specific term of which both are instances, save that it repeats no variable.
    /// Its slots are numbered from `next_slot`.
    pub fn generalise(&mut self, left: Term, right: Term, next_slot: &mut u32) -> Term {
        // Shared parts would be spelt out, so a result larger than this is cut short with variables.
        let mut room = 1_usize << 16;
        self.rebuild((left, right), |terms, (left, right)| match (terms.parts(left), terms.parts(right)) {
            _ if left == right && !left.is_open() => Part::Whole(left),
            (Some((ours, lefts)), Some((theirs, rights))) if ours == theirs && room > 0 => {
                room -= 1;
                Part::Compound(ours.name(), lefts.iter().copied().zip(rights.iter().copied()).collect())
            }
            _ => {
                *next_slot += 1;
                Part::Whole(Term::slot(*next_slot - 1))
            }
        })
    }

    /// Builds a frozen term from the top down, left to right, as `expand` describes each part.
    pub fn rebuild<Seed>(
        &mut self,
        seed: Seed,
        mut expand: impl FnMut(&mut Terms, Seed) -> Part<Seed>,
    ) -> Term {
        let mut built = Vec::new();
        let mut unfinished = Vec::new();
        let mut next = Some(seed);
        loop {
            match next.take().map(|seed| expand(self, seed)) {
                Some(Part::Whole(term)) => built.push(term),
                Some(Part::Compound(name, seeds)) => unfinished.push((name, seeds.into_iter(), built.len())),
                None => {}
            }
            let Some((name, seeds, start)) = unfinished.last_mut() else { return built[0] };
            next = seeds.next();
            if next.is_none() {
                let compound = self.compound(*name, &built[*start..]);
                built.truncate(*start);
                built.push(compound);
                unfinished.pop();
            }
        }
    }
}

/// One layer of a term that [`Terms::rebuild`] is building.
pub enum Part<Seed> {
    Whole(Term),
    Compound(super::Atom, Vec<Seed>),
}
