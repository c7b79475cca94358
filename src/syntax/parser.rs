//! Lexemes to one term, by operator precedence.
//!
//! The parser wants an operand and an operator by turns. Operators that lack their right operand and
//! brackets that are still open wait on a stack of its own, so depth costs no native stack.

use std::ops::Range;

use super::SyntaxErrorKind::{self, *};
use super::lexer::{Lexeme, Lexer};
use super::quoted::Quoted;
use super::{DoubleQuotes, Fixity, Op, SourceId, Span, Syntax, SyntaxError, Variable, needs_quotes};
use crate::hash::Map;
use crate::term::{Atom, Functor, Term, Terms};

/// Up to this many variables in a clause, a search through them beats a hash table.
const FEW_VARIABLES: usize = 16;

/// What the parser keeps between clauses, so as not to allocate for each.
#[derive(Default)]
pub struct Stacks {
    /// Finished arguments, list items and left operands.
    operands: Vec<Term>,
    operators: Vec<Pending>,
    brackets: Vec<Bracket>,
    buffer: String,
    variable_places: Map<Atom, usize>,
}

/// A prefix or infix operator whose right operand is not finished.
#[derive(Clone, Copy)]
struct Pending {
    name: Atom,
    op: Op,
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
struct Bracket {
    role: Role,
    start: u32,
    /// The heights of the other two stacks when it was opened.
    operands: u32,
    operators: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Group,
    Curly,
    Arguments(Atom),
    Items,
    Tail,
}

impl Role {
    fn brackets(self) -> (char, char) {
        match self {
            Role::Group | Role::Arguments(_) => ('(', ')'),
            Role::Curly => ('{', '}'),
            Role::Items | Role::Tail => ('[', ']'),
        }
    }
}

#[derive(Clone, Copy)]
struct Operand {
    term: Term,
    priority: u16,
}

impl From<Term> for Operand {
    fn from(term: Term) -> Operand {
        Operand { term, priority: 0 }
    }
}

type Parsed<T> = Result<T, SyntaxError>;

pub struct Parser<'a, 'p> {
    pub lexer: Lexer<'a>,
    pub source: SourceId,
    pub terms: &'p mut Terms,
    pub syntax: &'p Syntax,
    pub stacks: &'p mut Stacks,
    /// Whether the end of the text may stand for the full stop.
    pub is_stop_optional: bool,
    pub slots: u32,
    pub variables: Vec<Variable>,
}

impl<'a> Parser<'a, '_> {
    /// Reads from the lexeme `first`, which was just taken, up to and including the full stop.
    pub fn clause(&mut self, first: Lexeme<'a>) -> Parsed<Term> {
        self.stacks.operands.clear();
        self.stacks.operators.clear();
        self.stacks.brackets.clear();
        let (mut lexeme, mut operand) = (first, None);
        loop {
            operand = match (operand, lexeme) {
                (_, Lexeme::Invalid(kind)) => return Err(self.error(kind)),
                (None, _) => self.operand(lexeme)?.map(Operand::from),
                (Some(last), Lexeme::FullStop | Lexeme::EndOfText) => return self.finish(last, lexeme),
                (Some(left), _) => self.operator(left, lexeme)?,
            };
            lexeme = self.lexer.significant();
        }
    }

    /// Takes a lexeme where a term must begin. Gives the term, unless more of it is to come.
    #[inline(always)]
    fn operand(&mut self, lexeme: Lexeme<'a>) -> Parsed<Option<Term>> {
        Ok(match lexeme {
            Lexeme::Number(number) => Some(number.to_term(self.terms, false)),
            Lexeme::Variable(name) => Some(self.variable(name)),
            Lexeme::Name("-") if self.lexer.adjacent().is_some_and(|byte| byte.is_ascii_digit()) => {
                Some(self.negative_number()?)
            }
            Lexeme::Name(text) => {
                let name = self.terms.atom(text);
                self.name(name, true)
            }
            Lexeme::Quoted(quoted) if quoted.quote == '\'' => {
                let name = self.quoted_name(quoted)?;
                // Quotes that are not needed say that an operator is meant as a plain atom.
                self.name(name, self.syntax.ops.is_operator(name) && needs_quotes(self.terms.name(name)))
            }
            Lexeme::Quoted(quoted) => Some(self.text(quoted)?),
            Lexeme::Open('[') => self.open_unless_empty(Role::Items, Atom::NIL),
            Lexeme::Open('{') => self.open_unless_empty(Role::Curly, Atom::CURLY),
            Lexeme::Open(_) => self.open(Role::Group),
            _ => Some(self.missing_operand(lexeme)?),
        })
    }

