//! Terms to text, with the brackets, spaces and quotes that make it read back.

use std::fmt;

use super::chars::{begins_variable, is_alphanumeric, is_symbol};
use super::cycles::Knots;
use super::literal::append;
use super::{Fixity, Op, Ops, needs_quotes, write_float, write_quoted};
use crate::term::{Atom, Shape, Term, Terms};

/// A term that shares its parts can be exponentially longer as text, so there is always a limit.
const DEFAULT_LIMIT: usize = 1 << 28;

/// Writes live and frozen terms: as `writeq/1` does, until an option says otherwise.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub(super) terms: &'a Terms,
    pub(super) ops: &'a Ops,
    quoted: bool,
    ignore_ops: bool,
    numbervars: bool,
    spacing: bool,
    verbatim: Option<Atom>,
    max_depth: u32,
    priority: u16,
    pub(super) names: &'a [String],
    pub(super) limit: usize,
}

/// The text of a term passed the writer's limit, which is this many bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLong(pub usize);

impl fmt::Display for TooLong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the term is too large to write: its text passes {} bytes", self.0)
    }
}

impl std::error::Error for TooLong {}

impl<'a> Writer<'a> {
    pub fn new(terms: &'a Terms, ops: &'a Ops) -> Writer<'a> {
        Writer {
            terms,
            ops,
            quoted: true,
            ignore_ops: false,
            numbervars: true,
            spacing: false,
            verbatim: None,
            max_depth: u32::MAX,
            priority: Op::MAX_PRIORITY,
            names: &[],
            limit: DEFAULT_LIMIT,
        }
    }

    pub fn quoted(self, quoted: bool) -> Self {
        Writer { quoted, ..self }
    }

    pub fn ignore_ops(self, ignore_ops: bool) -> Self {
        Writer { ignore_ops, ..self }
    }

    /// Whether `'$VAR'(1)` is written as `B`, and `'$VAR'('Name')` as `Name`.
    pub fn numbervars(self, numbervars: bool) -> Self {
        Writer { numbervars, ..self }
    }

    /// Whether a space follows each comma.
    pub fn spacing(self, spacing: bool) -> Self {
        Writer { spacing, ..self }
    }

    /// Writes a compound with this name and a string in it as just that text.
    pub fn verbatim(self, verbatim: Option<Atom>) -> Self {
        Writer { verbatim, ..self }
    }

    /// Writes `...` for what lies deeper, or further along a list. 0 means no limit.
    pub fn max_depth(self, depth: u32) -> Self {
        Writer { max_depth: if depth == 0 { u32::MAX } else { depth }, ..self }
    }

    /// Brackets a term whose operator has a higher priority than this.
    pub fn priority(self, priority: u16) -> Self {
        Writer { priority, ..self }
    }

    /// Names the first slots. The others, and those with an empty name, are `_G` and their number.
    pub fn names(self, names: &'a [String]) -> Self {
        Writer { names, ..self }
    }

    /// Caps the bytes written for one term.
    pub fn limit(self, limit: usize) -> Self {
        Writer { limit, ..self }
    }

    /// The text of a term. Past the limit it is cut short, and ends in ` ...`.
    pub fn text(&self, term: Term) -> String {
        let mut out = String::new();
        self.write(term, &mut out);
        out
    }

    /// Appends what [`Writer::text`] gives.
    pub fn write(&self, term: Term, out: &mut String) {
        if self.try_write(term, out).is_err() {
            out.push_str(" ...");
        }
    }

    /// Appends the text of a term. After an error, `out` holds the part that was within the limit.
    pub fn try_write(&self, term: Term, out: &mut String) -> Result<(), TooLong> {
        let is_endless = self.max_depth == u32::MAX;
        let knots = if is_endless { Knots::of(self.terms, term) } else { Knots::default() };
        let start = out.len();
        let mut run = Run { writer: self, out, start, tasks: Vec::new(), knots: &knots, after_prefix: None };
        let place =
            Place { priority: self.priority, depth: 1, is_operand: self.priority < Op::ARGUMENT_PRIORITY };
        if knots.in_order.is_empty() {
            run.term(term, place)
        } else {
            run.cyclic(term)
        }
        run.finish()
    }
}

