//! Reads a text clause by clause.

use super::diagnosis::diagnose;
use super::lexer::{Lexeme, Lexer};
use super::parser::{Parser, Stacks};
use super::{Ops, SourceId, Span, SyntaxError, SyntaxErrorKind};
use crate::term::{Atom, Frozen, Term, Terms};

/// What a program can change about the way it is read.
#[derive(Clone, Debug)]
pub struct Syntax {
    pub ops: Ops,
    pub double_quotes: DoubleQuotes,
}

impl Syntax {
    pub fn new(terms: &mut Terms) -> Syntax {
        Syntax { ops: Ops::new(terms), double_quotes: DoubleQuotes::String }
    }
}

/// What `"text"` is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DoubleQuotes {
    Codes,
    Chars,
    Atom,
    String,
}

impl DoubleQuotes {
    pub fn from_name(name: &str) -> Option<DoubleQuotes> {
        [Self::Codes, Self::Chars, Self::Atom, Self::String].into_iter().find(|flag| flag.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["codes", "chars", "atom", "string"][self as usize]
    }

    /// A text as a frozen term of this kind.
    pub fn term(self, terms: &mut Terms, text: &str) -> Term {
        match self {
            DoubleQuotes::Atom => terms.atom(text).into(),
            DoubleQuotes::String => terms.string(text),
            DoubleQuotes::Codes | DoubleQuotes::Chars => text.chars().rfold(Term::NIL, |tail, c| {
                let item = match self {
                    DoubleQuotes::Chars => terms.atom(c.encode_utf8(&mut [0; 4])).into(),
                    _ => Term::count(c as usize),
                };
                terms.compound(Atom::CONS, &[item, tail])
            }),
        }
    }
}

/// A clause as it was read.
#[derive(Clone, Debug)]
pub struct Read {
    /// Frozen, with slots numbered in the order of their first occurrence.
    pub term: Term,
    pub slots: u32,
    /// The named variables, in the same order. Each `_` has a slot, but is not listed.
    pub variables: Vec<Variable>,
    /// From the first token to the full stop, inclusive.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Atom,
    pub slot: u32,
    pub occurrences: u32,
    /// The first occurrence.
    pub span: Span,
}

impl Read {
    pub fn frozen(&self) -> Frozen {
        Frozen { term: self.term, slots: self.slots }
    }
}

pub struct Reader<'a> {
    lexer: Lexer<'a>,
    source: SourceId,
    stacks: Stacks,
    is_stop_optional: bool,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, source: SourceId) -> Reader<'a> {
        Reader { lexer: Lexer::new(text, 0), source, stacks: Stacks::default(), is_stop_optional: false }
    }

    /// How many bytes have been read.
    pub fn offset(&self) -> usize {
        self.lexer.end
    }

    /// The next clause. After an error, reading goes on with the clause after the bad one.
    pub fn next(&mut self, terms: &mut Terms, syntax: &Syntax) -> Option<Result<Read, SyntaxError>> {
        let first = self.lexer.significant();
        if matches!(first, Lexeme::EndOfText) {
            return None;
        }
        let Reader { lexer, source, is_stop_optional, ref mut stacks } = *self;
        let mut parser = Parser {
            lexer,
            source,
            terms,
            syntax,
            stacks,
            is_stop_optional,
            slots: 0,
            variables: Vec::new(),
        };
        let outcome = parser.clause(first);
        let Parser { lexer: after, slots, variables, .. } = parser;
        Some(match outcome {
            Ok(term) => {
                self.lexer = after;
                Ok(Read { term, slots, variables, span: Span::new(source, lexer.start..after.end) })
            }
            Err(error) => {
                let is_operator =
                    |text: &str| terms.find_atom(text).is_some_and(|name| syntax.ops.is_operator(name));
                let (error, resume) = diagnose(lexer.text(), lexer.start, error, is_operator);
                self.lexer = Lexer::new(lexer.text(), resume);
                Err(error)
            }
        })
    }

    /// The one term that the whole text holds, with or without a full stop.
    pub fn only_term(mut self, terms: &mut Terms, syntax: &Syntax) -> Result<Read, SyntaxError> {
        self.is_stop_optional = true;
        let read = self.next(terms, syntax);
        let kind = match (read, self.lexer.significant()) {
            (Some(Err(error)), _) => return Err(error),
            (Some(Ok(read)), Lexeme::EndOfText) => return Ok(read),
            (Some(Ok(_)), _) => SyntaxErrorKind::TextAfterTerm,
            (None, _) => SyntaxErrorKind::TermExpected,
        };
        Err(SyntaxError { kind, span: Span::new(self.source, self.lexer.start..self.lexer.end) })
    }
}
