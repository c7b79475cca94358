//! Finds where to cut a cyclic term so that it can be written.

use crate::hash::Map;
use crate::term::{Term, Terms};

/// The subterms that contain themselves, each named by a number from 1. Every cycle passes through one.
#[derive(Default)]
pub struct Knots {
    pub in_order: Vec<Term>,
    pub numbers: Map<Term, usize>,
}

impl Knots {
    pub fn of(terms: &Terms, term: Term) -> Knots {
        let mut knots = Knots::default();
        if !terms.is_cyclic(term) {
            return knots;
        }
        // The place of each compound in the order of discovery, and whether the walk is still inside it.
        let mut visits: Map<Term, (usize, bool)> = Map::default();
        let mut found = Vec::new();
        let mut pending = vec![(terms.deref(term), false)];
        while let Some((term, is_leaving)) = pending.pop() {
            let discovered = visits.len();
            match visits.get_mut(&term) {
                Some((_, is_inside)) if is_leaving => *is_inside = false,
                Some(&mut (place, true)) => found.push((place, term)),
                Some(_) => {}
                None => {
                    visits.insert(term, (discovered, true));
                    pending.push((term, true));
                    let args = terms.args(term).iter().rev().map(|&arg| terms.deref(arg));
                    pending.extend(args.filter(|arg| arg.is_on_heap()).map(|arg| (arg, false)));
                }
            }
        }
        found.sort_by_key(|&(place, _)| place);
        found.dedup();
        knots.in_order = found.into_iter().map(|(_, term)| term).collect();
        knots.numbers = knots.in_order.iter().copied().zip(1..).collect();
        knots
    }
}
