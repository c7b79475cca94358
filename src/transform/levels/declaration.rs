//! The directive `precedence(Name//Arity, Levels)`.

use super::error::{Error, ErrorKind};
use crate::syntax::{Fixity, Span};
use crate::term::{Atom, Functor, Shape, Term, Terms};

#[derive(Clone, Debug)]
pub struct Declaration {
    /// Its arity is that without the two positions.
    pub nonterminal: Functor,
    /// Tightest first.
    pub(super) levels: Vec<Level>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Level {
    pub kind: Kind,
    /// Each is a stretch of a rule's body.
    pub operators: Vec<Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Left,
    Right,
    /// Infix, and may not stand beside another of its level.
    None,
    Prefix,
    Postfix,
}

impl Kind {
    fn named(name: &str) -> Option<Kind> {
        Some(match name {
            "left" => Kind::Left,
            "right" => Kind::Right,
            "none" => Kind::None,
            "prefix" => Kind::Prefix,
            "postfix" => Kind::Postfix,
            _ => return None,
        })
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Kind::Left | Kind::Right | Kind::None => Fixity::Infix,
            Kind::Prefix => Fixity::Prefix,
            Kind::Postfix => Fixity::Postfix,
        }
    }
}

impl Declaration {
    pub fn is_named(terms: &Terms, functor: Functor) -> bool {
        functor.arity() == 2 && terms.name(functor.name()) == "precedence"
    }

    /// The declaration that the goal of a directive is, if it has the name of one.
    pub fn of(terms: &Terms, goal: Term, span: Span) -> Option<Result<Declaration, Error>> {
        let (_, args) = terms.parts(goal).filter(|&(functor, _)| Declaration::is_named(terms, functor))?;
        let read = || {
            let nonterminal = nonterminal(terms, args[0]).ok_or(ErrorKind::NotANonterminal(args[0]))?;
            let levels = members(terms, args[1]).ok_or(ErrorKind::NotALevel(args[1]))?;
            let levels = levels.into_iter().map(|term| level(terms, term).ok_or(ErrorKind::NotALevel(term)));
            Ok(Declaration { nonterminal, levels: levels.collect::<Result<_, _>>()?, span })
        };
        Some(read().map_err(|kind| Error { kind, span }))
    }

    /// The nonterminal with its two positions.
    pub fn predicate(&self) -> Functor {
        Functor::new(self.nonterminal.name(), self.nonterminal.arity() + 2)
    }

    /// Joins those of the same file, unless one of them is for the same nonterminal.
    pub fn add_to(self, earlier: &mut Vec<Declaration>) -> Result<(), Error> {
        if earlier.iter().any(|other| other.nonterminal == self.nonterminal) {
            return Err(self.error(ErrorKind::Redeclared(self.nonterminal)));
        }
        earlier.push(self);
        Ok(())
    }

    pub(super) fn error(&self, kind: ErrorKind) -> Error {
        Error { kind, span: self.span }
    }
}

fn nonterminal(terms: &Terms, indicator: Term) -> Option<Functor> {
    let Shape::Compound(slash @ (Atom::SLASH | Atom::DOUBLE_SLASH), &[name, arity]) = terms.shape(indicator)
    else {
        return None;
    };
    let arity = usize::try_from(arity.as_small()? - if slash == Atom::SLASH { 2 } else { 0 }).ok()?;
    (arity + 2 <= Functor::MAX_ARITY).then_some(Functor::new(name.as_atom()?, arity))
}

fn level(terms: &Terms, term: Term) -> Option<Level> {
    let Shape::Compound(kind, &[operators]) = terms.shape(term) else { return None };
    Some(Level { kind: Kind::named(terms.name(kind))?, operators: members(terms, operators)? })
}

/// Those of a list that is not empty.
fn members(terms: &Terms, list: Term) -> Option<Vec<Term>> {
    terms.items(list).ok().filter(|items| !items.is_empty())
}
