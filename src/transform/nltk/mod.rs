//! NLTK's `.cfg`, `.pcfg` and `.fcfg` grammars, as grammar rules.
//!
//! A category becomes a nonterminal of the same name, with one argument for each feature that it has
//! anywhere in the grammar. A feature that a rule leaves out is a fresh variable there, so unifying
//! the terms is unifying the feature structures. `layouts` finds the arguments.

mod instances;
mod layouts;
mod logic;
mod merging;
mod names;
mod read;
mod rules;
mod strings;
mod weights;

use std::fmt;

use crate::index::{IdVec, id_type};
use crate::program::semantics::Collection;
use crate::syntax::{Span, SyntaxErrorKind};
use crate::term::{Atom, Term};

pub use read::read;
pub use rules::Translation;

/// How deep feature structures may lie within each other. NLTK's own limit is the same.
const MAX_NESTING: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// A slash is part of a name.
    ContextFree,
    /// The same, and each production has a probability.
    Probabilistic,
    Features,
}

impl Dialect {
    /// The dialect that a file's extension announces, if it is one of NLTK's.
    pub fn of_file(name: &str) -> Option<Dialect> {
        match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "cfg" => Some(Dialect::ContextFree),
            "pcfg" => Some(Dialect::Probabilistic),
            "fcfg" => Some(Dialect::Features),
            _ => None,
        }
    }
}

id_type!(StructureId);

/// A grammar as it was written, without the lines that have errors.
#[derive(Default)]
pub struct Grammar {
    start: Option<Category>,
    productions: Vec<Production>,
    /// The right-hand sides, end to end.
    symbols: Vec<Symbol>,
    structures: IdVec<StructureId, Structure>,
    pub errors: Vec<Error>,
    pub warnings: Vec<Error>,
}

#[derive(Clone)]
struct Production {
    left: Category,
    right: std::ops::Range<usize>,
    weight: Option<f64>,
    /// The variable that was written for the name on the left, if the right side can bind it.
    named_by: Option<Atom>,
    span: Span,
    weight_span: Span,
}

#[derive(Clone, Copy)]
enum Symbol {
    Word(Atom),
    Category(Category),
}

#[derive(Clone, Copy)]
struct Category {
    name: Atom,
    /// `None` for a bare name.
    structure: Option<StructureId>,
    span: Span,
}

#[derive(Default)]
struct Structure {
    name: Option<Value>,
    features: Vec<(Atom, Value)>,
    slash: Option<Value>,
}

enum Value {
    Atomic(Term),
    Variable(Atom),
    Structure(StructureId),
    /// `->(1)`: the very structure that was written earlier in the category.
    Same(StructureId),
    List(Vec<Value>),
    Collection(Collection, Vec<Value>),
    /// As `logic` reads it, with the variables of the production that are in it.
    Expression {
        term: Term,
        variables: Vec<Atom>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorKind {
    Expected(&'static str),
    Character(char),
    UnclosedQuote,
    Escape,
    UnclosedExpression,
    Weight,
    NoWeight,
    Sum(f64),
    VariableOnTheRight,
    FeaturesInContextFree,
    NamelessCategory,
    SpecialFeature,
    RepeatedFeature,
    UnknownTag,
    TooDeep,
    UnknownDirective,
    NoRules,
    StartWithoutRules,
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ErrorKind::Expected(what) => return write!(f, "expected {what}"),
            ErrorKind::Character('→' | '⟶' | '⇒') => "this arrow is a single character; write ->",
            ErrorKind::Character(c) => return SyntaxErrorKind::Character(*c).fmt(f),
            ErrorKind::UnclosedQuote => "this quote is not closed on its line",
            ErrorKind::Escape => "this string has an escape that stands for no character",
            ErrorKind::UnclosedExpression => "this expression has no > on its line",
            ErrorKind::Weight => "a weight must be a number that is not negative, such as [0.25]",
            ErrorKind::NoWeight => "this production has no weight, and so weighs 0",
            ErrorKind::Sum(sum) => {
                return write!(f, "the weights of this category sum to {}, and not to 1", *sum as f32);
            }
            ErrorKind::VariableOnTheRight => {
                "as in NLTK, this matches no category but one that has the same variable for its name"
            }
            ErrorKind::FeaturesInContextFree => "a .cfg grammar has no features; name the file .fcfg",
            ErrorKind::NamelessCategory => "a category of a rule needs a name",
            ErrorKind::SpecialFeature => "write NAME[...] for *type*, and /CATEGORY for *slash*",
            ErrorKind::RepeatedFeature => "this feature already has a value in this structure",
            ErrorKind::UnknownTag => "no finished structure in this category has this tag",
            ErrorKind::TooDeep => {
                return write!(
                    f,
                    "feature structures and expressions can be nested at most {MAX_NESTING} deep"
                );
            }
            ErrorKind::UnknownDirective => "the only directive is %start; a comment begins with #",
            ErrorKind::NoRules => "the grammar has no rules",
            ErrorKind::StartWithoutRules => "the start symbol has no rules",
        })
    }
}
