//! Tree-adjoining grammars, as clauses (after Lang 1989, section 4).
//!
//! ```prolog
//! :- initial_tree(alpha, s([])).
//! :- auxiliary_tree(beta, s([a], s([b], foot, [c]), [d])/na).
//! ```
//! `trees` reads this notation, and `clauses` encodes it.

mod clauses;
mod trees;

use crate::syntax::Span;
use crate::term::{Atom, Shape, Term, Terms};

pub use clauses::encode;

/// An elementary tree as it was declared.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    is_auxiliary: bool,
    name: Term,
    tree: Term,
    span: Span,
}

impl Declaration {
    /// The declaration that the goal of a directive is, if it is one.
    pub fn of(terms: &Terms, goal: Term, span: Span) -> Option<Declaration> {
        let Shape::Compound(kind, &[name, tree]) = terms.shape(goal) else { return None };
        let is_auxiliary = terms.name(kind) == "auxiliary_tree";
        (is_auxiliary || terms.name(kind) == "initial_tree").then_some(Declaration {
            is_auxiliary,
            name,
            tree,
            span,
        })
    }
}

/// A fault in the declaration at `span`.
#[derive(Clone, Copy, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ErrorKind {
    BadName,
    RepeatedName(Atom),
    BadNode(Term),
    BadConstraint(Term),
    FootInInitial,
    /// How many feet an auxiliary tree has, which is not one.
    Feet(usize),
    NothingToSubstitute(Atom),
    NothingToAdjoin(Atom),
    /// A tree that a constraint names, and the label of the node.
    CannotAdjoin(Atom, Atom),
}

impl ErrorKind {
    /// Says what is wrong. `quote` writes a term.
    pub fn message(self, quote: impl Fn(Term) -> String) -> String {
        match self {
            ErrorKind::BadName => "the name of a tree must be an atom".into(),
            ErrorKind::RepeatedName(name) => format!("there is a tree called {} already", quote(name.into())),
            ErrorKind::BadNode(node) => format!(
                "{} cannot stand here: a tree is label(Child, ...), and a child is a tree, [word, ...], a label or foot",
                quote(node)
            ),
            ErrorKind::BadConstraint(constraint) => {
                format!(
                    "{} is not a constraint: write na, oa, oa([Name, ...]) or sa([Name, ...])",
                    quote(constraint)
                )
            }
            ErrorKind::FootInInitial => "an initial tree cannot have a foot".into(),
            ErrorKind::Feet(count) => {
                format!("an auxiliary tree needs exactly one foot, and this has {count}")
            }
            ErrorKind::NothingToSubstitute(label) => {
                let label = quote(label.into());
                format!("no initial tree has the root {label}; if that is a word, write [{label}]")
            }
            ErrorKind::NothingToAdjoin(label) => {
                format!(
                    "adjunction is obligatory, but no auxiliary tree can adjoin at this {}",
                    quote(label.into())
                )
            }
            ErrorKind::CannotAdjoin(name, label) => {
                format!(
                    "{} is not an auxiliary tree with the root {}",
                    quote(name.into()),
                    quote(label.into())
                )
            }
        }
    }
}
