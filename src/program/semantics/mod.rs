//! The values of NLTK's features that are worked out rather than unified: expressions, tuples and sets.
//!
//! | Written | Term |
//! |---|---|
//! | `<\x.dog(x)>` | `'<>'(lambda(x, app(dog, x)))`; see `expression` |
//! | `(a, b)`, `{a, b}` | `'()'([a, b])`, `{[a, b]}` |
//! | `(?a + ?b)`, `{?a + ?b}` | `'(+)'([A, B])`, `'{+}'([A, B])`, until the variables have values |
//!
//! All terms here are frozen.

mod expression;
mod naming;
mod text;

pub use expression::{Operator, is_variable};
pub use text::Speller;

use crate::term::{Term, Terms};
use expression::Expressions;

const EXPRESSION: &str = "<>";

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The reduction has no end in sight, or its result is too deep.
    TooComplex,
    NotAnExpression(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Collection {
    pub is_set: bool,
    /// Whether its members are joined by `+`, so that one of its own kind gives its members instead.
    pub is_sum: bool,
}

impl Collection {
    const NAMES: [[&str; 2]; 2] = [["()", "(+)"], ["{}", "{+}"]];

    pub fn term(self, terms: &mut Terms, members: &[Term]) -> Term {
        let name = terms.atom(Collection::NAMES[usize::from(self.is_set)][usize::from(self.is_sum)]);
        let members = terms.list(members, Term::NIL);
        terms.compound(name, &[members])
    }

    fn of(terms: &Terms, value: Term) -> Option<(Collection, Vec<Term>)> {
        let (functor, &[members]) = terms.parts(value)? else { return None };
        let place =
            Collection::NAMES.as_flattened().iter().position(|&name| name == terms.name(functor.name()))?;
        Some((Collection { is_set: place >= 2, is_sum: place % 2 == 1 }, terms.items(members).ok()?))
    }

    /// A collection with its sum worked out, if no part of that is still a variable.
    fn flattened(terms: &Terms, value: Term) -> Option<(Collection, Vec<Term>)> {
        let (kind, members) = Collection::of(terms, value)?;
        if !kind.is_sum {
            return Some((kind, members));
        }
        let (mut parts, mut pending) = (Vec::new(), Vec::from_iter(members.into_iter().rev()));
        while let Some(part) = pending.pop() {
            match Collection::of(terms, part).filter(|&(inner, _)| inner == kind) {
                Some((_, inner)) => pending.extend(inner.into_iter().rev()),
                None => parts.push(part),
            }
        }
        if parts.iter().any(|part| part.as_slot().is_some()) {
            return Some((kind, parts));
        }
        let plain = Collection { is_sum: false, ..kind };
        let members = |part| match Collection::of(terms, part) {
            Some((inner, members)) if inner == plain => members,
            _ => vec![part],
        };
        Some((plain, parts.into_iter().flat_map(members).collect()))
    }
}

/// Makes an expression that was just read into a value. `variable` gives the variable for each name that no
/// binder has and that is not a constant's, or none to leave the name as it is.
pub fn close(
    terms: &mut Terms,
    expression: Term,
    variable: impl FnMut(&mut Terms, Term) -> Option<Term>,
) -> Result<Term, Fault> {
    let mut expressions = Expressions::default();
    let expression = expressions.read(terms, expression)?;
    Ok(naming::value(terms, &expressions, &expression, false, variable))
}

/// Reduces an expression, or works out a collection whose members have been worked out. With `is_compared`, the
/// bound variables get standard names, so that values which differ only in those are the same term.
pub fn evaluate(terms: &mut Terms, value: Term, is_compared: bool) -> Result<Term, Fault> {
    if let Some((kind, mut members)) = Collection::flattened(terms, value) {
        if kind.is_set {
            members.sort_by(|&a, &b| terms.compare(a, b));
            members.dedup();
        }
        return Ok(if let (true, &[only]) = (kind.is_sum, &members[..]) {
            only
        } else {
            kind.term(terms, &members)
        });
    }
    let mut expressions = Expressions::default();
    let expression = expressions.read(terms, value)?;
    let reduced = expressions.reduce(expression, 0)?;
    Ok(naming::value(terms, &expressions, &reduced, is_compared, |_, _| None))
}