/// Names the slots of a frozen term as listings do: `_` for one that occurs once, else `A`, `B` and so on.
pub fn slot_names(terms: &Terms, term: Term) -> Vec<String> {
    let (mut occurrences, mut in_order) = (Vec::new(), Vec::new());
    terms.each_slot(term, |slot| {
        let slot = slot as usize;
        occurrences.resize(occurrences.len().max(slot + 1), 0_usize);
        occurrences[slot] += 1;
        if occurrences[slot] == 1 {
            in_order.push(slot);
        }
    });
    let mut names = vec![String::from("_"); occurrences.len()];
    for (slot, number) in in_order.into_iter().filter(|&slot| occurrences[slot] > 1).zip(0..) {
        names[slot] = letter_name(number);
    }
    names
}

/// `A` to `Z`, then `A1` and so on.
pub fn letter_name(number: i64) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

/// Where a term stands in the one around it.
#[derive(Clone, Copy)]
struct Place {
    priority: u16,
    depth: u32,
    /// Beside an operator, an atom that is itself an operator needs brackets.
    is_operand: bool,
}

impl Place {
    fn argument(depth: u32) -> Place {
        Place { priority: Op::ARGUMENT_PRIORITY, depth, is_operand: false }
    }

    fn operand(self, priority: u16) -> Place {
        Place { priority, depth: self.depth.saturating_add(1), is_operand: true }
    }
}

/// What remains to be written.
enum Task<'a> {
    Term(Term, Place),
    /// The arguments after the first, and the closing bracket.
    Arguments(&'a [Term], u32),
    /// A list after an item, and the closing bracket.
    Rest(Term, u32),
    Infix(Atom),
    Postfix(Atom),
    /// The equation for the knot with this index, and those after it.
    Knot(usize),
    Close(char),
}

/// The writing of one term.
struct Run<'a> {
    writer: &'a Writer<'a>,
    out: &'a mut String,
    start: usize,
    tasks: Vec<Task<'a>>,
    knots: &'a Knots,
    /// The prefix operator that was the last thing written.
    after_prefix: Option<Atom>,
}

impl<'a> Run<'a> {
    fn finish(mut self) -> Result<(), TooLong> {
        loop {
            if self.out.len() - self.start > self.writer.limit {
                self.out.truncate(self.out.floor_char_boundary(self.start + self.writer.limit));
                return Err(TooLong(self.writer.limit));
            }
            match self.tasks.pop() {
                None => return Ok(()),
                Some(Task::Term(term, place)) => self.term(term, place),
                Some(Task::Arguments([], _)) => self.out.push(')'),
                Some(Task::Arguments(args, depth)) => {
                    self.comma();
                    self.arguments(args, depth);
                }
                Some(Task::Rest(tail, depth)) => self.rest(tail, depth),
                Some(Task::Infix(name)) => self.infix(name),
                Some(Task::Postfix(name)) => _ = self.atom(name),
                Some(Task::Knot(index)) => self.knot(index),
                Some(Task::Close(bracket)) => self.out.push(bracket),
            }
        }
    }

