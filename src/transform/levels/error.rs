//! What can be wrong with a declaration of precedence.

use std::cell::RefCell;

use crate::syntax::{Fixity, Ops, Span, Writer, write_quoted};
use crate::term::{Functor, Part, Shape, Term, Terms};

const LONGEST_QUOTE: usize = 200;

/// A fault in the declaration or the rule at `span`.
#[derive(Clone, Debug)]
pub struct Error {
    pub(super) kind: ErrorKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ErrorKind {
    NotANonterminal(Term),
    NotALevel(Term),
    Redeclared(Functor),
    NoRules(Functor),
    Repeated(Fixity, Term),
    Unmatched {
        nonterminal: Functor,
        fixity: Fixity,
        operator: Term,
        /// The operators of that fixity which have a rule and no level.
        undeclared: Vec<Term>,
    },
    TooManyAlternatives,
    TooManyLevels,
}

impl Error {
    /// What is wrong, and what to try.
    pub fn describe(&self, terms: &mut Terms, ops: &Ops) -> (String, String) {
        let terms = RefCell::new(terms);
        let write = |term| operator_text(&mut terms.borrow_mut(), ops, term);
        let name =
            |nonterminal: Functor| format!("{}//{}", write(nonterminal.name().into()), nonterminal.arity());
        match &self.kind {
            ErrorKind::NotANonterminal(term) => (
                format!("{} does not name a nonterminal", write(*term)),
                "write its name and its number of arguments, as in `expr//1`".into(),
            ),
            ErrorKind::NotALevel(term) => (
                format!("{} is not a level of precedence, or a list of them", write(*term)),
                r#"a level is left, right, none, prefix or postfix with a list of operators: `[left(["+", "-"])]`"#.into(),
            ),
            ErrorKind::Redeclared(nonterminal) => (
                format!("the precedence of {} is declared twice", name(*nonterminal)),
                "give all its levels in one list, tightest first".into(),
            ),
            ErrorKind::NoRules(nonterminal) => (
                format!("this declaration matches no rule: {} has none in this file", name(*nonterminal)),
                "the number after `//` is that of its arguments, and its rules stand in the same file".into(),
            ),
            ErrorKind::Repeated(fixity, operator) => (
                format!("the {} operator {} is declared twice", word(*fixity), write(*operator)),
                "an operator has one level".into(),
            ),
            ErrorKind::Unmatched { nonterminal, fixity, operator, undeclared } => {
                let (own, operator) = (write(nonterminal.name().into()), write(*operator));
                let others = Vec::from_iter(undeclared.iter().map(|&other| write(other))).join(", ");
                let help = match fixity {
                    _ if !undeclared.is_empty() => {
                        format!("write it as it stands in the rule's body; still without a level: {others}")
                    }
                    Fixity::Infix => format!("its rule has the form `{own} --> {own}, {operator}, {own}`"),
                    Fixity::Prefix => format!("its rule has the form `{own} --> {operator}, {own}`"),
                    Fixity::Postfix => format!("its rule has the form `{own} --> {own}, {operator}`"),
                };
                (format!("the {} operator {operator} matches no rule of {}", word(*fixity), name(*nonterminal)), help)
            }
            ErrorKind::TooManyAlternatives => (
                "this rule has too many combinations of alternatives to find its operators".into(),
                "move some of them to a nonterminal of their own".into(),
            ),
            ErrorKind::TooManyLevels => (
                "these levels would take too many rules".into(),
                "each prefix or postfix level that is looser than others multiplies them".into(),
            ),
        }
    }
}

fn word(fixity: Fixity) -> &'static str {
    match fixity {
        Fixity::Prefix => "prefix",
        Fixity::Infix => "infix",
        Fixity::Postfix => "postfix",
    }
}

/// An operator as a declaration would have it, with `_` for its variables and with lists of codes in back quotes.
pub fn operator_text(terms: &mut Terms, ops: &Ops, operator: Term) -> String {
    let mut names = vec![String::from("_")];
    let shown = terms.rebuild(operator, |terms, term| match (terms.shape(term), printable(terms, term)) {
        (_, Some(text)) => {
            let mut quoted = String::new();
            write_quoted(&text, '`', &mut quoted);
            names.push(quoted);
            Part::Whole(Term::slot(names.len() as u32 - 1))
        }
        (Shape::Slot(_), _) => Part::Whole(Term::slot(0)),
        (Shape::Compound(name, args), _) if term.size() as usize <= LONGEST_QUOTE => {
            Part::Compound(name, args.to_vec())
        }
        _ => Part::Whole(term),
    });
    Writer::new(terms, ops).names(&names).priority(999).limit(LONGEST_QUOTE).text(shown)
}

fn printable(terms: &Terms, list: Term) -> Option<String> {
    let letter = |code: Term| u8::try_from(code.as_small()?).ok().filter(|code| (b' '..=b'~').contains(code));
    let codes = terms.items(list).ok().filter(|codes| !codes.is_empty())?;
    codes.into_iter().map(|code| letter(code).map(char::from)).collect()
}
