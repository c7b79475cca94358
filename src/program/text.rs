//! How a grammar wants a file: as characters or as words, and with which line ends.

use super::{Clause, PredId, Program};
use crate::hash::{Map, Set};
use crate::syntax::plain_line_ends;
use crate::term::{Atom, Functor, Shape, Term, Terms};

const RETURN: Term = Term::count('\r' as usize);
const COMPARISONS: [&str; 7] = ["=", "\\=", "==", "\\==", "=:=", "=\\=", "dif"];
/// What only a grammar for codes calls, unless the program has its own.
#[rustfmt::skip]
const FOR_CODES: [&str; 19] = [
    "code_type", "alpha_to_lower", "blank", "blanks", "blanks_to_nl", "csym", "digit", "digits", "eol", "float",
    "integer", "nonblank", "nonblanks", "number", "string_without", "white", "whites", "xdigits", "xinteger",
];

/// What stands for a character in a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Characters {
    Codes,
    Atoms,
}

/// The text of a file as the frozen grammar body `start` reads it. A grammar that names a carriage return, as
/// RFC 4180 does in `crlf --> "\r\n"`, sees the file's own line ends. Any other sees `\n`, and so reads the
/// files of every system.
pub fn with_line_ends_for(terms: &Terms, program: &Program, start: Term, text: String) -> String {
    let reach = Reach::new(terms, program);
    let names_return = || reach.terms(start, |_| true).into_iter().any(|term| reach.names_return(term));
    if text.contains('\r') && !names_return() { plain_line_ends(text) } else { text }
}

/// How the rules that a frozen goal reaches take characters, if they do and name no word.
pub fn characters_read(terms: &Terms, program: &Program, start: Term) -> Option<Characters> {
    let reach = Reach::new(terms, program);
    let (mut has_codes, mut has_letters, mut has_chars) = (false, false, false);
    // A grammar that `phrase/2` is given reads some other list, such as that of a lexer's tokens.
    for term in reach.terms(start, |functor| functor != Functor::new(Atom::PHRASE, 2)) {
        for terminal in terminals(terms, term) {
            match terms.shape(terminal) {
                Shape::Slot(_) => {}
                Shape::Int(9..) => has_codes = true,
                Shape::Atom(name) if let Ok(letter) = terms.name(name).parse::<char>() => {
                    (has_letters, has_chars) = (true, has_chars || letter.is_whitespace());
                }
                _ => return None,
            }
        }
        let called = terms
            .functor(term)
            .filter(|&functor| functor.arity() > 1 && reach.clauses(functor).next().is_none());
        let called = called.map_or("", |functor| terms.name(functor.name()));
        (has_codes, has_chars) =
            (has_codes || FOR_CODES.contains(&called), has_chars || called == "char_type");
    }
    match has_letters {
        true => has_chars.then_some(Characters::Atoms),
        false => has_codes.then_some(Characters::Codes),
    }
}

/// The words of `Before = [word, ...|After]`, which is how terminals stand in a clause.
fn terminals(terms: &Terms, goal: Term) -> Vec<Term> {
    let mut words = Vec::new();
    let reading = terms.unpack(goal, Atom::EQUALS).filter(|[before, _]| before.as_slot().is_some());
    let after = reading.map(|[_, list]| terms.each_item(list, |word| words.push(word)));
    if after.is_some_and(|after| after.as_slot().is_some()) { words } else { Vec::new() }
}

/// The user's clauses by name, since any term may be called as a closure or a grammar body.
struct Reach<'a> {
    terms: &'a Terms,
    program: &'a Program,
    by_name: Map<Atom, Vec<PredId>>,
}

impl<'a> Reach<'a> {
    fn new(terms: &'a Terms, program: &'a Program) -> Reach<'a> {
        let mut by_name: Map<Atom, Vec<PredId>> = Map::default();
        for pred in program.predicates().filter(|&pred| !program[pred].is_library()) {
            by_name.entry(program[pred].functor.name()).or_default().push(pred);
        }
        Reach { terms, program, by_name }
    }

    /// Those that a term may call, with more arguments or with just its own.
    fn clauses(&self, functor: Functor) -> impl Iterator<Item = Clause> {
        let preds = self.by_name.get(&functor.name()).into_iter().flatten();
        let preds = preds.filter(move |&&pred| self.program[pred].functor.arity() >= functor.arity());
        preds.flat_map(|&pred| self.program.clauses(pred)).map(|clause| self.program.clause(clause))
    }

    /// The parts of `start`, and of the clauses that it may reach by way of the terms that `is_followed`.
    /// The head of a grammar rule is left out, since it has results and no input.
    fn terms(&self, start: Term, is_followed: impl Fn(Functor) -> bool) -> Vec<Term> {
        let (mut found, mut pending, mut seen, mut called) =
            (Vec::new(), vec![start], Set::default(), Set::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            found.push(term);
            let Some(functor) = self.terms.functor(term).filter(|&functor| is_followed(functor)) else {
                continue;
            };
            pending.extend(self.terms.args(term));
            for clause in called.insert(functor).then(|| self.clauses(functor)).into_iter().flatten() {
                pending.push(clause.body);
                pending.extend((!clause.is_grammar_rule).then_some(clause.head));
            }
        }
        found
    }

    /// A 13 is a carriage return only where a character would stand, so neither `Month < 13` nor the value
    /// that `escape(13) --> "r"` gives is one.
    fn names_return(&self, term: Term) -> bool {
        match self.terms.shape(term) {
            Shape::String(text) => text.contains('\r'),
            Shape::Atom(name) => self.terms.name(name).contains('\r'),
            Shape::Compound(name, args) if let Some(place) = args.iter().position(|&arg| arg == RETURN) => {
                name == Atom::CONS
                    || COMPARISONS.contains(&self.terms.name(name))
                    || self
                        .clauses(Functor::new(name, args.len()))
                        .any(|clause| self.takes_character(clause, place))
            }
            _ => false,
        }
    }

    /// Whether the argument at `place` is a member of a class, as in `space(13).`, or is read, as in
    /// `char(C) --> [C]`.
    fn takes_character(&self, clause: Clause, place: usize) -> bool {
        let args = self.terms.args(clause.head);
        let first = self.terms.unpack(clause.body, Atom::COMMA).map_or(clause.body, |[first, _]| first);
        args == [RETURN] || terminals(self.terms, first).contains(&args[place])
    }
}