    fn term(&mut self, term: Term, place: Place) {
        let terms = self.writer.terms;
        if place.depth > self.writer.max_depth {
            return self.token("...");
        }
        if let Some(number) = self.knot_number(term) {
            return self.token(&format!("S_{number}"));
        }
        match terms.shape(term) {
            Shape::Var(address) => self.formatted('_', format_args!("_{address}")),
            Shape::Slot(slot) => match self.writer.names.get(slot as usize) {
                Some(name) if !name.is_empty() => self.token(name),
                _ => self.formatted('_', format_args!("_G{slot}")),
            },
            Shape::Atom(name) => {
                self.bracket_if(place.is_operand && self.writer.ops.is_operator(name));
                self.atom(name);
            }
            Shape::Int(value) => self.formatted(sign(value < 0), format_args!("{value}")),
            Shape::Big(value) => {
                self.formatted(sign(value.sign() == num_bigint::Sign::Minus), format_args!("{value}"))
            }
            Shape::Float(value) => {
                self.separate(sign(value.is_sign_negative()));
                write_float(value, self.out);
            }
            Shape::String(text) if self.writer.quoted => {
                self.separate('"');
                write_quoted(text, '"', self.out);
            }
            Shape::String(text) => self.token(text),
            Shape::Compound(name, args) => self.compound(name, args, place),
        }
    }

    fn compound(&mut self, name: Atom, args: &'a [Term], place: Place) {
        let op = |fixity| self.writer.ops.get(name, fixity).filter(|_| !self.writer.ignore_ops);
        let depth = place.depth.saturating_add(1);
        match *args {
            [item, tail] if name == Atom::CONS => {
                self.token("[");
                self.tasks.extend([Task::Rest(tail, depth), Task::Term(item, Place::argument(depth))]);
            }
            [inside] if name == Atom::CURLY && !self.writer.ignore_ops => {
                self.token("{");
                let place = Place { priority: Op::MAX_PRIORITY, depth, is_operand: false };
                self.tasks.extend([Task::Close('}'), Task::Term(inside, place)]);
            }
            [text]
                if Some(name) == self.writer.verbatim
                    && let Shape::String(text) = self.writer.terms.shape(text) =>
            {
                self.token(text)
            }
            [number] if let Some(text) = self.numbered_variable(name, number) => self.token(&text),
            [left, right] if let Some(op) = op(Fixity::Infix).filter(|op| !op.is_list_dot(name)) => {
                self.bracket_if(op.priority > place.priority);
                let (left, right) = (
                    Task::Term(left, place.operand(op.left())),
                    Task::Term(right, place.operand(op.right())),
                );
                self.tasks.extend([right, Task::Infix(name), left]);
            }
            [operand] if let Some(op) = op(Fixity::Prefix) => {
                self.bracket_if(op.priority > place.priority);
                self.atom(name);
                self.after_prefix = Some(name);
                self.tasks.push(Task::Term(operand, place.operand(op.right())));
            }
            [operand] if let Some(op) = op(Fixity::Postfix).filter(|_| op(Fixity::Infix).is_none()) => {
                self.bracket_if(op.priority > place.priority);
                self.tasks.extend([Task::Postfix(name), Task::Term(operand, place.operand(op.left()))]);
            }
            _ => {
                self.atom(name);
                self.out.push('(');
                self.arguments(args, depth);
            }
        }
    }

    fn numbered_variable(&self, name: Atom, number: Term) -> Option<String> {
        let terms = self.writer.terms;
        if !self.writer.numbervars || terms.name(name) != "$VAR" {
            return None;
        }
        match terms.shape(number) {
            Shape::Int(number @ 0..) => Some(letter_name(number)),
            Shape::Int(number) => Some(format!("S_{}", -number)),
            Shape::Atom(name) => {
                let name = terms.name(name);
                (name.starts_with(begins_variable) && name.chars().all(is_alphanumeric)).then(|| name.into())
            }
            _ => None,
        }
    }

    fn arguments(&mut self, args: &'a [Term], depth: u32) {
        match args {
            [] => self.out.push(')'),
            [first, others @ ..] => {
                self.tasks
                    .extend([Task::Arguments(others, depth), Task::Term(*first, Place::argument(depth))]);
            }
        }
    }

