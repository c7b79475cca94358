//! New predicate names that the user's program does not have.

use super::rule::{Element, Grammar};
use crate::hash::Set;
use crate::term::{Atom, Term, Terms};

#[derive(Default)]
pub struct Names {
    taken: Set<Atom>,
}

impl Names {
    /// Any name counts but a word's, since data may be called as a goal.
    pub fn of(grammar: &Grammar, terms: &Terms) -> Names {
        let mut pending = Vec::from_iter(grammar.others.iter().map(|other| other.term));
        for rule in &grammar.rules {
            pending.push(rule.head);
            pending.extend(
                rule.body.iter().filter(|part| !matches!(part, Element::Words(_))).map(|part| part.term()),
            );
        }
        pending.extend(grammar.nonterminals.iter().map(|(functor, _)| Term::from(functor.name())));
        Names::among(pending, terms)
    }

    /// Those that some terms have anywhere are taken.
    pub fn among(mut pending: Vec<Term>, terms: &Terms) -> Names {
        let (mut taken, mut seen) = (Set::default(), Set::default());
        while let Some(term) = pending.pop() {
            if let Some(functor) = terms.functor(term).filter(|_| seen.insert(term)) {
                taken.insert(functor.name());
                pending.extend(terms.args(term));
            }
        }
        Names { taken }
    }

    /// `wish`, with a number after it if it is taken.
    pub fn fresh(&mut self, terms: &mut Terms, wish: &str) -> Atom {
        let candidates =
            std::iter::once(wish.into()).chain((1_u64..).map(|number| format!("{wish}_{number}")));
        candidates
            .map(|name| terms.atom(&name))
            .find(|&name| self.taken.insert(name))
            .expect("the numbers have no end")
    }
}