    /// Takes a lexeme after the term `left`. Gives the longer term, unless an operand must come next.
    #[inline(always)]
    fn operator(&mut self, left: Operand, lexeme: Lexeme<'a>) -> Parsed<Option<Operand>> {
        let role = self.stacks.brackets.last().map(|bracket| bracket.role);
        match (lexeme, role) {
            (Lexeme::Comma, Some(Role::Arguments(_) | Role::Items)) => self.end_item(left)?,
            (Lexeme::Close(found), _) => return Ok(Some(self.close(left, found)?.into())),
            (Lexeme::Comma | Lexeme::Bar, Some(Role::Tail)) => return Err(self.error(AfterTail)),
            (Lexeme::Comma, _) => self.infix(left, Atom::COMMA, Op::COMMA)?,
            (Lexeme::Bar, Some(Role::Items)) => {
                self.end_item(left)?;
                self.stacks.brackets.last_mut().expect("a list is open").role = Role::Tail;
            }
            (Lexeme::Bar, _) => return self.named_operator(left, Atom::BAR),
            (Lexeme::Name(text), _) => {
                let name = self.terms.atom(text);
                return self.named_operator(left, name);
            }
            (Lexeme::Quoted(quoted), _) if quoted.quote == '\'' => {
                let name = self.quoted_name(quoted)?;
                return self.named_operator(left, name);
            }
            _ => return Err(self.error(OperatorExpected)),
        }
        Ok(None)
    }

    #[inline(always)]
    fn name(&mut self, name: Atom, may_be_operator: bool) -> Option<Term> {
        if self.lexer.adjacent() == Some(b'(') {
            self.lexer.any();
            if !self.takes_close(')') {
                return self.open(Role::Arguments(name));
            }
            return Some(self.terms.compound(name, &[]));
        }
        match self.syntax.ops.get(name, Fixity::Prefix) {
            Some(op) if may_be_operator && self.operand_follows(op.priority) => {
                self.postpone(name, op);
                None
            }
            _ => Some(name.into()),
        }
    }

    /// Whether the operator just taken is applied to what comes next, or else stands alone.
    fn operand_follows(&self, priority: u16) -> bool {
        let mut ahead = self.lexer;
        let next = ahead.significant();
        let name =
            self.bare_name(next, &ahead).filter(|&name| self.syntax.ops.get(name, Fixity::Prefix).is_none());
        match name.and_then(|name| self.syntax.ops.get(name, Fixity::Infix)) {
            None => begins_term(next),
            Some(infix) if name == Some(Atom::SEMICOLON) && priority <= infix.left() => false,
            // It is alone in `- = a` and `table/1`, but applied in `dynamic mod/2` and `\+ =`.
            Some(infix) => {
                let second = ahead.significant();
                let continues_term = |name| {
                    [Fixity::Infix, Fixity::Postfix]
                        .iter()
                        .any(|&fixity| self.syntax.ops.get(name, fixity).is_some())
                };
                !begins_term(second)
                    || (infix.left() < priority && self.bare_name(second, &ahead).is_some_and(continues_term))
            }
        }
    }

    /// Whether an infix operator comes next whose left operand cannot be a term of `op`.
    fn binds_tighter_ahead(&self, op: Op) -> bool {
        let mut ahead = self.lexer;
        let next = ahead.significant();
        self.bare_name(next, &ahead)
            .and_then(|name| self.syntax.ops.get(name, Fixity::Infix))
            .is_some_and(|infix| infix.left() < op.priority)
    }

    /// The atom that a lexeme names, unless it is a functor or a new name.
    fn bare_name(&self, lexeme: Lexeme<'_>, lexer: &Lexer<'_>) -> Option<Atom> {
        let Lexeme::Name(text) = lexeme else { return None };
        self.terms.find_atom(text).filter(|_| lexer.adjacent() != Some(b'('))
    }