    fn rest(&mut self, tail: Term, depth: u32) {
        let tail = self.writer.terms.deref(tail);
        let depth = depth.saturating_add(1);
        match self.writer.terms.cons(tail) {
            _ if tail == Term::NIL => self.out.push(']'),
            Some((item, tail_after))
                if depth <= self.writer.max_depth && self.knot_number(tail).is_none() =>
            {
                self.comma();
                self.tasks.extend([Task::Rest(tail_after, depth), Task::Term(item, Place::argument(depth))]);
            }
            _ => {
                self.out.push('|');
                self.tasks.extend([Task::Close(']'), Task::Term(tail, Place::argument(depth))]);
            }
        }
    }

    fn infix(&mut self, name: Atom) {
        match name {
            Atom::COMMA => self.comma(),
            Atom::BAR => self.out.push('|'),
            _ => {
                if self.atom(name) {
                    self.out.push(' ');
                }
            }
        }
    }

    /// Writes `@(Term, Equations)`, with a variable in place of each knot.
    fn cyclic(&mut self, term: Term) {
        self.out.push_str("@(");
        self.tasks.extend([Task::Knot(0), Task::Term(term, Place::argument(1))]);
    }

    fn knot(&mut self, index: usize) {
        let Some(&knot) = self.knots.in_order.get(index) else { return self.out.push_str("])") };
        self.comma();
        append(self.out, format_args!("{}S_{}=", if index == 0 { "[" } else { "" }, index + 1));
        self.tasks.push(Task::Knot(index + 1));
        if let Shape::Compound(name, args) = self.writer.terms.shape(knot) {
            self.compound(name, args, Place { priority: 699, depth: 1, is_operand: true });
        }
    }

    fn knot_number(&self, term: Term) -> Option<usize> {
        if self.knots.in_order.is_empty() {
            return None;
        }
        self.knots.numbers.get(&self.writer.terms.deref(term)).copied()
    }

    fn comma(&mut self) {
        self.out.push_str(if self.writer.spacing { ", " } else { "," });
    }

    fn bracket_if(&mut self, is_needed: bool) {
        if is_needed {
            self.token("(");
            self.tasks.push(Task::Close(')'));
        }
    }

    /// Tells whether a space had to go first.
    fn atom(&mut self, atom: Atom) -> bool {
        let name = self.writer.terms.name(atom);
        let is_quoted = self.writer.quoted && atom != Atom::NIL && needs_quotes(name);
        let first = if is_quoted { Some('\'') } else { name.chars().next() };
        let is_spaced = first.is_some_and(|first| self.separate(first));
        if is_quoted {
            write_quoted(name, '\'', self.out)
        } else {
            self.out.push_str(name)
        }
        is_spaced
    }

    fn token(&mut self, text: &str) {
        if let Some(first) = text.chars().next() {
            self.separate(first);
            self.out.push_str(text);
        }
    }

    fn formatted(&mut self, first: char, text: fmt::Arguments<'_>) {
        self.separate(first);
        append(self.out, text);
    }

    /// Writes a space if a token that begins with `next` would run into the last one, and tells if it did.
    fn separate(&mut self, next: char) -> bool {
        let prefix = self.after_prefix.take();
        let Some(last) = self.out[self.start..].chars().next_back() else { return false };
        let is_needed = match next {
            // SWI-Prolog would take any other symbol before a brace for the tag of a dict.
            '{' if matches!(prefix, Some(Atom::MINUS | Atom::PLUS)) => false,
            '(' | '{' if prefix.is_some() => true,
            '0'..='9' if prefix == Some(Atom::MINUS) => true,
            '{' => is_alphanumeric(last),
            '\'' => last == '\'' || last.is_ascii_digit(),
            '"' => last == '"',
            _ => (is_alphanumeric(last) && is_alphanumeric(next)) || (is_symbol(last) && is_symbol(next)),
        };
        if is_needed {
            self.out.push(' ');
        }
        is_needed
    }
}

/// The first character of a number, as far as spacing is concerned.
fn sign(is_negative: bool) -> char {
    if is_negative { '-' } else { '0' }
}
