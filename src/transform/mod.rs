//! Program to program: grammars in other notations as grammar rules, and grammar rules in other forms.
//!
//! All work on frozen terms, as they were read, before grammar rules become clauses.

mod empty;
mod kanamori;
mod left_corner;
pub mod levels;
mod listing;
mod names;
pub mod nltk;
mod rule;
mod skeleton;
pub mod tag;

use crate::syntax::{Ops, Span};
use crate::term::{Atom, Functor, Term, Terms};
use names::Names;
use rule::Grammar;

/// A form that a grammar can be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Transformation {
    /// No rule calls an empty rule (Dymetman's first step)
    NoEmpty,
    /// Nor is any rule left-recursive, so that backtracking ends (both of Dymetman's steps)
    LeftCorner,
    /// Clauses that predict when they are run bottom-up (Kanamori)
    AlexanderNaive,
    /// The same, with the beginnings of rules kept in a table
    Alexander,
    /// Clauses that are the Cocke-Younger-Kasami parser when they are run bottom-up
    Cyk,
    /// Clauses that are a left-corner parser when they are run top-down (Matsumoto's BUP)
    Bup,
    /// Plain rules in place of each precedence declaration, with a nonterminal for each level
    Levels,
}

/// A clause, a grammar rule or a directive.
#[derive(Clone, Debug)]
pub struct Statement {
    pub term: Term,
    /// One entry for each slot: the name that it would like.
    pub names: Vec<Option<Atom>>,
    pub span: Span,
}

/// Why a grammar cannot be transformed.
#[derive(Debug)]
pub enum Refusal {
    NoGrammar,
    /// A part of a rule that has no reading as a plain sequence of categories, words and conditions.
    Construct(&'static str, Span),
    /// A nonterminal that grammar rules do not define, or not they alone.
    Foreign(Functor, Span),
    /// Rules by which a nonterminal derives itself and nothing else, each with its head.
    Cycle(Vec<(Functor, Span)>),
    Precedence(levels::Error),
    /// The [`Watch`] said so.
    Stopped,
    TooLong,
}

/// Is told the bytes in use from time to time, and answers whether the work may go on.
pub type Watch<'a> = &'a mut dyn FnMut(usize) -> bool;

/// What every step of a transformation needs.
struct Workshop<'a> {
    terms: &'a mut Terms,
    names: Names,
    watch: Watch<'a>,
    /// An estimate of the memory taken by what has been made, outside `terms`.
    bytes: usize,
}

impl Workshop<'_> {
    /// Accounts for a new rule or clause with this many parts.
    fn spend(&mut self, parts: usize) -> Result<(), Refusal> {
        self.bytes += 128 + 32 * parts;
        if (self.watch)(self.bytes + self.terms.stored_bytes()) { Ok(()) } else { Err(Refusal::Stopped) }
    }

    fn fresh_name(&mut self, wish: &str) -> Atom {
        self.names.fresh(self.terms, wish)
    }
}

/// The text of a program whose grammar rules are transformed. All else is kept as it is.
pub fn transform(
    statements: &[Statement],
    to: Transformation,
    terms: &mut Terms,
    watch: Watch<'_>,
) -> Result<String, Refusal> {
    let mut shop = Workshop { terms, names: Names::default(), watch, bytes: 0 };
    let statements = levels::replace_declarations(statements, shop.terms).map_err(Refusal::Precedence)?;
    let ops = Ops::new(shop.terms);
    let translate = match to {
        Transformation::NoEmpty => empty::no_empty,
        Transformation::LeftCorner => left_corner::left_corner,
        Transformation::AlexanderNaive => kanamori::naive_alexander,
        Transformation::Alexander => kanamori::alexander,
        Transformation::Cyk => kanamori::cyk,
        Transformation::Bup => kanamori::bup,
        Transformation::Levels => return listing::text(levels::COMMENT, statements.iter(), ops, &mut shop),
    };
    let grammar = Grammar::of(&statements, &mut shop)?;
    shop.names = Names::of(&grammar, shop.terms);
    let (comment, made) = translate(&grammar, &mut shop)?;
    let (before, after) = grammar.others.split_at(grammar.place);
    listing::text(&comment, before.iter().chain(&made).chain(after), ops, &mut shop)
}

/// A comment that says how to use a translation, and its statements.
type Translated = Result<(String, Vec<Statement>), Refusal>;

/// `a, b, c`, or `None` for no terms.
fn sequence(terms: &mut Terms, parts: &[Term]) -> Option<Term> {
    parts.iter().rev().copied().reduce(|rest, first| terms.compound(Atom::COMMA, &[first, rest]))
}

/// `head :- body`, or a fact.
fn clause(terms: &mut Terms, head: Term, body: &[Term]) -> Term {
    sequence(terms, body).map_or(head, |body| terms.compound(Atom::NECK, &[head, body]))
}

/// `head --> body`.
fn grammar_rule(terms: &mut Terms, head: Term, body: &[Term]) -> Term {
    let body = sequence(terms, body).unwrap_or(Term::NIL);
    terms.compound(Atom::RULE, &[head, body])
}

/// A directive such as `:- dynamic a/1, b/2`.
fn declaration(terms: &mut Terms, kind: &str, predicates: &[Functor]) -> Term {
    let indicator =
        |pred: &Functor| terms.compound(Atom::SLASH, &[pred.name().into(), Term::count(pred.arity())]);
    let indicators = Vec::from_iter(predicates.iter().map(indicator));
    let (kind, indicators) = (terms.atom(kind), sequence(terms, &indicators).unwrap_or(Term::NIL));
    let goal = terms.compound(kind, &[indicators]);
    terms.compound(Atom::NECK, &[goal])
}
