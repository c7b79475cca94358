//! The suffixes of a frozen list by their positions, in next to no memory.
//!
//! A list is built from its end, so each cell usually lies right after that of its tail. A *run* of such
//! cells is known by its first, and a file of any length is a few runs.

use super::parents::CELLS_PER_PLACE;
use super::{Term, Terms};

pub struct Spine {
    /// Where each run begins, and the list from there on. The last is the end of the list alone.
    runs: Vec<(usize, Term)>,
}

impl Spine {
    pub fn of(terms: &Terms, list: Term) -> Spine {
        let (mut runs, mut rest, mut position) = (vec![(0, list)], list, 0);
        while let Some((_, tail)) = terms.cons(rest) {
            position += 1;
            if further(rest, 1) != Some(tail) {
                runs.push((position, tail));
            }
            rest = tail;
        }
        Spine { runs }
    }

    /// The number of items.
    pub fn length(&self) -> usize {
        self.runs.last().map_or(0, |&(position, _)| position)
    }

    /// The list without its first `position` items, of which it must have so many.
    pub fn suffix(&self, position: usize) -> Term {
        let (start, first) = self.runs[self.runs.partition_point(|&(start, _)| start <= position) - 1];
        further(first, position - start).filter(|_| position > start).unwrap_or(first)
    }

    /// How many items lie before `rest`, if it is a suffix.
    pub fn position(&self, rest: Term) -> Option<usize> {
        // Sizes fall along a list, and within a run by two at each item.
        let run = self.runs.partition_point(|(_, first)| first.size() >= rest.size()).checked_sub(1)?;
        let (start, first) = self.runs[run];
        let position = start + (first.size() - rest.size()) as usize / 2;
        (position <= self.length() && self.suffix(position) == rest).then_some(position)
    }
}

/// The suffix that lies so many items into a run.
fn further(first: Term, items: usize) -> Option<Term> {
    let address = first.address().checked_sub(CELLS_PER_PLACE * items)?;
    Some(Term::stored(first.tag(), address, first.size().checked_sub(2 * items as u32)?))
}

#[cfg(test)]
mod tests {
    use super::Spine;
    use crate::term::{Atom, Term, Terms};

    #[test]
    fn every_suffix_has_its_position_and_no_other_list_has_one() {
        let mut terms = Terms::default();
        let mut suffixes = vec![Term::NIL];
        let mut others = vec![Term::count(0)];
        for number in 0..40 {
            let tail = suffixes[0];
            let item =
                if number % 11 == 5 { terms.compound(Atom::CURLY, &[tail]) } else { Term::count(number) };
            suffixes.insert(0, terms.list(&[item], tail));
            others.extend((number % 7 == 3).then(|| terms.list(&[Term::TRUE], tail)));
        }
        let spine = Spine::of(&terms, suffixes[0]);
        assert_eq!(spine.length(), 40);
        for (position, &suffix) in suffixes.iter().enumerate() {
            assert_eq!((spine.suffix(position), spine.position(suffix)), (suffix, Some(position)));
        }
        assert!(others.iter().all(|&other| spine.position(other).is_none()));
    }
}