    fn named_operator(&mut self, left: Operand, name: Atom) -> Parsed<Option<Operand>> {
        match (self.syntax.ops.get(name, Fixity::Infix), self.syntax.ops.get(name, Fixity::Postfix)) {
            (Some(op), postfix)
                if postfix.is_none() || self.operand_follows(0) || self.binds_tighter_ahead(op) =>
            {
                self.infix(left, name, op)?;
                Ok(None)
            }
            (_, Some(op)) => {
                let operand = self.left_operand(left, op)?;
                Ok(Some(Operand { term: self.terms.compound(name, &[operand]), priority: op.priority }))
            }
            _ => Err(self.error(OperatorExpected)),
        }
    }

    #[inline]
    fn infix(&mut self, left: Operand, name: Atom, op: Op) -> Parsed<()> {
        let operand = self.left_operand(left, op)?;
        self.stacks.operands.push(operand);
        self.postpone(name, op);
        Ok(())
    }

    #[inline]
    fn left_operand(&mut self, last: Operand, op: Op) -> Parsed<Term> {
        let left = self.reduce(last, op.left())?;
        if left.priority > op.left() { Err(self.error(PriorityClash)) } else { Ok(left.term) }
    }

    fn postpone(&mut self, name: Atom, op: Op) {
        let (start, end) = (self.lexer.start as u32, self.lexer.end as u32);
        self.stacks.operators.push(Pending { name, op, start, end });
    }

    /// Applies the operators that wait inside the innermost bracket, as far as they are within `priority`.
    #[inline(always)]
    fn reduce(&mut self, mut right: Operand, priority: u16) -> Parsed<Operand> {
        let floor = self.stacks.brackets.last().map_or(0, |bracket| bracket.operators as usize);
        while let Some(&Pending { name, op, start, end }) = self.stacks.operators[floor..].last()
            && op.priority <= priority
        {
            if right.priority > op.right() {
                return Err(self.error_at(PriorityClash, start as usize..end as usize));
            }
            self.stacks.operators.pop();
            let term = if op.kind.fixity() == Fixity::Infix {
                let left = self.stacks.operands.pop().expect("an infix operator has its left operand");

                self.terms.compound(if op.is_list_dot(name) { Atom::CONS } else { name }, &[left, right.term])
            } else {
                self.terms.compound(name, &[right.term])
            };
            right = Operand { term, priority: op.priority };
        }
        Ok(right)
    }

    /// As in SWI-Prolog, an argument or a list item may have any priority.
    #[inline(always)]
    fn end_item(&mut self, last: Operand) -> Parsed<()> {
        let item = self.reduce(last, Op::MAX_PRIORITY)?;
        self.stacks.operands.push(item.term);
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, role: Role) -> Option<Term> {
        let (operands, operators) = (self.stacks.operands.len() as u32, self.stacks.operators.len() as u32);
        self.stacks.brackets.push(Bracket { role, start: self.lexer.start as u32, operands, operators });
        None
    }

    fn open_unless_empty(&mut self, role: Role, empty: Atom) -> Option<Term> {
        if self.takes_close(role.brackets().1) { self.name(empty, false) } else { self.open(role) }
    }

    /// Takes the next lexeme if it is this closing bracket.
    fn takes_close(&mut self, bracket: char) -> bool {
        let could_be = |byte: u8| byte == bracket as u8 || !matches!(byte, b'0'..=b'z' | b'\'');
        let mut ahead = self.lexer;
        let is_next = ahead.adjacent().is_some_and(could_be) && ahead.significant() == Lexeme::Close(bracket);
        if is_next {
            self.lexer = ahead;
        }
        is_next
    }

    #[inline(always)]
    fn close(&mut self, last: Operand, found: char) -> Parsed<Term> {
        self.end_item(last)?;
        let Some(bracket) = self.stacks.brackets.pop() else { return Err(self.error(Unopened(found))) };
        let (_, expected) = bracket.role.brackets();
        if found != expected {
            return Err(self.error(WrongBracket { expected, found }));
        }
        let parts = &self.stacks.operands[bracket.operands as usize..];
        let term = match bracket.role {
            Role::Arguments(_) if parts.len() > Functor::MAX_ARITY => {
                return Err(self.error(TooManyArguments));
            }
            Role::Arguments(name) => self.terms.compound(name, parts),
            Role::Group => parts[0],
            Role::Curly => self.terms.compound(Atom::CURLY, parts),
            Role::Items => self.terms.list(parts, Term::NIL),
            Role::Tail => self.terms.list(&parts[..parts.len() - 1], parts[parts.len() - 1]),
        };
        self.stacks.operands.truncate(bracket.operands as usize);
        Ok(term)
    }

