//! Derivations that NLTK takes for one.
//!
//! NLTK's chart knows a finished phrase by its production with the variables filled in. So `NP[NUM=?n] -> N[NUM=?n]`
//! and `NP[NUM=pl] -> N[NUM=pl]` give `dogs` one tree, though they give two to a noun that has no number.
//! A production that has such *rivals* before it finds its children with no variable passed down, as NLTK does,
//! and then fails if a rival has made the same edge of them.

use super::{Category, Grammar, Production, Structure, Symbol, Value};
use crate::hash::Map;
use crate::term::{Atom, Shape, Term, Terms};

/// Stands for a value that depends on the children.
const OPEN: Atom = Atom::QUERY;

#[derive(Default)]
pub struct Rivalry<'a> {
    /// The productions so far, each with its spelling, by what they have if all values are left out.
    by_shape: Map<Term, Vec<(&'a Production, Term)>>,
}

impl<'a> Rivalry<'a> {
    /// Adds a production, and gives the earlier ones that could make one of its edges.
    pub fn add(
        &mut self,
        grammar: &Grammar,
        terms: &mut Terms,
        production: &'a Production,
        spelling: Term,
    ) -> Vec<&'a Production> {
        let has_features =
            |symbol: &Symbol| matches!(symbol, Symbol::Category(category) if category.structure.is_some());
        if !grammar.symbols[production.right.clone()].iter().any(has_features) {
            return Vec::new();
        }
        let alike = self.by_shape.entry(spell(grammar, terms, production, false)).or_default();
        let rivals =
            alike.iter().filter(|&&(_, other)| other != spelling && may_agree(terms, other, spelling));
        let rivals = rivals.map(|&(rival, _)| rival).collect();
        alike.push((production, spelling));
        rivals
    }
}

/// A ground term that is the same for two productions just if NLTK reads them as the same.
pub fn spell(grammar: &Grammar, terms: &mut Terms, production: &Production, with_values: bool) -> Term {
    let mut speller = Speller { grammar, terms, with_values };
    let symbols = &grammar.symbols[production.right.clone()];
    let mut parts = vec![speller.category(production.left)];
    parts.extend(symbols.iter().map(|&symbol| match symbol {
        Symbol::Word(word) => word.into(),
        Symbol::Category(category) => speller.category(category),
    }));
    terms.compound(Atom::RULE, &parts)
}

struct Speller<'a> {
    grammar: &'a Grammar,
    terms: &'a mut Terms,
    with_values: bool,
}

impl Speller<'_> {
    fn category(&mut self, Category { name, structure, .. }: Category) -> Term {
        let parts = structure.map(|id| self.parts(&self.grammar.structures[id]));
        self.terms.compound(name, &parts.unwrap_or_default())
    }

    fn parts(&mut self, Structure { name, features, slash }: &Structure) -> Vec<Term> {
        let mut features = Vec::from_iter(features.iter().map(|(feature, value)| (*feature, value)));
        features.sort_by_key(|&(feature, _)| feature);
        features.extend(
            name.iter().map(|name| (Atom::NIL, name)).chain(slash.iter().map(|slash| (Atom::SLASH, slash))),
        );
        features.into_iter().flat_map(|(feature, value)| [feature.into(), self.value(value)]).collect()
    }

    fn value(&mut self, value: &Value) -> Term {
        let (name, parts) = match value {
            _ if !self.with_values => return Term::NIL,
            Value::Atomic(term) => return *term,
            Value::Variable(name) => (OPEN, vec![Term::from(*name)]),
            Value::Expression { term, .. } => (OPEN, vec![Term::NIL, *term]),
            Value::Structure(id) => (Atom::CURLY, self.parts(&self.grammar.structures[*id])),
            Value::Same(_) => (OPEN, Vec::new()),
            Value::List(items) => (Atom::NIL, items.iter().map(|item| self.value(item)).collect()),
            Value::Collection(kind, members) => {
                let members = Vec::from_iter(members.iter().map(|member| self.value(member)));
                (OPEN, vec![Term::NIL, kind.term(self.terms, &members)])
            }
        };
        self.terms.compound(name, &parts)
    }
}

fn may_agree(terms: &Terms, left: Term, right: Term) -> bool {
    match (terms.shape(left), terms.shape(right)) {
        _ if left == right => true,
        (Shape::Compound(OPEN, _), _) | (_, Shape::Compound(OPEN, _)) => true,
        (Shape::Compound(_, lefts), Shape::Compound(_, rights))
            if terms.functor(left) == terms.functor(right) =>
        {
            lefts.iter().zip(rights).all(|(&left, &right)| may_agree(terms, left, right))
        }
        _ => false,
    }
}