    fn finish(&mut self, last: Operand, stop: Lexeme<'_>) -> Parsed<Term> {
        if let Some(bracket) = self.stacks.brackets.last() {
            let start = bracket.start as usize;
            return Err(self.error_at(Unclosed(bracket.role.brackets().0), start..start + 1));
        }
        if matches!(stop, Lexeme::EndOfText) && !self.is_stop_optional {
            return Err(self.error(MissingFullStop));
        }
        Ok(self.reduce(last, Op::MAX_PRIORITY)?.term)
    }

    /// The clause ends, or punctuation comes, where a term should.
    #[cold]
    fn missing_operand(&mut self, lexeme: Lexeme<'_>) -> Parsed<Term> {
        match lexeme {
            Lexeme::EndOfText if !self.stacks.brackets.is_empty() => self.finish(Term::NIL.into(), lexeme),
            _ => Err(self.error(TermExpected)),
        }
    }

    fn negative_number(&mut self) -> Parsed<Term> {
        match self.lexer.any() {
            Lexeme::Number(number) => Ok(number.to_term(self.terms, true)),
            Lexeme::Invalid(kind) => Err(self.error(kind)),
            _ => Err(self.error(BadNumber)),
        }
    }

    fn variable(&mut self, text: &str) -> Term {
        if text != "_" {
            let name = self.terms.atom(text);
            if let Some(place) = self.place_of(name) {
                self.variables[place].occurrences += 1;
                return Term::slot(self.variables[place].slot);
            }
            let span = Span::new(self.source, self.lexer.start..self.lexer.end);
            self.variables.push(Variable { name, slot: self.slots, occurrences: 1, span });
            let places = &mut self.stacks.variable_places;
            if self.variables.len() == FEW_VARIABLES + 1 {
                *places = Map::default();
            }
            if self.variables.len() > FEW_VARIABLES {
                places.insert(name, self.variables.len() - 1);
            }
        }
        self.slots += 1;
        Term::slot(self.slots - 1)
    }

    fn place_of(&self, name: Atom) -> Option<usize> {
        let among_few = self.variables.iter().take(FEW_VARIABLES).position(|variable| variable.name == name);
        if among_few.is_some() || self.variables.len() <= FEW_VARIABLES {
            return among_few;
        }
        self.stacks.variable_places.get(&name).copied()
    }

    #[inline]
    fn quoted_name(&mut self, quoted: Quoted<'a>) -> Parsed<Atom> {
        match quoted.text(&mut self.stacks.buffer) {
            Ok(text) => Ok(self.terms.atom(text)),
            Err((kind, place)) => Err(self.error_in_quotes(kind, place)),
        }
    }

    fn text(&mut self, quoted: Quoted<'a>) -> Parsed<Term> {
        let meaning = if quoted.quote == '`' { DoubleQuotes::Codes } else { self.syntax.double_quotes };
        match quoted.text(&mut self.stacks.buffer) {
            Ok(text) => Ok(meaning.term(self.terms, text)),
            Err((kind, place)) => Err(self.error_in_quotes(kind, place)),
        }
    }

    #[cold]
    fn error(&self, kind: SyntaxErrorKind) -> SyntaxError {
        self.error_at(kind, self.lexer.start..self.lexer.end)
    }

    #[cold]
    fn error_in_quotes(&self, kind: SyntaxErrorKind, place: Range<usize>) -> SyntaxError {
        let inside = self.lexer.start + 1;
        self.error_at(kind, inside + place.start..inside + place.end)
    }

    fn error_at(&self, kind: SyntaxErrorKind, place: Range<usize>) -> SyntaxError {
        SyntaxError { kind, span: Span::new(self.source, place) }
    }
}

fn begins_term(lexeme: Lexeme<'_>) -> bool {
    !matches!(lexeme, Lexeme::Close(_) | Lexeme::Comma | Lexeme::Bar | Lexeme::FullStop | Lexeme::EndOfText)
}
